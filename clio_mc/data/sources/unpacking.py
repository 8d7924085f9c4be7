"""A file's bytes, out of any archive, and within a limit on their number."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, unknown

LARGEST = 500_000_000
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_CHUNK, _DEEPEST = 2**24, 3


class Unpacked(NamedTuple):
    raw: bytes
    sheet: str | int | None  # what is left of the option, once it has named a member
    notes: list[str]


def require_size(size: int, what: str = "holds") -> None:
    if size > LARGEST:
        raise InputError(
            f"{what} more than {LARGEST // 10**6} MB, which is the most that is read. Save the "
            "columns that you need as a smaller file, or load it with pandas and pass the DataFrame."
        )


def unpack(path: Path, sheet: str | int | None) -> Unpacked:
    try:
        with path.open("rb") as file:
            require_size(size := os.fstat(file.fileno()).st_size)
            raw = file.read() if size else file.read(LARGEST + 1)  # A pipe does not say its size.
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({reason}). Check the path.") from None
    require_size(len(raw))
    found = Unpacked(raw, sheet, [])
    for _ in range(_DEEPEST):
        try:
            inner = _opened(found)
        except InputError:
            raise
        except _DAMAGE as error:
            kind = "an xlsx workbook or a zip archive" if raw[:2] == b"PK" else "a compressed file"
            raise InputError(
                f"cannot be read as {kind} ({error}). Fetch or save it again."
            ) from None
        if inner is None:
            return found
        found = inner
    raise InputError("is an archive within archives. Unpack it first.")


def _opened(packed: Unpacked) -> Unpacked | None:
    raw = packed.raw
    if raw.startswith(b"PK\x03\x04"):
        return _member(zipfile.ZipFile(io.BytesIO(raw)), packed)
    for mark, opener in _STREAMS.items():
        if raw.startswith(mark):
            stream, size = opener(io.BytesIO(raw)), 0
            if opener is gzip.open:  # It ends with its size, modulo 2³², unless it is cut short.
                stated = int.from_bytes(raw[-4:], "little")
                require_size(
                    stated * (len(raw) * 1032 >= stated and len(raw) < 2**22), "unpacks to"
                )
            first = chunk = stream.read(_CHUNK)
            while chunk:  # Counted before it is kept, so that a bomb takes no memory.
                require_size(size := size + len(chunk), "unpacks to")
                chunk = stream.read(_CHUNK)
            return packed._replace(raw=first if size <= _CHUNK else opener(io.BytesIO(raw)).read())
    return None


def _member(archive: zipfile.ZipFile, packed: Unpacked) -> Unpacked | None:
    """The one data file, or that which `sheet` names. A workbook is a zip too, and stays one."""
    members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    if members.keys() & {"[Content_Types].xml", "mimetype"}:
        require_size(sum(member.file_size for member in members.values()), "unpacks to")
        return None
    if "data.bin" in members and "data.xml" in members:
        raise InputError("is in gretl's binary format. Save it from gretl as .gdt.")
    names = [name for name in members if not name.startswith("__MACOSX/")]
    data = [name for name in names if not _is_aside(PurePosixPath(name.lower()))] or names
    wanted, _, sheet = str(packed.sheet).partition(":")
    named = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    if packed.sheet is not None and (named or len(data) > 1):
        if not named:
            raise unknown("file of the zip archive", wanted, names)
        data, packed = named[:1], packed._replace(sheet=sheet or None)
    if len(data) != 1:
        listing = ", ".join(data[:12]) or "nothing"
        raise InputError(f"is a zip archive that holds {listing}. Choose a file with --sheet.")
    require_size(members[data[0]].file_size, "unpacks to")
    with archive.open(data[0]) as file:
        raw = file.read(members[data[0]].file_size)
    return Unpacked(raw, packed.sheet, [f"The data are from {data[0]!r} in the archive."])


def _is_aside(name: PurePosixPath) -> bool:
    """Whether it only describes the data."""
    words = ("readme", "metadata", "licen", "codebook")
    is_document = name.suffix in (".pdf", ".doc", ".docx", ".md", ".html", ".json", ".png")
    return is_document or name.name.startswith(".") or any(word in name.name for word in words)
