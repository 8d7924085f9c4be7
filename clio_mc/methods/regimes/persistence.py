"""The M test for changes in persistence, and the partition of a series into regimes."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data
from clio_mc.core.options import Positive, Share
from clio_mc.methods.base import Request
from clio_mc.methods.breaks.figures import legend_below, mark_critical_value, series_above_search
from clio_mc.methods.breaks.search import share_of
from clio_mc.methods.regimes.windows import Windows, shade, stretch
from clio_mc.results.result import Result, extended


class LeybourneKimTaylor(Windows):
    """Leybourne, Kim and Taylor (2007): M, the smallest DF-GLS t-ratio over all windows.

    Each window is detrended with a = 1 + cbar/T, where T is the length of the whole sample.
    On a rejection the window that gave M is an I(0) regime. The stretches before and after it
    are then tested as samples of their own, each with its own null, until none rejects.

    Results: `statistic`; its window's `start_index` and `end_index` (from 1), `start_period`,
    `end_period`, `lags` and `nobs`; the smallest t-ratio by end of window, `profile`; and
    `regimes`, which needs inference. Each regime has its `order` of integration, its dates, and
    the `statistic` and `pvalue` of the test that settled it, or None if it could not be tested.
    """

    name = "leybourne_kim_taylor"
    title = "Leybourne-Kim-Taylor M test"
    _hypotheses = ("the series has a unit root throughout", "it is stationary over some stretch")
    _tail = "left"

    lag_choice: Literal["once", "each", "prune"] = "each"
    """Whether a rule chooses the lags once, by a plain ADF regression, or for each window."""
    min_window: Share = 0.2
    """The least share of the sample between a window's first and last values."""
    cbar: Annotated[float, Field(lt=0, ge=-100)] = -10.0
    """The local alternative of the GLS detrending."""
    min_length: Positive = 30
    """A stretch with fewer values is not tested again, and counts as I(1)."""

    def _shortest(self, length: int) -> int:
        return share_of(self.min_window, length, math.ceil) + 1

    def _decay(self, length: int) -> float:
        return -self.cbar / length

    def _follow_up(self, result: Result, request: Request) -> Result:
        if not result.inference:
            return extended(result, regimes=None)
        sample, notes = result.sample, []

        def partition(
            start: int, stop: int, found: Result | None = None
        ) -> Iterator[dict[str, Any]]:
            if found is None and stop - start >= self.min_length:
                try:
                    found = self._result(sample.values[start:stop], request)
                except InputError as error:
                    dates = f"{sample.layout.period(start)} to {sample.layout.period(stop - 1)}"
                    notes.append(f"The stretch from {dates} could not be tested: {error}")
            if found is not None and found.pvalue <= self.level:
                first, last = start + found.start_index - 1, start + found.end_index
                yield from partition(start, first)
                yield _regime(sample, 0, first, last, found)
                yield from partition(last, stop)
            elif start < stop:
                yield _regime(sample, 1, start, stop, found)

        regimes = list(partition(0, sample.layout.length, result))
        return extended(result, notes, regimes=regimes)

    def _plot(self, result: Result, figure: Any) -> None:
        above, below, time = series_above_search(figure, result.sample, self.title)
        for regime in result.regimes or ():
            if regime["order"] == 0:
                shade(above, time, regime)
                above.set_title(f"{self.title}: I(0) regimes shaded")
        below.plot(time, result.profile, label="best window ending here")
        mark_critical_value(below, result)
        legend_below(below)


def _regime(data: Data, order: int, start: int, stop: int, test: Result | None) -> dict[str, Any]:
    evidence = {key: None if test is None else test[key] for key in ("statistic", "pvalue")}
    return {"order": order, **stretch(data.layout, start, stop), **evidence}
