"""The options of an autoregressive distributed lag model, and its regression on data."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from clio_kernels.cointegration.ardl import Equation
from clio_mc import ops
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Label, OneOrMore, Positive
from clio_mc.data.checks import explain_singularity, require_noise
from clio_mc.methods.base import Method
from clio_mc.methods.cointegration.static import term_names
from clio_mc.methods.cointegration.subsets import candidates
from clio_mc.methods.terms import dummies, orthonormal, polynomial

TRENDS = {1: "n", 2: "rc", 3: "c", 4: "rt", 5: "ct"}
_USUAL_ORDER, _USUAL_MODELS, _MOST_MODELS = 4, 20_000, 10**8


class DistributedLag(Method):
    """The first column is explained by its own past, and by the others and theirs."""

    variable_range = (2, None)

    orders: Literal["aic", "bic"] | OneOrMore[Count] = "aic"
    """The lags in levels of each variable, the dependent one first; one for all; or a rule."""
    max_order: Positive | None = None
    """The most that a rule may choose, from 1. By default 4, less with few periods or many variables."""
    case: Annotated[Positive, Field(le=5)] = 3
    """1: no terms. 2, 3: a constant, restricted or not. 4, 5: a trend too, restricted or not."""
    seasonal: Annotated[int, Field(ge=2)] | None = None
    """The number of seasons in a year, for centred seasonal dummies."""
    impulse: OneOrMore[Label] = ()
    """Periods that each get a dummy."""
    exog: OneOrMore[Label] = ()
    """Columns that enter unlagged, and stay out of the long-run relation, such as step dummies."""

    def _variables(self, layout: Layout) -> list[int]:
        exog = layout.variables(self.exog)
        if len(variables := [i for i in range(layout.dimension) if i not in exog]) < 2:
            raise InputError(
                f"{self.name} needs two columns besides those in exog. Leave more out."
            )
        return variables

    def _check(self, data: Data) -> None:
        require_noise(data, self._variables(data.layout))

    def _order_ranges(self, layout: Layout, terms: int) -> list[tuple[int, int]]:
        """Each variable's lowest and highest order."""
        size, most = len(self._variables(layout)), self.max_order
        if not isinstance(self.orders, str):
            orders = self.orders * size if len(self.orders) == 1 else self.orders
            if len(orders) != size or not orders[0]:
                names = ", ".join(layout.names[i] for i in self._variables(layout))
                raise InputError(
                    f"orders needs one number for each of {names}, the first of them at least 1, "
                    f"but is {list(self.orders)}."
                )
            return [(order, order) for order in orders]
        if most is None:  # Keep about a third of the sample as degrees of freedom.
            room = (2 * layout.length // 3 - terms - size + 1) // (size + 1)
            most = max(min(_USUAL_ORDER, room), 1)
            while most > 1 and most**size > _USUAL_MODELS:
                most -= 1
        if (models := most**size) > _MOST_MODELS:
            raise InputError(
                f"orders up to {most} for {size} variables make {models:.1e} models to compare. "
                "Lower max_order, or give the orders."
            )
        # At order 0 the level of x would stand in for Δx[t], and a short-run effect pass for a relation.
        return [(1, most)] * size

    def _equation(self, layout: Layout, fixed: Floats | None = None) -> tuple[Equation, int]:
        """With its highest order. `fixed` has further terms, as (term, time)."""
        length, exog = layout.length, layout.variables(self.exog)
        powers = polynomial(TRENDS[self.case], length)
        powers[1:] -= length / 2
        fixed = np.empty((0, length)) if fixed is None else fixed
        others = len(powers) + (self.seasonal or 1) - 1 + len(self.impulse) + len(exog) + len(fixed)
        ranges = self._order_ranges(layout, others)
        highest = [high for _, high in ranges]
        first, design = max(highest), f"{self.name} with orders {highest}"
        needed = first + sum(highest) + len(ranges) + others + 1
        layout.require_length(needed, design, "lower orders or fewer variables")
        added = np.vstack([dummies(layout, first, self.seasonal, self.impulse), fixed])
        orthonormal(np.vstack([powers, added]), slice(first, None))  # It refuses collinear terms.
        terms, last_term = np.vstack([powers[:-1], added]), powers[-1:]
        # y has one lagged difference fewer than its order, and x as many as its own.
        steps = [(ranges[0][0] - 1, ranges[0][1] - 1), *ranges[1:]]
        rows = [1] * (len(terms) + len(exog)) + [*range(2, highest[0] + 1)]
        rows += [row for order in highest[1:] for row in range(1, order + 1)]
        rows += [1] * (len(last_term) + len(ranges) + 1)
        spans = [(row, length) for row in rows]
        search = candidates(len(terms) + len(exog), steps, spans, str(self.orders))
        columns = np.array(self._variables(layout), np.int64), np.array(exog, np.int64)
        return Equation(*columns, terms, last_term, self.case, search), first

    def _regression(self, data: Data, orders: Any) -> dict[str, Any]:
        """The error-correction form, with lagged levels wherever the orders allow."""
        (values, layout), first, trend = data, max(orders), TRENDS[self.case]
        levels, changes, rows = [], [], np.arange(first, layout.length)
        for place, (i, order) in enumerate(zip(self._variables(layout), orders, strict=True)):
            name, z = layout.names[i], values[:, i]
            levels.append((f"{name}(-1)", z[rows - 1]) if order else (name, z[rows]))
            changes += [
                (f"Δ{name}" + f"({-lag})" * (lag > 0), z[rows - lag] - z[rows - lag - 1])
                for lag in range(place == 0, order)
            ]
        names = [*term_names(trend), *(f"season {s}" for s in range(1, self.seasonal or 1))]
        names += [f"impulse {period}" for period in self.impulse]
        powers = polynomial(trend, layout.length)
        terms = np.vstack([powers, dummies(layout, first, self.seasonal, self.impulse)])
        exog = [(layout.names[i], values[rows, i]) for i in layout.variables(self.exog)]
        labels, columns = zip(
            *levels, *changes, *zip(names, terms[:, rows], strict=True), *exog, strict=True
        )
        y = values[:, self._variables(layout)[0]]
        try:
            fit = ops.ols(y[rows] - y[rows - 1], np.column_stack(columns))
        except np.linalg.LinAlgError:
            raise explain_singularity(data) from None
        return {
            "regressors": list(labels),
            "coefficients": fit.coefficients,
            "se": fit.se,
            "sigma2": float(fit.ssr) / (len(rows) - len(labels)),
            "residuals": fit.residuals,
        }
