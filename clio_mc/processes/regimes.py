"""Processes that change at set dates: in their trend, in their persistence, or by a bubble."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clio_kernels.processes.linear import Recursion
from clio_kernels.processes.regimes import Schedule, switching_autoregression
from clio_mc.core.errors import InputError
from clio_mc.core.options import OneOrMore, PositiveReal
from clio_mc.processes.base import Source
from clio_mc.processes.dates import Dates, as_periods, for_each_date
from clio_mc.processes.errors import Shocked
from clio_mc.processes.linear import ARMA


class BrokenTrend(ARMA):
    """An ARMA series plus Σ level[i] 1(t > TB[i]) + slope[i] max(t - TB[i], 0).

    With `ar=[1]` it is a random walk with the same breaks.
    """

    kind = "broken_trend"
    breaks: Dates
    """The last period of each old regime, TB, as a share of the length or a period from 1."""
    level: OneOrMore[float] = (0.0,)
    """The shift in level: one number, or one for each break."""
    slope: OneOrMore[float] = (0.0,)
    """The change in slope: one number, or one for each break."""
    innovational: bool = False
    """Put the breaks inside the autoregression, so that they build up as a shock does."""

    def recursion(self, length: int, burn_in: int) -> Recursion:
        recursion = super().recursion(length, burn_in)
        level, slope = (
            for_each_date(name, getattr(self, name), self.breaks) for name in ("level", "slope")
        )
        if not length:  # Only the options are being checked.
            return recursion
        time = np.arange(1.0 - burn_in * self.innovational, length + 1)
        since = np.maximum(time - as_periods("breaks", self.breaks, length, length - 1)[:, None], 0)
        shifts = np.tile(level @ np.sign(since) + slope @ since, (self.dimension, 1))
        other = recursion.forcing if self.innovational else recursion.mean
        total = shifts + other if len(other) else shifts
        return (
            recursion._replace(forcing=total)
            if self.innovational
            else recursion._replace(mean=total)
        )


class _Switching(Shocked):
    covariance: PositiveReal = 1.0
    """The variance of the shocks."""

    @property
    def width(self) -> int:
        return 1

    def _bind(self, schedule: Schedule) -> Source:
        shocks = self.shocks(len(schedule.mean))
        return switching_autoregression.bind(shocks, schedule)


class SwitchingPersistence(_Switching):
    """y[t] - m = rho (y[t-1] - m) + e[t], from zero, with a root for each regime.

    m is the last value of the regime before, so that the series does not jump as it turns
    stationary (Leybourne, Kim and Taylor 2007).
    """

    kind = "switching_persistence"
    breaks: Dates
    """The last period of each old regime, as a share of the length or a period from 1."""
    rho: OneOrMore[float]
    """The autoregressive root of each regime: one more than there are breaks."""
    drift: float = 0.0
    """The slope of a trend added throughout."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.rho) != len(self.breaks) + 1:
            raise InputError(
                f"{len(self.breaks)} break(s) make {len(self.breaks) + 1} regimes, but rho has "
                f"{len(self.rho)} value(s). Give a root for each regime."
            )
        return self

    def source(self, length: int) -> Source:
        starts = np.append(0, as_periods("breaks", self.breaks, length, length - 1))
        regime = np.searchsorted(starts, np.arange(length), side="right") - 1
        trend = self.drift * np.arange(1.0, length + 1)
        return self._bind(Schedule(0.0, np.array(self.rho)[regime], starts[regime], trend))


class Bubbles(_Switching):
    """A random walk in which y[t] = rho y[t-1] + e[t] during each bubble (Phillips, Shi and Yu 2015).

    In the period after a bubble, the walk starts again from its last value before it.
    """

    kind = "bubbles"
    starts: Dates
    """The last period before each bubble, as a share of the length or a period from 1."""
    ends: Dates
    """The last period of each bubble. Here 1 means the end of the sample."""
    rho: OneOrMore[Annotated[float, Field(gt=1)]] | None = None
    """The explosive root: one number, or one for each bubble. By default 1 + length^-0.6."""
    initial: float = 100.0
    """The value before the first. A bubble grows in proportion to the level."""
    collapse: bool = True
    """Whether a bubble bursts. If not, the walk goes on from its peak."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.starts) != len(self.ends):
            raise InputError("starts and ends differ in number; give one of each for every bubble.")
        for_each_date("rho", self.rho or (1.0,), self.starts)
        return self

    def source(self, length: int) -> Source:
        ends = [length if end == 1 else end for end in self.ends]
        dates = tuple(date for pair in zip(self.starts, ends, strict=True) for date in pair)
        spans = as_periods("starts and ends", dates, length, length).reshape(-1, 2)
        growth = for_each_date("rho", self.rho or (1 + length**-0.6,), self.starts)
        roots, origins = np.ones(length + 1), np.full(length + 1, -1)
        for (start, end), root in zip(spans, growth, strict=True):
            roots[start:end] = root
            if self.collapse:
                roots[end], origins[end] = 0.0, start
        return self._bind(Schedule(self.initial, roots, origins, np.zeros(length)))
