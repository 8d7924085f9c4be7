"""Tests that run a Dickey-Fuller regression on many windows of the sample."""

import abc
from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import numpy as np

from clio_kernels.breaks.search import Grid
from clio_kernels.windows.recursive import Regression, window_search
from clio_mc.core.errors import InputError
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.breaks.search import Search
from clio_mc.methods.smoothing import schwert_lags
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result


class Windows(Search):
    _tail: ClassVar[Tail]
    _every_start: ClassVar[bool] = True
    _usual_lags = 4

    trend: Literal["c", "ct"] = "c"
    """Deterministic terms in each window: a constant, or a linear trend as well."""
    level: Share = 0.05
    """The significance level at which stretches of the sample are dated."""

    @abc.abstractmethod
    def _shortest(self, length: int) -> int:
        """The values in the shortest window."""

    def _decay(self, length: int) -> float:
        return 0.0

    def _plan(self, layout: Layout) -> Plan:
        length, shortest = layout.length, self._shortest(layout.length)
        trend, decay = int(self.trend == "ct"), self._decay(length)
        most = self._window_lags(length, shortest, 1 + trend)
        last_start = length - shortest if self._every_start else 0
        grid = Grid(np.tile([0, last_start, shortest - 1, length - 1], (most + 1, 1)), False, 2)
        rows = np.arange(length, dtype=float) - most
        rule = self._lag_rule(length, self.trend, most, rows, 0 if decay else 1 + trend)
        model = Regression(trend, decay, 1.0 if self._tail == "left" else -1.0)
        outputs = [
            Output("statistic", tail=self._tail),
            count("lags"),
            count("start_index"),
            count("end_index"),
            Output("nobs", kind="count", derive=_rows),
        ]
        steps = (last_start + 1) * (length - last_start / 2)
        passes = 2 + trend if decay else 1.5
        cost = self._search_cost(
            length, most, lambda lags: steps * passes * (1.0 + 0.08 * (lags + trend + 1) ** 2)
        )
        return Plan(window_search.bind(model, grid, rule), outputs, cost)

    def _window_lags(self, length: int, shortest: int, terms: int) -> int:
        """By default, few enough to leave half the shortest window as degrees of freedom."""
        most = self.lags if isinstance(self.lags, int) else self.max_lags
        if most is None:
            room = max((shortest // 2 - terms - 2) // 2, 0)
            most = self._capped(min(schwert_lags(length, 12), room))
        needed = 2 * most + terms + 3
        if not needed <= shortest <= length:
            raise InputError(
                f"the shortest window has {shortest} of the {length} values, but {self.name} with "
                f"{most} lags needs at least {needed}, and no more than there are. "
                f"Change min_window, or use {'fewer lags or ' * (most > 0)}a longer series."
            )
        return most

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return {
            "start_period": data.layout.period(values["start_index"] - 1),
            "end_period": data.layout.period(values["end_index"] - 1),
            "profile": values.pop("profile")[0],
        }

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "start_period": about("of the window that gave the statistic"),
            "profile": about("t-ratio of the best window that ends there", PERIOD),
            "critical_profile": about("its critical value", PERIOD),
            "regimes": about("each with its order of integration"),
            "episodes": about("explosive stretches"),
        }


def _rows(values: Mapping[str, Any]) -> Any:
    return values["end_index"] - values["start_index"] - values["lags"]


def stretch(layout: Layout, start: int, stop: int) -> dict[str, Any]:
    """Rows start to stop - 1, by label and by index from 1."""
    return {
        "start_period": layout.period(start),
        "end_period": layout.period(stop - 1),
        "start_index": start + 1,
        "end_index": stop,
    }


def shade(axes: Any, time: Any, found: Mapping[str, Any]) -> None:
    start, end = time[found["start_index"] - 1], time[found["end_index"] - 1]
    axes.axvspan(start, end, color="C0", alpha=0.2)
