"""Calling a statistic's kernel from inside another kernel, on buffers of the caller's own."""

import functools
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from clio_kernels.compiler import Bound, Packed, call_kernel, inline, primitive
from clio_kernels.lanes import WIDTH, Integers, Matrix, Vector, Workspace
from clio_kernels.lanes.tensors import INT, TensorType, View
from clio_kernels.lanes.values import WORDS, builtin, emitting


class Callee:
    """A bound kernel as an `Integers` argument: its address, then its encoded arguments.

    It compiles when the caller's arguments are encoded, and not before.
    """

    def __init__(self, bound: Bound) -> None:
        self.bound = bound

    @functools.cached_property
    def _packed(self) -> Packed:
        series, out, cursor = np.empty((0, 0, WIDTH)), np.empty((0, WIDTH)), np.empty(2)
        return self.bound.kernel.pack(series, out, cursor, *self.bound.options)

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.int64]:
        return np.append(self.bound.kernel.address, self._packed.words)


@builtin
def _address(_context: Any, place: Any) -> Any:
    """Of a tensor's first element, or of the workspace."""

    def emit(builder: Any, value: Any) -> Any:
        is_tensor = isinstance(place, TensorType)
        return builder.ptrtoint(View.of(builder, value).data if is_tensor else value, INT)

    return types.int64(place), emitting(emit)


def _reinterpreter(element: Any) -> Any:
    """A function that views a vector of floats as integers of the same width."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        view, pointer = View.of(builder, values[0]), context.get_data_type(element).as_pointer()
        return View(builder, builder.bitcast(view.data, pointer), view.shape).pack()

    return builtin(lambda _context, vector: (TensorType(element, 1)(vector), emit))


as_integers, as_words = _reinterpreter(types.int64), _reinterpreter(WORDS)


@builtin
def reshaped(_context: Any, vector: Any, shape: Any) -> Any:
    """The leading part of a vector, viewed with two or three axes."""

    def emit(builder: Any, value: Any, extents: Any) -> Any:
        data = View.of(builder, value).data
        return View(builder, data, cgutils.unpack_tuple(builder, extents)).pack()

    axes = types.UniTuple(types.intp, len(shape))
    return TensorType(vector.element, len(shape))(vector, axes), emitting(emit)


@primitive
def wire(callee: Integers, series: Matrix, out: Vector, work: Workspace) -> Integers:
    """A copy of a `Callee` that reads `series`, which must be contiguous, and writes `out`."""
    words = as_integers(work.reals(len(callee)))
    words[:] = callee
    words[1], words[2], words[3] = _address(series), series.shape[0], series.shape[1]
    words[4], words[5], words[6] = _address(out), len(out), _address(work)
    return words


@inline
def call(wired: Integers, work: Workspace) -> None:
    mark = work.mark()
    call_kernel(wired[0], _address(wired[1:]))
    work.release(mark)
