"""The lag window with which a test estimates a long-run variance."""

from typing import Literal

from clio_kernels.linalg.longrun import BARTLETT, QUADRATIC_SPECTRAL
from clio_kernels.linalg.variance import Window
from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, count
from clio_mc.inference.hypotheses import Allowance
from clio_mc.methods.base import Method
from clio_mc.methods.smoothing import Kernel, schwert_lags, smoothing
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

# Newey and West's (1994) rates for the lags of the pilot estimate.
_PILOT_RATES = {"bartlett": 2 / 9, "parzen": 4 / 25, "qs": 2 / 25}


def lag_window(kernel: Kernel, lags: int | str, rows: int) -> Window:
    rules = {"auto": int(rows ** _PILOT_RATES[kernel]), "schwert": schwert_lags(rows, 4)}
    number = rules[lags] if isinstance(lags, str) else lags
    return Window(smoothing(kernel, 1, rows).window, number, lags == "auto")


def window_cost(window: Window, rows: int) -> float:
    """Rough nanoseconds per replication."""
    if window.kernel == BARTLETT and not window.automatic:
        return 0.1 * rows
    if window.kernel == QUADRATIC_SPECTRAL:
        return rows * (15 + 0.04 * rows)
    return 0.04 * rows * (8 + (3 * rows ** (1 / 3) + 8 if window.automatic else window.lags))


class Windowed(Method):
    """A method that weights autocovariances by k(j / (lags + 1))."""

    lags: Count | Literal["auto", "schwert"] = "auto"
    """Lags of the long-run variance: a number, Newey and West's choice, or 4 (rows/100)^¼."""
    kernel: Kernel = "bartlett"
    """The weights of the autocovariances."""

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(lags=None if self.lags == 0 else "window")

    def _window(self, layout: Layout, regressors: int, lost: int) -> Window:
        """For the residuals of a regression that has `lost` fewer rows than the series."""
        fixed = self.lags if isinstance(self.lags, int) else 0
        layout.require_length(
            lost + max(regressors + 2, fixed + 3),
            self.name + f" with {fixed} lags" * (fixed > 0),
            "fewer lags" * (fixed > regressors),
        )
        return lag_window(self.kernel, self.lags, layout.length - lost)

    def _window_outputs(self, window: Window, rows: int) -> list[Output]:
        return [count("lags", None if window.automatic else window.lags), count("nobs", rows)]

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "lags": about("lags of the long-run variance")}
