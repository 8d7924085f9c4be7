"""Arrays in a kernel. An expression is a rule for one element, so that a statement is one loop;
it gets memory only when it is given a name.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from clio_mc.formulas import numbers
from clio_mc.formulas.integers import Affine, Whole, code_of, each, smaller
from clio_mc.formulas.numbers import Kind, Number, all_of, fail_unless, kind_of, lanes, new
from clio_mc.formulas.program import UnsupportedError, program

Index: TypeAlias = tuple[Whole, ...]


class Buffer:
    """A vector of lanes in the kernel. The one named "table" is of floats that the lanes share."""

    def __init__(self, name: str, copy_if: Hashable = None) -> None:
        self.name, self.writes = name, 0
        self.copy_if = copy_if  # It is not ours to change: this need gets us a copy.
        self.is_merged = False  # It was copied where Python would have shared it.

    def note_write(self) -> None:
        if self.copy_if is not None:
            program().need(self.copy_if)
        if self.is_merged or self.copy_if is not None or self.name == "table":
            raise UnsupportedError("a change in place to an array that may go by several names")
        self.writes += 1


class Array:
    """`reads` has the buffers that it draws on, and how often each had been written by then."""

    def __init__(
        self, shape: Index, kind: Kind, rule: Callable[[Index], Any], sources: Iterable[Any] = ()
    ) -> None:
        self.shape, self.kind, self._rule = shape, kind, rule
        self._reads = {b: n for s in sources if isinstance(s, Array) for b, n in s.reads.items()}

    @property
    def reads(self) -> dict[Buffer, int]:
        return self._reads

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> Whole:
        return math.prod(self.shape)

    def at(self, index: Index) -> Any:
        if any(buffer.writes != writes for buffer, writes in self._reads.items()):
            raise UnsupportedError("an array that changes in the middle of an expression")
        return self._rule(index)


class Stored(Array):
    def __init__(
        self,
        buffer: Buffer,
        shape: Index,
        kind: Kind,
        strides: Index | None = None,
        start: Whole = 0,
    ) -> None:
        self.buffer, self.shape, self.kind, self.start = buffer, shape, kind, start
        self.strides = time_first(shape) if strides is None else strides

    @property
    def reads(self) -> dict[Buffer, int]:
        return {self.buffer: self.buffer.writes}

    def view(self, shape: Index, strides: Index, start: Whole | None = None) -> "Stored":
        return Stored(
            self.buffer, shape, self.kind, strides, self.start if start is None else start
        )

    def position(self, index: Index) -> Whole:
        return sum((i * stride for i, stride in zip(index, self.strides, strict=True)), self.start)

    def at(self, index: Index) -> Any:
        return self.loaded(f"{self.buffer.name}[{code_of(self.position(index))}]")

    def loaded(self, element: str, on_lanes: bool = False) -> Any:
        on_lanes = on_lanes or self.buffer.name != "table"
        if self.kind == "int" and not on_lanes:
            element = f"int({element})"
        return new(element + " != 0.0" * (self.kind == "bool"), self.kind, on_lanes)

    def fill(self, source: Array, conditions: Sequence[Any] = ()) -> None:
        """From an array of this shape, in the lanes that meet the conditions."""
        only = all_of(conditions)
        for index in each(self.shape):
            value, place = source.at(index), f"{self.buffer.name}[{code_of(self.position(index))}]"
            if self.kind == "bool" and kind_of(value) != "bool":
                value = new(numbers.truth(value), "bool", numbers.varies(value))
            code = lanes(value)
            code = f"trunc({code})" if self.kind == "int" and kind_of(value) == "real" else code
            code = code if only is True else f"where({numbers.mask(only)}, {code}, {place})"
            program().line(f"{place} = {code}")


class Pending(NamedTuple):
    """A value that is worked out only if something reads it."""

    need: Hashable


@dataclass(frozen=True)
class Missing:
    reason: str


def present(value: Any) -> Any:
    if isinstance(value, Pending):
        program().need(value.need)
    if isinstance(value, Missing):
        raise UnsupportedError(value.reason)
    return value


def if_needed(need: Hashable, compute: Callable[[], Any]) -> Any:
    return compute() if need in program().needs else Pending(need)


def is_dynamic(value: Any) -> bool:
    """Whether Python cannot be left to work with it."""
    if isinstance(value, Number | Affine | Array | Pending | Missing):
        return True
    if isinstance(value, slice):
        value = value.start, value.stop, value.step
    items = value.values() if isinstance(value, dict) else value
    return isinstance(value, list | tuple | dict) and any(map(is_dynamic, items))


def time_first(shape: Index) -> Index:
    """The strides under which the first axis is contiguous."""
    return tuple(math.prod(shape[:axis]) for axis in range(len(shape)))


def allocate(shape: Index, kind: Kind = "real") -> Stored:
    array = Stored(Buffer(program().name()), shape, kind)
    program().line(f"{array.buffer.name} = work.empty({code_of(array.size)})")
    return array


def copy_of(array: Array, kind: Kind | None = None) -> Stored:
    (made := allocate(array.shape, kind or array.kind)).fill(array)
    return made


def stored(value: Any) -> Stored:
    array = as_array(value, True)
    return array if isinstance(array, Stored) else copy_of(array)


def settled(value: Any) -> Any:
    """`value` with memory for every expression in it, as it must have before it is named."""
    if isinstance(value, Array):
        return stored(value)
    if isinstance(value, list | dict) and is_dynamic(value):
        for key in range(len(value)) if isinstance(value, list) else value:
            value[key] = settled(value[key])
    elif isinstance(value, tuple) and is_dynamic(value) and not isinstance(value, Pending):
        return like(value, [settled(item) for item in value])
    return value


def like(model: tuple[Any, ...], items: Iterable[Any]) -> Any:
    return type(model)(*items) if hasattr(model, "_fields") else tuple(items)


def as_array(value: Any, indexable: bool = False) -> Array:
    """From a number, a NumPy array, or lists of anything."""
    if isinstance(value := present(value), Array):
        return value
    if numbers.is_number(value):
        return Array((), kind_of(value), lambda _: value)
    if not is_dynamic(value):
        known = np.asarray(value)
        kind = kind_of(known)
        if known.size and (not known.ndim or (not indexable and (known == known.flat[0]).all())):
            return Array(known.shape, kind, as_array(known.flat[0]).at)
        return Stored(Buffer("table"), known.shape, kind, start=program().table(known.T))
    if not isinstance(value, list | tuple):
        raise UnsupportedError(f"a {type(value).__name__} where an array is needed")
    return joined([with_axis(as_array(item), 0) for item in value], 0)


def joined(parts: Sequence[Array], axis: int) -> Stored:
    axis, shape = range(parts[0].ndim)[axis], list(parts[0].shape)
    for part in parts[1:]:
        for i, (ours, theirs) in enumerate(zip(shape, part.shape, strict=True)):
            shape[i] = ours + theirs if i == axis else same_extent(ours, theirs)
    made, start = (
        allocate(tuple(shape), numbers.widest(part.kind for part in parts)),
        list[Whole]([0]),
    )
    for part in parts:
        shape[axis] = part.shape[axis]
        made.view(tuple(shape), made.strides, start[0] * made.strides[axis]).fill(part)
        start[0] += part.shape[axis]
    return made


def with_axis(array: Array, axis: int) -> Array:
    """With a new axis of one element."""
    axis = range(array.ndim + 1)[axis]
    shape = (*array.shape[:axis], 1, *array.shape[axis:])
    if isinstance(array, Stored):
        return array.view(shape, (*array.strides[:axis], 0, *array.strides[axis:]))
    return Array(shape, array.kind, lambda i: array.at(i[:axis] + i[axis + 1 :]), [array])


def transposed(value: Any) -> Array:
    if isinstance(array := as_array(value), Stored):
        return array.view(array.shape[::-1], array.strides[::-1])
    return Array(array.shape[::-1], array.kind, lambda i: array.at(i[::-1]), [array])


def same_extent(a: Whole, b: Whole) -> Whole:
    if a == b:
        return a
    if isinstance(a - b, int):
        raise UnsupportedError("arrays whose shapes do not match")
    fail_unless(f"{code_of(a)} == {code_of(b)}")
    return smaller(a, b)


def common_shape(arrays: Iterable[Array]) -> Index:
    shape: list[Whole] = []
    for array in arrays:
        shape = [1] * (array.ndim - len(shape)) + shape
        for axis, extent in enumerate(array.shape, len(shape) - array.ndim):
            if extent != 1:
                shape[axis] = extent if shape[axis] == 1 else same_extent(shape[axis], extent)
    return tuple(shape)


def spread(array: Array, shape: Index) -> Array:
    """Broadcast to a shape that `common_shape` gave."""

    def rule(index: Index) -> Any:
        own = index[len(shape) - array.ndim :]
        return array.at(tuple(0 if n == 1 else i for i, n in zip(own, array.shape, strict=True)))

    return Array(shape, array.kind, rule, [array])
