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
