"""What there is to compile: a function in one role, with its options, at one size."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from clio_kernels.compiler import Bound
from clio_kernels.processes.errors import Shocks
from clio_mc.core.plan import Status
from clio_mc.formulas.source import Texts

Shapes = Mapping[str, tuple[int, ...]]


class Task(NamedTuple):
    """A statistic's kernel writes its `results` in order, then the status of `Plan.twin`. A process
    has `shocks` and one result, whose last `length` rows are the series.
    """

    function: Any
    keywords: Mapping[str, Any]
    shape: tuple[int, ...]  # of its first argument
    results: Shapes
    texts: Texts
    shocks: Shocks | None = None
    length: int = 0
    failure: Status = Status.RAISED  # of a lane that Python would have to work out

    @property
    def signature(self) -> str:
        if self.shocks is None:
            return "series: Matrix, out: Vector, work: Workspace"
        return "stream: Stream, series: Matrix, work: Workspace, shocks: Shocks"

    @property
    def options(self) -> tuple[Any, ...]:
        return () if self.shocks is None else (self.shocks,)

    @property
    def width(self) -> int:
        return self.shape[1] if len(self.shape) == 2 else 1


class Compiled(NamedTuple):
    bound: Bound
    cost: float  # rough nanoseconds a replication
    has_status: bool


def named_results(returned: Any) -> Mapping[str, Any]:
    if hasattr(returned, "_asdict"):
        return returned._asdict()
    return returned if isinstance(returned, Mapping) else {"statistic": returned}
