"""Stata's format 118 (Stata 14 and later), written a piece at a time.

pandas writes it only from a table that is whole in memory. So pandas writes the file of one row,
which settles names and types, and the other rows are put in after it.
"""

import io
import itertools
import re
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError

_MISSING = 2.0**1023
_MOST_COLUMNS, _LONGEST_TEXT = 32_767, 2045
_NUMBERS = {65526: "<f8", 65527: "<f4", 65528: "<i4", 65529: "<i2", 65530: "i1"}
_TYPES, _DATA, _AFTER_DATA = 2, 9, 10  # places in the file's map of 14 offsets


def write_stata(path: Path, pieces: Iterator[pd.DataFrame], rows: int) -> None:
    first = next(pieces)
    model = bytearray(_one_row(first, rows))
    start = model.index(b"<map>") + len(b"<map>")
    offsets = np.frombuffer(model, "<u8", 14, start).copy()
    codes = np.frombuffer(
        model, "<u2", first.shape[1], int(offsets[_TYPES]) + len(b"<variable_types>")
    )
    record = np.dtype([("", _NUMBERS.get(code, f"S{code}")) for code in codes.tolist()])
    data = int(offsets[_DATA]) + len(b"<data>")
    offsets[_AFTER_DATA:] += np.uint64((rows - 1) * record.itemsize)
    model[start : start + offsets.nbytes] = offsets.tobytes()
    struct.pack_into("<Q", model, model.index(b"</K><N>") + len(b"</K><N>"), rows)
    with path.open("wb") as file:
        file.write(model[:data])
        for piece in itertools.chain([first], pieces):
            file.write(_records(piece, record).tobytes())
        file.write(model[data + record.itemsize :])


def _one_row(piece: pd.DataFrame, rows: int) -> bytes:
    """With each column's widest value, so that its type holds them all."""
    if piece.shape[1] > _MOST_COLUMNS:
        raise InputError(f"Stata takes at most {_MOST_COLUMNS:,} columns. Name some outputs.")
    widest: dict[str, Any] = {}
    for name, values in piece.items():
        if isinstance(values.dtype, pd.CategoricalDtype):
            size = max(len(text.encode()) for text in values.cat.categories)
            if size > _LONGEST_TEXT:
                raise InputError(f"{name} has values too long for Stata. Export as .csv instead.")
            value = np.array(["x" * max(size, 1)], object)
        elif values.dtype.itemsize == 1:
            value = np.zeros(1, np.int8)
        else:
            is_long = values.dtype == np.int32 or (name == "replication" and rows < 2**31 - 100)
            value = np.zeros(1, np.int32 if is_long else float)
        plain = re.sub(r"\W+", "_", name).strip("_")
        widest[plain if plain and plain not in widest else f"{plain}_{len(widest)}"] = value
    buffer, labels = io.BytesIO(), {k: name[:80] for k, name in zip(widest, piece, strict=True)}
    with warnings.catch_warnings(action="ignore"):  # It renames what Stata would refuse.
        pd.DataFrame(widest).to_stata(
            buffer, write_index=False, version=118, byteorder="<", variable_labels=labels
        )
    return buffer.getvalue()


def _records(piece: pd.DataFrame, record: np.dtype[np.void]) -> Any:
    records = np.empty(len(piece), record)
    for field, (_, values) in zip(record.names or (), piece.items(), strict=True):
        if isinstance(values.dtype, pd.CategoricalDtype):
            texts = np.array([text.encode() for text in values.cat.categories])
            records[field] = texts[values.cat.codes]
        else:
            records[field] = (
                values.where(np.isfinite(values), _MISSING) if values.dtype == float else values
            )
    return records
