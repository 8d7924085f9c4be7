"""The text of a kernel, while it is being written."""

import contextlib
import copy
from collections.abc import Hashable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from clio_mc.formulas.fusion import fused, lines

_current: ContextVar["Program"] = ContextVar("program")
_NANOSECONDS_A_LINE = 0.04  # for each replication


class UnsupportedError(Exception):
    """The function leaves the subset. The message completes "It stops at ..."."""

    place: tuple[str, int, str] | None = None  # the user's file, the line's number and its text


class RestartError(Exception):
    """Something that was left out has proved to be needed, and now is in `Program.needs`."""


class Position(NamedTuple):
    block: list[Any]  # of lines, gaps (lists), and (header, block) pairs
    path: tuple[Any, ...]  # conditions: only the lanes that meet them all are at this line
    scope: object  # a new one inside each branch and loop that the kernel decides on
    weight: float  # about how many times a line here is run


class Program:
    """Sizes and options become arguments, so that one text, and one compilation, serves a grid.

    `needs` outlives a translation: it holds whatever earlier attempts found that they needed.
    """

    def __init__(self, needs: set[Hashable]) -> None:
        self.needs = needs
        self.at = self._top = Position([], (), object(), 1.0)
        self.integers: list[int] = []
        self.reals: list[float] = []
        self.tables: list[Any] = []
        self.calls: list[Any] = []  # the statistics that the formula applies
        self.made: dict[int, tuple[Any, Hashable, Position]] = {}  # Python's containers, by id
        self.serial = 0
        self.cost = 0.0
        self.can_fail = self.hides_none = False

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        previous = _current.set(self)
        try:
            yield
        finally:
            _current.reset(previous)

    def line(self, text: str, work: float = 1.0) -> None:
        self.at.block.append(text)
        self.cost += work * self.at.weight * _NANOSECONDS_A_LINE

    def name(self) -> str:
        self.serial += 1
        return f"v{self.serial}"

    def let(self, expression: str, work: float = 1.0) -> str:
        self.line(f"{(name := self.name())} = {expression}", work)
        return name

    def integer(self, value: int) -> str:
        if abs(value) <= 2:
            return str(value)
        if abs(value) >= 2**63:
            raise UnsupportedError("a whole number of more than 63 bits")
        self.integers.append(value)
        return f"n{len(self.integers) - 1}"

    def real(self, value: float) -> str:
        self.reals.append(value)
        return f"x{len(self.reals) - 1}"

    def table(self, values: Any) -> int:
        """Where these values start in the kernel's `table`."""
        start = sum(map(len, self.tables))
        self.tables.append(np.array(values, float).ravel())
        return start

    def open(self, header: str, times: float = 1.0) -> Position:
        """Go on inside a new block, and return where to come back to."""
        outside, block = self.at, list[Any]()
        outside.block.append((header, block))
        self.at = Position(block, outside.path, object(), outside.weight * times)
        return outside

    def gap(self) -> Position:
        """A place here for lines that are not known yet."""
        self.at.block.append(block := list[Any]())
        return self.at._replace(block=block)

    @contextlib.contextmanager
    def visiting(self, position: Position) -> Iterator[None]:
        here, self.at = self.at, position
        yield
        self.at = here

    def narrow(self, condition: Any) -> None:
        self.at = self.at._replace(path=(*self.at.path, condition))

    def need(self, *keys: Hashable) -> None:
        if not self.needs.issuperset(keys):
            self.needs.update(keys)
            raise RestartError

    def checkpoint(self) -> Any:
        lists = {name: copy.copy(getattr(self, name)) for name in _ROLLED_BACK}
        return lists, len(self.at.block)

    def roll_back(self, checkpoint: Any) -> None:
        lists, size = checkpoint
        for name, value in lists.items():
            setattr(self, name, copy.copy(value) if name != "at" else value)
        del self.at.block[size:]

    def text(self, signature: str) -> str:
        head = [f"n{i} = integers[{i}]" for i in range(len(self.integers))]
        head += [f"x{i} = reals[{i}]" for i in range(len(self.reals))]
        head += ["every = broadcast(0.0) == 0.0", "failed = ~every"]
        parameters = f"{signature}, integers: Integers, reals: Reals, table: Reals, calls: Integers"
        body = fused(_without_gaps(self._top.block), self.integers, iter(self.name, None))
        return "\n".join(lines([(f"def formula({parameters}) -> None:", [*head, *body])]))


_ROLLED_BACK = ("at", "integers", "reals", "tables", "calls", "serial", "cost")


def program() -> Program:
    return _current.get()


def _without_gaps(block: list[Any]) -> list[Any]:
    found = []
    for item in block:
        if isinstance(item, list):
            found += _without_gaps(item)
        else:
            found.append(item if isinstance(item, str) else (item[0], _without_gaps(item[1])))
    return found
