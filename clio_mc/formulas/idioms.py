"""NumPy's functions, written in the subset. The translator reads these in their place."""

from typing import Any

import numpy as np


def _count(a: Any, axis: Any) -> Any:
    return a.size if axis is None else a.shape[axis]


def _part(a: Any, axis: int, start: Any, stop: Any) -> Any:
    return a[(slice(None),) * (axis % a.ndim) + (slice(start, stop),)]


def mean(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    a = np.asarray(a)
    return np.sum(a, axis, keepdims=keepdims) / _count(a, axis)


def var(a: Any, axis: Any = None, *, ddof: Any = 0, keepdims: bool = False) -> Any:
    a = np.asarray(a)
    squares = np.sum((a - mean(a, axis, keepdims=True)) ** 2, axis, keepdims=keepdims)
    return squares / max(_count(a, axis) - ddof, 0)


def std(a: Any, axis: Any = None, *, ddof: Any = 0, keepdims: bool = False) -> Any:
    return np.sqrt(var(a, axis, ddof=ddof, keepdims=keepdims))


def ptp(a: Any, axis: Any = None) -> Any:
    return np.max(a, axis) - np.min(a, axis)


def count_nonzero(a: Any, axis: Any = None) -> Any:
    return np.sum(np.not_equal(a, 0), axis)


def any_(a: Any, axis: Any = None) -> Any:
    return count_nonzero(a, axis) > 0


def all_(a: Any, axis: Any = None) -> Any:
    return np.sum(np.equal(a, 0), axis) == 0


def diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None) -> Any:
    a = np.asarray(a)
    if prepend is not None:
        edge = prepend if np.ndim(prepend) else np.zeros_like(_part(a, axis, 0, 1)) + prepend
        a = np.concatenate([edge, a], axis)
    if n > 1:
        a = diff(a, n - 1, axis)
    return _part(a, axis, 1, None) - _part(a, axis, None, -1) if n else a


def clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    a = a if a_min is None else np.maximum(a, a_min)
    return a if a_max is None else np.minimum(a, a_max)


def dot(a: Any, b: Any) -> Any:
    return np.matmul(a, b) if np.ndim(a) and np.ndim(b) else np.multiply(a, b)


def outer(a: Any, b: Any) -> Any:
    return np.ravel(a)[:, None] * np.ravel(b)


def trace(a: Any) -> Any:
    return np.sum(np.diagonal(a))


def diag(v: Any) -> Any:
    return np.diagonal(v) if np.ndim(v) == 2 else np.where(np.eye(len(v)) > 0, v, 0)


def norm(x: Any, *, axis: Any = None) -> Any:
    return np.sqrt(np.sum(np.square(x), axis))


def slogdet(a: Any) -> Any:
    determinant = np.linalg.det(a)
    return np.sign(determinant), np.log(abs(determinant))


def cov(m: Any, y: Any = None, rowvar: bool = True, *, ddof: Any = 1) -> Any:
    parts = [np.asarray(part) for part in (m, y) if part is not None]
    data = np.column_stack([part.T if rowvar else part for part in parts])
    data = data - mean(data, 0)
    moments = data.T @ data / (len(data) - ddof)
    return moments[0, 0] if len(moments) == 1 else moments


def corrcoef(x: Any, y: Any = None, rowvar: bool = True) -> Any:
    moments = cov(x, y, rowvar)
    return moments / np.sqrt(outer(np.diagonal(moments), np.diagonal(moments)))


def quantile(a: Any, q: Any) -> Any:
    ranked = np.sort(np.ravel(a))
    place = np.multiply(q, len(ranked) - 1)
    below = np.floor(place).astype(int)
    low, high = ranked[below], ranked[np.minimum(below + 1, len(ranked) - 1)]
    return np.where(np.isnan(ranked[-1]), np.nan, low + (high - low) * (place - below))


def percentile(a: Any, q: Any) -> Any:
    return quantile(a, np.divide(q, 100))


def median(a: Any) -> Any:
    return quantile(a, 0.5)


def append(arr: Any, values: Any) -> Any:
    return np.concatenate([np.ravel(arr), np.ravel(values)])


def flip(m: Any, axis: Any = None) -> Any:
    backwards = [axis is None or i == axis % m.ndim for i in range(m.ndim)]
    return m[tuple([slice(None, None, -1 if turned else 1) for turned in backwards])]


def roll(a: Any, shift: Any) -> Any:
    (size,) = a.shape
    return np.concatenate([a[size - shift % size :], a[: size - shift % size]])


def builtin_sum(values: Any, start: Any = 0) -> Any:
    return start + np.sum(values, 0)


def builtin_round(x: Any) -> Any:
    return int(np.rint(x))


def list_index(values: Any, wanted: Any) -> Any:
    assert any_(np.equal(values, wanted))
    return np.argmax(np.equal(values, wanted))


IDIOMS: dict[Any, Any] = {
    **{getattr(np, f.__name__): f for f in (mean, var, std, ptp, count_nonzero, diff, clip, dot)},
    **{getattr(np, f.__name__): f for f in (outer, trace, diag, cov, corrcoef, append, flip, roll)},
    **{getattr(np, f.__name__): f for f in (quantile, percentile, median)},
    np.any: any_,
    np.all: all_,
    any: any_,
    all: all_,
    np.linalg.norm: norm,
    np.linalg.slogdet: slogdet,
    sum: builtin_sum,
    round: builtin_round,
}
