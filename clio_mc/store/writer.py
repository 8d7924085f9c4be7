"""Assembling a run's HDF5 file, under a temporary name, from slabs that come in any order."""

import contextlib
import json
from collections.abc import Callable, Iterator
from typing import Any

import h5py
import numpy as np

from clio_kernels.random.streams import STREAM_VERSION
from clio_mc.core import ranges
from clio_mc.core.plan import Status
from clio_mc.core.ranges import Ranges
from clio_mc.store.blueprint import Blueprint, StoredStatistic, row_bytes
from clio_mc.store.contents import Contents, Index, index_bytes, seal, structure_checksum
from clio_mc.store.durable import Temporary, vanishing
from clio_mc.store.format import FORMAT, FORMAT_VERSION, Origin, provenance
from clio_mc.store.pieces import DamagedError, Slab, earliest, followed_by
from clio_mc.store.survey import Survey
from clio_mc.store.tree import Tree

_BLOCK_BYTES = 2**23
# From version 1.8 of the format, HDF5's own structures have checksums. A later one is used only
# for what a user has added in it.
_VERSIONS = "v108", "latest"


class _Patient(Temporary):
    """Keeps a failure to write from HDF5, which cannot close a file after one."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return memoryview(data).nbytes if self.failure else super().write(data)
        except OSError as error:
            self.failure = error
            return memoryview(data).nbytes

    def truncate(self, size: int | None = None) -> int:
        try:
            super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
        return size or 0


class Draft:
    """A context in which each replication is written once, before `finish`.

    It starts with whatever a user has added to the surveyed file. If the study only gains cells,
    it starts as a copy of that file, which costs far less than making each cell again.
    """

    def __init__(self, survey: Survey, blueprint: Blueprint, poll: Callable[[], None]) -> None:
        self._survey, self._blueprint, self._poll = survey, blueprint, poll
        self._checksums = {key: dict.fromkeys(kept, 0) for key, kept in blueprint.columns.items()}
        self._messages: dict[str, dict[int, str]] = {key: {} for key in blueprint.places}
        self._written: dict[str, Ranges] = dict.fromkeys(blueprint.places, ())
        self._missing: dict[str, Ranges] = {}
        self._offsets: dict[int, dict[str, dict[str, int]]] = {}
        self._hdf5: Any = None
        self.file = _Patient(survey.folder)

    def __enter__(self) -> "Draft":
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            if kept := self._survey.kept_cells(self._blueprint):
                self._copy_file(kept)
            else:
                self._open("w", {})
            additions = self._survey.additions(self._blueprint)
            self._has_additions = bool(additions)
            if additions:
                for number in sorted(additions.cells()):
                    self._cell(number)
                with self._survey.excusing_damage():
                    additions.carry(self._hdf5)
            on_failure.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        with contextlib.suppress(OSError, RuntimeError):
            if self._hdf5 is not None:
                self._hdf5.close()
        self.file.discard()
        if self.file.failure and isinstance(error[1], Exception):
            raise self.file.failure

    def write(self, slab: Slab) -> None:
        key, count = slab.key, self._blueprint.replications
        checksums, places = self._checksums[key], self._blueprint.places[key]
        for output in checksums:
            array = slab.arrays[output]
            size = array.nbytes // len(array)
            checksums[output] ^= followed_by(slab.checksums[output], (count - slab.stop) * size)
            for number, name in places:
                offsets = self._cell(number)[name]
                if output == "status" and output not in offsets and array.any():
                    offsets[output] = self._tree.allocate_status(number, name)
                if output in offsets:
                    self.file.seek(offsets[output] + slab.start * size)
                    self.file.write(array)
        if slab.messages:
            self._messages[key] = earliest((self._messages[key] | slab.messages).items())
        self._written[key] = ranges.union([*self._written[key], (slab.start, slab.stop)])
        for number, name in places if self._written[key] == [(0, count)] else ():
            found = self._blueprint.cells[number].statistics[name]
            self._tree.describe(number, name, self._outcome(found), checksums)
        self._check()

    def unwritten(self, key: str) -> Ranges:
        return ranges.complement(self._written[key], self._blueprint.replications)

    def finish(self, origins: list[Origin]) -> None:
        """Mark what is unwritten as missing, describe the run, and sync the file."""
        self._missing = {key: self.unwritten(key) for key in self._blueprint.places}
        for key, gaps in self._missing.items():
            for slab in self._fillers(key, gaps) if gaps else ():
                self.write(slab)
        done = self._blueprint.with_outcomes(self._outcome)
        made, sealed = provenance(origins), seal(done, self._checksums)
        self._hdf5.attrs.modify("provenance", json.dumps(made))
        self._hdf5.attrs.modify("checksum", sealed)
        self._hdf5.close()
        self._check()
        size = self.file.seek(0, 2)
        offsets = [self._offsets[number] for number in range(len(done.cells))]
        crc = structure_checksum(self.file, self._blueprint, offsets, size)
        contents = Contents(
            done, made, STREAM_VERSION, self._checksums, sealed, self._has_additions
        )
        self.file.seek(size)
        self.file.write(index_bytes(contents, Index(size, offsets, crc)))
        self._check()
        self.file.sync()

    def _open(self, mode: str, numbers: dict[int, int]) -> None:
        """What every cell needs comes first, so that a file that loses its end keeps the rest."""
        blueprint, self._hdf5 = self._blueprint, h5py.File(self.file, mode, libver=_VERSIONS)
        self._hdf5.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            stream_version=STREAM_VERSION,
            replications=blueprint.replications,
            study=json.dumps(blueprint.study),
            provenance="",
            checksum="",
        )
        self._tree = Tree(self._hdf5, blueprint.replications)
        self._tree.number_cells(len(blueprint.cells), numbers)

    def _copy_file(self, numbers: dict[int, int]) -> None:
        source, old = self._survey.source, self._survey.merged
        assert source and old and old.index  # noqa: PT018
        block = memoryview(bytearray(_BLOCK_BYTES))
        source.file.seek(0)
        for start in range(0, old.index.size, _BLOCK_BYTES):
            with vanishing():
                part = block[: old.index.size - start]
                if source.file.readinto(part) < len(part):
                    raise DamagedError("it is truncated")
            self.file.write(part)
            self._check()
        self._open("r+", numbers)
        for before, number in numbers.items():
            self._offsets[number] = old.index.offsets[before]
            for found in old.blueprint.cells[before].statistics.values():
                self._checksums[found.key] = old.checksums[found.key]
                self._messages[found.key] = found.messages
                self._written[found.key] = [(0, self._blueprint.replications)]

    def _check(self) -> None:
        if self.file.failure:
            raise self.file.failure
        self._poll()

    def _cell(self, number: int) -> dict[str, dict[str, int]]:
        if number not in self._offsets:
            self._offsets[number] = self._tree.add_cell(number, self._blueprint.cells[number])
        return self._offsets[number]

    def _outcome(self, found: StoredStatistic) -> StoredStatistic:
        missing = self._missing.get(found.key, ())
        return found._replace(messages=self._messages[found.key], missing=missing)

    def _fillers(self, key: str, gaps: Ranges) -> Iterator[Slab]:
        columns = self._blueprint.columns[key]
        step = max(_BLOCK_BYTES // row_bytes(columns), 1)
        values = {"<f8": np.nan, "<i4": -1, "|u1": Status.MISSING}
        for start, stop in gaps:
            for first in range(start, stop, step):
                arrays = {
                    name: np.full((min(step, stop - first), *shape), values[dtype], dtype)
                    for name, (dtype, shape) in columns.items()
                }
                yield Slab.of(key, first, arrays, {})
