import numpy as np
import pytest

import clio_mc as cm
from clio_mc.methods.cointegration.pedroni import NAMES
from tests import support
from tests.naive.cointegration import pedroni

CORRELATED = cm.processes.ARIMA(ar=[0.3], ma=[0.3], dimension=12)


@pytest.mark.parametrize(
    "settings", [(1, "c", 0, 0, 0, False), (2, "ct", "aic", 3, 3, True), (3, "n", 2, 2, 5, False)]
)
def test_twin(settings):
    keys = "regressors", "trend", "lags", "max_lags", "kernel_lags", "demean"
    options = dict(zip(keys, settings, strict=True))
    method = cm.Pedroni(**options, standardize=False)
    support.assert_twin(method, CORRELATED, 45, lambda z: pedroni(z, **options), 3)


def test_contract_and_invariance():
    method, z = cm.Pedroni(lags=1), cm.sample(CORRELATED, length=30)
    support.assert_contract(method.with_options(standardize=False), CORRELATED, 30)
    result, rescaled = (
        method.fit(z * scale, inference=None) for scale in (1, 10.0 ** np.arange(12))
    )
    for name in NAMES:
        support.assert_invariant(method, z, name)
        assert rescaled[name] == pytest.approx(result[name])


def test_standardised_statistics_have_mean_0_and_variance_1():
    panel = cm.processes.RandomWalk(dimension=200)
    draws = cm.simulate(panel, {"m": cm.Pedroni(lags=1)}, length=30, replications=2000)["m"]
    for name in NAMES:
        assert draws[name].mean() == pytest.approx(0, abs=0.2), name
        assert draws[name].std() == pytest.approx(1, abs=0.07), name
    support.assert_size(
        cm.Pedroni(lags=1), panel, 30, replications=2000, slack=0.005, inference="asymptotic"
    )


def test_the_simulated_null_gives_the_right_size_in_a_small_panel():
    method = cm.Pedroni(lags=1)
    support.assert_size(method, cm.processes.RandomWalk(dimension=6), 30, "panel_v")


def test_the_moments_are_near_the_published_limits():
    result = cm.Pedroni(regressors=2, lags=0, kernel_lags=0).fit(
        cm.sample(CORRELATED, length=400), inference=None
    )
    means = [11.754, -9.495, -2.177, -2.177, -12.938, -2.453, -2.453]
    variances = [104.546, 57.61, 0.964, 0.964, 51.49, 0.618, 0.618]
    np.testing.assert_allclose(result.means, means, 0.03)
    np.testing.assert_allclose(result.variances, variances, 0.12)


def test_units_are_reported_by_name():
    z = cm.sample(CORRELATED, length=30)
    second = cm.Pedroni(lags=1).fit(z, inference=None).by_unit[1]
    alone = cm.EngleGranger(lags=1).fit(z[:, 2:4], inference=None)
    assert (second["unit"], second["adf"]) == ("y3", pytest.approx(alone.statistic))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regressors": 4}, "12 columns do not divide"),
        ({"regressors": 11, "demean": True}, "single unit"),
        ({"kernel_lags": 40}, "at least 43"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.Pedroni(**options).fit(cm.sample(CORRELATED, length=30))


def test_the_table_for_one_regressor_and_a_trend_rests_on_rounded_moments():
    g = np.random.default_rng(0)
    basis = np.linalg.qr(np.vander(np.arange(300.0), 2))[0]
    walks = g.standard_normal((2, 10_000, 300)).cumsum(axis=-1)
    y, x = walks - walks @ basis @ basis.T
    u = y - x * ((x * y).sum(1) / (x * x).sum(1))[:, None]
    squares = (u**2).sum(1) / 300**2
    ours = cm.Pedroni(trend="ct", lags=0, kernel_lags=0).fit(walks[:, 0].T, inference=None)
    assert ours.variances[0] == pytest.approx(squares.var() / squares.mean() ** 4, rel=0.08)
    assert round(squares.var(), 3) / round(squares.mean(), 3) ** 4 == pytest.approx(
        101.68, abs=0.01
    )


def test_more_columns_than_a_linear_process_allows():
    z = np.random.default_rng(1).standard_normal((15, 2100)).cumsum(axis=0)
    assert 0.01 < cm.Pedroni(lags=0).fit(z, replications=99).pvalue < 1
