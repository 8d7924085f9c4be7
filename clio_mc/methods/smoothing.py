"""The options of a kernel estimate of a long-run covariance."""

import math
from typing import Literal

from clio_kernels.linalg.longrun import ANDREWS, BARTLETT, PARZEN, QUADRATIC_SPECTRAL, Smoothing
from clio_mc.core.layout import Layout
from clio_mc.core.options import PositiveReal
from clio_mc.methods.base import Method, Request
from clio_mc.results.result import Result, extended

Kernel = Literal["bartlett", "parzen", "qs"]
Bandwidth = PositiveReal | Literal["andrews", "schwert"]

_WINDOWS = {"bartlett": BARTLETT, "parzen": PARZEN, "qs": QUADRATIC_SPECTRAL}
_IN_UNITS = (
    "Andrews's bandwidth gives most weight to the variable with the largest numbers, so these "
    "results depend on the variables' units. With scale_free they do not."
)


class JointlySmoothed(Method):
    """A method that may choose one bandwidth for several series, by Andrews's rule."""

    scale_free: bool = False
    """Standardise the series for Andrews's bandwidth, which otherwise depends on their units."""

    def _pools_bandwidths(self, layout: Layout) -> bool:
        return layout.dimension > 1 and getattr(self, "bandwidth", None) == "andrews"

    def _follow_up(self, result: Result, request: Request) -> Result:
        in_units = self._pools_bandwidths(result.sample.layout) and not self.scale_free
        return super()._follow_up(extended(result, [_IN_UNITS]) if in_units else result, request)


def schwert_lags(length: int, scale: int) -> int:
    """Schwert's (1989) rule, whose two versions have scales 4 and 12."""
    return math.floor(scale * (length / 100) ** 0.25)


def smoothing(
    kernel: Kernel,
    bandwidth: float | str,
    rows: int,
    prewhiten: bool = False,
    intercept: bool = False,
    scale_free: bool = False,
) -> Smoothing:
    """Weights k(j/b). Schwert's rule gives the last lag with any weight, so b is one more."""
    rules = {"andrews": ANDREWS, "schwert": schwert_lags(rows, 4) + 1.0}
    width = rules[bandwidth] if isinstance(bandwidth, str) else bandwidth
    return Smoothing(_WINDOWS[kernel], float(width), prewhiten, intercept, scale_free)


def smoothing_cost(settings: Smoothing, rows: int, size: int) -> float:
    """Rough nanoseconds per replication."""
    reach = (
        rows
        if settings.window == QUADRATIC_SPECTRAL
        else min(settings.bandwidth or rows**0.6, rows)
    )
    return float(0.08 * rows * size * (reach + 3 * size))
