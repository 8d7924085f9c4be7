"""The cells of a study: each point of its grid, with a process and methods made from its values."""

import contextlib
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError, located, nearest, whole_number
from clio_mc.core.functions import Function, as_function, is_function
from clio_mc.engine.progress import shown_as
from clio_mc.engine.simulator import Simulator
from clio_mc.methods.base import Method
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process
from clio_mc.simulation.building import build_simulator
from clio_mc.simulation.own_null import is_own_null, own_null
from clio_mc.store.blueprint import StoredCell, StoredOutput, StoredStatistic
from clio_mc.study.grid import expand, references, substitute

Loader = Callable[[str], Function]
_TAKE_GRID_VALUES = ("length", "process", "statistics", "critical_values", "derived")


@dataclass(frozen=True)
class Cell:
    """One point of the grid, with its values put in."""

    parameters: dict[str, Any]
    length: int
    process: Process
    statistics: dict[str, Method]
    seed: int
    keep: list[str] | None
    common: bool = False  # whether it has common random numbers

    def simulator(self) -> Simulator:
        return self._simulator

    @functools.cached_property
    def _simulator(self) -> Simulator:
        stated = self.process, self.statistics, self.length, self.seed, self.keep
        return build_simulator(*stated, common=self.common)

    def outline(self) -> StoredCell:
        """What summaries will be told of it."""
        process, statistics = self._simulator.process, {}
        for name, plan in self._simulator.plans.items():
            outputs = {o.name: StoredOutput(o.shape, o.kind == "count", o.tail) for o in plan.kept}
            statistics[name] = StoredStatistic(self.statistics[name].specification(), outputs, {})
        names, stated = process.layout(self.length).names, {"key": self._simulator.key.hex()}
        return StoredCell(self.parameters, self.length, names, stated, statistics)


@shown_as("Checking the study")
def build_cells(table: dict[str, Any], folder: Path | None) -> list[Cell]:
    """`folder` is where the study's functions are looked for first."""
    points = expand(table["grid"])
    if table["length"] == "$length" and "length" not in points[0]:
        guess = nearest("length", points[0])
        advice = f" Did you mean it by grid.{guess}?" if guess else ""
        raise InputError(f"the key 'length' is missing. Give it in the grid, or above it.{advice}")
    load = functools.cache(functools.partial(as_function, folder=folder))
    cells = [_build_cell(table, parameters, load) for parameters in points]
    used = set(references([table.get(key) for key in _TAKE_GRID_VALUES]))
    for name in table["grid"].keys() - used - {"cases"}:
        raise InputError(
            f'grid.{name} is never used. Write "${name}" where its values belong, or remove it.'
        )
    return cells


def check_name(name: str) -> None:
    if name.strip() in ("", ".") or "/" in name or not name.isprintable():
        raise InputError("a statistic's name must be printable, not blank, and have no '/'.")


def _build_cell(table: dict[str, Any], parameters: dict[str, Any], load: Loader) -> Cell:
    length = substitute(table["length"], parameters, "length")
    process, statistics = (
        substitute(table[key], {"length": length} | parameters, key)
        for key in ("process", "statistics")
    )
    if not isinstance(statistics, Mapping) or not statistics:
        raise InputError(
            'statistics needs at least one table, such as [statistics.adf] with method = "adf".'
        )
    values = ", ".join(f"{name} = {value!r:.40}" for name, value in parameters.items())
    with located(f"in the cell {values}") if parameters else contextlib.nullcontext():
        length, methods = whole_number("length", length, 1), {}
        for name, statistic in statistics.items():
            with located(f"statistics.{name}"):
                check_name(name)
                methods[name] = as_method(_with_function(statistic, "method", load))
        with located("process"):
            if is_own_null(process):
                process = own_null(process, methods, length)
            process = as_process(_with_function(process, "kind", load))
        common = table.get("common_random_numbers", False)
        cell = Cell(parameters, length, process, methods, table["seed"], table["keep"], common)
        cell.simulator()
    return cell


def _with_function(stated: Any, tag: str, load: Loader) -> Any:
    """A process or statistic with any "module:function" in it imported."""

    def is_path(value: Any) -> bool:
        return type(value) is str and ":" in value

    if is_path(stated):
        return load(stated)
    if not isinstance(stated, Mapping):
        return stated
    if is_path(stated.get(tag)):
        return {**stated, tag: "custom", "function": load(stated[tag])}
    named = stated.get("function") if stated.get(tag, "custom") == "custom" else None
    if named is not None and not is_function(named):
        return {**stated, "function": load(str(named))}
    return stated
