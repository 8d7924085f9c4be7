"""Telling, from headings and contents, which columns hold the periods, and joining them."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from clio_mc.core.periods import MONTHS, NUMERALS, parse_all
from clio_mc.data.cells import (
    TIME_OF_DAY,
    Cell,
    are_measurements,
    as_text,
    is_dated,
    is_missing,
    is_number,
    tidy,
)
from clio_mc.data.encodings import time_encoding
from clio_mc.data.grid import Column, distinct, mapped, objects, texts_of
from clio_mc.data.headings import is_year, mentions_time, part_role, role

# NOAA's seasons, such as DJF, stand for their middle month.
_SEASONS = {"djfmamjjasondj"[month - 1 : month + 2]: month for month in range(1, 13)}
_WORDS = _SEASONS | MONTHS | NUMERALS
_LARGEST = {"quarter": 4, "month": 12, "week": 53, "day": 31, "hour": 24, "minute": 59}
_PARTS = (("month", "day", "hour", "minute"), ("quarter",), ("week",), ("date",))
_LETTERS = {"quarter": "Q", "month": "-", "week": "-W"}


def time_columns(names: Sequence[str], columns: Sequence[Sequence[str]]) -> list[int]:
    """One column of periods; or a year's and its parts'; or a date's and a time's; or none."""
    filled = [[cell for cell in column[:400] if not is_missing(cell)] for column in columns]
    pairs = zip(names, filled, strict=True)
    names = ["" if role(name) and are_measurements(cells[:50]) else name for name, cells in pairs]
    roles = [role(name) for name in names]
    parts = {
        part: i
        for i, part in enumerate(map(part_role, names))
        if part not in (None, "year", "counter") and _holds_parts(filled[i], part, bool(roles[i]))
    }
    if "year" in roles:
        for order in (order for order in _PARTS if order[0] in parts):
            found = itertools.takewhile(parts.__contains__, order)
            return [roles.index("year"), *(parts[part] for part in found)]
    named = [
        i
        for i, cells in enumerate(filled)
        if cells and roles[i] not in (None, "day")
        if roles[i] != "counter" or (names[i].lower() == "time" and all(map(_is_a_year, cells)))
    ]
    spelled = [i for i, cells in enumerate(filled) if _are_spelled_periods(cells)]
    if named or spelled:
        best = max([*named, *spelled], key=lambda i: len(set(filter(is_dated, filled[i]))))
        times = [i for i, cells in enumerate(filled) if _mostly(cells, TIME_OF_DAY.fullmatch)]
        finer = times[:1] or [parts[part] for part in ("hour", "minute") if part in parts]
        return [best, *finer] if len(set(filled[best])) < len(filled[best]) else [best]
    if len(names) == 1:
        return []
    if not any(names) and len(names) > 2 and _are_years_and_parts(filled[0], filled[1]):
        has_days = len(names) > 3 and _are_years_and_parts(filled[0], filled[2], 31)
        return [0, 1, 2] if has_days else [0, 1]
    paced = {i: start for i, cells in enumerate(filled) if (start := _paced(cells)) is not None}
    years = [i for i, start in paced.items() if is_year(start)]
    counters = [
        i
        for i in paced
        if roles[i] or (mentions_time(names[i]) and paced[i] > 3e8) or i == 0
        if roles[i] or len(set(filled[i])) > 0.8 * len(filled[i])
    ]
    stamps = [i for i, cells in enumerate(filled) if _are_encoded_dates(cells)]
    # Labels in an unknown style are better refused than dropped: they may run backwards.
    odd = [i for i, cells in enumerate(filled[:1]) if _are_unknown_periods(cells)]
    return sorted(years or stamps or counters or odd, key=lambda i: not roles[i])[:1]


def joined(names: Sequence[str], columns: Sequence[Column]) -> Column:
    """Labels from a year or a date and its parts. One that is written once holds for the rows below."""
    if len(columns) == 1:
        return columns[0]
    first, *rest = (mapped(column, lambda cell: tidy(as_text(cell))) for column in columns)
    first = first[np.maximum.accumulate(np.arange(len(first)) * (first != ""))]
    if _mostly(first[:50].tolist(), lambda text: len(text) > 7 and is_dated(text)):
        from_one = "24" in rest[0] and "0" not in rest[0]  # Hours are named for their ends.
        places, found = _combinations(rest)
        times = objects([_time(parts, from_one) for parts in found])
        return mapped(first, _unpacked) + times[places]
    kind = part_role(names[1]) or ""
    places, found = _combinations([first, *rest])
    return objects([_label(year, parts, kind) for year, *parts in found])[places]


def _combinations(columns: Sequence[Column]) -> tuple[Column, list[list[str]]]:
    """Each row's place among the distinct rows, and those."""
    places = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, cells = distinct(column)
        _, firsts, places = np.unique(places * len(cells) + codes, True, True)
    return places, [list(row) for row in zip(*(texts_of(c[firsts]) for c in columns), strict=True)]


def _label(year: str, parts: Sequence[str], kind: str) -> str:
    if len(parts) == 1 and (coded := re.fullmatch(r"([MQSA])(\d\d)", parts[0])):  # The BLS's
        is_annual = coded[0] in ("M13", "Q05", "S03", "A01")
        return year if is_annual else f"{year}{coded[1]}{coded[2][coded[1] != 'M' :]}"
    numbers = [_part(part) for part in parts[:2]]
    if not all(numbers):
        return " ".join([year, *parts]) + " ?" if any(parts) else ""
    if kind == "month" or len(parts) > 1:
        date = "-".join([year, *(f"{number:02}" for number in numbers)])
        return date + _time(parts[2:], False) if parts[2:] else date
    return f"{year}{_LETTERS.get(kind, ':')}{numbers[0]}"


def _time(parts: Sequence[str], from_one: bool) -> str:
    hour, minute = parts[0], "".join(parts[1:2]) or "0"
    if not hour.isdecimal():
        return f" {hour}" * bool(hour)
    if len(hour) > 2:  # 0930
        return f" {hour[:-2]:0>2}:{hour[-2:]}"
    return f" {int(hour) - from_one:02}:{minute:0>2}"


def _unpacked(date: Cell) -> str:
    return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", as_text(date))


def _part(cell: str) -> int | None:
    word = cell.casefold().rstrip(".")
    digits = re.fullmatch(r"[qmwsa]?(\d\d?)(?:\.0)?", word)
    return int(digits[1]) if digits else _WORDS.get(word)


def _holds_parts(cells: Sequence[str], part: str | None, is_plain: bool) -> bool:
    """A heading that is not plain about it needs cells that are in range and mostly count on."""
    if is_plain or not cells:
        return _mostly(cells, lambda cell: _part(cell) is not None)
    numbers = [number for cell in cells if (number := _part(cell)) is not None]
    if len(numbers) < 0.9 * len(cells) or max(numbers) > _LARGEST[str(part)]:
        return False
    steps = Counter(b - a for a, b in itertools.pairwise(numbers) if a != b)
    return max(steps.values(), default=0) >= 0.7 * steps.total() > 0


def _are_years_and_parts(years: Sequence[str], parts: Sequence[str], most: int = 12) -> bool:
    if len(years) != len(parts) or not all(map(_is_a_year, years)) or len(set(years)) == len(years):
        return False
    return _holds_parts(parts, "month" if most == 12 else "day", False)


def _is_a_year(cell: str) -> bool:
    return cell.isdecimal() and is_year(int(cell))


def _are_encoded_dates(cells: Sequence[str]) -> bool:
    if not all(re.fullmatch(r"\d{4,19}(\.\d+)?|\d\.?\d*e\+1\d", cell) for cell in cells):
        return False
    return time_encoding(np.array(list(dict.fromkeys(cells)), float)) == "dates"


def _are_spelled_periods(cells: Sequence[str]) -> bool:
    """They are no mere numbers, though plain years may come first."""
    others = [cell for cell in cells if not _is_a_year(cell)]
    return _mostly(others, lambda cell: not is_number(cell) and is_dated(cell))


def _are_unknown_periods(cells: Sequence[str]) -> bool:
    """Labels with a year in them, or with numbers that do not simply rise, as row1, row2 do."""
    if _mostly(
        cells, lambda c: not is_number(c) and re.search(r"(?<![\d.,])[12]\d{3}(?![\d.,])", c)
    ):
        return True
    if not _mostly(
        cells, lambda c: not is_number(c) and re.fullmatch(r"[^\W\d]\D{0,7}\d[\d\W]*", c)
    ):
        return False
    numbers = [list(map(int, re.findall(r"\d{1,18}", cell))) for cell in cells]
    return sum(a > b for a, b in itertools.pairwise(numbers)) > 0.7 * len(cells)


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    sample = cells[:50]
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def _paced(cells: Sequence[str]) -> int | None:
    """The first year or count, if the cells mostly move by one step, as data do not."""
    if not _mostly(cells, lambda cell: re.fullmatch(r"-?\d+(\.0*)?|[12]\W?\d.*|1\d{3}.*", cell)):
        return None
    periods = [period for period in parse_all([c for c in cells[:200] if is_number(c)]) if period]
    steps = Counter(b.serial - a.serial for a, b in itertools.pairwise(periods) if a != b)
    if len(periods) < 0.8 * len(cells[:200]) or steps.total() < 2:
        return None
    usual, times = steps.most_common(1)[0]
    wavers = -usual in steps  # A long panel's periods go back too, but by many steps at once.
    return periods[0].month // 12 if times >= 0.7 * steps.total() and not wavers else None
