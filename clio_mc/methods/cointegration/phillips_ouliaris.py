"""Phillips and Ouliaris's tests of cointegration."""

from typing import Literal

from clio_kernels.cointegration.phillips_ouliaris import P_U, P_Z, Z_ALPHA, Z_T, phillips_ouliaris
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.cointegration.static import (
    NO_COINTEGRATION,
    CointegratingRegression,
    regression_cost,
)
from clio_mc.methods.smoothing import JointlySmoothed, smoothing, smoothing_cost
from clio_mc.methods.terms import trend_basis
from clio_mc.methods.unitroot.windows import Windowed, window_cost

_TESTS = {"Za": Z_ALPHA, "Zt": Z_T, "Pu": P_U, "Pz": P_Z}


class PhillipsOuliaris(JointlySmoothed, CointegratingRegression, Windowed):
    """Phillips and Ouliaris (1990). Za and Zt are Phillips and Perron's statistics for the
    residuals u of the first column's regression on the others. With n = T - 1, Z the detrended
    levels and Ω the long-run covariance of their VAR(1) residuals,

        Pu = n² Ω11.2 / u'u,     Pz = n² tr(Ω (Z'Z)⁻¹).

    These two reject when large, and for them lags = "auto" means Andrews's (1991) bandwidth.
    Pz does not depend on which column is first. Results: `statistic`, `lags`, `nobs`, and the
    `coefficients` of `regressors`.
    """

    name = "phillips_ouliaris"
    title = "Phillips-Ouliaris test of cointegration"
    _hypotheses = NO_COINTEGRATION

    test_type: Literal["Za", "Zt", "Pu", "Pz"] = "Zt"
    """The normalised coefficient, the t-ratio, the variance ratio, or the trace statistic."""

    def _pools_bandwidths(self, layout: Layout) -> bool:
        return self.test_type[0] == "P" and self.lags == "auto"

    def _plan(self, layout: Layout) -> Plan:
        size, rows, is_ratio = layout.dimension, layout.length - 1, self.test_type[0] == "P"
        window = self._window(layout, self._width(layout) + size * is_ratio, lost=1)
        outputs = [
            Output("statistic", tail="right" if is_ratio else "left"),
            count("lags"),
            self._coefficients(layout),
            count("nobs", rows),
        ]
        cost = regression_cost(rows, size) * (3 if is_ratio else 1) + window_cost(window, rows)
        cost += is_ratio * smoothing_cost(smoothing(self.kernel, window.lags + 1, rows), rows, size)
        bound = phillips_ouliaris.bind(
            self._terms(layout),
            trend_basis(self.trend, rows),
            window,
            _TESTS[self.test_type],
            self.scale_free,
        )
        return Plan(bound, outputs, cost)
