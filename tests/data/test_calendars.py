"""Time zones, and the calendars of markets."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import clio_mc as cm
from clio_mc.data.checks import as_data

WEEKDAYS = pd.bdate_range("2023-01-03", "2023-12-29")
DAYS = pd.date_range("2023-01-01", periods=300)
FRIDAYS = pd.date_range("2022-01-07", periods=100, freq="W-FRI")
HOURS = pd.date_range("2023-03-01", "2023-03-31", freq="h", tz="America/New_York")


def bars(*sessions):
    times = np.concatenate([pd.timedelta_range(*ends, freq="5min") for ends in sessions])
    return pd.DatetimeIndex(np.add.outer(WEEKDAYS[:8].to_numpy(), times).ravel())


def walk(index):
    return pd.Series(np.random.default_rng(0).standard_normal(len(index)).cumsum(), index, name="y")


NEW_YORK = bars(("9h30min", "15h55min"))
MARKETS = {
    "nights": (NEW_YORK, "no trading"),
    "lunch": (bars(("9h", "11h30min"), ("12h30min", "15h")), "no trading"),
    "an early close": (NEW_YORK.delete(range(200, 234)), "no trading"),
    "round the clock, across a change of clocks": (HOURS[HOURS.day_of_week < 5], "no trading"),
    "a week's holiday": (WEEKDAYS.delete(range(14, 19)), "5 weekday(s)"),
    "Sunday to Thursday": (DAYS[~DAYS.day_of_week.isin([4, 5])], "Fridays and Saturdays"),
    "Monday to Saturday": (DAYS[DAYS.day_of_week != 6], "Sundays"),
    "one Sunday's trading": (WEEKDAYS.union([pd.Timestamp("2023-11-12")]), "2023-11-12"),
    "midnight elsewhere": (WEEKDAYS.tz_localize("America/New_York").tz_convert("UTC"), ""),
    "Good Friday": (FRIDAYS.where(FRIDAYS != "2022-04-15", "2022-04-14"), "2022-04-14"),
}


@pytest.mark.parametrize("market", MARKETS)
def test_a_markets_calendar_is_accepted(read, market):
    series, note = walk(MARKETS[market][0]), MARKETS[market][1]
    for given in (series, read(series.to_csv()), series[::-1]):
        data, notes = as_data(given)
        np.testing.assert_array_equal(data.values[:, 0], series)
        assert note in " ".join(notes)


def test_blank_holidays_are_left_out(read):
    series = walk(WEEKDAYS)
    series.iloc[[9, 34, 70]] = np.nan
    for given in (series, series.asfreq("D"), read(series.to_csv(na_rep="."))):
        data, notes = as_data(given)
        np.testing.assert_array_equal(data.values[:, 0], series.dropna())
        assert "blank row(s)" in " ".join(notes)


@pytest.mark.parametrize(
    ("index", "absent"),
    [
        (WEEKDAYS.delete(range(20, 40)), "2023-01-31"),
        (DAYS.delete(40), "2023-02-10"),
        (FRIDAYS.delete(3), "2022-01-28"),
        (NEW_YORK.delete(100), "2023-01-04 11:20:00"),
        (HOURS.delete(30), "2023-03-02 06:00:00-05:00"),
    ],
)
def test_a_true_gap_is_named_with_the_way_out(index, absent):
    series = walk(index)
    with pytest.raises(cm.InputError, match=f'period {absent} is skipped.*time="none"'):
        as_data(series)
    data, _ = as_data(cm.read_series(series, time="none"))
    np.testing.assert_array_equal(data.values[:, 0], series)


def test_a_blank_in_unbroken_days_is_no_holiday():
    with pytest.raises(cm.InputError, match="missing in period 2023-02-10"):
        as_data(walk(DAYS).where(DAYS != "2023-02-10"))


TOKYO = pd.date_range("2022-06-01", periods=200, freq="h", tz="Asia/Tokyo", name="when")


@pytest.mark.parametrize("holder", [lambda y: y, lambda y: pl.from_pandas(y.reset_index())])
def test_zoned_data_keep_their_clock(holder):
    series = walk(TOKYO)
    for period in (
        "2022-06-05 03:00:00",
        "2022-06-05 03:00",
        TOKYO[99],
        TOKYO[99].tz_convert("UTC"),
    ):
        result = cm.Perron(break_period=period, lags=0).fit(holder(series), inference=None)
        assert (result.break_index, result.break_period) == (100, "2022-06-05 03:00:00+09:00")
    cut = cm.read_series(holder(series), start="2022-06-05", end=TOKYO[99])
    assert cut["y"].tolist() == series.iloc[96:100].tolist()


def test_the_hour_that_comes_twice():
    index = pd.date_range("2023-10-28", periods=60, freq="h", tz="Europe/London")
    layout = as_data(walk(index))[0].layout
    assert [layout.row(str(moment)) for moment in index[25:27]] == [25, 26]
    with pytest.raises(cm.InputError, match="Name one of them"):
        layout.row("2023-10-29 01:00")


@pytest.mark.parametrize(
    "index",
    [
        WEEKDAYS[:60],
        pd.date_range("1990-03-31", periods=60, freq="QE"),
        pd.date_range("1900-01-01", periods=60, freq="YS"),
        pd.period_range("1990-01", periods=60, freq="M"),
        pd.period_range("1990Q1", periods=60, freq="Q-MAR"),
        pd.period_range("1990-01-01", periods=60, freq="W"),
        pd.date_range("2020-03-01", periods=60, tz="Europe/London"),
        pd.Index(1990 + np.arange(60) / 4),
        pd.Index(np.arange(1900, 1960)),
    ],
    ids=lambda index: str(index[0]),
)
def test_an_option_takes_the_indexs_own_value(index):
    series = walk(index)
    assert cm.Perron(break_period=index[29], lags=0).fit(series, inference=None).break_index == 30
    assert cm.read_series(series, start=index[29])["y"].tolist() == series.iloc[29:].tolist()


def test_windows_keep_their_own_dates():
    series, test = walk(WEEKDAYS), cm.Perron(break_period="2023-03-01", lags=0)
    rows = [test.fit(series[start : start + 100], inference=None).break_index for start in (0, 5)]
    assert rows == [42, 37]
