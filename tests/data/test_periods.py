"""Periods in files and in options, in every accepted spelling."""

import calendar

import pytest

import clio_mc as cm
from clio_mc.core.layout import Layout

QUARTERS = [(year, part) for year in (1600, 1601, 1602) for part in (1, 2, 3, 4)]
MONTHS = [(year, part) for year in (1901, 1902) for part in range(1, 13)]
SPELLINGS = {
    "1974Q1": (QUARTERS, "{}Q{}".format),
    "1974-q1": (QUARTERS, "{}-q{}".format),
    "Q1 1974": (QUARTERS, "Q{1} {0}".format),
    "1974:1": (QUARTERS, "{}:{}".format),
    "1974:01, quarters": (QUARTERS, "{}:{:02}".format),
    "1974(1)": (QUARTERS, "{}({})".format),
    "1974.1": (QUARTERS, "{}.{}".format),
    "1974.25": (QUARTERS, lambda y, q: f"{y + (q - 1) / 4:.2f}"),
    "1974 IV": (QUARTERS, lambda y, q: f"{y} {['I', 'II', 'III', 'IV'][q - 1]}"),
    "19741": (QUARTERS, "{}{}".format),
    "1974;1": (QUARTERS, lambda y, q: f"{y if q == 1 else ''};Q{q}"),
    "1974-03-31": (QUARTERS, lambda y, q: f"{y}-{3 * q:02}-{calendar.monthrange(y, 3 * q)[1]}"),
    "1974M01": (MONTHS, "{}M{:02}".format),
    "1974m1": (MONTHS, "{}m{}".format),
    "1974:01": (MONTHS, "{}:{:02}".format),
    "1974-01": (MONTHS, "{}-{:02}".format),
    "197401": (MONTHS, "{}{:02}".format),
    "1974.01": (MONTHS, lambda y, m: f"{y + m / 100:g}"),
    "1974.083": (MONTHS, lambda y, m: f"{y + (m - 1) / 12:.3f}"),
    "Jan 1974": (MONTHS, lambda y, m: f"{calendar.month_abbr[m]} {y}"),
    "January 15, 1974": (MONTHS, lambda y, m: f"{calendar.month_name[m]} 15, {y}"),
    "19740101": (MONTHS, "{}{:02}01".format),
    "01/02/1974, day first": (MONTHS, "01/{1:02}/{0}".format),
    "2/1/1974, month first": (MONTHS, "{1}/1/{0} 0:00".format),
    "01.02.1974": (MONTHS, "01.{1:02}.{0}".format),
}


def write(path, labels):
    header = "year;quarter;y" if ";" in labels[0] else "period;y"
    path.write_text("\n".join([header, *(f"{label};{i * i}" for i, label in enumerate(labels))]))
    return path


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling(tmp_path, spelling):
    periods, spell = SPELLINGS[spelling]
    labels, path = [spell(*period) for period in periods], tmp_path / "y.csv"
    sixth = ("1601Q2", "1601:2", "Q2 1601") if periods is QUARTERS else ("1901M06", "1901:6")
    frame = cm.read_series(write(path, labels))
    result = cm.ADF(lags=0, trend="n").fit(frame % 7, inference=None)
    assert result.to_dict()["start"] == str(frame.index[0])
    for name in sixth:
        assert result.sample.layout.row(name) == 5
        assert cm.read_series(path, start=name)["y"].iloc[0] == 25
        assert cm.read_series(path, end=name)["y"].iloc[-1] == 25
    assert len(cm.read_series(path, end=periods[0][0])) == (4 if periods is QUARTERS else 12)
    with pytest.raises(cm.InputError, match=r"is skipped|--dates"):
        cm.read_series(write(path, labels[:6] + labels[7:]))
    with pytest.raises(cm.InputError, match="is repeated"):
        cm.read_series(write(path, labels[:7] + labels[6:]))


def test_labels_are_the_files_own(tmp_path):
    def labels(*given):
        return cm.read_series(write(tmp_path / "y.csv", given)).index.tolist()

    assert labels("1974:4", "1975:1", "1975:2") == ["1974:4", "1975:1", "1975:2"]
    assert labels("1901-02", "1900-01", "1899-00") == ["1899-00", "1900-01", "1901-02"]
    assert labels("1264/5", "1265/6", "1266/7") == ["1264/5", "1265/6", "1266/7"]
    assert labels("1500", "1510", "1520") == [1500, 1510, 1520]
    assert labels("27030", "27061", "27089") == ["1974-01-01", "1974-02-01", "1974-03-01"]
    with pytest.raises(cm.InputError, match="period 1975:1 is skipped"):
        labels("1974:3", "1974:4", "1975:2")
    with pytest.raises(cm.InputError, match="1974 and 1975Q1 are of different kinds"):
        labels("1974", "1975Q1", "1975Q2")


def test_an_option_names_exactly_one_period():
    quarterly = Layout(5, ("y",), ("1974Q1", "1974Q2", "1974Q3", "1974Q4", "1975Q1"))
    assert quarterly.row("1974-05-17") == 1
    with pytest.raises(cm.InputError, match="covers the periods 1974Q1 to 1974Q4"):
        quarterly.row(1974)
    for absent in ("1974:5", "1974M02", "1975Q2", "3"):
        with pytest.raises(cm.InputError, match="there is no period"):
            quarterly.row(absent)


def test_impulse_in_another_spelling():
    fits = [
        cm.Johansen(impulse=period).fit(cm.dataset("denmark"), inference=None).trace.tolist()
        for period in ("1983Q1", "1983:1", "1983Q2")
    ]
    assert fits[0] == fits[1] != fits[2]
