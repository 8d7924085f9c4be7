"""The periods of a table's rows, as arrays."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.periods import DAY, TICK, Period, parse_among, zone
from clio_mc.data.grid import Column, Ints, Mask, decoded, mapped, objects

HOUR = DAY // 24
# Rows this far apart are a day apart, whatever a change of clocks or an early close has done.
NEARLY_A_DAY = 20 * HOUR
UNIX_ZERO = (datetime(1970, 1, 1) - datetime.min) // TICK
FREQUENCIES = ("annual", "half-yearly", "quarterly", "monthly", "weekly", "daily", "intraday")


class Timeline(NamedTuple):
    """The fields of `Period`, for every row, and the labels if they are not the standard ones."""

    per_year: int
    serials: Ints
    offsets: Ints | None = None
    written: Column | None = None

    @classmethod
    def of_dates(
        cls, serials: Ints, offsets: Ints | None = None, written: Column | None = None
    ) -> "Timeline":
        """Dates a month or more apart stand for months, and keep their labels."""
        if offsets is not None and not (serials % DAY).any():
            offsets, written = None, None
        dates = cls(0, serials, offsets, written)
        first = np.abs(serials[1:9] - serials[:-1][:8])
        is_short = np.count_nonzero((first > 0) & (first < 27 * DAY)) > 4
        if is_short:
            return dates
        found = cls(0, np.sort(pd.unique(serials)))
        if usual_step(np.diff(found.serials)) < 28 * DAY - 2 * HOUR:
            return dates
        days = found.days()
        if np.count_nonzero(np.diff(days)) > 1 and np.ptp(days % 28) == 0:  # Every fourth week
            return dates
        months = _months(days * DAY)[found.serials.searchsorted(serials)]
        return cls(12, months, None, dates.labels() if written is None else written)

    @property
    def length(self) -> int:
        return len(self.serials)

    @property
    def instants(self) -> Ints:
        """What orders the rows. Clocks change; UTC does not."""
        return self.serials if self.offsets is None else self.serials - self.offsets

    def days(self) -> Ints:
        """The day of each date, also where midnight elsewhere is now 23:00 and now 00:00."""
        days, times = np.divmod(self.serials, DAY)
        if times.any():
            return (self.serials - np.sort(times)[len(times) // 2] + DAY // 2) // DAY
        return days

    def months(self) -> Any:
        """Each row's first month, counted from year 0."""
        return self.serials * (12 / self.per_year) if self.per_year else _months(self.serials)

    def frequency(self) -> str:
        instants = np.unique(self.instants)
        step = usual_step(instants[1:] - instants[:-1])
        if self.per_year:
            months = step * 12 // self.per_year
            return FREQUENCIES[[months % size for size in (12, 6, 3, 1)].index(0)]
        return "intraday" if step < NEARLY_A_DAY else "daily" if step < 5 * DAY else "weekly"

    def coarsest(self) -> "Timeline":
        """Dates as the years, quarters or months that they stand for, if they do."""
        if self.per_year != 12:
            return self
        months = {"annual": 12, "half-yearly": 3, "quarterly": 3}.get(self.frequency(), 1)
        return Timeline(12 // months, self.serials // months)

    def take(self, rows: Any) -> "Timeline":
        offsets, written = (None if a is None else a[rows] for a in (self.offsets, self.written))
        return Timeline(self.per_year, self.serials[rows], offsets, written)

    def period(self, row: int) -> Period:
        offset = None if self.offsets is None else int(self.offsets[row])
        return Period(self.per_year, int(self.serials[row]), offset)

    def label(self, row: int) -> str:
        return str(self.period(row)) if self.written is None else decoded(self.written[[row]])[0]

    def labels(self) -> Column:
        if self.written is not None:
            return decoded(self.written)
        if self.per_year == 1:
            return objects(list(map(str, self.serials.tolist())))
        if self.per_year:
            years, parts = np.divmod(self.serials, self.per_year)
            endings = objects([str(Period(self.per_year, i))[1:] for i in range(self.per_year)])
            return objects(list(map(str, years.tolist()))) + endings[parts]
        days, times = np.divmod(self.serials, DAY)
        labels = _DATES.of(days)
        if self.offsets is not None:
            return labels + _TIMES.of(times) + mapped(self.offsets, zone)
        return labels + np.where(times > 0, _TIMES.of(times), "") if times.any() else labels

    def in_order(self) -> tuple[Ints | None, list[str]]:
        """The rows from oldest to newest, with a note, unless that is how they came."""
        instants = self.instants
        if (instants[1:] >= instants[:-1]).all():
            return None, []
        is_reversed = (instants[1:] < instants[:-1]).all()
        how = "ran from newest to oldest" if is_reversed else "were out of order"
        return instants.argsort(kind="stable"), [f"The rows {how}, and were put in order of time."]

    def extent(self) -> str:
        first, last = int(self.instants.argmin()), int(self.instants.argmax())
        return f"{self.label(first)} to {self.label(last)}"

    def bound(self, name: str, limit: Any) -> Period:
        """The period that the option `name` gives, in any spelling."""
        text = str(limit).strip()
        if self.per_year and self.written is not None and (same := self.labels() == text).any():
            return self.period(int(same.argmax()))
        some = np.unique(self.serials[:1000])[:24].tolist()
        if found := parse_among(text, [Period(self.per_year, serial) for serial in some]):
            return found
        raise InputError(
            f"the {name}, {text!r}, is not a period; the periods run from {self.extent()}."
        )

    def within(self, start: Any, end: Any) -> Mask:
        kept = np.ones(self.length, bool)
        for name, limit in (("start", start), ("end", end)):
            if limit is None:
                continue
            bound = self.bound(name, limit)
            if self.per_year or bound.per_year:
                first, rows = bound.month, self.months()
                sizes = [12 // (per_year or 12) for per_year in (self.per_year, bound.per_year)]
            else:
                is_zoned = self.offsets is not None and bound.offset is not None
                first = bound.serial - (bound.offset or 0) * is_zoned
                rows = self.instants if is_zoned else self.serials
                is_daily = not (self.serials % DAY).any()
                sizes = [DAY if is_daily else 1, 1 if ":" in str(limit) else DAY]
            kept &= rows + sizes[0] > first if name == "start" else rows < first + sizes[1]
        return kept


def usual_step(steps: Ints) -> int:
    """The commonest of some positive steps, and the shortest of several."""
    if not len(steps):
        return 1
    if 2 * np.count_nonzero(steps == (least := steps.min())) >= len(steps):
        return int(least)
    sizes, counts = np.unique(steps, return_counts=True)
    return int(sizes[counts.argmax()])


def serials_of(moments: Any) -> Ints:
    """NumPy's dates, in the microseconds that `Period` counts."""
    serials = moments.astype("datetime64[us]").view(np.int64) + UNIX_ZERO
    if len(serials) and not 0 <= serials.min() <= serials.max() <= _LAST:
        raise InputError("a date lies outside the years 1 to 9999. Correct it.")
    return serials


def _months(serials: Ints) -> Ints:
    moments = (serials - UNIX_ZERO).view("datetime64[us]")
    return moments.astype("datetime64[M]").view(np.int64) + 12 * 1970


class _Spellings(dict[int, str]):
    """Days or times of day in words. Overlapping windows of one series ask for the same ones."""

    def __init__(self, unit: int, part: slice) -> None:
        self._unit, self._part = unit, part

    def __missing__(self, count: int) -> str:
        if len(self) > 100_000:
            self.clear()
        self[count] = text = (datetime.min + count * self._unit * TICK).isoformat(" ")[self._part]
        return text

    def of(self, counts: Ints | Sequence[int]) -> Column:
        return np.fromiter(map(self.__getitem__, np.asarray(counts).tolist()), object, len(counts))


_LAST = (datetime.max - datetime.min) // TICK
_DATES, _TIMES = _Spellings(DAY, slice(10)), _Spellings(1, slice(10, None))
