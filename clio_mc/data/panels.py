"""Panels that come long, with a row for each unit and period, and their wide form."""

import contextlib
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Floats, Role, rejoined
from clio_mc.data.grid import Ints, Mask, distinct
from clio_mc.data.headings import names_units, names_variables
from clio_mc.data.names import find_groups
from clio_mc.data.periods.timeline import Timeline
from clio_mc.data.sample import Sample
from clio_mc.data.tables.keys import Keys, identifying
from clio_mc.data.tables.numbers import holds_numbers
from clio_mc.data.tables.table import Table

_MOST_VALUES = 10**8
_PUNCTUATION = re.compile(r"[\W_]")


def unit_columns(table: Table, periods: Ints) -> list[int]:
    """The columns that tell apart the rows of one period, if the table is plainly a long panel."""
    steps = np.diff(periods)
    if (steps > 0).all() or len(pd.unique(periods)) > 0.7 * len(periods):
        return []
    candidates = [
        i
        for i, (name, column) in enumerate(zip(table.names, table.block.columns, strict=True))
        if i not in table.time and (names_units(name) or not holds_numbers(column))
        if len(distinct(column)[1]) <= len(column) / 2
    ]
    return identifying(table.names, table.block, candidates, periods, 0.9)


def require_one_spelling(keys: Keys, periods: Ints, lines: Ints) -> None:
    names, spellings = keys.names, dict[str, int]()
    for place, name in enumerate(names):
        other = spellings.setdefault(_PUNCTUATION.sub("", name.casefold()), place)
        if other == place:
            continue
        rows = keys.places == place
        if not np.isin(periods[rows], periods[keys.places == other]).any():
            raise InputError(
                f"{names[other]!r} and {name!r} (line {lines[rows.argmax()]}) look like one unit "
                "spelled in two ways. Spell them alike, or tell them further apart."
            )


def members(names: Sequence[str], wanted: Sequence[str | int] | None) -> list[int]:
    """The series of the wanted units, or all. A number here is a unit's code, never its position."""
    if not wanted:
        return list(range(len(names)))
    known: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        for part in dict.fromkeys(part.strip().casefold() for part in name.split(":")):
            known.setdefault(part, []).append(place)
    known |= {name.casefold(): [place] for place, name in enumerate(names)}
    known |= {name: [place] for place, name in enumerate(names)}
    found: list[int] = []
    for name in map(str, rejoined(wanted, [*known, *names])):
        if not (places := known.get(name) or known.get(name.casefold())):
            raise unknown("unit", name, names)
        found += places
    return list(dict.fromkeys(found))


def named_in_rows(
    keys: Keys, headings: Sequence[str], wanted: bool | Sequence[str | int] | None
) -> list[int]:
    """The wanted series, if they are named in a column of the panel and not by its headings."""
    if not wanted or isinstance(wanted, bool):
        return []
    with contextlib.suppress(InputError):
        find_groups(headings, wanted)
        return []
    with contextlib.suppress(InputError):
        return members(keys.names, wanted)
    return []


def widen(
    variables: dict[str, Floats],
    keys: Keys,
    chosen: Sequence[int],
    rows: Mask,
    timeline: Timeline,
) -> Sample:
    """A column for each chosen series, named variable:unit if there are several variables."""
    times, periods = pd.factorize(timeline.instants, sort=True)
    if len(variables) * len(chosen) * len(periods) > _MOST_VALUES:
        raise InputError(
            f"{len(chosen):,} units in {len(periods):,} periods are too many to set side by side. "
            "Keep fewer with --units, or with --start and --end."
        )
    column_of, names = np.zeros(len(keys.parts), np.int64), keys.names
    column_of[chosen] = range(len(chosen))
    cells = column_of[keys.places[rows]] * len(periods) + times
    cube = np.full((len(variables), len(chosen) * len(periods)), np.nan)
    cube[0, cells] = order = np.arange(len(cells))
    if (repeated := cube[0, cells] != order).any():
        row = int(repeated.argmax())
        raise InputError(
            f"period {timeline.label(row)} is repeated for {names[keys.places[rows][row]]!r}. Remove "
            "one of its rows, or name every column that tells the series apart with --unit."
        )
    units = [names[place] for place in chosen]
    if len(variables) > 1:
        roles = {f"{v}:{unit}": Role(v, unit) for v in variables for unit in units}
    else:
        own = keys.roles(variable := next(iter(variables)))
        roles = {unit: own[unit] if own else Role(variable, unit) for unit in units}
    are_variables = len(variables) == len(keys.columns) == 1 and names_variables(keys.headings[0])
    for block, variable in zip(cube, list(variables), strict=True):
        block[cells] = variables.pop(variable)
    last = np.zeros(len(periods), np.int64)
    last[times] = order
    by, count = ", ".join(map(repr, keys.headings)), len({role.unit for role in roles.values()})
    note = f"The rows were read as a long panel of {count} unit(s), by {by}."
    values = cube.reshape(-1, len(periods)).T
    if len(roles) < values.shape[1]:
        raise InputError("two of the panel's series get the same name. Remove the colons in names.")
    return Sample(
        values, tuple(roles), timeline.take(last), [note], None if are_variables else roles
    )
