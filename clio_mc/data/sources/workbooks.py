"""Cells from one sheet of a workbook: xlsx through openpyxl, and xls, xlsb and ods through calamine."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, unknown
from clio_mc.data.cells import Row, kind, tidy
from clio_mc.data.grid import Grid
from clio_mc.data.sources.frames import as_cell
from clio_mc.data.sources.optional import library

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# A sheet that has no table in this many rows is taken for a cover or for notes.
_GLANCE = 200


class _Book(NamedTuple):
    is_visible: dict[str, bool]  # by the sheets' names
    values: Callable[[str, int | None], Iterable[Iterable[Any]]]  # of a sheet's first rows, or all


def read(raw: bytes, sheet: str | int | None) -> Grid:
    what, opener = "an old or encrypted Excel workbook", _calamine
    if not raw.startswith(OLD_EXCEL):
        parts = zipfile.ZipFile(io.BytesIO(raw)).namelist()
        is_other = "mimetype" in parts or "xl/workbook.bin" in parts
        what, opener = (
            ("an ods or xlsb workbook", _calamine) if is_other else ("an xlsx workbook", _xlsx)
        )
    with _guarded(what):
        book = opener(raw, what)
        name = _chosen(book, sheet)
        note = f"The data are from the sheet {name!r}."
        return Grid(_rows(book, name), [note] * (sheet is None and len(book.is_visible) > 1))


@contextlib.contextmanager
def _guarded(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file can fail anywhere, even by a panic in Rust.
        raise InputError(
            f"cannot be read as {what} ({error}). Save it again as xlsx or CSV."
        ) from None


def _chosen(book: _Book, sheet: str | int | None) -> str:
    names = list(book.is_visible)
    if sheet is not None:
        by_label = {str(i): name for i, name in enumerate(names, 1)}
        by_label |= {tidy(name).casefold(): name for name in names}
        if (name := by_label.get(tidy(str(sheet)).casefold())) is None:
            raise unknown("sheet", sheet, names)
        return name
    if len(names) == 1:
        return names[0]
    tables = [name for name in names if book.is_visible[name] and _has_table(book, name)]
    if len(tables) > 1:
        raise InputError(f"has data on the sheets {', '.join(tables)}. Choose one with --sheet.")
    return (tables or names)[0]


def _has_table(book: _Book, name: str) -> bool:
    rows = _rows(book, name, _GLANCE)
    return sum(kind(cell) == "value" for row in rows for cell in row.cells) >= 10


def _rows(book: _Book, name: str, most: int | None = None) -> list[Row]:
    lines = enumerate(book.values(name, most), 1)
    return [Row(line, list(map(as_cell, values))) for line, values in lines]


def _xlsx(raw: bytes, what: str) -> _Book:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)

    def values(name: str, most: int | None) -> Any:
        book[name].reset_dimensions()  # Some writers state them wrongly.
        return book[name].iter_rows(max_row=most, values_only=True)

    return _Book({page.title: page.sheet_state == "visible" for page in book.worksheets}, values)


def _calamine(raw: bytes, what: str) -> _Book:
    calamine = library("python_calamine", what)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))

    def values(name: str, most: int | None) -> Any:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=most)

    pages = [p for p in book.sheets_metadata if p.typ == calamine.SheetTypeEnum.WorkSheet]
    return _Book({p.name: p.visible == calamine.SheetVisibleEnum.Visible for p in pages}, values)
