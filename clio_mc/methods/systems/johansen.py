"""Johansen's tests of cointegrating rank."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from clio_kernels.systems.johansen import johansen
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.inference import checks
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.inference.limits import file_stem, limiting_law, shipped
from clio_mc.inference.nulls import Null, Sampling, simulated_laws
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.systems.labels import RANK, RANK_LABELS
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.terms import SystemTrend, autoregression_cost
from clio_mc.processes.linear import RandomWalk
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

# In standard deviations a period: enough for the trend to dominate at any length, as it
# does in the limit that the tables give.
_DOMINANT = 10.0
RANK_HYPOTHESES = ("the rank is at most that of the row", "it is higher")
_TESTS = ("trace", "max_eigen")
# By case and `drift`, how the data's trend may differ from the null's.
_TREND_CHECKS = {
    **{(trend, drift): [checks.MISSING_TREND] for trend in ("n", "rc") for drift in (True, False)},
    ("c", True): [checks.NO_DRIFT],
    ("c", False): [checks.DRIFT],
    ("ct", True): [checks.NO_CURVATURE],
    ("ct", False): [checks.CURVATURE],
}


class Johansen(CointegratedVAR):
    """Johansen (1991): likelihood-ratio tests of the rank of Π in

        Δy[t] = Π y[t-1] + Σ Γj Δy[t-j] + deterministic terms + e[t].

    Results: `trace`, `max_eigen` and `eigenvalues`, each with an element for rank 0, 1, ...;
    `statistic`, the trace statistic of rank 0; `nobs`; and `rank`, the first that the trace test
    does not reject: by its p-values, or without them and in a simulation by its limit, where that
    is known. With p-values come Doornik's (1998) gamma approximations to the limits,
    `trace_gamma_pvalue` and `max_eigen_gamma_pvalue`, which ignore `exog`.
    """

    name = "johansen"
    title = "Johansen's tests of cointegrating rank"
    _hypotheses = RANK_HYPOTHESES

    drift: bool = True
    """Whether an unrestricted constant or trend is at work under the null, as tables assume."""
    level: Share = 0.05
    """Of the trace tests that choose `rank`."""
    correction: Literal["reinsel_ahn"] | None = None
    """Multiply the statistics by (nobs - order × variables) / nobs (Reinsel and Ahn 1992)."""

    def _plan(self, layout: Layout) -> Plan:
        plan = self._tests(layout, self._factor(layout))
        laws = self._limiting_laws(layout).get("trace", ())
        limits = np.array([law.critical_value(self.level, "right") for law in laws])
        if not len(limits) or np.isnan(limits).any():
            return plan

        def rank(values: Arrays) -> Any:
            rejected = np.ones(len(values["trace"]), bool)
            found = np.zeros(len(rejected), np.int32)
            for statistic, limit in zip(values["trace"].T, limits, strict=True):
                rejected &= statistic > limit
                found += rejected
            return found

        return replace(plan, outputs=[*plan.outputs, Output("rank", kind="count", derive=rank)])

    def _factor(self, layout: Layout) -> float:
        """A null is scaled as its sample is, so a correction leaves simulated p-values alone."""
        rows = max(layout.length - self.order, 1)
        return 1 - self.order * len(self.endogenous(layout)) / rows if self.correction else 1.0

    def _tests(self, layout: Layout, factor: float, fixed: Floats | None = None) -> Plan:
        design = self._design(layout, fixed)
        size = len(design.variables)
        outputs = [
            Output("statistic", tail="right", derive=lambda values: values["trace"][:, 0]),
            Output("trace", (size,), tail="right"),
            Output("max_eigen", (size,), tail="right"),
            Output("eigenvalues", (size,)),
            count("nobs", layout.length - self.order),
        ]
        cost = autoregression_cost(layout.length, size, self.order - 1) + 2 * size**3
        return Plan(johansen.bind(design, factor), outputs, cost)

    def _nulls_by_rank(self, layout: Layout, values: Floats | None) -> Sequence[Null]:
        """For rank r, its p - r common trends, with the sample's dummies and regressors."""
        exog, factor = layout.variables(self.exog), self._factor(layout)
        nulls = []
        for trends in range(layout.dimension - len(exog), 0, -1):
            if values is None and exog:  # With no data to hold fixed, they are random walks too.
                method = self.with_options(exog=range(trends, trends + len(exog)))
                plan = method._tests(layout.with_dimension(trends + len(exog)), factor)
            else:
                fixed = None if values is None else values[:, exog].T
                plan = self.with_options(exog=())._tests(
                    layout.with_dimension(trends), factor, fixed
                )
            dimension = trends + (len(exog) if values is None else 0)
            process, words = null_walks(self.trend, dimension, layout.length, self.drift)
            nulls.append(Null(process, plan, layout.length, words))
        return nulls

    def _null(self, layout: Layout) -> Hypothesis:
        """Cavaliere, Rahbek and Taylor (2012): every parameter is estimated under the rank tested."""
        design, columns = self._design(layout), self.endogenous(layout)
        ranks = [[Block(columns, columns, rank)] for rank in range(len(columns))]
        watched = [checks.STRONG_DYNAMICS, *_TREND_CHECKS.get((self.trend, self.drift), ())]
        return restricted_system(layout, design, ranks, "under rank {}", watched)._replace(
            nulls=lambda values: self._nulls_by_rank(layout, values),
            ignores_data=not self.exog,
            limits=lambda: self._limiting_laws(layout),
        )

    def _limiting_laws(self, layout: Layout) -> Laws:
        """Dummies leave the limit as it is, but a regressor that trends does not."""
        stem, sizes = limit_stem(self.trend, self.drift), range(layout.dimension, 0, -1)
        laws: Laws = {
            test: [law for size in sizes if (law := limiting_law(stem, f"{test}[0]", size))]
            for test in _TESTS
        }
        if self.exog or len(laws["trace"]) < layout.dimension:
            return {}
        return {"statistic": laws["trace"][:1], **laws}

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        if "trace_pvalue" not in values:
            return {}
        from scipy.special import gammaincc

        report: dict[str, Any] = {
            "rank": int(np.argmax([*(values["trace_pvalue"] > self.level), True]))
        }
        for test in _TESTS:
            shape, rate = _gamma_laws(limit_stem(self.trend, self.drift), test, len(values[test]))
            report[f"{test}_gamma_pvalue"] = gammaincc(shape, rate * values[test])
        return report

    def _labels(self, result: Result) -> Labels:
        level = f"{100 * self.level:g}%"
        return {
            **RANK_LABELS,
            "trace_gamma_pvalue": about("for comparison, Doornik's large-sample p-value", RANK),
            "max_eigen_gamma_pvalue": about("likewise; gretl and PcGive print these", RANK),
            "rank": about(f"the first that the trace test does not reject at {level}"),
        }


def limit_stem(trend: str, drift: bool = True) -> str:
    """The name of the shipped surface."""
    return file_stem("johansen", trend, *["driftless"] * (not drift and trend in ("c", "ct")))


def trace_critical_values(trend: SystemTrend, size: int, level: float) -> list[float]:
    """The limiting ones, for ranks 0 to `size` - 1 of `size` variables."""
    values = []
    for trends in range(size, 0, -1):
        law = limiting_law(limit_stem(trend), "trace[0]", trends)
        if law is None:  # The error at a finite length goes with trends / length.
            layout = Layout.unlabelled(100 * trends, trends)
            null = Johansen(order=1, trend=trend)._nulls_by_rank(layout, None)[0]
            law = simulated_laws(null, Sampling(19_999))["trace"]
        values.append(law.critical_value(level, "right"))
    if np.isnan(values).any():
        raise InputError(f"no critical value is known at level {level:g}. Use 0.001 or more.")
    return values


@functools.cache
def _gamma_laws(stem: str, test: str, size: int) -> tuple[Floats, Floats]:
    """By rank, the shape and rate with the limit's mean and variance; NaN beyond the surface."""
    responses = [shipped(stem, f"{test}[0]", trends) for trends in range(size, 0, -1)]
    moments = [found.at(math.inf)[0][-2:] if found else (np.nan, np.nan) for found in responses]
    mean, variance = np.array(moments).T
    return mean**2 / variance, mean / variance


def null_walks(
    trend: str, dimension: int, length: int, drift: bool = True
) -> tuple[RandomWalk, str]:
    """The common trends under the null of each deterministic case, and their description."""
    words = "a Gaussian random walk for each common trend"
    first = np.eye(dimension)[0] * _DOMINANT
    if drift and trend == "c":
        return RandomWalk(dimension=dimension, drift=first), f"{words}, with drift"
    if drift and trend == "ct":
        quadratic = RandomWalk(dimension=dimension, mean=(0, 0, tuple(first / length)))
        return quadratic, f"{words}, with a quadratic trend"
    absent = {"c": ", without drift", "ct": ", without a quadratic trend"}
    return RandomWalk(dimension=dimension), words + absent.get(trend, "")
