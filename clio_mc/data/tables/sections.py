"""One of several tables that lie below one another, each under its own header."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.data.cells import Row, as_text
from clio_mc.data.grid import Grid
from clio_mc.data.periods.labels import Spelling, matching, read_labels
from clio_mc.data.periods.timeline import Timeline
from clio_mc.data.request import Request
from clio_mc.data.tables.table import Table, find_table, is_heading


class _Section(NamedTuple):
    line: int  # of its header
    title: str
    is_alike: bool  # whether it has the first table's names


def chosen_table(grid: Grid, request: Request) -> Table:
    """The table under the header that was asked for, or at that frequency, or the only one."""
    table = find_table(grid, request.header, request.time)
    sections = _sections(grid, table)
    if len(sections) == 1:
        return table
    parts = np.searchsorted([section.line for section in sections[1:]], table.block.lines)
    if request.header is not None:
        return _noted(table.take(parts == 0), sections, 0)
    spelling = Spelling(table.heading(), request.dates, request.century)
    kinds: list[Timeline] = [
        read_labels(table.labels[parts == i], spelling)[0].timeline for i in range(len(sections))
    ]
    fitting = matching(kinds, request.frequency, request.start, request.end)
    if len(fitting) != 1:
        listing = "; ".join(
            f"line {sections[i].line}, {kinds[i].frequency()}, {kinds[i].extent()}"
            + f" ({sections[i].title:.50})" * bool(sections[i].title)
            for i in (fitting or range(len(kinds)))[:12]
        )
        by_frequency = len({kinds[i].frequency() for i in fitting}) != 1
        raise InputError(
            f"line {sections[1].line} starts a second table. The tables are: {listing}. Choose "
            f"one by its line, as --header {sections[(fitting or [0])[0]].line}"
            f"{', or with --frequency' * by_frequency}."
        )
    if sections[chosen := fitting[0]].is_alike:
        return _noted(table.take(parts == chosen), sections, chosen)
    table = chosen_table(grid, request._replace(header=sections[chosen].line))
    return _noted(table._replace(notes=[]), sections, chosen)


def _noted(table: Table, sections: Sequence[_Section], chosen: int) -> Table:
    line, title, _ = sections[chosen]
    note = f"Of several tables, that under line {line}{f' ({title})' * bool(title)} was read."
    return table._replace(notes=[note])


def _sections(grid: Grid, table: Table) -> list[_Section]:
    """A header that only repeats the first, as on a new page, starts no table."""
    lines, above = table.block.lines, {row.line + 1: row for row in [*grid.rows, *table.between]}
    sections = [_Section(table.header.line, _title(above.get(table.header.line)), True)]
    heads = [row for row in table.between if lines[0] < row.line < lines[-1]]
    for row in (row for row in heads if is_heading(row, table)):
        start, stop = lines.searchsorted([sections[-1].line, row.line])
        names = [as_text(cell) for cell in row.cells]
        is_alike = list(filter(None, names)) == list(filter(None, table.names))
        title, earlier, first = (
            _title(above.get(row.line)),
            table.labels[start:stop],
            table.labels[stop],
        )
        goes_on = not title or not (
            (earlier == first).any() or len(as_text(first)) != len(as_text(table.labels[stop - 1]))
        )
        if start == stop:
            sections[-1] = _Section(row.line, sections[-1].title, is_alike)
        elif not (is_alike and goes_on and sections[-1].is_alike):
            sections.append(_Section(row.line, title, is_alike))
    return sections


def _title(row: Row | None) -> str:
    words = [as_text(cell) for cell in row.cells if cell != ""] if row else []
    return words[0] if len(words) == 1 and not words[0][:1].isdecimal() else ""
