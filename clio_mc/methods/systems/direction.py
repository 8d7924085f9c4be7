"""What the tests of Granger causality share: which variables cause which, and the bootstrap."""

from collections.abc import Sequence
from typing import Any

from clio_kernels.linalg.autoregression import Design
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Label, OneOrMore
from clio_mc.inference.checks import DRIFT, UNIT_ROOTS
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.methods.base import Method
from clio_mc.methods.terms import POLYNOMIAL_TERMS


class Directed(Method):
    _hypotheses = ("the causing variables do not help to predict the caused", "they do")
    variable_range = (2, None)

    causing: OneOrMore[Label] = ()
    """Variables whose past is tested. By default all but `caused`, or else the first."""
    caused: OneOrMore[Label] = ()
    """Variables whose equations are tested. By default all but `causing`."""

    def _modelled(self, layout: Layout) -> list[int]:
        """The columns that may be in either group."""
        return list(range(layout.dimension))

    def _groups(self, layout: Layout) -> tuple[list[int], list[int]]:
        """The columns of `causing` and of `caused`."""
        causing, caused = layout.variables(self.causing), layout.variables(self.caused)
        modelled = self._modelled(layout)
        causing = causing or ([i for i in modelled if i not in caused] if caused else modelled[:1])
        caused = caused or [i for i in modelled if i not in causing]
        if not causing or not caused or set(causing) & set(caused):
            raise InputError("causing and caused must each have a variable, and share none.")
        return causing, caused

    def _without_causality(
        self,
        layout: Layout,
        design: Design,
        ranks: tuple[int | None, int | None] = (None, None),
    ) -> Hypothesis:
        """The VAR in `design`, with no causing variable in a caused equation.

        The null's limit depends on the unit roots, so those are imposed too. `ranks` are those of
        Π in the caused equations and in the rest; BIC chooses any that is None.
        """
        (causing, caused), everything = self._groups(layout), self._modelled(layout)
        blocks = [
            Block(caused, [i for i in everything if i not in causing], ranks[0]),
            Block([i for i in everything if i not in caused], everything, ranks[1]),
        ]
        return restricted_system(layout, design, [blocks], "without causality")

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        groups = zip(("causing", "caused"), self._groups(data.layout), strict=True)
        return {key: [data.layout.names[i] for i in group] for key, group in groups}


def with_unit_roots_noted(null: Hypothesis, causing: Sequence[int], trend: str) -> Hypothesis:
    """Least squares gives an F law only if the causing variables are stationary, or are cointegrated
    enough (Toda and Phillips 1993).
    """
    terms = POLYNOMIAL_TERMS[trend]
    null = null.also_watching(*[DRIFT] * (terms < 2))
    return null.beside(causing, UNIT_ROOTS, terms=terms, stationary=True)
