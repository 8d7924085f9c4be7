"""The functions that the subset knows, by the object that a formula names."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from clio_mc.formulas import arrays, integers, linear
from clio_mc.formulas.arithmetic import RULES, apply, converted
from clio_mc.formulas.arrays import Array, Index, as_array, copy_of, joined, stored, with_axis
from clio_mc.formulas.indexing import element
from clio_mc.formulas.integers import Whole, count_of
from clio_mc.formulas.numbers import (
    Kind,
    choice,
    fail_if,
    fail_unless,
    is_number,
    kind_of,
    kind_of_type,
    whole,
)
from clio_mc.formulas.program import UnsupportedError
from clio_mc.formulas.reductions import accumulating, along, matrix_product, running, search, total


class Series(NamedTuple):
    """What a loop runs over: a count, and the item at each position."""

    length: Whole
    item: Callable[[Whole], Any]


def as_series(value: Any) -> Series:
    if isinstance(value, Series):
        return value
    if isinstance(value, range):
        return Series(len(value), lambda i: i * value.step + value.start)
    if isinstance(value, Array):
        array = stored(value)
        return Series(array.shape[0], lambda i: element(array, i))
    items = value if isinstance(value, np.ndarray) else list(value)
    return Series(len(items), lambda i: items[i] if isinstance(i, int) else _picked(items, i))


def _picked(items: Any, i: Any) -> Any:
    if not isinstance(items, np.ndarray) and not all(map(is_number, items)):
        raise UnsupportedError("a long loop over things that are not numbers")
    return element(items, i)


def listed(value: Any) -> list[Any]:
    series = as_series(value)
    if not isinstance(series.length, int):
        raise UnsupportedError("a list whose length changes")
    return [arrays.present(series.item(i)) for i in range(series.length)]


def _range(*given: Any) -> Series:
    start, stop, step = [0, whole(given[0]), 1] if len(given) == 1 else [*map(whole, given), 1][:3]
    if not isinstance(step, int):
        raise UnsupportedError("a range whose step changes")
    return Series(count_of(start, stop, step), lambda i: i * step + start)


def _zip(*given: Any, strict: bool = False) -> Series:
    parts = [as_series(part) for part in given]
    agreed = arrays.same_extent if strict else integers.smaller
    count = functools.reduce(agreed, (part.length for part in parts))
    return Series(count, lambda i: tuple(part.item(i) for part in parts))


def _enumerate(given: Any, start: Any = 0) -> Series:
    series = as_series(given)
    return Series(series.length, lambda i: (i + whole(start), series.item(i)))


def _reversed(given: Any) -> Series:
    series = as_series(given)
    return Series(series.length, lambda i: series.item(series.length - 1 - i))


def _extreme(sign: str, shared: Any, beats: Any) -> Callable[..., Any]:
    """Python's own min or max, which keep the first of two that do not compare."""

    def of_two(a: Any, b: Any) -> Any:
        return (
            apply(shared, a, b)
            if kind_of(a) == kind_of(b) == "int"
            else choice(apply(beats, b, a), b, a)
        )

    def extreme(*given: Any) -> Any:
        items = given[0] if len(given) == 1 else given
        if isinstance(items, Array) and items.ndim == 1:
            return search(sign, nan_wins=False, value=True)(items)
        if not all(map(is_number, items := listed(items))):
            raise UnsupportedError("min or max of things that are not numbers")
        return functools.reduce(of_two, items)

    return extreme


def _shape(given: Any) -> Index:
    return tuple(_extent(n) for n in (given if isinstance(given, tuple | list) else [given]))


def _extent(n: Any) -> Whole:
    if not integers.is_at_least(n := whole(n), 0):
        fail_unless(f"{integers.code_of(n)} >= 0")
    return integers.larger(n, 0)


def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Array:
    kind = kind_of(fill_value) if dtype is None else kind_of_type(dtype)
    value = converted(fill_value, kind)
    return Array(_shape(shape), kind, lambda _: value)


def _full_like(a: Any, fill_value: Any, dtype: Any = None) -> Array:
    return _full(as_array(a).shape, fill_value, dtype or DTYPES[as_array(a).kind])


def _arange(*given: Any, dtype: Any = int) -> Any:
    series = _range(*given)
    return astype(Array((series.length,), "int", lambda i: series.item(i[0])), dtype)


def astype(a: Any, dtype: Any = None) -> Any:
    """Always a new array."""
    array = as_array(a)
    kind = array.kind if dtype is None else kind_of_type(dtype)
    made = Array(array.shape, kind, lambda i: converted(array.at(i), kind), [array])
    return made if made.shape else made.at(())


def _asarray(a: Any, dtype: Any = None) -> Any:
    array = as_array(a)
    is_kept = array.shape and (dtype is None or kind_of_type(dtype) == array.kind)
    return array if is_kept else astype(array, dtype)


def _reshape(a: Any, *shape: Any) -> Array:
    array = as_array(a)
    wanted = [whole(n) for n in (shape[0] if isinstance(shape[0], tuple | list) else shape)]
    if -1 in wanted:
        known = math.prod(n for n in wanted if n != -1)
        assert isinstance(known, int)
        wanted[wanted.index(-1)] = integers.quotient(array.size, known)
    if math.prod(wanted) != array.size:
        raise UnsupportedError("a reshape whose sizes cannot be checked")
    long = [axis for axis, n in enumerate(array.shape) if n != 1]
    if len(long) <= 1:
        view = stored(array)
        step = view.strides[long[0]] if long else 0
    else:  # NumPy's order is the reverse of the one in memory, and its result may share that.
        view, step = copy_of(arrays.transposed(array)), 1
        view.buffer.is_merged = True
    strides = arrays.time_first(tuple(wanted[::-1]))[::-1]
    return view.view(tuple(wanted), tuple(stride * step for stride in strides))


def _diagonal(a: Any) -> Array:
    matrix = stored(a)
    return matrix.view((integers.smaller(*matrix.shape),), (sum(matrix.strides),))


def _at_least(ndim: int, value: Any) -> Array:
    array = as_array(value)
    return array if array.ndim >= ndim else _at_least(ndim, with_axis(array, 0))


def _hstack(tup: Any) -> Array:
    parts = [_at_least(1, part) for part in listed(tup)]
    return joined(parts, min(parts[0].ndim - 1, 1))


def _stack(arrays: Any, axis: int = 0) -> Array:
    return joined([with_axis(as_array(part), axis) for part in listed(arrays)], axis)


def _single(kind: Kind) -> Callable[[Any], Any]:
    return lambda x: converted(x if is_number(x) else element(_reshape(x, ()), ()), kind)


def _in_domain(function: Any) -> Callable[..., Any]:
    """The `math` module raises where NumPy gives NaN or an infinity."""

    def call(*xs: Any) -> Any:
        result = apply(function, *xs)
        fail_if(apply(np.logical_not, apply(np.isfinite, result)))
        return result

    return call


DTYPES = {"bool": np.dtype(bool), "int": np.dtype(int), "real": np.dtype(float)}
_MATH = {name: getattr(np, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "tanh")}
_MATH |= {"atan": np.arctan, "log1p": np.log1p, "expm1": np.expm1, "fabs": np.fabs, "pow": np.power}
_LEAST, _MOST = (math.inf, "minimum({so_far}, {x})"), (-math.inf, "maximum({so_far}, {x})")
_PRODUCT = 1.0, "{so_far} * {x}"

FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{function: functools.partial(apply, function) for function in RULES},
    **{getattr(math, name): _in_domain(function) for name, function in _MATH.items()},
    **{getattr(math, f.__name__): functools.partial(apply, f) for f in (np.isnan, np.isfinite)},
    math.floor: lambda x: converted(apply(np.floor, x), "int"),
    math.ceil: lambda x: converted(apply(np.ceil, x), "int"),
    abs: functools.partial(apply, np.absolute),
    np.round: functools.partial(apply, np.rint),
    float: _single("real"),
    np.float64: _single("real"),
    int: _single("int"),
    bool: _single("bool"),
    range: _range,
    zip: _zip,
    enumerate: _enumerate,
    reversed: _reversed,
    len: lambda x: x.shape[0] if isinstance(x, Array) else as_series(x).length,
    list: listed,
    tuple: lambda x: tuple(listed(x)),
    dict: dict,
    slice: slice,
    min: _extreme("<", np.minimum, np.less),
    max: _extreme(">", np.maximum, np.greater),
    np.sum: along(total),
    np.prod: along(running(*_PRODUCT)),
    **dict.fromkeys([np.min, np.amin], along(running(*_LEAST))),
    **dict.fromkeys([np.max, np.amax], along(running(*_MOST))),
    np.argmin: along(search("<", nan_wins=True), "int"),
    np.argmax: along(search(">", nan_wins=True), "int"),
    np.cumsum: accumulating(0.0, "{so_far} + {x}"),
    np.cumprod: accumulating(*_PRODUCT),
    np.minimum.accumulate: functools.partial(accumulating(*_LEAST), axis=0),
    np.maximum.accumulate: functools.partial(accumulating(*_MOST), axis=0),
    np.matmul: matrix_product,
    np.sort: linear.sort,
    **{getattr(np.linalg, f.__name__): f for f in (linear.solve, linear.inv, linear.det)},
    **{getattr(np.linalg, f.__name__): f for f in (linear.lstsq, linear.cholesky, linear.eigvalsh)},
    **dict.fromkeys([np.zeros, np.empty], lambda shape, dtype=float: _full(shape, 0, dtype)),
    **dict.fromkeys([np.zeros_like, np.empty_like], lambda a, dtype=None: _full_like(a, 0, dtype)),
    np.ones: lambda shape, dtype=float: _full(shape, 1, dtype),
    np.ones_like: lambda a, dtype=None: _full_like(a, 1, dtype),
    np.full: _full,
    np.full_like: _full_like,
    np.arange: _arange,
    **dict.fromkeys([np.eye, np.identity], lambda n: linear.identity(_extent(n))),
    np.array: astype,
    np.copy: astype,
    np.asarray: _asarray,
    np.ascontiguousarray: _asarray,
    np.transpose: arrays.transposed,
    np.reshape: _reshape,
    np.diagonal: _diagonal,
    np.ravel: lambda a: _reshape(a, -1),
    np.atleast_1d: functools.partial(_at_least, 1),
    np.atleast_2d: functools.partial(_at_least, 2),
    np.concatenate: lambda parts, axis=0: joined([as_array(part) for part in listed(parts)], axis),
    np.column_stack: lambda tup: joined([linear.columns(_at_least(1, x)) for x in listed(tup)], 1),
    np.vstack: lambda tup: joined([_at_least(2, part) for part in listed(tup)], 0),
    np.hstack: _hstack,
    np.stack: _stack,
    np.shape: lambda a: as_array(a).shape,
    np.ndim: lambda a: as_array(a).ndim,
    np.size: lambda a: as_array(a).size,
}
