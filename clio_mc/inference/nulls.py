"""Simulating a null distribution, once for each design."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from clio_kernels.compiler import Bound
from clio_mc.core.errors import InputError
from clio_mc.core.laws import SimulatedLaw
from clio_mc.core.plan import Plan
from clio_mc.engine.cores import worker_count
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator, stream_key
from clio_mc.inference.resampling import is_resampled
from clio_mc.processes.base import Process

DEFAULT_SEED = 1979
# One less than a round number, so that the usual levels fall exactly on a draw.
REPLICATIONS = (49_999, 19_999, 9_999, 4_999, 1_999, 999)
_BUDGET_NANOSECONDS = 3e9
# A statistic too costly for any of those gets a longer budget, and then fewer draws.
_FEWEST_REPLICATIONS = (999, 499, 199)
_PATIENCE_NANOSECONDS = 3e10
_SERIAL_NANOSECONDS = 1e8
_CACHED_VALUES, _CACHED_DESIGNS = 2**25, 2**10

_T = TypeVar("_T")
_cache: OrderedDict[Any, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


class Null(NamedTuple):
    """A process under which the null holds, and the plan to run on it."""

    process: Process
    plan: Plan
    length: int
    description: str  # the process in words, for the result
    identity: Any = None  # what tells a plan in Python from others; kernels need none
    element: int = 0  # the element of a test with several that this null is for
    caveat: str = ""  # for the result's notes


class Sampling(NamedTuple):
    replications: int | None = None
    seed: int = DEFAULT_SEED
    workers: int | None = None
    progress: bool | None = None
    insists: bool = True  # whether giving `replications` rules out the limit for a long sample


def default_replications(null: Null, counts: Sequence[int] = REPLICATIONS) -> int:
    """The most that the null's cost allows, which is the same on every machine."""
    cost = null.process.cost(null.length) + null.plan.cost
    affordable = [count for count in counts if count * cost <= _BUDGET_NANOSECONDS]
    affordable += [count for count in _FEWEST_REPLICATIONS if count * cost <= _PATIENCE_NANOSECONDS]
    return max(affordable, default=_FEWEST_REPLICATIONS[-1])


def simulated_laws(null: Null, sampling: Sampling) -> dict[str, SimulatedLaw]:
    """The law of each test in the null's plan, kept for the next sample of this design."""
    count = sampling.replications or default_replications(null)
    if is_resampled(null.process):
        return draw_laws(null, count, sampling)

    def draw() -> tuple[dict[str, SimulatedLaw], int]:
        laws = draw_laws(null, count, sampling)
        return laws, count * len(laws)

    return remembered(_fingerprint(null, count, sampling.seed), draw)


def draw_laws(null: Null, count: int, sampling: Sampling) -> dict[str, SimulatedLaw]:
    """Failed replications are counted in the description, and left out."""
    tests = [output for output in null.plan.kept if output.tail]
    plan = replace(null.plan, keep=frozenset(test.name for test in tests))
    simulator = Simulator(null.process, {"null": plan}, null.length, sampling.seed)
    workers = 1 if count * simulator.cost < _SERIAL_NANOSECONDS else worker_count(sampling.workers)
    title = "Simulating the null"
    draws = run_in_memory(simulator, count, workers, sampling.progress, title)["null"]
    succeeded = draws["status"] == 0
    failed = count - np.count_nonzero(succeeded)
    if failed > count / 2:
        raise InputError(
            f"{failed:,} of {count:,} replications under the null failed, so there is no "
            "p-value. Use a longer sample, or fewer lags or terms."
        )
    words = f"{count:,} draws of {null.description}, length {null.length}"
    words += f" ({failed:,} failed and are left out)" if failed else ""
    tables = {test.name: draws[test.name].reshape(count, -1) for test in tests}
    return {
        name: SimulatedLaw(table[:, min(null.element, table.shape[1] - 1)][succeeded], words)
        for name, table in tables.items()
    }


def remembered(key: Any, make: Callable[[], tuple[_T, int]]) -> _T:
    """What `make` gave for this key, if lately. It also says how many values that holds."""
    try:
        with _lock:
            if found := _cache.get(key):
                _cache.move_to_end(key)
                return found[0]
    except TypeError:  # A method may hold something that cannot be hashed.
        return make()[0]
    value, size = make()
    with _lock:
        _cache[key] = value, max(size, _CACHED_VALUES // _CACHED_DESIGNS)
        while len(_cache) > 1 and sum(size for _, size in _cache.values()) > _CACHED_VALUES:
            _cache.popitem(last=False)
    return value


def _fingerprint(null: Null, count: int, seed: int) -> bytes:
    compute = null.plan.compute
    what = (
        (compute.kernel.name, _flat(compute.options))
        if isinstance(compute, Bound)
        else null.identity
    )
    tests = [(test.name, test.shape) for test in null.plan.kept if test.tail], null.element
    identity = (stream_key(seed, null.process, null.length), count, what, tests, null.description)
    return hashlib.blake2b(repr(identity).encode()).digest()


def _flat(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.blake2b(value.tobytes()).hexdigest()
    return [_flat(part) for part in value] if isinstance(value, tuple | list) else value
