"""Arranging a summary's rows as a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from clio_mc.typeset.document import Table


def label(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def pivot(
    frame: Any,
    rows: Sequence[str],
    columns: Sequence[str],
    text: Callable[[Mapping[str, Any]], str],
) -> Table:
    """A table with `text(record)` where a record's row and column meet, in order of appearance."""
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    headings: dict[str, None] = {}
    for record in frame.to_dict("records"):
        parts = [
            record[key] if isinstance(record[key], str) else f"{key} {label(record[key])}"
            for key in columns
        ]
        heading = ", ".join(parts) or "estimate"
        headings[heading] = None
        cells.setdefault(tuple(label(record[key]) for key in rows), {})[heading] = text(record)
    body = [
        [*names, *(found.get(heading, "") for heading in headings)]
        for names, found in cells.items()
    ]
    return Table([*rows, *headings], body, len(rows))


def repeated(table: Table, row: int) -> int:
    """How many of a row's leading labels are those of the row above. The last always shows."""
    if not row:
        return 0
    pairs = zip(table.rows[row][: max(table.labels - 1, 0)], table.rows[row - 1], strict=False)
    return next((i for i, (a, b) in enumerate(pairs) if a != b), max(table.labels - 1, 0))


def without_repeats(table: Table) -> Table:
    dropped = [repeated(table, i) for i in range(len(table.rows))]
    rows = [[*[""] * count, *row[count:]] for row, count in zip(table.rows, dropped, strict=True)]
    return table._replace(rows=rows)
