"""Running Python code on many replications, each of which may fail by itself."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.functions import FAILURES, Batched, describe_error
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Plan, Status
from clio_mc.engine.draws import Draws

OnFailure = Callable[[int, BaseException], None]


def recording(draws: Iterable[Draws], first: int, place: str = "") -> OnFailure:
    """What marks a row of these draws as failed. Their first row is the replication `first`."""

    def record(row: int, error: BaseException) -> None:
        degenerate = isinstance(error, InputError | np.linalg.LinAlgError)
        for part in draws:
            part["status"][row] = Status.DEGENERATE if degenerate else Status.RAISED
            part.note(first + row, place + describe_error(error))

    return record


def fill_rows(
    out: Floats, rows: Iterable[int], compute: Callable[[int], Any], on_failure: OnFailure
) -> list[int]:
    """Set `out[row]` to `compute(row)`, and return the rows for which that succeeded."""
    done = []
    with np.errstate(all="ignore"):  # What matters shows as NaN, and so in the status.
        for row in rows:
            try:
                out[row] = compute(row)
                done.append(row)
            except FAILURES as error:
                on_failure(row, error)
    return done


def by_row(function: Any, data: Floats, first: int) -> Callable[[int], Any]:
    """A function of one sample, as a function of its row in `data`."""
    if not isinstance(function, Batched):
        return lambda row: function(data[row].copy())
    found: dict[int, Floats] = {}
    size, lead = function.size, first % function.size
    # A replication always has the same place in a block of one size, since BLAS rounds by those.
    for start in range(-lead, len(data), size):
        with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
            block = data[np.clip(np.arange(start, start + size), 0, len(data) - 1)]
            found |= enumerate(function.block(block), start)
    return lambda row: found[row] if row in found else function(data[row], (first + row) % size)


def slots_of(plan: Plan, values: Any) -> Any:
    """What a plan's Python function returned, as its kernel would have written it."""
    if isinstance(values, np.ndarray | float):
        return values
    parts = [np.reshape(values[output.name], output.size) for output in plan.outputs if output.size]
    return np.concatenate(parts, dtype=float)


def handed_back(plan: Plan, slots: Floats) -> list[int]:
    """The columns of a kernel's results that its plan's `twin` must work out instead."""
    return np.flatnonzero(slots[-1] == Status.RAISED).tolist() if plan.twin else []
