"""Dividing a study among jobs that share nothing but a folder."""

import math
import os
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, whole_number
from clio_mc.core.limits import MAX_SHARDS
from clio_mc.core.ranges import Ranges, union

# Each shard takes this many stripes of the study. So a cell whose cost is misjudged, the
# work that one lost job leaves, and an extension are all spread over many shards.
_STRIPES = 16


class Shard(NamedTuple):
    number: int  # from 0
    total: int

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"


def as_shard(given: Any, environment: Mapping[str, str] = os.environ) -> Shard:
    """From (I, N), "I/N", "auto" or "auto/N"."""
    text = "/".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = re.fullmatch(r"(\d+)/(\d+)|auto(?:/(\d+))?", text.replace(" ", ""))
    if not match:
        raise InputError(f"a shard is written I/N, as 0/4 is, or auto, or auto/N; not {text!r}.")
    stated = match[2] or match[3]
    number, total = (int(match[1]), 0) if match[1] else _array_task(environment, bool(stated))
    total = whole_number("the number of shards", int(stated or total), 1, MAX_SHARDS)
    if match[1] and number >= total:
        raise InputError(
            f"there is no shard {text}: they count from 0, so the last is {total - 1}."
        )
    return Shard(number % total, total)


def _array_task(environment: Mapping[str, str], knows_total: bool) -> tuple[int, int]:
    """This task's shard, up to a multiple of the array's size; and that size."""

    def read(name: str, default: int = -1) -> int:
        value = environment.get(name, "").strip()
        return int(value) if value.isdecimal() else default

    if (task := read("SLURM_ARRAY_TASK_ID")) >= 0:
        scheduler, base = "Slurm", 0
        first, step = read("SLURM_ARRAY_TASK_MIN", 0), read("SLURM_ARRAY_TASK_STEP", 1) or 1
        total = read("SLURM_ARRAY_TASK_COUNT")
        last = read("SLURM_ARRAY_TASK_MAX", first + step * (total - 1))
        if total > 0 and last != first + step * (total - 1):  # A list such as 1,5,6.
            last = -1
    elif (task := read("SGE_TASK_ID")) >= 0:
        scheduler, base = "Grid Engine", 1
        first, last = read("SGE_TASK_FIRST", 1), read("SGE_TASK_LAST")
        step = read("SGE_TASK_STEPSIZE", 1) or 1
    elif (task := read("LSB_JOBINDEX")) > 0:
        scheduler, base = "LSF", 1
        step, last = read("LSB_JOBINDEX_STEP", 1) or 1, read("LSB_JOBINDEX_END")
        first = (task - 1) % step + 1
    elif (task := read("PBS_ARRAY_INDEX", read("PBS_ARRAYID"))) >= 0:
        scheduler, base, first, last, step = "PBS", 0, 0, -1, 1
    else:
        raise InputError(
            "--shard auto found no job array of Slurm, PBS, Grid Engine or LSF. "
            "Submit the job as an array, or give --shard I/N."
        )
    if knows_total:
        return task - base, 0
    if not first <= task <= last:
        raise InputError(
            f"{scheduler} does not say how many shards this array stands for. "
            "Give --shard auto/N, where N is their number."
        )
    total = (last - first) // step + 1
    # A task that is run again by itself knows only its number, and must find the same shard.
    return task - base if math.gcd(step, total) == 1 else (task - first) // step, total


def share(costs: Sequence[float], replications: int, shard: Shard) -> list[Ranges]:
    """A shard's replications of each cell, given each cell's cost per replication."""
    mine: list[list[tuple[int, int]]] = [[] for _ in costs]
    for number, cell, start, stop in stripes(costs, replications, shard.total):
        if number == shard.number:
            mine[cell].append((start, stop))
    return [union(pairs) for pairs in mine]


def stripes(
    costs: Sequence[float], replications: int, shards: int
) -> Iterator[tuple[int, int, int, int]]:
    """(shard, cell, start, stop). The cells, end to end, are cut in stripes of equal cost.

    A replication belongs to the stripe in which it starts. The arithmetic is in whole
    numbers, so that every machine cuts alike.
    """
    weights = [max(round(cost), 1) if cost else 0 for cost in costs]
    whole, count, before = sum(weights) * replications, shards * _STRIPES, 0
    for cell, weight in enumerate(weights):
        start = 0
        while weight and start < replications:
            stripe = (before + start * weight) * count // whole
            stop = min(-((before * count - (stripe + 1) * whole) // (weight * count)), replications)
            # Each round is dealt from another shard, lest the stripes of two splits line up.
            turn = zlib.crc32(f"{stripe // shards}/{shards}".encode())
            yield (stripe + turn) % shards, cell, start, stop
            start = stop
        before += weight * replications
