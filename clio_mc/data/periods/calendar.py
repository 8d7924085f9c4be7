"""Checking that periods follow one another, each once, by the clock or by a market's calendar."""

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.periods import DAY, Period
from clio_mc.data.grid import Ints, Mask
from clio_mc.data.periods.timeline import HOUR, NEARLY_A_DAY, Timeline, usual_step

# The lunar new year shuts markets for up to seven weekdays; a longer absence is a gap in the data.
_LONGEST_HOLIDAY = 7
_SHORTEST_NIGHT = 4 * HOUR
# A holiday moves a weekly figure by up to this many days.
_LARGEST_SHIFT = 3
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
AS_THEY_COME = 'take the rows as they come with --time none (time="none" in cm.read_series)'


class _GapError(Exception):
    """After this row comes not the next period, but a later one. `absent` is the first it lacks."""

    def __init__(self, row: int, absent: int | None) -> None:
        self.row, self.absent = int(row), absent


def require_consecutive(timeline: Timeline, is_long: bool = False) -> list[str]:
    """Refuse sorted periods that repeat or skip one. Returns notes on a market's calendar.

    The rows of a long panel (`is_long`) cannot be taken as they come.
    """
    instants = timeline.instants
    steps = instants[1:] - instants[:-1]
    if not len(steps) or 0 < steps.min() == steps.max():
        return []
    if not steps.all():
        first, second = (timeline.label(int(steps.argmin()) + i) for i in (0, 1))
        also = f" (also as {second})" if first != second else ""
        raise InputError(
            f"period {first} is repeated{also}. Remove one of its rows; or, if this is a long "
            "panel, name its units' column with --unit (unit= in cm.read_series); or, if another "
            "column has the month or the time of day, name both with --time A,B."
        )
    try:
        return _calendar(timeline, steps)
    except _GapError as gap:
        before, after = timeline.label(gap.row), timeline.label(gap.row + 1)
        mend = f"Keep the periods on one side, with --end or --start{'.' if is_long else ', or '}"
        mend += "" if is_long else f"{AS_THEY_COME}."
        if gap.absent is None:
            raise InputError(
                f"the periods are unevenly spaced: the step between {before} and {after} is not "
                f"the usual one. {mend}"
            ) from None
        absent = timeline.period(gap.row)._replace(serial=int(gap.absent))
        raise InputError(
            f"period {_named(absent, before)} is skipped: no row comes between {before} and "
            f"{after}, and its values are needed. {mend}"
        ) from None


def blank_holidays(timeline: Timeline, blank: Mask) -> list[str]:
    """A note, if the blank rows among sorted dates are those of a closed market; else nothing."""
    if timeline.per_year or not blank.any():
        return []
    try:
        require_consecutive(timeline.take(~blank))
    except InputError:
        return []
    first = timeline.label(int(blank.argmax()))
    return [f"{blank.sum()} blank row(s), from {first} on, were left out as times with no trading."]


def _calendar(timeline: Timeline, steps: Ints) -> list[str]:
    step = usual_step(steps)
    if timeline.per_year:
        raise _gap(timeline.serials, steps, steps != step, step)
    if step < NEARLY_A_DAY:
        return _sessions(timeline.serials, steps, step)
    days = timeline.days()
    steps = days[1:] - days[:-1]
    if steps.min() < 1:
        raise _GapError(int(steps.argmin()), None)
    if (step := usual_step(steps)) == steps.max() == steps.min():
        return []
    if step == 1:
        return _trading_days(days, np.arange(len(days)), _closed_weekdays(days))
    if (uneven := np.abs(steps - step) > _LARGEST_SHIFT * (step >= 7)).any():
        raise _gap(days * DAY, steps * DAY, uneven, step * DAY)
    moved = timeline.label(int((steps != step).argmax()) + 1)
    return [
        f"Dates up to {_LARGEST_SHIFT} days off their place, as {moved} is, were taken as even."
    ]


def _gap(serials: Ints, steps: Ints, faulty: Mask, step: int) -> _GapError:
    row = int(faulty.argmax())
    return _GapError(row, None if steps[row] % step else serials[row] + step)


def _closed_weekdays(days: Ints, is_intraday: bool = False) -> Mask:
    """The weekend: days of the week that seldom have a row, and lack one more than once."""
    present = np.bincount(days % 7, minlength=7)
    weeks = (days[-1] - days[0] - (np.arange(7) - days[0]) % 7) // 7 + 1
    closed = (3 * present < present.max()) & (weeks - present > 1)
    if not present[5] and (is_intraday or not present[6]):
        closed[5:] |= present[5:] == 0
    return closed & (np.count_nonzero(closed) <= 3)


def _trading_days(days: Ints, rows: Ints, closed: Mask) -> list[str]:
    """`rows` has the last row of each of the days."""
    is_absent = np.ones(days[-1] - days[0] + 1, bool)
    is_absent[days - days[0]] = False
    absent = is_absent.nonzero()[0] + days[0]
    holidays, notes = absent[~closed[absent % 7]], []
    if (weekend := closed.nonzero()[0].tolist()) and weekend != [5, 6]:
        names = " and ".join(f"{_WEEKDAYS[day]}s" for day in weekend)
        notes.append(f"{names} have next to no rows, and were taken for the weekend.")
    elif weekend and np.count_nonzero(traded := days % 7 > 4):
        first = Period(0, int(days[traded.argmax()]) * DAY)
        notes.append(f"Weekends have no rows, but for {traded.sum()} day(s) from {first} on.")
    if not len(holidays):
        return notes
    after = days.searchsorted(holidays) - 1
    if (long := np.bincount(after)[after] > _LONGEST_HOLIDAY * bool(weekend)).any():
        raise _GapError(rows[after[long.argmax()]], holidays[long.argmax()] * DAY)
    first = Period(0, int(holidays[0]) * DAY)
    return [
        *notes,
        f"{len(holidays)} weekday(s) with no data, from {first} on, were taken for holidays.",
    ]


def _sessions(serials: Ints, steps: Ints, step: int) -> list[str]:
    """Within days, a pause is a closure if it recurs or ends when the market usually opens."""
    dates, times = np.divmod(serials, DAY)
    ends = np.flatnonzero(np.r_[dates[1:] > np.maximum.accumulate(dates)[:-1], True])
    days, rows = np.unique(dates), np.flatnonzero(steps != step)
    slots, counts = np.unique(times, return_counts=True)
    regular = slots[2 * counts >= counts.max()]
    closes, opens, lengths = times[rows], times[rows + 1], steps[rows]
    closed = _closed_weekdays(days, is_intraday=True)

    recurrences = _occurrences(slots.searchsorted(closes) * len(slots) + slots.searchsorted(opens))
    skips_nothing = regular.searchsorted(closes, "right") == regular.searchsorted(opens)
    is_break = recurrences >= np.where(skips_nothing, 2, max(5, len(days) / 10))
    is_opening = np.isin(opens, regular) & ~np.isin((opens - step) % DAY, regular)
    is_night = (_occurrences(opens) > 1) | (is_opening & (lengths >= _SHORTEST_NIGHT))
    is_night |= (lengths >= NEARLY_A_DAY) & closed[(dates[rows] + 1) % 7]
    faulty = np.zeros(len(steps), bool)
    faulty[rows] = ~np.where(dates[rows] == dates[rows + 1], is_break, is_night)
    if faulty.any():
        raise _gap(serials, steps, faulty, step)
    first = Period(0, int(serials[rows[0]]))
    note = f"{len(rows)} pause(s), the first after {first}, were taken for times with no trading."
    return [note, *_trading_days(days, np.resize(ends, len(days)), closed)]


def _occurrences(values: Ints) -> Ints:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[places]


def _named(period: Period, neighbour: str) -> str:
    """An absent period, in the style of its neighbour where that is a common one."""
    year, part = divmod(period.serial, period.per_year or 1)
    if period.per_year > 1 and ":" in neighbour[4:5]:
        return f"{year}:{part + 1:0{len(neighbour) - 5}}"
    if period.per_year == 12 and neighbour[4:5] in ("M", "m"):
        return f"{year}{neighbour[4]}{part + 1:0{len(neighbour) - 5}}"
    if period.per_year == 12 and len(neighbour) == 10 and neighbour.endswith("-01"):
        return f"{period}-01"
    return str(period)
