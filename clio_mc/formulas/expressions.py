"""Evaluating an expression: by Python where the data play no part, and else into kernel text."""

import abc
import ast
import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from clio_mc.formulas import containers
from clio_mc.formulas.arithmetic import converted
from clio_mc.formulas.arrays import Array, is_dynamic, present, transposed
from clio_mc.formulas.frames import Closure, Frame
from clio_mc.formulas.idioms import list_index
from clio_mc.formulas.indexing import element
from clio_mc.formulas.integers import Affine
from clio_mc.formulas.joins import Join
from clio_mc.formulas.library import DTYPES, FUNCTIONS, astype, listed
from clio_mc.formulas.numbers import Number, is_number, kind_of, negation
from clio_mc.formulas.program import UnsupportedError, program

# By node: the operator's name in `operator`, and NumPy's function.
_OPERATORS: dict[type, tuple[str, Any]] = {
    ast.Add: ("add", np.add),
    ast.Sub: ("sub", np.subtract),
    ast.Mult: ("mul", np.multiply),
    ast.Div: ("truediv", np.divide),
    ast.FloorDiv: ("floordiv", np.floor_divide),
    ast.Mod: ("mod", np.remainder),
    ast.Pow: ("pow", np.power),
    ast.MatMult: ("matmul", np.matmul),
    ast.BitAnd: ("and", np.bitwise_and),
    ast.BitOr: ("or", np.bitwise_or),
    ast.BitXor: ("xor", np.bitwise_xor),
    ast.USub: ("neg", np.negative),
    ast.UAdd: ("pos", np.positive),
    ast.Invert: ("invert", np.invert),
    ast.Lt: ("lt", np.less),
    ast.LtE: ("le", np.less_equal),
    ast.Gt: ("gt", np.greater),
    ast.GtE: ("ge", np.greater_equal),
    ast.Eq: ("eq", np.equal),
    ast.NotEq: ("ne", np.not_equal),
}
_METHODS: dict[str, Any] = {"astype": astype, "copy": astype, "item": astype, "index": list_index}
_METHODS |= {"flatten": lambda a: astype(FUNCTIONS[np.ravel](a)), "tolist": listed}


class Expressions(abc.ABC):
    frame: Frame

    @abc.abstractmethod
    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any: ...

    @abc.abstractmethod
    def comprehension(self, node: Any) -> Any: ...

    def value(self, node: ast.AST | None) -> Any:
        if node is None:
            return None
        if isinstance(node, ast.Name):
            return self.frame.look_up(node.id)
        if (rule := getattr(self, f"_{type(node).__name__.lower()}", None)) is None:
            raise UnsupportedError(f"`{ast.unparse(node)}`")
        found = present(rule(node))
        return found if isinstance(node, ast.Attribute) else containers.noted(found, node)

    def condition(self, node: ast.expr) -> Any:
        """True, False, or a truth value of the kernel."""
        if isinstance(node, ast.BoolOp):
            return self._chain(node.op, [functools.partial(self.condition, v) for v in node.values])
        value = self.value(node)
        if isinstance(value, Array):
            raise UnsupportedError("the truth of an array")
        return converted(value, "bool") if isinstance(value, Number | Affine) else bool(value)

    def operate(self, sign: ast.AST, *operands: Any) -> Any:
        if isinstance(sign, ast.Is | ast.IsNot):
            if program().hides_none and is_dynamic(operands):
                raise UnsupportedError("a value that may or may not be None")
            return (operands[0] is operands[1]) == isinstance(sign, ast.Is)
        if isinstance(sign, ast.In | ast.NotIn):
            item, items = operands
            if not is_dynamic([item, list(items) if isinstance(items, dict) else items]):
                return (item in items) == isinstance(sign, ast.In)
        if type(sign) not in _OPERATORS:
            raise UnsupportedError(f"the operator {type(sign).__name__} on the data")
        name, function = _OPERATORS[type(sign)]
        are_lists = any(isinstance(x, list | tuple | dict) for x in operands) and not any(
            isinstance(x, Array | np.ndarray | Number | Affine) for x in operands
        )
        if not is_dynamic(operands) or (are_lists and name in ("add", "mul", "or")):
            return getattr(operator, f"__{name}__")(*operands)
        if are_lists or any(isinstance(x, containers.Collected) for x in operands):
            raise UnsupportedError("arithmetic or a comparison on a list")
        return FUNCTIONS[function](*operands)

    def either(self, condition: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        if isinstance(condition, bool):
            return yes() if condition else no()
        join, text = Join(), program()
        for holds, side in ((condition, yes), (negation(condition), no)):
            with text.visiting(text.at._replace(path=(*text.at.path, holds), scope=object())):
                join.arrive(side())
        return join.merged()

    def closure(self, node: ast.FunctionDef | ast.Lambda) -> Closure:
        names = [p.arg for p in (*node.args.posonlyargs, *node.args.args)]
        given = [*zip(reversed(names), reversed(node.args.defaults), strict=False)]
        given += [
            (p.arg, d)
            for p, d in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
            if d
        ]
        return Closure(node, self.frame, {name: self.value(default) for name, default in given})

    def _chain(self, sign: ast.boolop, parts: list[Callable[[], Any]]) -> Any:
        """`and` or `or`, which stop at the first part that settles them."""
        first = parts[0]()
        if len(parts) == 1:
            return first
        if isinstance(first, Array):
            raise UnsupportedError("the truth of an array")
        holds = converted(first, "bool") if isinstance(first, Number | Affine) else bool(first)
        sides = functools.partial(self._chain, sign, parts[1:]), lambda: first
        return self.either(holds, *(sides if isinstance(sign, ast.And) else sides[::-1]))

    def _items(self, nodes: list[ast.expr]) -> list[Any]:
        return [
            item
            for node in nodes
            for item in (
                listed(self.value(node.value))
                if isinstance(node, ast.Starred)
                else [self.value(node)]
            )
        ]

    def _constant(self, node: ast.Constant) -> Any:
        return node.value

    def _joinedstr(self, node: ast.JoinedStr) -> str:
        return "".join(self.value(part) for part in node.values)

    def _formattedvalue(self, node: ast.FormattedValue) -> str:
        if is_dynamic(value := self.value(node.value)) or node.conversion != -1:
            raise UnsupportedError("text made from the data")
        return format(value, self.value(node.format_spec) or "")

    def _tuple(self, node: ast.Tuple) -> tuple[Any, ...]:
        return tuple(self._items(node.elts))

    def _list(self, node: ast.List) -> list[Any]:
        return self._items(node.elts)

    def _dict(self, node: ast.Dict) -> dict[Any, Any]:
        made: dict[Any, Any] = {}
        for key, item in zip(node.keys, node.values, strict=True):
            made.update(self.value(item) if key is None else {self.value(key): self.value(item)})
        if is_dynamic(list(made)):
            raise UnsupportedError("a key that depends on the data, or on a long loop")
        return made

    def _slice(self, node: ast.Slice) -> slice:
        return slice(self.value(node.lower), self.value(node.upper), self.value(node.step))

    def _lambda(self, node: ast.Lambda) -> Closure:
        return self.closure(node)

    def _listcomp(self, node: Any) -> Any:
        return self.comprehension(node)

    _generatorexp = _dictcomp = _listcomp

    def _binop(self, node: ast.BinOp) -> Any:
        return self.operate(node.op, self.value(node.left), self.value(node.right))

    def _unaryop(self, node: ast.UnaryOp) -> Any:
        if isinstance(node.op, ast.Not):
            return negation(self.condition(node.operand))
        return self.operate(node.op, self.value(node.operand))

    def _boolop(self, node: ast.BoolOp) -> Any:
        return self._chain(node.op, [functools.partial(self.value, part) for part in node.values])

    def _compare(self, node: ast.Compare) -> Any:
        values = [self.value(part) for part in (node.left, *node.comparators)]
        pairs = zip(node.ops, values, values[1:], strict=False)
        return self._chain(ast.And(), [functools.partial(self.operate, *pair) for pair in pairs])

    def _ifexp(self, node: ast.IfExp) -> Any:
        sides = (functools.partial(self.value, side) for side in (node.body, node.orelse))
        return self.either(self.condition(node.test), *sides)

    def _attribute(self, node: ast.Attribute) -> Any:
        owner, name = self.value(node.value), node.attr
        if not isinstance(owner, Array | Number | Affine):
            if isinstance(owner, np.ndarray) and name == "dot":
                return containers.Method(np.dot, owner)
            return getattr(owner, name)
        if name in ("shape", "ndim", "size"):
            return FUNCTIONS[getattr(np, name)](owner)
        if name in ("T", "dtype"):
            return transposed(owner) if name == "T" else DTYPES[kind_of(owner)]
        if name in ("sort", "append") or not (name in _METHODS or hasattr(np, name)):
            raise UnsupportedError(
                f"the method {name} of an array, or of a list that a loop filled"
            )
        return containers.Method(_METHODS.get(name) or getattr(np, name), owner)

    def _subscript(self, node: ast.Subscript) -> Any:
        owner, key = self.value(node.value), self.value(node.slice)
        if (owner is np.r_ or owner is np.c_) and is_dynamic(key):
            parts = key if isinstance(key, tuple) else (key,)
            return FUNCTIONS[np.hstack if owner is np.r_ else np.column_stack](parts)
        if not isinstance(owner, Array) and not is_dynamic(key):
            return owner[key]
        if isinstance(owner, list | tuple) and not is_number(key):
            raise UnsupportedError("a slice of a list that depends on the data")
        return element(owner, key)

    def _call(self, node: ast.Call) -> Any:
        function, arguments, keywords = (
            self.value(node.func),
            self._items(node.args),
            dict[str, Any](),
        )
        for keyword in node.keywords:
            given = self.value(keyword.value)
            keywords.update({keyword.arg: given} if keyword.arg else given)
        return self.call(function, arguments, keywords)
