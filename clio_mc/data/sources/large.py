"""A large text file: its ends show the layout, and pandas parses what lies between."""

import codecs
import io
import re
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.data.cells import Row, is_missing, tidy
from clio_mc.data.decimals import decimal_mark, evidence
from clio_mc.data.grid import Block, Column, Grid, Ints, mapped
from clio_mc.data.request import Request
from clio_mc.data.sources import text

SMALLEST = 100_000
_HEAD, _TAIL = (20_000, 16), (4_000, 4)  # the fewest bytes and lines of each
_CHUNK = 2**20
_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "null", "NULL", ".", "..", ":", "-")
_PLAIN = {p: re.compile(rf"[-+]?(?!0\d)(\d+[{p}]?\d*|[{p}]\d+)([eE][-+]?\d+)?") for p in ".,"}
# Before 3.1, pandas' default parser could miss the nearest float.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)


def read(raw: bytes, request: Request) -> Grid:
    raw, notes = _as_utf8(raw, request.encoding)
    head = _after_lines(raw, *_HEAD)
    tail = len(raw)
    for _ in range(_TAIL[1]):
        tail = raw.rfind(b"\n", 0, max(tail - 1, 0)) + 1
    tail = min(tail, raw.rfind(b"\n", 0, max(len(raw) - _TAIL[0], 0)) + 1)
    if head < tail and not (raw.count(b'"', 0, head) % 2 or raw.count(b'"', tail) % 2):
        first = raw.count(b"\n", 0, head) + 1
        unseen = range(first, first + raw.count(b"\n", head, tail))
        rows, separator = text.split(raw[:head].decode(), request.separator, request.decimal)
        rows += text.rows_of(raw[tail:].decode(), separator, unseen.stop)
        bulk = _Text(raw, separator, request.decimal, unseen, tail)
        return Grid(rows, notes, separator, bulk=bulk)
    rows, separator = text.split(raw.decode(), request.separator, request.decimal)
    return Grid(rows, notes, separator)


def _as_utf8(raw: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """With no NUL, and with a line feed at the end of each line."""
    has_bare_returns = b"\r" in raw and raw.count(b"\r") != raw.count(b"\r\n")
    if encoding is None and not has_bare_returns and b"\0" not in raw and _is_utf8(raw):
        return raw, []
    decoded, notes = text.decode(raw, encoding)
    return text.normalised(decoded).encode(errors="replace"), notes


def _is_utf8(raw: bytes) -> bool:
    if raw.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(raw), _CHUNK):
            decoder.decode(raw[start : start + _CHUNK], start + _CHUNK >= len(raw))
    except UnicodeError:
        return False
    return True


def _after_lines(raw: bytes, size: int, count: int, start: int = 0) -> int:
    """The end of the first line that is at least `size` bytes and `count` lines past `start`."""
    stop = start
    for _ in range(count):
        stop = raw.find(b"\n", stop) + 1 or len(raw)
    return max(stop, raw.find(b"\n", start + size) + 1 or len(raw)) if size else stop


class _Text(NamedTuple):
    raw: bytes
    separator: str
    decimal: str | None
    unseen: range
    tail: int  # where the line after the unseen ones starts

    def rows(self) -> list[Row]:
        return text.rows_of(self.raw.decode(), self.separator)

    def block(self, lines: range, sample: Block, clock: Sequence[int]) -> Block | None:
        start = _after_lines(self.raw, 0, lines.start - 1)
        stop = _after_lines(self.raw, 0, lines.stop - self.unseen.stop, self.tail)
        width = len(sample.columns)
        sizes = self._sizes(start, stop, len(lines), width)
        if sizes is None or (self.separator == text.WIDE_GAP and (sizes[sizes > 0] != width).any()):
            return None
        if width == 1 and not sizes.all():  # A blank line there is refused by its number.
            return None
        point, plain = self._plain_columns(sample, clock)
        most = max(int(sizes.max()), width)
        if most > 2 * width + 8:
            return None
        try:
            columns = self._parsed(start, len(lines), most, point, plain)
        except (ValueError, InputError):
            return None
        for i in set(range(most)) - set(clock):
            if columns[i].dtype == object:
                columns[i] = mapped(columns[i], tidy)
        overflows = np.zeros(len(lines), bool)
        for column in columns[width:]:
            overflows |= column != ""
        return Block(np.arange(lines.start, lines.stop), columns[:width], sizes, overflows)

    def _sizes(self, start: int, stop: int, count: int, width: int) -> Ints | None:
        """The number of cells in each line, unless a quoted cell runs over lines."""
        is_spaced, found = self.separator.startswith(" "), []
        if not is_spaced and len(self.separator.encode()) > 1:
            return None
        while start < stop:
            end = min(_after_lines(self.raw, _CHUNK, 0, start), stop)
            chunk = np.frombuffer(self.raw, np.uint8, end - start, start)
            feeds = chunk == 10
            if is_spaced:
                marks = np.diff(chunk > 32, prepend=False) & (chunk > 32)
            else:
                marks = (chunk == ord(self.separator)) & ~feeds
            if self.raw.find(b'"', start, end) >= 0:
                quoted = np.logical_xor.accumulate(quotes := chunk == 34)
                if (quoted & feeds).any():
                    return None
                marks &= ~quoted | quotes
            firsts = np.r_[0, feeds[:-1].nonzero()[0] + 1]
            sizes = np.diff(marks.nonzero()[0].searchsorted(np.r_[firsts, len(chunk)]))
            is_blank = (chunk[firsts] == 10) | (chunk[firsts] == 13)
            found.append(np.where(is_blank, 0, sizes + (not is_spaced)).astype(np.int32))
            start = end
        sizes = np.concatenate(found)
        return sizes if len(sizes) == count else None

    def _plain_columns(
        self, sample: Block, clock: Sequence[int]
    ) -> tuple[str, dict[int, set[str]]]:
        """The decimal mark, and the missing marks of each column that has plain numbers under it."""
        others = [column for i, column in enumerate(sample.columns) if i not in clock]
        points = {point for column in others for point in evidence(column[:8])}
        point = self.decimal or ("," if points == {","} else ".")
        plain = {}
        for i, column in enumerate(sample.columns):
            marks = {cell for cell in column if not _PLAIN[point].fullmatch(cell)}
            if i in clock:
                is_plain = not marks and all(map(str.isdecimal, column))
            else:
                is_settled = self.decimal or decimal_mark(
                    column[:32], lambda: points, self.separator
                )
                is_whole = all(cell in marks or cell.lstrip("-").isdecimal() for cell in column)
                is_plain = (is_settled == point or is_whole) and all(map(is_missing, marks))
            if is_plain and self.separator != point:
                plain[i] = marks.union(_MISSING)
        return point, plain

    def _parsed(
        self, start: int, count: int, width: int, point: str, plain: dict[int, set[str]]
    ) -> list[Column]:
        def parse(kinds: dict[int, Any], only: Sequence[int] | None = None) -> Any:
            file = io.BytesIO(self.raw)
            file.seek(start)
            return pd.read_csv(
                file,
                sep=r"\s+" if self.separator[0] == " " else self.separator.replace("\n", "\x1f"),
                names=range(width),
                header=None,
                index_col=False,
                usecols=only,
                nrows=count,
                dtype=kinds,
                decimal=point,
                na_values={
                    i: list(marks) for i, marks in plain.items() if kinds.get(i) is not object
                },
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                **({} if _IS_EXACT else {"float_precision": "round_trip"}),
            )

        with warnings.catch_warnings(action="ignore"):  # Of mixed types, which are read again.
            frame = parse({i: object for i in range(width) if i not in plain})
            mixed = [i for i in plain if frame[i].dtype.kind not in "fiu"]
            again = parse(dict.fromkeys(mixed, object), mixed) if mixed else None
        if len(frame) != count:
            raise ValueError("a row runs over lines")
        return [
            frame.pop(i).to_numpy(float)
            if i in plain and i not in mixed
            else (again if again is not None and i in mixed else frame)[i].to_numpy(
                object, na_value=""
            )
            for i in range(width)
        ]
