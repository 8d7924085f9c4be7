"""Where branches, turns of a loop or returns come together, and each lane keeps its own value."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.formulas import numbers
from clio_mc.formulas.arrays import (
    Array,
    Index,
    Pending,
    Stored,
    allocate,
    as_array,
    copy_of,
    is_dynamic,
    like,
    present,
)
from clio_mc.formulas.integers import predates
from clio_mc.formulas.numbers import (
    Kind,
    all_of,
    choice,
    code_as,
    is_number,
    kind_of,
    named,
    varies,
)
from clio_mc.formulas.program import Position, UnsupportedError, program

UNSET = object()


class _NumberForm(NamedTuple):
    kind: Kind
    on_lanes: bool


class _ArrayForm(NamedTuple):
    shape: Index
    kind: Kind


class _Fixed(NamedTuple):
    """Anything else, which must be the same on every way in."""

    value: Any


class _Group(NamedTuple):
    model: Any  # an empty dict or list, or a tuple of the same type
    parts: dict[Any, Any]


def form_of(value: Any, on_lanes: bool = False) -> Any:
    """What a variable must be to hold this. None, if there is nothing to hold yet."""
    if (value := present(value)) is UNSET or value is None:
        return None
    if is_number(value):
        return _NumberForm(kind_of(value), on_lanes or varies(value))
    if isinstance(value, Array | np.ndarray):
        return _ArrayForm(value.shape, kind_of(value))
    if isinstance(value, tuple | list | dict):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        model = like(value, [0] * len(value)) if isinstance(value, tuple) else type(value)()
        return _Group(model, {key: form_of(item, on_lanes) for key, item in items})
    return _Fixed(value)


def unified(a: Any, b: Any) -> Any:
    if a is None or b is None:
        return b if a is None else a
    if isinstance(a, _NumberForm) and isinstance(b, _NumberForm):
        return _NumberForm(numbers.widest([a.kind, b.kind]), a.on_lanes or b.on_lanes)
    if isinstance(a, _ArrayForm) and isinstance(b, _ArrayForm) and a.shape == b.shape:
        return _ArrayForm(a.shape, numbers.widest([a.kind, b.kind]))
    if isinstance(a, _Group) and isinstance(b, _Group) and a.parts.keys() == b.parts.keys():
        return _Group(a.model, {key: unified(a.parts[key], b.parts[key]) for key in a.parts})
    if isinstance(a, _Fixed) and a == b:
        return a
    raise UnsupportedError(
        "a value whose shape or type depends on the branch taken, or on the turn"
    )


class Slot:
    """A variable of the kernel. Arrays are copied in and out, so neither side may then change."""

    def __init__(self, form: Any, serial: int) -> None:
        self.form = form
        if isinstance(form, _Group):
            self._parts = {key: Slot(part, serial) for key, part in form.parts.items()}
        elif isinstance(form, _NumberForm):
            self._name = program().let(code_as(math.nan if form.kind == "real" else 0, *form))
        elif isinstance(form, _ArrayForm):
            if not all(predates(extent, serial) for extent in form.shape):
                raise UnsupportedError(
                    "an array whose size changes, outside the loop that makes it"
                )
            self._array = allocate(*form)

    def write(self, value: Any, conditions: Sequence[Any] = ()) -> None:
        if value is None or value is UNSET:
            program().hides_none |= value is None and self.form is not None
        elif isinstance(self.form, _Group):
            for key, part in self._parts.items():
                part.write(value[key], conditions)
        elif isinstance(self.form, _NumberForm):
            chosen = choice(all_of(conditions), value, named(self._name, *self.form))
            program().line(f"{self._name} = {code_as(chosen, *self.form)}")
        elif isinstance(self.form, _ArrayForm):
            if isinstance(value, Stored):
                value.buffer.is_merged = True
            self._array.fill(as_array(value), conditions)

    def read(self, again: bool = False) -> Any:
        """With `again`, it will be written while what is read is still in use."""
        if isinstance(self.form, _Group):
            parts = {key: part.read(again) for key, part in self._parts.items()}
            parts = {key: None if part is UNSET else part for key, part in parts.items()}
            model = self.form.model
            if isinstance(model, tuple):
                return like(model, parts.values())
            return type(model)(parts if isinstance(model, dict) else parts.values())
        if isinstance(self.form, _NumberForm):
            return numbers.new(self._name, *self.form)
        if isinstance(self.form, _ArrayForm):
            array = copy_of(self._array) if again else self._array
            array.buffer.is_merged = True
            return array
        return UNSET if self.form is None else self.form.value


class Arrival(NamedTuple):
    gap: Position
    conditions: tuple[Any, ...]  # beyond those that held where the join was opened
    value: Any

    @property
    def varies(self) -> bool:
        return varies(*self.conditions)


class Join:
    """Open it before the branches start, and merge once they have all arrived."""

    def __init__(self) -> None:
        self._home, self._serial = program().gap(), program().serial
        self.arrivals: list[Arrival] = []

    def arrive(self, value: Any) -> None:
        gap = program().gap()
        self.arrivals.append(Arrival(gap, gap.path[len(self._home.path) :], value))

    def merged(self, values: Sequence[Any] | None = None) -> Any:
        """The values that arrived, or these in their place."""
        values = [arrival.value for arrival in self.arrivals] if values is None else values
        if len(values) == 1 and self.arrivals[0].gap.scope is self._home.scope:
            return values[0]
        if all(value is values[0] for value in values) and not is_dynamic(values[0]):
            return values[0]
        return self._through_slot(values)

    def reached(self) -> Any:
        """Whether a lane has arrived."""
        return self._through_slot([True] * len(self.arrivals))

    def variables(self, before: Mapping[str, Any], key: Hashable) -> dict[str, Any]:
        """Merge the variables that arrived. One that nothing goes on to read is left `Pending`."""
        merged = {}
        for name in dict.fromkeys(name for arrival in self.arrivals for name in arrival.value):
            values = [arrival.value.get(name, UNSET) for arrival in self.arrivals]
            if all(value is before.get(name, UNSET) for value in values):
                merged[name] = values[0]
            elif (key, name) in program().needs:
                merged[name] = self.merged(values)
            else:
                merged[name] = Pending((key, name))
        return merged

    def _through_slot(self, values: Sequence[Any]) -> Any:
        form = None
        for arrival, value in zip(self.arrivals, values, strict=True):
            form = unified(form, form_of(value, arrival.varies))
        with program().visiting(self._home):
            slot = Slot(form, self._serial)
        for arrival, value in zip(self.arrivals, values, strict=True):
            with program().visiting(arrival.gap):
                slot.write(value, arrival.conditions)
        return slot.read()
