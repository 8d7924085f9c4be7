"""Engle and Granger's test of cointegration, and their error-correction model."""

from typing import Any

from clio_kernels.cointegration.engle_granger import engle_granger, error_correction
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Allowance
from clio_mc.methods.cointegration.static import (
    NO_COINTEGRATION,
    CointegratingRegression,
    dynamic_trend,
    polynomial_terms,
    regression_cost,
    term_names,
)
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression, autoregression_cost
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.results.axes import period_axis
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result


class EngleGranger(CointegratingRegression, Augmented):
    """Engle and Granger (1987): the ADF test, with no deterministic terms, on the residuals of
    the first column's regression on the others and on `trend`.

    Results: `statistic` (tau), `normalized_bias`, `lags`, `nobs`, the `coefficients` of
    `regressors`, and the `residuals`, which the plot shows.
    """

    name = "engle_granger"
    title = "Engle-Granger test of cointegration"
    _hypotheses = NO_COINTEGRATION

    def _plan(self, layout: Layout) -> Plan:
        terms, lags = self._terms(layout), self._most_lags(layout, self._width(layout))
        outputs = [
            Output("statistic", tail="left"),
            Output("normalized_bias", tail="left"),
            *self._lag_outputs(layout),
            self._coefficients(layout),
        ]
        cost = regression_cost(layout.length, layout.dimension)
        cost += autoregression_cost(layout.length, 1, lags)
        design = autoregression(layout.length, "n", lags)
        return Plan(engle_granger.bind(terms, design, self._rule), outputs, cost)

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "statistic": about("tau")}

    def _plot(self, result: Result, figure: Any) -> None:
        layout, axes = result.sample.layout, figure.subplots()
        axes.plot(period_axis(axes, layout), result.residuals)
        axes.axhline(0, color="0.6", linewidth=0.8)
        axes.set_ylabel(f"{layout.names[0]} less its long-run value", parse_math=False)


class ErrorCorrection(CointegratingRegression):
    """Engle and Granger's (1987) second step. With u the residual of the cointegrating regression,

        Δy[t] = a u[t-1] + b'Δx[t] + Σ cj'(Δy[t-j], Δx[t-j]) + deterministic terms + e[t].

    The terms are the differences of those in `trend`, and a constant unless it is "n".
    Results: `coefficients` and `se` of `regressors`, of which the first is a; `sigma2`;
    the first step's coefficients, `long_run`, and `residuals`; `nobs`; and `statistic`, the t-ratio
    of a. With Δx[t] in the model, that is a test of no cointegration if x is weakly exogenous.
    """

    name = "error_correction"
    title = "Engle-Granger error-correction model"
    _hypotheses = ("the series are not cointegrated", "the first adjusts to the others")

    lags: Count = 1
    """Lagged differences of every variable."""
    contemporaneous: bool = True
    """Include Δx[t]. Without it the t-ratio's null depends on the data, and has no p-value."""

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(lags=self.lags)

    def _plan(self, layout: Layout) -> Plan:
        size, length = layout.dimension, layout.length
        width = 1 + self.contemporaneous * (size - 1) + self.lags * size
        width += POLYNOMIAL_TERMS[dynamic_trend(self.trend)]
        layout.require_length(
            self.lags + width + 2, f"{self.name} with {self.lags} lags", "a smaller model"
        )
        outputs = [
            Output("statistic", tail="left" if self.contemporaneous else None),
            Output("coefficients", (width,)),
            Output("se", (width,)),
            Output("sigma2"),
            self._coefficients(layout, "long_run"),
            count("nobs", length - 1 - self.lags),
        ]
        terms = (
            self._terms(layout),
            polynomial_terms(dynamic_trend(self.trend), length, self.lags + 1),
        )
        bound = error_correction.bind(*terms, self.lags, self.contemporaneous)
        return Plan(bound, outputs, regression_cost(length, size) + regression_cost(length, width))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names, static = data.layout.names, self._regression(data, values["long_run"])
        current = [f"Δ{name}" for name in names[1:]] if self.contemporaneous else []
        past = [f"Δ{name}(-{lag + 1})" for lag in range(self.lags) for name in names]
        return {
            "regressors": ["ecm(-1)", *current, *past, *term_names(dynamic_trend(self.trend))],
            "long_run_regressors": static["regressors"],
            "residuals": static["residuals"],
        }

    def _labels(self, result: Result) -> Labels:
        name = result.sample.layout.names[0]
        return {
            "statistic": about("t-ratio of ecm(-1)"),
            "coefficients": about(
                f"regression of Δ{name}", Axis("regressor", result.regressors), se="se"
            ),
            "long_run": about(
                f"first step, the regression of {name}",
                Axis("regressor", result.long_run_regressors),
            ),
            "residuals": about("of the first step", PERIOD),
            "lags": about("lagged differences"),
        }
