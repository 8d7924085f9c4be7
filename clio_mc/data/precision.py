"""Exact relations among series that were rounded to single precision.

A straight line stored as float32 has noise in its eighth digit, which a statistic would take for
data. Restored to double precision, it meets the same guards as any other straight line.
"""

import numpy as np

from clio_mc.core.layout import Floats

_ROUNDING = 2 * float(np.finfo(np.float32).eps)
_LARGEST = float(np.finfo(np.float32).max)
_WIDEST, _SPARE_ROWS = 50, 12


def without_rounding(values: Floats) -> Floats:
    """The (time, variable) values, with each rounded column that is only a line, a parabola, a
    step or a combination of earlier columns made exactly so."""
    middle = values[len(values) // 2].tolist() if len(values) >= _SPARE_ROWS else []
    suspects = [
        i for i, x in enumerate(middle) if not abs(x) < _LARGEST or float(np.float32(x)) == x
    ]
    for column in suspects:
        rows = np.isfinite(values[:, column])
        y = values[rows, column]
        if len(y) >= _SPARE_ROWS and _was_rounded(y):
            others = values[rows, :column] if column < _WIDEST else np.empty((len(y), 0))
            exact = _exact(
                y, rows.nonzero()[0].astype(float), others[:, np.isfinite(others).all(axis=0)]
            )
            if exact is not None:
                values = values.copy()
                values[rows, column] = exact
    return values


def _was_rounded(y: Floats) -> bool:
    size = np.abs(y).max()
    is_whole = size <= 2**24 and not (y % 1).any()
    return bool(size < _LARGEST and not is_whole and (y.astype(np.float32) == y).all())


def _exact(y: Floats, time: Floats, others: Floats) -> Floats | None:
    time, jumps = (time - time.mean()) / len(time), np.abs(np.diff(y) - np.median(np.diff(y)))
    one, step = np.ones_like(y), np.arange(len(y)) > jumps.argmax()
    designs = [[one], [one, time], [one, step], [one, time, step], [one, time, time**2]]
    if np.abs(np.diff(y, 3)[np.abs(np.arange(len(y) - 3) - jumps.argmax() + 1) > 1]).max() > (
        8 * _ROUNDING * np.abs(y).max()
    ):
        designs = []
    if 0 < others.shape[1] <= len(y) - _SPARE_ROWS:
        designs += [[one, *others.T]]
    for design in map(np.column_stack, designs):
        scales = np.maximum(np.abs(design).max(axis=0), np.finfo(float).tiny)
        weights = np.linalg.lstsq(design / scales, y)[0]
        fitted, size = design / scales @ weights, max(np.abs(y).max(), np.abs(weights[1:]).sum())
        if np.abs(y - fitted).max() <= _ROUNDING * min(size, 1e3 * np.abs(y).max()):
            return fitted
    return None
