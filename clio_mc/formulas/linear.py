"""Linear algebra and sorting, by calls to the kernels' primitives.

An array's first axis is contiguous, so a primitive, whose last is, sees its transpose.
"""

from typing import Any

import numpy as np

from clio_mc.formulas.arithmetic import apply
from clio_mc.formulas.arrays import (
    Array,
    Missing,
    Stored,
    allocate,
    as_array,
    copy_of,
    joined,
    same_extent,
    transposed,
    with_axis,
)
from clio_mc.formulas.indexing import element
from clio_mc.formulas.integers import Whole, code_of, each, usual_size
from clio_mc.formulas.numbers import fail_if, fail_unless, negation, new, real, whole
from clio_mc.formulas.program import UnsupportedError, program
from clio_mc.formulas.reductions import total

_ALL = slice(None)


def columns(value: Any) -> Array:
    array = as_array(value)
    return array if array.ndim == 2 else with_axis(array, 1)


def factored(regressors: Array, y: Array) -> Stored:
    """R in R'R = [X y]'[X y]. A lane with dependent columns goes back to Python."""
    data = joined([apply(np.multiply, regressors, 1.0), columns(y)], 1)
    factor, (rows, size) = allocate((data.shape[1],) * 2), map(usual_size, data.shape)
    call = f"triangular_factor({_matrix(data)}, {_matrix(factor)}, work)"
    fail_if(new(call, "bool", True, rows * size * (size + 2) / 2 + 50 * size))
    return factor


def augmented_factor(regressors: Array, d: Array, most: Any, rule: int) -> tuple[Stored, Any, Any]:
    """As `factored`, net of the lags of d that the rule chooses; those lags; and its criterion."""
    data, most = joined([apply(np.multiply, regressors, 1.0), columns(d)], 1), whole(most)
    rows, usual = usual_size(d.shape[0]), usual_size(data.shape[1] + most)
    # As reals, even the smallest numbers are arguments, and one compilation serves them all.
    most, code = (new(f"int({real(number)})", "int", False) for number in (most, rule))
    size, choice = data.shape[1] + most, allocate((2,))
    fail_unless(f"({code_of(most)} >= 0) & ({code_of(d.shape[0] - most - size)} >= 0)")
    factor = allocate((size, size))
    arguments = f"{_matrix(data)}, {code_of(code)}, {_matrix(factor)}, {choice.buffer.name}"
    program().line(f"augmented_factor({arguments}, work)", (rows + 2 * usual) * usual**2 / 2 + 500)
    net = copy_of(factor.view((data.shape[1],) * 2, factor.strides, most * (size + 1)))
    fail_if(negation(apply(np.isfinite, apply(np.add, element(net, (-1, -1)), total(choice)))))
    return net, Stored(choice.buffer, (), "int").at(()), element(choice, 1)


def coefficients(factor: Stored) -> Stored:
    found = allocate((factor.shape[0] - 1,))
    program().line(f"regression({_matrix(factor)}, {found.buffer.name})", _cubic(factor))
    return found


def inverse_moments(factor: Stored) -> Stored:
    """(X'X)⁻¹."""
    found = allocate((factor.shape[0] - 1,) * 2)
    program().line(f"inverse_moments({_matrix(factor)}, {_matrix(found)})", 3 * _cubic(factor))
    return found


def lstsq(a: Any, b: Any, rcond: Any = None) -> tuple[Any, ...]:
    regressors, y = as_array(a), as_array(b)
    if y.ndim != 1 or regressors.ndim != 2 or not (rcond is None or rcond < 1e-12):
        raise UnsupportedError("lstsq with several right-hand sides, or with a cut-off")
    factor = factored(regressors, y)
    squares = with_axis(as_array(apply(np.square, element(factor, (-1, -1)))), 0)
    singular = Missing("the singular values that lstsq returns")
    return coefficients(factor), squares, regressors.shape[1], singular


def solve(a: Any, b: Any) -> Any:
    right = as_array(b)
    solved, determinant = _eliminated(as_array(a), columns(right))
    fail_if(apply(np.equal, determinant, 0.0))
    return solved if right.ndim == 2 else element(solved, (_ALL, 0))


def inv(a: Any) -> Any:
    matrix = as_array(a)
    return solve(matrix, identity(matrix.shape[0]))


def det(a: Any) -> Any:
    matrix = as_array(a)
    return _eliminated(matrix, Array((matrix.shape[0], 0), "real", lambda _: 0.0))[1]


def identity(size: Whole) -> Array:
    return Array((size, size), "real", lambda i: apply(np.multiply, apply(np.equal, *i), 1.0))


def cholesky(a: Any) -> Array:
    factor = _square(transposed(a))
    program().line(f"cholesky({_matrix(factor)})", _cubic(factor))
    fail_if(negation(apply(np.isfinite, total(factor))))
    return transposed(factor)


def eigvalsh(a: Any) -> Any:
    matrix = _square(transposed(a))
    values, name = allocate(matrix.shape[:1]), program().let(_matrix(matrix))
    program().line(
        f"symmetric_eigen({name}, {values.buffer.name}, {name}[:, :0])", 20 * _cubic(matrix)
    )
    return element(values, slice(None, None, -1))


def sort(a: Any, axis: int = -1) -> Array:
    array = as_array(a)
    is_turned = range(array.ndim)[axis] > 0
    if array.ndim > 2:
        raise UnsupportedError("sorting an array of more than two axes")
    made = copy_of(transposed(array) if is_turned else array)
    size = made.shape[0]
    for others in each(made.shape[1:]):
        start = made.position((0, *others))
        line = f"{made.buffer.name}[{code_of(start)} : {code_of(start + size)}]"
        program().line(f"sort({line})", 60 * usual_size(size))
    return transposed(made) if is_turned else made


def _eliminated(matrix: Array, right: Array) -> tuple[Any, Any]:
    size = same_extent(*matrix.shape)
    system = joined([transposed(apply(np.multiply, matrix, 1.0)), transposed(right)], 0)
    fail_if(negation(apply(np.isfinite, total(system))))
    determinant = new(f"eliminate({_matrix(system)})", "real", True, 3 * _cubic(system))
    return transposed(element(system, slice(size, None))), determinant


def _square(array: Array) -> Stored:
    size = same_extent(*array.shape)
    return copy_of(Array((size, size), array.kind, array.at), "real")


def _matrix(array: Stored) -> str:
    return f"as_matrix({array.buffer.name}, {code_of(array.shape[1])}, {code_of(array.shape[0])})"


def _cubic(array: Array) -> float:
    size = usual_size(array.shape[0])
    return size**3 / 3 + 30 * size
