"""The options that state a cointegrated VAR, for every method that fits one."""

from typing import Annotated

import numpy as np
from pydantic import Field

from clio_kernels.linalg.autoregression import Design
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, OneOrMore
from clio_mc.data.checks import require_noise
from clio_mc.inference.hypotheses import Hypothesis, walks
from clio_mc.methods.systems.order import Order, VARMethod
from clio_mc.methods.terms import POLYNOMIAL_TERMS, SystemTrend, autoregression, dummies


class CointegratedVAR(VARMethod):
    variable_range = (1, None)

    order: Order = 2
    """The VAR's order in levels, one more than its lagged differences; or a criterion."""
    trend: SystemTrend = "c"
    """None, a restricted constant, a constant, a restricted trend, or a trend."""
    seasonal: Annotated[int, Field(ge=2)] | None = None
    """The number of seasons in a year, for centred seasonal dummies."""
    impulse: OneOrMore[Label] = ()
    """Periods that each get an unrestricted dummy."""
    exog: OneOrMore[Label] = ()
    """Columns that enter as unrestricted regressors, unlagged, and are not modelled."""

    def endogenous(self, layout: Layout) -> list[int]:
        exog = layout.variables(self.exog)
        if len(exog) == layout.dimension:
            raise InputError("every column is in exog; leave at least one to be modelled.")
        return [column for column in range(layout.dimension) if column not in exog]

    def _design(self, layout: Layout, fixed: Floats | None = None) -> Design:
        """`fixed` holds further regressors, as (term, time), that are the same in every replication."""
        variables, exog = self.endogenous(layout), layout.variables(self.exog)
        fixed = np.empty((0, layout.length)) if fixed is None else fixed
        terms = POLYNOMIAL_TERMS[self.trend] + (self.seasonal or 1) - 1 + len(self.impulse)
        require_rows(layout, self.name, len(variables), self.order, terms + len(exog) + len(fixed))
        extra = np.vstack([dummies(layout, self.order, self.seasonal, self.impulse), fixed])
        return autoregression(
            layout.length, self.trend, self.order - 1, variables, exog=exog, extra=extra
        )

    def _order_design(self, layout: Layout) -> Design:
        return self._design(layout)

    def _null(self, layout: Layout) -> Hypothesis:
        """A test on a VAR must state its own bootstrap."""
        return Hypothesis(walks(layout.dimension))

    def _check(self, data: Data) -> None:
        require_noise(data, self.endogenous(data.layout))


def require_rows(layout: Layout, name: str, size: int, order: int, terms: int) -> None:
    """A VAR needs a row for each regressor, and one for each variable's residual."""
    design = f"{name} with {size} variable(s), order {order} and {terms} other regressor(s)"
    layout.require_length(order + size * (order + 1) + terms, design, "a smaller model")
