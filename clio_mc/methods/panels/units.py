"""A method that works through a panel's units, which may start late or end early."""

import abc
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.data.roles import Cast, as_units
from clio_mc.inference.nulls import Null
from clio_mc.methods.base import Method
from clio_mc.methods.panels.spans import Spans
from clio_mc.processes.base import Process
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class UnitByUnit(Method):
    variable_range = (2, None)
    _allows_ragged = True

    @abc.abstractmethod
    def _panel_plan(self, spans: Spans) -> Plan: ...

    def _in_roles(self, data: Data) -> Cast:
        return as_units(data, self.name)

    def _spans(self, layout: Layout, values: Floats | None = None) -> Spans:
        return Spans.of(layout, values)

    def _plan(self, layout: Layout) -> Plan:
        return self._panel_plan(self._spans(layout))

    def _plan_for(self, data: Data) -> Plan:
        if np.isfinite(data.values).all():
            return self.plan(data.layout)
        return ragged_plan(self, self._spans(data.layout, data.values))

    def _nulls_in_place(
        self, layout: Layout, values: Floats | None, process: Process, words: str
    ) -> Sequence[Null]:
        """Each unit keeps its own periods, for a test that compares the units period by period."""
        if values is None or np.isfinite(values).all():
            return [Null(process, self.plan(layout), layout.length, words)]
        plan = ragged_plan(self, self._spans(layout, values))
        return [Null(process, plan, layout.length, f"{words} cut to the units' own periods")]

    def _check_results(self, data: Data, values: dict[str, Any]) -> None:
        """Name the unit at fault, which the failure of the whole panel would not."""
        names = self._spans(data.layout).names
        for unit in np.flatnonzero(~np.isfinite(values.get("unit_statistics", ()))):
            raise InputError(
                f"the unit {names[unit]!r} is an exact function of its own past or of the other "
                "terms in its regression. Leave it out, or use fewer lags or terms."
            )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return {"unit_lengths": np.array(self._spans(data.layout, data.values).lengths)}

    def _labels(self, result: Result) -> Labels:
        unit = Axis("unit", self._spans(result.sample.layout).names)
        return {
            "unit_statistics": about("each unit's own test", unit),
            **dict.fromkeys(("unit_lags", "unit_lengths"), about("", unit)),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        order, axes = np.argsort(result.unit_statistics), figure.subplots()
        axes.plot(result.unit_statistics[order], "o")
        axes.set(title=self.title, ylabel="the unit's own statistic")
        if len(order) <= 60:
            names = self._spans(result.sample.layout).names
            ranked = [names[unit] for unit in order]
            axes.set_xticks(range(len(order)), ranked, rotation=90, parse_math=False)


def unit_outputs(spans: Spans) -> list[Output]:
    """What every panel kernel ends with."""
    return [
        Output("unit_statistics", (len(spans),), detail=True),
        Output("unit_lags", (len(spans),), "count", detail=True),
    ]


@functools.lru_cache(maxsize=8)
def ragged_plan(test: UnitByUnit, spans: Spans) -> Plan:
    return test._panel_plan(spans)
