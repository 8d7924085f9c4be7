"""NumPy's element-wise functions, on numbers and on arrays."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from clio_mc.formulas import integers
from clio_mc.formulas.arrays import Array, as_array, common_shape, is_dynamic, spread
from clio_mc.formulas.integers import Affine
from clio_mc.formulas.numbers import (
    Kind,
    Number,
    choice,
    code_as,
    fail_if,
    is_number,
    kind_of,
    lanes,
    named,
    negation,
    new,
    real,
    truth,
    varies,
    widest,
)
from clio_mc.formulas.program import UnsupportedError, program

Rule = Callable[..., Any]
_LARGEST_PRODUCT = 16  # A whole power up to this is multiplied out.
_ON_SHARED_INTEGERS: dict[Any, Rule] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.negative: lambda n: n * -1,
    np.minimum: integers.smaller,
    np.maximum: integers.larger,
    np.absolute: lambda n: integers.larger(n, n * -1),
}


def apply(function: Any, *operands: Any) -> Any:
    """One of `RULES`, with NumPy's broadcasting."""
    if all(map(is_number, operands)):
        return _on_numbers(function, *operands)
    arrays = [as_array(operand) for operand in operands]
    shape = common_shape(arrays)
    arrays = [spread(array, shape) for array in arrays]

    def rule(index: Any) -> Any:
        return _on_numbers(function, *(array.at(index) for array in arrays))

    before = program().checkpoint()
    kind = kind_of(rule((0,) * len(shape)))
    program().roll_back(before)
    return Array(shape, kind, rule, arrays) if shape else rule(())


def _on_numbers(function: Any, *xs: Any) -> Any:
    if not is_dynamic(xs):
        return function(*xs)
    kinds = {kind_of(x) for x in xs}
    if kinds == {"int"} and not varies(*xs) and function in _ON_SHARED_INTEGERS:
        return _ON_SHARED_INTEGERS[function](*(x if isinstance(x, Affine) else int(x) for x in xs))
    result = RULES[function](*xs)
    if isinstance(result, Number) and result.kind == "int":
        result.origins = result.origins.union(*(getattr(x, "origins", ()) for x in xs))
    return result


def _kind(*xs: Any) -> Kind:
    return widest(["int", *map(kind_of, xs)])


def _infix(sign: str, on_truths: Any = None, kind: Kind | None = None) -> Rule:
    def rule(a: Any, b: Any) -> Any:
        if kind is None and kind_of(a) == kind_of(b) == "bool":
            # NumPy's truth values add as "or", and Python's as numbers.
            if on_truths is None or not (varies(a) and varies(b)):
                raise UnsupportedError("arithmetic on two truth values")
            return RULES[on_truths](a, b)
        result, code = kind or _kind(a, b), f"{real(a)} {sign} {real(b)}"
        is_shared_integer = result == "int" and not varies(a, b)
        return new(f"int({code})" if is_shared_integer else code, result, varies(a, b))

    return rule


def _logical(sign: str, bitwise: bool = False) -> Rule:
    def rule(a: Any, b: Any) -> Any:
        if bitwise and widest(map(kind_of, (a, b))) != "bool":
            raise UnsupportedError(f"{sign} on numbers that are not truth values")
        return new(f"{truth(a)} {sign} {truth(b)}", "bool", varies(a, b))

    return rule


def _call(on_lanes: str, shared: str, kind: Kind | None = "real", work: float = 1.0) -> Rule:
    """A function that lanes have under one name, and floats under another."""

    def rule(*xs: Any) -> Any:
        result, arguments = kind or _kind(*xs), ", ".join(map(real, xs))
        if varies(*xs):
            return new(f"{on_lanes}({arguments})", result, True, work)
        return new(f"{'int' * (result == 'int')}({shared}({arguments}))", result, False, work)

    return rule


def _lane_by_lane(name: str) -> Rule:
    def rule(*xs: Any) -> Any:
        if not varies(*xs):
            return new(f"{name}({', '.join(map(real, xs))})", "real", False, 50)
        text, given = program(), [program().let(lanes(x)) for x in xs]
        result, i = text.let("broadcast(0.0)"), text.name()
        outside = text.open(f"for {i} in range(WIDTH):", 8)
        arguments = ", ".join(f"lane({x}, {i})" for x in given)
        text.line(f"{result} = with_lane({result}, {i}, {name}({arguments}))", 50)
        text.at = outside
        return named(result, "real", True)

    return rule


def _power(x: Any, exponent: Any) -> Any:
    if is_dynamic(exponent) or abs(exponent) > _LARGEST_PRODUCT or (2 * exponent) % 1:
        return converted(_lane_by_lane("math.pow")(x, exponent), _kind(x, exponent))
    x, (count, half) = converted(x, _kind(x, exponent)), divmod(abs(exponent), 1)
    factors = [apply(np.sqrt, x)] if half else []
    for place, bit in enumerate(reversed(f"{int(count):b}")):
        x = apply(np.multiply, x, x) if place else x
        factors += [x] * int(bit)
    product = functools.reduce(functools.partial(apply, np.multiply), factors or [x])
    if not factors:
        return converted(1, kind_of(x))
    return product if exponent > 0 else apply(np.divide, 1.0, product)


def _floor_divide(a: Any, b: Any) -> Any:
    if isinstance(a, Affine) and not is_dynamic(b) and kind_of(b) == "int" and b > 0:
        return integers.quotient(a, int(b))
    return converted(apply(np.floor, apply(np.divide, a, b)), _kind(a, b))


def _remainder(a: Any, b: Any) -> Any:
    if isinstance(a, Affine) and not is_dynamic(b) and kind_of(b) == "int" and b > 0:
        return integers.computed(
            f"{integers.code_of(a)} % {integers.code_of(int(b))}", 0, int(b) - 1
        )
    return apply(np.subtract, a, apply(np.multiply, b, _floor_divide(a, b)))


def _invert(x: Any) -> Any:
    if kind_of(x) != "bool":
        raise UnsupportedError("~ on a number that is not a truth value")
    return negation(x)


def _sign(x: Any) -> Any:
    one = converted(1, _kind(x))
    return choice(apply(np.greater, x, 0), one, choice(apply(np.less, x, 0), -one, x))


def _rint(x: Any) -> Any:
    """Adding 2^52 rounds a magnitude to the nearest whole number, and a tie to the even one."""
    size = apply(np.absolute, x)
    near = apply(np.multiply, _sign(x), apply(np.subtract, apply(np.add, size, 2.0**52), 2.0**52))
    return choice(apply(np.less, size, 2.0**52), near, x)


def _where(condition: Any, yes: Any, no: Any) -> Any:
    kind = widest(map(kind_of, (yes, no)))
    return choice(condition, converted(yes, kind), converted(no, kind))


def converted(x: Any, kind: Kind) -> Any:
    """A number as `bool`, `int` or `float` would give it."""
    if not is_dynamic(x):
        return {"bool": bool, "int": int, "real": float}[kind](x)
    if kind == kind_of(x):
        return x
    if kind == "int" and kind_of(x) == "real":
        fail_if(negation(apply(np.isfinite, x)))
        return new(f"trunc({x.code})" if varies(x) else f"int({x.code})", kind, varies(x))
    return new(code_as(x, kind, varies(x)), kind, varies(x))


_LIBM = ("tan", "tanh", "sinh", "cosh", "arctan", "arcsin", "arccos", "arctanh", "arctan2")
_LIBM += ("log10", "log2", "log1p", "expm1", "cbrt", "hypot")  # type: ignore[assignment]
_COMPARISONS = {np.less: "<", np.less_equal: "<=", np.greater: ">", np.greater_equal: ">="}
_COMPARISONS |= {np.equal: "==", np.not_equal: "!="}
RULES: dict[Any, Rule] = {
    np.add: _infix("+", np.logical_or),
    np.subtract: _infix("-"),
    np.multiply: _infix("*", np.logical_and),
    np.divide: _infix("/", kind="real"),
    np.floor_divide: _floor_divide,
    np.remainder: _remainder,
    np.power: _power,
    np.square: lambda x: _power(x, 2),
    np.negative: _call("-", "-", None),
    np.positive: lambda x: x,
    np.absolute: _call("abs", "abs", None),
    np.fabs: _call("abs", "abs"),
    np.sign: _sign,
    np.minimum: _call("minimum", "np.minimum", None),
    np.maximum: _call("maximum", "np.maximum", None),
    np.floor: _call("floor", "np.floor", None),
    np.ceil: lambda x: apply(np.negative, apply(np.floor, apply(np.negative, x))),
    np.trunc: _call("trunc", "np.trunc", None),
    np.rint: _rint,
    np.sqrt: _call("sqrt", "np.sqrt", work=30),
    **{f: _call(f.__name__, f"np.{f.__name__}", work=40) for f in (np.exp, np.log, np.sin, np.cos)},
    **{getattr(np, name): _lane_by_lane(f"np.{name}") for name in _LIBM},
    **{getattr(math, name): _lane_by_lane(f"math.{name}") for name in ("erf", "erfc")},
    **{function: _infix(sign, kind="bool") for function, sign in _COMPARISONS.items()},
    np.isnan: lambda x: apply(np.not_equal, x, x),
    np.isinf: lambda x: apply(np.equal, apply(np.absolute, x), math.inf),
    np.isfinite: lambda x: apply(np.less, apply(np.absolute, x), math.inf),
    np.logical_and: _logical("&"),
    np.logical_or: _logical("|"),
    np.logical_xor: _logical("^"),
    np.logical_not: negation,
    np.bitwise_and: _logical("&", bitwise=True),
    np.bitwise_or: _logical("|", bitwise=True),
    np.bitwise_xor: _logical("^", bitwise=True),
    np.invert: _invert,
    np.where: _where,
}
