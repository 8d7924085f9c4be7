"""Rewriting dates that leave something open: the order of day and month, the century, the epoch."""

import contextlib
import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.periods import DAY, parse, parse_all
from clio_mc.data.cells import NUMERIC_DATE, SHORT_YEAR
from clio_mc.data.grid import Column, Ints
from clio_mc.data.headings import role
from clio_mc.data.periods.calendar import require_consecutive
from clio_mc.data.periods.timeline import UNIX_ZERO, Timeline

SPREADSHEET_ZERO = UNIX_ZERO - 25_569 * DAY  # 1899-12-30
_SECOND = DAY // 86_400


def settled(labels: Sequence[str], dates: str | None, century: int | None) -> list[str]:
    """The labels with their years in full, and 31/01/1974 as 1974-01-31."""
    labels = _with_centuries(labels, century)
    if any(map(NUMERIC_DATE.fullmatch, labels)):
        return _in_order(labels, dates) if dates else _in_evident_order(labels)
    return labels


def encoded_dates(numbers: Floats, heading: str) -> tuple[Ints, list[str]] | None:
    """The dates, with a note, if the numbers are 19740131, a spreadsheet's days or Unix time."""
    low, high = numbers.min(), numbers.max()
    for scale in (1, 10**4, 10**6):  # With no time, or with 0930 or 093000
        if 1000_0101 * scale <= low <= high <= 2200_1231 * scale and not (numbers % 1).any():
            days, clock = np.divmod(numbers.astype(np.int64), scale)
            if (serials := unpacked_dates(days, clock * (10**6 // scale))) is not None:
                return serials, []
    is_date = role(heading) == "date"
    if is_date and 3000 < low <= high < 80_000 and not _are_quarters(numbers):
        note = f"The numbers under {heading!r} were read as a spreadsheet's dates."
        return SPREADSHEET_ZERO + np.rint(numbers * 86_400).astype(np.int64) * _SECOND, [note]
    for per_second in (1, 10**3, 10**6, 10**9):
        is_recent = 3e8 * per_second < low <= high < 4e9 * per_second
        if is_recent and (is_date or len(np.unique(np.diff(np.unique(numbers)))) > 1):
            note = f"The numbers under {heading!r} were read as Unix time, in UTC."
            return UNIX_ZERO + np.rint(numbers * (_SECOND / per_second)).astype(np.int64), [note]
    return None


def unpacked_dates(dates: Column, clock: Column) -> Ints | None:
    """From whole numbers such as 19740131 and 93000, if they are all dates and times."""
    places, dates = pd.factorize(dates)
    month, day = dates // 100 % 100, dates % 100
    months = (12 * (dates // 10**4 - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    if not ((days.astype("datetime64[M]") == months) & (month >= 1) & (month <= 12)).all():
        return None
    hours, minutes = clock // 10**4, clock // 100
    seconds, minutes = clock - 100 * minutes, minutes - 100 * hours
    if hours.max() > 23 or max(minutes.max(), seconds.max()) > 59:
        return None
    seconds = (hours * 3600 + minutes * 60 + seconds).astype(np.int64)
    return (UNIX_ZERO + days.view(np.int64) * DAY)[places] + seconds * _SECOND


def _are_quarters(numbers: Floats) -> bool:
    """As 19741 to 19754 are."""
    periods = parse_all([f"{number:g}" for number in np.unique(numbers)[:50]])
    return any(period and period.per_year == 4 and period.serial < 4 * 2201 for period in periods)


def _with_centuries(labels: Sequence[str], century: int | None) -> list[str]:
    spans = {}
    for row, label in enumerate(labels):
        if match := SHORT_YEAR.fullmatch(label):
            spans[row] = match.span(2)
        elif (match := NUMERIC_DATE.fullmatch(label)) and len(match[4]) == 2:
            spans[row] = match.span(4)
    if not spans:
        return list(labels)
    if century is None:
        raise InputError(
            f"the period {labels[min(spans)]!r} does not say its century. Give that of the "
            "earliest period, as --century 1900, or write the years in full."
        )
    short = [int(labels[row][slice(*span)]) for row, span in spans.items()]
    years = list(itertools.accumulate(short, lambda last, y: last + (y - last + 50) % 100 - 50))
    full, shift = list(labels), century - min(years) // 100 * 100
    for (row, (start, stop)), year in zip(spans.items(), years, strict=True):
        full[row] = f"{labels[row][:start]}{year + shift}{labels[row][stop:]}"
    return full


def _in_order(labels: Sequence[str], order: str) -> list[str]:
    rewritten = []
    for label in labels:
        if match := NUMERIC_DATE.fullmatch(label):
            day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
            iso = f"{match[4]}-{month:0>2}-{day:0>2}{match[5] or ''}"
            if parse(iso) is None:
                raise InputError(
                    f"{label!r} is no date in the order {order}. Correct it, or give --dates."
                )
        rewritten.append(iso if match else label)
    return rewritten


def _in_evident_order(labels: Sequence[str]) -> list[str]:
    """The one order that gives dates, or else the one that gives evenly spaced dates."""
    example = next(m for m in map(NUMERIC_DATE.fullmatch, labels) if m)
    readings = []
    for order in ("dmy",) if example[2] == "." else ("dmy", "mdy"):
        with contextlib.suppress(InputError):
            readings.append(_in_order(labels, order))
    if not readings:
        return _in_order(labels, "mdy" if int(example[3]) > 12 else "dmy")
    if readings[0] == readings[-1]:
        return readings[0]
    even = [reading for reading in readings if _is_even(reading)]
    if len(even) == 1:
        return even[0]
    doubtful = next(label for label, a, b in zip(labels, *readings, strict=True) if a != b)
    raise InputError(
        f"the date {doubtful!r} may have its day or its month first. "
        "Say which with --dates dmy or --dates mdy."
    )


def _is_even(labels: Sequence[str]) -> bool:
    periods = [period for period in map(parse, set(labels)) if period and not period.per_year]
    try:
        require_consecutive(Timeline.of_dates(np.unique([period.serial for period in periods])))
    except InputError:
        return False
    return True
