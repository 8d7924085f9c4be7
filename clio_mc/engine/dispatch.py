"""The one driver, under `simulate`, `fit` and studies alike.

It hands ranges of replications to a pool, in tasks sized by how long the last ones took. No draw
depends on how the ranges are cut, so the cutting is free to follow the clock.
"""

import queue
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from typing import Any, NamedTuple, Protocol, TypeAlias

from clio_kernels.lanes import WIDTH
from clio_mc.core.plan import Arrays
from clio_mc.core.ranges import Ranges, count
from clio_mc.engine.draws import Draws
from clio_mc.engine.simulator import Simulator

_TASK_BYTES = 2**23
# A task takes most of a millisecond to set up. A lone worker keeps no other waiting, so has longer ones.
_SHORTEST_TASK_SECONDS, _SHORTEST_ALONE = 0.005, 0.05
_POLL_SECONDS = 0.1

Advance: TypeAlias = Callable[[int], None] | None


class Job:
    """Some replications of one simulator. `label` is the caller's own.

    A task that runs in this process writes straight `into` the caller's arrays, if it has any.
    """

    def __init__(
        self,
        simulator: Simulator,
        ranges: Ranges,
        label: Any = None,
        into: Mapping[str, Draws] | None = None,
    ) -> None:
        self.simulator, self.label, self.into = simulator, label, into
        self.cost = simulator.cost * count(ranges)
        self.ranges = deque(ranges)
        self._timed: tuple[int, float] | None = None

    def take(self, seconds: float) -> tuple[int, int]:
        """The next replications, about as many as take `seconds`."""
        if self._timed:
            done, took = self._timed
            size = min(seconds * done / max(took, 1e-9), 16 * done)
        else:
            size = 1 if self.simulator.runs_user_code else seconds * 1e9 / self.simulator.cost
        size = int(min(size, _TASK_BYTES / self.simulator.row_bytes))
        size = size // WIDTH * WIDTH or (WIDTH if self.simulator.is_compiled else max(size, 1))
        start, stop = self.ranges.popleft()
        if start + size < stop:
            self.ranges.appendleft((start + size, stop))
        return start, min(start + size, stop)

    def compute(self, start: int, stop: int, advance: Advance = None) -> "Computed":
        if self.into is None:
            return compute(self.simulator, start, stop, advance)
        began, rows = time.perf_counter(), {k: v.rows(start, stop) for k, v in self.into.items()}
        self.simulator.fill(start, stop, rows, advance)
        return Computed(start, stop, {}, {}, time.perf_counter() - began)

    def record(self, done: int, seconds: float) -> None:
        self._timed = done, seconds


class Computed(NamedTuple):
    """What a task returns. Constant outputs are left out."""

    start: int
    stop: int
    arrays: dict[str, Arrays]
    messages: dict[str, dict[int, str]]
    seconds: float
    origin: dict[str, Any] | None = None  # the versions and CPU, if those of another machine


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    @property
    def task_seconds(self) -> float: ...

    def has_room(self, simulator: Simulator) -> bool: ...

    def submit(self, job: Job, start: int, stop: int) -> "Future[Computed]": ...

    def result(self, future: "Future[Computed]") -> Computed | None:
        """None if the task was lost and should be tried again."""

    def close(self) -> None: ...


def compute(simulator: Simulator, start: int, stop: int, advance: Advance = None) -> Computed:
    began = time.perf_counter()
    draws = simulator.run(start, stop, advance)
    arrays = {
        name: {key: array for key, array in part.items() if array.flags.writeable}
        for name, part in draws.items()
    }
    messages = {name: part.messages for name, part in draws.items()}
    return Computed(start, stop, arrays, messages, time.perf_counter() - began)


def completed(
    jobs: Iterable[Job], pool: Pool, poll: Callable[[], None] = lambda: None
) -> Iterator[tuple[Job, Computed]]:
    """Yield the jobs' results as they come. `poll` is called often, and may raise to stop."""
    waiting = deque(jobs)
    left = sum(job.cost for job in waiting)
    began = time.monotonic()
    running: dict[Future[Computed], tuple[Job, tuple[int, int]]] = {}
    finished: queue.SimpleQueue[Future[Computed]] = queue.SimpleQueue()

    def hand_out() -> None:
        nonlocal left
        while waiting and pool.has_room(waiting[0].simulator):
            job = waiting[0] if waiting[0].ranges else None
            if job:
                # Tasks shrink with the work left, so that the workers finish together.
                share, elapsed = left / (4e9 * pool.size), time.monotonic() - began
                shortest = _SHORTEST_TASK_SECONDS if pool.size > 1 else _SHORTEST_ALONE
                seconds = max(share, elapsed / 50, shortest)
                taken = job.take(min(seconds, pool.task_seconds))
                left -= (taken[1] - taken[0]) * job.simulator.cost
                future = pool.submit(job, *taken)
                running[future] = job, taken
                future.add_done_callback(finished.put)
            if not waiting[0].ranges:
                waiting.popleft()

    while waiting or running:
        poll()
        hand_out()
        try:
            future = finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        poll()  # A signal that ends the workers too is a stop, not a crash.
        job, taken = running.pop(future)
        if (computed := pool.result(future)) is None:
            job.ranges.appendleft(taken)
            waiting.appendleft(job)
            continue
        job.record(computed.stop - computed.start, computed.seconds)
        hand_out()
        yield job, computed
