"""Headings that join a variable to a period, as gdp1950, X1950 and gdp:1950Q1 do."""

import re

from clio_mc.data.cells import Row, as_text, has_value, is_dated, kind
from clio_mc.data.grid import Block, Grid
from clio_mc.data.headings import names_units
from clio_mc.data.tables.across import is_timeline
from clio_mc.data.tables.clock import time_columns
from clio_mc.data.tables.table import check_widths

_HEADING = re.compile(r"([^\W\d].*?)(?<!\d)[ _.:]?([12]\d{3}(?:[-:QqMm]\d\d?(?:-\d\d)?)?)")


def stubbed(names: list[str]) -> dict[str, dict[str, int]]:
    """By variable and period, the columns so headed, if each variable has a run of periods."""
    found: dict[str, dict[str, int]] = {}
    for i, name in enumerate(names):
        if (match := _HEADING.fullmatch(name)) and not is_dated(name):
            found.setdefault(match[1], {})[match[2]] = i
    is_panel = all(len(own) >= 4 and is_timeline(list(own)) for own in found.values())
    return found if is_panel else {}


def unstubbed(grid: Grid) -> Grid:
    """A row for each variable and unit, under bare periods, if the rows are named and not dated."""
    names = [as_text(cell) for row in grid.rows[:1] for cell in row.cells]
    if not (stubs := stubbed(names)):
        return grid
    first = min(min(own.values()) for own in stubs.values())
    sample = [row for row in grid.rows[1:200] if has_value(row.cells)]
    texts = [[as_text(row.at(i)) for row in sample] for i in range(len(names))]
    taken = {i for own in stubs.values() for i in own.values()}
    others = [i for i in range(len(names)) if i not in taken and not names_units(names[i])]
    is_named = any(kind(row.at(i)) == "words" for row in sample[:1] for i in range(first))
    is_named |= any(map(names_units, names[:first]))
    # A lone column is never taken for time, so an empty one is set beside them.
    clock = time_columns([*(names[i] for i in others), ""], [*(texts[i] for i in others), []])
    if clock or not is_named:
        return grid
    head, *body = grid.whole().rows
    if grid.separator:
        check_widths(Block.of_rows(body, len(names)), grid.separator)
    periods = list(dict.fromkeys(period for own in stubs.values() for period in own))
    lead = int(len(stubs) > 1)
    rows = [Row(head.line, [*["variable"] * lead, *names[:first], *periods])]
    for stub, own in stubs.items():
        for row in body:
            values = [row.at(own[period]) if period in own else "" for period in periods]
            rows.append(Row(row.line, [*[stub] * lead, *map(row.at, range(first)), *values]))
    note = f"Headings such as {names[first]!r} were read as a variable and a period."
    keys = ["variable"] * lead + list(grid.keys) if grid.keys else ()
    return Grid(rows, [*grid.notes, note], headed=True, keys=keys)
