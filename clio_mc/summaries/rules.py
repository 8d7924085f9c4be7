"""What a study says its tests are judged against."""

import math
import numbers
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from clio_mc.core.arithmetic import grid_value, uses_grid
from clio_mc.core.errors import InputError, located, unknown
from clio_mc.inference import surface_file
from clio_mc.inference.surface import Surface, table_of

Parameters = Mapping[str, Any]
_FORMS = (
    '"nominal", "asymptotic", a number, numbers by level, "$name", a surface, or a null such as '
    "{null = {rho = 1.0}}"
)


class NullCell(NamedTuple):
    number: int
    size: "Rule"  # what gives the size that a table shows in the null's own row


Rule: TypeAlias = str | float | dict[float, float] | Surface | NullCell
"""The name of a law, a given value, values by level, a surface, or a null cell."""


def is_one_rule(given: Any, statistics: Collection[str]) -> bool:
    """Whether this is a rule for every test, and not a table of rules by statistic."""
    if not isinstance(given, Mapping):
        return True
    if isinstance(null := given.get("null"), Mapping):
        return "null" not in null and given.keys() <= {"null", "size"}
    is_named = any(key in statistics for key in given)
    return not is_named and ("surface" in given or (bool(given) and all(map(_as_level, given))))


def by_statistic(rules: Any, statistics: Collection[str]) -> dict[str, Any]:
    if is_one_rule(rules, statistics):
        return dict.fromkeys(statistics, rules)
    for name in rules:
        if name not in statistics:
            raise InputError(f"critical_values: {unknown('statistic', name, sorted(statistics))}")
    return dict(rules)


def with_surfaces(rules: Any, folder: Path | None = None) -> Any:
    """The rules with each surface's table in place of it, so that a run needs no other file."""
    if isinstance(rules, os.PathLike) or (isinstance(rules, str) and rules.endswith(".json")):
        rules = Surface.load((folder or Path()) / rules)
    if isinstance(rules, Surface):
        return {"surface": table_of(rules)}
    if not isinstance(rules, Mapping) or "responses" in rules:
        return rules
    found = {k: v if k == "null" else with_surfaces(v, folder) for k, v in rules.items()}
    inner = found.get("surface")
    return inner if isinstance(inner, dict) and "surface" in inner and len(found) == 1 else found


def resolve_all(
    rules: Mapping[str, Any], cells: Sequence[Parameters], lengths: Sequence[int]
) -> dict[str, list[Rule]]:
    """By statistic, a rule for each cell."""
    found = {}
    for name, rule in rules.items():
        with located(f"critical_values.{name}"):
            found[name] = _resolve(rule, cells, lengths)
    return found


def _resolve(rule: Any, cells: Sequence[Parameters], lengths: Sequence[int]) -> list[Rule]:
    if isinstance(rule, Mapping) and "surface" in rule:
        with located("the surface"):
            return [Surface(*surface_file.from_table(rule["surface"]))] * len(cells)
    if isinstance(rule, Mapping) and not (rule and all(map(_as_level, rule))):
        for key in rule.keys() - {"null", "size"}:
            advice = ' Levels go in quotes, as in {"0.05" = -2.86}.' * str(key).isdecimal()
            raise InputError(f"{unknown('key', key, ['null', 'size', 'surface'])}{advice}")
        if isinstance(size := rule.get("size", "nominal"), Mapping) and "null" in size:
            raise InputError('size needs critical values of its own, such as "asymptotic".')
        sizes = _resolve(size, cells, lengths)
        return [NullCell(number, sizes[number]) for number in null_cells(rule.get("null"), cells)]
    if isinstance(rule, str) and rule in ("nominal", "asymptotic"):
        return [rule] * len(cells)
    return [
        _given(rule, {"length": length, **cell})
        for cell, length in zip(cells, lengths, strict=True)
    ]


def _given(rule: Any, values: Parameters) -> float | dict[float, float]:
    rule = grid_value(rule, values) if uses_grid(rule) else rule
    if isinstance(rule, Mapping) and all(map(_as_level, rule)):
        return {_as_level(level): _number(value, values) for level, value in rule.items()}
    return _number(rule, values)


def _as_level(key: Any) -> float:
    """0 if it is none."""
    try:
        return float(key) if 0 < float(key) < 1 else 0.0
    except (TypeError, ValueError):
        return 0.0


def _number(value: Any, values: Parameters) -> float:
    value = grid_value(value, values) if uses_grid(value) else value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{value!r:.80} is not a critical value. Give {_FORMS}.")
    return float(value)


def null_cells(null: Any, cells: Sequence[Parameters]) -> list[int]:
    """A cell's null has the given values, and is otherwise the same as that cell."""
    if not isinstance(null, Mapping) or not null:
        raise InputError("give the grid values of the cells to compare with, as in {rho = 1.0}.")
    for key in null.keys() - cells[0].keys():
        raise unknown("grid key", key, cells[0])
    nulls = [
        i for i, cell in enumerate(cells) if all(cell[key] == value for key, value in null.items())
    ]
    if not nulls:
        raise InputError(f"no cell has {dict(null)}. Add those values to the grid.")
    # Only keys that tell the nulls apart need match: a case may restate rho in a matrix.
    telling = [key for key in cells[0] if any(cells[i][key] != cells[nulls[0]][key] for i in nulls)]
    by_values = {repr([cells[i][key] for key in telling]): i for i in nulls}
    found = []
    for cell in cells:
        if (values := repr([cell[key] for key in telling])) not in by_values:
            wanted = {key: cell[key] for key in telling} | dict(null)
            raise InputError(f"the cell {dict(cell)} has no null. Add one with {wanted}.")
        found.append(by_values[values])
    return found
