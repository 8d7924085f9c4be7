import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import common_factors as naive

FACTOR = cm.processes.Panel(units=6, loading=1.0, loading_spread=0.8, ar=0.4)
# A formula has one compiled form for all panels of more than eight units.
WIDE = FACTOR.with_options(units=10)
NOISE = cm.processes.Panel(units=10, rho=0.0)


def ragged(process=FACTOR):
    panel = cm.sample(process, length=50, seed=5)
    panel[:9, 0] = panel[:4, 1] = panel[-7:, 2] = panel[:15, 5] = np.nan
    return panel


def assert_fit(method, panel, expected):
    result = method.fit(panel, inference=None)
    for key, value in expected.items():
        np.testing.assert_allclose(result[key], value, 1e-8, 1e-8, err_msg=key)


def drawn(found):
    return {key: value for key, value in found.items() if not key.startswith("unit_")}


@support.reference_cases("cips")
def test_cips_agrees_with_plm(case):
    support.assert_matches(
        cm.CIPS(**case["options"]).fit(support.case_data(case), inference=None), case
    )


@pytest.mark.parametrize(("trend", "lags"), [("n", 0), ("c", 2), ("c", "aic"), ("ct", "bic")])
def test_cips_equals_its_twin(trend, lags):
    method = cm.CIPS(trend=trend, lags=lags, max_lags=3)
    support.assert_twin(method, FACTOR, 40, lambda y: drawn(naive.cips(y, trend, lags, 3)), 9)
    assert_fit(method, ragged(), naive.cips(ragged(), trend, lags, 3))


def test_cips_keeps_its_size_under_a_factor_and_has_power():
    factor = cm.processes.Panel(units=10, loading=1.5, loading_spread=1.0)
    support.assert_size(cm.CIPS(lags=0), factor, 40, slack=0.015)
    stationary = cm.sample(factor.with_options(rho=0.6), length=60)
    result = cm.CIPS(lags=0).fit(stationary, replications=999)
    assert result.pvalue < 0.01
    assert not any("dependence" in note for note in result.notes)


def test_cips_refuses_a_panel_with_no_common_mean():
    panel = cm.sample(FACTOR, length=30)
    with pytest.raises(cm.InputError, match="mean of the units is constant"):
        cm.CIPS().fit(panel - panel.mean(axis=1, keepdims=True))
    with pytest.raises(cm.InputError, match="repeated columns"):
        cm.CIPS().fit(panel[:, [0, 0]])


@support.reference_cases("cross_dependence")
def test_cd_agrees_with_plm(case):
    support.assert_matches(cm.CrossDependence().fit(support.case_data(case), inference=None), case)


@pytest.mark.slow
def test_cd_of_a_ragged_panel():
    panel = np.log(support.reference_data("nporg.csv")[["gnp_r", "ip", "emp", "ur", "vel"]])
    assert_fit(cm.CrossDependence(), panel, {"statistic": -0.8062492908019})  # plm 2.6-2
    method = cm.CrossDependence(trend="ct", lags=2)
    assert_fit(method, ragged(WIDE), naive.cross_dependence(ragged(WIDE), "ct", 2))
    for inference in ("simulated", "bootstrap"):
        result = method.fit(ragged(NOISE), inference=inference, replications=1999)
        assert result.critical_values[0.05] == pytest.approx(2.0, abs=0.25)


def test_cd_equals_its_twin():
    method = cm.CrossDependence(trend="ct", lags=2)
    support.assert_twin(method, WIDE, 30, lambda y: naive.cross_dependence(y, "ct", 2))


def test_cd_says_that_walks_need_lags():
    support.assert_size(cm.CrossDependence(), NOISE, 30)
    walks = cm.sample(cm.processes.Panel(units=10), length=80)
    assert "roots near one" in " ".join(cm.CrossDependence().fit(walks, replications=99).notes)
    assert not cm.CrossDependence(trend="ct", lags=2).fit(walks, replications=99).notes


def test_the_bootstrap_of_cd_makes_the_units_independent():
    panel = cm.sample(NOISE.with_options(loading=1.0, rho=0.6), length=200)
    result = cm.CrossDependence().fit(
        panel, inference="bootstrap", bootstrap="sieve", replications=1999
    )
    assert result.pvalue_is_bound
    # The wild one keeps the units' common changes of variance, and so lies further out.
    assert result.critical_values[0.05] == pytest.approx(1.96 * (1.36 / 0.64) ** 0.5, rel=0.15)


@support.reference_cases("westerlund")
def test_westerlund_agrees_with_another_package(case):
    result = cm.Westerlund(**case["options"]).fit(support.case_data(case), inference=None)
    support.assert_matches(result, case)


@pytest.mark.parametrize(
    ("regressors", "trend", "lags", "leads"),
    [(1, "n", 0, 0), (2, "ct", 1, 1), (1, "c", "aic", 1), (2, "ct", "bic", 0)],
)
def test_westerlund_equals_its_twin(regressors, trend, lags, leads):
    options = {"regressors": regressors, "trend": trend, "lags": lags, "max_lags": 2}
    options |= {"leads": leads, "kernel_lags": 3}
    method = cm.Westerlund(**options)
    support.assert_twin(method, FACTOR, 40, lambda y: drawn(naive.westerlund(y, **options)), 9)
    assert_fit(method, ragged(), naive.westerlund(ragged(), **options))


def test_westerlund_with_a_trend_ignores_drifts():
    panel, method = cm.sample(FACTOR, length=40), cm.Westerlund(trend="ct")
    drifting = panel + np.outer(np.arange(40), np.arange(6))
    expected = method.fit(panel, inference=None)
    assert_fit(method, drifting, {name: expected[name] for name in expected.tails})


def test_the_pooled_tests_keep_their_size_when_one_unit_dominates():
    walks = cm.processes.RandomWalk(dimension=12, covariance=np.diag([100.0] + [1.0] * 11).tolist())
    support.assert_size(cm.Westerlund(lags=0), walks, 50, "panel_t", slack=0.01, replications=4000)


def test_westerlund_takes_a_long_table_and_finds_cointegration():
    x = cm.sample(cm.processes.Panel(units=6), length=60)
    y = 2 * x + cm.sample(NOISE, length=60, seed=2)[:, :6]
    index = pd.MultiIndex.from_product(
        [range(1901, 1961), list("abcdef")], names=["year", "country"]
    )
    table = pd.DataFrame({"y": y.ravel(), "x": x.ravel()}, index)
    result = cm.Westerlund().fit(table, inference="asymptotic")
    assert result.to_pandas("unit_alphas").index.tolist() == list("abcdef")
    assert result.panel_t_pvalue == pytest.approx(result.asymptotic_pvalues[2])
    assert result.asymptotic_pvalues.max() < 1e-6


@pytest.mark.parametrize("method", [cm.CIPS(), cm.CrossDependence(), cm.Westerlund()], ids=repr)
def test_contract(method):
    support.assert_contract(method, WIDE, 40)
    support.assert_invariant(method, cm.sample(WIDE, length=40))
