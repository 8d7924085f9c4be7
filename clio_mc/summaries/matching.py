"""Which summary of a run a published table is of."""

from typing import Any

import pandas as pd

from clio_mc.core.errors import InputError, unknown
from clio_mc.summaries.measures import MEASURES
from clio_mc.summaries.published import RESULTS, as_key, read_published
from clio_mc.summaries.summaries import SELECTED, Summaries
from clio_mc.summaries.view import View

_ASKED = ("statistic", "output", "level", "probability", "measure", *SELECTED)
_CHOICES = {
    "level": ("level", "critical_value"),
    "probability": (),
    "measure": ("truth", "confidence", "standard_error", "interval"),
}


def beside_published(
    run: Summaries, view: View, given: Any, summary: Any, choices: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary, and the table as `compare` takes it.

    A column `probability` asks for quantiles, `measure` for measures, and `order`, `rank` or
    `lags` for frequencies. Any other table is of rejection rates.
    """
    cells = [view.cell(number) for number in view.numbers]
    statistics = {name: found.outputs for cell in cells for name, found in cell.statistics.items()}
    if summary is not None:
        if (
            not isinstance(summary, pd.DataFrame)
            or not {"estimate", "mcse"} <= set(summary)
            or choices
        ):
            raise InputError(
                "summary must be a table such as `rejection_rates` gives, with no choices."
            )
        names = summary["statistic"].unique() if "statistic" in summary else ()
        return summary, read_published(given, [k for k in summary if k not in RESULTS], list(names))
    grid = list(cells[0].parameters)
    table = read_published(given, list(dict.fromkeys([*grid, *_ASKED])), statistics)

    def named(column: str, known: Any) -> list[str]:
        asked = set(map(as_key, table.get(column, ())))
        return [name for name in known if as_key(name) in asked]

    def shares(column: str) -> list[float]:
        found = dict.fromkeys(map(as_key, table[column]))
        if not (valid := [p for p in found if isinstance(p, float) and 0 < p < 1]):
            raise InputError(f"each {column} must lie between 0 and 1, as 0.05 or 5% does.")
        return valid

    asked = [name for name in _ASKED if name in table and name not in grid]
    kind = next((name for name in ("probability", "measure") if name in asked), "level")
    for name in choices.keys() - {"statistics", "output", *_CHOICES[kind]}:
        raise unknown("choice", name, ["statistics", "output", *_CHOICES[kind]])
    which: dict[str, Any] = {"statistics": named("statistic", statistics)} | choices
    if counts := [name for name in SELECTED if name in asked]:
        return _with_zeros(
            run.frequencies(counts, statistics=which["statistics"]), table, counts
        ), table
    if "output" in asked:
        stored = {output for outputs in statistics.values() for output in outputs}
        found = [o for o in table["output"].unique() if {o, o.partition("[")[0]} & stored]
        which = {"output": found} | which
    if kind == "probability":
        return run.quantiles(shares(kind), **which), table
    if kind == "measure":
        return run.measures(named(kind, MEASURES), **which), table
    if kind in asked:
        which = {kind: shares(kind)} | which
    return run.rejection_rates(**which), table


def _with_zeros(shares: pd.DataFrame, table: pd.DataFrame, counts: list[str]) -> pd.DataFrame:
    """A combination that was published, and never selected here, has the share 0."""
    wanted = table[counts].map(as_key).drop_duplicates()
    wanted = wanted[wanted.map(lambda value: isinstance(value, float)).all(axis=1)].astype(int)
    design = [name for name in shares if name not in (*RESULTS, *counts)]
    cells = shares[~shares[design].map(repr).duplicated()].drop(columns=counts)
    zeros = cells.assign(estimate=0.0, mcse=0.0).merge(wanted, how="cross")
    both = pd.concat([shares, zeros], ignore_index=True)
    return both[~both[[*design, *counts]].map(repr).duplicated()]
