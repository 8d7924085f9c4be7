"""Columns of cells as numbers, under the decimal mark that the file itself shows."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.data.cells import Cell, is_dated, is_missing, is_number, number, unflagged
from clio_mc.data.codes import suspected_code
from clio_mc.data.decimals import decimal_mark, evidence
from clio_mc.data.grid import Column, Mask, distinct, objects

_MANY = 2000


def holds_numbers(column: Column, marks: Sequence[str] = ()) -> bool:
    """Whether a fair share of the cells are numbers or try to be, as "12 kg" does. Dates and names do not."""
    if column.dtype != object:
        return not np.isnan(column).all()
    filled: list[Cell] = []
    for start in range(0, len(column), 200):
        filled += [c for c in column[start : start + 200] if not is_missing(c) and c not in marks]
        if len(filled) >= 100:
            break
    numeric = sum(is_number(cell) or _tries_to_be(str(cell)) for cell in filled)
    return numeric >= len(filled) / 5 > 0


def _tries_to_be(text: str) -> bool:
    return bool(re.match(r"\W*\d(?!\d?:\d\d)", text)) and not is_dated(text)


class NumberReader:
    """A column's own cells decide its decimal mark; if they cannot, the other columns' do."""

    def __init__(
        self,
        columns: Sequence[Column],
        separator: str | None,
        decimal: str | None,
        missing: Sequence[str] | None,
        flagged: bool,
    ) -> None:
        self._columns, self._separator, self._flagged = columns, separator, flagged
        self._decimal, self._missing = decimal, missing
        self._points: set[str] | None = None
        self._flags = 0
        numbers = (number(mark.replace(",", "."), ".") for mark in missing or ())
        self._codes = [code for code in numbers if code is not None]

    def read(self, column: Column, name: str, rows: Mask, place: Callable[[int], str]) -> Floats:
        """Some rows of a column. `place` says where a row is, for errors."""
        is_whole = rows.all()
        values = column if is_whole else column[rows]

        def kept_place(row: int) -> str:
            return place(row if is_whole else int(np.flatnonzero(rows)[row]))

        if column.dtype == object:
            values = self._parsed(values, name, self._point(column, name, place), kept_place)
        if self._missing is None and (row := suspected_code(values)) is not None:
            code = f"{values[row]:g}"
            raise InputError(
                f"{name!r} has {code} {kept_place(row)}, which looks like a code for a missing "
                f"value. If it is, give --missing={code}; if it is a true value, --missing NA."
            )
        return np.where(np.isin(values, self._codes), np.nan, values) if self._codes else values

    def notes(self) -> list[str]:
        note = f"{self._flags} value(s) had a flag, such as p for provisional, and were read without it."
        return [note] * bool(self._flags)

    def _parsed(self, column: Column, name: str, point: str, place: Callable[[int], str]) -> Floats:
        places, cells = distinct(column)
        values, percent = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
        flagged = np.zeros(len(cells), bool)
        if point == "." and len(cells) > _MANY:
            plain = np.isfinite(pd.to_numeric(objects(cells), errors="coerce"))
            values[plain] = objects(cells)[plain].astype(float)
        for i in np.flatnonzero(np.isnan(values)).tolist():
            if is_missing(cell := cells[i]) or cell in (self._missing or ()):
                continue
            if isinstance(cell, str) and (value := number(cell, point)) is None:
                value, flagged[i] = number(unflagged(cell, self._flagged), point), True
                if value is None:
                    where = place(int((places == i).argmax()))
                    raise InputError(f"{name!r} has {cell!r} {where}, {_fault(cell, point)}")
            values[i] = value if isinstance(cell, str) else cell
            percent[i] = isinstance(cell, str) and cell.endswith("%")
        if percent.any() and (bare := ~percent & (np.abs(values) > 0)).any():
            where = place(int((places == bare.argmax()).argmax()))
            raise InputError(
                f"{name!r} has percentages, but {cells[bare.argmax()]!r} {where}. Write all one way."
            )
        self._flags += int(np.count_nonzero(flagged[places]))
        return values[places]

    def _point(self, column: Column, name: str, place: Callable[[int], str]) -> str:
        if self._decimal:
            return self._decimal
        found = decimal_mark(column, self._others, self._separator)
        if isinstance(found, str):
            return found
        example = unflagged(column[found], True)
        raise InputError(
            f"{name!r} has {example!r} {place(found)}, which may be "
            f"{number(example, '.'):g} or {number(example, ','):g}. "
            "Give the decimal mark: --decimal . for the first, --decimal , for the second."
        )

    def _others(self) -> set[str]:
        if self._points is None:
            texts = (column for column in self._columns if column.dtype == object)
            self._points = {point for column in texts for point in evidence(column)}
        return self._points


def _fault(cell: str, point: str) -> str:
    if is_number(cell):
        return f"which is no number where the decimal mark is {point!r}. Correct it, or give --decimal."
    if is_number(cell.strip("()[]")):
        return "which may be a negative number or an estimate. Write it without brackets."
    return "which is not a number. Correct it, or name it as a missing mark with --missing."
