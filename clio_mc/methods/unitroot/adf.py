"""The augmented Dickey-Fuller test."""

from typing import Literal

from clio_kernels.unitroot.adf import adf
from clio_kernels.unitroot.dickey_fuller import dickey_fuller
from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, autoregression, autoregression_cost
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result


class ADF(Augmented):
    """Dickey and Fuller (1979), Said and Dickey (1984): the t-ratio of π in

        Δy[t] = deterministic terms + π y[t-1] + Σ γj Δy[t-j] + e[t].

    Results: `statistic` (tau), `normalized_bias` (nobs π / (1 - Σ γj)), `lags` and `nobs`.
    """

    name = "adf"
    title = "Augmented Dickey-Fuller test"
    _hypotheses = ("the series has a unit root", "it is stationary about its deterministic terms")

    lags: Count | Literal["aic", "bic", "t-stat", "maic"] = "aic"  # type: ignore[assignment]
    """Lagged differences: a number, or the rule that chooses it."""
    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""

    def _plan(self, layout: Layout) -> Plan:
        lags = self._most_lags(layout, POLYNOMIAL_TERMS[self.trend])
        outputs = [
            Output("statistic", tail="left"),
            Output("normalized_bias", tail="left"),
            *self._lag_outputs(layout),
        ]
        if self.lags == 0 and self.trend in ("n", "c"):
            return Plan(dickey_fuller.bind(self.trend == "c"), outputs, 0.2 * layout.length)
        design = autoregression(layout.length, self.trend, lags)
        return Plan(
            adf.bind(design, self._rule), outputs, autoregression_cost(layout.length, 1, lags)
        )

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "statistic": about("tau")}
