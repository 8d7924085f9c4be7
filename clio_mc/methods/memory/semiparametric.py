"""Estimates of d from the lowest frequencies alone."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from clio_kernels.linalg.fourier import chirp_tables, transform_cost
from clio_kernels.memory.periodogram import Band, local_whittle, log_periodogram
from clio_mc.core.laws import NORMAL
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import SHORT_MEMORY, VARIANCE
from clio_mc.inference.hypotheses import Allowance, Hypothesis, stationarity, unit_roots
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import resampled
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.base import Method
from clio_mc.methods.memory.arma import fourier_frequencies, log_gain, ordinates
from clio_mc.methods.terms import trend_basis
from clio_mc.processes.fractional import ARFIMA, Memory
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_FEWEST = 3


def band(difference: bool, trend: str, rows: int, x: Floats, variance: float) -> Band:
    """The standard error is that of a slope on -2x, with errors of that variance."""
    x = x - x.mean()
    se = math.sqrt(variance / (4 * x @ x))
    return Band(difference, trend_basis(trend, rows), chirp_tables(rows, len(x)), x, se)


def band_cost(settings: Band, passes: int) -> float:
    size = settings.tables.response.shape[1]
    return 2 * transform_cost(size) + size + passes * len(settings.x)


def plot_periodogram(result: Result, figure: Any, x: Floats, fitted: Floats) -> None:
    """The periodogram of x, and a fitted spectrum at as many of its frequencies as that covers."""
    frequencies, power, axes = fourier_frequencies(len(x)), ordinates(x), figure.subplots()
    axes.loglog(frequencies, power, ".", color="0.75", markersize=4)
    axes.loglog(frequencies[: len(fitted)], power[: len(fitted)], ".", color="0.35", markersize=4)
    axes.loglog(frequencies[: len(fitted)], fitted, label=f"d = {result.d:.3f} ({result.se:.3f})")
    of = "" if len(x) == result.sample.layout.length else " of the differences"
    axes.set(title=result.method.title, xlabel="frequency (radians)", ylabel=f"periodogram{of}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" * (f"{x:.0e}"[0] == "3"))
    axes.legend(frameon=False)


class _LowFrequency(Method):
    _hypotheses = ("the order of integration is d0", "it is not")
    _geometric: ClassVar[bool]  # whether the fit is to the logarithms of the ordinates

    m: Annotated[int, Field(ge=_FEWEST, le=2**31)] | None = None
    """The number of Fourier frequencies; by default nobs to the power `exponent`, rounded down."""
    exponent: Share = 0.5
    """Sets m, unless that is given."""
    modified: bool = False
    """Use Kim and Phillips's modified transform, which suits d from ½ to 2."""
    trend: Literal["c", "ct"] = "c"
    """Take out a constant, or a linear trend as well (the modified transform always does)."""
    d0: Memory = 0.0
    """The order of integration under the null."""

    def _frequencies(self, layout: Layout) -> tuple[Floats, int]:
        rows = layout.length - self.modified
        m = self.m or max(min(math.floor(rows**self.exponent + 1e-9), (rows - 1) // 2), _FEWEST)
        layout.require_length(2 * m + self.modified, f"a band of {m} frequencies", "a smaller m")
        return fourier_frequencies(rows, m), rows

    def _band(self, rows: int, x: Floats, variance: float) -> Band:
        return band(self.modified, "c" if self.modified else self.trend, rows, x, variance)

    def _null(self, layout: Layout) -> Hypothesis:
        """The limit is normal for d between -½ and ¾ (Robinson 1995; Velasco 1999), or 1 more
        if modified.
        """
        laws: Laws = {"statistic": [NORMAL]} if -0.5 < self.d0 - self.modified < 0.75 else {}
        words = f"Gaussian ARFIMA(0, {self.d0:g}, 0)"
        exact = Hypothesis(lambda: (ARFIMA(d=self.d0), words), limits=laws.copy)
        if self.d0 not in (0, 1):
            return exact._replace(schemes=("sieve", "wild"), bootstrap=self._fractional_sieve)
        allows = self._allowance._replace(terms=2) if self.modified else self._allowance
        whole = (unit_roots if self.d0 else stationarity)(layout, allows)
        whole = whole if self.d0 else whole.watching(SHORT_MEMORY, VARIANCE)
        return whole._replace(simulated=exact.simulated, limits=exact.limits)

    def _labels(self, result: Result) -> Labels:
        return {
            "d": about("order of integration", se="se"),
            "m": about("frequencies used"),
            "se_asymptotic": about("the standard error behind the statistic"),
        }

    def _fractional_sieve(self, data: Data, scheme: str) -> list[Null]:
        """The sieve of (1 - L)^d0 y, integrated again."""
        layout, y = data.layout, data.values[:, 0]
        weights = np.cumprod([1.0, *(1 - (1 + self.d0) / np.arange(1, len(y)))])
        basis = trend_basis("ct" if self.modified else self.trend, len(y))
        x = np.column_stack([y - y[0] * bool(len(basis)), basis.T])
        u, *terms = (np.convolve(weights, column)[: len(y)] for column in x.T)
        u -= np.transpose(terms) @ np.linalg.lstsq(np.transpose(terms), u)[0] if terms else 0
        fitters = stationarity(layout, Allowance(0)).fitters
        assert fitters
        short = fitters(None)[0].fit(u[:, None])
        ar = -np.convolve(weights, [1, *-short.ar.ravel()])[1 : len(y), None, None]
        words = f"the {scheme} bootstrap of ARFIMA({len(short.ar)}, {self.d0:g}, 0)"
        return [Null(resampled(replace(short, ar=ar), scheme), self.plan(layout), len(y), words)]

    def _plot(self, result: Result, figure: Any) -> None:
        x = np.diff(result.sample.values[:, 0], int(self.modified))
        basis = trend_basis("c" if self.modified else self.trend, len(x))
        x = x - basis @ x @ basis
        power = ordinates(x)[: result.m]
        frequencies = fourier_frequencies(len(x), len(power))
        logs = log_gain(frequencies) if self._geometric else np.log(frequencies)
        shape = np.exp(-2 * (result.d - self.modified) * logs)
        level = np.exp(np.log(power / shape).mean()) if self._geometric else np.mean(power / shape)
        plot_periodogram(result, figure, x, level * shape)


class GPH(_LowFrequency):
    """Geweke and Porter-Hudak (1983): the slope of log I(λj) on -log(4 sin² λj/2), j = 1..m.

    Kim and Phillips (2006) add exp(iλ) / (1 - exp(iλ)) times the last value to the Fourier
    transform. With the first value as the origin, that is 1 plus the estimate from Δy.

    Results: `d`, `se` (the regression's, on m - 2 degrees of freedom), `se_asymptotic` (with
    error variance π²/6), `statistic` ((d - d0) / se_asymptotic), `m` and `nobs`.
    """

    name = "gph"
    title = "Log-periodogram regression"
    _geometric = True

    def _plan(self, layout: Layout) -> Plan:
        frequencies, rows = self._frequencies(layout)
        settings = self._band(rows, log_gain(frequencies), math.pi**2 / 6)
        outputs = [
            Output("statistic", tail="both"),
            Output("d"),
            Output("se"),
            Output("se_asymptotic", constant=settings.se),
            count("m", len(frequencies)),
            count("nobs", rows),
        ]
        return Plan(log_periodogram.bind(settings, self.d0), outputs, band_cost(settings, 2))


class LocalWhittle(_LowFrequency):
    """Robinson (1995): the d that minimises log mean(λj^(2d) I(λj)) - 2d mean(log λj), j = 1..m.

    Results: `d`, `se` (1 / 2√m), `statistic` ((d - d0) / se), `m` and `nobs`.
    """

    name = "local_whittle"
    title = "Local Whittle estimate"
    _geometric = False

    exponent: Share = 0.65
    """Sets m, unless that is given."""

    def _plan(self, layout: Layout) -> Plan:
        frequencies, rows = self._frequencies(layout)
        se = 0.5 / math.sqrt(len(frequencies))
        settings = self._band(rows, np.log(frequencies), 1.0)._replace(se=se)
        outputs = [
            Output("statistic", tail="both"),
            Output("d"),
            Output("se", constant=se),
            count("m", len(frequencies)),
            count("nobs", rows),
        ]
        return Plan(local_whittle.bind(settings, self.d0), outputs, band_cost(settings, 8))
