"""Habits of single publishers, which no general rule would make sense of."""

import itertools
import re

from clio_mc.core.periods import MONTHS, NUMERALS
from clio_mc.data.cells import Row, as_text, carried_on, is_number
from clio_mc.data.grid import Grid

_EUROSTAT = re.compile(r"(.+)\\(?:time|TIME_PERIOD)")
_PART = re.compile("|".join(["q[1-4]", *NUMERALS, *MONTHS]), re.IGNORECASE)


def regularised(grid: Grid) -> Grid:
    rows = [row for row in grid.rows[:3] if row.cells]
    if grid.headed or len(rows) < 2:
        return grid
    if keys := _EUROSTAT.fullmatch(as_text(rows[0].at(0))):
        return _eurostat(grid.whole(), rows[0].line, keys[1])
    years = [as_text(cell) for cell in rows[0].cells]
    is_span = len(years) == 2 and all(re.fullmatch(r"\d{4}", year) for year in years)
    if is_span and len(rows[1].cells) == 13 and as_text(rows[1].at(0)) == years[0]:
        return _noaa(grid.whole(), rows[0].line)
    return _under_years(grid)


def _under_years(grid: Grid) -> Grid:
    """A line of years above one of their quarters or months, as the BEA writes, made one line."""
    for i, (above, row) in enumerate(itertools.pairwise(grid.rows[:30])):
        parts = [j for j, cell in enumerate(row.cells) if _PART.fullmatch(as_text(cell))]
        years = carried_on([as_text(above.at(j)) for j in parts])
        if len(parts) >= 4 and all(re.fullmatch(r"[12]\d{3}", year) for year in years):
            cells = [cell or above.at(j) for j, cell in enumerate(row.cells)]
            for j, year in zip(parts, years, strict=True):
                cells[j] = f"{year} {cells[j]}"
            return grid._replace(rows=[*grid.rows[:i], Row(row.line, cells), *grid.rows[i + 2 :]])
    return grid


def _eurostat(grid: Grid, line: int, headings: str) -> Grid:
    """The first cell holds all the keys, between commas, and letters after a value are flags."""
    rows = []
    for row in (row for row in grid.rows if row.cells):
        keys = headings if row.line == line else as_text(row.cells[0])
        rows.append(Row(row.line, [*keys.split(","), *row.cells[1:]]))
    # Eurostat's `unit` is one of measurement.
    rows[0].cells[:] = ["measure" if cell == "unit" else cell for cell in rows[0].cells]
    return grid._replace(rows=rows, flagged=True)


def _noaa(grid: Grid, line: int) -> Grid:
    """The first and last years; a row of 12 months for each; the missing code; then remarks."""
    below = [row for row in grid.rows if row.line > line and row.cells]
    stop = next((i for i, row in enumerate(below) if len(row.cells) != 13), len(below))
    codes = [row.cells[0] for row in below[stop : stop + 1] if len(row.cells) == 1]
    code = next((_value(cell) for cell in codes if is_number(cell)), None)
    rows = [
        Row(row.line, ["" if code is not None and _value(c) == code else c for c in row.cells])
        for row in below[:stop]
    ]
    months = "Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
    notes = [f"The file's own code for a missing value is {code}."] * (code is not None)
    return Grid([Row(line, [*months.split()]), *rows], [*grid.notes, *notes])


def _value(cell: str | float) -> float | None:
    return float(cell) if re.fullmatch(r"-?\d+\.?\d*", as_text(cell)) else None
