"""Fitting a table to a page, from the widths of Computer Modern's characters in ems.

The page is that of LaTeX's article class at 12pt, which in ems is its narrowest and shortest.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clio_mc.typeset.document import DIGIT_SPACE, Table
from clio_mc.typeset.mathematics import SPAN, in_unicode

PAGE_WIDTH, PAGE_LINES = 32.5, 37.0
_WIDTHS = {
    character: width
    for characters, width in {
        "il.,:;!'[]|": 0.28,
        " fjI": 0.35,
        "rst()": 0.4,
        "cez": 0.45,
        f"0123456789agoJ*/${DIGIT_SPACE}": 0.5,
        "bdhknpquvxyS": 0.56,
        "mM%#": 0.92,
        "W": 1.03,
    }.items()
    for character in characters
}
_ANY_OTHER = 0.79
_ESTIMATE = re.compile(r"(?:n/a|[-−]?\d\S*) [(\[]")
_WORD = re.compile(rf"(?:{SPAN.pattern}|\S)+")
_LETTER = re.compile(rf"{SPAN.pattern}|.")


class Style(NamedTuple):
    size: str  # LaTeX's command
    scale: float  # of its widths
    gap: float  # on each side of a column, in ems
    leading: float  # of its lines
    is_stacked: bool  # whether what follows an estimate in brackets goes beneath it


_NORMAL, _SMALL = Style("", 1.0, 0.6, 1.0, True), Style("small", 0.94, 0.4, 0.94, True)
NOTE_STYLE = _SMALLEST = Style("footnotesize", 0.86, 0.3, 0.83, True)
_WHOLE = [*(s._replace(is_stacked=False) for s in (_NORMAL, _SMALL)), _NORMAL, _SMALL, _SMALLEST]
_EVERY = [_NORMAL, _SMALL, _SMALLEST, Style("scriptsize", 0.77, 0.25, 0.66, True)]
_BY_GROUP = [*(style._replace(is_stacked=False) for style in _EVERY), *_EVERY]
_WRAPS = (14.0, 9.0, 6.0, 4.0, 2.5)

Lines = list[str]


class Fitted(NamedTuple):
    """Every cell is broken into lines. Each panel has the labels and some of the other columns."""

    style: Style
    header: list[Lines]
    rows: list[list[Lines]]
    groups: list[Lines]
    panels: list[list[int]]


def width(text: str) -> float:
    parts = SPAN.split(text)
    signs = sum(map("".join(parts[1::2]).count, "=<>+-"))  # Mathematics sets space around them.
    shown = "".join(in_unicode(part) if i % 2 else part for i, part in enumerate(parts))
    letters = (character for character in shown if not unicodedata.combining(character))
    return sum(_WIDTHS.get(character, _ANY_OTHER) for character in letters) + 0.6 * signs


def wrapped(text: str, most: float) -> Lines:
    """Broken between words where it can be, and never inside mathematics."""
    lines: Lines = []
    for word in (match[0] for match in _WORD.finditer(text)):
        if lines and width(f"{lines[-1]} {word}") <= most:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in (match[0] for match in _LETTER.finditer(word)):
            if lines[-1] and width(lines[-1] + letter) > most:
                lines.append("")
            lines[-1] += letter
    return lines or [""]


def fit(table: Table, groups: Sequence[str], by_group: bool = False) -> Fitted:
    """The first of these that will do: smaller type, errors beneath estimates, then panels.

    `by_group` puts first whatever keeps each group whole, with a line for each row.
    """
    values = list(range(table.labels, len(table.header)))
    for style in _BY_GROUP * by_group:
        fitted = _broken(table, groups, style, _WRAPS[0])
        if all(_fits(fitted, table.labels, members) for _, members in spans(fitted, values)):
            return fitted._replace(panels=_panels(fitted, table.labels, values))
    for style in _WHOLE:
        fitted = _broken(table, groups, style, _WRAPS[0])
        if _fits(fitted, table.labels, values):
            return fitted._replace(panels=[values])
    for style, wrap in [(_SMALL, _WRAPS[0]), *((_SMALLEST, wrap) for wrap in _WRAPS)]:
        fitted = _broken(table, groups, style, wrap)
        if all(_fits(fitted, table.labels, values[i : i + 2]) for i in range(len(values) or 1)):
            break
    return fitted._replace(panels=_panels(fitted, table.labels, values))


def _broken(table: Table, groups: Sequence[str], style: Style, wrap: float) -> Fitted:
    def cell(text: str, column: int) -> Lines:
        if column >= table.labels and _ESTIMATE.match(text):
            return re.split(r" (?=[(\[])", text) if style.is_stacked else [text]
        return wrapped(text, max(wrap, 0 if column < table.labels else 9))

    rows = [[cell(text, i) for i, text in enumerate(row)] for row in table.rows]
    header = []
    for i, text in enumerate(table.header):
        # A heading breaks between words rather than widen its column much.
        below = max((width(line) for row in rows for line in row[i]), default=0)
        longest = max((width(match[0]) for match in _WORD.finditer(text)), default=0)
        header.append(wrapped(text, min(max(below, longest, 6.0), max(wrap, below))))
    above = [wrapped(text, wrap) for text in [""] * table.labels + list(groups)]
    return Fitted(style, header, rows, above if groups else [], [])


def spans(fitted: Fitted, columns: Sequence[int]) -> Iterator[tuple[Lines, list[int]]]:
    """Neighbouring columns that share a heading above them."""
    groups: list[Lines] = fitted.groups or [[] for _ in fitted.header]
    for lines, members in itertools.groupby(columns, groups.__getitem__):
        yield lines, list(members)


def _fits(fitted: Fitted, labels: int, columns: Sequence[int]) -> bool:
    def span(members: Sequence[int]) -> float:
        cells = [[row[i] for row in (fitted.header, *fitted.rows)] for i in members]
        widths = (max(width(line) for cell in column for line in cell) for column in cells)
        return sum(widths) + 2 * fitted.style.gap * len(members)

    total = span(range(labels)) + sum(
        max([span(members), *(width(line) + 2 * fitted.style.gap for line in lines)])
        for lines, members in spans(fitted, columns)
    )
    return fitted.style.scale * (total - 2 * fitted.style.gap) <= PAGE_WIDTH


def _panels(fitted: Fitted, labels: int, values: list[int]) -> list[list[int]]:
    """Groups stay whole if they can, and one that cannot is cut into even parts."""
    panels: list[list[int]] = []
    for _, members in spans(fitted, values):
        if panels and _fits(fitted, labels, panels[-1] + members):
            panels[-1] += members
            continue
        for count in range(1, len(members) + 1):
            size = math.ceil(len(members) / count)
            parts = [members[i : i + size] for i in range(0, len(members), size)]
            if size == 1 or all(_fits(fitted, labels, part) for part in parts):
                panels += parts
                break
    return panels or [[]]
