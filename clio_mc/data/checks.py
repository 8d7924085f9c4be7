"""Turning whatever `fit` is given into a checked sample of its own."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.data.encodings import time_encoding
from clio_mc.data.gaps import complete_stretch, require_no_gap, trimming_note
from clio_mc.data.precision import without_rounding
from clio_mc.data.roles import position_notes
from clio_mc.data.sources.holders import as_pandas

# Variation below this share of a series' magnitude is taken for rounding error.
_ROUNDING = 8 * np.finfo(float).eps
_LARGEST, _SMALLEST = 1e70, 1e-70


def as_data(
    given: Any,
    gaps_allowed: bool = False,
    ragged_allowed: bool = False,
    options: Mapping[str, Any] | None = None,
) -> tuple[Data, list[str]]:
    """The sample in order of time, less incomplete rows at its ends, and notes on what was done.

    With `gaps_allowed` a value may be missing inside; with `ragged_allowed` single columns
    may start late or end early. `options` are those of the method that may name columns.
    """
    timeline, notes = None, list[str]()
    if (table := as_pandas(given)) is None:
        values = _as_matrix(given)
        data = Data(values, Layout.unlabelled(*values.shape))
    else:  # Only now is pandas loaded, which takes longer than most fits.
        from clio_mc.data.labelled import unwrap
        from clio_mc.data.periods.calendar import blank_holidays, require_consecutive

        data, timeline, notes = unwrap(table, options or {})
        notes += position_notes(options or {}, data.layout.names)
    if not np.isfinite(data.values).all():
        start, stop = complete_stretch(data, gaps_allowed, ragged_allowed)
        notes += trimming_note(data.layout.period, start, stop, data.layout.length)
        rows = np.arange(start, stop)
        if timeline and not gaps_allowed:
            blank = np.asarray(np.isnan(data.values[rows]).all(axis=1))
            if holidays := blank_holidays(timeline.take(rows), blank):
                rows, notes = rows[~blank], notes + holidays
        data, timeline = data.rows(rows.tolist()), timeline and timeline.take(rows)
        if not gaps_allowed:
            require_no_gap(data, ragged_allowed, is_dated=bool(timeline and not timeline.per_year))
    if timeline:
        notes += require_consecutive(timeline)
    return Data(without_rounding(data.values), data.layout), list(dict.fromkeys(notes))


def _as_matrix(given: Any) -> Floats:
    if isinstance(given, str | os.PathLike):
        raise InputError(
            f"the data must be numbers. To read a file: cm.read_series({str(given)!r:.80})."
        )
    try:
        if np.iscomplexobj(given) or np.asarray(given).dtype.kind in "Mm":
            raise TypeError
        values = (
            np.ma.filled(given.astype(float), np.nan)
            if np.ma.isMA(given)
            else np.array(given, float, order="C")
        )
    except (TypeError, ValueError):
        raise InputError(
            "the data must be real numbers: an array, a Series or a DataFrame."
        ) from None
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(f"the data have shape {values.shape}; give (time,) or (time, variable).")
    return values.reshape(len(values), -1)


def require_scale(values: Floats, name: str) -> float:
    """The largest size among the values, whose fourth powers must fit a float."""
    size = float(np.abs(values).max(initial=0))
    if size > _LARGEST or 0 < size < _SMALLEST:
        raise InputError(f"{name} is of the order of {size:.0e}. Rescale it to be nearer 1.")
    return size


def require_noise(data: Data, columns: Sequence[int]) -> None:
    """Refuse a series with no random part, or of an extreme size."""
    for column in columns:
        y, name = data.values[:, column], data.layout.names[column]
        y = y[np.isfinite(y)]
        size, steps = require_scale(y, repr(name)), y[1:] - y[:-1]
        if len(steps) < 4:
            continue
        usual = sorted(steps[:3].tolist())[1]
        unusual = np.count_nonzero(np.abs(steps - usual) > _ROUNDING * size)
        if unusual <= 1:
            flat = abs(usual) <= _ROUNDING * size
            shape = "a single step" if unusual else "constant" if flat else "a straight line"
            raise InputError(
                f"{name!r} is {shape}, with no noise, so a statistic would be made of "
                "rounding error. Check that this is the series you meant."
            )
        if time_encoding(y):
            raise InputError(
                f"{name!r} only encodes time, as {y[0]:.12g}, {y[1]:.12g} and so on, and is no "
                "series to model. Leave it out."
            )


def explain_singularity(data: Data) -> InputError:
    """Say why a fit broke down, naming a dependent column if there is one."""
    steps = np.diff(data.values[np.isfinite(data.values).all(axis=1)], axis=0)
    steps = steps - steps.mean(axis=0)
    names = data.layout.names
    for column in range(1, min(len(names), len(steps) - 1)):
        target, others = steps[:, column], steps[:, :column]
        scales = np.maximum(np.linalg.norm(others, axis=0), np.finfo(float).tiny)
        weights = np.linalg.lstsq(others / scales, target, rcond=None)[0]
        size = np.linalg.norm(target)
        if np.linalg.norm(target - others / scales @ weights) <= 1e-5 * size:
            parts = [repr(names[i]) for i in np.flatnonzero(np.abs(weights) > 1e-4 * size)]
            return InputError(
                f"the column {names[column]!r} is a linear combination of "
                f"{', '.join(parts) or 'a constant and a trend'}. Leave one of them out."
            )
    return InputError(
        "the regression is singular or fits exactly: a series is an exact function of its own "
        "past, of the others or of the deterministic terms. Check the data, or use fewer lags or terms."
    )
