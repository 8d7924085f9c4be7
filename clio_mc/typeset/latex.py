"""A table as booktabs LaTeX that fits its page, in ASCII where it can be, for pdfLaTeX."""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clio_mc.typeset.document import DIGIT_SPACE, Table
from clio_mc.typeset.fitting import (
    NOTE_STYLE,
    PAGE_LINES,
    PAGE_WIDTH,
    Fitted,
    Lines,
    fit,
    spans,
    width,
)
from clio_mc.typeset.mathematics import ACCENTS, SCRIPTS, SYMBOLS, render
from clio_mc.typeset.pivot import repeated

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # These two would be read as arguments of the line break before them.
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    DIGIT_SPACE: r"\hphantom{0}",
    **{character: f"$\\{name}$" for name, character in SYMBOLS.items() if character != "′"},
    **{c: f"${sign}{digit}$" for sign, all_ in SCRIPTS.items() for digit, c in enumerate(all_)},
}
_MINUS = re.compile(r"(?:^|(?<=[\s(\[=]))-(?=\.?\d)")
_ACCENTED = re.compile(f"([A-Za-zα-ω])([{''.join(ACCENTS.values())}])")
# In lines: the rules and spaces of a panel, and the space between groups of rows.
_FRAME, _SPACE = 2.3, 0.45


def escape(text: str) -> str:
    return render(" ".join(text.split()), _escaped, lambda formula: f"${formula}$")


def _escaped(text: str) -> str:
    parts = _ACCENTED.split(_MINUS.sub("−", unicodedata.normalize("NFC", text)))
    commands = {mark: name for name, mark in ACCENTS.items()}
    found = ["".join(_SPECIAL.get(c, c if c.isprintable() else " ") for c in p) for p in parts]
    for i in range(1, len(parts), 3):
        found[i : i + 2] = f"$\\{commands[parts[i + 1]]}{{{found[i].strip('$')}}}$", ""
    return "".join(found)


class _Part(NamedTuple):
    """Some rows of one panel."""

    panel: int
    rows: range


def as_latex(
    table: Table,
    caption: str,
    note: str,
    groups: Sequence[str] = (),
    label: str = "",
    by_group: bool = False,
) -> str:
    """`groups`, if any, has a heading for each value column; equal neighbours share one.

    What is too wide goes in panels, and what is too long continues in further floats.
    """
    fitted, lines = fit(table, groups, by_group), [r"% Needs \usepackage{booktabs}"]
    # The caption may gain "Table 10: " and "(continued)". The note is in smaller type.
    small = min(fitted.style, NOTE_STYLE, key=lambda style: style.scale)
    above = math.ceil((width(caption) + 11) / PAGE_WIDTH)
    below = math.ceil(small.scale * small.leading * width(note) / PAGE_WIDTH + 0.5)
    room, line = max(PAGE_LINES - above - 2, 10 + below), fitted.style.leading
    pages = list(_pages(table, fitted, room / line, below / line))
    tag = re.sub(r"[^A-Za-z0-9:._/-]+", "-", label)
    for number, parts in enumerate(pages):
        lines += [r"\begin{table}[htbp]" if len(pages) == 1 else r"\begin{table}[p]", r"\centering"]
        if number:
            lines += [r"\addtocounter{table}{-1}", rf"\caption[]{{{escape(caption)} (continued)}}"]
        else:
            lines += [rf"\caption{{{escape(caption)}}}", *[rf"\label{{{tag}}}"] * bool(tag)]
        if fitted.style.size:
            lines.append(rf"\{fitted.style.size}\setlength{{\tabcolsep}}{{{fitted.style.gap}em}}")
        for part in parts:
            lines += [r"\smallskip", *_tabular(table, fitted, part), ""]
        if note and number == len(pages) - 1:
            lines.append(rf"\smallskip\parbox{{\linewidth}}{{\{small.size}\sloppy {escape(note)}}}")
        lines.append(r"\end{table}")
    return "\n".join(lines) + "\n"


def _starts_block(table: Table, row: int) -> bool:
    """Whether a label other than the innermost changes here, and then holds for a while."""

    def is_new(i: int) -> bool:
        return repeated(table, i) < table.labels - 1

    following = row + 1 < len(table.rows) and not is_new(row + 1)
    return row > 0 and is_new(row) and (following or not is_new(row - 1))


def _pages(table: Table, fitted: Fitted, room: float, note: float) -> Iterator[list[_Part]]:
    """Panels and blocks of rows stay whole if a page can hold them. The last has the note."""
    heights = [
        max(map(len, row), default=1) + _SPACE * _starts_block(table, i)
        for i, row in enumerate(fitted.rows)
    ]
    head = _FRAME + max(map(len, fitted.header)) + 1.4 * max(map(len, fitted.groups), default=0)
    head += 1.2 * (len(fitted.panels) > 1)
    edges = [0, *(i for i in range(len(heights)) if _starts_block(table, i)), len(heights)]
    pieces = [range(len(heights))]
    if head + sum(heights) + note > room:
        blocks = [range(start, stop) for start, stop in itertools.pairwise(edges)]
        pieces = [
            piece
            for block in blocks
            for is_whole in [head + sum(heights[i] for i in block) + note <= room]
            for piece in ([block] if is_whole else (range(i, i + 1) for i in block))
        ]
    page: list[_Part] = []
    used = 0.0
    for panel, piece in itertools.product(range(len(fitted.panels)), pieces):
        is_last = panel == len(fitted.panels) - 1 and piece.stop == len(heights)
        height = sum(heights[i] for i in piece) + note * is_last
        if page and page[-1].panel == panel and used + height <= room:
            page[-1] = _Part(panel, range(page[-1].rows.start, piece.stop))
            used += height
            continue
        if page and used + head + height > room:
            yield page
            page, used = [], 0.0
        page.append(_Part(panel, piece))
        used += head + height
    yield page


def _tabular(table: Table, fitted: Fitted, part: _Part) -> Iterator[str]:
    labels, values = list(range(table.labels)), fitted.panels[part.panel]
    columns = labels + values
    yield rf"\begin{{tabular}}{{@{{}}{'l' * len(labels)}{'r' * len(values)}@{{}}}}"
    if len(fitted.panels) > 1:
        name = chr(ord("A") + part.panel) if len(fitted.panels) <= 26 else part.panel + 1
        yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\emph{{Panel {name}}}}} \\"
    yield r"\toprule"
    if fitted.groups:
        cells, rules = [""] * len(labels), []
        for lines, members in spans(fitted, values):
            first, is_last = columns.index(members[0]) + 1, members[-1] == columns[-1]
            place = "c" + "@{}" * is_last
            cells.append(rf"\multicolumn{{{len(members)}}}{{{place}}}{{{_stack(lines, 'c')}}}")
            rule = rf"\cmidrule(l{'r' * (not is_last)}){{{first}-{first + len(members) - 1}}}"
            rules += [rule] * any(lines)
        yield from (_line(cells), " ".join(rules))
    yield _line([_stack(fitted.header[i], "l" if i in labels else "r") for i in columns])
    yield r"\midrule"
    for i in part.rows:
        is_first = i == part.rows.start
        if not is_first and _starts_block(table, i):
            yield r"\addlinespace"
        dropped = 0 if is_first else repeated(table, i)
        cells_lines = [[] if j < dropped else fitted.rows[i][j] for j in columns]
        for texts in itertools.zip_longest(*cells_lines, fillvalue=""):
            yield _line(list(map(escape, texts)))
    yield from (r"\bottomrule", r"\end{tabular}")


def _stack(lines: Lines, alignment: str) -> str:
    if len(lines) == 1:
        return escape(lines[0])
    inner = r" \\ ".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{alignment}@{{}}}}{inner}\end{{tabular}}"


def _line(cells: Sequence[str]) -> str:
    """After a rule, an opening bracket would be read as its argument."""
    text = " & ".join(cells)
    return ("{}" if text.startswith("(") else "") + text + r" \\"
