"""What the tests for independent units share: time effects, the null, and simulated moments."""

import abc
import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from clio_kernels.panels.units import Regressions, Units, Windows
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL, StandardLaw, Tail
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Arrays, Output, Plan
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.hypotheses import Hypothesis, stationarity, unit_roots
from clio_mc.inference.nulls import Null
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.panels.units import UnitByUnit, ragged_plan, unit_outputs
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression_cost
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.methods.unitroot.windows import Windowed, window_cost
from clio_mc.processes.panels import NullUnits
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

# An error in a unit's mean is magnified by √N, so the draws grow with the units. These
# leave a standardised statistic with a standard error of at most 1/√2500 = 0.02.
_DRAWS_PER_UNIT, _FEWEST_DRAWS = 2500, 100_000
_MOMENT_SEED = 2003


class PanelTest(UnitByUnit):
    _tail: ClassVar[Tail] = "left"
    _null_is_integrated: ClassVar[bool] = True

    demean: bool = False
    """Subtract each period's mean over the units, to remove a shock common to all."""

    def _limit(self, units: int) -> StandardLaw:
        """The textbook law of `statistic`."""
        return NORMAL

    def _plan_for(self, data: Data) -> Plan:
        if self.demean and not np.isfinite(data.values).all():
            raise InputError(
                "demean needs a balanced panel, since the mean would jump wherever a unit enters "
                "or leaves. Keep the periods that all units share, or leave demean out."
            )
        return super()._plan_for(data)

    def _null(self, layout: Layout) -> Hypothesis:
        stated = unit_roots if self._null_is_integrated else stationarity
        null = stated(layout, self._allowance._replace(demeans=self.demean), unit=1)

        def nulls(values: Floats | None) -> Sequence[Null]:
            process, words = self.hypothesis(layout).simulated()
            if values is None or np.isfinite(values).all():
                return [Null(process, self.plan(layout), layout.length, words, (self, layout))]
            # Independent units may as well start together, and then each walk starts from zero.
            spans = replace(Spans.of(layout, values), starts=(0,) * layout.dimension)
            words += " cut to the units' own lengths"
            return [Null(process, ragged_plan(self, spans), max(spans.lengths), words)]

        def limits() -> Laws:
            laws: Laws = {test.name: [NORMAL] for test in self.plan(layout).tests}
            return laws | {"statistic": [self._limit(layout.dimension)]}

        return null._replace(nulls=nulls, limits=limits)

    def _check(self, data: Data) -> None:
        super()._check(data)
        values, names = data.values, data.layout.names
        if self.demean:
            steps = np.diff(values - values.mean(axis=1, keepdims=True), axis=0)
            for unit in np.flatnonzero(np.ptp(steps, axis=0) <= 1e-14 * np.abs(values).max()):
                raise InputError(
                    f"the unit {names[unit]!r} moves exactly with the mean of the units, so "
                    "demean leaves nothing of it. Look for repeated columns, or leave demean out."
                )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        limit = self._limit(data.layout.dimension)
        return {
            "asymptotic_pvalue": float(limit.pvalue(values["statistic"], self._tail)),
            **super()._report(data, values),
        }

    def _labels(self, result: Result) -> Labels:
        unit = Axis("unit", result.sample.layout.names)
        return {
            **super()._labels(result),
            **dict.fromkeys(("unit_pvalues", "unit_pvalue_is_bound"), about("", unit)),
            "asymptotic_pvalue": about("of the statistic, by its textbook limit"),
        }

    def _units(self, spans: Spans) -> Units:
        return spans.units(self.demean and len(spans) > 1)

    def _outputs(self, spans: Spans, law: StandardLaw | None, *others: Output) -> list[Output]:
        return [Output("statistic", tail=self._tail, law=law), *others, *unit_outputs(spans)]


class AugmentedPanel(Augmented, PanelTest):
    """A test built on each unit's ADF regression. A rule chooses each unit's lags separately."""

    def _regressions(self, spans: Spans, trend: str, df: int = 1) -> tuple[Regressions, float]:
        """The designs, each with at least `df` degrees of freedom, and their cost."""

        def most_lags(unit: Layout) -> int:
            lags = self._most_lags(unit, POLYNOMIAL_TERMS[trend])
            needed = 2 * lags + POLYNOMIAL_TERMS[trend] + 2 + df
            unit.require_length(needed, f"{self.name} with {lags} lags", "fewer lags" * (lags > 0))
            return lags

        lags = spans.by_group(most_lags)
        costs = [autoregression_cost(n, 1, p) for n, p in zip(spans.groups, lags, strict=True)]
        return spans.regressions(trend, lags, self._rule), spans.total(costs)


class WindowedPanel(Windowed, PanelTest):
    """A test built on the long-run variance of each unit's residuals."""

    def _windows(self, spans: Spans, trend: str, lagged_levels: int) -> tuple[Windows, float]:
        """The windows for regressions on `trend` and 0 or 1 lagged levels, and their cost."""
        regressors = POLYNOMIAL_TERMS[trend] + lagged_levels
        windows = spans.by_group(lambda unit: self._window(unit, regressors, lagged_levels))
        pairs = zip(windows, spans.groups, strict=True)
        cost = spans.total([50 + n + window_cost(window, n) for window, n in pairs])
        return spans.windows(trend, windows, lagged_levels), cost


class Calibrated(PanelTest):
    """A test that needs the null distribution of one unit, simulated with the same options."""

    @abc.abstractmethod
    def _raw_plan(self, spans: Spans) -> Plan:
        """The plan with placeholders for whatever is to be simulated."""

    @abc.abstractmethod
    def _summarise(self, draws: Arrays) -> Floats:
        """What the test needs of the successful draws of one unit."""

    def _summaries(self, spans: Spans) -> list[Floats]:
        self._raw_plan(spans)  # Refuse a short unit by name, before simulating anything.
        return [
            _unit_summary(self, length, max(_DRAWS_PER_UNIT * units, _FEWEST_DRAWS))
            for length, units in spans.groups.items()
        ]


@functools.lru_cache(maxsize=4096)
def _unit_summary(test: Calibrated, length: int, replications: int) -> Floats:
    plan = test._raw_plan(Spans.of(Layout.unlabelled(length, 1)))
    plan = replace(plan, outputs=[replace(output, detail=False) for output in plan.outputs])
    process = NullUnits(units=1, integrated=True)
    simulator = Simulator(process, {"unit": plan}, length, _MOMENT_SEED)
    draws = run_in_memory(simulator, replications, 1, None, "Simulating one unit")["unit"]
    succeeded = draws["status"] == 0
    return test._summarise({name: array[succeeded].ravel() for name, array in draws.items()})
