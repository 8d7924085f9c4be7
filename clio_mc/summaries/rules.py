"""What a study says its tests are judged against."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from clio_mc.core.errors import InputError, located, unknown

Parameters = Mapping[str, Any]
_FORMS = '"nominal", "asymptotic", a number, "$name", or a null such as {null = {rho = 1.0}}'


def check_rules(rules: Any, statistics: Collection[str], cells: Sequence[Parameters]) -> None:
    if not isinstance(rules, Mapping):
        raise InputError(f"critical_values must be a table that gives a statistic {_FORMS}.")
    for name, rule in rules.items():
        with located(f"critical_values.{name}"):
            if name not in statistics:
                raise unknown("statistic", name, sorted(statistics))
            resolve(rule, cells)


def resolve(rule: Any, cells: Sequence[Parameters]) -> list[str | float | tuple[int]]:
    """For each cell: the name of a law, a given value, or (the number of its null cell,)."""
    if isinstance(rule, Mapping):
        for key in rule.keys() - {"null"}:
            raise unknown("key", key, ["null"])
        return [(number,) for number in _null_cells(rule.get("null"), cells)]
    if rule in ("nominal", "asymptotic"):
        return [rule] * len(cells)
    if isinstance(rule, str) and rule.startswith("$"):
        if rule[1:] not in cells[0]:
            raise unknown("grid key", rule[1:], cells[0])
        return [_number(cell[rule[1:]]) for cell in cells]
    return [_number(rule)] * len(cells)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{value!r} is not a critical value. Give {_FORMS}.")
    return float(value)


def _null_cells(null: Any, cells: Sequence[Parameters]) -> list[int]:
    """A cell's null has the given values, and is otherwise the same as that cell."""
    if not isinstance(null, Mapping) or not null:
        raise InputError(
            "null must give the grid values under which the null holds, as in {rho = 1.0}."
        )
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
