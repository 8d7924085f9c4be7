"""Running every test on every series, each on its own span."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.applied.columns import Column, columns, listed
from clio_mc.applied.layout import Cell
from clio_mc.applied.output import AppliedTable
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Data
from clio_mc.data.checks import as_data
from clio_mc.data.files import read_series
from clio_mc.data.sample import take_logarithms
from clio_mc.engine.progress import progress
from clio_mc.inference.nulls import DEFAULT_SEED
from clio_mc.inference.surface import Surface
from clio_mc.results.result import Result, null_in_words

USUAL_TESTS = ("adf", "phillips_perron", "kpss")
_STARS = {0.01: "***", 0.05: "**", 0.1: "*"}


def table(
    data: Any,
    tests: Any = USUAL_TESTS,
    *,
    diff: int | Sequence[int] = 0,
    log: bool | str | Sequence[str] = False,
    trend: str | Sequence[str] | None = None,
    diff_trend: str | Sequence[str] | None = None,
    statistics: str | Sequence[str] = (),
    pvalues: bool = False,
    inference: str | Surface | None = "simulated",
    bootstrap: str | None = None,
    replications: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    **options: Any,
) -> AppliedTable:
    """Several tests on each series of a file or table, with lags, break dates and stars.

    tests: names or methods; or a dict of them, by the heading that each is to have.
    diff: the orders of differencing, such as [0, 1] for levels and first differences.
    log: take logarithms first, of every series or of those named.
    trend: the deterministic terms, such as "ct". With several, each gets its own columns.
    diff_trend: those for differences, if they are others.
    statistics: which to show, such as "mzt", for the tests that have several.
    pvalues: show them, as well as the stars.
    options: others, such as lags="bic", for each test that has them and leaves them open.

    The rest are as in `fit`. A test that fails on one series leaves "n/a" there, and a note.
    """
    chosen = columns(tests, diff, trend, diff_trend, options)
    fitting = {"inference": inference, "bootstrap": bootstrap, "replications": replications}
    fitting |= {"seed": seed, "workers": workers}
    sample, notes = as_data(
        read_series(data) if isinstance(data, str | os.PathLike) else data, True, True
    )
    log = [log] if isinstance(log, str) else log
    cells = []
    with progress("Testing", sample.layout.dimension * len(chosen), None) as advance:
        for series in _each_series(sample, log):
            for column in chosen:
                cells.append(_cell(series, column, {**fitting, **column.fitting}))
                advance(1)
    for column in chosen:
        if all(cell.error for cell in cells if cell.column is column):
            first = next(cell for cell in cells if cell.column is column)
            raise InputError(f"{column.test} on {first.series!r}: {first.error}")
    cells = _narrowed(cells, listed(statistics))
    # A paper's reader must know what was done to the series, but not how the file was read.
    taken = [note for note in notes if note.startswith("Taken on reading")]
    logged = "all series" if log is True else ", ".join(map(str, log or ()))
    stated = taken + [f"In logarithms: {logged}."] * bool(log)
    return AppliedTable(cells, stated, [note for note in notes if note not in taken], pvalues)


def _each_series(sample: Data, log: bool | Sequence[str]) -> Iterator[Any]:
    """As pandas Series, from their first value to their last."""
    layout = sample.layout
    series = dict(zip(layout.names, sample.values.T, strict=True))
    take_logarithms(series, log, lambda row: f"in period {layout.period(row)}")
    index = layout.index if layout.index is not None else pd.RangeIndex(1, layout.length + 1)
    for name, values in series.items():
        rows = np.flatnonzero(~np.isnan(values))
        span = slice(rows[0], rows[-1] + 1) if len(rows) else slice(None)
        yield pd.Series(values[span], index[span], name=name)


def _cell(series: Any, column: Column, fitting: Mapping[str, Any]) -> Cell:
    cell = Cell(series.name, column)
    try:
        (values, layout), notes = as_data(series)  # Blank holidays go before differencing.
        cell = cell._replace(span=(layout.period(0), layout.period(layout.length - 1)))
        layout.require_length(column.diff + 2, "a test")
        changes = np.diff(values[:, 0], column.diff)
        result = column.method.fit(
            pd.Series(changes, layout.index[column.diff :], name=series.name), **fitting
        )
    except InputError as error:
        return cell._replace(error=str(error))
    if not result.tails:
        raise InputError(f"{column.test} is no test. Leave it out, and fit it by itself.")
    return cell._replace(
        records=list(_records(result)),
        null=null_in_words(result),
        inference=result.inference,
        notes=list(dict.fromkeys([*notes, *result.notes])),
    )


def _narrowed(cells: Sequence[Cell], wanted: Sequence[str]) -> list[Cell]:
    """To the statistics that are wanted; else to all but the one that papers leave out."""
    offered = dict.fromkeys(r["output"].split()[0] for cell in cells for r in cell.records)
    for name in wanted:
        if name not in offered:
            raise unknown("statistic", name, offered)

    def kept(records: Sequence[Mapping[str, Any]]) -> Sequence[Mapping[str, Any]]:
        if named := [record for record in records if record["output"].split()[0] in wanted]:
            return named
        return [record for record in records if record["output"] != "normalized_bias"]

    return [cell._replace(records=kept(cell.records)) for cell in cells]


def _records(result: Result) -> Iterator[dict[str, Any]]:
    tests, layout = result.to_pandas().to_dict("records"), result.sample.layout
    breaks = result.get("break_period", ())
    for test in tests:
        places = [x for x in list(test.values())[1 : list(test).index("statistic")] if pd.notna(x)]
        yield {
            "output": " ".join(map(str, [test["test"], *places])),
            "start": layout.period(0),
            "end": layout.period(layout.length - 1),
            "length": layout.length,
            "statistic": test["statistic"],
            "pvalue": test["pvalue"],
            "pvalue_is_bound": test["pvalue_is_bound"],
            "stars": next((s for level, s in _STARS.items() if test["pvalue"] <= level), ""),
            "lags": result["lags"] if np.isscalar(result.get("lags")) else None,
            "break_period": (breaks if isinstance(breaks, str) else ", ".join(breaks)) or None,
            "nobs": result.get("nobs"),
            **{f"{level:.0%}": test.get(f"{level:.0%}", math.nan) for level in _STARS},
        }
