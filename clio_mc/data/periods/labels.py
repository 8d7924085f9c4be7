"""Reading a column of labels as periods: in bulk where they are dates, else one by one."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.periods import Period, parse, parse_all
from clio_mc.data.cells import as_text, tidy
from clio_mc.data.grid import Column, Ints, Mask, decoded, distinct, objects
from clio_mc.data.periods.dates import encoded_dates, settled
from clio_mc.data.periods.iso import iso_dates
from clio_mc.data.periods.timeline import FREQUENCIES, Timeline

_NUMBER = re.compile(r"\d{1,19}(\.\d+)?(e\+1\d)?")
_WITH_TIME = re.compile(r"(\S+) \d\d?:\d\d(:\d\d)?( ?[AP]M)?", re.IGNORECASE)
# More whole numbers than there are months from the year 1000 to 2200 can only be a count.
_MOST_MONTHS = 14_412
_MANY = 1000
_OTHER_NAMES = {"yearly": "annual", "semiannual": "half-yearly", "hourly": "intraday"}


class Spelling(NamedTuple):
    """What is known of the labels besides themselves."""

    heading: str = ""
    dates: str | None = None
    century: int | None = None


class Stretch(NamedTuple):
    """The rows that have one frequency."""

    rows: Mask
    timeline: Timeline
    notes: Sequence[str] = ()


def frequency_named(name: Any) -> str:
    word = str(name).strip().lower()
    if (word := _OTHER_NAMES.get(word, word)) not in FREQUENCIES:
        raise unknown("frequency", name, FREQUENCIES)
    return word


def read_labels(labels: Column, spelling: Spelling) -> list[Stretch]:
    """The rows of each frequency, with their periods."""
    every = np.ones(len(labels), bool)
    if labels.dtype.kind != "f" and (dates := iso_dates(labels)):
        return [Stretch(every, dates)]
    if (labels := decoded(labels)).dtype == object and (dates := _by_day(labels, spelling)):
        return [Stretch(every, dates)]
    if labels.dtype != object and (found := _of_numbers(labels, spelling.heading)):
        return [Stretch(every, *found)]
    places, cells = distinct(labels)
    texts = [tidy(as_text(cell)) for cell in cells]
    if labels.dtype == object and all(map(_NUMBER.fullmatch, texts)):
        numbers = np.array(texts, float)
        if found := _of_numbers(numbers, spelling.heading):
            return [Stretch(every, found[0].take(places), found[1])]
    texts = settled(texts, spelling.dates, spelling.century)
    periods = _parsed(texts)
    kinds = np.array([period.per_year for period in periods])
    if not np.ptp(kinds):
        return [Stretch(every, _timeline(texts, periods).take(places))]
    stretches = []
    for kind in np.unique(kinds):
        alike = objects(texts)[kinds == kind].tolist()
        rows, ranks = (kinds == kind)[places], np.cumsum(kinds == kind) - 1
        own = [period for period in periods if period.per_year == kind]
        stretches.append(Stretch(rows, _timeline(alike, own).take(ranks[places[rows]])))
    return stretches


def choose(stretches: Sequence[Stretch], frequency: str | None, start: Any, end: Any) -> Stretch:
    """The stretch at `frequency`; or else the only one, or the one that the limits point to."""
    if len(stretches) == 1 and frequency is None:
        return stretches[0]
    fitting = matching([stretch.timeline for stretch in stretches], frequency, start, end)
    if len(fitting) == 1:
        chosen = stretches[fitting[0]]
        note = f"Of the file's frequencies, the {chosen.timeline.frequency()} rows were read."
        return chosen._replace(notes=[*chosen.notes, *[note] * (len(stretches) > 1)])
    kinds = [stretch.timeline for stretch in stretches]
    listing = ", ".join(f"{kind.frequency()} ({kind.extent()})" for kind in kinds)
    if frequency and not fitting:
        raise InputError(f"has no {frequency} periods, only {listing}. Correct --frequency.")
    raise InputError(
        f"the periods {kinds[0].label(0)} and {kinds[1].label(0)} are of different kinds: the "
        f"rows are {listing}. Choose with --frequency, as --frequency {kinds[-1].frequency()}."
    )


def matching(kinds: Sequence[Timeline], frequency: str | None, start: Any, end: Any) -> list[int]:
    """Those at `frequency`; or those with rows between the limits, spelled as the limits are."""
    if frequency:
        return [i for i, kind in enumerate(kinds) if kind.frequency() == frequency]
    found = [i for i, kind in enumerate(kinds) if kind.within(start, end).any()]
    limits = [limit for limit in (start, end) if limit is not None]
    spelled = [
        i
        for i in found
        if kinds[i].per_year != 1
        and any(kinds[i].bound("limit", limit).per_year == kinds[i].per_year for limit in limits)
    ]
    return spelled or found


def _parsed(texts: Sequence[str]) -> list[Period]:
    periods = parse_all(texts)
    if not all(periods):
        raise InputError(
            f"{texts[periods.index(None)]!r} is not a period such as 1264, 1974Q1, 1974M01 or "
            "1974-01-31. Correct it, or name the periods' column with --time (`none` takes the "
            "rows as they come)."
        )
    return [period for period in periods if period]


def _timeline(texts: Sequence[str], periods: Sequence[Period]) -> Timeline:
    """Dates and whole years get one spelling; any other label stays as it was written."""
    serials, per_year = np.array([period.serial for period in periods]), periods[0].per_year
    if not per_year:
        offsets = [period.offset for period in periods]
        if None not in offsets:
            return Timeline.of_dates(serials, np.array(offsets))
        if any(offset is not None for offset in offsets):
            raise InputError(
                f"{texts[offsets.index(None)]!r} has no offset from UTC, though other times do. "
                "Write all one way."
            )
        return Timeline.of_dates(serials)
    if per_year > 1:
        return Timeline(per_year, serials, None, objects(texts))
    written = [str(p) if p == parse(text) else text for p, text in zip(periods, texts, strict=True)]
    return Timeline(1, serials, None, objects(written))


def _of_numbers(numbers: Any, heading: str) -> tuple[Timeline, list[str]] | None:
    if not np.isfinite(numbers).all():
        return None
    if found := encoded_dates(numbers, heading):
        return Timeline.of_dates(found[0]), found[1]
    is_count = len(numbers) > _MOST_MONTHS and (numbers.min() < 1000 or numbers.max() > 220_012)
    if is_count and not (numbers % 1).any() and np.abs(numbers).max() < 2**53:
        return Timeline(1, numbers.astype(np.int64)), []
    return None


def _by_day(labels: Column, spelling: Spelling) -> Timeline | None:
    """Many times, such as 1/31/1974 9:30, which have few days and few times of day among them."""
    if len(labels) < _MANY or not _WITH_TIME.fullmatch(as_text(labels[0])):
        return None
    days, times = [objects([str(label).partition(" ")[i] for label in labels]) for i in (0, 2)]
    (day_of, dates), (time_of, clock) = distinct(days), distinct(times)
    texts = settled([str(date) for date in dates], spelling.dates, spelling.century)
    parts = [parse_all(texts), [parse(f"0001-01-01 {time or '00:00'}") for time in clock]]
    if not all(p and not p.per_year and p.offset is None for part in parts for p in part):
        return None
    serials: list[Ints] = [np.array([p.serial for p in part if p]) for part in parts]
    return Timeline.of_dates(serials[0][day_of] + serials[1][time_of])
