"""A large text file: its ends show the layout, and pandas parses what lies between."""

import codecs
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.data.cells import Row
from clio_mc.data.grid import Block, Grid, Ints
from clio_mc.data.request import Request
from clio_mc.data.sources import text
from clio_mc.data.sources.bulk import Types, cells_in_lines, parse_lines

SMALLEST = 100_000
_HEAD, _TAIL = (20_000, 16), (4_000, 4)  # the fewest bytes and lines of each
_CHUNK = 2**20


def read(raw: bytes, request: Request) -> Grid:
    raw, notes = _as_utf8(raw, request.encoding)
    head = _after_lines(raw, *_HEAD)
    tail = len(raw)
    for _ in range(_TAIL[1]):
        tail = raw.rfind(b"\n", 0, max(tail - 1, 0)) + 1
    tail = min(tail, raw.rfind(b"\n", 0, max(len(raw) - _TAIL[0], 0)) + 1)
    if head < tail and not (raw.count(b'"', 0, head) % 2 or raw.count(b'"', tail) % 2):
        first = raw.count(b"\n", 0, head) + 1
        unseen = range(first, first + _count_lines(raw, head, tail))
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


def _count_lines(raw: bytes, start: int, stop: int) -> int:
    letters = np.frombuffer(raw, np.uint8)[start:stop]
    chunks = (letters[i : i + _CHUNK] for i in range(0, len(letters), _CHUNK))
    return sum(int(np.count_nonzero(chunk == 10)) for chunk in chunks)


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
        sizes = self._sizes(start, stop, len(lines))
        if sizes is None or (self.separator == text.WIDE_GAP and (sizes[sizes > 0] != width).any()):
            return None
        if width == 1 and not sizes.all():  # A blank line there is refused by its number.
            return None
        most = max(int(sizes.max()), width)
        if most > 2 * width + 8:
            return None

        def file() -> io.BytesIO:
            opened = io.BytesIO(self.raw)
            opened.seek(start)
            return opened

        types = Types.of(sample, clock, self.separator, self.decimal)
        try:
            columns = parse_lines(file, len(lines), most, self.separator, types)
        except ValueError:
            return None
        overflows = np.zeros(len(lines), bool)
        for column in columns[width:]:
            overflows |= column != ""
        return Block(np.arange(lines.start, lines.stop), columns[:width], sizes, overflows)

    def _sizes(self, start: int, stop: int, count: int) -> Ints | None:
        if len(self.separator.encode()) > 1 and self.separator != text.WIDE_GAP:
            return None
        found = []
        while start < stop:
            end = min(_after_lines(self.raw, _CHUNK, 0, start), stop)
            if (sizes := cells_in_lines(self.raw[start:end], self.separator)) is None:
                return None
            found.append(sizes)
            start = end
        return np.concatenate(found) if sum(map(len, found)) == count else None
