"""From a user's process and statistics to the plans that the engine runs."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from clio_mc.core import limits
from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.functions import TRIALS, Function, is_function
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Plan
from clio_mc.engine.patience import patiently, require_compiler
from clio_mc.engine.progress import waiting
from clio_mc.engine.randomness import require_own_randomness
from clio_mc.engine.simulator import Simulator, check_process, check_seed
from clio_mc.methods.base import Method
from clio_mc.methods.custom import Statistic
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process


def check_replications(replications: Any, row_bytes: int) -> int:
    count = whole_number("replications", replications, 1)
    if count > limits.MAX_REPLICATIONS:
        raise InputError(
            f"{count:,} replications exceed the limit of {limits.MAX_REPLICATIONS:,}, and would "
            f"need about {limits.size_in_words(count * row_bytes)}. Use fewer."
        )
    return count


def build_simulator(
    process: Any, statistics: Any, length: Any, seed: Any, keep: Any = None, common: bool = False
) -> Simulator:
    length, seed = whole_number("length", length, 1), check_seed(seed)
    process = ready_process(process, length)
    if not isinstance(statistics, Mapping) or not statistics:
        raise InputError('statistics must map names to methods, as {"adf": cm.ADF()} does.')
    layout, methods, plans, moments = process.layout(length), {}, {}, 0
    for name, statistic in statistics.items():
        with located(f"statistics.{name}"):
            methods[name] = method = as_method(statistic) if is_function(statistic) else statistic
            if not isinstance(method, Method):
                raise InputError(
                    f"a method such as cm.ADF(), or a function, is needed, not {method!r:.80}."
                )
            moments = max(moments, limits.check_lags(method, layout.dimension))
            plans[name] = method.plan_from(layout, _trials(process, length, seed))
    kept = plans if keep is None else _keeping(plans, keep)
    simulator = Simulator(process, kept, length, seed, common)
    simulator.memory += moments
    simulator.recipe = functools.partial(
        build_simulator, process, methods, length, seed, keep, common
    )
    given = (getattr(part, "function", None) for part in (process, *methods.values()))
    simulator.functions = [function for function in given if isinstance(function, Function)]
    own = {k: method.function for k, method in methods.items() if isinstance(method, Statistic)}
    require_own_randomness(simulator, length, own)
    return simulator


def ready_process(given: Any, length: int) -> Process:
    require_compiler()
    process = as_process(given)
    check_process(process, length)
    if "function" not in vars(process):
        return process.ready(length)
    with waiting(f"Trying {vars(process)['function']}"):
        ready = patiently(lambda: process.ready(length))
        patiently(lambda: ready.source(length))  # It may have to be compiled.
    return ready


def _trials(process: Process, length: int, seed: int) -> Iterator[Floats]:
    """The first replications' data, on which a user's statistic shows its outputs."""
    samples = Simulator(process, {}, length, seed).samples(100 * TRIALS)
    if (first := next(samples, None)) is None:
        raise InputError("the process fails on every replication tried. Mend its function.")
    yield first
    yield from itertools.islice(samples, TRIALS - 1)


def _keeping(plans: dict[str, Plan], keep: Any) -> dict[str, Plan]:
    names = [keep] if isinstance(keep, str) else keep
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f'keep must list outputs by name, as ["statistic"] does, not {keep!r}.')
    narrowed = {name: plan.keeping(list(dict.fromkeys(names))) for name, plan in plans.items()}
    for name in set(names) - {output.name for plan in narrowed.values() for output in plan.kept}:
        offered = dict.fromkeys(output.name for plan in plans.values() for output in plan.kept)
        raise InputError(f"keep: {unknown('output', name, offered)}")
    for name, plan in narrowed.items():
        if not plan.kept:
            offered = dict.fromkeys(output.name for output in plans[name].kept)
            raise InputError(f"keep leaves nothing of {name!r}; add one of: {', '.join(offered)}.")
    return narrowed
