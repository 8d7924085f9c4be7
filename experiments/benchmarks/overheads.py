"""What a cluster job pays besides simulating: starting, saving, merging and Dask's round trip."""

import importlib.util
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import clio_mc as cm
from clio_mc.store.chunks import write_chunk
from clio_mc.store.format import this_origin
from clio_mc.store.pieces import Slab
from clio_mc.typeset.document import Block, Heading, Table
from experiments.benchmarks.timing import figure, in_new_process, seconds

_TASKS = 300


def _study(replications: int, lengths: Any = 10) -> Any:
    tests, walk = {"df": cm.ADF(lags=0)}, cm.processes.RandomWalk()
    return cm.Study(
        process=walk, statistics=tests, grid={"length": lengths}, replications=replications
    )


def _starting(folder: Path) -> float:
    def start(attempt: int) -> None:
        study, path = _study(8).to_dict(), str(folder / f"{attempt}.h5")
        in_new_process(
            f"import clio_mc as cm; cm.run(cm.Study.from_dict({study}), {path!r}, shard='0/1')"
        )

    return min(seconds(start, attempt) for attempt in range(3))


def _saving(folder: Path, size: int) -> float:
    count = size // 8
    slab = Slab.of(
        "key",
        0,
        {"statistic": np.random.default_rng(0).random(count), "status": np.zeros(count, "u1")},
        {},
    )
    return statistics.median(
        seconds(lambda _: write_chunk(folder, "run", [slab], [this_origin()]), 1) for _ in range(30)
    )


def _merging(folder: Path) -> float:
    """Seconds a gigabyte."""
    cm.run(_study(30_000_000), path := folder / "merged.h5", shard="0/1", progress=False)
    return seconds(lambda _: cm.merge(path), 1) / (path.stat().st_size / 1e9)


def _dask_task(folder: Path) -> float:
    """Each cell is one task with next to no work."""
    from distributed import Client

    study = _study(8, range(10, 10 + _TASKS))
    loopback = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    settings = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False}, **loopback}
    with Client(n_workers=1, threads_per_worker=1, **settings) as client:
        cm.run(_study(8), folder / "warm.h5", client=client)
        return seconds(lambda _: cm.run(study, folder / "dask.h5", client=client), 1) / _TASKS


def measure() -> Iterator[Block]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        times = {
            "Starting a shard, with kernels cached": _starting(folder),
            "Saving a chunk of 16 kB, with checksums, sync and rename": _saving(folder, 16_000),
            "Saving a chunk of 8 MB": _saving(folder, 8_000_000),
            "Merging 1 GB": _merging(folder),
        }
        if importlib.util.find_spec("distributed"):
            times["A Dask task, from the client to the stored draws"] = _dask_task(folder)
    yield Heading("Overheads on a cluster")
    yield Table(
        ["Step", "Milliseconds"], [[step, figure(1000 * time)] for step, time in times.items()]
    )
