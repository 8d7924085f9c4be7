"""Cells as they lie in a file: by rows while the layout is sought, by columns once it is known."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clio_mc.core.layout import Floats, Role
from clio_mc.data.cells import Cell, Row, as_text

Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Column: TypeAlias = NDArray[Any]
"""Floats, with NaN for a missing one; or objects, each a `Cell`; or, for many dates, ASCII bytes."""

SAMPLE_ROWS = 400
_SAMPLE_CELLS, _FEWEST_ROWS = 10_000, 24


def objects(cells: Sequence[Any]) -> Column:
    return np.fromiter(cells, object, len(cells))


def decoded(column: Column) -> Column:
    return column.astype("T").astype(object) if column.dtype.kind == "S" else column


def cells_of(column: Column) -> list[Cell]:
    return [cell if cell == cell else "" for cell in decoded(column).tolist()]


def texts_of(column: Column) -> list[str]:
    return [as_text(cell) for cell in cells_of(column)]


def distinct(column: Column) -> tuple[Ints, list[Cell]]:
    """Each row's place among the distinct cells, and those in order of appearance."""
    column = decoded(column)
    if len(column) > _SAMPLE_CELLS and np.count_nonzero(column[:99] == column[1:100]) > 80:
        starts = np.r_[0, np.flatnonzero(column[1:] != column[:-1]) + 1]  # Of runs, as of a unit
        places, found = pd.factorize(column[starts], use_na_sentinel=False)
        return np.repeat(places, np.diff(starts, append=len(column))), cells_of(found)
    places, found = pd.factorize(column, use_na_sentinel=column.dtype == object)
    return places, cells_of(found)


def mapped(column: Column, function: Callable[[Any], Any], dtype: Any = object) -> Column:
    """A function of every cell, worked out once for each distinct one."""
    places, cells = distinct(column)
    return np.fromiter(map(function, cells), dtype, len(cells))[places]


class Block(NamedTuple):
    """Rows, held by column."""

    lines: Ints
    columns: list[Column]
    sizes: Ints  # how many cells each row has
    overflows: Mask  # whether it has something beyond the columns

    @classmethod
    def of_rows(cls, rows: Sequence[Row], width: int) -> "Block":
        table = np.full((len(rows), width), "", object)
        for cells, row in zip(table, rows, strict=True):
            cells[: len(row.cells)] = row.cells[:width]
        return cls(
            np.array([row.line for row in rows], np.int64),
            list(table.T),
            np.array([len(row.cells) for row in rows], np.int64),
            np.array([any(cell != "" for cell in row.cells[width:]) for row in rows], bool),
        )

    @classmethod
    def of_columns(cls, columns: list[Column], lines: Ints) -> "Block":
        sizes = np.broadcast_to(len(columns), lines.shape)
        return cls(lines, columns, sizes, np.broadcast_to(False, lines.shape))

    @property
    def length(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> "Block":
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        columns = [column[rows] for column in self.columns]
        return Block(self.lines[rows], columns, self.sizes[rows], self.overflows[rows])

    def rows(self) -> list[Row]:
        cells = zip(*map(cells_of, self.columns), strict=True)
        return [
            Row(line, list(row[:size]))
            for line, size, row in zip(self.lines.tolist(), self.sizes, cells, strict=False)
        ]


class Bulk(Protocol):
    """A large source, of which a grid has only the first and the last rows."""

    @property
    def unseen(self) -> range:
        """The lines between those."""

    def block(self, lines: range, sample: Block, clock: Sequence[int]) -> Block | None:
        """Those lines, if they are laid out as `sample` is. `clock` has the columns of periods."""

    def rows(self) -> list[Row]:
        """Every row, slowly."""


class Grid(NamedTuple):
    rows: list[Row]
    notes: list[str]
    separator: str | None = None  # of a text file
    headed: bool = False  # the first row is known to be the header
    bulk: Bulk | None = None
    keys: Sequence[str] = ()  # the columns that are known to tell a panel's series apart
    roles: Mapping[str, Role] | None = None  # by name, where the columns are a panel's
    codes: Mapping[str, Floats] | None = None  # by name and line, the numbers behind value labels
    flagged: bool = False  # any letters after a number are known to be flags

    @classmethod
    def of_columns(cls, names: Sequence[Cell], columns: list[Column], notes: list[str]) -> "Grid":
        length = len(columns[0]) if columns else 0
        whole = Block.of_columns(columns, np.arange(1, length + 1))
        seen = min(max(_SAMPLE_CELLS // max(len(columns), 1), _FEWEST_ROWS), SAMPLE_ROWS)
        unseen = range(seen + 1, max(length - _FEWEST_ROWS, seen) + 1)
        ends = whole.take(slice(seen)).rows() + whole.take(slice(unseen.stop - 1, None)).rows()
        header = Row(0, list(names))
        bulk = _Columns(header, whole, unseen) if unseen else None
        return cls([header, *ends], notes, headed=True, bulk=bulk)

    def whole(self) -> "Grid":
        return self._replace(rows=self.bulk.rows(), bulk=None) if self.bulk else self

    def widened(self, sample: Block, clock: Sequence[int]) -> Block | None:
        """The rows of `sample` with all the unseen ones, if they can be read in bulk."""
        assert self.bulk
        first, last, unseen = int(sample.lines[0]), int(sample.lines[-1]), self.bulk.unseen
        lines = range(min(first, unseen.start), max(last + 1, unseen.stop))
        return self.bulk.block(lines, sample, clock)


class _Columns(NamedTuple):
    header: Row
    whole: Block
    unseen: range

    def block(self, lines: range, sample: Block, clock: Sequence[int]) -> Block:
        return self.whole.take(slice(lines.start - 1, lines.stop - 1))

    def rows(self) -> list[Row]:
        return [self.header, *self.whole.rows()]
