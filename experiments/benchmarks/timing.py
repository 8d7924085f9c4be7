"""Timing in interleaved rounds. A ratio is taken within each round, so that a busy host slows both
of its sides, and is given as the median of the rounds with their range.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import clio_mc as cm

Work = Callable[[int], Any]
"""Does that many replications. It may return its own time in seconds, as a float."""


class Timed(float):
    """The median of some rounds."""

    rounds: list[float]

    def __new__(cls, rounds: Iterable[float]) -> Self:
        self = super().__new__(cls, statistics.median(rounds := list(rounds)))
        self.rounds = rounds
        return self


def ratio(above: Timed, below: Timed) -> str:
    """As "76× (45-80)"."""
    found = Timed(a / b for a, b in zip(above.rounds, below.rounds, strict=True))
    return f"{figure(found)}× ({figure(min(found.rounds))}-{figure(max(found.rounds))})"


def seconds(work: Work, count: int) -> float:
    start = time.perf_counter()
    reported = work(count)
    return reported if isinstance(reported, float) else time.perf_counter() - start


def microseconds(
    contenders: Mapping[str, Work], span: float = 0.1, rounds: int = 11
) -> dict[str, Timed]:
    """Each contender's time a replication, over runs of about `span` seconds."""
    counts = {}
    for name, work in contenders.items():
        count = 8
        work(count)
        # The better of two, or one pause would leave a run so short that its fixed costs rule.
        while (taken := min(seconds(work, count), seconds(work, count))) < span / 8:
            count *= 4
        counts[name] = max(int(count * span / taken), 8)
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in contenders.items():
            times[name].append(1e6 * seconds(work, counts[name]) / counts[name])
    return {name: Timed(taken) for name, taken in times.items()}


def simulating(process: Any, method: Any, length: int, workers: int = 1) -> Work:
    return lambda count: cm.simulate(
        process, {"m": method}, length=length, replications=count, workers=workers, progress=False
    )


def in_new_process(code: str, environment: Mapping[str, str] | None = None) -> str:
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, text=True, check=True
    )
    return done.stdout


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"
