"""What `cm.table` returns, and the files that it writes."""

import itertools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from clio_mc.applied.layout import Cell, arrange, legend, remarks
from clio_mc.core.errors import InputError
from clio_mc.results.display import pieces
from clio_mc.typeset import office
from clio_mc.typeset.console import for_console
from clio_mc.typeset.document import (
    DIGIT_SPACE,
    Block,
    Heading,
    Paragraph,
    Table,
    as_html,
    as_markdown,
    as_text,
    write_csv,
)
from clio_mc.typeset.latex import as_latex

CAPTION = "Tests on each series"
_SUFFIXES = (".csv", ".md", ".tex", ".xlsx", ".docx", ".html", ".txt")


class AppliedTable:
    """Print it, or `save` it.

    `table` is a tidy DataFrame, with a row for each series, order of differencing and statistic.
    `notes` lists anything worth knowing about the data or a test.
    """

    def __init__(
        self, cells: Sequence[Cell], stated: Sequence[str], on_data: Sequence[str], pvalues: bool
    ) -> None:
        failures = list(remarks(cells, "error"))
        self.table = _tidy(cells)
        self._cautions = list(dict.fromkeys([*on_data, *remarks(cells, "notes")]))
        self.notes = (*stated, *failures, *self._cautions)
        self._entries, self._groups = arrange(cells, pvalues)
        self._legend = " ".join([legend(cells, pvalues), *stated, *failures])

    def save(self, path: str | os.PathLike[str], caption: str = CAPTION, label: str = "") -> None:
        """As .tex, .docx, .xlsx, .md, .html or .txt; or the tidy table as .csv.

        `label` is for LaTeX's \\ref.
        """
        path = destination(path)
        blocks = [Heading(caption, 1), *self._blocks()]
        match path.suffix.lower():
            case ".csv":
                write_csv(self.table, path)
            case ".xlsx":
                office.write_xlsx([*blocks, *map(Paragraph, self._cautions)], self.table, path)
            case ".docx":
                office.write_docx(blocks, path)
            case ".tex":
                text = as_latex(
                    _closed_up(self._entries),
                    caption,
                    self._legend,
                    self._groups,
                    label,
                    by_group=True,
                )
                path.write_text(text, encoding="utf-8")
            case suffix:
                forms = {
                    ".md": as_markdown,
                    ".txt": as_text,
                    ".html": lambda b: as_html(caption, b),
                }
                blank = "\u2007" if suffix == ".html" else " "
                path.write_text(forms[suffix](blocks).replace(DIGIT_SPACE, blank), encoding="utf-8")

    def __repr__(self) -> str:
        names = "".join(row[0] for row in self._entries.rows)

        def spelled(text: str) -> str:
            return for_console(text.replace(DIGIT_SPACE, " "), names)

        parts = []
        for block in [*self._blocks(), *map(Paragraph, self._cautions)]:
            if isinstance(block, Table):
                parts += ["\n".join(lines) for lines in pieces(block, spelled)]
            elif isinstance(block, Heading | Paragraph):
                parts.append(as_text([block._replace(text=spelled(block.text))]).rstrip())
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        page = as_html("", [*self._blocks(), *map(Paragraph, self._cautions)])
        body = page.partition("<body>")[2].rpartition("</body>")[0].replace(DIGIT_SPACE, "\u2007")
        # The classes keep a notebook from reading $...$ in a series' name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def _blocks(self) -> Iterator[Block]:
        """A table for each group of columns, then the legend."""
        header, rows, labels = self._entries
        for group, members in itertools.groupby(enumerate(self._groups, labels), lambda x: x[1]):
            kept = [*range(labels), *(i for i, _ in members)]
            yield Heading(group, 3)
            yield Table([header[i] for i in kept], [[row[i] for i in kept] for row in rows], labels)
        yield Paragraph(self._legend)


def destination(path: str | os.PathLike[str]) -> Path:
    path = Path(path).expanduser()
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}. Make it, or choose another.")
    return path


def _closed_up(table: Table) -> Table:
    """With the padding last, since in narrow columns the lags would seem to be the next test's."""
    rows = [
        [cell.replace(DIGIT_SPACE, "") + DIGIT_SPACE * cell.count(DIGIT_SPACE) for cell in row]
        for row in table.rows
    ]
    return table._replace(rows=rows)


def _tidy(cells: Sequence[Cell]) -> Any:
    rows = [
        {
            "series": cell.series,
            "diff": cell.column.diff,
            "test": cell.column.test,
            "trend": getattr(cell.column.method, "trend", None),
            **record,
            "inference": cell.inference,
            "error": cell.error or None,
        }
        for cell in cells
        for record in cell.records or [{}]
    ]
    frame = pd.DataFrame(rows, columns=max(([*row] for row in rows), key=len))
    frame["stars"] = frame["stars"].fillna("")
    counts = [name for name in ("length", "lags", "nobs") if not (frame[name].dropna() % 1).any()]
    return frame.astype(dict.fromkeys(counts, "Int64") | {"pvalue_is_bound": "boolean"})
