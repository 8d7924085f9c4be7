"""Expanding a grid into cells, and putting a cell's values where "$name" stands."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from clio_mc.core.arithmetic import grid_value, keys_in, uses_grid
from clio_mc.core.errors import InputError, located, unknown
from clio_mc.core.limits import MAX_CELLS


def expand(grid: Any) -> list[dict[str, Any]]:
    """The product of the grid's lists, first key slowest. `cases` lists several values at once."""
    if not isinstance(grid, Mapping):
        raise InputError("grid must be a table of lists, as in length = [50, 100].")
    factors = []
    for name, values in grid.items():
        with located(f"grid.{name}"):
            factors.append(_factor(name, values))
    names = [name for factor in factors for name in factor[0]]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"grid: {repeated!r} is both a list and a key of the cases; keep one.")
    if (size := math.prod(map(len, factors))) > MAX_CELLS:
        raise InputError(
            f"grid: {size:,} cells exceed the limit of {MAX_CELLS:,}; split the study."
        )
    return [
        {name: value for part in parts for name, value in part.items()}
        for parts in itertools.product(*factors)
    ]


def _factor(name: str, values: Any) -> list[dict[str, Any]]:
    if not isinstance(values, list):
        values = [values]
    if not values:
        raise InputError("the list is empty; give it at least one value.")
    seen = set()
    for value in values:
        if repr(value) in seen:
            raise InputError(f"{value!r} is listed twice; list it once.")
        seen.add(repr(value))
    if name != "cases":
        return [{name: value} for value in values]
    for number, case in enumerate(values):
        if not isinstance(case, Mapping):
            raise InputError(f"each case must be a table such as {{length = 50}}, not {case!r}.")
        for key in case.keys() - values[0].keys():
            raise InputError(f"case {number + 1}: {unknown('key', key, values[0])}")
        for key in values[0].keys() - case.keys():
            raise InputError(f"case {number + 1} lacks {key!r}; give every case the same keys.")
    return values


def substitute(value: Any, parameters: Mapping[str, Any], place: str) -> Any:
    if uses_grid(value):
        with located(place):
            return grid_value(value, parameters)
    if isinstance(value, Mapping):
        return {key: substitute(item, parameters, f"{place}.{key}") for key, item in value.items()}
    if isinstance(value, list):
        return [substitute(item, parameters, place) for item in value]
    return value


def references(value: Any) -> Iterator[str]:
    """The grid keys that `value` uses."""
    if isinstance(value, str):
        yield from keys_in(value)
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from references(item)
