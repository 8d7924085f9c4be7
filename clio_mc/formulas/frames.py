"""A function being translated: its variables, and the ways out of it."""

import ast
import builtins
import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any, NamedTuple

from clio_mc.formulas.arrays import present
from clio_mc.formulas.joins import UNSET, Join
from clio_mc.formulas.program import UnsupportedError


class Loop(NamedTuple):
    next_turn: Join
    end: Join


@dataclass(eq=False)
class Frame:
    function: FunctionType  # whose globals and closure it sees
    text: str
    variables: dict[str, Any]
    outer: "Frame | None" = None  # of a function defined within another
    returns: Join = field(default_factory=Join)
    loops: list[Loop] = field(default_factory=list)
    jumps: int = 0  # how many returns, breaks and continues have been met

    def look_up(self, name: str) -> Any:
        if name in self.variables:
            if (value := present(self.variables[name])) is UNSET:
                raise UnsupportedError(f"{name}, which may be read before it is set")
            return value
        if self.outer:
            return self.outer.look_up(name)
        code = self.function.__code__
        if name in code.co_freevars and self.function.__closure__:
            with contextlib.suppress(ValueError):
                return self.function.__closure__[code.co_freevars.index(name)].cell_contents
        if name not in code.co_varnames:
            for names in (self.function.__globals__, vars(builtins)):
                if name in names:
                    return names[name]
        raise UnsupportedError(f"{name}, which may be read before it is set")


class Closure(NamedTuple):
    """A function defined inside the one being translated."""

    node: ast.FunctionDef | ast.Lambda
    frame: Frame
    defaults: dict[str, Any]


def assigned_names(statements: Iterable[ast.AST]) -> dict[str, bool]:
    """For each, whether it is only ever updated, as by +=, which leaves an array the same object."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    updated = {node.target for node in nodes if isinstance(node, ast.AugAssign)}
    names: dict[str, bool] = {}
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names[node.id] = names.get(node.id, True) and node in updated
    return names
