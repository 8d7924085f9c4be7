"""How long a user waits: for one fit, for the first compilation, and for the command line."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Table
from experiments.benchmarks.jobs import JOBS, installed_peers
from experiments.benchmarks.timing import Work, figure, in_new_process, microseconds, ratio

_FIRST_FIT = """
import time, numpy, clio_mc as cm
method, y = cm.{method}, numpy.random.default_rng(0).normal(size={shape}).cumsum(axis=0)
method.fit(y[:-1], replications=99)
start = time.perf_counter()
method.fit(y)
print(time.perf_counter() - start)
"""


def _repeating(function: Callable[[Any], Any], sample: Any) -> Work:
    return lambda count: [function(sample) for _ in range(count)]


def single_fits() -> Iterator[Block]:
    statsmodels, rows = installed_peers().get("statsmodels", {}), []
    for name, peer in statsmodels.items():
        job = JOBS[name]
        sample = cm.sample(job.process, length=job.length).squeeze()

        def fit(y: Any, method: Any = job.method) -> Any:
            return method.fit(y, inference=None)

        with warnings.catch_warnings(record=True):
            warnings.simplefilter("ignore")
            times = microseconds(
                {"ours": _repeating(fit, sample), "peer": _repeating(peer, sample)}
            )
        rows.append(
            [
                job.title,
                figure(times["ours"]),
                figure(times["peer"]),
                ratio(times["peer"], times["ours"]),
            ]
        )
    yield Heading("One fit, with no inference")
    yield Table(["Job", "clio-mc, µs", "statsmodels, µs", "Ratio"], rows)


def _command(arguments: str, **environment: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "clio_mc", *arguments.split()]
    subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return time.perf_counter() - start


def waiting() -> Iterator[Block]:
    test = "test adf nile"
    with tempfile.TemporaryDirectory() as folder:
        times = {
            "clio-mc --help": min(_command("--help") for _ in range(3)),
            "clio-mc test adf, compiling": _command(test, CLIO_MC_CACHE=f"{folder}/adf"),
            "clio-mc test adf, compiled": min(
                _command(test, CLIO_MC_CACHE=f"{folder}/adf") for _ in range(3)
            ),
            "clio-mc reproduce, compiling": _command(
                f"reproduce -o {folder}/out", CLIO_MC_CACHE=f"{folder}/all"
            ),
        }
    times |= _first_fits(
        [("ADF()", 200, 1), ("LeeStrazicich()", 150, 1), ("LeeStrazicich()", 650, 1)]
    )
    yield Heading("Waiting times")
    yield Table(
        ["With every core", "Seconds"], [[name, figure(value)] for name, value in times.items()]
    )


def usual_fits() -> Iterator[Block]:
    single = "BaiPerron", "HEGY", "DickeyFullerPhi", "KSS", "FourierADF", "FourierKPSS"
    jobs = [(f"{name}()", 200, 1) for name in single]
    jobs += [(f"{name}()", 100, 3) for name in ("ARDLBounds", "GregoryHansen", "DOLS", "BaiPerron")]
    jobs += [("CIPS()", 50, 20), ("CrossDependence()", 50, 20), ("Westerlund()", 50, 40)]
    yield Heading("A default fit of usual size")
    yield Table(
        ["With every core", "Seconds"], [[k, figure(v)] for k, v in _first_fits(jobs).items()]
    )


def _first_fits(jobs: list[tuple[str, int, int]]) -> dict[str, float]:
    """Each in a new process, with its kernels loaded."""
    return {
        f"{method}.fit on {length} × {width} values, simulating the null": float(
            in_new_process(_FIRST_FIT.format(method=method, shape=(length, width)))
        )
        for method, length, width in jobs
    }
