"""Every job on one core beside its peers, random numbers included."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import clio_mc as cm
from clio_mc.engine.simulator import Simulator
from clio_mc.typeset.document import Block, Heading, Paragraph, Table
from experiments.benchmarks.jobs import JOBS, Job, Peer, installed_peers
from experiments.benchmarks.timing import Work, figure, microseconds, ratio, simulating

_RNG = np.random.Generator(np.random.SFC64(0))  # NumPy's fastest
_BATCH = 250  # keeps batched NumPy in cache


def _draw(job: Job, *batch: int) -> Any:
    shocks = _RNG.standard_normal((*batch, job.dimension, job.length))
    return (shocks.cumsum(axis=-1) if job.integrated else shocks).swapaxes(-1, -2)


def _one(sample: Any) -> Any:
    return sample[:, 0] if sample.shape[1] == 1 else sample


def _looping(job: Job, statistic: Callable[[Any], float]) -> Work:
    return lambda count: [statistic(_one(_draw(job))) for _ in range(count)]


def _batching(job: Job, statistic: Callable[[Any], Any]) -> Work:
    return lambda count: [
        statistic(_draw(job, min(_BATCH, count - at))) for at in range(0, count, _BATCH)
    ]


def _gretl(job: Job, body: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "job.inp")
        script.write_text(
            f"set verbose off\nnulldata {job.length}\nsetobs 1 1 --special-time-series\n{body}"
        )
        done = subprocess.run(
            ["gretlcli", "-b", script], cwd=folder, capture_output=True, text=True, check=True
        )
    return float(done.stdout.split("RESULT")[1].split()[0])


def _gretl_value(job: Job, sample: Any) -> float:
    assert job.gretl
    series = (
        f"series y{i + 1} = {{{';'.join(map(repr, y.tolist()))}}}\n" for i, y in enumerate(sample.T)
    )
    return _gretl(
        job, f'{"".join(series)}{job.gretl[0]}\nprintf "RESULT %.15g\\n", {job.gretl[1]}\n'
    )


def _gretl_loop(job: Job) -> Work:
    assert job.gretl
    drawn = "cum(normal())" if job.integrated else "normal()"
    body = "".join(f"series y{i + 1} = {drawn}\n" for i in range(job.dimension)) + job.gretl[0]
    return lambda count: _gretl(
        job, f'set stopwatch\nloop {count}\n{body}\nendloop\nprintf "RESULT %g\\n", $stopwatch\n'
    )


def _contenders(name: str, peers: dict[str, Peer], everyone: bool) -> dict[str, Work]:
    """Each is first checked to give clio-mc's statistic on the same samples."""
    job = JOBS[name]
    ours = simulating(job.process, job.method, job.length)
    expected = ours(8)["m"][job.output]
    samples = np.array([cm.sample(job.process, length=job.length, replication=i) for i in range(8)])
    found, contenders = {}, {"clio-mc": ours}
    for peer, statistics in peers.items():
        if name in statistics:
            found[peer] = [statistics[name](_one(sample)) for sample in samples]
            contenders[peer] = _looping(job, statistics[name])
    if job.batched:
        found["batched NumPy"], contenders["batched NumPy"] = (
            job.batched(samples),
            _batching(job, job.batched),
        )
    if everyone and job.gretl and shutil.which("gretlcli"):
        found["gretl"], contenders["gretl"] = (
            [_gretl_value(job, sample) for sample in samples],
            _gretl_loop(job),
        )
    for peer, values in found.items():
        np.testing.assert_allclose(values, expected, rtol=1e-6, err_msg=f"{peer} differs on {name}")
    random_numbers = Simulator(job.process, {}, job.length, 0)
    return contenders | {"random": lambda count: random_numbers.run(0, count)}


def measure(everyone: bool = True) -> Iterator[Block]:
    """Without `everyone`, only against the fastest two peers."""
    peers = {name: peer for name, peer in installed_peers().items() if everyone or name == "tsecon"}
    with warnings.catch_warnings(record=True):  # The peers warn of p-values outside their tables.
        warnings.simplefilter("ignore")
        times = {name: microseconds(_contenders(name, peers, everyone)) for name in JOBS}
    known = ("tsecon", "batched NumPy", "gretl", "arch", "statsmodels")
    names = [peer for peer in known if any(peer in row for row in times.values())]
    rows = [
        [
            JOBS[name].title,
            figure(row["clio-mc"]),
            f"{row['random'] / row['clio-mc']:.0%}",
            *(ratio(row[peer], row["clio-mc"]) if peer in row else "" for peer in names),
        ]
        for name, row in times.items()
    ]
    yield Heading("Against peers")
    yield Paragraph("One core. A peer's column has its time as a multiple of clio-mc's.")
    yield Table(["Job", "clio-mc, µs", "Random numbers", *names], rows)
