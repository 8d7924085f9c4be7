"""Arrays and pandas objects given straight to `fit`."""

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.data.checks import as_data

Y = np.random.default_rng(0).normal(size=40).cumsum()
QUARTERS = pd.period_range("1974Q1", periods=40, freq="Q")
ADF = cm.ADF(lags=1)


def fit(data):
    return ADF.fit(data, inference=None)


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (QUARTERS, "1974Q1"),
        (QUARTERS.to_timestamp(), "1974Q1"),
        (QUARTERS.astype(str), "1974Q1"),
        (pd.period_range("1264", periods=40, freq="Y"), "1264"),
        (pd.date_range("1900-12-31", periods=40, freq="YE"), "1900"),
        (pd.date_range("1974-01-31", periods=40, freq="ME"), "1974-01"),
        (pd.date_range("2020-03-01", periods=40, freq="D", tz="Europe/London"), "2020-03-01"),
        (
            pd.date_range("2020-03-28", periods=40, freq="h", tz="Europe/London"),
            "2020-03-28 00:00:00+00:00",
        ),
        (pd.date_range("2020-01-05", periods=40, freq="W"), "2020-01-05"),
        (pd.RangeIndex(1900, 1940), "1900"),
        (pd.Index([197401 + i % 12 + i // 12 * 100 for i in range(40)]), "197401"),
        (pd.Index(np.arange(1900.0, 1940)), "1900"),
        (pd.RangeIndex(1, 41, name="t"), "1"),
    ],
)
def test_an_index_of_periods(index, first):
    series = pd.Series(Y, index)
    assert fit(series).to_dict()["start"] == first
    assert not fit(series).notes
    assert fit(series.iloc[::-1]).statistic == fit(Y).statistic
    assert "newest to oldest" in fit(series.iloc[::-1]).notes[0]
    with pytest.raises(cm.InputError, match="is skipped"):
        fit(series.drop(index[9]))
    with pytest.raises(cm.InputError, match="is repeated"):
        fit(series.iloc[[*range(9), *range(8, 40)]])


def test_row_numbers_say_nothing_about_time():
    assert fit(pd.Series(Y).iloc[::-1]).statistic == fit(Y[::-1]).statistic
    assert "jump after 8" in fit(pd.Series(Y).drop(9)).notes[0]


def test_trading_days():
    series = pd.Series(Y, pd.bdate_range("2019-12-02", periods=40))
    assert not fit(series).notes
    assert "2019-12-25" in fit(series.drop(pd.Timestamp("2019-12-25"))).notes[0]
    with pytest.raises(cm.InputError, match="2019-12-16 is skipped"):
        fit(series.drop(series.index[10:20]))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"Year": range(1900, 1940), "y": Y}),
        pd.DataFrame({"year": range(1900, 1940), "y": Y}, range(1200, 1240)),
        pd.DataFrame({"year": QUARTERS.year, "y": Y}, QUARTERS),
        pd.DataFrame({"y": Y, "when": QUARTERS.to_timestamp()})[::-1],
        pd.DataFrame({"year": QUARTERS.year, "quarter": QUARTERS.quarter, "y": Y}),
        pd.Series(Y, [QUARTERS.year.rename("year"), QUARTERS.quarter.rename("quarter")]),
    ],
)
def test_periods_left_among_the_data(frame):
    result = fit(frame)
    assert result.statistic == fit(Y).statistic
    assert result.to_dict()["start"] in ("1900", "1974Q1")


def test_panels_with_two_levels():
    wide = cm.dataset("grunfeld")
    stacked, _ = as_data(wide.rename_axis(columns="firm").stack())
    assert stacked.layout.names == tuple(wide)
    np.testing.assert_array_equal(stacked.values, wide)
    coded = pd.Series(Y, pd.MultiIndex.from_product([[7, 3], range(1900, 1920)]))
    np.testing.assert_array_equal(as_data(coded)[0].values, Y.reshape(2, 20).T)
    assert as_data(pd.concat({"i": wide}, axis=1))[0].layout.names[0] == "i:firm1"


def test_missing_values():
    frame = pd.DataFrame({"a": Y, "b": Y**2}, QUARTERS)
    frame.iloc[:2, 0] = frame.iloc[-1] = np.nan
    data, notes = as_data(frame)
    assert (data.layout.length, data.layout.period(0)) == (37, "1974Q3")
    assert "1974Q1 to 1974Q2 and 1983Q4" in notes[0]
    ragged, _ = as_data(frame, ragged_allowed=True)
    np.testing.assert_array_equal(ragged.values, frame[:-1])

    frame.iloc[2, 1] = np.nan  # A gap in b, though it borders on a's late start.
    for ragged_allowed in (False, True):
        with pytest.raises(cm.InputError, match="'b' is missing in period 1974Q3"):
            as_data(frame, ragged_allowed=ragged_allowed)
    assert np.isnan(as_data(frame, gaps_allowed=True)[0].values).sum() == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.r_[Y, np.inf], "infinite in period 41"),
        (np.ma.masked_equal(Y, Y[4]), "missing in period 5"),
        (Y + 1j, "real numbers"),
        (QUARTERS.to_timestamp().to_numpy(), "real numbers"),
        (Y.reshape(2, 4, 5), "shape"),
        (pd.Series([], dtype=float), "shape"),
        (pd.Series(np.nan, QUARTERS), "has no values"),
        (pd.Series([*"ab"] * 20), "no rows of numbers"),
        (pd.Series(Y, [*"ab"] * 20), "period a is repeated"),
        (pd.Series(Y, [pd.NaT, *QUARTERS[1:]]), "row 1 has no period"),
        ("wages.csv", "cm.read_series"),
        (np.full(40, 3.3), "is constant"),
        (0.1 * np.arange(40), "a straight line"),
        (1.0 * (np.arange(40) > 20), "a single step"),
        (Y[:4], "length of at least"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(cm.InputError, match=message):
        fit(data)


def test_a_dependent_column_is_named():
    frame = cm.dataset("denmark").assign(spread=lambda d: d["IBO"] - d["IDE"])
    with pytest.raises(cm.InputError, match="'spread' is a linear combination of 'IBO', 'IDE'"):
        cm.Johansen().fit(frame)
