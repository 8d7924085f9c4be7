"""A sample's columns in the roles that a method needs: series, units, or variables within units."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout
from clio_mc.core.periods import MONTHS

Cast: TypeAlias = tuple[Data, list[str]]
"""The sample as a method takes it, and notes on what that assumes."""


def as_series(data: Data, most: int | None) -> Cast:
    """Every column is a series of its own, for a method that takes at most `most`."""
    layout = data.layout
    if most and layout.dimension > most and _has_months_across(layout):
        raise InputError(
            "the table has a column for each month. Read it as one series with --frequency "
            'monthly, or frequency="monthly" in cm.read_series; or choose among its columns.'
        )
    if not layout.roles or len(layout.units) < 2 or len(layout.variable_names) < 2:
        return data, []
    return data, [
        f"This is no panel method, so each of the {len(layout.variable_names)} variables of each "
        f"of the {len(layout.units)} units was taken as a series of one system."
    ]


def as_units(data: Data, method: str) -> Cast:
    """Every column is a unit, and all hold one variable."""
    layout = data.layout
    if _has_months_across(layout):
        return data, ["The columns are months of the year, and were taken as units."]
    if layout.roles and len(variables := layout.variable_names) > 1:
        raise InputError(
            f"{method} compares one variable across units, but the panel has {len(variables)}: "
            f"{_listing(variables)}. Which is it? Choose with --columns, or as in "
            f"cm.read_series(data, {variables[0]!r})."
        )
    return data, []


def within_units(data: Data, regressors: int, method: str) -> Cast:
    """Each unit's dependent variable and regressors side by side."""
    layout, size = data.layout, regressors + 1
    if not layout.roles:
        names = layout.names
        if len(names) % size or names == Layout.unlabelled(0, len(names)).names:
            return data, []
        pairs = [_regression(names[i : i + size]) for i in range(0, len(names), size)]
        note = f"The columns were taken to come unit by unit: {'; '.join(pairs[:3])}"
        return data, [note + ("; and so on." if len(pairs) > 3 else ".")]
    variables = layout.variable_names
    if len(variables) != size:
        other = f", or set regressors to {len(variables) - 1}" * (len(variables) > 1)
        raise InputError(
            f"{method} needs {size} variables for each unit, but the panel has {len(variables)}: "
            f"{_listing(variables)}. Choose {size} with --columns or cm.read_series, the "
            f"dependent one first{other}."
        )
    column = {role: i for i, role in enumerate(map(tuple, layout.roles))}
    wanted = [(variable, unit) for unit in layout.units for variable in variables]
    for variable, unit in (role for role in wanted if role not in column):
        raise InputError(f"the unit {unit!r} has no {variable!r}. Give every unit each variable.")
    note = (
        f"Within each of {len(layout.units)} unit(s), the regression is {_regression(variables)}."
    )
    return data.columns([column[role] for role in wanted]), [note]


def position_notes(options: Mapping[str, Any], names: Sequence[str]) -> list[str]:
    """A note on each number that is taken as a position, though another column has it as its name."""
    return [
        f"{option}={number} is a position from 0, and so the column {names[number]!r}. "
        f"For the column named {number}, give '{number}' as text."
        for option, value in options.items()
        for number in mentioned(value)
        if isinstance(number, int)
        if 0 <= number < len(names) and names[number] != str(number) and str(number) in names
    ]


def mentioned(value: Any) -> Iterator[str | int]:
    """The names and numbers in an option's value."""
    if isinstance(value, str | int):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from mentioned(item)


def _has_months_across(layout: Layout) -> bool:
    names = layout.names
    return len(names) >= 12 and len({MONTHS.get(name.casefold()) for name in names} - {None}) == 12


def _regression(names: Sequence[str]) -> str:
    return f"{names[0]} on {', '.join(names[1:])}"


def _listing(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:8])) + " ..." * (len(names) > 8)
