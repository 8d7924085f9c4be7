"""Loops. A short one over known items is written out; a long one becomes a loop of the kernel."""

import ast
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from clio_mc.formulas import containers
from clio_mc.formulas.arrays import Array, Missing, Pending, allocate
from clio_mc.formulas.frames import Frame, Loop, assigned_names
from clio_mc.formulas.indexing import assign
from clio_mc.formulas.integers import Whole, open_loop
from clio_mc.formulas.joins import UNSET, Join, Slot, form_of, unified
from clio_mc.formulas.library import Series, as_series, listed
from clio_mc.formulas.numbers import all_of, is_number, kind_of, mask, negation, widest
from clio_mc.formulas.program import UnsupportedError, program
from clio_mc.formulas.statements import Statements

# Written out, a turn has its item as a known value. But the text, and its compilation, grow.
_SHORT, _MOST_COPIES, _LONG_TEXT = 8, 64, 150
_USUAL_TURNS = 20
_GOING = "(going on)"  # carried like a variable, and false in a lane that has left the loop


class Translator(Statements):
    _copies = 1

    def comprehension(self, node: Any) -> Any:
        """As the loops that it stands for, in a frame of its own."""
        outer, is_dict = self.frame, isinstance(node, ast.DictComp)
        made = containers.noted({} if is_dict else [], node)
        self.frame = Frame(outer.function, outer.text, {"(made)": made}, outer)
        try:
            self.block([_as_loops(node)])
            return self.frame.look_up("(made)")
        finally:
            self.frame = outer

    def _for(self, node: ast.For) -> bool:
        if node.orelse:
            raise UnsupportedError("a loop with an `else`")
        series = as_series(self.value(node.iter))
        copies = self._copies * series.length if isinstance(series.length, int) else None
        text, variables = program(), dict(self.frame.variables)
        before, returns = text.checkpoint(), len(self.frame.returns.arrivals)
        serial, tables, jumps = text.serial, len(text.tables), self.frame.jumps

        if copies is not None and copies <= _SHORT and node not in text.needs:
            goes_on = self._written_out(node, series)
            # Unless its turns have tables worked out for them, a long text gains nothing.
            if copies > 2 and text.serial - serial > _LONG_TEXT and len(text.tables) == tables:
                text.need(node)
            return goes_on
        try:
            return self._collecting(node, series)
        except UnsupportedError:
            if copies is None or copies > _MOST_COPIES:
                raise
        text.roll_back(before)
        self.frame.variables, self.frame.jumps = variables, jumps
        del self.frame.returns.arrivals[returns:]
        return self._written_out(node, series)

    def _while(self, node: ast.While) -> bool:
        if node.orelse:
            raise UnsupportedError("a loop with an `else`")

        def turn(_counter: Whole) -> bool:
            holds, text = self.condition(node.test), program()
            with text.visiting(
                text.at._replace(path=(*text.at.path, negation(holds)), scope=object())
            ):
                self._break(node)
            text.narrow(holds)
            return self.block(node.body)

        return self._rolled(node, None, turn)

    def _break(self, node: ast.stmt) -> bool:
        self.frame.loops[-1].end.arrive(dict(self.frame.variables))
        self.frame.jumps += 1
        return False

    def _continue(self, node: ast.stmt) -> bool:
        self.frame.loops[-1].next_turn.arrive(dict(self.frame.variables))
        self.frame.jumps += 1
        return False

    def _written_out(self, node: ast.For, series: Series) -> bool:
        frame, text, end, items = self.frame, program(), Join(), listed(series)
        before, outside, jumps = dict(frame.variables), text.at, frame.jumps
        returns, copies, goes_on = len(frame.returns.arrivals), self._copies, True
        self._copies *= max(len(items), 1)
        try:
            for item in items:
                at_start, path, next_turn = dict(frame.variables), text.at.path, Join()
                frame.loops.append(Loop(next_turn, end))
                try:
                    self.bind(node.target, item)
                    goes_on = self.block(node.body)
                finally:
                    frame.loops.pop()
                if next_turn.arrivals:
                    if goes_on:
                        next_turn.arrive(frame.variables)
                    text.at = text.at._replace(path=path)
                    some_left = bool(end.arrivals) or len(frame.returns.arrivals) > returns
                    goes_on = self.rejoin(next_turn, at_start, node, some_left)
                if not goes_on:
                    break
        finally:
            self._copies = copies
        frame.jumps = jumps + len(frame.returns.arrivals) - returns
        if not end.arrivals:
            return goes_on
        if goes_on:
            end.arrive(frame.variables)
        text.at = outside
        return self.rejoin(end, before, node, frame.jumps > jumps)

    def _collecting(self, node: ast.For, series: Series) -> bool:
        """A list that gains one number in every turn becomes an array."""
        appends = {s: found for s in node.body if (found := _appended(s, self.frame.variables))}
        names = [name for name, _ in appends.values()]
        if appends and (len(set(names)) < len(names) or _has_jumps(node)):
            raise UnsupportedError("a list whose length depends on the data")
        filled, kinds = {}, {name: ["int"] for name in names}
        for name in names:
            containers.require_changeable(start := self.frame.variables[name])
            filled[name] = array = allocate((series.length + len(start),))
            if start:
                assign(array, slice(len(start)), start)
                kinds[name] += map(kind_of, start)
            self.frame.variables[name] = Missing("a list that is read in the loop that fills it")

        def turn(counter: Whole) -> bool:
            self.bind(node.target, series.item(counter))
            if not appends:
                return self.block(node.body)
            for statement in node.body:
                if statement not in appends:
                    self.block([statement])
                    continue
                name, item = appends[statement]
                if not is_number(value := self.value(item)):
                    raise UnsupportedError("a long loop that makes a list of arrays")
                assign(filled[name], filled[name].shape[0] - series.length + counter, value)
                kinds[name].append(kind_of(value))
            return True

        goes_on = self._rolled(node, series.length, turn)
        for name, array in filled.items():
            kind = widest(kinds[name])  # type: ignore[arg-type]
            self.frame.variables[name] = containers.Collected(array.buffer, array.shape, kind)
        return goes_on

    def _rolled(self, node: ast.stmt, count: Whole | None, turn: Callable[[Whole], bool]) -> bool:
        """What a variable holds from turn to turn shows only at a turn's end, so this may take
        a few attempts, each with variables wide enough for the last one's values.
        """
        frame, text = self.frame, program()
        before, jumps, returns = dict(frame.variables), frame.jumps, len(frame.returns.arrivals)
        changed = [
            name
            for name, only_updated in assigned_names([node]).items()
            if not (only_updated and isinstance(before.get(name), Array | np.ndarray | list))
        ]
        first = {name: before.get(name, UNSET) for name in changed if (node, name) in text.needs}
        first |= {_GOING: True} if count is None or _has_jumps(node) else {}
        forms = {name: form_of(value) for name, value in first.items()}
        unread = before | {name: Pending((node, name)) for name in changed}
        start = text.checkpoint()
        while True:
            end, serial = Join(), text.serial
            slots = {name: Slot(form, serial) for name, form in forms.items()}
            for name, slot in slots.items():
                slot.write(first[name])
            outside = text.at
            next_turn = self._one_turn(count, turn, slots, unread, end)
            text.at, wider = outside, dict(forms)
            for arrival in next_turn.arrivals:
                for name in wider:
                    value = arrival.value.get(name, True if name == _GOING else UNSET)
                    wider[name] = unified(wider[name], form_of(value, arrival.varies))
            if wider == forms:
                break
            forms = wider
            text.roll_back(start)
            del frame.returns.arrivals[returns:]
        for arrival in next_turn.arrivals:
            with text.visiting(arrival.gap):
                for name, slot in slots.items():
                    conditions = (
                        arrival.gap.path[len(outside.path) :]
                        if name == _GOING
                        else arrival.conditions
                    )
                    slot.write(
                        arrival.value.get(name, True if name == _GOING else UNSET), conditions
                    )
        last = unread | {name: slot.read() for name, slot in slots.items()}
        with text.visiting(outside._replace(path=(*outside.path, last.pop(_GOING, True)))):
            end.arrive(last)
        frame.jumps = jumps + len(frame.returns.arrivals) - returns
        return self.rejoin(end, before, node, frame.jumps > jumps)

    def _one_turn(
        self,
        count: Whole | None,
        turn: Callable[[Whole], bool],
        slots: dict[str, Slot],
        unread: dict[str, Any],
        end: Join,
    ) -> Join:
        frame, text = self.frame, program()
        mark = text.let("work.mark()", 0)
        counter: Whole = 0
        if count is None:
            text.open("while True:", _USUAL_TURNS)
        else:
            counter = open_loop(count)[0]
        text.line(f"work.release({mark})", 0)
        frame.variables = unread | {name: slot.read(again=True) for name, slot in slots.items()}
        if _GOING in slots:
            text.narrow(frame.variables.pop(_GOING))
            slots[_GOING].write(False)
            with text.visiting(text.at):
                text.open(f"if not any_lane({mask(all_of(text.at.path))} & ~failed):")
                text.line("break")
        frame.loops.append(Loop(next_turn := Join(), end))
        try:
            if turn(counter):
                next_turn.arrive(frame.variables)
        finally:
            frame.loops.pop()
        return next_turn


def _has_jumps(node: ast.stmt) -> bool:
    return any(isinstance(part, ast.Break | ast.Return | ast.Continue) for part in ast.walk(node))


def _appended(statement: ast.stmt, variables: dict[str, Any]) -> tuple[str, ast.expr] | None:
    match statement:
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [item], [])):
            return (name, item) if isinstance(variables.get(name), list) else None
    return None


@functools.cache
def _as_loops(node: Any) -> ast.stmt:
    made = ast.Name("(made)", ast.Load())
    statement: ast.stmt
    if isinstance(node, ast.DictComp):
        statement = ast.Assign([ast.Subscript(made, node.key, ast.Store())], node.value)
    else:
        statement = ast.Expr(ast.Call(ast.Attribute(made, "append", ast.Load()), [node.elt], []))
    for clause in reversed(node.generators):
        for test in reversed(clause.ifs):
            statement = ast.If(test, [statement], [])
        statement = ast.For(clause.target, clause.iter, [statement], [])
    return ast.fix_missing_locations(ast.copy_location(statement, node))
