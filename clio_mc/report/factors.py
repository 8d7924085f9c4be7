"""Which columns of a summary tell its rows apart, and so must label a table or a plot."""

from collections.abc import Sequence

import pandas as pd

from clio_mc.core.errors import InputError, unknown
from clio_mc.summaries.published import RESULTS


def factors(summary: pd.DataFrame) -> list[str]:
    return [column for column in summary.columns if column not in RESULTS]


def as_labels(summary: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Those columns as text, since a grid value may be a list, which cannot be grouped on."""
    return summary[list(columns)].map(repr)


def distinct(summary: pd.DataFrame, columns: Sequence[str]) -> int:
    return len(as_labels(summary, columns).drop_duplicates()) if columns else 1


def completing(summary: pd.DataFrame, given: Sequence[str]) -> list[str]:
    """The factors that, with `given`, tell all rows apart. Plain values go before lists."""
    for name in given:
        if name not in factors(summary):
            raise unknown("factor", name, factors(summary))
        if given.count(name) > 1:
            raise InputError(
                f"the factor {name!r} is named twice; put it in the rows or the columns."
            )
    nested = [
        name
        for name in factors(summary)
        if summary[name].map(lambda v: isinstance(v, list | dict)).any()
    ]
    chosen, groups = list(given), distinct(summary, given)
    for name in sorted(factors(summary), key=nested.__contains__):
        if name not in chosen and (more := distinct(summary, [*chosen, name])) > groups:
            chosen, groups = [*chosen, name], more
    return [name for name in factors(summary) if name in chosen and name not in given]
