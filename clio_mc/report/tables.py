"""A summary laid out with some factors down the rows and others across the columns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from clio_mc.report.factors import completing, distinct
from clio_mc.typeset.document import Table
from clio_mc.typeset.pivot import label

_ACROSS = ("statistic", "level", "probability")
_MOST_ACROSS = 10


class Arrangement(NamedTuple):
    rows: list[str]
    columns: list[str]
    row_keys: list[tuple[str, ...]]
    column_keys: list[tuple[str, ...]]
    records: dict[tuple[tuple[str, ...], tuple[str, ...]], dict[str, Any]]

    def heading(self, key: tuple[str, ...], parts: slice = slice(None)) -> str:
        pairs = list(zip(self.columns, key, strict=True))[parts]
        return ", ".join(
            value if name in ("statistic", "output") else f"{name} = {value}"
            for name, value in pairs
        )

    def table(self, digits: int, errors: bool, parts: slice = slice(None)) -> Table:
        """Estimates, with standard errors in brackets and a count of any failures."""

        def text(record: dict[str, Any] | None) -> str:
            if record is None:
                return ""
            shown = "n/a" if pd.isna(record["estimate"]) else f"{record['estimate']:.{digits}f}"
            if errors and pd.notna(record["mcse"]):
                shown += f" ({record['mcse']:.{digits + 1}f})"
            return shown + (f" [{record['failed']:,} failed]" if record["failed"] else "")

        header = [*self.rows, *(self.heading(key, parts) or "estimate" for key in self.column_keys)]
        body = [
            [*row, *(text(self.records.get((row, key))) for key in self.column_keys)]
            for row in self.row_keys
        ]
        return Table(header, body, len(self.rows))

    def frame(self) -> pd.DataFrame:
        """The same layout in numbers, with each column's errors and failures beside it."""
        lines = []
        for row in self.row_keys:
            found = {
                key: self.records[row, key]
                for key in self.column_keys
                if (row, key) in self.records
            }
            line = [next(iter(found.values()))[name] for name in self.rows]
            for key in self.column_keys:
                line += [found.get(key, {}).get(part) for part in ("estimate", "mcse", "failed")]
            lines.append(line)
        headings = (self.heading(key) or "estimate" for key in self.column_keys)
        names = [heading + part for heading in headings for part in ("", " mcse", " failed")]
        return pd.DataFrame(lines, columns=[*self.rows, *names], dtype=object)


def arrange(summary: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]) -> Arrangement:
    """Factors that are not placed, yet vary, are added: nothing is ever averaged away."""
    rest = completing(summary, [*rows, *columns])
    across = list(columns)
    if not columns:
        for name in rest if rows else [name for name in _ACROSS[::-1] if name in rest]:
            if rows or distinct(summary, [name, *across]) <= _MOST_ACROSS:
                across.insert(len(across) if rows else 0, name)
    down = [*rows, *(name for name in rest if name not in across)]
    if not across and "statistic" not in down:
        across = ["statistic"]
    records = {
        (
            tuple(label(record[name]) for name in down),
            tuple(label(record[name]) for name in across),
        ): record
        for record in summary.to_dict("records")
    }
    row_keys, column_keys = (_nested([key[side] for key in records]) for side in (0, 1))
    return Arrangement(down, across, row_keys, column_keys, records)


def _nested(keys: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The distinct keys, grouped by their leading parts, each part in order of appearance."""
    seen: dict[tuple[str, ...], int] = {}
    for key in keys:
        for depth in range(1, len(key) + 1):
            seen.setdefault(key[:depth], len(seen))
    return sorted(set(keys), key=lambda key: [seen[key[: depth + 1]] for depth in range(len(key))])
