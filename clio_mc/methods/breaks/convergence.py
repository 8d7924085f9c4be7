"""Whether two economies' incomes converge."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from clio_kernels.breaks.convergence import convergence
from clio_kernels.breaks.dummies import Shifts
from clio_kernels.breaks.search import Grid, LagRule
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL, chi_square
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Output, Plan
from clio_mc.inference.hypotheses import Allowance
from clio_mc.inference.nulls import REPLICATIONS, Null, default_replications, draw_laws
from clio_mc.inference.verdicts import Laws, verdicts
from clio_mc.methods.base import Request
from clio_mc.methods.breaks.figures import draw_series
from clio_mc.methods.breaks.last_regime import fitted_null
from clio_mc.methods.breaks.search import Search
from clio_mc.methods.breaks.shifts import Model, draw_breaks
from clio_mc.methods.breaks.unknown import Trim, UnknownBreaks, search_outputs
from clio_mc.methods.breaks.zivot_andrews import LumsdainePapell, ZivotAndrews
from clio_mc.methods.terms import autoregression, autoregression_cost
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result, extended

# By test: how many terms, of 1 and t, its null leaves in the last regime.
_TREND_TESTS = {"trend_t": 1, "equality": 0}
_FITTED = "P-values of trend_t and equality: {:,} draws of a stationary gap fitted to each null."


class PairwiseConvergence(Search):
    """Bernard and Durlauf (1995), Greasley and Oxley (2010): tests on the gap g = y1 - y2 in

        Δg[t] = μ + β (t - T) + dummies for the earlier regimes + π g[t-1] + Σ cj Δg[t-j] + e[t].

    `statistic` tests π = 0, as ADF, Zivot-Andrews or Lumsdaine-Papell would by the number of
    breaks, and comes with their results. If it rejects, `trend_t` tests β = 0, and the Wald
    statistic `equality` tests μ = β = 0: that long-run forecasts of the two series are equal.
    Both concern the last regime, as does `trend_slope`, the gap's trend per period, -β/π.
    Their limits are poor guides when the gap is persistent or its dates were searched for, so
    `fit` simulates them from a stationary gap fitted under each null, searching again each time.

    `verdict`, which needs inference, is "no convergence" if the gap may have a unit root; else
    "long-run convergence" if it has no trend, "catching-up" if the trend runs against the last
    regime's mean gap, and "drifting apart" if it runs with it.
    """

    name = "pairwise_convergence"
    title = "Pairwise convergence"
    _hypotheses = ("the gap between the series has a unit root", "it is stationary about a trend")
    variable_range = (2, 2)

    breaks: Literal[0, 1, 2] = 0
    """The number of breaks in the gap, at unknown dates."""
    model: Model = "intercept"
    """What a break shifts: the intercept, the trend's slope, or both."""
    trim: Trim = 0.15
    """The share of the sample at each end in which no break is sought."""
    level: Share = 0.05
    """The significance level of the tests behind the verdict."""

    @property
    def _break_test(self) -> UnknownBreaks:
        test = ZivotAndrews if self.breaks == 1 else LumsdainePapell
        return test(**{name: getattr(self, name) for name in test.model_fields})

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(terms=2)

    def _plan(self, layout: Layout) -> Plan:
        length, single = layout.length, layout.with_dimension(1)
        if self.breaks:
            shifts, grid, rule = self._break_test.search_design(single)
            cost = self._break_test.plan(single).cost
        else:
            design = autoregression(length, "ct", self._most_lags(single, 2))
            shifts, grid = Shifts(0, 0), Grid(np.empty((0, 0)), False, 0)
            rule = LagRule(self._rule, design, np.empty((0, 0)))
            cost = autoregression_cost(length, 1, design.lags)
        outputs = [
            *search_outputs(length, self.breaks),
            Output("trend_t", tail="both", law=NORMAL),
            Output("equality", tail="right", law=chi_square(2)),
            Output("trend_slope"),
        ]
        cost += 0.08 * length * (rule.design.lags + 2 * self.breaks + 6) ** 2
        return Plan(convergence.bind(shifts, grid, rule), outputs, cost)

    def _plan_for(self, data: Data) -> Plan:
        return super()._plan_for(data) if self.breaks else self.plan(data.layout)

    def _check(self, data: Data) -> None:
        super()._check(data)
        gap = _gap(data)
        if np.ptp(np.diff(gap.values[:, 0])) <= 1e-14 * np.abs(data.values).max():
            raise InputError(
                f"{gap.layout.names[0]!r} is constant or a straight line, so there is nothing to "
                "test. Check that these are the series you meant."
            )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        dates = self._break_test._report(_gap(data), values) if self.breaks else {}
        return {"verdict": None, **dates}

    def _follow_up(self, result: Result, request: Request) -> Result:
        if not result.inference:
            return result
        gap, plan = _gap(result.sample).values[:, 0], self.plan(result.sample.layout)
        breaks = self._break_test.dated_breaks(result.break_index) if self.breaks else []
        laws: Laws = {}
        count = request.sampling.replications
        for test, terms in _TREND_TESTS.items():
            process = fitted_null(gap, breaks, result.lags, terms)
            null = Null(process, replace(plan, keep=frozenset([test])), len(gap), "")
            count = count or default_replications(null, REPLICATIONS[-3:])
            laws[test] = [draw_laws(null, count, request.sampling)[test]]
        judged = verdicts(plan, {test: result[test] for test in laws}, laws)
        judged["null_distribution"] = result.null_distribution.partition("; ")[0]
        result = extended(result, [_FITTED.format(count)], laws, **judged)
        last_regime = gap[breaks[-1].row + 1 :] if breaks else gap
        return extended(result, verdict=self._verdict(result, last_regime.mean()))

    def _verdict(self, result: Result, mean_gap: float) -> str:
        if result.pvalue > self.level:
            return "no convergence"
        if result.trend_t_pvalue > self.level:
            return "long-run convergence"
        return "catching-up" if result.trend_slope * mean_gap < 0 else "drifting apart"

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            **(self._break_test.break_labels(result) if self.breaks else {}),
            "statistic": about("unit root"),
            "trend_t": about("no trend"),
            "equality": about("no gap"),
            "trend_slope": about("of the gap per period, as the test's regression implies"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        gap = _gap(result.sample)
        if self.breaks:
            self._break_test.draw_on(result, figure, gap)
        else:
            axes = figure.subplots()
            draw_breaks(axes, draw_series(axes, gap, self.title), gap.values[:, 0], [])


def _gap(data: Data) -> Data:
    layout = Layout(data.layout.length, (" - ".join(data.layout.names),), data.layout.periods)
    return Data(data.values[:, :1] - data.values[:, 1:], layout)
