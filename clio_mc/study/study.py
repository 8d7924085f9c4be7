"""A study: a grid of designs, checked whole before any work starts."""

import contextlib
import copy
import functools
import os
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError, located, nearest, unknown, whole_number
from clio_mc.core.functions import Function, as_function, is_function
from clio_mc.core.options import Options, plain
from clio_mc.engine.simulator import Simulator, check_seed
from clio_mc.methods.base import Method
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process
from clio_mc.simulation.building import build_simulator, check_replications
from clio_mc.study.files import read_toml
from clio_mc.study.grid import expand, references, substitute
from clio_mc.summaries.rules import check_rules

_KEYS = (
    "title",
    "seed",
    "replications",
    "length",
    "keep",
    "grid",
    "process",
    "statistics",
    "critical_values",
)
_REQUIRED = ("replications", "process", "statistics")
_DEEPEST = 24
# The folder of the study file being read, where its functions are looked for first.
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)

Loader = Callable[[str], Function]


@dataclass(frozen=True)
class Cell:
    """One point of the grid, with its values put in."""

    parameters: dict[str, Any]
    length: int
    process: Process
    statistics: dict[str, Method]
    seed: int
    keep: list[str] | None

    def simulator(self) -> Simulator:
        return self._simulator

    @functools.cached_property
    def _simulator(self) -> Simulator:
        return build_simulator(self.process, self.statistics, self.length, self.seed, self.keep)


class Study:
    """The arguments are the keys of a study file, and take the same values.

    `process` and each of `statistics` is an object, a function, or a dict in which "$name"
    stands for a cell's value of the grid key `name`. `length` comes from the grid unless
    it is given. `keep` names the outputs to store; by default all are. `critical_values`
    says what each test is judged against in summaries; it does not affect the draws.
    """

    def __init__(
        self,
        *,
        process: Any,
        statistics: Mapping[str, Any] | str,
        replications: int,
        grid: Mapping[str, Any] | None = None,
        length: int | str | None = None,
        seed: int = 0,
        keep: Sequence[str] | None = None,
        critical_values: Mapping[str, Any] | None = None,
        title: str = "",
    ) -> None:
        if not isinstance(title, str):
            raise InputError(f"title must be text in quotes, not {title!r}.")
        stated = {
            "title": title,
            "seed": check_seed(seed),
            "replications": whole_number("replications", replications, 1),
            "length": "$length" if length is None else length,
            "keep": keep,
            "grid": {} if grid is None else grid,
            "process": process,
            "statistics": statistics,
            "critical_values": {} if critical_values is None else critical_values,
        }
        self._table: dict[str, Any] = _as_tables(stated)
        self._cells = _build_cells(self._table)
        self._check_replications(self.replications)
        names = {name for cell in self._cells for name in cell.statistics}
        check_rules(
            self._table["critical_values"], names, [cell.parameters for cell in self._cells]
        )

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
        for key in table:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
        for key in _REQUIRED:
            if key not in table:
                raise InputError(
                    f"the key {key!r} is missing. A study needs {', '.join(_REQUIRED)}."
                )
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
        return self._table["replications"]

    def _with_replications(self, replications: int) -> "Study":
        changed = copy.copy(self)
        changed._table = self._table | {"replications": self._check_replications(replications)}
        return changed

    def _check_replications(self, replications: int) -> int:
        row_bytes = sum(cell.simulator().row_bytes for cell in self._cells)
        return check_replications(replications, row_bytes)

    def __reduce__(self) -> Any:
        return Study.from_dict, (self._table,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._table == other._table

    def __repr__(self) -> str:
        statistics = ", ".join(self._cells[0].statistics)
        return f"<Study of {statistics}: {len(self._cells)} cell(s), {self.replications:,} replications>"


def as_study(given: Any, replications: int | None = None) -> Study:
    """A study from itself or from its file, with any other number of replications."""
    if not isinstance(given, Study | str | os.PathLike):
        raise InputError(f"a cm.Study, or the path of a study file, is needed, not {given!r:.80}.")
    study = given if isinstance(given, Study) else Study.from_file(given)
    return study if replications is None else study._with_replications(replications)


def cells_of(study: Study) -> list[Cell]:
    return study._cells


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


def _build_cells(table: dict[str, Any]) -> list[Cell]:
    points = expand(table["grid"])
    if table["length"] == "$length" and "length" not in points[0]:
        guess = nearest("length", points[0])
        advice = f" Did you mean it by grid.{guess}?" if guess else ""
        raise InputError(f"the key 'length' is missing. Give it in the grid, or above it.{advice}")
    load = functools.cache(functools.partial(as_function, folder=_folder.get()))
    cells = [_build_cell(table, parameters, load) for parameters in points]
    used = set(
        references([table[key] for key in ("length", "process", "statistics", "critical_values")])
    )
    for name in table["grid"].keys() - used - {"cases"}:
        raise InputError(
            f'grid.{name} is never used. Write "${name}" where its values belong, or remove it.'
        )
    return cells


def _build_cell(table: dict[str, Any], parameters: dict[str, Any], load: Loader) -> Cell:
    length, process, statistics = (
        substitute(table[key], parameters, key) for key in ("length", "process", "statistics")
    )
    if not isinstance(statistics, Mapping) or not statistics:
        raise InputError(
            'statistics needs at least one table, such as [statistics.adf] with method = "adf".'
        )
    values = ", ".join(f"{name} = {value!r:.40}" for name, value in parameters.items())
    with located(f"in the cell {values}") if parameters else contextlib.nullcontext():
        with located("process"):
            process = as_process(_with_function(process, "kind", load))
        methods = {}
        for name, statistic in statistics.items():
            with located(f"statistics.{name}"):
                if name.strip() in ("", ".") or "/" in name or not name.isprintable():
                    raise InputError(
                        "a statistic's name must be printable, not blank, and have no '/'."
                    )
                methods[name] = as_method(_with_function(statistic, "method", load))
        cell = Cell(
            parameters,
            whole_number("length", length, 1),
            process,
            methods,
            table["seed"],
            table["keep"],
        )
        cell.simulator()
    return cell
