"""Finding the line that names the columns, among titles, metadata and lines of units."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from clio_mc.data.cells import Row, as_text, carried_on, is_number, kind
from clio_mc.data.grid import SAMPLE_ROWS, Grid
from clio_mc.data.headings import bare, role
from clio_mc.data.tables.clock import time_columns

_UNIT = re.compile(r"[(\[].*[)\]]|.*[%$£€].*|units?", re.IGNORECASE)
# What publishers write at the start of a line that describes the series, and does not name them.
_METADATA = re.compile(
    r"(pre)?units?(multiplier)?|multiplier|einheit|dimension|currency|decimals|frequency"
    r"|(series|data)?type|source.*|.*release.*|lastupdate|stand|.*notes?|comment.*|collection.*"
)
_MOST_HEADS = 12


class Header(NamedTuple):
    names: list[str]
    line: int  # the one with the names; 0 if there is none
    last: int  # the last line before the data
    others: Sequence[Row] = ()  # further lines, by whose cells a column may be asked for


def find_header(rows: list[Row]) -> Header:
    sample = rows[:SAMPLE_ROWS]
    first = [as_text(cell) for row in rows[:1] for cell in row.cells]
    if first[:2] == ["", "0"] and first[1:] == [str(i) for i in range(len(first) - 1)]:
        return Header(first, rows[0].line, rows[0].line)  # As pandas writes unnamed columns.
    sorts = [list(map(kind, row.cells)) for row in sample]
    seen = Counter(pair for row in sorts for pair in enumerate(row))
    numeric = sorted(i for i, what in seen if what == "value" and seen[i, what] >= seen[i, "words"])
    kinds = [Counter(row[i] for i in numeric if i < len(row)) for row in sorts]
    fullest = max((found["value"] for found in kinds), default=0)
    is_data = [not found["words"] and found["value"] >= min(2, fullest) for found in kinds]
    runs = (i for i in range(len(sample)) if all(is_data[i : i + 3]))
    start = next(runs, next((i for i, found in enumerate(kinds) if found["value"]), 0))
    heads = [
        row
        for row, found in zip(sample[:start], kinds, strict=False)
        if _names_time(row)
        or (found["words"] > found["value"] and kind(row.at(numeric[0])) != "value")
    ]
    if len(numeric) == 1 and len(heads) > 1 and _is_mistyped(as_text(heads[-1].at(numeric[0]))):
        heads.pop()
    if not heads:
        return Header([], 0, 0)
    width, series = len(sample[start].cells), numeric[len(numeric) > 1 :]

    def merit(row: Row) -> tuple[bool, bool, int, bool, int, int, int]:
        named = [cell for i in series if (cell := row.at(i)) != ""]
        fits = len(row.cells) <= width + 1 or not row.cells[-1]
        is_candidate = fits and bool(named) and not _describes(row)
        is_full = is_candidate and len(named) == len(series) and _names_time(row)
        units = sum(bool(_UNIT.fullmatch(as_text(cell))) for cell in row.cells)
        filled = sum(cell != "" for cell in row.cells[1:width])
        distinct = len(set(named)) * fits
        is_last = row is heads[-1]
        return (
            is_candidate,
            is_full and is_last and not units,
            distinct,
            _names_time(row),
            -units,
            filled,
            row.line,
        )

    close = heads[-3:] if not any(map(_describes, heads[-3:])) else heads[-_MOST_HEADS:]
    best = max(close, key=merit)
    others = [row for row in heads[-_MOST_HEADS:] if len(row.cells) == len(best.cells)]
    return Header(_names(best, heads), best.line, heads[-1].line, others)


def _names_time(row: Row) -> bool:
    return any(role(as_text(cell)) for cell in row.cells)


def _describes(row: Row) -> bool:
    is_header = any(role(as_text(cell)) not in (None, "counter") for cell in row.cells)
    return bool(_METADATA.fullmatch(bare(as_text(row.at(0))))) and not is_header


def _is_mistyped(text: str) -> bool:
    """Whether it is a number with a word or a mark beside it, and so no heading."""
    return any(is_number(word.strip("*~<>()")) for word in text.split())


def _names(header: Row, heads: list[Row]) -> list[str]:
    """The header's names, completed from the rows next to it if it takes up several."""
    names = [as_text(cell) for cell in header.cells]
    beside = {
        row.line - header.line: [as_text(cell) for cell in row.cells]
        for row in heads
        if len(row.cells) == len(names)
    }
    for cells in (beside[step] for step in (-1, 1) if step in beside):
        # A heading merged over both rows is written in one.
        names = [name or cell * bool(role(cell)) for name, cell in zip(names, cells, strict=True)]
    times = Counter(filter(None, names))
    if -1 not in beside or max(times.values(), default=1) == 1:
        return names
    if -2 not in beside or all(times[name] > 1 for name in times if not role(name)):
        pairs = zip(carried_on(beside[-1]), names, strict=True)
        return [f"{group}:{name}" if group and not role(name) else name for group, name in pairs]
    for step in range(-1, -_MOST_HEADS, -1):  # Long headings, a word to a line
        times = Counter(names)
        names = [
            f"{above} {name}".strip() if times[name] > 1 and name else name
            for above, name in zip(beside.get(step, [""] * len(names)), names, strict=True)
        ]
    return names


def fit_header(names: list[str], rows: list[Row], grid: Grid) -> list[str]:
    """A name for every column of the data."""
    widths = [max(i + 1 for i, cell in enumerate(row.cells) if cell != "") for row in rows]
    width = Counter(widths).most_common(1)[0][0] if grid.separator else max(widths)
    if not names:
        usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        return [""] * max(width, usual)
    if grid.separator and width == len(names) + 1:  # R leaves its row names without a heading.
        first = [as_text(row.at(0)) for row in rows[:SAMPLE_ROWS]]
        counted = role(names[0]) not in (None, "counter") and first[0] == "1"
        if counted or (not role(names[0]) and time_columns(["", ""], [first, []])):
            return ["", *names]
    return names if grid.separator else names + [""] * (width - len(names))
