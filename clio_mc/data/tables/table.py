"""Finding the table among titles, notes and totals, and the labels of its rows."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.periods import parse
from clio_mc.data.cells import Row, as_text, has_value, is_dated, is_missing, is_number, kind, tidy
from clio_mc.data.grid import SAMPLE_ROWS, Block, Column, Grid, Mask, mapped, texts_of
from clio_mc.data.headings import role
from clio_mc.data.names import find_columns
from clio_mc.data.tables.clock import joined, time_columns
from clio_mc.data.tables.header import Header, find_header, fit_header


class Table(NamedTuple):
    names: list[str]
    block: Block
    time: list[int]  # the columns that the labels come from
    labels: Column  # counts from 1 without such a column
    notes: list[str]
    header: Header
    between: Sequence[Row] = ()  # the lines among its rows that have no period

    def take(self, rows: Mask) -> "Table":
        if rows.all():
            return self
        return self._replace(block=self.block.take(rows), labels=self.labels[rows])

    def heading(self) -> str:
        return self.names[self.time[0]] if len(self.time) == 1 else ""


def find_table(grid: Grid, line: int | None, time: Sequence[str | int] | None) -> Table:
    """`line` is the header's. `time` names the columns of periods: None to look, empty for none."""
    filled = [row for row in grid.rows if any(cell != "" for cell in row.cells)]
    if grid.bulk and line and line + 3 >= grid.bulk.unseen.start and not grid.headed:
        return find_table(grid.whole(), line, time)
    header = _header(filled, 0 if grid.headed else line)
    body = [row for row in filled if row.line > header.last]
    valued = [row for row in body if has_value(row.cells)]
    if grid.bulk and not any(row.line < grid.bulk.unseen.start for row in valued):
        return find_table(grid.whole(), line, time)
    if not valued:
        raise InputError("has no rows of numbers. Check that it is the right file or sheet.")
    names = fit_header(header.names, valued, grid)
    if time is None:
        texts = [[as_text(row.at(i)) for row in valued[:SAMPLE_ROWS]] for i in range(len(names))]
        clock = time_columns(names, texts)
    else:
        clock = find_columns(names, time)

    block = Block.of_rows(body if clock else _undated_rows(grid, body, len(names)), len(names))
    if grid.bulk:
        sample = block.take(_dated(block, names, clock, False)[1]) if clock else block
        if (bulk := grid.widened(sample, clock) if sample.length else None) is None:
            return find_table(grid.whole(), line, time)
        outside = [row for row in body if not bulk.lines[0] <= row.line <= bulk.lines[-1]]
        block = bulk
    if clock:
        labels, dated = _dated(block, names, clock, bool(grid.bulk))
        others = block.take(~dated).rows() + (outside if grid.bulk else [])
        block, labels = block.take(dated), labels if dated.all() else labels[dated]
        others = [row for row in others if any(cell != "" for cell in row.cells)]
        _require_periods(block, others, names, clock)
    else:
        block = block.take(block.sizes > 0)
        labels, others = np.arange(1.0, block.length + 1), []
    table = Table(names, block, clock, labels, [], header, sorted(others))
    if time is None:
        _require_aligned(table)
    if time is None and clock and (heading := names[clock[0]]) and not role(heading):
        table.notes.append(f"The column {heading!r} was taken for the periods.")
    above = [row for row in filled if row.line < header.last and row.line != header.line]
    below = [] if clock else [row for row in body if row.line > block.lines[-1]]
    skipped = [row for row in [*above, *table.between] if has_value(row.cells)] + below
    lines = ", ".join(str(row.line) for row in skipped[:8]) + " ..." * (len(skipped) > 8)
    note = f"Line(s) {lines} held no period's data, and were left out."
    return table._replace(notes=[note] * bool(skipped) + table.notes)


def _header(rows: list[Row], line: int | None) -> Header:
    if line is None:
        return find_header(rows)
    heads = [row for row in rows if row.line == line]
    if line and not heads:
        raise InputError(f"line {line} is empty or past the end, so it is not the header.")
    return Header([as_text(cell) for row in heads for cell in row.cells], line, line)


def _dated(block: Block, names: list[str], clock: list[int], is_bulk: bool) -> tuple[Column, Mask]:
    """Every row's label, and whether it may be a period. In bulk, a leading digit will do."""
    labels = joined([names[i] for i in clock], [block.columns[i] for i in clock])
    if labels.dtype.kind == "S":
        return labels, np.ones(len(labels), bool)
    if labels.dtype != object:
        return labels, ~np.isnan(labels)
    dated = np.strings.isdigit(labels.astype("U1")) if is_bulk else np.zeros(len(labels), bool)
    dated[~dated] = mapped(labels[~dated], lambda cell: _is_label(tidy(as_text(cell))), bool)
    return labels, dated


def _is_label(text: str) -> bool:
    return is_dated(text) or is_number(text)


def _require_periods(block: Block, others: list[Row], names: list[str], clock: list[int]) -> None:
    """Refuse a row that has values but no period, unless it is a total or a note at either end."""
    for row in sorted(others):
        if not has_value([cell for i, cell in enumerate(row.cells) if i not in clock]):
            continue
        label = " ".join(as_text(row.at(i)) for i in clock).strip()
        # Words mark a total or a note; digits mark a mistyped period.
        remark = re.match(r"\W*[^\W\d]{2}", label or as_text(row.at(0))) and not re.fullmatch(
            r"\w{2,5}\.? ?\d{4}\W*", label
        )
        if not remark or not block.length or block.lines[0] < row.line < block.lines[-1]:
            raise InputError(
                f"line {row.line} has {repr(label) if label else 'nothing'} where a period such "
                "as 1264, 1974Q1, 1974M01 or 1974-01-31 should be. Correct or remove the line, "
                "or name the periods' column with --time (`none` takes the rows as they come)."
            )
    if not block.length:
        raise InputError(f"has no periods under {names[clock[0]]!r}, and no values beside them.")


def _undated_rows(grid: Grid, body: list[Row], width: int) -> list[Row]:
    """The rows down to the last that is no total or note."""
    if grid.headed:
        return grid.rows[1:]
    marked = [
        i
        for i, row in enumerate(body)
        if has_value(row.cells)
        or all(map(is_missing, row.cells))
        or re.fullmatch(r"\W*\d\S*", as_text(row.at(0)))
        if not re.match(r"(?i)\W*(total|sum|mean|average|source|note)s?\b", as_text(row.at(0)))
    ]
    rows = body[: max(marked, default=len(body)) + 1]
    for above, below in itertools.pairwise(rows if width == 1 and not grid.bulk else ()):
        if below.line > above.line + 1:
            raise InputError(
                f"line {above.line + 1} is blank, and with no column of periods it may be a "
                "missing value or nothing at all. Write NA there, or remove the line."
            )
    # Bare separators between two rows are a period with every value missing.
    inside = (row for row in grid.rows if rows[0].line <= row.line <= rows[-1].line)
    return [row for row in inside if len(row.cells) > 1 or row.at(0) != ""]


def _require_aligned(table: Table) -> None:
    """Refuse a second table beside the first, with other periods."""
    if not table.time or not (meaning := role(table.names[own := table.time[0]])):
        return
    for i in (i for i, name in enumerate(table.names) if role(name) == meaning and i != own):
        ours, theirs = table.block.columns[own], table.block.columns[i]
        rows = np.flatnonzero(ours != theirs)[:SAMPLE_ROWS]
        for row, *texts in zip(rows, texts_of(ours[rows]), texts_of(theirs[rows]), strict=True):
            first, second = map(parse, texts)
            is_alike = first and second and first.per_year == second.per_year
            if is_alike and first != second and len(texts[0]) == len(texts[1]):
                raise InputError(
                    f"line {table.block.lines[row]} is for {first} in column {own + 1} but "
                    f"{second} in column {i + 1}. Align the tables, or name the periods' column "
                    "with --time."
                )


def is_heading(row: Row, table: Table) -> bool:
    """Whether a line among the rows names columns."""
    words = sum(kind(cell) == "words" for i, cell in enumerate(row.cells) if i not in table.time)
    is_alike = len(row.cells) > 1 and all(row.at(i) == table.names[i] for i in table.time)
    return bool(words) and is_alike and not has_value(row.cells)


def check_widths(block: Block, separator: str) -> None:
    """A cell too many or too few puts values under the wrong heading."""
    width = len(block.columns)
    short = (block.sizes > 1) & (block.sizes < width)
    # Some writers stop a row at its last value; spaces cannot show which cell is empty.
    if not separator.startswith(" ") and short.any():
        full = block.sizes >= width
        short &= np.logical_or.accumulate(full) & np.logical_or.accumulate(full[::-1])[::-1]
    if (faulty := short | block.overflows).any():
        row = int(faulty.argmax())
        mend = (
            "Put quotation marks round any cell that holds the separator"
            if block.overflows[row]
            else "Mark each missing value, as NA"
        )
        raise InputError(
            f"line {block.lines[row]} has {block.sizes[row]} cells where the header has {width}. "
            f"{mend}, or give the right --separator or --header."
        )
