"""How time and memory respond to workers, storage, replications, length and dimension."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import clio_mc as cm
from clio_kernels.driver import Pipeline
from clio_mc.typeset.document import Block, Heading, Paragraph, Table
from experiments.benchmarks.jobs import JOBS, Job
from experiments.benchmarks.timing import (
    Work,
    figure,
    in_new_process,
    microseconds,
    ratio,
    simulating,
)

_STORED_RUN = """
import pathlib, tempfile, time, clio_mc as cm
study = cm.Study.from_dict({study!r})
with tempfile.TemporaryDirectory() as folder:
    cm.run(study, folder + "/warm.h5", replications=8, workers=1).quantiles()
    start = time.perf_counter()
    cm.run(study, folder + "/run.h5", workers=1, progress=False).quantiles()
    seconds = time.perf_counter() - start
status = pathlib.Path("/proc/self/status").read_text()
print(seconds, int(status.split("VmHWM:")[1].split()[0]) / 1024)
"""


def _study(job: Job, replications: int) -> Any:
    return cm.Study(
        process=job.process,
        statistics={"m": job.method},
        length=job.length,
        replications=replications,
    )


def _storing(job: Job, folder: str) -> Work:
    def work(count: int) -> None:
        cm.run(_study(job, count), path := Path(folder, "run.h5"), workers=1, progress=False)
        path.unlink()

    return work


def _unmanaged(job: Job) -> Work:
    """Two threads, each in one unbroken call of the kernels: all that the machine has to give."""
    plan = job.method.plan(job.process.layout(job.length))
    wiring = job.length, job.dimension, [(plan.compute, plan.size)], job.process.source(job.length)

    def work(count: int) -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: Pipeline(*wiring).simulate(0, count // 2), range(2)))

    return work


def parallel() -> Iterator[Block]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for job in JOBS.values():
            contenders = {
                str(n): simulating(job.process, job.method, job.length, n) for n in (1, 2)
            }
            contenders |= {"bare": _unmanaged(job), "stored": _storing(job, folder)}
            times = microseconds(contenders, span=0.6, rounds=7)
            gains = (ratio(times["1"], times[name]) for name in ("2", "bare"))
            rows.append([job.title, *gains, ratio(times["stored"], times["1"])])
    yield Heading("Workers and storage")
    yield Table(["Job", "Two workers", "Two bare threads", "Time with storing"], rows)


def growth() -> Iterator[Block]:
    walk = cm.processes.RandomWalk()
    designs = [(job.title, job.process, job.method, job.length) for job in JOBS.values()]
    searches = {
        "Lee-Strazicich, one break": cm.method("lee_strazicich", breaks=1, lags=1),
        "Lee-Strazicich, two breaks": cm.method("lee_strazicich", breaks=2, lags=1),
        "Lumsdaine-Papell": cm.method("lumsdaine_papell", lags=1),
        "Leybourne-Kim-Taylor": cm.method("leybourne_kim_taylor", lags=1),
        "GSADF": cm.method("gsadf", lags=1),
    }
    designs += [
        (f"{name}, 1 lag, length 100", walk, method, 100) for name, method in searches.items()
    ]
    rows = []
    for title, process, method, length in designs:
        times = microseconds({str(k): simulating(process, method, k * length) for k in (1, 10)})
        rows.append(
            [title, figure(times["1"]), figure(times["10"]), ratio(times["10"], times["1"])]
        )
    yield Heading("Ten times the length")
    yield Table(["Job", "µs", "µs at ten times the length", "Growth"], rows)


def memory() -> Iterator[Block]:
    df, johansen = JOBS["df"], JOBS["johansen"]
    runs = {
        "DF, length 101": [(df, 10**7), (df, 10**8)],
        "DF, length 1,010": [(df._replace(length=1010), 10**7)],
        "Johansen, 4 variables, length 200": [(johansen, 10**5), (johansen, 10**6)],
        "Johansen, 4 variables, length 2,000": [(johansen._replace(length=2000), 10**5)],
        "Johansen, 12 variables, length 200": [(johansen._replace(dimension=12), 10**5)],
    }
    rows = []
    for title, sizes in runs.items():
        for job, count in sizes:
            seconds, peak = in_new_process(
                _STORED_RUN.format(study=_study(job, count).to_dict())
            ).split()
            rows.append([title, f"{count:,}", figure(float(seconds)), f"{float(peak):.0f}"])
    yield Heading("Time and memory of a stored run")
    yield Paragraph(
        "One core, with seven quantiles of the statistic. Memory is the whole process's peak."
    )
    yield Table(["Job", "Replications", "Seconds", "MB"], rows)
