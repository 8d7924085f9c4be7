"""Picking out the stored draws that a summary is asked about."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Floats
from clio_mc.store.reader import StoredCell, StoredOutput, StoredRun

Names = str | Sequence[str] | None


class Column(NamedTuple):
    """One element of one output of one statistic in one cell."""

    run: StoredRun
    number: int  # of the cell
    statistic: str
    output: str
    position: tuple[int, ...]

    @property
    def cell(self) -> StoredCell:
        return self.run.cells[self.number]

    @property
    def about(self) -> StoredOutput:
        return self.cell.statistics[self.statistic].outputs[self.output]

    @property
    def tail(self) -> Tail:
        return self.about.tail or "right"

    @property
    def label(self) -> str:
        return self.output + (str(list(self.position)) if self.position else "")

    def slabs(self) -> Iterator[Floats]:
        """A fresh pass over the successful draws."""
        for (slab,) in self.run.slabs(self.number, self.statistic, [self.output]):
            yield slab.T[self.position[::-1]].astype(float, copy=False)


def listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def statistics_of(run: StoredRun, names: Names) -> Iterator[tuple[int, str]]:
    """(cell, statistic) for the named statistics, or for all."""
    known = dict.fromkeys(name for cell in run.cells for name in cell.statistics)
    for name in listed(names):
        if name not in known:
            raise unknown("statistic", name, known)
    for number, cell in enumerate(run.cells):
        for name in listed(names) or cell.statistics:
            if name in cell.statistics:
                yield number, name


def columns_of(
    run: StoredRun, names: Names, output: str | None, tests_only: bool = False
) -> list[Column]:
    """The elements of `output`: by default `statistic`, or else each statistic's first."""
    columns = []
    known: dict[str, StoredOutput] = {}
    for number, name in statistics_of(run, names):
        outputs = run.cells[number].statistics[name].outputs
        if tests_only:
            outputs = {key: about for key, about in outputs.items() if about.tail}
        known |= outputs
        chosen = output or ("statistic" if "statistic" in outputs else next(iter(outputs), ""))
        if chosen in outputs:
            columns += [
                Column(run, number, name, chosen, at) for at in np.ndindex(outputs[chosen].shape)
            ]
    if known and not columns:
        raise unknown("output", output, known)
    if not columns:
        raise InputError("no statistic here is a test. Ask for quantiles, means or frequencies.")
    return columns
