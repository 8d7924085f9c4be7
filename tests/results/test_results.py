"""What `fit` returns: its printout, its pandas objects and its plots."""

import functools
import io
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm

RELEASED = json.loads((Path(__file__).parents[1] / "released/0.1.0.json").read_text())
DESIGNS = {entry["design"]["method"]["method"]: entry["design"] for entry in RELEASED["methods"]}
MODEL = {"order": 2, "rank": 1, "trend": "rc", "seasonal": 4}


@functools.cache
def fitted(name):
    design = DESIGNS[name]
    sample = cm.sample(design["process"], length=design["length"], seed=5)
    options = {key: value for key, value in design["method"].items() if key != "method"}
    options |= {"variables": 2} if name.startswith("growth") else {}
    return cm.method(name, **options).fit(sample, replications=99, workers=1)


@pytest.fixture(scope="module")
def money():
    return cm.dataset("denmark").iloc[:, :4]


# Backwards, so that this worker does not compile what the one with the release's record is compiling.
@pytest.mark.parametrize("name", [*reversed(DESIGNS)])
def test_every_method_prints_labelled_tables(name):
    result = fitted(name)
    text = str(result)
    text.encode("cp1252")
    assert not any(bare in text for bare in ("[[", "array(", "axis 0", "np.float", " nan"))
    assert result._repr_html_().count("<table>") >= 1
    for key, value in result.items():
        if isinstance(value, np.ndarray):
            table = result.to_pandas(key)
            np.testing.assert_array_equal(table.to_numpy().ravel(), value.ravel())
            axes = [table.index, *([table.columns] if value.ndim > 1 else [])]
            assert not value.size or all(name for axis in axes for name in axis.names), key


def test_standard_errors_stand_beside_their_estimates(money):
    result = cm.VECM(**MODEL).fit(money)
    lines = [line.split() for line in str(result).splitlines()]
    name = money.columns[1]
    assert [name, f"{result.beta[1, 0]:.4f}", f"({result.beta_se[1, 0]:.4f})"] in lines
    assert [f"d_{name}", f"{result.alpha[1, 0]:.6f}", f"({result.alpha_se[1, 0]:.6f})"] in lines
    split = cm.PermanentTransitory(**MODEL).fit(money)
    for key in ("alpha_se", "beta_se", "gamma_se"):
        np.testing.assert_allclose(split[key], result[key])


def test_johansen_says_what_each_p_value_is(money):
    result = cm.Johansen(trend="rc").fit(money, replications=199)
    assert "trace_gamma_pvalue: for comparison, Doornik's" in str(result)
    assert "P-values: 199 draws" in str(result)
    tests = result.to_pandas().set_index(["test", "rank"])
    assert tests.loc[("max_eigen", 1), "pvalue"] == result.max_eigen_pvalue[1]
    assert tests.loc[("trace", 2), "5%"] == result.trace_critical_values[0.05][2]


def test_arrays_take_the_users_own_index_and_names(money):
    data = money.set_axis(pd.period_range("1974Q1", periods=len(money), freq="Q"))
    result = cm.VECM(**MODEL).fit(data)
    residuals = result.to_pandas("residuals")
    assert residuals.index.equals(data.index[2:])
    first, second = data.columns[:2]
    responses = result.to_pandas("impulse_responses")
    assert responses.loc[3, (first, second)] == result.impulse_responses[3, 0, 1]
    residuals.iloc[0] = 0
    assert result.residuals[0].all()
    with pytest.raises(cm.InputError, match="Did you mean 'residuals'"):
        result.to_pandas("residual")


def test_results_make_a_dict_and_the_rows_of_a_frame(money):
    results = [cm.ADF().fit(money[name], inference="asymptotic") for name in money]
    assert dict(results[0])["statistic"] == results[0].statistic
    assert pd.DataFrame(results).pvalue.tolist() == [result.pvalue for result in results]
    applied = money.apply(cm.ADF().fit, inference="asymptotic")
    assert [result.statistic for result in applied] == [result.statistic for result in results]
    assert str(pickle.loads(pickle.dumps(results[0]))) == str(results[0])


def test_names_stay_text_on_a_legacy_console_and_in_html(money, monkeypatch):
    data = money.iloc[:, :2].set_axis(["π<b>", "Łódź $x$"], axis=1)
    result = cm.VECM().fit(data)
    assert "π&lt;b&gt;" in result._repr_html_()
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    print(result)
    assert b"d_pi<b>" in console.buffer.getvalue()


@pytest.mark.parametrize("name", ["adf", "kpss", "phillips_perron", "johansen", "granger"])
def test_a_test_plots_its_statistic_against_its_null(name):
    result = fitted(name)
    tests, figure = result.to_pandas(), result.plot()
    assert len(figure.axes) == len(tests)
    for axes, critical in zip(figure.axes, tests["5%"], strict=True):
        assert axes.lines[0].get_xdata()[0] == critical
        assert axes.patches
    assert f"{tests.statistic[0]:.3f}" in figure.axes[0].get_xlabel()


def test_any_array_plots_and_a_missing_null_is_explained(money):
    result = cm.VECM(**MODEL).fit(money)
    (line, *_) = result.plot("forecasts").axes[1].lines
    np.testing.assert_array_equal(line.get_ydata(), result.forecasts[:, 1])
    with pytest.raises(cm.InputError, match="Fit it with p-values"):
        cm.ADF().fit(money.iloc[:, 0], inference=None).plot()


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_engle_granger_gives_the_residuals_that_it_tested(money, trend):
    result = cm.EngleGranger(trend=trend, lags=1).fit(money, inference=None)
    time = np.arange(len(money))
    x = np.column_stack([money.iloc[:, 1:], *(time**k for k in range(len(trend) * (trend != "n")))])
    y = money.iloc[:, 0].to_numpy()
    np.testing.assert_allclose(result.residuals, y - x @ np.linalg.lstsq(x, y)[0], atol=1e-9)
    again = cm.ADF(trend="n", lags=1).fit(result.to_pandas("residuals"), inference=None)
    assert again.statistic == pytest.approx(result.statistic)


@pytest.mark.parametrize("trend", ["n", "rc", "c", "rt", "ct"])
def test_forecasts_at_full_rank_are_those_of_least_squares(money, trend):
    y, ahead = money.to_numpy()[:, :2], 6
    time, x = np.arange(len(y) + ahead), np.cos(np.arange(len(y) + ahead) ** 2.0)
    powers = [time**k for k in range({"n": 0, "rc": 1, "c": 1}.get(trend, 2))]
    fixed = np.column_stack([*powers, np.eye(4)[time % 4, :3] - 0.25, x, time == 20])
    design = np.column_stack([fixed[2 : len(y)], y[1:-1], y[:-2]])
    weights = np.linalg.lstsq(design, y[2:])[0]
    path = list(y)
    for t in time[len(y) :]:
        path.append(np.r_[fixed[t], path[-1], path[-2]] @ weights)
    options = {"seasonal": 4, "exog": 2, "impulse": 21, "future_exog": x[len(y) :]}
    result = cm.VECM(rank=2, trend=trend, **options).fit(np.c_[y, x[: len(y)]])
    np.testing.assert_allclose(result.forecasts, path[len(y) :], 1e-7)
    first_lag, sigma = weights[-4:-2].T, result.sigma
    variances = [np.diag(sigma), np.diag(sigma + first_lag @ sigma @ first_lag.T)]
    np.testing.assert_allclose(result.forecasts_se[:2] ** 2, variances, 1e-6)


def test_forecast_intervals_cover():
    process = cm.processes.VECM(alpha=[[-0.3], [0.1]], beta=[[1], [-1]])
    inside = []
    for replication in range(300):
        y = cm.sample(process, length=308, replication=replication)
        result = cm.VECM(order=1, trend="rc", horizon=8).fit(y[:300])
        inside.append(np.abs(y[300:] - result.forecasts) < 1.645 * result.forecasts_se)
    assert np.mean(inside) == pytest.approx(0.9, abs=0.03)


def test_the_list_is_grouped_by_subject(cli):
    groups = [block.splitlines() for block in cli("list")[1].split("\n\n")]
    heading = {line.split()[0]: group[0] for group in groups[:-2] for line in group[1:]}
    assert heading["adf"] == heading["kpss"] != heading["vecm"]
    assert "unit root" in heading["adf"]


def test_the_command_line_chooses_the_figure(cli, tmp_path):
    command = ["test", "engle_granger", "denmark", "--replications", 99, "--figure", "null"]
    assert cli(*command, "--plot", tmp_path / "null.svg")[0] == 0
    assert "5% critical value" in (tmp_path / "null.svg").read_text(encoding="utf-8")
    assert "--plot" in cli(*command)[2]
