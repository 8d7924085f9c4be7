"""Refusing a user's function whose random numbers are not those of its own replication.

From a global generator, its draws would depend on how a run is split, and shards seeded alike
would repeat one another. From a fixed seed, every replication would get the same numbers.
"""

import contextlib
import inspect
import pickle
import random
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.compiler import Bound
from clio_mc.core.errors import InputError
from clio_mc.core.fingerprint import is_own_file
from clio_mc.core.functions import FAILURES, Function
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Arrays
from clio_mc.engine.patience import patiently
from clio_mc.engine.python import slots_of
from clio_mc.engine.replay import difference
from clio_mc.engine.simulator import Simulator
from clio_mc.processes.base import Transformed

# A result that takes few values may repeat by chance, so quick functions get more trials.
_TRIALS, _SLOW_SECONDS = 16, 0.02
_FOR_A_PROCESS = "Take every random number from its generator, as in rng.standard_normal(length)."
_FOR_A_STATISTIC = (
    "Give it a parameter `rng`, which gets a generator of that replication's own, and take every "
    "random number from that."
)
_FOR_A_FORMULA = "Make it of the shocks alone: a larger `dimension` gives it more of them."
_passed: dict[tuple[int, ...], tuple[list[Any], float]] = {}


class _Trial(NamedTuple):
    values: Arrays
    seeds: list[str]  # of the generators that the user's code made
    state: tuple[bytes, bytes]  # of NumPy's global generator and Python's, afterwards


def require_own_randomness(
    simulator: Simulator, length: int, statistics: dict[str, Function]
) -> None:
    """`statistics` are the user's functions among the simulator's, by name."""
    process = getattr(simulator.process, "function", None)
    targets = [f.target for f in (process, *statistics.values()) if isinstance(f, Function)]
    _, seconds = _passed.get(known := tuple(map(id, targets)), (None, None))
    if not targets or (seconds or 0) > _SLOW_SECONDS:  # Once is enough: a grid has many cells.
        return
    count = _TRIALS if seconds is None else 1

    def check() -> float:
        with _globals_restored():
            times = [_check_process(simulator, length, process, count)] if process else []
            for name, function in statistics.items():
                times.append(_check_statistic(simulator.only([name]), function, count))
        return max(times)

    _passed[known] = targets, patiently(check)  # They are kept, so that their ids stay their own.
    if len(_passed) > 64:
        _passed.pop(next(iter(_passed)), None)


def _check_process(simulator: Simulator, length: int, function: Function, count: int) -> float:
    def draw(start: int, stop: int) -> Arrays:
        with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
            return {"data": simulator.sample(start, stop - start)}
        return {}

    source = simulator.process.source(length)
    if isinstance(source, Bound | Transformed):
        return _check(draw, function, count, isinstance(source, Bound), _FOR_A_FORMULA)
    trials, seconds = _try(draw, count, function, _FOR_A_PROCESS)
    if _advances(source):  # Beside that, a seed may fix a regressor.
        return seconds
    first, other = trials[0].values, trials[2].values
    is_repeated = first and other and not difference(first, other)
    # The same data in every replication are of use only to a statistic that is itself random.
    if _has_fixed_seed(trials, function) or (is_repeated and not _takes_generator(simulator)):
        raise InputError(
            f"{function} ignores its generator, as a function with a fixed seed does, so every "
            f"replication would have the same data. {_FOR_A_PROCESS}"
        )
    return seconds


def _check_statistic(simulator: Simulator, function: Function, count: int) -> float:
    def simulate(start: int, stop: int) -> Arrays:
        [draws] = simulator.run(start, stop).values()
        return draws

    def compute(start: int, stop: int) -> Arrays:
        rows = np.full((stop - start, plan.size), np.nan)
        for row, sample in zip(rows, samples[start:stop], strict=False):
            with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
                row[:] = slots_of(plan, plan.compute(sample.copy()))  # type: ignore[operator]
        return {"result": rows}

    if _takes_generator(simulator):
        return _try(simulate, count, function, _FOR_A_STATISTIC)[1]
    [plan] = simulator.plans.values()
    samples: list[Floats] = []
    is_kernel, began = isinstance(plan.compute, Bound), time.thread_time()
    # The data are drawn beforehand, so that the statistic is not blamed for the process's seeds.
    for replication in () if is_kernel else range(max(count, 2)):
        with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
            samples.append(simulator.sample(replication, 1)[0])
        if len(samples) > 1 and time.thread_time() - began > _SLOW_SECONDS:
            break
    return _check(simulate if is_kernel else compute, function, count, is_kernel, _FOR_A_STATISTIC)


def _check(
    compute: Callable[[int, int], Arrays],
    function: Function,
    count: int,
    is_kernel: bool,
    mend: str,
) -> float:
    """A function that is given no generator. A kernel can reach only Numba's."""
    trials, seconds = ([], 0.0) if is_kernel else _try(compute, count, function, mend)
    if is_kernel:
        first, began = compute(0, count), time.thread_time()
        _require_same(first, compute(0, count), function, mend)
        seconds = time.thread_time() - began
    if _has_fixed_seed(trials, function):
        raise InputError(
            f"{function} seeds a generator itself, so every replication would get the same "
            f"random numbers. {mend} Draw anything that is meant to be fixed outside the function."
        )
    return seconds


def _try(
    compute: Callable[[int, int], Arrays],
    count: int,
    function: Function,
    mend: str,
) -> tuple[list[_Trial], float]:
    """Replication 0 twice and then 1, with the global generators seeded otherwise each time."""
    trials = []
    for seed, replication in enumerate((0, 0, 1)):
        np.random.seed(seed)
        random.seed(seed)
        began = time.thread_time()
        with _seeds_made() as seeds:
            values = compute(replication, replication + 1)
        seconds = time.thread_time() - began
        state = pickle.dumps(np.random.get_state()), pickle.dumps(random.getstate())
        trials.append(_Trial(values, seeds, state))
    _require_same(trials[0].values, trials[1].values, function, mend)
    if count > 1 and seconds < _SLOW_SECONDS:
        _require_same(compute(0, count), compute(0, count), function, mend)
    return trials, seconds


def _require_same(first: Arrays, again: Arrays, function: Function, mend: str) -> None:
    if found := difference(first, again):
        raise InputError(
            f"{function} gave different results from the same generator and data "
            f"({found.words('once', 'again')}), so it uses np.random, or remembers earlier calls. "
            f"{mend}"
        )


def _has_fixed_seed(trials: list[_Trial], function: Function) -> bool:
    if not trials or hasattr(function.target, "py_func"):  # Numba's generator cannot be watched.
        code = getattr(inspect.unwrap(function.target), "__code__", None)
        return code is not None and {"random", "seed"} <= set(code.co_names)
    first, again, other = trials
    # A seed that follows the data is sound. RandomState hides its own behind a fresh one.
    if first.seeds and (first.seeds == other.seeds or first.seeds != again.seeds):
        return True
    return any(a == b == c for a, b, c in zip(first.state, again.state, other.state, strict=True))


def _takes_generator(simulator: Simulator) -> bool:
    return any(getattr(plan.compute, "takes_generator", False) for plan in simulator.plans.values())


def _advances(source: Callable[[np.random.Generator], Any]) -> bool:
    generator = np.random.default_rng(0)
    before = pickle.dumps(generator)  # It includes the number of children spawned.
    with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
        source(generator)
    return pickle.dumps(generator) != before


@contextlib.contextmanager
def _seeds_made() -> Iterator[list[str]]:
    """NumPy's generators are compiled, but each new one passes its seed through Python code."""
    seeds: list[str] = []

    def watch(frame: Any, happening: str, _value: Any) -> None:
        if happening != "call":
            return
        if frame.f_code.co_name == "inner":
            seed = next(iter(frame.f_locals.get("args", ())), None)
            if isinstance(seed, np.random.SeedSequence) and _is_users(frame.f_back):
                seeds.append(f"{seed.entropy} {seed.spawn_key}")
        elif frame.f_code is random.Random.__init__.__code__ and _is_users(frame.f_back):
            seeds.append(repr(frame.f_locals.get("x")))

    is_free = sys.getprofile() is None
    try:
        if is_free:
            sys.setprofile(watch)
        yield seeds
    finally:
        if is_free:
            sys.setprofile(None)


def _is_users(frame: Any) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return not module.startswith("clio_") and is_own_file(frame.f_code.co_filename)


@contextlib.contextmanager
def _globals_restored() -> Iterator[None]:
    of_numpy, of_python = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(of_numpy)
        random.setstate(of_python)
