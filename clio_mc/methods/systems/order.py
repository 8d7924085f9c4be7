"""A VAR's order as an option: a number, or the criterion that chooses it from the data."""

import contextlib
import math
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from clio_kernels.linalg.autoregression import Design
from clio_kernels.systems.selection import var_order
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count, Positive
from clio_mc.core.plan import Output, Plan, Status, count
from clio_mc.engine.single import evaluate
from clio_mc.methods.base import Method, Request
from clio_mc.methods.terms import autoregression, autoregression_cost
from clio_mc.results.result import Result, extended

Criterion: TypeAlias = Literal["aic", "hq", "bic"]
if TYPE_CHECKING:  # A plan is made only once the order is a number.
    Order: TypeAlias = Any
    OrderFromZero: TypeAlias = Any
else:
    Order, OrderFromZero = Positive | Criterion, Count | Criterion
USUAL_MAX_ORDER = 4


class VARMethod(Method):
    """A method with the options `order` and `trend`."""

    if TYPE_CHECKING:
        order: Order
        trend: Any

    max_order: Positive | None = None
    """The highest order that a criterion tries. By default 4, or a year's seasons if more."""

    def plan(self, layout: Layout) -> Plan:
        if isinstance(self.order, str):
            raise InputError(
                f"order={self.order!r} is chosen from data, by `fit`. In a simulation give a "
                "number; var_order and order_rank simulate the choice itself."
            )
        return super().plan(layout)

    def _order_design(self, layout: Layout) -> Design:
        """The unrestricted VAR of this order, with the method's deterministic terms."""
        return autoregression(layout.length, self.trend, self.order - 1, range(layout.dimension))

    def _result(self, data: Any, request: Request) -> Result:
        if not isinstance(self.order, str):
            return super()._result(data, request)
        order, most = self._chosen_order(self._sample(data)[0])
        result = self.with_options(order=order)._result(data, request)
        note = f"{self.order.upper()} chose order {order}, from 1 to {most}."
        note += " That is the highest, so try a larger max_order." * (order == most > 1)
        note += " P-values take the order as given." * bool(result.get("inference"))
        return extended(result, [note], order=order)

    def _chosen_order(self, data: Data) -> tuple[int, int]:
        """And the highest tried, which is lower where that is singular or the sample too short."""
        limit = self.max_order or max(USUAL_MAX_ORDER, getattr(self, "seasonal", None) or 0)
        if self.max_order:
            self.with_options(order=limit).plan(data.layout)
        for most in range(limit, 1, -1):
            with contextlib.suppress(InputError):
                longest = self.with_options(order=most)
                longest.plan(data.layout)
                plan = order_plan(longest._order_design(data.layout), data.layout, self.order)
                values, status = evaluate(plan, data.values)
                if status == Status.OK:
                    return 1 + int(values["criteria"][1:].argmin()), most
        return 1, 1


def order_plan(design: Design, layout: Layout, criterion: str) -> Plan:
    """Every order up to the design's, on the rows that this leaves."""
    rows, most = layout.length - design.first, design.lags + 1
    outputs = [count("order"), Output("criteria", (most + 1,)), count("nobs", rows)]
    cost = search_cost(layout.length, len(design.variables), most)
    return Plan(var_order.bind(design, penalty(criterion, rows)), outputs, cost)


def search_cost(length: int, size: int, most: int) -> float:
    return autoregression_cost(length, size, most - 1) + most * (40 + 3 * size**3)


def penalty(criterion: str, rows: int) -> float:
    """What one parameter adds to the log determinant."""
    return {"aic": 2.0, "bic": math.log(rows)}.get(criterion, 2 * math.log(math.log(rows))) / rows
