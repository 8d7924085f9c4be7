"""A page as a list of blocks, and its forms as terminal text, Markdown and HTML.

All text is plain: each form escapes it, so a user's names never become markup.
"""

import base64
import csv
import html
import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    text: str


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # leading columns that name the row


class Picture(NamedTuple):
    caption: str
    file_name: str
    png: bytes


DIGIT_SPACE = "\ufdd2"
"""Pads a cell by a digit's width. It is no white space, so nothing strips it or breaks there."""

Block = Heading | Paragraph | Table | Picture

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 66rem; margin: 2rem auto; padding: 0 1rem }
p { max-width: 46rem }
div { overflow-x: auto }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums;
  font-size: 14px; border-block: 2px solid }
thead { border-bottom: 1px solid }
th, td { padding: .15rem .6rem; text-align: right; white-space: nowrap }
tbody th { font-weight: normal; text-align: left; white-space: normal }
thead th.label { text-align: left }
tbody tr:nth-child(even) { background: #f4f4f2 }
figure { margin: 1.5rem 0 }
img { max-width: 100% }
figcaption { color: #555; font-size: 14px }
"""


def picture(figure: Any, caption: str, file_name: str) -> Picture:
    """A Matplotlib figure as a block."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    return Picture(caption, file_name, buffer.getvalue())


def as_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"{block.text}\n{('=' if block.level == 1 else '-') * len(block.text)}")
        elif isinstance(block, Paragraph):
            parts.append(textwrap.fill(block.text, 96))
        elif isinstance(block, Table):
            parts.append("\n".join("  ".join(row).rstrip() for row in _padded(block, str)))
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", "?", "\n\n".join(parts)) + "\n"


def as_markdown(blocks: Iterable[Block]) -> str:
    """Pictures are linked by file name, to be saved beside the page."""
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"{'#' * block.level} {_markdown(block.text)}")
        elif isinstance(block, Paragraph):
            parts.append(_markdown(block.text))
        elif isinstance(block, Picture):
            parts.append(
                f"![{_markdown(block.caption)}]({block.file_name})\n\n{_markdown(block.caption)}"
            )
        else:
            header, *rows = _padded(block, _markdown)
            rule = [":--" if i < block.labels else "--:" for i in range(len(header))]
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows]))
    return "\n\n".join(parts) + "\n"


def as_html(title: str, blocks: Iterable[Block]) -> str:
    """One self-contained page."""
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"<h{block.level}>{html.escape(block.text)}</h{block.level}>")
        elif isinstance(block, Paragraph):
            parts.append(f"<p>{html.escape(block.text)}</p>")
        elif isinstance(block, Picture):
            caption, data = html.escape(block.caption), base64.b64encode(block.png).decode()
            image = f'<img alt="{caption}" src="data:image/png;base64,{data}">'
            parts.append(f"<figure>{image}<figcaption>{caption}</figcaption></figure>")
        else:
            parts.append(html_table(block))
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>{html.escape(title)}</title><style>{_STYLE}</style>"
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def html_table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        labels = (f'<th class="label">{html.escape(cell)}</th>' for cell in cells[: table.labels])
        values = (f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells[table.labels :])
        return f"<tr>{''.join(labels)}{''.join(values)}</tr>"

    body = "\n".join(row(cells, "td") for cells in table.rows)
    return f"<div><table><thead>{row(table.header, 'th')}</thead><tbody>\n{body}\n</tbody></table></div>"


def as_csv(frame: Any, exact: bool = False) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value
        if value is None or value != value:
            return ""
        return f"{value:.8g}" if isinstance(value, float) and not exact else value

    text, rows = io.StringIO(), [frame.columns, *frame.itertuples(index=False)]
    csv.writer(text, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(frame: Any, path: Path) -> None:
    path.write_text(as_csv(frame), encoding="utf-8")


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|#&~$])", r"\\\1", " ".join(text.splitlines()))


def _padded(table: Table, escape: Any) -> list[list[str]]:
    rows = [[escape(cell) for cell in row] for row in [table.header, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        [
            cell.ljust(widths[i]) if i < table.labels else cell.rjust(widths[i])
            for i, cell in enumerate(row)
        ]
        for row in rows
    ]
