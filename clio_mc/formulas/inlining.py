"""Calls: a function is run by Python, taken from the library, or read and written out in place."""

import abc
import ast
import functools
import inspect
from collections.abc import Sequence
from types import FunctionType
from typing import Any

import numpy as np

from clio_mc.formulas import containers
from clio_mc.formulas.arrays import is_dynamic, settled
from clio_mc.formulas.expressions import Expressions
from clio_mc.formulas.frames import Closure, Frame
from clio_mc.formulas.idioms import IDIOMS
from clio_mc.formulas.library import FUNCTIONS, Series
from clio_mc.formulas.program import UnsupportedError, program
from clio_mc.formulas.source import Texts, is_readable, syntax

_DEEPEST = 30
# Modules whose functions do more than return a value, so that once is not enough.
_IMPURE = ("numpy.random.", "random.", "_random.", "time.", "posix.", "logging.", "_io.")


class Inlining(Expressions):
    def __init__(self, texts: Texts) -> None:
        self._texts, self._depth = texts, 0

    @abc.abstractmethod
    def block(self, statements: Sequence[ast.stmt]) -> bool: ...

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, containers.Method):
            return self.call(function.function, [function.owner, *arguments], keywords)
        if isinstance(function, functools.partial):
            given = [*function.args, *arguments]
            return self.call(function.func, given, function.keywords | keywords)
        function = getattr(function, "py_func", function)
        values, owner = [*arguments, *keywords.values()], getattr(function, "__self__", None)
        name = getattr(function, "__name__", "a function")
        if isinstance(owner, list | dict | np.ndarray) and name in containers.CHANGING:
            containers.require_changeable(owner, is_dynamic(values))
            return function(*settled(arguments), **settled(keywords))
        on_data = any(is_dynamic(x) or isinstance(x, Series | Closure) for x in values)
        if on_data and hasattr(function, "on_lanes"):
            return function.on_lanes(self.call, *arguments, **keywords)
        if isinstance(function, Closure) or is_readable(function):
            return self.inline(function, arguments, keywords, on_data)
        if not on_data or isinstance(owner, dict) or hasattr(function, "_fields"):
            module = str(getattr(function, "__module__", None) or type(owner).__module__)
            if function is print or "out" in keywords or f"{module}.".startswith(_IMPURE):
                raise UnsupportedError(f"{name}, which does more than return a value")
            found = function(*arguments, **keywords)
            return list(found) if isinstance(found, zip | enumerate | map | reversed) else found
        if function in IDIOMS:
            return self.inline(IDIOMS[function], arguments, keywords, True, name)
        if (known := FUNCTIONS.get(function, _own(function))) is None:
            raise UnsupportedError(f"{name}, which lanes do not have")
        try:
            return known(*arguments, **keywords)
        except TypeError:
            raise UnsupportedError(f"{name} with these arguments") from None

    def inline(
        self,
        function: Any,
        arguments: list[Any],
        keywords: dict[str, Any],
        on_data: bool = True,
        name: str = "",
    ) -> Any:
        if not on_data and isinstance(function, FunctionType):
            before = program().checkpoint()
            try:
                return self.inline(function, arguments, keywords)
            except UnsupportedError:
                if any(
                    isinstance(x, np.ndarray | list | dict)
                    for x in (*arguments, *keywords.values())
                ):
                    raise
                program().roll_back(before)
                return function(*arguments, **keywords)
        if self._depth > _DEEPEST:
            raise UnsupportedError("a function that calls itself")
        if isinstance(function, Closure):
            node, text, outer = function.node, function.frame.text, function.frame
            signature, function = _signature(function), outer.function
        else:
            (node, text), outer = syntax(function.__code__, self._texts), None
            signature = inspect.signature(function, follow_wrapped=False)
        try:
            given = signature.bind(*settled(arguments), **settled(keywords))
        except TypeError:
            raise UnsupportedError(f"{name or function.__name__} with these arguments") from None
        given.apply_defaults()
        caller, path = getattr(self, "frame", None), program().at.path
        self.frame, self._depth = (
            Frame(function, text, dict(given.arguments), outer),
            self._depth + 1,
        )
        try:
            body = node.body if isinstance(node, ast.FunctionDef) else [_returning(node)]
            if self.block(body):
                self.frame.returns.arrive(None)
            program().at = program().at._replace(path=path)
            return self.frame.returns.merged()
        finally:
            self.frame, self._depth = caller or self.frame, self._depth - 1


def _own(function: Any) -> Any:
    """The methods of arrays that the translator supplies itself."""
    return (
        function
        if str(getattr(function, "__module__", "")).startswith("clio_mc.formulas")
        else None
    )


@functools.cache
def _returning(node: ast.Lambda) -> ast.Return:
    return ast.copy_location(ast.Return(node.body), node.body)


def _signature(closure: Closure) -> inspect.Signature:
    given, kinds = closure.node.args, inspect.Parameter
    groups = {
        kinds.POSITIONAL_OR_KEYWORD: [*given.posonlyargs, *given.args],
        kinds.VAR_POSITIONAL: [given.vararg] if given.vararg else [],
        kinds.KEYWORD_ONLY: given.kwonlyargs,
    }
    return inspect.Signature(
        [
            kinds(p.arg, kind, default=closure.defaults.get(p.arg, kinds.empty))
            for kind, parameters in groups.items()
            for p in parameters
        ]
    )
