"""Many dates in ISO 8601, read from their digits.

NumPy's own conversion takes "now" for a date, and crashes the interpreter on a bad one among many.
"""

import numpy as np

from clio_mc.core.periods import DAY, parse
from clio_mc.data.cells import ISO_DATE
from clio_mc.data.grid import Column, Ints, mapped, texts_of
from clio_mc.data.periods.dates import unpacked_dates
from clio_mc.data.periods.timeline import Timeline

_FORM = "dddd-dd-dd tt:tt:tt.ffffff"  # digits of the day, the time and the fraction of a second
_ENDS = (10, 16, 19, *range(21, len(_FORM) + 1))


def iso_dates(labels: Column) -> Timeline | None:
    """Dates as 1974-01-31, or with a time and a zone, if they all are."""
    if not (first := ISO_DATE.fullmatch(texts_of(labels[:1])[0])):
        return None
    try:
        raw, zone, offsets = (
            np.ascontiguousarray(labels.astype("S", copy=False)),
            len(first[1] or ""),
            None,
        )
        sizes, letters = np.strings.str_len(raw), raw.view(np.uint8).reshape(len(raw), -1)
        if not np.isin(sizes - zone, _ENDS).all() or (zone and np.ptp(sizes)):
            return None
        if zone:
            endings = np.ascontiguousarray(letters[:, -zone:]).view(f"S{zone}").ravel()
            offsets = mapped(endings.astype("S8").view(np.int64), _offset, np.int64)
    except ValueError:
        return None
    if (serials := _serials(letters[:, : raw.itemsize - zone])) is None:
        return None
    # The labels are kept as written, where that is the standard way.
    seconds = sizes.min() == 19 + zone == raw.itemsize and (letters[:, 10] == ord(" ")).all()
    if raw.itemsize == 10 or (seconds and zone == 6):
        return Timeline.of_dates(serials, offsets, labels)
    if not seconds or zone:
        return Timeline.of_dates(serials, offsets)
    written, midnights = labels.copy(), serials % DAY == 0
    written[midnights] = Timeline(0, serials[midnights]).labels()
    return Timeline.of_dates(serials, None, written)


def _serials(letters: Column) -> Ints | None:
    """A short label ends in zero bytes, which count as noughts."""
    numbers = {part: np.zeros(len(letters), np.int32) for part in "dtf"}
    for form, column in zip(_FORM, np.ascontiguousarray(letters.T), strict=False):
        if form in numbers:
            digits = (column - np.uint8(48)) * (column > 0)
            if digits.max() > 9:
                return None
            numbers[form] *= 10
            numbers[form] += digits
        elif not (
            (column == ord(form)) | (column == ord(form.replace(" ", "T"))) | (column == 0)
        ).all():
            return None
    days, times, fractions = (
        numbers[part] * 10 ** _FORM[letters.shape[1] :].count(part) for part in "dtf"
    )
    serials = unpacked_dates(days, times) if days.min() > 10_000 else None
    return None if serials is None else serials + fractions


def _offset(packed: int) -> int:
    ending = np.int64(packed).tobytes().rstrip(b"\0").decode()
    period = parse(f"2000-01-01 00:00:00{ending}")
    if period is None or period.offset is None:
        raise ValueError(ending)
    return period.offset
