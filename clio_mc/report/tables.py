"""A summary laid out with some factors down the rows and others across the columns."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from clio_mc.report.factors import completing, distinct
from clio_mc.report.labels import Labels
from clio_mc.report.subject import Subject
from clio_mc.typeset.document import Table
from clio_mc.typeset.pivot import label

_ACROSS = ("statistic", "measure", "level", "probability", "power")
_MOST_ACROSS = 10
# A table longer than this has its lengths side by side, if that makes it no wider than this.
_LONG, _WIDE = 12, 8

Key = tuple[str, ...]


class Arrangement(NamedTuple):
    rows: list[str]
    columns: list[str]
    row_keys: list[Key]
    column_keys: list[Key]
    records: dict[tuple[Key, Key], dict[str, Any]]

    def headings(self, labels: Labels, parts: slice = slice(None)) -> list[str]:
        """For each column, the values of some of the factors that run across."""
        values = (dict(zip(self.columns, key, strict=True)) for key in self.column_keys)
        return [labels.words(found, self.columns[parts]) for found in values]

    def table(self, subject: Subject, parts: slice = slice(None)) -> Table:
        labels = subject.labels
        headings = (text or labels.name("estimate") for text in self.headings(labels, parts))
        body = [
            [
                *map(labels.value, self.rows, row),
                *(_entry(self.records.get((row, key)), subject) for key in self.column_keys),
            ]
            for row in self.row_keys
        ]
        return Table([*map(labels.name, self.rows), *headings], body, len(self.rows))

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
        headings = (heading or "estimate" for heading in self.headings(Labels()))
        names = [heading + part for heading in headings for part in ("", " mcse", " failed")]
        return pd.DataFrame(lines, columns=[*self.rows, *names], dtype=object)


def _scale(record: Any, subject: Subject) -> tuple[float, int]:
    """What an estimate is multiplied by, and its decimal places."""
    digits = subject.choices.digits
    if subject.in_percent(record):
        return 100.0, 1 if digits is None else digits if subject.kind != "measures" else max(
            digits - 2, 0
        )
    return 1.0, (1 if subject.kind == "required" else 3) if digits is None else digits


def _entry(record: dict[str, Any] | None, subject: Subject) -> str:
    """An estimate, with its standard error in brackets and a count of any failures."""
    if record is None:
        return ""
    scale, digits = _scale(record, subject)
    shown = "n/a" if pd.isna(record["estimate"]) else f"{scale * record['estimate']:z.{digits}f}"
    if subject.choices.errors is True and pd.notna(record["mcse"]):
        shown += f" ({scale * record['mcse']:.{digits + 1}f})"
    return shown + (f" [{record['failed']:,} failed]" if record["failed"] else "")


def errors_note(subject: Subject) -> str:
    if subject.choices.errors != "note":
        return " Monte Carlo standard errors are in brackets." * bool(subject.choices.errors)
    largest: dict[str, tuple[float, int]] = {}
    for record in subject.tabulated.dropna(subset="mcse").to_dict("records"):
        (scale, digits), name = _scale(record, subject), record.get("measure", "")
        largest[name] = max(largest.get(name, (0.0, 0)), (scale * record["mcse"], digits + 1))
    bounds = [
        f"{math.ceil(error * 10**digits) / 10**digits:.{digits}f}"
        + f" ({subject.labels.value('measure', name)})" * (len(largest) > 1)
        for name, (error, digits) in largest.items()
    ]
    return f" Monte Carlo standard errors are at most {', '.join(bounds)}." * bool(bounds)


def arrange(
    summary: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    innermost: Sequence[str] = (),
) -> Arrangement:
    """Factors that are not placed, yet vary, are added: nothing is ever averaged away.

    If nothing is placed, those `innermost` come last in the rows.
    """
    rest = completing(summary, [*rows, *columns])
    across = list(columns)
    if not columns:
        for name in rest if rows else [name for name in _ACROSS[::-1] if name in rest]:
            if rows or distinct(summary, [name, *across]) <= _MOST_ACROSS:
                across.insert(len(across) if rows else 0, name)
    down = [*rows, *(name for name in rest if name not in across)]
    if not rows and not columns:
        down.sort(key=innermost.__contains__)
        is_long = "length" in down and len(down) > 1 and distinct(summary, down) > _LONG
        if is_long and distinct(summary, ["length", *across]) <= _WIDE:
            down.remove("length")
            across.insert(0, "length")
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


def _nested(keys: list[Key]) -> list[Key]:
    """The distinct keys, grouped by their leading parts, each part in order of appearance."""
    seen: dict[Key, int] = {}
    for key in keys:
        for depth in range(1, len(key) + 1):
            seen.setdefault(key[:depth], len(seen))
    return sorted(set(keys), key=lambda key: [seen[key[: depth + 1]] for depth in range(len(key))])
