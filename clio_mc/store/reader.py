"""Reading a run, whole or a slab at a time. Draws are checked against their checksums."""

import contextlib
import functools
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clio_mc.core import ranges
from clio_mc.core.errors import InputError
from clio_mc.core.plan import Status
from clio_mc.store.blueprint import Blueprint, StoredCell, StoredOutput, StoredStatistic
from clio_mc.store.format import UNREADABLE, digest, open_run, origins_in
from clio_mc.store.pieces import DamagedError, Piece, checksum

__all__ = ["StoredCell", "StoredOutput", "StoredRun", "StoredStatistic"]

_SLAB_VALUES = 2**21


class StoredRun:
    """A run's description. The file is open only while draws are being read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._checksums: dict[str, dict[str, int]] = {}
        self._verified: set[tuple[int, str, str]] = set()
        self._successor: StoredRun | None = None
        with self._open() as file:
            self.study: dict[str, Any] = json.loads(file.attrs["study"])
            self.provenance: dict[str, Any] = json.loads(file.attrs["provenance"])
            self.origins = origins_in(self.provenance)
            self.stream_version = int(file.attrs["stream_version"])
            self.replications = int(file.attrs["replications"])
            self.cells = [self._cell(file[f"cells/{i}"]) for i in range(len(file["cells"]))]
            self.blueprint = Blueprint(self.study, self.cells)
            self._seal = seal(self.blueprint, self._checksums)
            if (self._seal, self.blueprint.replications) != (
                file.attrs["checksum"],
                self.replications,
            ):
                raise ValueError("its description does not match its checksum")

    @property
    def is_complete(self) -> bool:
        """False if it was merged with replications missing."""
        return not any(found.missing for cell in self.cells for found in cell.statistics.values())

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

    @contextlib.contextmanager
    def pieces(self) -> Iterator[list[Piece]]:
        """A piece for every statistic of every cell, readable until the block ends."""
        with open_run(self.path) as file:
            if file.attrs.get("checksum") != self._seal:
                raise FileNotFoundError(f"{self.path} has been replaced")
            yield [
                Piece(
                    self.path,
                    found.key,
                    0,
                    self.replications,
                    ranges.complement(found.missing, self.replications),
                    found.columns,
                    found.messages,
                    self._checksums[found.key],
                    self.origins,
                    functools.partial(_rows, file, f"cells/{number}/{name}", found),
                )
                for number, cell in enumerate(self.cells)
                for name, found in cell.statistics.items()
            ]

    def blocks(
        self, cell: int, statistic: str, names: list[str], step: int | None = None
    ) -> Iterator[list[NDArray[Any]]]:
        """Every replication of some outputs or "status", `step` at a time or in bounded pieces."""
        found = self.cells[cell].statistics[statistic]
        with self._open() as file:
            is_same = file.attrs["checksum"] == self._seal
            group = file[
                "cells/{}/{}".format(*((cell, statistic) if is_same else self._moved(found)))
            ]
            datasets = [group[name] for name in names]
            width = sum(math.prod(dataset.shape[1:]) for dataset in datasets)
            step = step or max(_SLAB_VALUES // width, 1)
            sums = {
                name: 0
                for name in names
                if is_same
                and name in found.columns
                and (cell, statistic, name) not in self._verified
            }
            for start in range(0, self.replications, step):
                rows = slice(start, min(start + step, self.replications))
                arrays = [dataset[rows] for dataset in datasets]
                sums = {k: checksum(arrays[names.index(k)], before) for k, before in sums.items()}
                yield arrays
            if not sums.items() <= self._checksums[found.key].items():
                raise InputError(
                    f"{self.path} is damaged: the draws of {statistic!r} in cell {cell} do not "
                    "match their checksum. Run the study again, which replaces them."
                )
            self._verified |= {(cell, statistic, name) for name in sums}

    def _moved(self, found: StoredStatistic) -> tuple[int, str]:
        """Where a statistic is, now that the file has been extended."""
        with self._open() as file:
            if not self._successor or self._successor._seal != file.attrs["checksum"]:
                self._successor = StoredRun(self.path)
        places = self._successor.blueprint.places
        if found.key not in places or self._successor.replications < self.replications:
            raise InputError(f"{self.path} holds another study now. Load it again.")
        return places[found.key][0]

    @contextlib.contextmanager
    def _open(self) -> Iterator[Any]:
        with open_run(self.path) as file:
            try:
                yield file
            except InputError:
                raise
            except UNREADABLE as error:
                raise InputError(
                    f"{self.path} is damaged ({error}). Delete it and run the study again."
                ) from None

    def _cell(self, group: Any) -> StoredCell:
        parameters, variables, process = (
            json.loads(group.attrs[key]) for key in ("parameters", "variables", "process")
        )
        statistics = {name: self._statistic(statistic) for name, statistic in group.items()}
        length = int(group.attrs["length"])
        return StoredCell(parameters, length, tuple(variables), process, statistics)

    def _statistic(self, group: Any) -> StoredStatistic:
        attributes, outputs, checksums = dict(group.attrs), {}, {}
        for name, dataset in group.items():
            if len(dataset) != self.replications:
                raise ValueError(f"{dataset.name} has the wrong length")
            about, constant = dict(dataset.attrs), None
            if "crc32" in about:
                checksums[name] = int(about["crc32"])
            elif dataset.id.get_storage_size():
                raise ValueError(f"the constant {dataset.name} has been written to")
            else:
                constant = float(dataset.fillvalue)
            if name != "status":
                is_count = dataset.dtype.kind == "i"
                outputs[name] = StoredOutput(
                    dataset.shape[1:], is_count, about.get("tail"), constant
                )
        if self._checksums.setdefault(attributes["key"], checksums) != checksums:
            raise ValueError(f"{group.name} has a wrong checksum")
        messages = {
            int(i): text for i, text in json.loads(attributes.get("messages", "{}")).items()
        }
        missing = [(start, stop) for start, stop in json.loads(attributes.get("missing", "[]"))]
        method = json.loads(attributes["method"])
        return StoredStatistic(method, outputs, messages, attributes["key"], missing)


def seal(blueprint: Blueprint, checksums: dict[str, dict[str, int]]) -> str:
    """The checksum of everything but the provenance and the draws, which have their own."""
    outcomes = [
        (sorted(checksums[found.key].items()), found.messages, found.missing)
        for cell in blueprint.cells
        for found in cell.statistics.values()
    ]
    return digest(blueprint.text, outcomes)


def _rows(file: Any, place: str, found: StoredStatistic, name: str, start: int, stop: int) -> Any:
    try:
        return np.asarray(file[f"{place}/{name}"][start:stop], found.columns[name][0])
    except UNREADABLE as error:
        raise DamagedError(str(error)) from None
