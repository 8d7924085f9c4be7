"""Information criteria for a VAR's order, alone or with its cointegrating rank."""

import math
from collections.abc import Iterable
from typing import Literal, Self

from clio_kernels.linalg.autoregression import Design
from clio_kernels.systems.selection import order_and_rank, var_order
from clio_mc.core.layout import Layout
from clio_mc.core.options import Positive, Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.systems.johansen import trace_critical_values
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.terms import (
    POLYNOMIAL_TERMS,
    SystemTrend,
    Trend,
    autoregression,
    autoregression_cost,
)
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_MODIFIED_RANK_WEIGHT = 1.7


class _Selection(Method):
    variable_range = (1, None)

    max_order: Positive = 4
    """The highest order tried. All are fitted to the rows that it leaves."""

    def _design(self, layout: Layout, trend: str) -> tuple[Design, int, float]:
        """The design, its rows and its cost."""
        size, lags = layout.dimension, self.max_order - 1
        require_rows(layout, self.name, size, self.max_order, POLYNOMIAL_TERMS[trend] + 1)
        cost = autoregression_cost(layout.length, size, lags) + self.max_order * (40 + 3 * size**3)
        return (
            autoregression(layout.length, trend, lags, range(size)),
            layout.length - self.max_order,
            cost,
        )

    def _shorter_searches(self, layout: Layout) -> Iterable[Self]:
        return (self.with_options(max_order=k) for k in reversed(range(1, self.max_order)))


def _penalty(criterion: str, rows: int) -> float:
    """What one parameter adds to the log determinant."""
    return {"aic": 2.0, "bic": math.log(rows)}.get(criterion, 2 * math.log(math.log(rows))) / rows


class VAROrder(_Selection):
    """The order k, from 0, that minimises log |Ω(k)| + m² k c / nobs for m variables.

    c is 2 (aic), 2 log log nobs (hq) or log nobs (bic). Results: `order`, `criteria` (one
    for each order) and `nobs`.
    """

    name = "var_order"
    title = "VAR order selection"

    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""
    criterion: Literal["aic", "hq", "bic"] = "bic"
    """Akaike's, Hannan and Quinn's, or Schwarz's."""

    def _plan(self, layout: Layout) -> Plan:
        design, rows, cost = self._design(layout, self.trend)
        outputs = [count("order"), Output("criteria", (self.max_order + 1,)), count("nobs", rows)]
        return Plan(var_order.bind(design, _penalty(self.criterion, rows)), outputs, cost)

    def _labels(self, result: Result) -> Labels:
        return {
            "order": about(f"with the least {self.criterion}"),
            "criteria": about(self.criterion, Axis("order")),
        }


class OrderRank(_Selection):
    """Uysal's (chapter 4) choice of order k and cointegrating rank s, which minimises

        log |Ω(k, s)| + (m² (k - 1) + w (2ms - s²)) c / nobs,

    with c as in `VAROrder`, and w = 1.7 for "modified_hq", otherwise 1. Results: `order`,
    `rank`, `criterion_value` and `nobs`.
    """

    name = "order_rank"
    title = "Selection of VAR order and cointegrating rank"

    trend: SystemTrend = "c"
    """None, a restricted constant, a constant, a restricted trend, or a trend."""
    criterion: Literal["aic", "hq", "bic", "modified_hq"] = "modified_hq"
    """Uysal's G-AIC, G-HQC, G-BIC or modified G-HQC."""
    procedure: Literal["joint", "johansen"] = "joint"
    """Minimise over both, or choose the order at full rank and then the rank by trace tests."""
    level: Share = 0.05
    """Of those trace tests, which use asymptotic critical values."""

    def _plan(self, layout: Layout) -> Plan:
        design, rows, cost = self._design(layout, self.trend)
        penalty = _penalty(self.criterion, rows)
        rank_penalty = penalty * (_MODIFIED_RANK_WEIGHT if self.criterion == "modified_hq" else 1)
        tested = layout.dimension if self.procedure == "johansen" else 0
        critical_values = trace_critical_values(self.trend, tested, self.level)
        outputs = [count("order"), count("rank"), Output("criterion_value"), count("nobs", rows)]
        return Plan(
            order_and_rank.bind(design, penalty, rank_penalty, critical_values), outputs, cost
        )

    def _labels(self, result: Result) -> Labels:
        return {
            "order": about("of the VAR in levels"),
            "rank": about("cointegrating relations"),
            "criterion_value": about(self.criterion),
        }
