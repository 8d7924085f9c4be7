"""Workbooks, archives and other packages' files, and the limit on their size."""

import bz2
import datetime
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import clio_mc as cm
from clio_mc.data.sources import unpacking

VALUES = np.random.default_rng(0).standard_normal((12, 2)).round(3)
MONTHS = pd.date_range("1974-01-01", periods=12, freq="MS", name="date")
TABLE = pd.DataFrame(VALUES, MONTHS, ["wage", "rate"])
CSV = TABLE.to_csv().encode()


def written(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()


def zipped(members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return written(write)


def xls():
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    book.add_sheet("Notes").write(0, 0, "Collected in 2001")
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([["date", *TABLE], *TABLE.itertuples()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[as_date] * isinstance(cell, datetime.date))
    return written(book.save)


def gdt(about, rows=VALUES, names=TABLE.columns, more=""):
    variables = "".join(f'<variable name="{name}"/>' for name in names)
    observations = "".join(f"<obs>{' '.join(map(str, row))} </obs>" for row in rows)
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd">\n<gretldata {about}>'
        f"<variables>{variables}</variables><observations>{observations}</observations>{more}"
        "</gretldata>"
    ).encode()


MONTHLY = 'frequency="12" startobs="1974:01" type="time-series"'
FORMATS = {
    "xlsx": lambda: written(TABLE.to_excel),
    "xls": xls,
    "ods": lambda: written(TABLE.to_excel, engine="odf"),
    "parquet": lambda: written(TABLE.to_parquet),
    "feather": lambda: written(TABLE.reset_index().to_feather),
    "Stata": lambda: written(TABLE.to_stata, convert_dates={"date": "tm"}),
    "gdt": lambda: gdt(MONTHLY),
    "packed gdt": lambda: gzip.compress(gdt(MONTHLY)),
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV),
    "bzip2, level 1": lambda: bz2.compress(CSV, 1),
    "xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped({"README.txt": "Wages", "d/wages.csv": CSV, "__MACOSX/._wages.csv": "x"}),
    "zipped xlsx": lambda: zipped({"wages.xlsx": written(TABLE.to_excel)}),
}


@pytest.mark.parametrize("form", FORMATS)
def test_a_format_is_told_from_its_contents(read, form):
    content = FORMATS[form]()
    table = read(content)
    assert list(table) == list(TABLE)
    np.testing.assert_array_equal(table, VALUES)
    assert pd.to_datetime(table.index).tolist() == MONTHS.tolist()
    with pytest.raises(cm.InputError, match=r"data\.csv: "):
        read(content[: len(content) // 2])


@pytest.mark.parametrize(
    ("about", "last"),
    [
        ('frequency="1" startobs="1264" type="time-series"', 1275),
        ('frequency="4" startobs="1974:3" type="time-series"', "1977Q2"),
        ('frequency="5" startobs="2020-01-02" type="time-series"', "2020-01-17"),
        ('frequency="52" startobs="2020-01-06" type="time-series"', "2020-03-23"),
        ('frequency="1" startobs="1" type="cross-section"', 12),
    ],
)
def test_gretls_periods(read, about, last):
    assert read(gdt(about)).index[-1] == last


def test_gretls_panel(read):
    time = '<panel-info time-frequency="1" time-start="1995"/>'
    table = read(gdt('frequency="4" startobs="1:1" type="stacked-time-series"', more=time), "rate")
    assert table.index.tolist() == [1995, 1996, 1997, 1998]
    np.testing.assert_array_equal(table, VALUES[:, 1].reshape(3, 4).T)


@pytest.mark.parametrize(
    ("form", "module", "package"),
    [("xls", "python_calamine", "python-calamine"), ("parquet", "pyarrow.parquet", "pyarrow")],
)
def test_a_missing_library_is_named(read, monkeypatch, form, module, package):
    content = FORMATS[form]()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(cm.InputError, match=f"`pip install {package}`"):
        read(content)


def test_only_the_chosen_sheet_is_read(read):
    book = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"]()))
    book.create_sheet("Other").append(["year", "y"])
    with zipfile.ZipFile(io.BytesIO(written(book.save))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/worksheets/sheet2.xml"] = parts["xl/worksheets/sheet2.xml"].replace(b"</row>", b"<")
    np.testing.assert_array_equal(read(zipped(parts), sheet=1), VALUES)
    with pytest.raises(cm.InputError, match="cannot be read as an xlsx"):
        read(zipped(parts), sheet=2)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(unpacking.LARGEST + 1)
    with pytest.raises(cm.InputError, match=r"huge\.csv: holds more than 500 MB"):
        cm.read_series(path)


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda text: zipped({"a.csv": text}),
        lambda text: zipped({"[Content_Types].xml": "", "xl/worksheets/sheet1.xml": text}),
        lambda text: written(pd.DataFrame({"y": np.zeros(len(text))}).to_parquet),
    ],
)
def test_the_limit_holds_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "LARGEST", 50_000)
    with pytest.raises(cm.InputError, match=r"data\.csv: unpacks to more than"):
        read(pack(b"1\n" * 30_000))
