"""Estimates of d from how fluctuations grow with the span of time."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from clio_kernels.memory.scaling import Scales, detrended_fluctuation, rescaled_range
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, OneOrMore, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Allowance, Hypothesis, stationarity
from clio_mc.methods.base import Method
from clio_mc.methods.persistence.windows import lag_window
from clio_mc.methods.smoothing import schwert_lags
from clio_mc.methods.terms import orthonormal, trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_SMALLEST = 8


class _Scaling(Method):
    _fewest_blocks: ClassVar[int]
    _measure: ClassVar[str]

    scales: OneOrMore[Annotated[int, Field(ge=4)]] = ()
    """The sizes of the blocks; by default from 8 up, in steps of √2."""

    def _sizes(self, layout: Layout) -> list[int]:
        if not self.scales:
            layout.require_length(2 * _SMALLEST * self._fewest_blocks, self.name, "give scales")
            steps = math.floor(2 * math.log2(layout.length / (self._fewest_blocks * _SMALLEST)))
            return [math.floor(_SMALLEST * 2 ** (k / 2)) for k in range(steps + 1)]
        if len(sizes := sorted(set(self.scales))) < 2:
            raise InputError("a slope needs at least two different scales, as in 8,16,32.")
        layout.require_length(sizes[-1], f"a scale of {sizes[-1]}", "smaller scales")
        return sizes

    def _scales(self, layout: Layout) -> tuple[Scales, list[Output]]:
        sizes = self._sizes(layout)
        logs = np.log(sizes) - np.log(sizes).mean()
        outputs = [Output("d"), Output("hurst"), Output("fluctuations", (len(sizes),), detail=True)]
        return Scales(sizes, logs / (logs @ logs), 0.0, trend_basis("c", layout.length)), outputs

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return {"scales": np.array(self._sizes(data.layout))}

    def _labels(self, result: Result) -> Labels:
        scale = Axis("block size", result.scales.tolist())
        return {
            "d": about("order of integration"),
            "hurst": about("Hurst exponent, d + 1/2"),
            "fluctuations": about(self._measure, scale),
            "scales": about("", scale, repeats=True),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        axes, logs = figure.subplots(), np.log(result.scales)
        fitted = np.polyval(np.polyfit(logs, np.log(result.fluctuations), 1), logs)
        axes.loglog(result.scales, result.fluctuations, "o", color="0.35")
        axes.loglog(result.scales, np.exp(fitted), label=f"H = {result.hurst:.3f}")
        axes.set(title=self.title, xlabel="block size", ylabel=self._measure)
        axes.legend(frameon=False)


class RescaledRange(_Scaling):
    """Hurst (1951): R/S is the range of a block's partial sums about its mean, over its
    standard deviation. H is the slope of log mean R/S on log size, over blocks that do not
    overlap, up to half the sample. Constant blocks are passed over.

    The test is Lo's (1991): R / (s √T) for the whole series, s² a Bartlett long-run variance.

    Results: `statistic`, `d` (H - ½), `hurst`, `fluctuations` (mean R/S) at `scales`, `lags`.
    """

    name = "rescaled_range"
    title = "Rescaled range"
    _hypotheses = ("the series has short memory", "it has long memory")
    _fewest_blocks = 2
    _measure = "mean R/S"

    debiased: bool = False
    """Take off H the bias that it has for white noise (Anis and Lloyd 1976)."""
    lags: Count | None = None
    """The last lag in Lo's variance: 0 is the classical statistic; by default 4 (T/100)^¼."""

    def _plan(self, layout: Layout) -> Plan:
        scales, outputs = self._scales(layout)
        lags = schwert_lags(layout.length, 4) if self.lags is None else self.lags
        layout.require_length(lags + 2, f"a window of {lags} lags", "fewer lags")
        if self.debiased:
            expected = [_expected_range(size) for size in scales.sizes]
            scales = scales._replace(bias=scales.weights @ np.log(expected) - 0.5)
        return Plan(
            rescaled_range.bind(scales, lag_window("bartlett", lags + 1)),
            [Output("statistic", tail="right"), *outputs, count("lags", lags)],
            layout.length * (0.5 * len(scales.sizes) + 0.04 * lags + 1),
        )

    def _null(self, layout: Layout) -> Hypothesis:
        return stationarity(layout, Allowance(1, None if self.lags == 0 else "window"))


class Peng(_Scaling):
    """Peng et al. (1994), or detrended fluctuation analysis. In blocks that do not overlap, up
    to a quarter of the sample, a polynomial is fitted to the partial sums of the series. H is
    the slope of the log of the root mean squared residual on log size.

    Results: `d` (H - ½), `hurst`, and `fluctuations` at `scales`.
    """

    name = "peng"
    title = "Peng's detrended fluctuation analysis"
    _fewest_blocks = 4
    _measure = "root mean squared residual"

    degree: Annotated[Positive, Field(le=4)] = 1
    """Of the polynomial; 2 makes the estimate blind to a linear trend in the series."""

    def _plan(self, layout: Layout) -> Plan:
        scales, outputs = self._scales(layout)
        if scales.sizes[0] < self.degree + 2:
            raise InputError(f"degree {self.degree} needs scales of at least {self.degree + 2}.")
        bases = np.hstack([self._basis(size) for size in scales.sizes])
        cost = 0.15 * layout.length * len(scales.sizes) * (self.degree + 2)
        return Plan(detrended_fluctuation.bind(scales, bases), outputs, cost)

    def _basis(self, size: int) -> Floats:
        return orthonormal(np.linspace(-1, 1, size) ** np.arange(self.degree + 1)[:, None])


def _expected_range(size: int) -> float:
    """The mean of R/S for independent normal values."""
    steps = np.arange(1, size)
    factor = math.exp(math.lgamma((size - 1) / 2) - math.lgamma(size / 2)) / math.sqrt(math.pi)
    return factor * np.sqrt((size - steps) / steps).sum()
