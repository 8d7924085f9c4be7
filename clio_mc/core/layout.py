"""The size of a sample and the labels by which options name its parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.periods import rows_within

Floats: TypeAlias = NDArray[np.float64]


class Role(NamedTuple):
    """What a panel's column holds."""

    variable: str
    unit: str


@dataclass(frozen=True)
class Layout:
    """Unlabelled variables are y1, y2, ..., and unlabelled periods count from 1.

    A panel has `roles`: each column's variable and unit. `index` is the pandas index of the
    rows, in order of time, if the sample came with one.
    """

    length: int
    names: tuple[str, ...]
    periods: tuple[str, ...] | None = None
    roles: tuple[Role, ...] | None = None
    index: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def unlabelled(cls, length: int, dimension: int) -> "Layout":
        return cls(length, tuple(f"y{i + 1}" for i in range(dimension)))

    @property
    def dimension(self) -> int:
        return len(self.names)

    @property
    def variable_names(self) -> tuple[str, ...]:
        """A panel's variables, each once; otherwise the columns' names."""
        return tuple(dict.fromkeys(r.variable for r in self.roles)) if self.roles else self.names

    @property
    def units(self) -> tuple[str, ...]:
        """A panel's units, each once; otherwise none."""
        return tuple(dict.fromkeys(role.unit for role in self.roles or ()))

    def undated(self) -> "Layout":
        """The same columns, with unlabelled periods."""
        return self if self.periods is None else Layout(self.length, self.names, None, self.roles)

    def with_dimension(self, dimension: int) -> "Layout":
        """The same periods, with unlabelled variables."""
        return Layout(self.length, self.unlabelled(0, dimension).names, self.periods)

    def variable(self, label: str | int) -> int:
        """The column of a variable given by name, or by position from 0."""
        if isinstance(label, int) and 0 <= label < self.dimension:
            return label
        if (text := str(label)) in self.names:
            return self.names.index(text)
        alike = [i for i, name in enumerate(self.names) if folded(name) == folded(text)]
        if len(alike) == 1:
            return alike[0]
        if text.isdecimal() and int(text) < self.dimension:
            return int(text)
        raise unknown("variable", label, self.names)

    def variables(self, labels: Iterable[str | int]) -> list[int]:
        columns = [self.variable(label) for label in rejoined(labels, self.names)]
        for column in columns:
            if columns.count(column) > 1:
                raise InputError(
                    f"the variable {self.names[column]!r} is named twice; name it once."
                )
        return columns

    def row(self, period: str | int) -> int:
        """The row, from 0, of a period given by its label in any spelling."""
        text = str(period).strip()
        if self.periods is None:
            if text.isdecimal() and 1 <= int(text) <= self.length:
                return int(text) - 1
        elif text in self.periods:
            return self.periods.index(text)
        elif len(rows := rows_within(text, self.periods)) == 1:
            return rows[0]
        elif rows:
            raise InputError(
                f"{text} covers the periods {self.periods[rows[0]]} to {self.periods[rows[-1]]}. "
                "Name one of them."
            )
        first, last = self.period(0), self.period(self.length - 1)
        raise InputError(f"there is no period {text!r}; the periods run from {first} to {last}.")

    def period(self, row: int) -> str:
        return str(row + 1) if self.periods is None else self.periods[row]

    def require_length(self, needed: int, design: str, mend: str = "") -> None:
        if self.length < needed:
            other = f", or {mend}" if mend else ""
            raise InputError(
                f"{design} needs a length of at least {needed}, but the length is "
                f"{self.length}. Use a longer series{other}."
            )


class Data(NamedTuple):
    """A checked sample."""

    values: Floats  # (time, variable)
    layout: Layout

    def columns(self, chosen: Sequence[int]) -> "Data":
        """Those columns, in that order."""
        old = self.layout
        names, roles = tuple(old.names[i] for i in chosen), old.roles
        roles = roles and tuple(roles[i] for i in chosen)
        layout = Layout(old.length, names, old.periods, roles, old.index)
        return Data(self.values.take(chosen, axis=1), layout)

    def rows(self, chosen: Sequence[int]) -> "Data":
        """Those rows, which keep their labels."""
        old = self.layout
        index = None if old.index is None else old.index.take(chosen)
        layout = Layout(len(chosen), old.names, tuple(map(old.period, chosen)), old.roles, index)
        return Data(self.values.take(chosen, axis=0), layout)


def folded(name: str) -> str:
    """A name without its differences of case, spaces and underscores."""
    return " ".join(name.casefold().replace("_", " ").replace(",", ", ").split())


def rejoined(items: Iterable[str | int], names: Iterable[str]) -> list[str | int]:
    """The items of a list that was split at commas, with a name that holds commas whole again."""
    rest, whole = list(items), []
    if len(rest) < 2:
        return rest
    known = {folded(name): name for name in names}
    most = max((name.count(",") + 1 for name in known), default=1)
    while rest:
        runs = (n for n in range(min(most, len(rest)), 1, -1) if _joined(rest[:n]) in known)
        size = next(runs, 1)
        if all(folded(str(item)) in known for item in rest[:size]):
            size = 1
        whole.append(rest[0] if size == 1 else known[_joined(rest[:size])])
        del rest[:size]
    return whole


def _joined(items: Sequence[str | int]) -> str:
    return folded(",".join(map(str, items)))


def labels(items: Sequence[Any]) -> tuple[str, ...]:
    return tuple(str(item) for item in items)
