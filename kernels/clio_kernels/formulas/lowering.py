"""From a generated text straight to LLVM.

Numba's analysis of a function grows faster than its length, and a formula's text is long and simple:
each variable keeps the type of its first value, and none is reference-counted. So the text is walked
once, and Numba is asked only for the type and the code of each operator and call.
"""

import ast
import builtins
import functools
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

from numba import typeof, types
from numba.core import cgutils

from clio_kernels.lanes.values import builtin

# Where `operator` does not have the node's name, in lower case.
_OPERATORS = {"Mult": "mul", "Div": "truediv", "BitAnd": "and_", "BitOr": "or_", "BitXor": "xor"}
_OPERATORS |= {"USub": "neg", "Not": "not_", "LtE": "le", "GtE": "ge", "NotEq": "ne"}


class _Value(NamedTuple):
    kind: Any  # Numba's type
    llvm: Any


def lowered(function: ast.FunctionDef, names: Mapping[str, Any]) -> Any:
    """The function for a kernel to call, with its arguments in one tuple. It may use `names`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lowering = _Lowering(context, builder, vars(builtins) | dict(names))
        given = map(_Value, signature.args[0], cgutils.unpack_tuple(builder, values[0]))
        for parameter, value in zip(function.args.args, given, strict=True):
            lowering.assign(ast.Name(parameter.arg), value)
        lowering.run(function.body)
        return context.get_dummy_value()

    return builtin(lambda _context, arguments: (types.none(arguments), emit))


class _Lowering:
    def __init__(self, context: Any, builder: Any, names: Mapping[str, Any]) -> None:
        self._context, self._builder, self._names = context, builder, names
        self._variables: dict[str, _Value] = {}  # their addresses
        self._exits: list[Any] = []  # of the loops that are open
        self._resolved = functools.cache(self._resolve)

    def run(self, statements: list[ast.stmt]) -> None:
        builder = self._builder
        for statement in statements:
            match statement:
                case ast.Assign([ast.Tuple(targets)], ast.Tuple(items)):
                    for target, value in zip(targets, [*map(self._value, items)], strict=True):
                        self.assign(target, value)
                case ast.Assign([target], item):
                    self.assign(target, self._value(item))
                case ast.AugAssign(target, sign, item):
                    self.assign(target, self._value(ast.BinOp(target, sign, item)))
                case ast.Expr(item):
                    self._value(item)
                case ast.If(test, body, []):
                    with builder.if_then(self._cast(self._value(test), types.boolean)):
                        self.run(body)
                case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), [count]), body):
                    self._count(counter, self._value(count), body)
                case ast.While(test, body):
                    self._repeat(test, body)
                case ast.Break():
                    builder.branch(self._exits[-1])
                    builder.position_at_end(builder.append_basic_block())
                case _:
                    assert isinstance(statement, ast.Pass), ast.unparse(statement)

    def assign(self, target: ast.expr, value: _Value) -> None:
        if isinstance(target, ast.Subscript):
            self._call(operator.setitem, *map(self._value, (target.value, target.slice)), value)
            return
        assert isinstance(target, ast.Name)
        if target.id not in self._variables:
            address = cgutils.alloca_once(self._builder, value.llvm.type)
            self._variables[target.id] = _Value(value.kind, address)
        kind, address = self._variables[target.id]
        assert kind == value.kind, f"{target.id} is {kind}, not {value.kind}"
        self._builder.store(value.llvm, address)

    def _count(self, counter: ast.Name, count: _Value, body: list[ast.stmt]) -> None:
        builder = self._builder
        self._exits.append(builder.append_basic_block())
        with cgutils.for_range(builder, self._cast(count, types.intp)) as loop:
            self.assign(counter, _Value(types.intp, loop.index))
            self.run(body)
        builder.branch(self._exits[-1])
        builder.position_at_end(self._exits.pop())

    def _repeat(self, test: ast.expr, body: list[ast.stmt]) -> None:
        builder = self._builder
        start, turn, end = (builder.append_basic_block() for _ in range(3))
        builder.branch(start)
        builder.position_at_end(start)
        builder.cbranch(self._cast(self._value(test), types.boolean), turn, end)
        builder.position_at_end(turn)
        self._exits.append(end)
        self.run(body)
        builder.branch(start)
        builder.position_at_end(self._exits.pop())

    def _value(self, node: ast.expr | None) -> _Value:
        match node:
            case ast.Name(name) if name in self._variables:
                kind, address = self._variables[name]
                return _Value(kind, self._builder.load(address))
            case ast.Name(name):
                return self._constant(self._names[name])
            case ast.Constant(value):
                return self._constant(value)
            case ast.UnaryOp(sign, operand):
                return self._call(_operator(sign), self._value(operand))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return self._call(_operator(sign), self._value(left), self._value(right))
            case ast.IfExp(test, body, orelse):  # Both sides are cheap, and safe to work out.
                yes, no = self._value(body), self._value(orelse)
                holds = self._cast(self._value(test), types.boolean)
                return _Value(yes.kind, self._builder.select(holds, yes.llvm, no.llvm))
            case ast.Subscript(owner, key):
                return self._call(operator.getitem, self._value(owner), self._value(key))
            case ast.Slice(lower, upper, None):
                return self._call(slice, self._value(lower), self._value(upper))
            case ast.Tuple(items):
                kinds, values = zip(*map(self._value, items), strict=True)
                kind = types.BaseTuple.from_types(kinds)
                return _Value(kind, self._context.make_tuple(self._builder, kind, values))
            case ast.Call(ast.Attribute(ast.Name(owner) as first, name), given):
                if owner in self._variables:
                    return self._call(name, *map(self._value, (first, *given)))
                return self._call(getattr(self._names[owner], name), *map(self._value, given))
            case ast.Call(ast.Name(name), given):
                return self._call(self._names[name], *map(self._value, given))
        assert node is None, ast.unparse(node)
        return self._constant(None)

    def _constant(self, value: Any) -> _Value:
        kind = typeof(value)
        return _Value(kind, self._context.get_constant_generic(self._builder, kind, value))

    def _call(self, function: Any, *arguments: _Value) -> _Value:
        kinds, result, emit = self._resolved(function, *(value.kind for value in arguments))
        return _Value(result, emit(self._builder, list(map(self._cast, arguments, kinds))))

    def _resolve(self, function: Any, *kinds: Any) -> tuple[Any, Any, Any]:
        """A name stands for that method of the first argument."""
        typing = self._context.typing_context
        if is_method := isinstance(function, str):
            callee = typing.resolve_getattr(kinds[0], function)
        else:
            callee = typing.resolve_value_type(function)
        signature = typing.resolve_function_type(callee, kinds[is_method:], {})
        emit = self._context.get_function(callee, signature)
        return (*kinds[:is_method], *signature.args), signature.return_type, emit

    def _cast(self, value: _Value, kind: Any) -> Any:
        return self._context.cast(self._builder, value.llvm, value.kind, kind)


def _operator(sign: ast.AST) -> Any:
    name = type(sign).__name__
    return getattr(operator, _OPERATORS.get(name, name.lower()))
