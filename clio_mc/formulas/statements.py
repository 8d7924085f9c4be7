"""Assignments and branches. Each statement says whether any lane goes on past it."""

import ast
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from clio_mc.formulas import containers
from clio_mc.formulas.arrays import Array, Stored, is_dynamic, settled
from clio_mc.formulas.indexing import assign
from clio_mc.formulas.inlining import Inlining
from clio_mc.formulas.joins import Join
from clio_mc.formulas.library import as_series, listed
from clio_mc.formulas.numbers import Number, all_of, fail_if, mask, negation, new, truth, varies
from clio_mc.formulas.program import RestartError, UnsupportedError, program


class Statements(Inlining):
    def block(self, statements: Sequence[ast.stmt]) -> bool:
        for i, statement in enumerate(statements):
            if not self._located(statement):
                return False
            for name, value in self.frame.variables.items():
                if isinstance(value, Number) and value.kind == "int" and not value.origins:
                    if (statement, name) in program().needs:
                        return self._value_by_value(statement, name, statements[i + 1 :])
                    value.origins = frozenset([(statement, name)])
        return True

    def bind(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name):
            self.frame.variables[target.id] = settled(value)
        elif isinstance(target, ast.Subscript):
            self._store(self.value(target.value), self.value(target.slice), value)
        elif isinstance(target, ast.Tuple | ast.List):
            series, parts = as_series(settled(value)), target.elts
            items = [series.item(i) for i in range(series.length)]  # type: ignore[arg-type]
            for i, part in enumerate(parts):
                if isinstance(part, ast.Starred):
                    stop = len(items) - (len(parts) - i - 1)
                    items[i:stop], parts = (
                        [items[i:stop]],
                        [*parts[:i], part.value, *parts[i + 1 :]],
                    )
            for part, item in zip(parts, items, strict=True):
                self.bind(part, item)
        else:
            raise UnsupportedError(f"an assignment to {ast.unparse(target)}")

    def branches(self, key: ast.AST, sides: Sequence[Callable[[], bool]]) -> bool:
        """Each side starts from the present variables, and leaves the text where it ends."""
        frame, join, text = self.frame, Join(), program()
        before, jumps, outside = frame.variables, frame.jumps, text.at
        for side in sides:
            frame.variables = dict(before)
            if side():
                join.arrive(frame.variables)
            text.at = outside
        return self.rejoin(join, before, key, frame.jumps > jumps)

    def rejoin(self, join: Join, before: dict[str, Any], key: ast.AST, some_left: bool) -> bool:
        if join.arrivals:
            self.frame.variables = join.variables(before, key)
            if some_left:
                program().narrow(join.reached())
        return bool(join.arrivals)

    def _located(self, statement: ast.stmt) -> bool:
        frame = self.frame
        try:
            if (rule := getattr(self, f"_{type(statement).__name__.lower()}", None)) is None:
                raise UnsupportedError(
                    f"a `{ast.unparse(statement).split()[0].rstrip(':')}` statement"
                )
            return rule(statement) is not False
        except RestartError:
            raise
        except Exception as cause:
            error = cause
            if not isinstance(error, UnsupportedError):
                error = UnsupportedError(f"something that lanes cannot follow ({cause})")
                error.__cause__ = cause
            if error.place is None and not frame.function.__module__.startswith("clio_mc."):
                line = frame.text.split("\n")[statement.lineno - 1].strip()
                error.place = frame.function.__code__.co_filename, statement.lineno, line
            raise error from error.__cause__

    def _value_by_value(self, key: ast.stmt, name: str, rest: Sequence[ast.stmt]) -> bool:
        """Run the rest once for each value that the lanes have for `name`, which is then a size."""

        def side() -> bool:
            text, code = program(), self.frame.variables[name].code
            values = text.let(f"where(abs({code}) < {2.0**52}, {code}, 0.0)")
            left = text.let(mask(all_of(text.at.path)))
            text.open(f"while any_lane({left}):", 3)
            shared = text.let(f"lane({values}, first_lane({left}))")
            here = new(f"{left} & ({values} == {shared})", "bool", True)
            text.line(f"{left} = {left} & ~{here.code}")
            text.narrow(here)
            self.frame.variables[name] = new(f"int({shared})", "int", False)
            return self.block(rest)

        return self.branches(key, [side])

    def _store(self, owner: Any, key: Any, value: Any) -> None:
        if isinstance(owner, Stored):
            return assign(owner, key, value)
        containers.require_changeable(owner, is_dynamic((key, value)))
        if is_dynamic(key):
            raise UnsupportedError("a key that depends on the data, or on a long loop")
        owner[key] = settled(value)
        return None

    def _assign(self, node: ast.Assign) -> None:
        value = self.value(node.value)
        for target in node.targets:
            self.bind(target, value := settled(value) if len(node.targets) > 1 else value)

    def _annassign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.bind(node.target, self.value(node.value))

    def _augassign(self, node: ast.AugAssign) -> None:
        old, change = self.value(node.target), self.value(node.value)
        if isinstance(old, list) and isinstance(node.op, ast.Add):
            self.call(old.extend, [listed(change)], {})
        elif isinstance(node.target, ast.Name) and isinstance(old, Array | np.ndarray):
            self._store(old, ..., self.operate(node.op, old, change))
        else:
            self.bind(node.target, self.operate(node.op, old, change))

    def _expr(self, node: ast.Expr) -> None:
        self.value(node.value)

    def _pass(self, node: ast.Pass) -> None:
        pass

    def _functiondef(self, node: ast.FunctionDef) -> None:
        if node.decorator_list:
            raise UnsupportedError("a decorated function inside another")
        self.frame.variables[node.name] = self.closure(node)

    def _return(self, node: ast.Return) -> bool:
        self.frame.returns.arrive(self.value(node.value))
        self.frame.jumps += 1
        return False

    def _raise(self, node: ast.Raise) -> None:
        fail_if(True)

    def _assert(self, node: ast.Assert) -> None:
        fail_if(negation(self.condition(node.test)))

    def _if(self, node: ast.If) -> bool:
        if isinstance(condition := self.condition(node.test), bool):
            return self.block(node.body if condition else node.orelse)

        def side(holds: Any, statements: list[ast.stmt]) -> bool:
            text = program()
            if not varies(holds):
                text.open(f"if {truth(holds)}:", 0.5)
                return self.block(statements)
            text.narrow(holds)
            # To skip a short branch would cost more than to run it.
            if any(isinstance(n, ast.For | ast.While) for s in statements for n in ast.walk(s)):
                text.open(f"if any_lane({mask(all_of(text.at.path))}):")
            else:
                text.at = text.at._replace(scope=object())
            return self.block(statements)

        sides = (condition, node.body), (negation(condition), node.orelse)
        return self.branches(node, [functools.partial(side, *given) for given in sides])
