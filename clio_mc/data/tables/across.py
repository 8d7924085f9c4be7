"""Tables whose periods run across the page: all of them, or the months or quarters of each year."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.periods import MONTHS, NUMERALS, parse_all
from clio_mc.data.cells import Cell, Row, as_text, has_value, is_dated, is_missing, is_number, kind
from clio_mc.data.grid import Block, Column, Grid, mapped, objects
from clio_mc.data.headings import is_year, role
from clio_mc.data.names import find_columns
from clio_mc.data.tables.keys import Keys, identifying
from clio_mc.data.tables.table import Table, check_widths

_PARTS = {"monthly": (12, "-{:02}"), "quarterly": (4, "Q{}")}


def transposed(grid: Grid, unit: Sequence[str | int], line: int | None) -> Grid | None:
    """The table turned round, if its periods run along a row and not down a column."""
    heads = grid.rows[:1] if grid.headed else [r for r in grid.rows[:30] if line in (None, r.line)]
    for head in heads:
        across = [i for i, cell in enumerate(head.cells) if kind(cell) == "value"]
        if len(across) >= 4:
            break
    else:
        return None
    naming = range(across[0]) or range(across[-1] + 1, len(head.cells))
    titles = [as_text(head.cells[i]) for i in naming]
    rows = _valued(grid, head, across)
    if not rows or not is_timeline([as_text(head.cells[i]) for i in across]):
        return None
    if any(_runs_down(as_text(head.cells[i]), [row.at(i) for row in rows[:50]]) for i in naming):
        return None
    block = _whole_block(grid, Block.of_rows(rows, len(head.cells)), head, across)
    if grid.separator:
        check_widths(block, grid.separator)
    names_only = block._replace(columns=[block.columns[i] for i in naming])
    keys, notes = _keys(titles, names_only, unit or grid.keys, head)
    matrix = _stacked([block.columns[i] for i in across], axis=1)
    labels = objects([as_text(head.cells[i]) for i in across])
    notes = [*grid.notes, "The periods run across, so each row was read as a series.", *notes]
    names = [keys.names[place] for place in keys.places] if keys.columns else [""] * block.length
    turned = Grid.of_columns(["period", *names], [labels, *matrix], notes)
    return turned._replace(roles=keys.roles(), flagged=grid.flagged)


def is_timeline(labels: Sequence[str]) -> bool:
    if len(set(labels)) < len(labels):
        return False
    if not any(map(is_number, labels)):
        return True
    periods = [period for period in parse_all(labels) if period]
    steps = Counter(b.serial - a.serial for a, b in itertools.pairwise(periods))
    if len(periods) < len(labels) or 0 in steps:
        return False
    if len({period.per_year for period in periods}) > 1:  # Years, then their quarters
        return not all(map(is_number, labels))
    is_even = len({step > 0 for step in steps}) == 1 and max(steps.values()) > steps.total() / 2
    return is_even and is_year(max(period.month for period in periods) // 12)


def _valued(grid: Grid, head: Row, across: Sequence[int]) -> list[Row]:
    return [r for r in grid.rows if r.line > head.line and has_value(r.at(i) for i in across)]


def _runs_down(title: str, cells: Sequence[Cell]) -> bool:
    """Whether a column has the periods, and what lies across are codes that look like years."""
    texts = [as_text(cell) for cell in cells]
    is_plain = role(title) not in (None, "counter") or not any(map(is_number, texts))
    return len(set(texts)) > 1 and all(map(is_dated, texts)) and is_plain


def _whole_block(grid: Grid, sample: Block, head: Row, across: Sequence[int]) -> Block:
    if not grid.bulk:
        return sample
    if (block := grid.widened(sample, ())) is None:
        return Block.of_rows(_valued(grid.whole(), head, across), len(head.cells))
    valued = np.zeros(block.length, bool)
    for column in (block.columns[i] for i in across):
        is_text = column.dtype == object
        valued[~valued] = (
            mapped(column[~valued], lambda cell: kind(cell) == "value", bool)
            if is_text
            else ~np.isnan(column[~valued])
        )
    return block.take(valued)


def _keys(
    titles: list[str], block: Block, wanted: Sequence[str | int], head: Row
) -> tuple[Keys, list[str]]:
    if wanted:
        return Keys.of(titles, block, find_columns(titles, wanted)), []
    filled = [i for i in range(len(titles)) if not mapped(block.columns[i], _is_blank, bool).any()]
    found = identifying(titles, block, filled, np.zeros(block.length, np.int64), 1)
    if filled and not found:
        raise InputError(
            f"no columns of line {head.line} tell every row from the others. Remove the rows that "
            "are repeated, or give each a name of its own."
        )
    by = " and ".join(repr(titles[i]) for i in found)
    return Keys.of(titles, block, found), [f"The rows were named by {by}."] * (len(found) > 1)


def _is_blank(cell: Cell) -> bool:
    return cell != "NA" and is_missing(cell)  # Namibia


def _stacked(columns: Sequence[Column], axis: int) -> Column:
    if len({column.dtype for column in columns}) > 1:
        columns = [np.where(column == column, column.astype(object), "") for column in columns]
    return np.stack(columns, axis=axis)


def unfolded(table: Table, frequency: str | None, kept: Sequence[int]) -> Table | None:
    """One series from a row for each year and a column for each month or quarter.

    The columns `kept`, which name units, are repeated beside it.
    """
    parts = parts_across(table, frequency) if frequency in _PARTS else None
    if not parts:
        return None
    size, pattern = _PARTS[str(frequency)]
    block = table.block.take(np.repeat(np.arange(table.block.length), size))
    endings = np.tile(
        objects([pattern.format(part + 1) for part in range(size)]), table.block.length
    )
    labels = np.repeat(mapped(table.labels, as_text), size) + endings
    values = _stacked([table.block.columns[i] for i in parts], axis=1).ravel()
    names = ["period", "value", *(table.names[i] for i in kept)]
    whole = Block.of_columns([labels, values, *(block.columns[i] for i in kept)], block.lines)
    rest = [
        repr(n) for i, n in enumerate(table.names) if n and i not in (*parts, *kept, *table.time)
    ]
    note = f"Each year's {size} columns were read as one {frequency} series"
    note += f", without {', '.join(rest)}." if rest else "."
    header = table.header._replace(others=())
    return Table(names, whole, [0], labels, [*table.notes, note], header)


def parts_across(table: Table, frequency: str | None) -> list[int] | None:
    """The column of each month or quarter, if the rows are years."""
    size = _PARTS[str(frequency)][0]
    if len(table.time) != 1 or not re.fullmatch(r"\d{3,4}", as_text(table.labels[0])):
        return None
    others = [i for i in range(len(table.names)) if i not in table.time]
    if not any(table.names[i] for i in others):  # With no header, perhaps with the year's mean
        return others[:size] if len(others) - size in (0, 1) else None
    words = MONTHS if size == 12 else NUMERALS
    found: dict[int | None, int] = {}
    for i in others:
        word = table.names[i].casefold().rstrip(".")
        digits = re.fullmatch(
            r"(?:m|month)? ?(\d\d?)" if size == 12 else r"(?:q|qtr|quarter)? ?(\d)", word
        )
        found.setdefault(int(digits[1]) if digits else words.get(word), i)
    is_whole = found.keys() - {None, 13} == set(range(1, size + 1))
    return [found[part] for part in range(1, size + 1)] if is_whole else None
