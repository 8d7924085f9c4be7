"""A result as text for a terminal, and as HTML for a notebook."""

import html
import itertools
import textwrap
from collections.abc import Callable, Iterator, Sequence

from clio_mc.core.laws import StandardLaw
from clio_mc.results.labelled import Labelled
from clio_mc.results.sections import sections
from clio_mc.typeset.console import for_console
from clio_mc.typeset.document import Table

_WIDTH = 100


def summary(result: Labelled) -> str:
    names = "".join(result.contents.sample.layout.names)

    def spelled(text: str) -> str:
        return for_console(text, keep=names)

    heading, hypotheses, notes = _words(result)
    parts = ["\n".join(heading)]
    if hypotheses:
        parts.append("\n".join(f"{name + ':':13}{words}" for name, words in hypotheses))
    for caption, table in sections(result):
        lines = "\n\n".join("\n".join(piece) for piece in pieces(table, spelled))
        parts.append(f"{caption}\n{lines}" if caption else lines)
    parts += [textwrap.fill(spelled(note), 88) for note in notes]
    return spelled("\n\n".join(parts))


def summary_html(result: Labelled) -> str:
    def line(cells: Sequence[str], labels: int, tag: str) -> str:
        sides = ["left"] * labels + ["right"] * len(cells)
        return "".join(
            f'<{tag} style="text-align:{side};white-space:pre">{html.escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=False)
        )

    def table(caption: str, table: Table) -> str:
        rows = [line(table.header, table.labels, "th")] * bool(table.header)
        rows += [line(row, table.labels, "td") for row in table.rows]
        above = f"<p>{html.escape(caption)}</p>".replace("\n", "<br>") * bool(caption)
        return f"{above}<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"

    (title, sample), hypotheses, notes = _words(result)
    parts = [f"<p><b>{html.escape(title)}</b><br>{html.escape(sample)}</p>"]
    parts += [table("", Table([], hypotheses, 2))] * bool(hypotheses)
    parts += itertools.starmap(table, sections(result))
    parts += [f"<p>{html.escape(note)}</p>" for note in notes]
    # The classes keep a notebook from reading $...$ in a variable's name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _words(result: Labelled) -> tuple[list[str], list[tuple[str, str]], list[str]]:
    """The heading, the hypotheses and the notes."""
    contents = result.contents
    method, layout = contents.method, contents.sample.layout
    span = f"{layout.period(0)} to {layout.period(layout.length - 1)}"
    names = textwrap.shorten(", ".join(layout.variable_names), 60, placeholder=" ...")
    names += f" of {len(layout.units)} units" * (len(layout.units) > 1)
    heading = [
        method.title,
        f"{textwrap.shorten(repr(method), 160)} on {names}, {span} ({layout.length} values)",
    ]
    stated = contents.hypotheses if contents.tails else None
    hypotheses = list(zip(("Null", "Alternative"), stated or (), strict=False))
    notes = list(contents.notes)
    # The tables name the standard laws.
    if "null_distribution" in result.values:
        laws = [laws[0] for laws in contents.laws.values()]
        if not all(isinstance(law, StandardLaw) for law in laws) or not laws:
            notes.insert(0, f"P-values: {result.values['null_distribution']}.")
    return heading, hypotheses, notes


def pieces(table: Table, spelled: Callable[[str], str]) -> Iterator[list[str]]:
    """The lines of as many columns as fit, then of the next, each time with the labels."""
    rows = [
        [spelled(part) for part in line]
        for row in [table.header, *table.rows]
        for line in itertools.zip_longest(*(cell.split("\n") for cell in row), fillvalue="")
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if not table.header:  # One long value should not push every remark aside.
        widths[1] = max((len(row[1]) for row in rows if row[2]), default=0)
    labels, groups = list(range(table.labels)), list[list[int]]([[]])
    for column in range(table.labels, len(widths)):
        if groups[-1] and sum(widths[i] + 2 for i in [*labels, *groups[-1], column]) > _WIDTH + 2:
            groups.append([])
        groups[-1].append(column)
    for group in groups:
        yield [
            "  ".join(
                [*(row[i].ljust(widths[i]) for i in labels)]
                + [row[i].rjust(widths[i]) for i in group]
            ).rstrip()
            for row in rows
        ]
