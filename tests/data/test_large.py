"""A large file, of which pandas parses the middle, means what a small one would."""

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.data.sources import large

ROWS = 4000
VALUES = 100 + np.random.default_rng(0).standard_normal((ROWS, 2)).cumsum(0) / 10
HOURS = pd.date_range("2022-01-01", periods=ROWS, freq="h", name="date")
TABLE = pd.DataFrame(VALUES, HOURS, ["a", "b"])
LINES = TABLE.to_csv().splitlines()
FORMS = {
    "plain": TABLE.to_csv,
    "titles and notes": lambda: f"Prices\n\n{TABLE.to_csv()}\nSource: none\n",
    "Windows": lambda: TABLE.to_csv(lineterminator="\r\n", quoting=1).encode("utf-16"),
    "continental": lambda: TABLE.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
    "zoned": lambda: TABLE.tz_localize("UTC").tz_convert("Europe/Paris").to_csv(),
    "newest first": lambda: TABLE[::-1].to_csv(),
    "date and time": lambda: TABLE.set_index([HOURS.date, HOURS.time]).to_csv(),
    "spaces": lambda: TABLE.reset_index(drop=True).rename_axis("t").to_csv(sep=" "),
    "long": lambda: TABLE.rename_axis(columns="firm").stack().rename("y").to_csv(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_digit_is_kept_without_reading_row_by_row(read, monkeypatch, form):
    monkeypatch.delattr(large._Text, "rows")
    table = read(FORMS[form]())
    assert list(table) == ["a", "b"]
    np.testing.assert_array_equal(table, VALUES)


def test_labels_are_text(read):
    table = read(FORMS["plain"](), start="2022-01-02", end="2022-01-02 01:00")
    assert table.index.tolist() == ["2022-01-02", "2022-01-02 01:00:00"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2022-03-25 08:00:00,1.5,lost", "'b' has 'lost' on line 2002"),
        ("2022-03-25 08:00:00,1.5,True", "'b' has 'True' on line 2002"),
        ("2022-03-25 08:00:00,1,5,2.5", "line 2002 has 4 cells"),
        ("2022-03-25 08:00:00,1.5", "line 2002 has 2 cells"),
        ("2022-03-25 08:00:00,1.5,-999", "-999 on line 2002"),
        ('2022-03-25 08:00:00,1.5,"2.5', "line 2002 opens a quotation mark"),
        ("2022-03-25 08:00:00x,1.5,2.5", "2022-03-25 08:00:00x"),
        ("2022-03-35 08:00:00,1.5,2.5", "2022-03-35 08:00:00"),
        (",1.5,2.5", "line 2002 has nothing"),
        ("", "period 2022-03-25 08:00:00 is skipped"),
    ],
)
def test_a_fault_in_the_middle_is_named(read, line, message):
    with pytest.raises(cm.InputError, match=message):
        read("\n".join([*LINES[:2001], line, *LINES[2002:]]))


def test_a_flag_in_the_middle(read):
    table = read("\n".join([*LINES[:2001], "2022-03-25 08:00:00,101.5 p,#DIV/0!", *LINES[2002:]]))
    np.testing.assert_array_equal(table.iloc[2000], [101.5, np.nan])
