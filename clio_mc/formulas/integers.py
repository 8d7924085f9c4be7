"""Whole numbers that all lanes share: loop counters, indices and extents.

They are kept as affine forms with known bounds. So `y[t - 1]` in a loop from 1 needs no check, and
`y[t : t + 20]` is known to have 20 elements.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from clio_mc.formulas.program import program

_UNROLLED = 3
_USUAL_COUNT = 20  # for the cost of a loop whose count is not known


@dataclass(frozen=True, eq=False)
class Symbol:
    """A variable of the kernel. Its bounds hold only earlier symbols."""

    name: str
    serial: int
    low: "Whole | None"
    high: "Whole | None"


@dataclass(frozen=True)
class Affine:
    terms: tuple[tuple[Symbol, int], ...]  # earliest first
    constant: int = 0

    def __add__(self, other: "Whole") -> "Whole":
        if isinstance(other, int):
            return Affine(self.terms, self.constant + other)
        sums = dict(self.terms)
        for symbol, factor in other.terms:
            sums[symbol] = sums.get(symbol, 0) + factor
        terms = sorted((term for term in sums.items() if term[1]), key=lambda term: term[0].serial)
        constant = self.constant + other.constant
        return Affine(tuple(terms), constant) if terms else constant

    def __mul__(self, other: "Whole") -> "Whole":
        if isinstance(other, Affine):
            low = 0 if is_at_least(self, 0) and is_at_least(other, 0) else None
            return computed(f"{code_of(self)} * {code_of(other)}", low)
        terms = tuple((symbol, factor * other) for symbol, factor in self.terms)
        return Affine(terms, self.constant * other) if other else 0

    def __sub__(self, other: "Whole") -> "Whole":
        return self + other * -1

    def __rsub__(self, other: int) -> "Whole":
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


Whole: TypeAlias = int | Affine


def code_of(n: Whole) -> str:
    if isinstance(n, int):
        return program().integer(n)
    parts = [s.name if k == 1 else f"{program().integer(k)} * {s.name}" for s, k in n.terms]
    parts += [program().integer(n.constant)] if n.constant else []
    return parts[0] if len(parts) == 1 and n.terms[0][1] == 1 else f"({' + '.join(parts)})"


def symbol(name: str, low: Whole | None = None, high: Whole | None = None) -> Affine:
    return Affine(((Symbol(name, program().serial, low, high), 1),))


def computed(code: str, low: Whole | None = None, high: Whole | None = None) -> Affine:
    return symbol(program().let(code), low, high)


def lowest(n: Whole | None) -> float:
    """A lower bound, from putting in the latest symbol's own, and so on back."""
    while isinstance(n, Affine):
        last, factor = n.terms[-1]
        bound = last.low if factor > 0 else last.high
        n = None if bound is None else n - Affine(((last, factor),)) + bound * factor
    return -math.inf if n is None else n


def is_at_least(a: Whole, b: Whole) -> bool:
    """False may also mean that it is not known."""
    return lowest(a - b) >= 0


def smaller(a: Whole, b: Whole) -> Whole:
    if is_at_least(a, b) or is_at_least(b, a):
        return b if is_at_least(a, b) else a
    return computed(_either(a, "<", b), _finite(min(lowest(a), lowest(b))), b)


def larger(a: Whole, b: Whole) -> Whole:
    if is_at_least(a, b) or is_at_least(b, a):
        return a if is_at_least(a, b) else b
    high = _finite(-min(lowest(a * -1), lowest(b * -1)))
    return computed(_either(a, ">", b), b, high)


def quotient(n: Whole, divisor: int) -> Whole:
    """Rounded down, for a positive divisor."""
    if isinstance(n, int) or divisor == 1:
        return n // divisor if isinstance(n, int) else n
    low, high = _finite(lowest(n)), _finite(-lowest(n * -1))
    bounds = (None if bound is None else bound // divisor for bound in (low, high))
    return computed(f"{code_of(n)} // {code_of(divisor)}", *bounds)


def count_of(start: Whole, stop: Whole, step: int) -> Whole:
    """len(range(start, stop, step))."""
    span = stop - start if step > 0 else start - stop
    return larger(quotient(span + (abs(step) - 1), abs(step)), 0)


def usual_size(n: Whole) -> float:
    low, high = max(lowest(n), 0), -lowest(n * -1)
    return (low + high) / 2 if math.isfinite(high) else low + _USUAL_COUNT


def predates(n: Whole, serial: int) -> bool:
    return isinstance(n, int) or n.terms[-1][0].serial <= serial


def open_loop(count: Whole) -> tuple[Affine, Any]:
    """The counter of a new loop, and where to come back to after it."""
    name = program().name()
    outside = program().open(f"for {name} in range({code_of(count)}):", usual_size(count))
    return symbol(name, 0, count - 1), outside


def each(shape: tuple[Whole, ...]) -> Iterator[tuple[Whole, ...]]:
    """Write loops over a shape, with the first axis, which is time, innermost.

    What the caller writes for the index yielded goes inside them. A short axis is unrolled.
    """
    if not shape:
        yield ()
    elif isinstance(count := shape[-1], int) and count <= _UNROLLED:
        yield from ((*inner, i) for i in range(count) for inner in each(shape[:-1]))
    else:
        counter, outside = open_loop(count)
        yield from ((*inner, counter) for inner in each(shape[:-1]))
        program().at = outside


def _either(a: Whole, sign: str, b: Whole) -> str:
    first, second = code_of(a), code_of(b)
    return f"{first} if {first} {sign} {second} else {second}"


def _finite(bound: float) -> int | None:
    return int(bound) if math.isfinite(bound) else None
