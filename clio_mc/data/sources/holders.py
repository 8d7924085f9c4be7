"""Tables of polars, Arrow, xarray and plain Python, as pandas objects."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Layout
from clio_mc.data.headings import is_year, names_units, names_variables, role

_LIBRARIES = ("polars", "pyarrow", "xarray")


def as_pandas(given: Any) -> Any:
    """A Series or a DataFrame, or None if `given` has no labels, as an array has not."""
    if isinstance(given, np.ndarray) and not given.dtype.names:
        return None
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.Series | pandas.DataFrame):
        return given
    home = type(given).__module__.partition(".")[0]
    if home not in _LIBRARIES and not isinstance(given, Mapping | np.ndarray):
        return None
    import pandas as pd

    try:
        if home == "xarray":
            table = _of_xarray(given)
        elif home == "polars":
            table = _of_polars(given.collect() if hasattr(given, "collect") else given, pd)
        elif home == "pyarrow":
            table = (given.read_all() if hasattr(given, "read_all") else given).to_pandas()
        else:
            table = pd.DataFrame(dict(given) if isinstance(given, Mapping) else given)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"this {type(given).__name__} is no table ({error}). Give a DataFrame or an array."
        ) from None
    if isinstance(table.index, pd.RangeIndex) and table.index.equals(pd.RangeIndex(len(table))):
        table.index = pd.RangeIndex(1, len(table) + 1)  # Its rows count as an array's do.
    return table


def _of_polars(given: Any, pd: Any) -> Any:
    """Column by column, since polars' own conversion needs pyarrow."""

    def converted(series: Any) -> Any:
        column = pd.Series(series.to_numpy(), name=series.name or None)
        zone = getattr(series.dtype, "time_zone", None)
        return column.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else column

    if not hasattr(given, "get_columns"):
        return converted(given)
    return pd.DataFrame({series.name: converted(series) for series in given.get_columns()})


def _of_xarray(given: Any) -> Any:
    """Time goes down the rows, whichever dimension it is."""
    given = given.reset_coords(drop=True)
    timed = [name for name in given.dims if _is_time(str(name), given[name].to_numpy())]
    if hasattr(given, "data_vars"):
        return given.to_dataframe()
    given = given.transpose(*timed[:1], ...)
    if given.ndim == 2 and given.dims[1] not in given.coords:
        given = given.assign_coords({given.dims[1]: list(Layout.unlabelled(*given.shape).names)})
    if given.ndim < 3:
        return given.to_pandas()
    variables = max(
        given.dims[1:],
        key=lambda name: (names_variables(name) - names_units(name), -given.sizes[name]),
    )
    return given.to_dataset(variables).to_dataframe()


def _is_time(name: str, labels: Any) -> bool:
    are_years = labels.dtype.kind in "iuf" and all(map(is_year, labels))
    return bool(role(name)) or labels.dtype.kind == "M" or are_years
