"""What many small cells cost, as a paper has them, beside the same draws in two."""

import itertools
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Table
from experiments.benchmarks.timing import Timed, figure, ratio, seconds

_CELLS, _REPLICATIONS, _ROUNDS = 1000, 10_000, 3


def _run(path: Path, cells: int, replications: int, workers: int | None) -> Any:
    study = cm.Study(
        process={"kind": "arma", "ar": "$rho"},
        statistics={"df": cm.ADF(lags=0)},
        grid={"rho": [1 - i / 10_000 for i in range(cells)]},
        length=100,
        replications=replications,
    )
    return cm.run(study, path, workers=workers, progress=False)


def _steps(folder: Path, workers: int | None) -> dict[str, Callable[[int], Any]]:
    two, many, half = folder / "two.h5", folder / "many.h5", _CELLS * _REPLICATIONS // 2
    return {
        f"2 cells of {half:,}": lambda _: _run(two, 2, half, workers),
        f"{_CELLS:,} cells of {_REPLICATIONS:,}": lambda _: _run(
            many, _CELLS, _REPLICATIONS, workers
        ),
        "Adding a cell to those": lambda _: _run(many, _CELLS + 1, _REPLICATIONS, workers),
        "Loading one of them": lambda _: cm.load(many).draws(5),
    }


def measure() -> Iterator[Block]:
    rounds: dict[str, dict[int | None, list[float]]] = {}
    for _, workers in itertools.product(range(_ROUNDS), (1, None)):
        with tempfile.TemporaryDirectory() as name:
            _run(Path(name, "warm.h5"), 2, 8, workers)
            for step, work in _steps(Path(name), workers).items():
                rounds.setdefault(step, {}).setdefault(workers, []).append(seconds(work, 1))
    two, rows = next(iter(rounds.values())), []
    for step, times in rounds.items():
        pairs = [(Timed(taken), Timed(two[workers])) for workers, taken in times.items()]
        rows.append([step, *(text for pair in pairs for text in (figure(pair[0]), ratio(*pair)))])
    yield Heading("Many small cells of Dickey-Fuller replications, from the study to its file")
    yield Table(["Step", "One worker, seconds", "Ratio", "All cores, seconds", "Ratio"], rows)
