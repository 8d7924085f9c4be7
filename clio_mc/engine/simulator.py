"""One cell of an experiment: a process, a length and the statistics that share its data."""

import contextlib
import copy
import functools
import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from clio_kernels.compiler import Bound
from clio_kernels.driver import Pipeline
from clio_kernels.lanes import WIDTH
from clio_kernels.random.streams import STREAM_VERSION
from clio_mc.core import limits
from clio_mc.core.errors import InputError, whole_number
from clio_mc.core.functions import Function
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Plan
from clio_mc.engine.draws import Draws, unpack
from clio_mc.engine.generators import Generators
from clio_mc.engine.python import OnFailure, by_row, fill_rows, handed_back, recording, slots_of
from clio_mc.processes.base import Process, Transformed

# A batch is what runs between returns to Python: long enough to hide that return, short
# enough to stay in cache and to answer an interrupt.
_BATCH_NANOSECONDS = 2e7
_BATCH_BYTES = 2**18
_FOR_STATISTICS = 1  # Sets a statistic's generator apart from the process's.


def stream_key(seed: int, process: Process, length: int) -> bytes:
    """All that a cell's draws depend on, besides the replication's index."""
    return _hashed([STREAM_VERSION, seed, process.stream_identity(), length])


def _hashed(identity: list[Any]) -> bytes:
    return hashlib.blake2b(json.dumps(identity, sort_keys=True).encode()).digest()


class Simulator:
    """Computes any range of replications, from any thread, always with the same bits.

    `build_simulator` adds a `recipe`, by which another process can build the same simulator,
    and the user's `functions` that it calls. `key` is equal wherever the data are. It also seeds
    them, except with `common` random numbers, whose `stream` leaves the process out.
    """

    def __init__(
        self,
        process: Process,
        plans: Mapping[str, Plan],
        length: int,
        seed: int,
        common: bool = False,
    ) -> None:
        self.memory = check_process(process, length)
        self.process = process
        self.key = self.stream = stream_key(seed, process, length)
        if common:
            self.stream = _hashed([STREAM_VERSION, seed, "common", length])
            self.key = _hashed([self.key.hex(), "common"])
        self.recipe: Callable[[], Simulator] | None = None
        self.functions: list[Function] = []
        self._shape = length, process.width
        self._source = process.source(length)
        self._drawing_cost = process.cost(length)
        self._use(plans)

    def _use(self, plans: Mapping[str, Plan]) -> None:
        self.plans = dict(plans)
        self.cost = self._drawing_cost + sum(p.true_cost or p.cost for p in plans.values())
        limits.check_cost(self.cost)
        self.row_bytes = len(plans) + sum(
            np.dtype(output.dtype).itemsize * math.prod(output.shape)
            for plan in plans.values()
            for output in plan.kept
            if output.constant is None
        )
        self._kernels = {
            name: (plan.compute, plan.size)
            for name, plan in plans.items()
            if isinstance(plan.compute, Bound)
        }
        self.is_compiled = isinstance(self._source, Bound) and len(self._kernels) == len(plans)

    @property
    def runs_user_code(self) -> bool:
        return bool(self.functions) and not self.is_compiled

    def only(self, names: Iterable[str]) -> "Simulator":
        """The same data, with some of the statistics."""
        narrowed = copy.copy(self)
        narrowed._use({name: self.plans[name] for name in names})
        return narrowed

    def allocate(self, count: int) -> dict[str, Draws]:
        return {name: Draws.empty(plan.kept, count) for name, plan in self.plans.items()}

    def run(
        self, start: int, stop: int, advance: Callable[[int], None] | None = None
    ) -> dict[str, Draws]:
        draws = self.allocate(stop - start)
        self.fill(start, stop, draws, advance)
        return draws

    def fill(
        self,
        start: int,
        stop: int,
        draws: Mapping[str, Draws],
        advance: Callable[[int], None] | None = None,
    ) -> None:
        """Write replications start..stop-1 into `draws`, from its first row.

        `advance` is told the size of each batch as it ends, and may raise to stop the work.
        """
        source = self._source if isinstance(self._source, Bound) and self.is_compiled else None
        pipeline = Pipeline(*self._shape, list(self._kernels.values()), source, self.stream)
        for first, count in self._batches(start, stop):
            rows = {
                name: part.rows(first - start, first - start + count)
                for name, part in draws.items()
            }
            with within_memory():
                if self.is_compiled:
                    self._unpack_kernels(pipeline.simulate(first, count), first, rows)
                else:
                    self._fill_through_python(pipeline, first, count, rows)
            if advance:
                advance(count)

    def sample(self, first: int, count: int) -> Floats:
        """The data of some replications, as (replication, time, variable)."""
        return self._draw(first, count, _raise)[0]

    def samples(self, stop: int) -> Iterator[Floats]:
        """The data of the replications before `stop`, as they are asked for, less any that fail."""
        step = WIDTH if isinstance(self._source, Bound) else 1
        for first in range(0, stop, step):
            data, drawn = self._draw(first, min(step, stop - first), lambda *_: None)
            yield from data[drawn]

    def _batches(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        values = sum(plan.size for plan in self.plans.values())
        if not self.is_compiled:
            values += self._shape[0] * self._shape[1]
        size = int(min(_BATCH_NANOSECONDS / self.cost, _BATCH_BYTES / (8 * max(values, 1))))
        size = max(size // WIDTH * WIDTH, WIDTH if self._kernels else max(size, 1))
        origin = start
        if not self.is_compiled:  # A function across replications takes blocks of a power of two.
            size = 2 ** int(math.log2(size))
            origin -= start % size
        edges = [start, *range(origin + size, stop, size), stop]
        return ((first, end - first) for first, end in itertools.pairwise(edges) if end > first)

    def _unpack_kernels(self, slots: Floats, first: int, draws: Mapping[str, Draws]) -> None:
        for name, (_, size) in self._kernels.items():
            plan, own, slots = self.plans[name], slots[:size], slots[size:]
            if rows := handed_back(plan, own):
                own[:-1, rows], own[-1, rows] = np.nan, 0.0
                redo = functools.partial(self._by_twin, plan, first)
                fill_rows(own[:-1].T, rows, redo, recording([draws[name]], first))
            unpack(plan, own, draws[name])

    def _by_twin(self, plan: Plan, first: int, row: int) -> Any:
        assert plan.twin
        return plan.twin(self.sample(first + row, 1)[0].copy())

    def _fill_through_python(
        self, pipeline: Pipeline, first: int, count: int, draws: Mapping[str, Draws]
    ) -> None:
        data, drawn = self._draw(first, count, recording(draws.values(), first, "in the process: "))
        if self._kernels:
            slots = np.full((sum(size for _, size in self._kernels.values()), count), np.nan)
            if len(drawn):
                slots[:, drawn] = pipeline.evaluate(data[drawn])
            self._unpack_kernels(slots, first, draws)
        for name, plan in self.plans.items():
            if name not in self._kernels:
                slots = np.full((plan.size, count), np.nan)
                compute = functools.partial(
                    _as_slots, plan, self._by_row(plan.compute, data, first)
                )
                fill_rows(slots.T, drawn, compute, recording([draws[name]], first))
                unpack(plan, slots, draws[name])

    def _by_row(self, function: Any, data: Floats, first: int) -> Callable[[int], Any]:
        if not getattr(function, "takes_generator", False):
            return by_row(function, data, first)
        generators = Generators(self.stream, first, _FOR_STATISTICS)
        return lambda row: function(data[row].copy(), generators[row])

    def _draw(self, first: int, count: int, on_failure: OnFailure) -> tuple[Floats, list[int]]:
        """The data, and the rows that could be drawn. The others fail for every statistic."""
        source = self._source
        if isinstance(source, Bound):
            pipeline = Pipeline(*self._shape, process=source, key=self.stream)
            return pipeline.sample(first, count), list(range(count))
        data = np.zeros((count, *self._shape))
        if isinstance(source, Transformed):
            pipeline = Pipeline(*source.shape, process=source.shocks, key=self.stream)  # type: ignore[arg-type, misc]
            draw = by_row(source.function, pipeline.sample(first, count), first)
        else:
            generators = Generators(self.stream, first, reuse=getattr(source, "is_numba", False))
            draw = lambda row: source(generators[row])  # noqa: E731
        return data, fill_rows(data, range(count), draw, on_failure)


def _as_slots(plan: Plan, compute: Callable[[int], Any], row: int) -> Any:
    return slots_of(plan, compute(row))


def _raise(_row: int, error: BaseException) -> None:
    raise error


def check_seed(seed: Any) -> int:
    return whole_number("seed", seed, 0, 2**128)


def check_process(process: Process, length: int) -> int:
    """Refuse a process past the limits; else return the bytes that one worker needs."""
    limits.check_lags(process, 1)
    return limits.check_sample(length, process.width, getattr(process, "burn_in", 0))


@contextlib.contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise InputError(
            f"out of memory ({error}). Use fewer lags, variables or workers, or a shorter length."
        ) from None
