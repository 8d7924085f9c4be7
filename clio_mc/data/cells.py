"""What one cell holds: a number, a period, a missing mark or words."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from clio_mc.core.periods import MONTHS, is_period

Cell: TypeAlias = str | float
"""Text, or a number that the file stored as one."""
Kind: TypeAlias = Literal["missing", "value", "words"]

_MISSING = re.compile(
    r"[-.–—…:?*]*|#?n[./]?[ad]\.?|<na>|-?nan|nat|null|none|missing|no data|\.[a-z]"
    r"|#(div/0!|value!|ref!|num!|null!|name\?|nv)|: [a-z]{1,4}|[(\[](?:[xzcu]|n/?a|d)[)\]]",
    re.IGNORECASE,
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
_DECORATION = re.compile(r"^([-+]?)[$£€¥] ?| ?[%$£€¥]$")
_ORDINARY = re.compile(r"-?\d+(\.\d+)?")
_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group}'’ ]\d\d)*[{group}'’ ]\d{{3}})+)"
        rf"(?:[{point}]\d*)?|[{point}]\d+)(?:[eEdD][-+]?\d+)?"
    )
    for point, group in (".,", ",.")
}
_PLAIN = {point: str.maketrans(point + "dD", ".ee", group + "'’ ") for point, group in (".,", ",.")}
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:?\d\d)?)?")
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?")
NUMERIC_DATE = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{{4}})( {TIME_OF_DAY.pattern})?")
# Provisional, estimated, revised or forecast. Other bare letters may be units, as d is of pence.
_FLAG = re.compile(r"(.*\d)(?: ?[(\[][A-Za-z]{1,3}[)\]]| [pPeErRf]|[PER]| ?[*†‡]{1,3})")
_ANY_FLAG = re.compile(r"(.*\d) [a-z]{1,4}")
SHORT_YEAR = re.compile(rf"(?i)((?:\d\d?[- ]?)?(?:{'|'.join(MONTHS)})[- ]?|q\d[- ]|\dq)(\d\d)")


class Row(NamedTuple):
    line: int  # from 1, as an editor or a spreadsheet counts
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


def tidy(text: str) -> str:
    """Without stray spaces, invisible characters or the wide forms of ASCII."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNSEEN.sub("", text)).translate(_FULL_WIDTH)
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def number(text: str, point: str) -> float | None:
    """The value, if the text is a number with that decimal mark. Currency and % signs are ignored."""
    if point == "." and _ORDINARY.fullmatch(text):
        return float(text)
    bare = _DECORATION.sub(r"\1", text.replace("−", "-").replace("–", "-"))
    if _NUMBER[point].fullmatch(bare):
        return float(bare.translate(_PLAIN[point]))
    return float(bare) if _INFINITY.fullmatch(bare) else None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(number(cell, point) is not None for point in ".,")


def unflagged(text: str, any_letters: bool = False) -> str:
    """A number without the flag after it, as in 12.3 p or 12.3(r). Other text is left as it is."""
    found = _FLAG.fullmatch(text) or (any_letters and _ANY_FLAG.fullmatch(text))
    return found[1] if found and is_number(found[1]) else text


def is_dated(text: str) -> bool:
    """Whether it is a period, even one whose century or order of day and month is open."""
    return is_period(text) or bool(NUMERIC_DATE.fullmatch(text) or SHORT_YEAR.fullmatch(text))


def are_measurements(texts: Sequence[str]) -> bool:
    """Whether small fractions go up and down, as a yield headed "month" does and no period can."""
    values = [v for text in texts if (v := number(text, ".")) is not None and abs(v) < 1000]
    moves = {b > a for a, b in itertools.pairwise(values) if a != b}
    return len(moves) == 2 and 2 * sum(value % 1 > 0 for value in values) > len(texts)


def carried_on(cells: Sequence[str]) -> list[str]:
    """Each blank filled from the cell before it, as merged cells are meant."""
    filled = list(cells)
    for i in range(1, len(filled)):
        filled[i] = filled[i] or filled[i - 1]
    return filled


def has_value(cells: Iterable[Cell]) -> bool:
    return any(kind(cell) == "value" for cell in cells)


@functools.lru_cache(maxsize=4096)
def kind(cell: Cell) -> Kind:
    if not isinstance(cell, str) or _ORDINARY.fullmatch(cell):
        return "value"
    if is_missing(cell):
        return "missing"
    if _INFINITY.fullmatch(cell):  # As a heading, "inf" is inflation.
        return "words"
    return "value" if is_number(unflagged(cell)) or is_dated(cell) else "words"
