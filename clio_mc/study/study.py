"""A study: a grid of designs, checked whole before any work starts."""

import copy
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.functions import as_function, is_function
from clio_mc.core.options import Options, plain
from clio_mc.engine.cores import worker_count
from clio_mc.engine.simulator import check_seed
from clio_mc.inference.surface import Surface, law_of
from clio_mc.methods.base import Method
from clio_mc.processes.base import Process
from clio_mc.report.choices import study_choices
from clio_mc.simulation.building import check_replications
from clio_mc.study.cells import Cell, build_cells, check_name
from clio_mc.study.files import read_toml
from clio_mc.study.pilot import replications_for
from clio_mc.summaries.derived import recipes
from clio_mc.summaries.kept_laws import as_stated
from clio_mc.summaries.nominal import check_surface
from clio_mc.summaries.rules import by_statistic, resolve_all, with_surfaces
from clio_mc.summaries.view import with_recipe

__all__ = ["Cell", "Study", "as_study", "cells_of"]

_KEYS = (
    "title",
    "seed",
    "replications",
    "precision",
    "common_random_numbers",
    "length",
    "keep",
    "grid",
    "process",
    "statistics",
    "derived",
    "critical_values",
    "report",
)
_DEEPEST = 24
# The folder of the study file being read, where its functions are looked for first.
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


class Study:
    """The arguments are the keys of a study file, and take the same values.

    `process` and each of `statistics` is an object, a function, or a dict in which "$name"
    stands for a cell's value of the grid key `name`, alone or in a formula such as
    "1 + $c / $length". `length` comes from the grid unless it is given. `precision`, in place of
    `replications`, is the largest standard error wanted of a rejection rate. With
    `common_random_numbers`, cells of one length share their shocks. `keep` names the outputs to
    store; by default all are.

    `critical_values` says what each test is judged against in summaries, `derived` adds
    statistics that are formulas of the stored ones, and `report` holds the usual choices of its
    tables and figures. None of these affects the draws.
    """

    def __init__(
        self,
        *,
        process: Any,
        statistics: Mapping[str, Any] | str,
        replications: int | None = None,
        precision: float | None = None,
        grid: Mapping[str, Any] | None = None,
        length: int | str | None = None,
        seed: int = 0,
        common_random_numbers: bool = False,
        keep: Sequence[str] | None = None,
        critical_values: Any = None,
        derived: Mapping[str, Any] | None = None,
        report: Mapping[str, Any] | None = None,
        title: str = "",
    ) -> None:
        if not isinstance(title, str):
            raise InputError(f"title must be text in quotes, not {title!r}.")
        if not isinstance(common := plain(common_random_numbers), bool):
            raise InputError(f"common_random_numbers must be true or false, not {common!r}.")
        with located("critical_values"):
            rules = {} if critical_values is None else with_surfaces(critical_values, _folder.get())
        stated = {
            "title": title,
            "seed": check_seed(seed),
            **_effort(replications, precision),
            "length": "$length" if length is None else length,
            "keep": keep,
            "grid": {} if grid is None else grid,
            "process": process,
            "statistics": statistics,
            "critical_values": rules,
        }
        # A stored study is known by its text, so keys that are not set leave no trace.
        optional = {"common_random_numbers": common, "derived": derived, "report": report}
        stated |= {key: value for key, value in optional.items() if value}
        self._table: dict[str, Any] = _as_tables(stated)
        self._cells = build_cells(self._table, _folder.get())
        self._count = replications and self._checked(self._table["replications"])
        _check_summaries(self._table, self._cells)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a study from a TOML file."""
        previous = _folder.set(Path(path).absolute().parent)
        try:
            with located(os.fspath(path)):
                return cls.from_dict(read_toml(Path(path)))
        finally:
            _folder.reset(previous)

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> "Study":
        """A study from the tables of `to_dict` or of a file. Any functions named are imported."""
        table = as_stated(table)
        for key in table:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
        for key in ("process", "statistics"):
            if key not in table:
                raise InputError(f"the key {key!r} is missing. Every study needs it.")
        return cls(**table)

    def to_dict(self) -> dict[str, Any]:
        """The study as JSON values, which `from_dict` takes back."""
        return copy.deepcopy(self._table)

    @property
    def title(self) -> str:
        return self._table["title"]

    @property
    def seed(self) -> int:
        return self._table["seed"]

    @property
    def replications(self) -> int:
        """For each cell. With a `precision`, a pilot is simulated to find it."""
        return self._settled(None)

    def _settled(self, workers: int | None) -> int:
        if not self._count:
            found = replications_for(self._table, self._cells, worker_count(workers))
            self._count = self._checked(found)
        return self._count

    def _with_replications(self, replications: int) -> "Study":
        changed = copy.copy(self)
        changed._count = count = self._checked(replications)
        changed._table = dict(
            ("replications", count) if key in ("replications", "precision") else (key, value)
            for key, value in self._table.items()
        )
        return changed

    def _checked(self, replications: int) -> int:
        row_bytes = sum(cell.simulator().row_bytes for cell in self._cells)
        return check_replications(replications, row_bytes)

    def __copy__(self) -> "Study":
        twin = object.__new__(type(self))  # By way of __reduce__, every cell would be built again.
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> Any:
        return Study.from_dict, (self._table,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._table == other._table

    def __repr__(self) -> str:
        statistics, precision = ", ".join(self._cells[0].statistics), self._table.get("precision")
        effort = f"precision {precision:g}" if precision else f"{self._count:,} replications"
        return f"<Study of {statistics}: {len(self._cells)} cell(s), {effort}>"


def as_study(given: Any, replications: int | None = None, workers: int | None = None) -> Study:
    """A study from itself or from its file, with its number of replications settled."""
    if not isinstance(given, Study | str | os.PathLike):
        raise InputError(f"a cm.Study, or the path of a study file, is needed, not {given!r:.80}.")
    study = given if isinstance(given, Study) else Study.from_file(given)
    return study._with_replications(
        study._settled(workers) if replications is None else replications
    )


def cells_of(study: Study) -> list[Cell]:
    return study._cells


def _effort(replications: Any, precision: Any) -> dict[str, Any]:
    if replications is None and precision is None:
        raise InputError("the key 'replications' is missing. Give it, or a precision.")
    if precision is None:
        return {"replications": whole_number("replications", replications, 1)}
    if replications is not None:
        raise InputError("give either replications or precision, not both.")
    is_number = isinstance(precision, numbers.Real) and not isinstance(precision, bool)
    if not is_number or not 0 < precision < math.inf:
        raise InputError(f"precision is a standard error, such as 0.002, not {precision!r}.")
    return {"precision": float(precision)}


def _check_summaries(table: dict[str, Any], cells: list[Cell]) -> None:
    with located("report"):
        study_choices(table.get("report", {}))
    if not table["critical_values"] and "derived" not in table:
        return
    outlines = [cell.outline() for cell in cells]
    for name, recipe in recipes(table.get("derived", {})).items():
        check_name(name)
        recipe.check(outlines)
        outlines = [with_recipe(cell, name, recipe) for cell in outlines]
    names = dict.fromkeys(name for cell in outlines for name in cell.statistics)
    points, lengths = [cell.parameters for cell in cells], [cell.length for cell in cells]
    rules = resolve_all(by_statistic(table["critical_values"], names), points, lengths)
    for name, by_cell in rules.items():
        for rule, cell in zip(by_cell, outlines, strict=True):
            if isinstance(rule, Surface) and name in cell.statistics:
                with located(f"critical_values.{name}"):
                    check_surface(rule, cell.statistics[name].method)
                    law_of(rule, None, cell.length, len(cell.variables))


def _as_tables(value: Any, depth: int = 0) -> Any:
    """The study with every object replaced by the table, or the name, that states it."""
    if depth > _DEEPEST:
        raise InputError("the study nests its lists or tables too deeply. Flatten them.")
    if value is None or isinstance(value, int | float | str):
        return plain(value)
    if isinstance(value, Process | Method):
        value = value.specification()
    elif isinstance(value, Options) and hasattr(value, "kind"):
        value = {"kind": value.kind, **value.chosen_options()}
    if isinstance(value, Mapping):
        return {str(key): _as_tables(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_tables(item, depth + 1) for item in value]
    if hasattr(value, "__array__") and not isinstance(value, type):
        return _as_tables(plain(value), depth + 1)
    if is_function(value):
        return as_function(value)
    raise InputError(
        f"a study cannot hold {value!r:.80}; use numbers, text, lists, methods, processes "
        "and functions."
    )
