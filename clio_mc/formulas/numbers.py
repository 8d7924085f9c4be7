"""Single numbers in a kernel, and the conditions under which a line holds.

A number is one of Python's own, if the data do not affect it; an `Affine`, if it is a whole number
that the lanes share; or a `Number`. On lanes, whole numbers are held as floats.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from clio_mc.formulas.integers import Affine, Whole, code_of, symbol
from clio_mc.formulas.program import UnsupportedError, program

Kind: TypeAlias = Literal["bool", "int", "real"]
KINDS: tuple[Kind, ...] = ("bool", "int", "real")
_BY_LETTER: dict[str, Kind] = {"b": "bool", "i": "int", "u": "int", "f": "real"}


@dataclass(eq=False)
class Number:
    code: str
    kind: Kind
    varies: bool  # from lane to lane
    # The assignments that a whole number came from, should it be needed as an extent.
    origins: frozenset[Hashable] = frozenset()


def is_number(value: Any) -> bool:
    return isinstance(value, Number | Affine | int | float | np.bool_ | np.integer | np.floating)


def kind_of_type(dtype: Any) -> Kind:
    dtype = np.dtype(dtype)
    if dtype.kind not in _BY_LETTER or (dtype.kind == "f" and dtype.itemsize != 8):
        raise UnsupportedError(f"values of type {dtype}")
    return _BY_LETTER[dtype.kind]


def kind_of(value: Any) -> Kind:
    """Of a number, or of an array's elements."""
    if isinstance(value, Affine):
        return "int"
    return getattr(value, "kind", None) or kind_of_type(np.asarray(value).dtype)


def widest(kinds: Iterable[Kind]) -> Kind:
    return max(kinds, key=KINDS.index)


def varies(*numbers: Any) -> bool:
    return any(isinstance(x, Number) and x.varies for x in numbers)


def new(code: str, kind: Kind, on_lanes: bool, work: float = 1.0) -> Any:
    return named(program().let(code, work), kind, on_lanes)


def named(name: str, kind: Kind, on_lanes: bool) -> Any:
    return symbol(name) if kind == "int" and not on_lanes else Number(name, kind, on_lanes)


def real(x: Any) -> str:
    """Code for x as a float, or as lanes."""
    if isinstance(x, Affine):
        return f"float({code_of(x)})"
    if not isinstance(x, Number):
        return program().real(float(x))
    if x.kind != "bool":
        return x.code
    return f"where({x.code}, 1.0, 0.0)" if x.varies else f"(1.0 if {x.code} else 0.0)"


def lanes(x: Any) -> str:
    return real(x) if varies(x) else f"broadcast({real(x)})"


def truth(x: Any) -> str:
    if not isinstance(x, Number | Affine):
        return str(bool(x))
    return x.code if isinstance(x, Number) and x.kind == "bool" else f"({real(x)} != 0.0)"


def mask(x: Any) -> str:
    return truth(x) if varies(x) else f"(every & {truth(x)})"


def code_as(x: Any, kind: Kind, on_lanes: bool) -> str:
    if kind == "bool":
        return mask(x) if on_lanes else truth(x)
    if kind == "int" and not on_lanes:
        return code_of(whole(x))
    return lanes(x) if on_lanes else real(x)


def whole(x: Any) -> Whole:
    """x as an index or an extent. If lanes differ in it, they are taken a value at a time."""
    if isinstance(x, Affine):
        return x
    if not is_number(x) or kind_of(x) == "real":
        raise UnsupportedError("an index or a size that is not a whole number")
    if not isinstance(x, Number):
        return int(x)
    if x.varies:
        program().need(*x.origins)
        raise UnsupportedError("a size that depends on the data, and has no name of its own")
    return new(f"int({x.code})", "int", False)


def all_of(conditions: Iterable[Any]) -> Any:
    """True, for no conditions."""
    given = [condition for condition in conditions if condition is not True]
    if len(given) < 2:
        return given[0] if given else True
    return new(" & ".join(map(truth, given)), "bool", varies(*given))


def negation(x: Any) -> Any:
    if not isinstance(x, Number | Affine):
        return not x
    return new(f"~{truth(x)}" if varies(x) else f"not {truth(x)}", "bool", varies(x))


def choice(condition: Any, yes: Any, no: Any) -> Any:
    if not isinstance(condition, Number | Affine):
        return yes if condition else no
    kind, on_lanes = widest(map(kind_of, (yes, no))), varies(condition, yes, no)
    test, (a, b) = truth(condition), (code_as(x, kind, on_lanes) for x in (yes, no))
    if not varies(condition):
        return new(f"{a} if {test} else {b}", kind, on_lanes)
    code = f"({test} & {a}) | (~{test} & {b})" if kind == "bool" else f"where({test}, {a}, {b})"
    return new(code, kind, True)


def fail_if(condition: Any) -> None:
    """Hand those lanes back to Python, which would raise here or do something rare."""
    if condition is not False:
        program().can_fail = True
        program().line(f"failed = failed | {mask(all_of([*program().at.path, condition]))}")


def fail_unless(code: str) -> None:
    fail_if(new(f"not ({code})", "bool", False))
