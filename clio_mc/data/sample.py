"""Transforming and ordering the series that were read."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, Role
from clio_mc.data.gaps import trimming_note
from clio_mc.data.grid import Mask
from clio_mc.data.names import find_groups
from clio_mc.data.periods.calendar import blank_holidays, require_consecutive
from clio_mc.data.periods.timeline import Timeline


class Sample(NamedTuple):
    values: Floats  # (time, variable), oldest first
    names: tuple[str, ...]
    timeline: Timeline
    notes: list[str]
    roles: Mapping[str, Role] | None = None
    heading: str | None = None  # of the periods; None where the rows were only counted


def take_logarithms(
    series: dict[str, Floats],
    log: bool | Sequence[str | int],
    place: Callable[[int], str],
    rows: Mask | bool = True,
) -> None:
    names = list(series)
    chosen = names * log if isinstance(log, bool) else [names[i] for i in find_groups(names, log)]
    for name in chosen:
        if (bad := (series[name] <= 0) & rows).any():
            row = int(bad.argmax())
            raise InputError(
                f"{name!r} is {series[name][row]:g} {place(row)}, which is not positive and has "
                "no logarithm. Leave out that period, or log only other columns."
            )
        series[name] = np.log(series[name], out=series[name].copy(), where=rows)


def side_by_side(series: dict[str, Floats], timeline: Timeline) -> Sample:
    """Empties `series`, so that a large table is not held twice."""
    names = tuple(series)
    values = np.empty((timeline.length, len(names)), order="F")
    for name, column in zip(names, values.T, strict=True):
        column[:] = series.pop(name)
    return Sample(values, names, timeline, [])


def arrange(sample: Sample, diff: int, is_long: bool) -> Sample:
    """In order, less blank rows at the ends and on holidays, and differenced."""
    values, timeline = sample.values, sample.timeline
    order, notes = timeline.in_order()
    if order is not None:
        timeline = timeline.take(order)
        for column in values.T:
            column[:] = column[order]
    blank: Mask = np.asarray(np.isnan(values).all(axis=1))
    if (count := np.count_nonzero(~blank)) <= diff:
        raise InputError(f"only {count} of those periods have values. Choose others.")
    start, stop = int(blank.argmin()), len(blank) - int(blank[::-1].argmin())
    notes += trimming_note(timeline.label, start, stop, len(blank))
    values, timeline, blank = (
        values[start:stop],
        timeline.take(slice(start, stop)),
        blank[start:stop],
    )
    if holidays := blank_holidays(timeline, blank):
        values, timeline = values[~blank], timeline.take(~blank)
    notes += holidays + require_consecutive(timeline, is_long)
    if diff:
        with np.errstate(invalid="ignore"):  # An infinite value is left for `fit` to name.
            values = np.where(np.isinf(values[diff:]), np.inf, np.diff(values, diff, axis=0))
    return sample._replace(
        values=values, timeline=timeline.take(slice(diff, None)), notes=sample.notes + notes
    )


def transformation_notes(log: bool | Sequence[str | int], diff: int) -> list[str]:
    which = "" if isinstance(log, bool) else f" of {', '.join(map(str, log))}"
    steps = [f"logarithms{which}"] * bool(log)
    steps += ["differences" + f" of order {diff}" * (diff > 1)] * bool(diff)
    return [f"Taken on reading: {', then '.join(steps)}."] * bool(steps)
