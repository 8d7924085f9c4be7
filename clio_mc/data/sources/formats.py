"""Cells from a file. Its format is told from its contents, since extensions are often wrong."""

from pathlib import Path

from clio_mc.core.errors import InputError
from clio_mc.data.grid import Grid
from clio_mc.data.request import Request
from clio_mc.data.sources import large, packages, text, workbooks
from clio_mc.data.sources.unpacking import unpack

_UNREAD = {
    b"%PDF": "a PDF",
    b"$FL2": "an SPSS file",
    b"RDX": "an R workspace",
    b"X\n\0\0": "an R object",
    b"\x89HDF": "an HDF5 file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"gretl-purebin": "in gretl's binary format",
}


def load(path: Path, request: Request) -> Grid:
    raw, sheet, notes = unpack(path, request.sheet)
    grid = _cells(raw, request._replace(sheet=sheet))
    return grid._replace(notes=[*notes, *grid.notes])


def _cells(raw: bytes, request: Request) -> Grid:
    if not raw or raw.isspace():
        raise InputError("is empty. Save or export it again.")
    if raw.startswith((b"PK\x03\x04", workbooks.OLD_EXCEL)):
        return workbooks.read(raw, request.sheet)
    for mark, what in _UNREAD.items():
        if raw.startswith(mark):
            raise InputError(f"is {what}. Save the table as xlsx or CSV.")
    if raw[257:262] == b"ustar":
        raise InputError("is a tar archive. Unpack it, and give one of its files.")
    if request.sheet is not None:
        raise InputError("is not a workbook, so it has no sheets. Leave out the sheet.")
    if raw.startswith(b"<stata_dta>") or (102 <= raw[0] <= 115 and raw[1:3] in (b"\1\1", b"\2\1")):
        return packages.stata(raw)
    if raw.startswith((b"PAR1", b"ARROW1")) and b"\0" in raw[:200]:
        return packages.arrow(raw)
    if b"<gretldata" in raw[:400]:
        return packages.gretl(raw)
    if len(raw) > large.SMALLEST:
        return large.read(raw, request)
    decoded, notes = text.decode(raw, request.encoding)
    rows, separator = text.split(decoded, request.separator, request.decimal)
    return Grid(rows, notes, separator)
