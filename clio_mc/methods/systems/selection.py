"""Information criteria for a VAR's order, alone or with its cointegrating rank."""

from collections.abc import Iterable
from typing import Literal, Self

from clio_kernels.linalg.autoregression import Design
from clio_kernels.systems.selection import order_and_rank
from clio_mc.core.layout import Layout
from clio_mc.core.options import Positive, Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.systems.johansen import trace_critical_values
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.systems.order import (
    USUAL_MAX_ORDER,
    Criterion,
    order_plan,
    penalty,
    search_cost,
)
from clio_mc.methods.terms import (
    POLYNOMIAL_TERMS,
    SystemTrend,
    Trend,
    autoregression,
)
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_MODIFIED_RANK_WEIGHT = 1.7


class _Selection(Method):
    variable_range = (1, None)

    max_order: Positive = USUAL_MAX_ORDER
    """The highest order tried. All are fitted to the rows that it leaves."""

    def _design(self, layout: Layout, trend: str) -> Design:
        size = layout.dimension
        require_rows(layout, self.name, size, self.max_order, POLYNOMIAL_TERMS[trend] + 1)
        return autoregression(layout.length, trend, self.max_order - 1, range(size))

    def _shorter_searches(self, layout: Layout) -> Iterable[Self]:
        return (self.with_options(max_order=k) for k in reversed(range(1, self.max_order)))


class VAROrder(_Selection):
    """The order k, from 0, that minimises log |Ω(k)| + m² k c / nobs for m variables.

    c is 2 (aic), 2 log log nobs (hq) or log nobs (bic). Results: `order`, `criteria` (one
    for each order) and `nobs`.
    """

    name = "var_order"
    title = "VAR order selection"

    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""
    criterion: Criterion = "bic"
    """Akaike's, Hannan and Quinn's, or Schwarz's."""

    def _plan(self, layout: Layout) -> Plan:
        return order_plan(self._design(layout, self.trend), layout, self.criterion)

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
        design, rows = self._design(layout, self.trend), layout.length - self.max_order
        cost = search_cost(layout.length, layout.dimension, self.max_order)
        lag_penalty = penalty(self.criterion, rows)
        rank_penalty = lag_penalty * (
            _MODIFIED_RANK_WEIGHT if self.criterion == "modified_hq" else 1
        )
        tested = layout.dimension if self.procedure == "johansen" else 0
        critical_values = trace_critical_values(self.trend, tested, self.level)
        outputs = [count("order"), count("rank"), Output("criterion_value"), count("nobs", rows)]
        return Plan(
            order_and_rank.bind(design, lag_penalty, rank_penalty, critical_values), outputs, cost
        )

    def _labels(self, result: Result) -> Labels:
        return {
            "order": about("of the VAR in levels"),
            "rank": about("cointegrating relations"),
            "criterion_value": about(self.criterion),
        }
