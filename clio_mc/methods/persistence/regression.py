"""A regression in levels, as Granger and Newbold warned against."""

from typing import Any

import numpy as np

from clio_kernels.persistence.regression import static_regression
from clio_mc.core.laws import StandardLaw, fisher_f
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Label
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system, stationarity
from clio_mc.methods.base import Method
from clio_mc.methods.figures import panels_over_time, series_name
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, autoregression, polynomial, trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_SHORTEST = 12  # for a bootstrap


class StaticRegression(Method):
    """Least squares of one series on the others, with the textbook standard errors.

    The p-values are those of independent errors, and so mislead for persistent series
    (Granger and Newbold 1974). `suspect` applies their rule: Durbin-Watson below R².

    Results: `statistic` (t of the first regressor), `f_statistic` (of them all),
    `r_squared` and `adjusted_r_squared` (about zero if there is no constant), `durbin_watson`,
    `coefficients` and `se` (the regressors, then 1, t, t²), and `nobs`.
    """

    name = "static_regression"
    title = "Static regression"
    _hypotheses = ("no relation, with independent errors", "a relation")
    variable_range = (2, None)

    dependent: Label = 0
    """The variable to explain, by name or position."""
    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""

    def _columns(self, layout: Layout) -> list[int]:
        last = layout.variable(self.dependent)
        return [*(i for i in range(layout.dimension) if i != last), last]

    def _plan(self, layout: Layout) -> Plan:
        length, regressors = layout.length, layout.dimension - 1
        size = regressors + POLYNOMIAL_TERMS[self.trend]
        layout.require_length(size + 2, f"a regression with {size} coefficients", "fewer variables")
        basis = trend_basis(self.trend, length)
        projector = np.linalg.solve(basis @ polynomial(self.trend, length).T, basis)
        outputs = [
            Output("statistic", tail="both", law=StandardLaw("t", (length - size,))),
            Output("f_statistic", tail="right", law=fisher_f(regressors, length - size)),
            *map(Output, ("r_squared", "adjusted_r_squared", "durbin_watson")),
            Output("coefficients", (size,)),
            Output("se", (size,)),
            count("nobs", length),
        ]
        compute = static_regression.bind(
            self._columns(layout), basis, projector, (projector**2).sum(axis=1)
        )
        return Plan(compute, outputs, 30 + 0.06 * length * (size + 2) * (size + 6))

    def _null(self, layout: Layout) -> Hypothesis:
        """The dependent variable follows its own past, and the regressors are held fixed."""
        *others, last = self._columns(layout)
        trend, length = self.trend, layout.length
        if length < _SHORTEST:
            return super()._null(layout)
        design = autoregression(length, trend, 1 + (length >= 100), [last])
        null = restricted_system(
            layout, design, [[Block([last], [last])]], "for the dependent variable alone"
        )
        errors = stationarity(layout, self._allowance).assumptions
        assert errors
        return null._replace(assumptions=errors._replace(columns=(last, *others)))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names = [data.layout.names[i] for i in self._columns(data.layout)[:-1]]
        return {
            "regressors": [*names, *["1", "t", "t²"][: POLYNOMIAL_TERMS[self.trend]]],
            "suspect": values["durbin_watson"] < values["r_squared"],
        }

    def _labels(self, result: Result) -> Labels:
        layout = result.sample.layout
        name = layout.names[layout.variable(self.dependent)]
        return {
            "statistic": about(f"t-ratio of {result.regressors[0]}"),
            "coefficients": about(
                f"regression of {name}", Axis("regressor", result.regressors), se="se"
            ),
            "suspect": about("whether Durbin-Watson is below R²"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        values, layout = result.sample
        *others, last = self._columns(layout)
        regressors = np.vstack([values[:, others].T, polynomial(self.trend, layout.length)])
        fitted = result.coefficients @ regressors
        (upper, lower), time = panels_over_time(result, figure, 2)
        lines = upper.plot(time, values[:, last], "0.6", time, fitted)
        upper.legend(lines, [series_name(result, last), "fitted"], frameon=False)
        lower.axhline(0, color="0.7", linewidth=0.8)
        lower.plot(time, values[:, last] - fitted)
        lower.set_ylabel("residual")
