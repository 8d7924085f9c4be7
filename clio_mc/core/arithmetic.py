"""Formulas in a study, such as "1 + $c / $length".

Python's parser gives the tree, and only the nodes named here are given a meaning. Nothing is
compiled or run as Python, so a formula is as safe to read from a file as a number is.
"""

import ast
import functools
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError, located, unknown

LONGEST, DEEPEST = 400, 40
_KEY = re.compile(r"\$([^\W\d]\w*)")
_MARK = "_key_"  # Stands for $, which Python's grammar lacks.
_EXACT = 2**53

Lookup = Callable[[str, str | None], Any]
"""The draws of a statistic: of one of its outputs, or of its main one."""


def _power(base: Any, exponent: Any) -> Any:
    value = np.float_power(base, exponent)
    is_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return base**exponent if is_whole and abs(value) < _EXACT else value


def _rounding(direction: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def whole(x: Any) -> Any:
        value = direction(np.round(x * 1.0, 9))  # 0.29 * 100 is just under 29.
        return int(value) if np.ndim(value) == 0 else value

    return whole


def _across(pairwise: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda first, *others: functools.reduce(pairwise, others, first)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: np.logical_not,
    ast.And: _across(np.logical_and),
    ast.Or: _across(np.logical_or),
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": lambda x: np.sqrt(x * 1.0),
    "exp": lambda x: np.exp(x * 1.0),
    "log": lambda x: np.log(x * 1.0),
    "sin": lambda x: np.sin(x * 1.0),
    "cos": lambda x: np.cos(x * 1.0),
    "abs": abs,
    "floor": _rounding(np.floor),
    "ceil": _rounding(np.ceil),
    "round": _rounding(lambda x: np.sign(x) * np.floor(abs(x) + 0.5)),
    "min": _across(np.minimum),
    "max": _across(np.maximum),
    "where": lambda condition, then, otherwise: np.where(condition, then, otherwise),
}
_OPENING = re.compile(r"\s*([\d.+\-($]|pi\b|\w+\()")


def uses_grid(value: Any) -> bool:
    """Whether this is "$name" or a formula with one. Other text with a dollar sign is text."""
    return isinstance(value, str) and (
        value.startswith("$") or bool(_OPENING.match(value) and _KEY.search(value))
    )


def keys_in(text: str) -> list[str]:
    """The grid keys that it may use. Alone, a key need not be a plain word."""
    return [text[1:]] * text.startswith("$") + _KEY.findall(text)


def grid_value(text: str, values: Mapping[str, Any]) -> Any:
    """A cell's value of "$name", which may be anything, or of a formula, which is a number."""
    if text.startswith("$") and text[1:] in values:
        return values[text[1:]]
    if _KEY.fullmatch(text):
        raise unknown("grid key", text[1:], values)
    found = evaluate(text, values)
    if isinstance(found, float) and not math.isfinite(found):
        raise InputError(f"{text!r} has no finite value where {_where(text, values)}.")
    return found


def evaluate(text: str, values: Mapping[str, Any], lookup: Lookup | None = None) -> Any:
    """Whole numbers stay whole, except under `/`. With `lookup`, names stand for draws."""

    def value_of(node: ast.expr, depth: int) -> Any:
        if depth > DEEPEST:
            raise InputError(f"it nests more than {DEEPEST} operations. Simplify it.")
        return _plain(meaning(node, lambda inner: value_of(inner, depth + 1)))

    def meaning(node: ast.expr, of: Callable[[ast.expr], Any]) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return number
            case ast.Name(id=name) if name.startswith(_MARK):
                return _number(name.removeprefix(_MARK), values)
            case ast.Name(id="pi"):
                return math.pi
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](_counted(of(left)), _counted(of(right)))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](_counted(of(operand)))
            case ast.BoolOp(op, parts):
                return _OPERATORS[type(op)](*map(of, parts))
            case ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](of(left), of(right))
            case ast.Call(ast.Name(id=name), arguments, []):
                if name not in _FUNCTIONS:
                    raise unknown("function", name, _FUNCTIONS)
                return _FUNCTIONS[name](*map(of, arguments))
            case ast.Name(id=name) if not lookup:
                raise InputError(f"{name!r} means nothing here. Write a grid key as ${name}.")
            case ast.Name(id=name) | ast.Constant(value=str() as name) if lookup:
                return lookup(name, None)
            case ast.Attribute(ast.Name(id=name) | ast.Constant(str() as name), output) if lookup:
                return lookup(name, output)
            case ast.Subscript(inner, index) if lookup:
                places = index.elts if isinstance(index, ast.Tuple) else [index]
                return of(inner)[(slice(None), *map(operator.index, map(of, places)))]
        raise InputError(
            f"{ast.unparse(node).replace(_MARK, '$')!r:.60} is not allowed. Use numbers, $keys, "
            f"+ - * / ^, comparisons, and the functions {', '.join(_FUNCTIONS)}."
        )

    with located(f"in {text!r:.100}"), np.errstate(all="ignore"):
        try:
            return value_of(_parse(text), 0)
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            raise InputError(f"there is no finite value where {_where(text, values)}.") from None
        except TypeError:
            raise InputError("a function or an index has the wrong arguments.") from None
        except IndexError:
            raise InputError("the output has no such element. They count from 0.") from None


@functools.lru_cache(maxsize=256)
def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise InputError(f"a formula may have at most {LONGEST} characters.")
    source = _KEY.sub(_MARK + r"\1", " ".join(text.split())).replace("^", "**").replace("#", "$")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError('this is not a formula, as "1 + $c / $length" is.') from None


def _number(name: str, values: Mapping[str, Any]) -> Any:
    if name not in values:
        raise unknown("grid key", name, values)
    if not isinstance(values[name], int | float):
        raise InputError(f"${name} is {values[name]!r:.40}, and arithmetic needs a number.")
    return values[name]


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") and np.ndim(value) == 0 else value


def _counted(value: Any) -> Any:
    """In arithmetic a truth value is 0 or 1, where NumPy would add them as `or`."""
    return value.astype(int) if getattr(value, "dtype", None) == np.dtype(bool) else value


def _where(text: str, values: Mapping[str, Any]) -> str:
    used = dict.fromkeys(name for name in _KEY.findall(text) if name in values)
    return ", ".join(f"{name} = {values[name]!r}" for name in used) or "it stands"
