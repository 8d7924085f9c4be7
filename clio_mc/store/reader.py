"""Reading a run, whole or a slab at a time. Draws are checked against their checksums."""

import contextlib
import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clio_mc.core import ranges
from clio_mc.core.errors import InputError
from clio_mc.core.plan import Status
from clio_mc.store.blueprint import StoredCell, StoredOutput, StoredStatistic
from clio_mc.store.contents import Contents
from clio_mc.store.format import origins_in
from clio_mc.store.pieces import DamagedError, Piece, checksum
from clio_mc.store.source import Source

__all__ = ["StoredCell", "StoredOutput", "StoredRun", "StoredStatistic"]

_SLAB_VALUES = 2**21


class StoredRun:
    """A run's description. The file is open only while draws are being read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._verified: set[tuple[int, str, str]] = set()
        self._latest: tuple[Any, Contents] | None = None
        with self._open() as (_, contents):
            self._seal, self.blueprint = contents.seal, contents.blueprint
            self.provenance = contents.provenance
        self.study, self.cells = self.blueprint.study, self.blueprint.cells
        self.replications = self.blueprint.replications

    def arrays(self, cell: int, statistic: str) -> dict[str, NDArray[Any]]:
        names = [*self.cells[cell].statistics[statistic].outputs, "status"]
        [arrays] = self.blocks(cell, statistic, names, self.replications)
        return dict(zip(names, arrays, strict=True))

    def slabs(self, cell: int, statistic: str, outputs: list[str]) -> Iterator[list[NDArray[Any]]]:
        """The successful replications of some outputs, in pieces of bounded size."""
        for *arrays, status in self.blocks(cell, statistic, [*outputs, "status"]):
            yield [array[status == 0] for array in arrays] if status.any() else arrays

    def failures(self, statistic: str) -> int:
        """How many replications of a statistic were run and failed, over all cells."""
        return sum(
            int(np.count_nonzero((status != Status.OK) & (status != Status.MISSING)))
            for number, cell in enumerate(self.cells)
            if statistic in cell.statistics
            for (status,) in self.blocks(number, statistic, ["status"])
        )

    def blocks(
        self, cell: int, statistic: str, names: list[str], step: int | None = None
    ) -> Iterator[list[NDArray[Any]]]:
        """Every replication of some outputs or "status", `step` at a time or in bounded pieces."""
        found = self.cells[cell].statistics[statistic]
        width = sum(math.prod(found.outputs[k].shape) if k != "status" else 1 for k in names)
        step = step or max(_SLAB_VALUES // max(width, 1), 1)
        with self._open() as (source, now):
            is_same = now.seal == self._seal
            place = (cell, statistic) if is_same else self._moved(found, now)
            sums = {
                name: 0
                for name in names
                if is_same
                and name in now.checksums[found.key]
                and (cell, statistic, name) not in self._verified
            }
            with contextlib.suppress(DamagedError):
                for start in range(0, self.replications, step):
                    stop = min(start + step, self.replications)
                    arrays = [source.rows(now, *place, name, start, stop) for name in names]
                    sums = {k: checksum(arrays[names.index(k)], crc) for k, crc in sums.items()}
                    yield arrays
                if sums.items() <= now.checksums[found.key].items():
                    self._verified |= {(cell, statistic, name) for name in sums}
                    return
        raise InputError(
            f"{self.path} is damaged: the draws of {statistic!r} in cell {cell} do not "
            "match their checksum. Run the study again, which replaces them."
        )

    def _moved(self, found: StoredStatistic, now: Contents) -> tuple[int, str]:
        """Where a statistic is, now that the file has been extended."""
        if found.key not in now.blueprint.places or now.blueprint.replications < self.replications:
            raise InputError(f"{self.path} holds another study now. Load it again.")
        return now.blueprint.places[found.key][0]

    @contextlib.contextmanager
    def _open(self) -> Iterator[tuple[Source, Contents]]:
        try:
            with Source(self.path) as source:
                if not self._latest or self._latest[0] != source.identity:
                    self._latest = source.identity, source.contents()
                if not self._latest[1].seal:
                    raise unreadable(self.path, self._latest[1])
                yield source, self._latest[1]
        except FileNotFoundError:
            raise InputError(f"{self.path} was replaced while it was read. Try again.") from None


def unreadable(path: Path, contents: Contents) -> InputError:
    return InputError(
        f"{path} is damaged ({contents.damage}). Run the study again: it keeps the draws whose "
        "checksums still hold, and makes the rest."
    )


def pieces_of(source: Source, contents: Contents) -> list[Piece]:
    """A piece for every statistic of every cell, readable while the source is open."""
    count, origins = contents.blueprint.replications, origins_in(contents.provenance)
    return [
        Piece(
            source.path,
            found.key,
            0,
            count,
            ranges.complement(found.missing, count),
            found.columns,
            found.messages,
            contents.checksums[found.key],
            origins,
            functools.partial(source.rows, contents, number, name),
        )
        for number, cell in enumerate(contents.blueprint.cells)
        for name, found in cell.statistics.items()
    ]
