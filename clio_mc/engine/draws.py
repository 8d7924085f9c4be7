"""The results of many replications of one statistic."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clio_mc.core.layout import Floats
from clio_mc.core.plan import Arrays, Output, Plan, Status

MAX_MESSAGES = 100


class Draws(dict[str, NDArray[Any]]):
    """Arrays by output name, replication first. `status` is 0 where a replication succeeded.

    `messages` holds the text of the first exceptions, by replication.
    """

    def __init__(self, arrays: Arrays, messages: dict[int, str] | None = None) -> None:
        super().__init__(arrays)
        self.messages = messages or {}

    @classmethod
    def empty(cls, outputs: Sequence[Output], count: int) -> "Draws":
        """Room for `count` replications. Constant outputs take none, and are read-only."""
        arrays = {
            output.name: np.empty((count, *output.shape), output.dtype)
            if output.constant is None
            else np.broadcast_to(np.array(output.constant, output.dtype), (count, *output.shape))
            for output in outputs
        }
        return cls({**arrays, "status": np.zeros(count, np.uint8)})

    def rows(self, start: int, stop: int) -> "Draws":
        """A view of some replications, sharing its messages with the whole."""
        part = Draws({name: array[start:stop] for name, array in self.items()})
        part.messages = self.messages
        return part

    def note(self, replication: int, message: str) -> None:
        """Keep the earliest messages, in whatever order they come."""
        self.messages[replication] = message
        if len(self.messages) > MAX_MESSAGES:
            self.messages.pop(max(list(self.messages)), None)


def unpack(plan: Plan, slots: Floats, draws: Draws) -> None:
    """Fill `draws` from a plan's (value, replication) results, marking those that failed."""
    count, status = slots.shape[1], draws["status"]
    values: Arrays = {}
    start = 0
    for output in plan.outputs:
        rows = slots[start : start + output.size]
        start += output.size
        if output.constant is None and output.derive is None:
            values[output.name] = rows.T.reshape(count, *output.shape)
            if not output.detail and not np.isfinite(rows).all():
                status[(status == Status.OK) & ~np.isfinite(rows).all(axis=0)] = Status.DEGENERATE
    for output in plan.outputs:
        if output.derive:
            with np.errstate(all="ignore"):  # Failed replications are still among the values.
                values[output.name] = np.asarray(output.derive(values))
    if "status" in values:
        status[status == Status.OK] = values.pop("status")[status == Status.OK]
    failed = np.flatnonzero(status)
    details = {output.name for output in plan.outputs if output.detail}  # They may show the cause.
    for name in values.keys() & draws.keys():
        with np.errstate(invalid="ignore"):
            draws[name][:] = values[name]
        if name not in details:
            draws[name][failed] = np.nan if draws[name].dtype.kind == "f" else -1
