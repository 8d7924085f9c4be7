"""Cells from a pandas object."""

import datetime
import decimal
import numbers
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.layout import Role
from clio_mc.core.periods import Period
from clio_mc.data.cells import Cell, is_dated, tidy
from clio_mc.data.grid import Column, Grid, objects
from clio_mc.data.headings import is_year, names_units, names_variables, part_role
from clio_mc.data.names import unpack
from clio_mc.data.periods.indexes import numbers_rows, of_times
from clio_mc.data.precision import without_rounding
from clio_mc.data.tables.keys import unit_position

NOTES, ROLES = "reading_notes", "panel_roles"
"""The keys of `DataFrame.attrs` under which `read_series` tells `fit` what it did and found."""


def from_frame(given: Any) -> Grid:
    """The index counts as columns unless it merely numbers the rows."""
    frame = given if given.ndim == 2 else given.to_frame(column_names(given)[0])
    index = frame.index
    levels = [] if numbers_rows(index) else range(index.nlevels)
    titles = [str(index.names[i] or "") for i in levels]
    columns = [_column(index.get_level_values(i)) for i in levels]
    keys = [i for i in levels if len(levels) > 1 and not _holds_periods(titles[i], columns[i])]
    titles = [title or f"level {i}" * (i in keys) for i, title in enumerate(titles)]
    names = [tidy(name) for name in (*titles, *column_names(frame))]
    grid = Grid.of_columns(names, columns + [_column(column) for _, column in frame.items()], [])
    return grid._replace(keys=[names[i] for i in keys], roles=known_roles(given))


def column_names(given: Any) -> tuple[str, ...]:
    if given.ndim == 1:
        return (_name("y1" if given.name is None else given.name),)
    if isinstance(given.columns, pd.DatetimeIndex | pd.PeriodIndex) and not given.columns.hasnans:
        return tuple(of_times(given.columns).labels())
    return tuple(map(_name, given.columns.tolist()))


def known_roles(given: Any) -> dict[str, Role] | None:
    """As the levels of the columns are named, or as `read_series` found them."""
    if given.ndim == 2 and given.columns.nlevels > 1:
        headings = [str(name or "") for name in given.columns.names]
        if any(names_units(heading) or names_variables(heading) for heading in headings):
            at, parts = unit_position(headings), given.columns.tolist()
            return {_name(p): Role(_name(p[:at] + p[at + 1 :]), str(p[at])) for p in parts}
    return unpack(given.attrs[ROLES]) if ROLES in given.attrs else None


def as_cell(value: Any) -> Cell:
    if isinstance(value, numbers.Real | decimal.Decimal | np.bool_):
        return float(value) if value == value else ""
    if isinstance(value, datetime.datetime):
        return str(Period.at(datetime.datetime.fromisoformat(value.isoformat())))
    return "" if value is None else tidy(str(value))


def _name(name: Any) -> str:
    return (
        ":".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)
    )


def _holds_periods(title: str, column: Column) -> bool:
    first = column[0] if len(column) else ""
    return bool(part_role(title)) or (
        is_dated(first) and not first.isdecimal() if isinstance(first, str) else is_year(first)
    )


def _column(values: Any) -> Column:
    if values.dtype.kind in "fiub":
        column = values.to_numpy(float, na_value=np.nan)
        if str(values.dtype).lower() not in ("float32", "float[pyarrow]"):
            return column
        exact = without_rounding(column[:, None])[:, 0]
        if not np.array_equal(exact, column, equal_nan=True):
            return exact
        return column.astype(np.float32).astype("S16").astype(float)  # 1.1, not 1.10000002
    if values.dtype.kind == "m":
        return values.to_numpy().astype("timedelta64[us]") / np.timedelta64(1, "s")
    try:
        places, found = pd.factorize(values)
    except TypeError:  # A list, which cannot be hashed
        places, found = pd.factorize(values.astype(str))
    found = pd.Index(found.tolist()) if isinstance(found, pd.CategoricalIndex) else found
    if len(found) and (values.dtype.kind == "M" or type(found[0]) is datetime.date):
        is_dates = all(isinstance(item, datetime.date) for item in found[:100])
        found = (
            pd.DatetimeIndex(found)
            if is_dates and pd.api.types.infer_dtype(found) != "mixed"
            else found
        )
    if len(found) and isinstance(found, pd.DatetimeIndex | pd.PeriodIndex):
        cells = of_times(found).labels()
    else:
        cells = objects([as_cell(item) for item in found.tolist()])
    return np.append(cells, "")[places]
