"""A table means the same to every method, whichever way round it lies and whatever holds it."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import clio_mc as cm
from clio_mc.data.checks import as_data
from clio_mc.methods.panels.base import PanelTest

RANDOM = np.random.default_rng(0)
UNITS, YEARS = pd.Index([*"ABCDEF"], name="country"), pd.RangeIndex(1960, 2010, name="year")
X = RANDOM.standard_normal((50, 6)).cumsum(0)
Y = X + 0.5 * RANDOM.standard_normal((50, 6))
LONG = pd.DataFrame(
    {"y": Y.T.ravel(), "x": X.T.ravel()}, pd.MultiIndex.from_product([UNITS, YEARS])
)
FLAT = LONG.reset_index()
WIDE = LONG.unstack("country")
PANELS = {
    "unit and period in the index": lambda: LONG,
    "period and unit in the index": LONG.swaplevel,
    "unnamed levels": lambda: LONG.rename_axis([None, None]),
    "columns": lambda: FLAT,
    "newest first": lambda: FLAT.sort_values("year", ascending=False, kind="stable"),
    "categories": lambda: FLAT.astype({"country": "category"}),
    "molten": lambda: FLAT.melt(["country", "year"]),
    "variables over units": lambda: WIDE,
    "units over variables": lambda: WIDE.swaplevel(axis=1).sort_index(axis=1, level=0, sort_remaining=False),
    "variable:unit": lambda: WIDE.set_axis([":".join(name) for name in WIDE], axis=1),
    "periods across": lambda: WIDE.T,
    "variables over periods": lambda: LONG.unstack("year"),
    "y1960": lambda: LONG.unstack().pipe(lambda t: t.set_axis([f"{v}{y}" for v, y in t], axis=1)),
    "read already": lambda: cm.read_series(FLAT),
    "records": lambda: FLAT.to_records(index=False),
    "dict": lambda: FLAT.to_dict("list"),
    "polars": lambda: pl.from_pandas(FLAT),
    "lazy polars": lambda: pl.from_pandas(FLAT).lazy(),
    "Arrow": lambda: pa.Table.from_pandas(FLAT),
    "Arrow types": lambda: FLAT.convert_dtypes(dtype_backend="pyarrow"),
    "xarray's Dataset": LONG.to_xarray,
    "xarray's DataArray": lambda: LONG.to_xarray().to_dataarray(),
}  # fmt: skip
PEDRONI = cm.Pedroni(lags=0, standardize=False)


def statistic(method, data):
    return method.fit(data, inference=None).statistic


@pytest.mark.parametrize("form", PANELS)
def test_pedroni_pairs_variables_within_units(form):
    paired = statistic(PEDRONI, np.stack([Y, X], 2).reshape(50, -1))
    assert paired == pytest.approx(-17.574, abs=1e-3)
    for data in (PANELS[form](), cm.read_series(PANELS[form]())):
        result = PEDRONI.fit(data, inference=None)
        assert result.statistic == paired
        assert [row["unit"] for row in result.by_unit] == list(UNITS)
        assert result.to_dict()["start"] == "1960"
        assert "the regression is y on x" in result.notes[-1]


def test_pedroni_counts_the_variables():
    three = LONG.assign(z=RANDOM.standard_normal(300).cumsum())
    with pytest.raises(cm.InputError, match=r"has 3: 'y', 'x', 'z'.*set regressors to 2"):
        statistic(PEDRONI, three)
    assert PEDRONI.with_options(regressors=2).fit(three, inference=None).units == 6
    with pytest.raises(cm.InputError, match="the unit 'C' has no 'x'"):
        statistic(PEDRONI, WIDE.drop(columns=("x", "C")))


def one_variable_methods():
    classes = (getattr(cm, name) for name in cm.__all__)
    tests = [c for c in classes if isinstance(c, type) and issubclass(c, PanelTest)]
    return [*tests, cm.SystemConvergence]


@pytest.mark.parametrize("method", one_variable_methods())
def test_a_panel_test_asks_which_variable(method):
    with pytest.raises(cm.InputError, match=r"has 2: 'y', 'x'\. Which is it"):
        statistic(method(), LONG)


def test_one_variable_of_a_panel():
    forms = (LONG["y"], LONG[["y"]], WIDE["y"].T, cm.read_series(FLAT, "y"), LONG.to_xarray()["y"])
    assert {statistic(cm.Hadri(), form) for form in forms} == {statistic(cm.Hadri(), Y)}


def test_a_system_says_that_it_pooled_a_panel():
    notes = cm.Johansen(order=1).fit(LONG.loc[["A", "B"]], inference=None).notes
    assert any("no panel method" in note for note in notes)


DAYS = pd.bdate_range("2020-01-01", periods=50)
MONTHS = pd.date_range("1990-01-01", periods=50, freq="MS")
ENCODINGS = {
    "years": np.arange(1960, 2010),
    "decades": np.arange(1500, 2000, 10),
    "1990.083": (1990 + np.arange(50) / 12).round(3),
    "1990.01": MONTHS.year + MONTHS.month / 100,
    "19901": MONTHS.year[0] * 10 + np.arange(50) // 4 * 10 + np.arange(50) % 4 + 1,
    "199001": MONTHS.year * 100 + MONTHS.month,
    "20200101": DAYS.strftime("%Y%m%d").astype(int),
    "seconds": DAYS.as_unit("s").asi8,
    "milliseconds": MONTHS.as_unit("ms").asi8,
    "nanoseconds": DAYS.as_unit("ns").asi8,
    "a spreadsheet's days": (DAYS - pd.Timestamp("1899-12-30")).days,
    "Julian days": MONTHS.to_julian_date(),
}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_time_is_never_a_series(encoding):
    time = np.asarray(ENCODINGS[encoding])
    frame = pd.DataFrame({"y": Y[:, 0], "x": X[:, 0], "k": time})
    data, notes = as_data(frame)
    assert data.layout.names == tuple(cm.read_series(frame)) == ("y", "x")
    assert any("'k'" in note for note in notes)
    with pytest.raises(cm.InputError, match=r"'y3' (only encodes time|is a straight line)"):
        statistic(cm.Johansen(), frame.to_numpy())


def test_smooth_series_are_not_time():
    people = 1500 + np.repeat([3, 4, 3, 5, 6], 10).cumsum()
    frame = pd.DataFrame({"people": people, "gdp": np.round(4e8 * 1.02 ** np.arange(50), -6)})
    frame = frame.assign(month=X[:, 0], index=100 + X[:, 1])
    for table in (frame, frame.set_axis(YEARS)):
        assert as_data(table)[0].layout.names == tuple(cm.read_series(table)) == tuple(frame)


def test_a_count_is_time_unless_it_is_named_as_a_regressor():
    frame = pd.DataFrame({"k": np.arange(1, 51), "y": Y[:, 0], "x": X[:, 0]})
    assert as_data(frame)[0].layout.names == ("y", "x")
    traces = [
        cm.Johansen(exog=name).fit(data, inference=None).trace.tolist()
        for name, data in (("k", frame), (0, frame), (0, frame.to_numpy()))
    ]
    assert traces[0] == traces[1] == traces[2]


def test_unlabelled_rows_count_from_one_in_any_holder():
    y = Y[:, 0]
    for data in (y, pl.Series(y), pa.array(y)):
        assert as_data(data)[0].layout.row(20) == 19


@pytest.mark.parametrize("holder", [np.array, pd.Series, pd.DataFrame])
def test_a_result_owns_its_data(holder):
    given = Y[:, 0].copy()
    result = cm.ADF(lags=0).fit(holder(given, copy=False), inference=None)
    given[:] = 0
    np.testing.assert_array_equal(result.sample.values[:, 0], Y[:, 0])


def test_a_number_that_is_also_a_name_is_noted():
    frame = pd.DataFrame(np.diff(X[:, :3], axis=0), columns=[1, 2, 3])
    result = cm.Granger(causing=1, caused=2).fit(frame)
    assert (result.causing, result.caused) == (["2"], ["3"])
    assert "position from 0" in result.notes[0]
    assert not cm.Granger(causing="1", caused="2").fit(frame, inference=None).notes


TIME = np.arange(50)


@pytest.mark.parametrize("holder", [np.array, pd.Series, pl.Series, lambda y: y.astype(float)])
@pytest.mark.parametrize("shape", [5 + 0.1 * TIME, 1e6 - 0.37 * TIME, 0.1 * TIME + (TIME > 20)])
def test_single_precision_noise_is_not_data(holder, shape):
    with pytest.raises(cm.InputError, match=r"straight line|single step"):
        statistic(cm.ADF(trend="ct", lags=0), holder(shape.astype(np.float32)))


def test_single_precision_data_are_data():
    y = Y[:, 0].astype(np.float32)
    np.testing.assert_array_equal(as_data(y)[0].values[:, 0], y)
    spread = np.c_[X[:, :2], X[:, 0] - X[:, 1]].astype(np.float32)
    with pytest.raises(cm.InputError, match="'y3' is a linear combination"):
        statistic(cm.Johansen(), spread)


def test_variables_that_are_named_in_a_column():
    molten = FLAT.assign(x=np.exp(FLAT["x"])).melt(["country", "year"])
    table = cm.read_series(molten, ["x", "y"], units=["B", "A"], log="x")
    assert list(table) == ["x:A", "x:B", "y:A", "y:B"]
    np.testing.assert_allclose(table, np.c_[X[:, :2], Y[:, :2]])
