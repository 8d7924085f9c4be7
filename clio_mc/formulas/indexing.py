"""Reading and writing `array[...]`, with NumPy's negative indices and clipped slices."""

from typing import Any

import numpy as np

from clio_mc.formulas.arithmetic import apply
from clio_mc.formulas.arrays import (
    Array,
    Index,
    Stored,
    as_array,
    common_shape,
    copy_of,
    spread,
    stored,
)
from clio_mc.formulas.integers import (
    Whole,
    code_of,
    computed,
    count_of,
    is_at_least,
    larger,
    smaller,
)
from clio_mc.formulas.numbers import (
    all_of,
    choice,
    fail_if,
    fail_unless,
    is_number,
    kind_of,
    lanes,
    negation,
    varies,
    whole,
)
from clio_mc.formulas.program import UnsupportedError, program


def element(value: Any, key: Any) -> Any:
    """`value[key]`. One axis may be picked by a list of positions, or by each lane's own."""
    array = stored(value)
    items = _items(key, array.ndim)
    picked = [i for i, item in enumerate(items) if not _is_basic(item)]
    if not picked:
        view = _view(array, items)
        return view if view.shape else view.at(())
    place, *others = picked
    positions = _positions(items[place])
    apart = any(is_number(item) and abs(i - place) > 1 for i, item in enumerate(items))
    if others or (positions.ndim and apart):
        raise UnsupportedError("several indices that are arrays, or that depend on the data")
    view = _view(array, [*items[:place], slice(None), *items[place + 1 :]])
    axis = sum(not is_number(item) for item in items[:place])
    rest = axis + positions.ndim

    def rule(index: Index) -> Any:
        return _gathered(
            view, (*index[:axis], 0, *index[rest:]), axis, positions.at(index[axis:rest])
        )

    shape = (*view.shape[:axis], *positions.shape, *view.shape[axis + 1 :])
    return Array(shape, array.kind, rule, [view, positions]) if shape else rule(())


def assign(array: Stored, key: Any, value: Any) -> None:
    """`array[key] = value`, in the lanes that are at this line."""
    items, source = _items(key, array.ndim), as_array(value)
    if isinstance(key, Array | np.ndarray) and kind_of(key) == "bool" and not source.shape:
        target, source = array, apply(np.where, _leading(as_array(key), array.ndim), source, array)
    else:
        target = _view(array, items)
    if target.shape and array.buffer in source.reads:  # NumPy reads all before it writes.
        source = copy_of(source)
    while source.ndim > target.ndim and source.shape[0] == 1:
        source = as_array(element(source, 0))
    shape = common_shape([target, source])
    if len(shape) > target.ndim or any(
        ours == 1 != theirs for ours, theirs in zip(target.shape, shape, strict=True)
    ):
        raise UnsupportedError("arrays whose shapes do not match")
    target.view(shape, target.strides).fill(spread(source, shape), program().at.path)
    array.buffer.note_write()


def _leading(mask: Array, ndim: int) -> Array:
    """A mask matches an array's first axes, where broadcasting would match the last."""
    return element(mask, (..., *[None] * (ndim - mask.ndim))) if mask.ndim < ndim else mask


def _is_basic(item: Any) -> bool:
    return item is None or isinstance(item, slice) or (is_number(item) and not varies(item))


def _items(key: Any, ndim: int) -> list[Any]:
    items = list(key) if isinstance(key, tuple) else [key]
    spare = ndim - sum(item is not None and item is not ... for item in items)
    if spare < 0:
        raise UnsupportedError("more indices than the array has axes")
    at = next((i for i, item in enumerate(items) if item is ...), len(items))
    return [*items[:at], *[slice(None)] * spare, *items[at + 1 :]]


def _positions(item: Any) -> Array:
    if isinstance(item, np.ndarray) and item.dtype == bool and item.ndim == 1:
        item = np.flatnonzero(item)
    if (positions := as_array(item)).kind != "int":
        raise UnsupportedError("a selection whose size depends on the data")
    return positions


def _view(array: Stored, items: list[Any]) -> Stored:
    axes = zip(array.shape, array.strides, strict=True)
    shape: list[Whole] = []
    strides: list[Whole] = []
    start = array.start
    for item in items:
        extent, stride = (1, 0) if item is None else next(axes)
        if item is None or isinstance(item, slice):
            first, count, step = _sliced(item or slice(None), extent)
            shape.append(count)
            strides.append(stride * step)
        elif is_number(item) and kind_of(item) == "int":
            first = _checked(whole(item), extent)
        else:
            raise UnsupportedError("an assignment through an array of positions or a mask")
        start += first * stride
    return array.view(tuple(shape), tuple(strides), start)


def _sliced(part: slice, extent: Whole) -> tuple[Whole, Whole, int]:
    """The first position, the count and the step."""
    start, stop, step = (
        None if x is None else whole(x) for x in (part.start, part.stop, part.step)
    )
    if not isinstance(step := 1 if step is None else step, int):
        raise UnsupportedError("a slice whose step changes")
    # Going backwards, a slice can end before the first element.
    least, most = (0, extent) if step > 0 else (-1, extent - 1)
    ends = [
        default if end is None else smaller(larger(_wrapped(end, extent), least), most)
        for end, default in zip((start, stop), (least, most)[:: 1 if step > 0 else -1], strict=True)
    ]
    return ends[0], count_of(ends[0], ends[1], step), step


def _wrapped(i: Whole, extent: Whole) -> Whole:
    if is_at_least(i, 0) or is_at_least(-1, i):
        return i if is_at_least(i, 0) else i + extent
    return computed(f"{code_of(i)} + ({code_of(extent)} if {code_of(i)} < 0 else 0)")


def _checked(i: Whole, extent: Whole) -> Whole:
    """A lane that would be out of range fails, and meanwhile takes the first element."""
    i = _wrapped(i, extent)
    if is_at_least(i, 0) and is_at_least(extent - 1, i):
        return i
    fail_unless(inside := f"({code_of(i)} >= 0) & ({code_of(i)} < {code_of(extent)})")
    return computed(f"{code_of(i)} if {inside} else 0", 0)


def _gathered(view: Stored, index: Index, axis: int, i: Any) -> Any:
    extent = view.shape[axis]
    if not varies(i):
        return view.at((*index[:axis], _checked(whole(i), extent), *index[axis + 1 :]))
    i = choice(apply(np.less, i, 0), apply(np.add, i, extent), i)
    inside = all_of([apply(np.greater_equal, i, 0), apply(np.less, i, extent)])
    fail_if(negation(inside))
    place = apply(np.add, apply(np.multiply, i, view.strides[axis]), view.position(index))
    return view.loaded(f"gather({view.buffer.name}, {lanes(choice(inside, place, 0))})", True)
