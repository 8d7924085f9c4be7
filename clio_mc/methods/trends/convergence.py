"""Likelihood-ratio tests of convergence in a group of economies."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from clio_kernels.vecm.additive import convergence
from clio_kernels.vecm.corrections import Corrections
from clio_kernels.vecm.estimates import Model
from clio_mc.core.errors import InputError
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, OneOrMore, Rows
from clio_mc.core.plan import Output, Plan, Status, count
from clio_mc.data.roles import Cast, as_units
from clio_mc.engine.single import evaluate
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import resampled
from clio_mc.methods.additive.model import TYPICAL_TURNS, AdditiveVECM
from clio_mc.methods.additive.terms import (
    Dated,
    correction_cost,
    corrections,
    dated_terms,
    free_elements,
    term_table,
)
from clio_mc.methods.systems.order import Order, VARMethod
from clio_mc.methods.terms import SystemTrend, autoregression_cost
from clio_mc.methods.trends.breaks import break_report, first_after
from clio_mc.methods.vecm.estimates import VECMRestriction, as_estimated
from clio_mc.methods.vecm.fitted import Fitted


class _Gaps(VECMRestriction):
    name = "system_convergence"  # for its messages


class SystemConvergence(VARMethod):
    """Uysal (chapter 3): are the gaps between p log incomes with one common trend stationary?

    The series are a VECM of rank p - 1 plus, with a break, a shift in each level. Under
    `conditional` convergence the relations are the gaps, stationary about constants. Under
    `strict` convergence those constants are zero, after the break if there is one. Both are
    likelihood ratios against the model with free relations, and chi-square in the limit.
    """

    name = "system_convergence"
    title = "Likelihood-ratio tests of conditional and strict convergence"
    _hypotheses = (
        "the gaps are stationary about constants (conditional), or about zero (strict)",
        "the series share one stochastic trend, but not one for one",
    )
    variable_range = (2, None)

    order: Order = 2
    """The VAR's order in levels, one more than its lagged differences; or a criterion."""
    trend: Literal["c", "rt"] = "c"
    """Whether, under the alternative, the relations have constants or trends as well."""
    break_period: Label | None = None
    """The last period before every level shifts."""
    impulse: OneOrMore[Label] = ()
    """Periods that each get an unrestricted dummy."""
    outliers: Dated = ()
    """Periods with an additive outlier, or a table of them by variable. "1914..1918" is a span."""

    def _in_roles(self, data: Data) -> Cast:
        return as_units(data, self.name)

    def _plan(self, layout: Layout) -> Plan:
        size, gaps = layout.dimension, layout.dimension - 1
        maintained = self._hypothesis(layout, self.trend, False)
        conditional = self._hypothesis(layout, "c", True)
        strict = self._hypothesis(layout, "n", True)
        df = gaps * (2 if self.trend == "rt" else 1)
        outputs = [
            count("status"),
            Output("conditional", tail="right", law=chi_square(df)),
            Output("strict", tail="right", law=chi_square(df + gaps)),
            count("conditional_df", df),
            count("strict_df", df + gaps),
            Output("loglike"),
            count("nobs", layout.length - self.order),
        ]
        turn = autoregression_cost(layout.length, size, self.order - 1) + 6 * size**3
        turn += correction_cost(layout.length, size, self.order, strict[1].parameters)
        bound = convergence.bind(*maintained, *conditional, *strict)
        return Plan(bound, outputs, 3 * TYPICAL_TURNS * turn)

    def _hypothesis(
        self, layout: Layout, trend: SystemTrend, in_gaps: bool
    ) -> tuple[Model, Corrections]:
        size, time = layout.dimension, np.arange(layout.length)
        gaps = _gaps(size) if in_gaps else ()
        method = _Gaps(order=self.order, trend=trend, impulse=self.impulse, rank=size - 1, H=gaps)
        model = method.kernel_model(layout, method.resolved_restrictions(layout))
        terms = dated_terms("outlier", self.outliers, layout, list(range(size)), self.order)
        table, basis = term_table(terms, layout.length), free_elements(terms, size)
        added: list[tuple[Any, Floats]] = []
        if self.break_period is not None:
            # It marks the old regime, so that the new one has the constants.
            added.append((time < first_after(self.break_period, layout, self.order), np.eye(size)))
        if trend == "n":  # Without constants, the growth that the series share must be added.
            added.append((time, np.ones((1, size))))
        for term, free in added:
            table = np.vstack([table, term])
            before, after = [(0, 0), (basis.shape[1], 0)], [(0, 0), (0, size)]
            basis = np.vstack([np.pad(basis, after), np.pad(free, before)])
        return model, corrections(table, basis, model.design, method.deterministic_terms(layout)[2])

    def _null(self, layout: Layout) -> Hypothesis:
        known = self.model_dump(include={"order", "trend", "impulse", "outliers"})
        system = AdditiveVECM(**known, shifts=self._shifts(layout), rank=0, rank_tests=False)
        return system.hypothesis(layout)._replace(
            bootstrap=self._bootstrap, nulls=None, limits=None
        )

    def _shifts(self, layout: Layout) -> tuple[str, ...]:
        if self.break_period is None:
            return ()
        return (layout.period(layout.row(self.break_period) + 1),)

    def _bootstrap(self, data: Data, scheme: str) -> Sequence[Null]:
        """The dynamics and growth estimated under conditional convergence, with the gaps
        centred on zero. Both hypotheses then hold, and either way the estimates are consistent.
        """
        layout, size = data.layout, data.layout.dimension
        method = AdditiveVECM(
            **self.model_dump(include={"order", "impulse", "outliers"}),
            rank=size - 1,
            H=_gaps(size),
            shifts=self._shifts(layout),
            rank_tests=False,
        )
        values, status = evaluate(method.plan(layout), data.values)
        if status != Status.OK:
            raise InputError("the model to resample did not converge. Try a lower order.")
        corrected = method.corrected(data, values)
        fitted, model = (
            Fitted(method, corrected, values),
            as_estimated(method, layout).fit(corrected.values),
        )
        growth = fitted.dynamics.long_run_impact() @ fitted.deterministic[:, 0]
        drift = growth - sum(gamma @ growth for gamma in fitted.dynamics.short_run())
        model = replace(
            model,
            presample=np.outer(np.arange(self.order), growth),
            forcing=np.tile(drift, (len(model.residuals), 1)),
        )
        words = f"the {scheme} bootstrap of a converging system"
        caveat = model.explosion("under conditional convergence")
        return [
            Null(resampled(model, scheme), self.plan(layout), layout.length, words, caveat=caveat)
        ]

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return break_report(self.break_period, data.layout)


def _gaps(size: int) -> Rows:
    """Each series less the last, as columns."""
    return tuple(map(tuple, np.vstack([np.eye(size - 1), -np.ones(size - 1)])))
