"""Generated code keeps every array as one flat vector, and works out its own strides."""

from typing import Any

import numpy as np
from numba import types

from clio_kernels.compiler import call_kernel, primitive
from clio_kernels.lanes import WIDTH, Integers, Matrix, Vector, Workspace
from clio_kernels.lanes.tensors import INT, TensorType, View
from clio_kernels.lanes.values import LANES, builtin, emitting
from clio_kernels.lanes.workspace import WORKSPACE


@builtin
def flat(_context: Any, matrix: Any) -> Any:
    """A whole matrix, row after row."""

    def emit(builder: Any, value: Any) -> Any:
        view = View.of(builder, value)
        return View(builder, view.data, [builder.mul(*view.shape)]).pack()

    return TensorType(LANES, 1)(matrix), emitting(emit)


@builtin
def as_matrix(_context: Any, vector: Any, _rows: Any, _columns: Any) -> Any:
    def emit(builder: Any, value: Any, *shape: Any) -> Any:
        return View(builder, View.of(builder, value).data, shape).pack()

    return TensorType(LANES, 2)(vector, types.intp, types.intp), emitting(emit)


@builtin
def _address(_context: Any, memory: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        return builder.ptrtoint(value if memory == WORKSPACE else View.of(builder, value).data, INT)

    return types.intp(memory), emitting(emit)


@builtin
def _as_words(_context: Any, reals: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        view = View.of(builder, value)
        return View(builder, builder.bitcast(view.data, INT.as_pointer()), view.shape).pack()

    return TensorType(types.int64, 1)(reals), emitting(emit)


@primitive
def call_statistic(call: Integers, series: Vector, out: Vector, work: Workspace) -> None:
    """`call` is a statistic kernel's address, then its packed arguments, whose buffers these replace."""
    mark = work.mark()
    words = _as_words(work.reals(len(call) - 1))
    words[:] = call[1:]
    words[0], words[3], words[5] = _address(series), _address(out), _address(work)
    call_kernel(call[0], _address(words))
    work.release(mark)


@builtin
def _as_floats(_context: Any, vector: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        view = View.of(builder, value)
        data = builder.bitcast(view.data, LANES.llvm.element.as_pointer())
        return View(builder, data, [view.shape[0], INT(WIDTH)]).pack()

    return TensorType(types.float64, 2)(vector), emitting(emit)


@primitive
def from_lanes(series: Matrix) -> Any:
    """A NumPy array, as (replication, time, variable)."""
    data = np.empty((WIDTH, series.shape[1], len(series)))
    for variable in range(len(series)):
        values = _as_floats(series[variable])
        for t in range(len(values)):
            for i in range(WIDTH):
                data[i, t, variable] = values[t, i]
    return data


@primitive
def to_lanes(results: Any, out: Vector) -> None:
    """From a NumPy array, as (replication, value)."""
    values = _as_floats(out)
    for slot in range(len(out)):
        for i in range(WIDTH):
            values[slot, i] = results[i, slot]
