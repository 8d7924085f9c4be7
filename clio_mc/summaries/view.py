"""A run as summaries see it: some of its cells, and statistics derived from the stored ones."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.options import plain
from clio_mc.store.blueprint import StoredCell, StoredStatistic

Blocks = Iterator[list[NDArray[Any]]]


class Source(Protocol):
    """A stored run, or draws in memory that stand for one."""

    study: dict[str, Any]
    replications: int

    @property
    def cells(self) -> Sequence[StoredCell]: ...

    def blocks(
        self, cell: int, statistic: str, names: list[str], step: int | None = None
    ) -> Blocks: ...


class Recipe(Protocol):
    """How a statistic is derived from others."""

    def describe(self, cell: StoredCell) -> StoredStatistic | None:
        """None if the cell lacks what it needs."""

    def blocks(self, view: "View", number: int, names: list[str], step: int | None) -> Blocks: ...


@dataclasses.dataclass(frozen=True, eq=False)
class View:
    """Cells that are not `chosen` get no rows, but still serve as nulls.

    `shift` moves the p-values that derived statistics read by that many standard errors.
    """

    source: Source
    derived: Mapping[str, Recipe] = dataclasses.field(default_factory=dict)
    chosen: Sequence[int] | None = None
    shift: float = 0.0
    _cells: dict[int, StoredCell] = dataclasses.field(default_factory=dict, init=False)

    @property
    def study(self) -> dict[str, Any]:
        return self.source.study

    @property
    def replications(self) -> int:
        return self.source.replications

    @property
    def numbers(self) -> Sequence[int]:
        return range(len(self.source.cells)) if self.chosen is None else self.chosen

    @property
    def points(self) -> list[dict[str, Any]]:
        """The grid's values in every cell, chosen or not."""
        return [cell.parameters for cell in self.source.cells]

    def cell(self, number: int) -> StoredCell:
        if number not in self._cells:
            cell = self.source.cells[number]
            for name, recipe in self.derived.items():
                cell = with_recipe(cell, name, recipe)
            self._cells[number] = cell
        return self._cells[number]

    def blocks(
        self, number: int, statistic: str, names: list[str], step: int | None = None
    ) -> Blocks:
        """Every replication of some outputs or "status", `step` at a time or in bounded pieces."""
        if statistic in self.derived:
            return self.derived[statistic].blocks(self, number, names, step)
        return self.source.blocks(number, statistic, names, step)

    def matching(self, values: Mapping[str, Any]) -> list[int]:
        """The chosen cells that have each value, or one of each list of values."""
        points, numbers = self.points, list(self.numbers)
        for name, wanted in plain(dict(values)).items():
            if name not in points[0]:
                raise unknown("grid key", name, points[0])
            offered = [points[i][name] for i in numbers]
            listed = wanted if isinstance(wanted, list) and wanted not in offered else [wanted]
            if not listed or any(value not in offered for value in listed):
                have = ", ".join(dict.fromkeys(map(repr, offered)))
                raise InputError(f"no cell has {name} = {wanted!r}. There are {have:.200}.")
            numbers = [i for i in numbers if points[i][name] in listed]
        return numbers


def with_recipe(cell: StoredCell, name: str, recipe: Recipe) -> StoredCell:
    found = recipe.describe(cell)
    return cell._replace(statistics={**cell.statistics, name: found}) if found else cell


def cell_values(cell: StoredCell) -> dict[str, Any]:
    """What "$name" may stand for."""
    return {"length": cell.length} | cell.parameters
