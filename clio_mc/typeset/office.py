"""Blocks as an Excel workbook or a Word document. Text stays text, and is never a formula."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clio_mc.typeset.document import DIGIT_SPACE, Block, Heading, Paragraph, Table

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MINUS = re.compile(r"^-(?=\d)")
# In points: A4 less margins of 2 cm, upright and on its side; the type; a cell's two margins.
_UPRIGHT, _SIDEWAYS, _TYPE, _SMALLEST_TYPE, _MARGINS = 482, 728, 10, 7, 11


def _text(text: str) -> str:
    return _NOT_XML.sub("?", text).replace(DIGIT_SPACE, "\u2007")


def write_xlsx(blocks: Sequence[Block], frame: Any, path: Path) -> None:
    """One sheet to read, and one with the frame's numbers."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Border, Font, Side

    book, rule = Workbook(), Side("thin")
    sheet, numbers = book.active, book.create_sheet("numbers")
    sheet.title, sheet.sheet_view.showGridLines = "table", False
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    tables = [block for block in blocks if isinstance(block, Table)]
    widths = _set_widths(sheet, [row for t in tables for row in (t.header, *t.rows)])
    line = 1
    for block in blocks:
        if isinstance(block, Heading):
            _put(sheet, line, [block.text])[0].font = Font(bold=True, italic=block.level > 1)
        elif isinstance(block, Paragraph):
            _put(sheet, line, [block.text])[0].alignment = Alignment(vertical="top", wrap_text=True)
            sheet.merge_cells(None, line, 1, line, len(widths))
            sheet.row_dimensions[line].height = 15 * math.ceil(len(block.text) / sum(widths) + 0.5)
        elif isinstance(block, Table):
            for i, row in enumerate([block.header, *block.rows]):
                bottom = rule if i in (0, len(block.rows)) else None
                for j, cell in enumerate(_put(sheet, line + i, row)):
                    cell.alignment = Alignment("left" if j < block.labels else "right")
                    cell.border = Border(top=None if i else rule, bottom=bottom)
            line += len(block.rows) + 1
        line += 1
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]
    for line, row in enumerate(rows, 1):
        _put(numbers, line, row)
    _set_widths(numbers, [[x if isinstance(x, str) else "0" * 8 for x in row] for row in rows])
    numbers.freeze_panes = "A2"
    book.save(path)


def _put(sheet: Any, line: int, values: Sequence[Any]) -> list[Any]:
    cells = [sheet.cell(line, column + 1) for column in range(len(values))]
    for cell, value in zip(cells, values, strict=True):
        cell.value = _text(value) if isinstance(value, str) else value
        if isinstance(value, str):
            cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
    return cells


def _set_widths(sheet: Any, rows: Sequence[Sequence[str]]) -> list[int]:
    from openpyxl.utils import get_column_letter

    widths = [min(width + 3, 50) for width in _longest(rows)]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    return widths


def _longest(rows: Sequence[Sequence[str]]) -> list[int]:
    columns = range(max(map(len, rows)))
    return [max(len(row[i]) for row in rows if i < len(row)) for i in columns]


def write_docx(blocks: Sequence[Block], path: Path) -> None:
    """A table too wide for the page turns it on its side, and then takes smaller type."""
    import docx
    from docx.enum.section import WD_ORIENT
    from docx.shared import Cm, Pt

    document = docx.Document()
    tables = [block for block in blocks if isinstance(block, Table)]
    is_sideways = any(_type_size(table, _UPRIGHT) < _TYPE - 1.5 for table in tables)
    room = _SIDEWAYS if is_sideways else _UPRIGHT
    page, font = document.sections[0], document.styles["Normal"].font
    page.orientation = WD_ORIENT.LANDSCAPE if is_sideways else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = (Cm(21), Cm(29.7))[:: -1 if is_sideways else 1]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    font.name, font.size = "Times New Roman", Pt(_TYPE)
    document.styles["Normal"].paragraph_format.space_after = Pt(0)
    document.core_properties.author = document.core_properties.comments = ""
    sizes = (_type_size(piece, room) for table in tables for piece in _pieces(table, room))
    size = max(min(sizes), _SMALLEST_TYPE)
    for block in blocks:
        if isinstance(block, Table):
            for piece in _pieces(block, room):
                _word_table(document, piece, room, size)
        elif isinstance(block, Heading | Paragraph):
            paragraph = document.add_paragraph()
            run, spacing = paragraph.add_run(_text(block.text)), paragraph.paragraph_format
            spacing.space_before, spacing.space_after = Pt(8), Pt(3)
            if isinstance(block, Heading):
                run.bold, run.italic, spacing.keep_with_next = (
                    block.level == 1,
                    block.level > 1,
                    True,
                )
            else:
                run.font.size = Pt(_TYPE - 1.5)
    document.save(str(path))


def _ems(table: Table) -> list[float]:
    """Times's digits are half an em wide. A long label may run over several lines."""
    longest = _longest([table.header, *table.rows])
    return [min(0.56 * n, 14) if i < table.labels else 0.52 * n for i, n in enumerate(longest)]


def _type_size(table: Table, room: float) -> float:
    return min(_TYPE, math.floor(2 * (room - _MARGINS * len(table.header)) / sum(_ems(table))) / 2)


def _pieces(table: Table, room: float) -> list[Table]:
    """Halved until each part fits, every part with the labels."""
    labels, size = table.labels, len(table.header)
    if _type_size(table, room) >= _SMALLEST_TYPE or size - labels < 2:
        return [table]
    middle, found = (labels + size + 1) // 2, []
    for part in (slice(labels, middle), slice(middle, size)):
        header, *rows = ([*row[:labels], *row[part]] for row in (table.header, *table.rows))
        found += _pieces(Table(header, rows, labels), room)
    return found


def _word_table(document: Any, table: Table, room: float, size: float) -> None:
    """Ruled above, below the header and at the foot, as journals do."""
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Pt

    ems = _ems(table)
    spare = max(room - size * sum(ems), 0) / len(ems)
    made = document.add_table(0, len(ems))
    made.autofit = False
    for column, width in zip(made.columns, ems, strict=True):
        column.width = Pt(size * width + spare)
    for i, texts in enumerate([table.header, *table.rows]):
        row = made.add_row()
        if not i:  # It is repeated on each page.
            row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for j, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph, is_label = cell.paragraphs[0], j < table.labels
            paragraph.add_run(_text(text if is_label else _MINUS.sub("−", text))).font.size = Pt(
                size
            )
            paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if is_label else WD_ALIGN_PARAGRAPH.RIGHT
            borders = OxmlElement("w:tcBorders")
            for side in ["top"] * (not i) + ["bottom"] * (i in (0, len(table.rows))):
                borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"}))
            cell._tc.get_or_add_tcPr().append(borders)
    document.add_paragraph()
