"""Rows of cells from a text file, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter

from clio_mc.core.errors import InputError
from clio_mc.data.cells import Row, as_text, is_number, kind, tidy

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "big5", "cp949"]
WIDE_GAP, _NO_SEPARATOR = "  ", "\n"
_SEPARATORS = ("\t", ";", "|", ",", WIDE_GAP, " ")  # The earlier wins a tie.
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 300


def decode(raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "")
    if not encoding and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}. Try utf-8, cp1252 or utf-16.") from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"is not {encoding} text. Give its true encoding (--encoding)."
            ) from None
    # Digits are the same in every code page, so a wrong guess can only garble a name.
    page = _code_page(raw)
    note = f"The file is not UTF-8, and was read as {page}. If a name looks wrong, give --encoding."
    if page != "cp1252":
        return raw.decode(page, "replace"), [note]
    escaped = raw.decode("utf-8", "surrogateescape")  # Keeps any part that is UTF-8 after all.
    stray = re.compile("[\udc80-\udcff]")
    return stray.sub(lambda m: bytes([ord(m[0]) & 255]).decode(page, "replace"), escaped), [note]


def _code_page(raw: bytes) -> str:
    """Western text has accents among plain letters; other scripts have runs of high bytes."""
    runs = re.findall(rb"[\x80-\xff]+", raw)
    if sum(len(run) for run in runs if len(run) > 2) <= sum(map(len, runs)) / 3:
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", raw)))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def split(text: str, separator: str | None, decimal: str | None) -> tuple[list[Row], str]:
    """The rows, and the separator that made them."""
    text = normalised(text)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:4096])) > 20:
        raise InputError("is not text, nor any other format that is read. Save it as xlsx or CSV.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    if separator is None:
        separator = _likeliest_separator(text, decimal)
    elif len(separator := _SEPARATOR_NAMES.get(separator, separator)) != 1 or separator in '"\r\n':
        raise InputError(f"the separator must be one character, tab or space, not {separator!r}.")
    return _rows(text, separator, strict=True), separator


def normalised(text: str) -> str:
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff").replace("\0", ""))


def rows_of(text: str, separator: str, first: int = 1) -> list[Row]:
    """The rows under a known separator, where the text starts on line `first` of its file."""
    return _rows(normalised(text), separator, True, first)


def _rows(text: str, separator: str, strict: bool = False, first: int = 1) -> list[Row]:
    if separator == _NO_SEPARATOR:
        separator = "\x1f"
    elif separator == WIDE_GAP:
        text, separator = re.sub(r"(?<=\S)[ \t]{2,}(?=\S)", "\x1f", text), "\x1f"
    elif separator == " ":
        text = "\n".join(line.replace("\t", " ").strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], first
    try:
        for cells in reader:
            # An unclosed quotation mark would swallow the rows after it without a word.
            is_long = reader.line_num + first > line + 1
            if strict and is_long and any(len(re.findall(r"\n\W*\d", c)) > 1 for c in cells):
                raise csv.Error
            if cells and cells[0].startswith("# "):
                cells[0] = cells[0][2:]
            rows.append(
                Row(line, [tidy(cell) for cell in cells[cells[:1] == ["#"] and separator == " " :]])
            )
            line = reader.line_num + first
    except csv.Error:
        if strict:
            raise InputError(
                f"line {line} opens a quotation mark that is not closed, or has an endless cell. "
                "Correct that line."
            ) from None
    return rows


def _likeliest_separator(text: str, decimal: str | None) -> str:
    sample = "\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    scores = {
        separator: _score(_rows(sample, separator))
        if separator in sample or (separator[0] == " " and "\t" in sample)
        else (False, 0)
        for separator in _SEPARATORS
    }
    most = max(digits for _, digits in scores.values())  # A title can pass for a header.
    scores = {s: (headed and 2 * digits > most, digits) for s, (headed, digits) in scores.items()}
    if scores["\t"][0]:  # Cells padded with spaces must not outscore the tabs between them.
        return "\t"
    if scores[best := max(scores, key=scores.__getitem__)][0]:
        return best
    whole = _rows(sample, _NO_SEPARATOR)
    numbers = [as_text(row.at(0)) for row in whole if kind(row.at(0)) == "value"]
    if not scores[best][1]:
        return _NO_SEPARATOR
    # There is no header to go by, and each line may be one number, such as 1,5 or 1 234.
    split_lines = sum(best in number for number in numbers)
    if split_lines <= sum(bool(re.match(r"\W*\d", as_text(row.at(0)))) for row in whole) / 2:
        return best
    starts = [number.partition(best)[0] for number in numbers]
    counts = [int(start) for start in starts if start.isdecimal()]
    steps = Counter(b - a for a, b in itertools.pairwise(counts) if a != b)
    if max(steps.values(), default=0) > 0.8 * (len(counts) - 1) > 0:  # They are periods.
        return best
    if decimal == "," or any(row.cells and not is_number(row.at(0)) for row in whole[:1]):
        return _NO_SEPARATOR
    raise InputError(
        f"{numbers[0]!r} may be one number or two. Add a header, or give --separator {best!r} "
        "for two columns, or --separator ';' for one."
    )


def _score(rows: list[Row]) -> tuple[bool, int]:
    """Whether a header is as wide as the data, and how many digits fall in well-formed cells."""
    texts = [[as_text(cell) for cell in row.cells] for row in rows]
    with_digits = [cells for cells in texts if re.search(r"\d", "".join(cells))]
    widths = Counter(map(len, with_digits))
    if widths[1] >= len(with_digits) / 2:
        return False, 0
    width = max(widths.keys() - {1}, key=widths.__getitem__)
    values = [cell for cells in with_digits for cell in cells if kind(cell) == "value"]
    first = next((i for i, cells in enumerate(texts) if cells and cells[0][:1].isdecimal()), None)
    headed = any(len(cells) == width and kind(cells[-1]) != "value" for cells in texts[:first])
    return headed and bool(values), sum(map("".join(values).count, "0123456789"))
