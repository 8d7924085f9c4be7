"""The one path from cells to a sample, for a file and for a table in memory alike."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.data import panels
from clio_mc.data.columns import choose_columns, without_clocks
from clio_mc.data.grid import Grid, Mask
from clio_mc.data.names import find_columns
from clio_mc.data.periods.labels import Spelling, Stretch, choose, read_labels
from clio_mc.data.periods.timeline import Timeline
from clio_mc.data.request import Request
from clio_mc.data.sample import Sample, arrange, side_by_side, take_logarithms, transformation_notes
from clio_mc.data.tables.across import parts_across, transposed, unfolded
from clio_mc.data.tables.keys import Keys
from clio_mc.data.tables.numbers import NumberReader, holds_numbers
from clio_mc.data.tables.publishers import regularised
from clio_mc.data.tables.sections import chosen_table
from clio_mc.data.tables.stubs import unstubbed
from clio_mc.data.tables.table import Table, check_widths


class _Found(NamedTuple):
    """A table, with what is still needed of its source."""

    table: Table
    source: Grid  # without its cells
    is_turned: bool


def read(load: Callable[[], Grid], request: Request) -> Sample:
    """`load` is called here, so that a large file's bytes are let go once it is parsed."""
    table, source, is_turned = _table(load(), request)
    table, timeline = _periods(table, request)
    keys = None if is_turned else _keys(table, timeline, source, request)
    rows = timeline.within(request.start, request.end)
    if not rows.any():
        raise InputError(
            f"no period lies between that start and end; the periods run from {timeline.extent()}."
        )
    if keys:
        members = panels.members(keys.names, request.units)
        if variables := panels.named_in_rows(keys, table.names, request.columns):
            members, request = _both(variables, members), request._replace(columns=None)
        rows &= np.isin(keys.places, members)
    elif request.units is not None and not (is_turned or source.roles):
        raise InputError("is not a long panel. Choose series with --columns, or give --unit.")
    series, notes = _series(_Found(table, source, is_turned), timeline, keys, rows, request)
    heading = (table.heading() or "period") if table.time else None
    notes = [*source.notes, *table.notes, *notes]
    del table
    timeline = timeline if rows.all() else timeline.take(rows)
    if request.columns is None:
        series, said = without_clocks(series, timeline if heading else None)
        notes += said

    def place(row: int) -> str:
        whose = f"for {keys.names[keys.places[rows][row]]!r} " if keys else ""
        return f"{whose}in period {timeline.label(row)}"

    if keys and (logged := panels.named_in_rows(keys, list(series), request.log)):
        take_logarithms(series, True, place, np.isin(keys.places[rows], logged))
    else:
        take_logarithms(series, request.log, place)
    if keys:
        sample = panels.widen(series, keys, members, rows, timeline)
    else:
        sample = side_by_side(series, timeline)._replace(roles=source.roles)
    sample = arrange(sample, request.diff, bool(keys) or is_turned)
    notes += sample.notes + transformation_notes(request.log, request.diff)
    return sample._replace(notes=notes, heading=heading)


def _both(variables: list[int], units: list[int]) -> list[int]:
    kept = set(units)
    if not (members := [member for member in variables if member in kept]):
        raise InputError("has none of those series for those units. Choose others.")
    return members


def _table(grid: Grid, request: Request) -> _Found:
    grid = regularised(grid)
    if request.time is None and request.header is None:
        grid = unstubbed(grid)
    turned = None if request.time is not None else transposed(grid, request.unit, request.header)
    table = chosen_table(grid := turned or grid, request)
    if grid.separator:
        check_widths(table.block, grid.separator)
    names, columns = table.names, table.block.columns
    if request.frequency:
        texts = [i for i, name in enumerate(names) if name and not holds_numbers(columns[i])]
        kept = find_columns(names, request.unit) or [i for i in texts if i not in table.time]
        table = unfolded(table, request.frequency, kept) or table
    elif request.columns is None and any(names) and parts_across(table, "monthly"):
        table.notes.append("Each month is a series of its own; --frequency monthly joins them.")
    return _Found(table, grid._replace(rows=[], bulk=None), turned is not None)


def _periods(table: Table, request: Request) -> tuple[Table, Timeline]:
    if not table.time:
        if request.frequency:
            raise InputError("has no column of periods, so no frequency. Name one with --time.")
        return table, Timeline(1, np.arange(1, table.block.length + 1))
    stretches = read_labels(table.labels, Spelling(table.heading(), request.dates, request.century))
    frequency = request.frequency
    if len(table.time) > 1 and len(stretches) == 2 and frequency is None:
        frequency = stretches[-1].timeline.frequency()  # The BLS gives each year's mean as M13.
    stretch: Stretch = choose(stretches, frequency, request.start, request.end)
    return table.take(stretch.rows)._replace(notes=[*table.notes, *stretch.notes]), stretch.timeline


def _keys(table: Table, timeline: Timeline, source: Grid, request: Request) -> Keys | None:
    named = request.unit or [key for key in source.keys if table.names.index(key) not in table.time]
    if named and not table.time and request.time is not None and not request.unit:
        named = []
    columns = find_columns(table.names, named) or panels.unit_columns(table, timeline.instants)
    if not columns:
        return None
    if not table.time:
        raise InputError(
            'a long panel needs a column of periods. Name it with --time, or head it "year" or "period".'
        )
    keys = Keys.of(table.names, table.block, columns)
    panels.require_one_spelling(keys, timeline.instants, table.block.lines)
    return keys


def _series(
    found: _Found, timeline: Timeline, keys: Keys | None, rows: Mask, request: Request
) -> tuple[dict[str, Floats], list[str]]:
    table, source, is_turned = found
    if is_turned and request.columns is None and request.units is not None:
        request = request._replace(columns=request.units, units=None)
    chosen, notes = choose_columns(table, keys, request)
    if request.units is not None and not keys:
        names = list(chosen)
        chosen = {names[i]: chosen[names[i]] for i in panels.members(names, request.units)}

    def place(row: int) -> str:
        line = table.block.lines[row]
        return f"in period {timeline.label(row)}" if source.headed else f"on line {line}"

    columns = [column for i, column in enumerate(table.block.columns) if i not in table.time]
    reader = NumberReader(
        columns, source.separator, request.decimal, request.missing, source.flagged
    )
    series = {}
    for name, i in chosen.items():
        column = table.block.columns[i]
        if source.codes and name in source.codes and not holds_numbers(column):
            column = source.codes[name][table.block.lines - 1]
            notes.append(f"{name!r} has value labels, and was read as the numbers behind them.")
        series[name] = reader.read(column, name, rows, place)
    return series, notes + reader.notes()
