"""Missing values: left out at a sample's ends, and refused inside it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout


def complete_stretch(data: Data, gaps_allowed: bool, ragged_allowed: bool) -> tuple[int, int]:
    """The rows from the latest first value to the earliest last one; if ragged, those with any."""
    values, layout = data
    if np.isinf(values).any():
        raise _bad_value(np.isinf(values), layout, "is infinite", "Correct or remove that value.")
    finite: Any = np.isfinite(values)
    if not (finite.any() if gaps_allowed and ragged_allowed else finite.any(axis=0).all()):
        empty = layout.names[finite.any(axis=0).argmin()]
        raise InputError(f"{empty!r} has no values. Leave it out.")
    if ragged_allowed:
        finite = finite.any(axis=1, keepdims=True)
    start, stop = finite.argmax(axis=0).max(), len(values) - finite[::-1].argmax(axis=0).max()
    if start >= stop:
        raise InputError("no period has a value for every variable. Choose other columns.")
    return int(start), int(stop)


def require_no_gap(data: Data, ragged_allowed: bool, is_dated: bool) -> None:
    missing = np.isnan(data.values)
    if ragged_allowed:  # Only a gap between two of a column's own values is missing.
        missing &= ((~missing).cumsum(axis=0) > 0) & ((~missing)[::-1].cumsum(axis=0)[::-1] > 0)
    if missing.any():
        mend = "Fill the gap, or use the periods on one side of it."
        if is_dated and not missing.all(axis=1).any():
            mend += " If it is one market's holiday, drop such rows, as data.dropna() does."
        raise _bad_value(missing, data.layout, "is missing", mend)


def trimming_note(label: Callable[[int], str], start: int, stop: int, length: int) -> list[str]:
    ends = [rows for rows in (range(start), range(stop, length)) if rows]
    spans = " and ".join(label(r[0]) + f" to {label(r[-1])}" * (len(r) > 1) for r in ends)
    count = length - stop + start
    return [f"{count} period(s) with missing values at the ends were left out: {spans}."] * bool(
        ends
    )


def _bad_value(bad: Any, layout: Layout, fault: str, mend: str) -> InputError:
    row, column = np.argwhere(bad)[0]
    return InputError(f"{layout.names[column]!r} {fault} in period {layout.period(row)}. {mend}")
