"""A run as a table or a page, in the format asked for."""

import html
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.report.choices import Choices, chosen
from clio_mc.report.subject import Subject
from clio_mc.report.tables import Arrangement, arrange, errors_note
from clio_mc.summaries.kept_laws import as_stated
from clio_mc.summaries.view import View
from clio_mc.typeset.document import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Table,
    as_csv,
    as_html,
    as_markdown,
    as_text,
    html_table,
)
from clio_mc.typeset.latex import as_latex
from clio_mc.typeset.mathematics import readable, with_mathematics
from clio_mc.typeset.pivot import label, without_repeats

_ENDINGS = {
    ".txt": "terminal",
    ".md": "markdown",
    ".csv": "csv",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
}
_TERMINAL_COLUMNS, _PAGE_INCHES = 100, 7.0
_LONGEST_FACT, _LONGEST_MESSAGE, _MOST_FAILURES = 3000, 200, 20
# A notebook shows the usual table of a run that has at most this many cells, and draws in all.
_GLANCE_CELLS, _GLANCE_DRAWS = 200, 2 * 10**7


def report(
    view: View, source: Path, provenance: Mapping[str, Any], choices: Choices, path: Path | None
) -> str:
    """`source` is the run's file."""
    form = choices.format or (_ENDINGS.get(path.suffix.lower()) if path else "terminal")
    if path and (
        form is None
        or path.suffix.lower() in (".h5", ".toml")
        or path.resolve() == source.resolve()
    ):
        raise InputError(
            f"cannot write a report as {path.name}. End the name in {', '.join(_ENDINGS)}."
        )
    subject, title = Subject(view, choices), _title(view, choices, source)
    if form == "csv":  # Unless a layout is chosen, the long form, which software reads best.
        layout = arrange(subject.summary, choices.rows, choices.columns)
        text = as_csv(layout.frame() if choices.rows or choices.columns else subject.summary)
    elif form == "latex":
        layout, note = _layout(subject)
        groups = layout.headings(subject.labels, slice(1)) * (len(layout.columns) > 1)
        table = layout.table(subject, slice(bool(groups), None))
        text = as_latex(
            table, title, note, groups, choices.tex_label or f"tab:{(path or source).stem}"
        )
    else:
        table, note = _plain_table(subject)
        tables = _narrowed(table) if form == "terminal" else [table]
        blocks: list[Block] = [Heading(readable(title), 1), *tables, Paragraph(note)]
        if form == "html":
            blocks += [*_pictures(subject), *_failures(subject.view), *_origin(view, provenance)]
            text = as_html(readable(title), blocks)
        else:
            text = (as_markdown if form == "markdown" else as_text)(
                blocks + _failures(subject.view)
            )
    if choices.figures:
        from clio_mc.report.gallery import gallery

        choices.figures.mkdir(parents=True, exist_ok=True)
        for name, _, figure in gallery(subject, choices.width):
            figure.savefig(choices.figures / f"{name}.pdf")
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return text


def glance(view: View, source: Path) -> str:
    """The run in a notebook: what it holds and, if that is quick to make, its usual table."""
    cells = [view.cell(number) for number in view.numbers]
    facts = {
        key: ", ".join(dict.fromkeys(label(cell.parameters[key]) for cell in cells))
        for key in cells[0].parameters
    }
    statistics = ", ".join(dict.fromkeys(name for cell in cells for name in cell.statistics))
    rows = [["statistics", statistics], *([key, _cut(text, 200)] for key, text in facts.items())]
    size = f"{len(cells):,} cell(s) of {view.replications:,} replications"
    title = html.escape(view.study.get("title") or source.stem)
    parts = [f"<h3>{title}</h3>", html_table(Table([source.name, size], rows, labels=2))]
    note = "Call report() or rejection_rates() for a summary."
    if len(cells) <= _GLANCE_CELLS and len(cells) * view.replications <= _GLANCE_DRAWS:
        try:
            table, note = _plain_table(Subject(view, chosen(view.study, {})))
            parts.append(html_table(table))
        except InputError as error:
            note = f"There is no table: {error}"
    return "\n".join([*parts, f"<p>{html.escape(note)}</p>"])


def _title(view: View, choices: Choices, source: Path) -> str:
    if choices.caption is not None:
        return with_mathematics(choices.caption)
    return view.study.get("title") or source.stem


def _layout(subject: Subject) -> tuple[Arrangement, str]:
    """The table's layout, and its note, which names any grid value that the table does not."""
    choices, summary = subject.choices, subject.tabulated
    layout = arrange(summary, choices.rows, choices.columns, list(subject.null_values))
    first = summary.iloc[0]
    keys = [f"grid_{key}" if f"grid_{key}" in summary else key for key in subject.view.points[0]]
    fixed = [
        name
        for name in dict.fromkeys([*keys, "probability"])
        if name in summary and name not in (*layout.rows, *layout.columns)
        if summary[name].map(repr).nunique() == 1 and not isinstance(first[name], list | dict)
    ]
    throughout = f" Throughout, {subject.labels.words(first, fixed)}." * bool(fixed)
    if "statistic" not in (*layout.rows, *layout.columns) and summary["statistic"].nunique() == 1:
        throughout += f" The statistic is {subject.labels.value('statistic', first['statistic'])}."
    return layout, subject.note() + throughout + errors_note(subject)


def _plain_table(subject: Subject) -> tuple[Table, str]:
    layout, note = _layout(subject)
    table = layout.table(subject)
    rows = [list(map(readable, row)) for row in table.rows]
    table = Table(list(map(readable, table.header)), rows, table.labels)
    return without_repeats(table), readable(note)


def _narrowed(table: Table) -> Iterator[Table]:
    """Panels that a terminal shows without folding."""
    widths = [2 + max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    labels, panels = list(range(table.labels)), [[table.labels]]
    for i in range(table.labels + 1, len(widths)):
        if sum(widths[j] for j in (*labels, *panels[-1], i)) > _TERMINAL_COLUMNS + 2:
            panels.append([])
        panels[-1].append(i)
    for panel in panels:
        header, *rows = ([row[i] for i in labels + panel] for row in (table.header, *table.rows))
        yield Table(header, rows, table.labels)


def _pictures(subject: Subject) -> list[Block]:
    from clio_mc.report.gallery import gallery  # Matplotlib takes a while to import.

    return [
        Picture(readable(caption), f"{name}.png", figure.png())
        for name, caption, figure in gallery(subject, _PAGE_INCHES)
    ]


def _failures(view: View) -> list[Block]:
    rows = [
        [str(number), name, str(replication), _cut(message, _LONGEST_MESSAGE)]
        for number in view.numbers
        for name, statistic in view.cell(number).statistics.items()
        for replication, message in sorted(statistic.messages.items())[:1]
    ]
    table = Table(["cell", "statistic", "replication", "message"], rows[:_MOST_FAILURES], labels=4)
    more = [Paragraph(f"… and {len(rows) - _MOST_FAILURES:,} more.")] * (len(rows) > _MOST_FAILURES)
    return [Heading("First exceptions"), table, *more] if rows else []


def _origin(view: View, provenance: Mapping[str, Any]) -> list[Block]:
    facts = {
        key: value for key, value in as_stated(view.study).items() if value not in (None, "", {})
    }
    rows = [
        [key, _cut(json.dumps(value, ensure_ascii=False), _LONGEST_FACT)]
        for key, value in {**facts, **provenance}.items()
    ]
    return [Heading("Study and provenance"), Table(["key", "value"], rows, labels=2)]


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}… [{len(text) - most:,} more characters]"
