"""Westerlund's error-correction tests of cointegration in a panel."""

import csv
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from clio_kernels.compiler import Bound
from clio_kernels.panels.westerlund import Design, westerlund
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL, StandardLaw, Tail
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Positive
from clio_mc.core.plan import Output, Plan
from clio_mc.data.roles import Cast, within_units
from clio_mc.inference.hypotheses import Hypothesis, unit_roots
from clio_mc.inference.nulls import Null
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.panels.blocks import BlockLags
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.panels.units import unit_outputs
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.methods.unitroot.windows import lag_window
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_TESTS = {"group_t": "Gτ", "group_alpha": "Gα", "panel_t": "Pτ", "panel_alpha": "Pα"}
_MOST_TABULATED = 6  # regressors


@dataclass(frozen=True)
class _Normal(StandardLaw):
    mean: float = 0.0

    @property
    def description(self) -> str:
        return f"normal({self.mean:.3g}, {self.scale:.3g}²)"

    def pvalue(self, statistic: Any, tail: Tail) -> Any:
        return super().pvalue(statistic - self.mean, tail)

    def critical_value(self, level: float, tail: Tail) -> float:
        return self.mean + super().critical_value(level, tail)


class Westerlund(BlockLags):
    """Westerlund (2007): four tests that α = 0 in each unit's error-correction model,

        Δy[t] = C d[t] + α y[t-1] + λ'x[t-1] + Σ αj Δy[t-j] + Σ γj'Δx[t-j] + e[t].

    The columns are unit 1's y, x1, ..., then unit 2's, and so on. The x's must be weakly exogenous.

    Results: `group_t` (also `statistic`) and `group_alpha`, which average over the units, and
    `panel_t` and `panel_alpha`, which pool them; their `z_values` and `asymptotic_pvalues` by
    Westerlund's moments; and each unit's `unit_alphas`, `unit_statistics` and `unit_lags`.
    """

    name = "westerlund"
    title = "Westerlund's tests of cointegration in a panel"
    _hypotheses = (
        "no unit corrects its errors, so none is cointegrated",
        "some units do (group tests), or all do (panel tests)",
    )

    regressors: Positive = 1
    """The number of x columns that follow each unit's y."""
    trend: Literal["n", "c", "ct"] = "c"
    """Each unit's deterministic terms: none, a constant, or a linear trend as well."""
    leads: Count = 0
    """Future differences of x, for regressors that respond to past errors."""
    kernel_lags: Count | Literal["schwert"] = "schwert"
    """Bartlett lags of the long-run variances: a number, or 4 (rows/100)^¼."""
    convention: Literal["invariant", "stata"] = "invariant"
    """With a trend, Stata's xtwest leaves the drift of x in one long-run variance."""

    def _in_roles(self, data: Data) -> Cast:
        """A unit has only the periods in which it has all its variables."""
        data, notes = within_units(data, self.regressors, self.name)
        spans, size = self._spans(data.layout, data.values), self.regressors + 1
        time = np.arange(data.layout.length)[:, None] - np.repeat(spans.starts, size)
        inside = (time >= 0) & (time < np.repeat(spans.lengths, size))
        return data._replace(values=np.where(inside, data.values, np.nan)), notes

    def _spans(self, layout: Layout, values: Floats | None = None) -> Spans:
        size = self.regressors + 1
        if layout.dimension % size:
            raise InputError(
                f"{layout.dimension} columns do not divide into units of y and {self.regressors} "
                "regressor(s). Give each unit's columns side by side, and set regressors."
            )
        units = Layout(layout.length, layout.units or layout.names[::size])
        return Spans.of(
            units, None if values is None else values.reshape(len(values), -1, size).sum(2)
        )

    def _panel_plan(self, spans: Spans) -> Plan:
        terms, size = POLYNOMIAL_TERMS[self.trend], self.regressors + 1
        unlagged = terms + 1 + self.regressors * (self.leads + 2)
        lags, cost = self._lags_by_group(spans, unlagged, block=size, lost=1 + self.leads)

        def kernel_lags(unit: Layout) -> int:
            number = lag_window("bartlett", self.kernel_lags, unit.length - 1).lags
            unit.require_length(number + 4, f"{self.name} with {number} kernel lags", "fewer")
            return number

        windows = np.array(spans.by_group(kernel_lags))
        is_stata = self.convention == "stata"
        design = Design(terms, self.leads, np.array(lags), self._rule, windows, is_stata)
        outputs = [
            Output("statistic", tail="left", derive=lambda values: values["group_t"]),
            *(Output(name, tail="left") for name in _TESTS),
            Output("unit_alphas", (len(spans),), detail=True),
            *unit_outputs(spans),
        ]
        kernel = westerlund.bind(spans.units(False), design, np.ones(len(spans)))
        return Plan(kernel, outputs, 1.5 * cost)

    def _null(self, layout: Layout) -> Hypothesis:
        size = self.regressors + 1
        null = unit_roots(layout, self._allowance, size)

        def nulls(values: Floats | None) -> Sequence[Null]:
            """The pooled tests weight each unit by its variance, so their law depends on those."""
            (equal,) = self._nulls_in_place(layout, values, *null.simulated())
            if values is None or (variances := _unequal_variances(values[:, ::size])) is None:
                return [equal]
            assert isinstance(equal.plan.compute, Bound)
            kernel = westerlund.bind(*equal.plan.compute.options[:-1], variances)
            words = f"{equal.description}, with the units' own variances"
            return [equal._replace(plan=replace(equal.plan, compute=kernel), description=words)]

        def limits() -> Laws:
            laws: Laws = {
                name: [law] for name, law in self._limits(layout.dimension // size).items()
            }
            return laws and laws | {"statistic": laws["group_t"]}

        return null._replace(nulls=nulls, limits=limits)

    def _limits(self, units: int) -> dict[str, _Normal]:
        """By Westerlund's moments. Only Pτ grows with the units."""
        laws, root = {}, math.sqrt(units)
        for name in _TESTS if self.regressors <= _MOST_TABULATED else ():
            mean, variance = (
                _moments()[name, self.trend, self.regressors, m] for m in ("mean", "variance")
            )
            growth = root if name == "panel_t" else 1.0
            laws[name] = _Normal("normal", (), growth * math.sqrt(variance) / root, growth * mean)
        return laws

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        report = super()._report(data, values)
        if laws := self._limits(len(values["unit_alphas"])):
            z = np.array([(values[name] - law.mean) / law.scale for name, law in laws.items()])
            report |= {"z_values": z, "asymptotic_pvalues": NORMAL.pvalue(z, "left")}
        return report

    def _labels(self, result: Result) -> Labels:
        labels, test = super()._labels(result), Axis("test", list(_TESTS))
        return {
            **{name: about(symbol) for name, symbol in _TESTS.items()},
            "z_values": about("by Westerlund's moments, which are for long samples", test),
            "asymptotic_pvalues": about("", test),
            "unit_alphas": about("each unit's α", *labels["unit_lags"].axes),
            **labels,
            "unit_statistics": about("its t-ratio", *labels["unit_lags"].axes),
        }


def _unequal_variances(y: Floats) -> Floats | None:
    """Those of the units' differences, relative to their mean, if they differ by more than chance."""
    steps = np.diff(y, axis=0)
    variances = np.nanvar(steps, axis=0)
    variances /= variances.mean()
    chance = np.mean(2 / np.isfinite(steps).sum(axis=0))
    return np.round(variances, 6) if variances.var() > 0.1 + 2 * chance else None


@functools.cache
def _moments() -> dict[tuple[str, str, int, str], float]:
    """By test, trend, regressors, and "mean" or "variance"."""
    with Path(__file__).with_name("westerlund_2007.csv").open(encoding="utf-8") as file:
        _, _, *rows = csv.reader(file)
    return {(test, trend, int(k), moment): float(value) for test, trend, k, moment, value in rows}
