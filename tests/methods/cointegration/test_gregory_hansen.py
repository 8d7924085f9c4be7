import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive import shifts as naive

WALKS = cm.processes.RandomWalk(dimension=3)


@support.reference_cases("gregory_hansen")
def test_reference_values(case):
    result = cm.GregoryHansen(**case["options"]).fit(support.case_data(case), inference=None)
    support.assert_matches(result, case)


@pytest.mark.parametrize(
    ("model", "lags", "trim", "dates"),
    [
        ("level", "aic", 0.0, range(2, 39)),
        ("trend", "t-stat", 0.15, range(6, 35)),
        ("regime", 2, 0.15, range(6, 35)),
        ("regime_trend", "bic", 0.3, range(12, 29)),
    ],
)
def test_twin(model, lags, trim, dates):
    method = cm.GregoryHansen(model=model, lags=lags, max_lags=3, trim=trim, kernel_lags=4)
    support.assert_twin(
        method, WALKS, 40, lambda y: naive.gregory_hansen(y, model, dates, lags, 3, 4), 9
    )


@pytest.mark.parametrize("model", ["level", "regime_trend"])
def test_a_large_break_is_dated_and_estimated(model):
    data = cm.sample(WALKS, length=120) + 50
    noise = cm.sample(cm.processes.ARMA(), length=120)[:, 0]
    data[:, 0] = data[:, 1] - data[:, 2] + 1000 * (np.arange(120) >= 70) + noise
    result = cm.GregoryHansen(model=model, lags=0).fit(data, replications=199)
    expected = naive.gregory_hansen(data, model, range(60, 80), 0, 0, 4)
    assert result.Zt == pytest.approx(expected["Zt"], rel=1e-7)
    assert result.pvalue_is_bound
    fit = naive.shifted_regression(data, model, result.break_index)
    np.testing.assert_allclose(result.coefficients, fit.coefficients, 1e-6)
    assert np.nanmin(result.profile, axis=0).tolist() == [result.statistic, result.Zt, result.Za]


def test_a_pegged_regressor_costs_only_the_dates_within_the_peg():
    data = cm.sample(WALKS, length=80)
    data[:30, 1] = data[29, 1]
    result = cm.GregoryHansen(model="regime", lags=0).fit(data, inference=None)
    assert np.flatnonzero(np.isfinite(result.profile[:, 0])).tolist() == list(range(30, 68))


def test_an_exact_broken_relation_is_refused():
    data = cm.sample(WALKS, length=60)
    data[:, 0] = data[:, 1] + 3 * (np.arange(60) >= 25)
    with pytest.raises(cm.InputError, match="exact"):
        cm.GregoryHansen().fit(data)


def test_contract():
    support.assert_contract(cm.GregoryHansen(), WALKS, 40)
    support.assert_invariant(cm.GregoryHansen(model="regime"), cm.sample(WALKS, length=60))
    correlated = cm.processes.RandomWalk(dimension=2, covariance=[[4, 1.5], [1.5, 1]])
    support.assert_size(cm.GregoryHansen(lags=1), correlated, 40, "Za")
