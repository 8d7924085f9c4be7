"""The periods of a pandas index."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.periods import parse_all
from clio_mc.data.cells import is_dated
from clio_mc.data.grid import objects
from clio_mc.data.headings import is_year
from clio_mc.data.periods.calendar import AS_THEY_COME
from clio_mc.data.periods.labels import Spelling, choose, read_labels
from clio_mc.data.periods.timeline import Timeline, serials_of

_PER_YEAR = {"Y": 1, "A": 1, "Q": 4, "M": 12}
_STANDARD = re.compile(r"\d{4}(-?[HQM]\d\d?|-\d\d|-\d\d-\d\d)")


def numbers_rows(index: Any) -> bool:
    """Whether an index is pandas' own count of the rows, which says nothing about time."""
    if index.dtype.kind not in "iu" or index.name not in (None, "index"):
        return False
    values = index.to_numpy(float, na_value=np.nan)
    if not len(values) or np.isnan(values).any():
        return not len(values)
    low, high = values.min(), values.max()
    for scale in (100, 10_000):  # 197401 or 19740131
        if is_year(low / scale) and np.isin(values * 100 // scale % 100, range(1, 13)).all():
            return False
    if is_year(low / 10) and len(values) > 4 and np.isin(values % 10, range(1, 5)).all():
        return False  # 19741
    return not (is_year(low) and is_year(high))


def of_times(index: Any) -> Timeline:
    """A PeriodIndex or a DatetimeIndex, on its own clock."""
    if isinstance(index, pd.PeriodIndex):
        if per_year := _PER_YEAR.get(index.freqstr.lstrip("0123456789")[0]):
            return Timeline(per_year, index.asi8 + 1970 * per_year)
        index = index.to_timestamp(how="start")
    if index.tz is None:
        return Timeline.of_dates(serials_of(index.to_numpy())).coarsest()
    local, utc = (
        serials_of(i.to_numpy()) for i in (index.tz_localize(None), index.tz_convert(None))
    )
    return Timeline.of_dates(local, local - utc).coarsest()


def of_standard_labels(items: Sequence[Any]) -> Timeline | None:
    """Labels such as 1974Q1 and 1974-01-31, which leave nothing to be settled."""
    if set(map(type, items)) != {str} or not _STANDARD.fullmatch(items[0]):
        return None
    periods = list(filter(None, parse_all(items)))
    if len(periods) < len(items) or len(set(map(len, items))) > 1:
        return None
    kinds, serials, _ = zip(*periods, strict=True)
    if len(set(kinds)) > 1 or not (kinds[0] or all(map(_STANDARD.fullmatch, items))):
        return None
    if kinds[0]:
        return Timeline(kinds[0], np.array(serials), None, objects(items))
    return Timeline.of_dates(np.array(serials), None, objects(items))


def of_labels(index: Any) -> Timeline | None:
    """Any other index, if its labels are periods."""
    given = [str(item).removesuffix(".0") for item in index.tolist()]
    if index.dtype.kind == "f":
        is_timeline = is_year(index[0]) and any(parse_all(given[:50]))
    else:
        is_timeline = sum(map(is_dated, given[:50])) > len(given[:50]) / 2
    if is_timeline:
        stretches = read_labels(objects(given), Spelling(str(index.name)))
        return choose(stretches, None, None, None).timeline
    if not index.is_unique:
        repeated = given[index.duplicated().argmax()]
        raise InputError(f"period {repeated} is repeated. Remove one of its rows.")
    numbers = [list(map(float, re.findall(r"\d+(?:\.\d+)?", label))) for label in given[:400]]
    if len(given) > 4 and sum(a > b for a, b in itertools.pairwise(numbers)) > 0.8 * len(numbers):
        raise InputError(
            f"the labels {given[0]!r} to {given[-1]!r} are no known periods, and seem to run "
            f"backwards. Put the oldest row first, or {AS_THEY_COME}."
        )
    return None
