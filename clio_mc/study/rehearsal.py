"""What a run would take, from timing a little of it. Nothing is written."""

import functools
import time

from clio_mc.core import limits, ranges
from clio_mc.core.durations import duration
from clio_mc.engine.dispatch import Job, compute
from clio_mc.engine.patience import patiently
from clio_mc.engine.progress import shown_as
from clio_mc.study.runner import Runner

_TIMED_JOBS = 24
_SECONDS = 1.0


@shown_as("Timing the study")
def rehearse(runner: Runner) -> str:
    blueprint, work = runner.blueprint, runner.work
    with runner.survey() as survey:
        jobs = runner.jobs(survey)
        is_merged, missing = survey.is_merged(blueprint), survey.missing(blueprint)
    seconds, workers = _core_seconds(jobs), runner.workers
    words, cells = limits.size_in_words, len(blueprint.cells)
    names = dict.fromkeys(name for cell in blueprint.cells for name in cell.statistics)
    peak = 0 if is_merged else work.disk_needed(missing)
    shard = f" in shard {runner.settings.shard}" if runner.settings.shard else ""
    rows = {
        "cells": f"{cells:,}, of {blueprint.replications:,} replications each",
        "statistics": ", ".join(names),
        "to simulate": f"{sum(ranges.count(job.ranges) for job in jobs):,} replications{shard}",
        "disk space": f"{words(blueprint.size)} when finished, {words(peak)} while running "
        f"({words(limits.free_disk(runner.path))} free)",
        "time": f"about {duration(max(seconds, 0.1))} on one core"
        + (
            f", {duration(seconds / workers)} on {workers} workers"
            if 1 < workers < 10 * seconds
            else ""
        ),
    }
    lines = [f"  {name:<13}{text}" for name, text in rows.items()]
    return "\n".join([f"{runner.path}: a dry run, which writes nothing", *lines])


def _core_seconds(jobs: list[Job]) -> float:
    """Of many jobs, some are timed, and each stands for its neighbours by the cost formulas."""
    by_cost = sorted(jobs, key=lambda job: (list(job.label), job.simulator.cost))
    step = -(-len(jobs) // _TIMED_JOBS) or 1
    groups = [by_cost[i : i + step] for i in range(0, len(jobs), step)]
    total = 0.0
    for group in groups:
        timed = max(group, key=lambda job: job.cost)
        pace = patiently(functools.partial(_pace, timed, _SECONDS / len(groups)))
        total += pace / timed.simulator.cost * sum(job.cost for job in group)
    return total


def _pace(job: Job, seconds: float) -> float:
    """Seconds a replication, once the kernels are compiled."""
    trial = Job(job.simulator, [(0, limits.MAX_REPLICATIONS)])
    compute(job.simulator, 0, 1)
    done, began = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds or not done:
        computed = compute(job.simulator, *trial.take(seconds / 4))
        trial.record(computed.stop - computed.start, computed.seconds)
        done = computed.stop
    return elapsed / done
