"""Choosing the fastest path on which a function still gives what Python gives."""

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.functions import FAILURES, Batched
from clio_mc.core.layout import Floats
from clio_mc.formulas.program import UnsupportedError
from clio_mc.formulas.task import Compiled

PYTHON_NANOSECONDS = 5e4  # The cost of a call is unknown, but it must not vary with the machine.
CHECKED = 8
"""The samples on which a compiled form is compared with the function."""
_BLOCK_VALUES, _LARGEST_BLOCK = 2**18, 7  # A block has up to 2^7 replications.
_AGREEMENT = 1e-8
# Where a result is sensitive, as in a chaotic recursion, it may differ by as much as this much
# rounding in the input moves it.
_ROUNDING, _ROUNDINGS = 2.0**-51, 1e4


class Path(NamedTuple):
    name: str  # "lanes", "scalar" or "python"
    compiled: Compiled | None
    obstacles: Mapping[str, str]  # by faster path, what stood in its way


def fastest(
    attempts: Mapping[str, Callable[[], Compiled]], agrees: Callable[[Compiled], bool]
) -> Path:
    obstacles: dict[str, str] = {}
    for name, attempt in attempts.items():
        try:
            if agrees(compiled := attempt()):
                return Path(name, compiled, obstacles)
            obstacles[name] = (
                "the compiled form gave other results than Python's on a trial sample."
            )
        except UnsupportedError as error:
            obstacles[name] = _in_words(error)
        except Exception as error:  # Whatever else the compiler trips on only costs speed.
            obstacles[name] = f"the compiler failed, with a {type(error).__name__}."
    return Path("python", None, obstacles)


def agree(
    found: Iterable[Floats | None],
    samples: Iterable[Floats],
    function: Callable[[Floats], Floats],
    parts: Iterable[int] = (),
) -> bool:
    """Whether each row `found` is the function's value. None is a row handed back to Python.

    `parts` are the places at which a row is cut into results that each have their own scale.
    """
    for row, sample in zip(found, samples, strict=True):
        if row is None:
            continue
        expected = _tried(function, sample, row)
        if not (np.isfinite(row).all() and np.isfinite(expected).all()):
            if np.isfinite(row).all() or np.isfinite(expected).all():
                return False
            continue
        scales = [
            np.full(len(part), np.abs(part).max()) for part in np.split(expected, list(parts))
        ]
        excess = np.abs(row - expected) - _AGREEMENT * np.concatenate(scales)
        if (excess > 0).any() and (excess > _sensitivity(function, sample, expected)).any():
            return False
    return True


def batched(name: str, block: Callable[[Floats], Floats], samples: Floats) -> Batched:
    """Refuse a function across replications if one's result depends on the others."""
    size = 2 ** int(np.clip(np.log2(_BLOCK_VALUES / samples[0].size), 0, _LARGEST_BLOCK))
    function = Batched(block, size)
    try:
        with np.errstate(all="ignore"):
            rows = block(samples.copy()).reshape(len(samples), -1)
    except FAILURES:  # Those replications will fail one by one.
        return function
    if not agree(rows, samples, lambda sample: function(sample).ravel()):
        raise InputError(
            f"{name} mixes the replications: one's result depends on the others in its batch. "
            "Give every sum, mean and extreme an axis, as in y.mean(axis=1, keepdims=True)."
        )
    return function


def _tried(function: Callable[[Floats], Floats], sample: Floats, like: Floats) -> Floats:
    with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
        return function(sample.copy())
    return np.full_like(like, np.nan)


def _sensitivity(function: Callable[[Floats], Floats], sample: Floats, expected: Floats) -> Floats:
    if not np.array_equal(_tried(function, sample, expected), expected):
        return np.zeros_like(expected)  # It is random, which is not rounding.
    noise = np.random.default_rng(0).choice([-_ROUNDING, _ROUNDING], (4, *sample.shape))
    moved = [_tried(function, sample * (1 + each), expected) for each in noise]
    return _ROUNDINGS * np.nan_to_num(np.abs(moved - expected)).max(axis=0)


def _in_words(error: UnsupportedError) -> str:
    if error.place is None:
        return f"it stops at {error}."
    file, number, line = error.place
    return f"line {number} of {os.path.basename(file)} has {error}:\n    {line}"
