"""Tests that search for the dates of their breaks."""

import abc
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from clio_kernels.breaks.dummies import BOTH, LEVEL, SLOPE, Shifts, break_search
from clio_kernels.breaks.search import Grid, LagRule
from clio_kernels.compiler import Kernel
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import HEAVY_TAILS
from clio_mc.inference.hypotheses import Allowance, Hypothesis
from clio_mc.methods.breaks.figures import legend_below, mark_critical_value, series_above_search
from clio_mc.methods.breaks.search import Search, share_of
from clio_mc.methods.breaks.shifts import (
    SHIFTS,
    Break,
    break_terms,
    dickey_fuller_estimates,
    draw_breaks,
    margins,
)
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

Trim = Annotated[float, Field(ge=0, lt=0.5)]
_BITS = {"intercept": LEVEL, "trend": SLOPE, "both": BOTH}
_LEAST_GAP = 2  # Breaks in consecutive periods would only dummy out one row.
# A regime that is a smaller share of the sample leaves a change in slope under five good digits.
_LEAST_SHARE = 1 / 5000


class UnknownBreaks(Search):
    _kernel: ClassVar[Kernel] = break_search
    _unbroken_terms: ClassVar[int] = 2

    trim: Trim = 0.1
    """The share of the sample at each end in which no break is sought."""

    @property
    @abc.abstractmethod
    def _models(self) -> tuple[str, ...]:
        """What each break shifts."""

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(terms=2)

    def _null(self, layout: Layout) -> Hypothesis:
        """A search takes a large shock for a break."""
        return super()._null(layout).also_watching(HEAVY_TAILS)

    def _plan(self, layout: Layout) -> Plan:
        shifts, grid, rule = self.search_design(layout)
        length, dates = layout.length, len(self._models)
        span = length * (1 - 2 * self.trim)
        candidates = span if dates == 1 else span**2 / (1 if grid.either_side else 2)
        cost = self._search_cost(
            length,
            rule.design.lags,
            lambda lags: 0.12 * length * (lags + 4) ** 2 + candidates * self._candidate_cost(lags),
        )
        return Plan(self._kernel.bind(shifts, grid, rule), search_outputs(length, dates), cost)

    def _candidate_cost(self, lags: int) -> float:
        return 0.6 if len(self._models) == 1 else 2.6 + 0.2 * lags

    def _choice_cost(self, most: int, one_sweep: Callable[[int], float]) -> float:
        nested = range(most + 1) if self._kernel is break_search else [most]
        return sum(map(one_sweep, nested))

    def search_design(self, layout: Layout) -> tuple[Shifts, Grid, LagRule]:
        models, length = self._models, layout.length
        terms = self._unbroken_terms + sum(len(SHIFTS[model]) for model in models)
        most = self._capped(self._most_lags(layout, terms))
        shifts = Shifts(_BITS[models[0]] if len(models) == 2 else 0, _BITS[models[-1]])
        rule = self._lag_rule(length, "ct", most, np.full(length, length - 1.0 - most), terms)
        return shifts, self._grid(length, most), rule

    def _grid(self, length: int, most: int) -> Grid:
        models, trimmed = self._models, share_of(self.trim, length)
        before, after = margins(models)
        shortest = int(_LEAST_SHARE * length)
        gap = max(_LEAST_GAP, shortest)
        firsts = [max(trimmed, lags + max(before, shortest)) for lags in range(most + 1)]
        last = length - 1 - max(trimmed, after)
        if last - firsts[-1] < gap * (len(models) - 1):
            raise InputError(
                f"trim = {self.trim:g} and {most} lags leave no room for "
                f"{'a break' if len(models) == 1 else 'two breaks'} in {length} values. "
                "Use a smaller trim, fewer lags or a longer series."
            )
        if len(models) == 1:
            return Grid(np.array([(0, 0, first, last) for first in firsts]), False, 1)
        limits = np.array([(first, last, gap, last) for first in firsts])
        return Grid(limits, models[0] != models[1], 2)

    def dated_breaks(self, break_index: Any) -> list[Break]:
        rows = (np.atleast_1d(break_index) - 1).tolist()
        return [Break(row, model) for row, model in zip(rows, self._models, strict=True)]

    def _estimates(
        self, y: Floats, layout: Layout, breaks: list[Break], lags: int
    ) -> dict[str, Any]:
        return dickey_fuller_estimates(y, layout, breaks, break_terms(breaks, len(y)), lags)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        breaks = self.dated_breaks(values["break_index"])
        periods = tuple(data.layout.period(row) for row, _ in breaks)
        by_date, by_anchor = values.pop("profile")
        return {
            "break_period": periods if len(breaks) == 2 else periods[0],
            **self._estimates(data.values[:, 0], data.layout, breaks, values["lags"]),
            "profile": np.array([by_anchor, by_date]) if len(breaks) == 2 else by_date,
        }

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), **self.break_labels(result)}

    def break_labels(self, result: Result) -> Labels:
        each = [Axis("break", 1)] * (len(self._models) == 2)
        return {
            "coefficients": about("of the breaks", Axis("shift", result.shifts), se="se"),
            "break_index": about("its place in the sample, from 1", *each),
            "profile": about("the t-ratio with a break there", *each, PERIOD),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        self.draw_on(result, figure, result.sample)

    def draw_on(self, result: Result, figure: Any, data: Data) -> None:
        above, below, time = series_above_search(figure, data, result.method.title)
        breaks = self.dated_breaks(result.break_index)
        draw_breaks(above, time, data.values[:, 0], breaks)
        labels = ["break here"] if len(breaks) == 1 else ["first break here", "second break here"]
        for label, profile, (row, _) in zip(
            labels, np.atleast_2d(result.profile), breaks, strict=True
        ):
            below.plot(time, profile, label=label, marker="o", markevery=[row])
        mark_critical_value(below, result)
        legend_below(below)


def search_outputs(length: int, breaks: int) -> list[Output]:
    dates = [Output("break_index", (2,) if breaks == 2 else (), "count")] if breaks else []
    nobs = Output("nobs", kind="count", derive=lambda values: length - 1 - values["lags"])
    return [Output("statistic", tail="left"), count("lags"), *dates, nobs]
