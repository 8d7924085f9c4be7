"""Simulating one design, in memory."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from clio_mc.core.errors import whole_number
from clio_mc.core.layout import Floats
from clio_mc.engine.cores import worker_count
from clio_mc.engine.draws import Draws
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator, check_seed
from clio_mc.inference.nested import pool
from clio_mc.methods.base import Method
from clio_mc.processes.base import Process
from clio_mc.simulation.building import build_simulator, check_replications, ready_process


def simulate(
    process: Process | Callable[..., Any],
    statistics: Mapping[str, Method | Callable[..., Any]],
    *,
    length: int,
    replications: int,
    seed: int = 0,
    keep: Sequence[str] | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> dict[str, Draws]:
    """Draw series from `process` and compute every statistic on each.

    Returns `draws[name][output]`, arrays with the replication first. `draws[name]["status"]`
    is 0 where a replication succeeded. The draws do not depend on `workers`, which by default
    is every core allowed, nor on the other statistics asked for. `keep` names the outputs
    to return, or elements of them such as "trace[0]"; by default all are returned.

    A function may stand for the process or for a statistic: see `processes.Custom` and `Statistic`.
    """
    simulator = build_simulator(process, statistics, length, seed, keep)
    count = check_replications(replications, simulator.row_bytes)
    draws = run_in_memory(simulator, count, worker_count(workers), progress)
    for name, plan in simulator.plans.items():
        pool(plan, draws[name])
    return draws


def sample(
    process: Process | Callable[..., Any], *, length: int, seed: int = 0, replication: int = 0
) -> Floats:
    """The data of one replication of `simulate`, as (time, variable)."""
    length = whole_number("length", length, 1)
    simulator = Simulator(ready_process(process, length), {}, length, check_seed(seed))
    return simulator.sample(whole_number("replication", replication, 0), 1)[0].copy()
