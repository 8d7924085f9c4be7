"""Many lines of a known layout, parsed by pandas."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clio_mc.data.cells import ISO_DATE, is_missing, tidy
from clio_mc.data.decimals import decimal_mark, evidence
from clio_mc.data.grid import Block, Column, Ints, Mask, mapped

_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "null", "NULL", ".", "..", ":", "-")
_PLAIN = {p: re.compile(rf"[-+]?(?!0\d)(\d+[{p}]?\d*|[{p}]\d+)([eE][-+]?\d+)?") for p in ".,"}
_STRAY = ("  ", " |", "| ")
# Before 3.1, pandas' default parser could miss the nearest float.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)


class Types(NamedTuple):
    """How each column is to be parsed, as the rows already seen suggest."""

    point: str
    numbers: dict[int, set[str]]  # the columns of plain numbers, with their missing marks
    dates: dict[int, str]  # the dtype of a column of ISO dates

    @classmethod
    def of(
        cls, sample: Block, clock: Sequence[int], separator: str, decimal: str | None
    ) -> "Types":
        others = [column for i, column in enumerate(sample.columns) if i not in clock]
        points = {point for column in others for point in evidence(column[:8])}
        point = decimal or ("," if points == {","} else ".")
        numbers, dates = {}, {}
        for i, column in enumerate(sample.columns):
            marks = {cell for cell in column if not _PLAIN[point].fullmatch(cell)}
            if i in clock:
                is_plain = not marks and all(map(str.isdecimal, column))
            else:
                own = decimal or decimal_mark(column[:32], lambda: points, separator)
                is_whole = all(cell in marks or cell.lstrip("-").isdecimal() for cell in column)
                is_plain = (own == point or is_whole) and all(map(is_missing, marks))
            if is_plain and separator != point:
                numbers[i] = marks.union(_MISSING)
        dated = [i for i, column in enumerate(sample.columns) if ISO_DATE.fullmatch(column[0])]
        if dated and dated == list(clock):
            dates[dated[0]] = f"S{len(sample.columns[dated[0]][0]) + 1}"
        return cls(point, numbers, dates)


def cells_in_lines(chunk: bytes, separator: str) -> Ints | None:
    """The number of cells in each of some whole lines, unless a quoted cell runs over lines."""
    letters, is_spaced = np.frombuffer(chunk, np.uint8), separator.startswith(" ")
    feeds = letters == 10
    if is_spaced:
        marks = np.diff(letters > 32, prepend=False) & (letters > 32)
    else:
        marks = letters == ord(separator.replace("\n", "\x1f"))
    if b'"' in chunk:
        quoted = np.logical_xor.accumulate(quotes := letters == 34)
        if (quoted & feeds).any():
            return None
        marks &= ~quoted | quotes
    firsts = np.r_[0, feeds[:-1].nonzero()[0] + 1]
    sizes = np.diff(_count_before(marks, np.r_[firsts, len(chunk)]))
    is_blank = (letters[firsts] == 10) | (letters[firsts] == 13)
    return np.where(is_blank, 0, sizes + (not is_spaced)).astype(np.int32)


def _count_before(marks: Mask, places: Ints) -> Ints:
    """`marks.cumsum()` just before each place, from 64 marks at a time."""
    packed = np.packbits(marks, bitorder="little")
    words = np.pad(packed, (0, 8 - len(packed) % 8)).view("<u8")
    totals = np.r_[0, np.bitwise_count(words).cumsum(dtype=np.int64)]
    below = (np.uint64(1) << (places & 63).astype(np.uint64)) - np.uint64(1)
    return totals[places >> 6] + np.bitwise_count(words[places >> 6] & below)


def parse_lines(
    file: Callable[[], io.BytesIO], count: int, width: int, separator: str, types: Types
) -> list[Column]:
    """`count` lines, from where `file` opens. A column that belies its type is parsed again."""

    def parse(kinds: dict[int, Any], only: Sequence[int] | None = None) -> dict[int, Any]:
        with warnings.catch_warnings(action="ignore"):  # Of mixed types
            frame = pd.read_csv(
                file(),
                sep=r"\s+" if separator[0] == " " else separator.replace("\n", "\x1f"),
                names=range(width),
                header=None,
                index_col=False,
                usecols=only,
                nrows=count,
                dtype=kinds,
                decimal=types.point,
                na_values={i: list(marks) for i, marks in types.numbers.items() if i not in kinds},
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                **({} if _IS_EXACT else {"float_precision": "round_trip"}),
            )
        if len(frame) != count:
            raise ValueError("a row runs over lines")
        return dict(frame.items())

    kinds = {i: types.dates.get(i, "O") for i in range(width) if i not in types.numbers}
    parsed = parse(kinds)
    columns = {i: _column(parsed.pop(i), kinds.get(i, "float")) for i in range(width)}
    if belied := [i for i, column in columns.items() if column is None]:
        again = parse(dict.fromkeys(belied, "O"), belied)
        columns |= {i: _column(series, "O") for i, series in again.items()}
    return [column for column in columns.values() if column is not None]


def _column(series: Any, dtype: str) -> Column | None:
    if dtype == "float":
        return series.to_numpy(float) if series.dtype.kind in "fiu" else None
    if dtype == "O":
        return _tidied(series.to_numpy(object, na_value=""))
    # Dates of one width stay as bytes, since a string for each would take longer than the parsing.
    letters = np.asarray(series.to_numpy(), dtype).view(np.uint8).reshape(len(series), -1)
    if letters[:, -1].any() or not letters[:, -2].all() or letters.max() > 127:
        return None
    if not (letters[:, [4, 7]] == ord("-")).all():
        return None
    return letters[:, :-1].copy().view(f"S{letters.shape[1] - 1}").ravel()


def _tidied(cells: Column) -> Column:
    changes = cells[np.r_[True, cells[1:] != cells[:-1]]]  # A unit's name comes in runs.
    whole = f"|{'|'.join(changes)}|"
    is_tidy = whole.isascii() and whole.isprintable() and not any(map(whole.__contains__, _STRAY))
    return cells if is_tidy else mapped(cells, tidy)
