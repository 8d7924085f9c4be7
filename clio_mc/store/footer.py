"""A description at the end of a file: JSON, then its length and CRC-32, then a mark."""

import json
import os
import struct
import zlib
from pathlib import Path
from typing import IO, Any

from clio_mc.store.format import FORMAT_VERSION, other_format
from clio_mc.store.pieces import DamagedError

_MARK = b"clio-mc\n"
_ENDING = struct.Struct("<QI8s")


def footer(size: int, about: dict[str, Any]) -> bytes:
    """What follows `size` bytes of contents."""
    text = json.dumps({"format_version": FORMAT_VERSION, "size": size, **about}).encode()
    return text + _ENDING.pack(len(text), zlib.crc32(text), _MARK)


def read_footer(file: IO[bytes], path: Path, expected: str) -> dict[str, Any]:
    size = file.seek(0, os.SEEK_END) - _ENDING.size
    file.seek(max(size, 0))
    length, crc, mark = _ENDING.unpack(file.read().rjust(_ENDING.size))
    if mark != _MARK or length > size:
        raise DamagedError("it is truncated, or was not written by clio-mc")
    file.seek(size - length)
    # A flipped bit can make the length that of the whole file, which may not fit in memory.
    text = file.read(2)
    text += file.read(max(length - 2, 0)) if text == b'{"' else b""
    if zlib.crc32(text) != crc or not length:
        raise DamagedError("its description does not match its checksum")
    about: dict[str, Any] = json.loads(text)
    if about["format_version"] != FORMAT_VERSION:
        raise other_format(path, about["format_version"])
    if about["size"] != size - length or expected not in about:
        raise DamagedError("its contents are not those that it describes")
    return about
