"""Sums, extremes and products of matrices."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from clio_mc.formulas.arithmetic import apply
from clio_mc.formulas.arrays import (
    Array,
    Index,
    Stored,
    allocate,
    as_array,
    same_extent,
    stored,
    with_axis,
)
from clio_mc.formulas.integers import code_of, each, is_at_least, usual_size
from clio_mc.formulas.numbers import Kind, fail_unless, lanes, named, widest
from clio_mc.formulas.program import UnsupportedError, program

Fold = Callable[[Array], Any]
_SHORT = 8


def along(fold: Fold, kind: Kind | None = None) -> Callable[..., Any]:
    """NumPy's function with `axis` and `keepdims`, from one that reduces a whole array."""

    def reduce(a: Any, axis: int | None = None, *, keepdims: bool = False) -> Any:
        array = as_array(a)
        if axis is None or array.ndim == 1:
            result = fold(array)
            return Array((1,) * array.ndim, result.kind, lambda _: result) if keepdims else result
        at = range(array.ndim)[axis]

        def rule(i: Index) -> Any:
            line = lambda j: array.at((*i[:at], *j, *i[at:]))  # noqa: E731
            return fold(Array(array.shape[at : at + 1], array.kind, line))

        shape = array.shape[:at] + array.shape[at + 1 :]
        result = stored(Array(shape, kind or widest([array.kind, "int"]), rule))
        return with_axis(result, at) if keepdims else result

    return reduce


def total(array: Array) -> Any:
    """A long sum alternates between two partial sums, so that none waits for the last addition."""
    text, is_long = program(), usual_size(array.shape[0]) > _SHORT if array.shape else False
    sums = [text.let("broadcast(0.0)") for _ in range(2 if is_long else 1)]
    for index in each(array.shape):
        turned = [*sums[1:], f"{sums[0]} + {lanes(array.at(index))}"]
        text.line(f"{', '.join(sums)} = {', '.join(turned)}")
    return named(text.let(" + ".join(sums)), widest([array.kind, "int"]), True)


def running(first: float, step: str) -> Fold:
    """`step` is code for the next value, from {so_far} and {x}."""

    def fold(array: Array) -> Any:
        if math.isinf(first):
            _require_elements(array)
        so_far = program().let(lanes(first))
        for index in each(array.shape):
            x = program().let(lanes(array.at(index)))
            program().line(f"{so_far} = {step.format(so_far=so_far, x=x)}", 2)
        return named(program().let(so_far), widest([array.kind, "int"]), True)

    return fold


def search(sign: str, nan_wins: bool, value: bool = False) -> Fold:
    """The position, or the value, of the first extreme. NumPy stops at a NaN, and Python passes it."""

    def fold(array: Array) -> Any:
        _require_elements(array)
        text, strides = program(), _row_by_row(array.shape)
        best, found = text.let(lanes(array.at((0,) * array.ndim))), text.let("broadcast(0.0)")
        for backwards in each(array.shape[::-1]):
            index = backwards[::-1]
            x = text.let(lanes(array.at(index)))
            better = text.let(
                f"({x} {sign} {best})" + f" | (isnan({x}) & ~isnan({best}))" * nan_wins
            )
            position = sum(i * stride for i, stride in zip(index, strides, strict=True))
            text.line(f"{best} = where({better}, {x}, {best})")
            text.line(f"{found} = where({better}, {lanes(position)}, {found})")
        kind = widest([array.kind, "int"]) if value else "int"
        return named(text.let(best if value else found), kind, True)

    return fold


def accumulating(first: float, step: str) -> Callable[..., Stored]:
    """As `running`, but keeping every value."""

    def accumulate(a: Any, axis: int | None = None) -> Stored:
        array = as_array(a)
        if axis is None and array.ndim != 1:
            raise UnsupportedError("a running total of a matrix, with no axis")
        at = range(array.ndim)[axis or 0]
        made = allocate(array.shape, widest([array.kind, "int"]))
        for others in each(array.shape[:at] + array.shape[at + 1 :]):
            so_far = program().let(lanes(first))
            for here in each(array.shape[at : at + 1]):
                index = (*others[:at], *here, *others[at:])
                program().line(
                    f"{so_far} = {step.format(so_far=so_far, x=lanes(array.at(index)))}", 4
                )
                program().line(f"{made.buffer.name}[{code_of(made.position(index))}] = {so_far}")
        return made

    return accumulate


def matrix_product(left: Any, right: Any) -> Any:
    a, b = as_array(left), as_array(right)
    if not {a.ndim, b.ndim} <= {1, 2} or a.kind == b.kind == "bool":
        raise UnsupportedError("a product of arrays that are not vectors or matrices of numbers")
    a, b = (stored(a) if b.ndim == 2 else a), (stored(b) if a.ndim == 2 else b)
    inner, rows = same_extent(a.shape[-1], b.shape[0]), a.ndim - 1
    kind = widest([a.kind, b.kind])

    def rule(index: Index) -> Any:
        def term(k: Index) -> Any:
            return apply(np.multiply, a.at((*index[:rows], *k)), b.at((*k, *index[rows:])))

        if isinstance(inner, int) and 0 < inner <= _SHORT:
            terms = (term((k,)) for k in range(inner))
            return functools.reduce(functools.partial(apply, np.add), terms)
        return total(Array((inner,), kind, term))

    shape = a.shape[:rows] + b.shape[1:]
    if not shape:
        return rule(())
    product = Array(shape, kind, rule, [a, b])
    return product if usual_size(inner) <= _SHORT else stored(product)


def _row_by_row(shape: Index) -> Index:
    return tuple(math.prod(shape[axis + 1 :]) for axis in range(len(shape)))


def _require_elements(array: Array) -> None:
    for extent in array.shape:
        if not is_at_least(extent, 1):
            fail_unless(f"{code_of(extent)} > 0")
