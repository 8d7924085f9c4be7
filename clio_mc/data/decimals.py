"""Telling a column's decimal mark from its cells."""

import re
from collections import Counter
from collections.abc import Callable

from clio_mc.data.cells import number, unflagged
from clio_mc.data.grid import Column

# Only such a number reads differently under the two marks.
_DOUBTFUL = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}(?:\D.*)?")
_PLAIN = re.compile(r"-?\d+([.,])(?:\d\d?|\d{4,})")


def decimal_mark(
    column: Column, others: Callable[[], set[str]], separator: str | None
) -> str | int:
    """The mark, or the row of a cell that leaves it in doubt. `others` gives other columns' marks."""
    if own := evidence(column):
        return own.most_common(1)[0][0]
    texts = {row: cell for row, cell in enumerate(column) if isinstance(cell, str)}
    doubtful = [row for row, cell in texts.items() if _DOUBTFUL.fullmatch(cell)]
    first = next((row for row in doubtful if len(_points(texts[row])) == 2), None)
    if first is None:
        return "."
    if len(points := others()) == 1:
        return next(iter(points))
    # 1.234 is a decimal, unless semicolons or a neighbour such as 987 suggest thousands.
    hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in texts.values())
    small = any(re.match(r"-?\d\.", texts[row]) for row in doubtful)
    if "." in texts[first] and not points and separator != ";" and not (hundreds and small):
        return "."
    return first


def evidence(column: Column) -> Counter[str]:
    """How many cells, of the first that tell, are numbers under one decimal mark only."""
    found: Counter[str] = Counter()
    for cell in column:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            if len(points := _points(cell)) == 1:
                found[points[0]] += 1
            if found.total() >= 50:
                break
    return found


def _points(text: str) -> list[str]:
    if plain := _PLAIN.fullmatch(text):
        return [plain[1]]
    bare = text if text[-1].isdecimal() else unflagged(text, True)
    return [point for point in ".," if number(bare, point) is not None]
