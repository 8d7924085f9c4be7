"""The files of an unfinished run: chunks of draws, and the blueprint that they belong to.

Each is raw arrays, then a footer that describes them. Every byte is under a checksum, and no
library parses a byte before it has passed.
"""

import functools
import math
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clio_mc.store.blueprint import Blueprint, Columns
from clio_mc.store.durable import Temporary, vanishing
from clio_mc.store.footer import footer, read_footer
from clio_mc.store.format import Origin
from clio_mc.store.pieces import DamagedError, Piece, Slab, earliest, followed_by

BLUEPRINT = "study.blueprint"
CHUNKS = "*.chunk"


class Witness(NamedTuple):
    """How a job's code behaved, so that a merge can compare jobs without running any."""

    draws: dict[str, dict[str, Any]]  # the first replications of a few keys, by output
    margins: dict[str, float]  # by key: how far another machine's may differ
    replayed: list[Origin]  # whose stored draws it found that it agrees with


class Chunk(NamedTuple):
    pieces: list[Piece]  # Their draws are checked when they are read.
    origins: list[Origin]
    witness: Witness | None  # Release 0.1 wrote none.


def write_blueprint(folder: Path, blueprint: Blueprint) -> None:
    _write(folder / BLUEPRINT, (), {"blueprint": blueprint.text})


def read_blueprint(folder: Path) -> Blueprint:
    return Blueprint.from_text(_read(folder / BLUEPRINT, "blueprint")["blueprint"])


def write_chunk(
    folder: Path,
    label: str,
    slabs: Iterable[Slab],
    origins: list[Origin],
    witness: Witness | None = None,
) -> Path:
    """Store slabs under a name that no other job will choose."""
    arrays: list[Any] = []
    pieces, offset = [], 0
    for run in _consecutive(slabs):
        columns = {}
        for name, first in run[0].arrays.items():
            crc, begins = 0, offset
            for slab in run:
                crc = followed_by(crc, slab.arrays[name].nbytes) ^ slab.checksums[name]
                arrays.append(slab.arrays[name])
                offset += slab.arrays[name].nbytes
            columns[name] = first.dtype.str, first.shape[1:], begins, crc
        messages = earliest(item for slab in run for item in slab.messages.items())
        pieces.append((run[0].key, run[0].start, run[-1].stop, columns, messages))
    path = folder / f"{label}-{secrets.token_hex(6)}.chunk"
    _write(path, arrays, {"origins": origins, "pieces": pieces, "witness": witness})
    return path


def read_chunk(path: Path) -> Chunk:
    about, pieces = _read(path, "pieces"), []
    for key, start, stop, stated, messages in about["pieces"]:
        columns = {name: (dtype, tuple(shape)) for name, (dtype, shape, _, _) in stated.items()}
        offsets, checksums = ({k: v[i] for k, v in stated.items()} for i in (2, 3))
        notes = {int(i): text for i, text in messages.items()}
        read = functools.partial(_rows, path, columns, offsets)
        held = [(start, stop)]
        pieces.append(
            Piece(path, key, start, stop, held, columns, notes, checksums, about["origins"], read)
        )
    witness = about.get("witness")
    return Chunk(pieces, about["origins"], Witness(*witness) if witness else None)


def _consecutive(slabs: Iterable[Slab]) -> list[list[Slab]]:
    runs: list[list[Slab]] = []
    for slab in sorted(slabs, key=lambda slab: (slab.key, slab.start)):
        if runs and (runs[-1][-1].key, runs[-1][-1].stop) == (slab.key, slab.start):
            runs[-1].append(slab)
        else:
            runs.append([slab])
    return runs


def _write(path: Path, arrays: Sequence[Any], about: dict[str, Any]) -> None:
    ending = footer(sum(array.nbytes for array in arrays), about)
    with Temporary(path.parent) as file:
        for data in (*(array for array in arrays if array.size), ending):
            file.write(data)
        file.publish(path, keep_cached=False)


def _read(path: Path, expected: str) -> dict[str, Any]:
    with vanishing(), path.open("rb") as file:
        return read_footer(file, path, expected)


def _rows(
    path: Path, columns: Columns, offsets: dict[str, int], name: str, start: int, stop: int
) -> Any:
    dtype, shape = columns[name]
    rows = np.empty((stop - start, *shape), dtype)
    with vanishing(), path.open("rb") as file:
        file.seek(offsets[name] + start * rows.itemsize * math.prod(shape))
        if rows.size and file.readinto(rows.data) != rows.nbytes:
            raise DamagedError("it is truncated")
    return rows
