"""How far a run has got, and whether its files are sound."""

import dataclasses
from pathlib import Path
from typing import Any, NamedTuple

from clio_mc.core import ranges
from clio_mc.core.errors import InputError
from clio_mc.core.ranges import Ranges
from clio_mc.engine.progress import waiting
from clio_mc.store.format import origin_differences
from clio_mc.store.reader import StoredRun
from clio_mc.store.survey import Survey
from clio_mc.study.extension import strays
from clio_mc.study.merging import Location, output_path

_MOST_LINES = 20


class CellStatus(NamedTuple):
    parameters: dict[str, Any]
    done: int  # replications that have every statistic
    missing: Ranges


@dataclasses.dataclass(frozen=True)
class RunStatus:
    """`done`, `missing` and `total` count replications over all cells."""

    path: str
    replications: int
    cells: list[CellStatus]
    merged: bool  # the file holds the whole study, and is sound
    chunks: int
    damaged: dict[str, str]  # the cause, by file
    foreign: list[str]  # files with draws of another study
    mixed_versions: str

    @property
    def total(self) -> int:
        return self.replications * len(self.cells)

    @property
    def done(self) -> int:
        return sum(cell.done for cell in self.cells)

    @property
    def missing(self) -> int:
        return self.total - self.done

    @property
    def complete(self) -> bool:
        """Whether nothing is left to simulate. The chunks may still have to be merged."""
        return not self.missing

    def to_dict(self) -> dict[str, Any]:
        counts = {key: getattr(self, key) for key in ("complete", "total", "done", "missing")}
        cells = [cell._asdict() | {"missing": list(map(list, cell.missing))} for cell in self.cells]
        return counts | vars(self) | {"cells": cells}

    def __repr__(self) -> str:
        state = "complete" if self.merged else "ready to merge" if self.complete else "incomplete"
        lines = [
            f"{self.path}: {state}",
            f"  study    {len(self.cells):,} cell(s) of {self.replications:,} replications",
            f"  done     {self.done:,} of {self.total:,} ({1000 * self.done // self.total / 10:g}%)",
        ]
        if self.chunks:
            lines.append(f"  chunks   {self.chunks:,}")
        gaps = [
            f"{self.replications - cell.done:,} in cell {number}{_values(cell.parameters)}"
            for number, cell in enumerate(self.cells)
            if cell.missing
        ]
        lines += _listed("missing", gaps)
        lines += _listed("damaged", [f"{path}: {cause}" for path, cause in self.damaged.items()])
        lines += _listed(
            "foreign", [f"{path}: of a different study" for path in self.foreign], None
        )
        if self.mixed_versions:
            lines.append(f"  mixed    {self.mixed_versions}")
        if self.foreign:
            lines.append("Move the foreign chunks away, or run the study that they belong to.")
        elif not self.complete:
            lines.append("Run or submit the study again to simulate the rest.")
        elif not self.merged:
            lines.append("No draw is lost: `clio-mc merge` will write the file.")
        return "\n".join(lines)


def status(output: Location) -> RunStatus:
    """Check a run's file and chunks against their checksums, and count what is done.

    Print the result, or read its `complete`, `merged`, `done`, `missing`, `damaged` and `cells`.
    """
    path = output_path(output)
    try:
        with waiting(f"Opening {path.name}"):
            survey = Survey(path)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}). Check the path.") from None
    with survey, waiting(f"Checking {path.name}"):
        survey.verify()
        blueprint = survey.target()
        count = blueprint.replications
        cells = zip(blueprint.cells, survey.missing_by_cell(blueprint), strict=True)
        return RunStatus(
            str(path),
            count,
            [CellStatus(cell.parameters, count - ranges.count(gaps), gaps) for cell, gaps in cells],
            survey.is_merged(blueprint),
            len(survey.chunks),
            {str(file): cause for file, cause in survey.damaged.items()},
            sorted({str(piece.path) for piece in strays(survey, blueprint)}),
            origin_differences(survey.origins(blueprint)),
        )


def summary(path: Path, remark: str = "") -> str:
    """A merged file in a line, then its first exception for each statistic, and any gaps."""
    stored = StoredRun(path)
    lines = [f"{path}: {len(stored.cells)} cell(s) of {stored.replications:,} replications{remark}"]
    first: dict[str, str] = {}
    for number, cell in enumerate(stored.cells):
        for name, found in cell.statistics.items():
            for replication, message in list(found.messages.items())[:1]:
                first.setdefault(name, f"replication {replication} of cell {number}: {message}")
    for name, example in first.items():
        lines.append(
            f"  {name} failed in {stored.failures(name):,} replication(s), such as {example}"
        )
    if not stored.blueprint.is_complete:
        lines.append(
            "  It is incomplete: missing replications have the status 4 until they are run."
        )
    return "\n".join(lines)


def _values(parameters: dict[str, Any]) -> str:
    listed = ", ".join(f"{name} = {value!s:.40}" for name, value in parameters.items())
    return f" ({listed})" if listed else ""


def _listed(heading: str, items: list[str], most: int | None = _MOST_LINES) -> list[str]:
    if most and len(items) > most:
        items = [*items[:most], f"... and {len(items) - most:,} more"]
    return [f"  {heading if i == 0 else '':<9}{item}" for i, item in enumerate(items)]
