"""Reading series from a file, as people really save them."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from clio_mc.core.errors import InputError, located
from clio_mc.data.labelled import as_index
from clio_mc.data.names import pack
from clio_mc.data.reading import read
from clio_mc.data.request import Request
from clio_mc.data.sources.formats import load
from clio_mc.data.sources.frames import NOTES, ROLES, from_frame
from clio_mc.data.sources.holders import as_pandas

Names: TypeAlias = str | int | Sequence[str | int]


def read_series(
    path: str | os.PathLike[str] | pd.DataFrame | Any,
    columns: Names | None = None,
    *,
    start: Any = None,
    end: Any = None,
    log: bool | str | Sequence[str] = False,
    diff: int = 0,
    time: Names | None = None,
    unit: Names | None = None,
    units: Names | None = None,
    frequency: str | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
    century: int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The series in a file, or in a table of pandas, polars, Arrow or xarray, oldest period first.

    columns: those to keep, by name or by position from 0 among the series. By default all.
    start, end: the first and last period to keep, in any spelling.
    log: take logarithms, of every series or of those named.
    diff: how many times to difference, after the logarithms.
    time: the column of periods; or those of a year and its part, or of a date and a time; or "none".
    unit: the column that names the units of a long panel, which comes back wide.
    units: those of its units to keep.
    frequency: "annual", "quarterly", "monthly" and so on, where the file has several, or has a
        column for each month.

    The rest is told from the file, and is needed only where an error asks for it.

    sheet: a workbook's sheet, by name or by number from 1; or a file in a zip archive.
    header: the line that names the columns, from 1, or 0 if there is none. It also chooses
        among tables that lie below one another.
    separator: one character, "tab" or "space".
    decimal: the decimal mark.
    missing: further marks for a missing value, such as -999.
    dates: whether 01/02/1974 has its day or its month first.
    century: that of the earliest period, such as 1900, where years have two digits.
    encoding: of a text file, such as "cp1250".

    What was left out or reordered is in `attrs["reading_notes"]`, and `fit` repeats it.
    """
    options = dict(locals())
    request = Request(*(options[name] for name in Request._fields)).checked()
    if isinstance(path, str | os.PathLike):
        place, cells = os.fspath(path), functools.partial(load, Path(path).expanduser(), request)
    elif (table := as_pandas(path)) is not None:
        place, cells = "the data", functools.partial(from_frame, table)
    else:
        raise InputError(f"a file's path or a DataFrame is needed, not {path!r:.80}.")
    with located(place):
        sample = read(cells, request)
    frame = pd.DataFrame(sample.values, as_index(sample), list(sample.names), copy=False)
    frame.attrs[NOTES] = tuple(sample.notes)
    if sample.roles:
        frame.attrs[ROLES] = pack(sample.roles)
    return frame
