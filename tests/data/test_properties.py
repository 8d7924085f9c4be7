"""A table in any supported form reads back the same; anything else is refused, never a crash."""

import calendar
import csv
import datetime
import gzip
import io
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

import clio_mc as cm
from clio_mc.core.periods import Period, parse, parse_all
from clio_mc.data.cells import kind, number, tidy
from clio_mc.data.sources import large


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        phases=[Phase.generate],  # Shrinking a failure takes minutes.
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def spelled(pattern, per_year):
    def spell(start, step):
        year, part = divmod(start * per_year + step, per_year)
        month = calendar.month_abbr[part + 1]
        return pattern.format(
            y=year, p=part + 1, b=month, f=year + part / per_year, n=(year + 1) % 100
        )

    return spell


def dated(pattern, days):
    return lambda start, step: format(
        datetime.datetime(start, 1, 13) + datetime.timedelta(days * step), pattern
    )


SPELLINGS = [
    *(spelled(p, 1) for p in ("{y}", "FY{y}", "{y}/{n:02}", "{y}-12-31")),
    *(spelled(p, 4) for p in ("{y}Q{p}", "Q{p} {y}", "{y}:{p}", "{y}-Q{p}", "{f:.2f}", "{y}({p})")),
    *(spelled(p, 12) for p in ("{y}M{p:02}", "{y}-{p:02}", "{b} {y}", "{y}{p:02}", "{y}.{p:02}")),
    *(dated(p, 1) for p in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d %b %Y", "%Y%m%d")),
    *(dated(p, 0.25) for p in ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%m/%d/%Y %H:%M")),
    dated("%Y-%m-%d", 7),
]
CONTINENTAL = str.maketrans(",.", ".,")
NUMBERS = [
    repr,
    "{:,.2f}".format,
    "{:.9E}".format,
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"{x:,.2f}".translate(CONTINENTAL),
    lambda x: f"{x:,.2f}".replace(",", "\u202f").replace("-", "−"),
    "{:.2f}%".format,
]
NAMES = ["gdp", "real wage", "Prix du blé", "Korea, Rep.", "M2", "x_1", "CPI (1982=100)", 'a "b"']


@st.composite
def files(draw, most_rows=30):
    """The text of a table, its names and its values."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    shape = draw(st.integers(most_rows // 2, most_rows)), len(names)
    values = (random.standard_normal(shape) * 10 ** draw(st.integers(0, 6))).round(2)
    period, start = draw(st.sampled_from(SPELLINGS)), draw(st.integers(1250, 2030))
    spell, mark = draw(st.sampled_from(NUMBERS)), draw(st.sampled_from(["", "NA", "..", "#N/A"]))
    values[1, 0] = np.nan if len(names) > 1 and draw(st.booleans()) else values[1, 0]
    body = [
        [period(start, i), *(spell(x) if x == x else mark for x in row)]
        for i, row in enumerate(values.tolist())
    ]
    rows = [
        [draw(st.sampled_from(["date", "Period"])), *names],
        *body[:: draw(st.sampled_from([1, -1]))],
    ]
    if draw(st.integers(0, 4)) == 4:
        rows = list(zip(*rows, strict=True))
    rows = [["Table 1: some series"], []] * draw(st.booleans()) + rows
    rows += [[], ["Source: none"]] * draw(st.booleans())
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(rows)
    return text.getvalue(), names, values


def in_bulk():
    """Treats a file of a few dozen lines as a large one."""
    return mock.patch.multiple(large, SMALLEST=0, _HEAD=(1, 24), _TAIL=(1, 4), _CHUNK=256)


@examples(120)
@given(files(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.booleans())
def test_a_table_reads_back(read, file, encoding, is_packed):
    text, names, values = file
    table = read(gzip.compress(text.encode(encoding)) if is_packed else text.encode(encoding))
    assert list(table) == names
    np.testing.assert_array_equal(table, values)


@examples(50)
@given(files(80))
def test_a_table_reads_back_in_bulk(read, file):
    text, names, values = file
    with in_bulk():
        table = read(text)
    assert list(table) == names
    np.testing.assert_array_equal(table, values)
    assert table.index.equals(read(text).index)


def attempt(read, text):
    try:
        return read(text)
    except cm.InputError:
        return None


JUNK = st.text(' \t\n,;."-:/%019eQx\xe9\0', max_size=3)


@examples(80)
@given(files(80), st.floats(0.4, 0.9), st.integers(0, 3), JUNK)
def test_damage_means_the_same_in_bulk(read, file, where, length, junk):
    at = int(where * len(file[0]))
    text = file[0][:at] + junk + file[0][at + length :]
    with in_bulk():
        table = attempt(read, text)
    if table is not None:
        expected = read(text)
        assert table.index.equals(expected.index)
        np.testing.assert_array_equal(table, expected)


@examples(80)
@given(files(), st.floats(0.4, 0.8), st.sampled_from(["drop", "repeat", "word"]))
def test_a_fault_is_never_read_past(read, file, where, fault):
    lines = file[0].splitlines()
    assume(len(lines) > 12 and "Source" not in lines[-1])
    at = int(where * len(lines))
    last = max(i for i, letter in enumerate(lines[at]) if letter.isdecimal())
    faulty = {
        "drop": [],
        "repeat": [lines[at]] * 2,
        "word": [f"{lines[at][:last]}x{lines[at][last:]}"],
    }
    lines[at : at + 1] = faulty[fault]
    assert attempt(read, "\n".join(lines)) is None


CELLS = st.sampled_from([
    "year", "date", "country", "month", "time", "value", "unit", "Jan", "Q1", "a", "b", "y1974", "NA", "",
    "1974", "1975", "1976", "1977", "1974Q1", "1974Q2", "1974-01-31", "0001-01-01", "01/02/74", "9:30",
    "1", "2", "3", "12", "-999", "1.5", "1,5", "1e999", "99999999999999999999", "²",
])  # fmt: skip


@examples(200)
@given(st.lists(st.lists(CELLS, max_size=6), max_size=8), st.sampled_from(",; "))
def test_any_cells_are_read_or_refused(read, rows, separator):
    table = attempt(read, "\n".join(map(separator.join, rows)))
    assert table is None or (table.index.is_unique and table.columns.is_unique and table.size)


@examples(200)
@given(st.lists(st.text("0123456789-:./, QMWTZjan+e²٣", max_size=22), min_size=1, max_size=4))
def test_any_label_is_a_period_or_none(labels):
    assert all(kind(tidy(label)) in ("missing", "value", "words") for label in labels)
    for period in filter(None, parse_all(labels)):
        assert period.span[0] < period.span[1]


@examples(100)
@given(st.datetimes(), st.sampled_from([1, 2, 4, 12]), st.integers(1000, 9999))
def test_a_period_reads_back(moment, per_year, year):
    for period in (Period.at(moment), Period(per_year, year * per_year + moment.day % per_year)):
        assert parse(str(period)) == period


@examples(100)
@given(st.floats(allow_nan=False))
def test_a_number_reads_back(value):
    assert number(repr(value), ".") == number(repr(value).replace(".", ","), ",") == value


@pytest.mark.parametrize("text", ["1,23,4", "1.2.3", "12,34.5", "1 2", "--1", "1e", "1_000", "0x1"])
def test_no_number(text):
    assert number(text, ".") is number(text, ",") is None
