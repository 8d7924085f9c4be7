"""What a bootstrap inside a simulation costs, beside as many plain replications as it has draws."""

from collections.abc import Iterator

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Table
from experiments.benchmarks.own_code import kss
from experiments.benchmarks.timing import Work, figure, microseconds, ratio, simulating

_LENGTH, _DRAWS = 100, 399
# The test and its variables. A rank test has a bootstrap for each.
_JOBS = {
    "ADF, no lags": (cm.ADF(lags=0), 1),
    "ADF, 4 lags": (cm.ADF(lags=4), 1),
    "ADF, lags by a rule": (cm.ADF(), 1),
    "Johansen, 4 variables, every rank": (cm.Johansen(), 4),
    "KSS, a user's formula": (kss(), 1),
}


def _times(work: Work, draws: int) -> Work:
    return lambda count: work(count * draws)


def measure() -> Iterator[Block]:
    rows = []
    for title, (method, size) in _JOBS.items():
        walks = cm.processes.RandomWalk(dimension=size)
        contenders = {"plain": _times(simulating(walks, method, _LENGTH), _DRAWS * size)}
        for name, scheme in (("resampled", None), ("wild", "wild")):
            nested = cm.Bootstrap(method, scheme=scheme, draws=_DRAWS)
            contenders[name] = simulating(walks, nested, _LENGTH)
        times = microseconds(contenders, rounds=7)
        ratios = [ratio(times[name], times["plain"]) for name in ("resampled", "wild")]
        rows.append([title, figure(times["resampled"]), *ratios])
    yield Heading(f"A replication with {_DRAWS} bootstrap draws, at length {_LENGTH}")
    yield Table(["Test", "µs", "Over its draws' plain cost", "The same, wild"], rows)
