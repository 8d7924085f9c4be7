"""The KPSS test of stationarity."""

from typing import Literal

from clio_kernels.unitroot.kpss import kpss
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.inference.hypotheses import Hypothesis, stationarity
from clio_mc.methods.terms import POLYNOMIAL_TERMS, trend_basis
from clio_mc.methods.unitroot.windows import Windowed, window_cost


class KPSS(Windowed):
    """Kwiatkowski, Phillips, Schmidt and Shin (1992): Σ S[t]² / (T² ω²), where S[t] is the
    partial sum of the detrended series and ω² its long-run variance. Large values reject.

    Results: `statistic`, `lags` and `nobs`.
    """

    name = "kpss"
    title = "KPSS test of stationarity"
    _hypotheses = ("the series is stationary about its deterministic terms", "it has a unit root")

    trend: Literal["c", "ct", "ctt"] = "c"
    """Deterministic terms: a constant, and a linear and a quadratic trend."""

    def _plan(self, layout: Layout) -> Plan:
        length = layout.length
        window = self._window(layout, POLYNOMIAL_TERMS[self.trend], lost=0)
        return Plan(
            kpss.bind(trend_basis(self.trend, length), window),
            [Output("statistic", tail="right"), *self._window_outputs(window, length)],
            0.3 * length + window_cost(window, length),
        )

    def _null(self, layout: Layout) -> Hypothesis:
        return stationarity(layout, self._allowance)
