"""Making a run's groups, datasets and attributes.

A paper has thousands of cells, so this uses h5py's low-level interface, which is several times
as fast. Room for the draws is only set aside: the caller writes them at the offsets returned.
"""

import functools
import json
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5p, h5s, h5t

from clio_mc.store.blueprint import StoredCell, StoredStatistic

_TEXT = h5py.string_dtype()


class Tree:
    def __init__(self, file: h5py.File, replications: int) -> None:
        self._cells, self._count = file.require_group("cells").id, replications
        self._ordered = h5p.create(h5p.GROUP_CREATE)
        self._ordered.set_link_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
        self._ordered.set_obj_track_times(False)
        self._unicode = h5p.create(h5p.LINK_CREATE)
        self._unicode.set_char_encoding(h5t.CSET_UTF8)
        self._scalar = h5s.create(h5s.SCALAR)
        self._text = h5t.py_create(_TEXT, logical=True), h5t.py_create(_TEXT)
        self._kind = functools.lru_cache(256)(self._new_kind)

    def add_cell(self, number: int, cell: StoredCell) -> dict[str, dict[str, int]]:
        """The offsets of its datasets, by statistic and output."""
        group = h5g.open(self._cells, b"%d" % number)
        self._set(group, b"length", cell.length)
        self._set(group, b"parameters", json.dumps(cell.parameters))
        self._set(group, b"process", json.dumps(cell.process))
        self._set(group, b"variables", json.dumps(cell.variables))
        return {name: self._add(group, name, found) for name, found in cell.statistics.items()}

    def allocate_status(self, number: int, name: str) -> int:
        """Until a replication fails, the status takes no space, and reads as zero."""
        dataset = h5py.Dataset(h5d.open(self._cells, f"{number}/{name}/status".encode()))
        dataset[0] = 0
        offset: int = dataset.id.get_offset()
        return offset  # Closing the dataset writes its buffer, ahead of the caller.

    def describe(
        self, number: int, name: str, found: StoredStatistic, sums: dict[str, int]
    ) -> None:
        """Add what only simulating could tell."""
        place = f"{number}/{name}"
        for output, crc in sums.items():
            self._set(self._cells, b"crc32", crc, f"{place}/{output}".encode())
        for label, value in ((b"messages", found.messages), (b"missing", found.missing)):
            if value:
                self._set(self._cells, label, json.dumps(value), place.encode())

    def number_cells(self, count: int, numbers: dict[int, int]) -> None:
        """Give the cells that are there their new `numbers`, and make the others, empty."""
        moves = [(b"%d" % old, b"%d" % new) for old, new in numbers.items() if old != new]
        for old, new in moves:
            self._cells.move(old, b"to " + new)
        for _, new in moves:
            self._cells.move(b"to " + new, new)
        for number in sorted({*range(count)} - {*numbers.values()}):
            h5g.create(self._cells, b"%d" % number, gcpl=self._ordered)

    def _add(self, cell: Any, name: str, found: StoredStatistic) -> dict[str, int]:
        group, offsets = h5g.create(cell, name.encode(), self._unicode, self._ordered), {}
        self._set(group, b"method", json.dumps(found.method))
        self._set(group, b"key", found.key)
        for output, about in found.outputs.items():
            kind = self._kind(about.dtype, about.shape, about.constant)
            dataset = h5d.create(group, output.encode(), *kind, self._unicode)
            if about.constant is None and all(about.shape):
                offsets[output] = dataset.get_offset()
            if about.tail:
                self._set(dataset, b"tail", about.tail)
        h5d.create(group, b"status", *self._kind("|u1", (), 0))
        return offsets

    def _new_kind(self, dtype: str, shape: tuple[int, ...], fill: float | None) -> tuple[Any, ...]:
        settings = h5p.create(h5p.DATASET_CREATE)
        settings.set_obj_track_times(False)
        if fill is None:
            settings.set_alloc_time(h5d.ALLOC_TIME_EARLY)
            settings.set_fill_time(h5d.FILL_TIME_NEVER)
        else:
            settings.set_fill_value(np.array(fill, dtype))
        return h5t.py_create(np.dtype(dtype)), h5s.create_simple((self._count, *shape)), settings

    def _set(self, owner: Any, name: bytes, value: str | int, place: bytes = b".") -> None:
        if isinstance(value, str):
            (stored, given), array = self._text, np.array(value, _TEXT)
        else:
            stored, given, array = h5t.STD_I64LE, h5t.NATIVE_INT64, np.array(value, np.int64)
        h5a.create(owner, name, stored, self._scalar, obj_name=place).write(array, given)
