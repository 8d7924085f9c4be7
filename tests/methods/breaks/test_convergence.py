import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.methods.breaks.last_regime import fitted_null
from clio_mc.methods.breaks.shifts import Break
from tests import support
from tests.naive.breaks import convergence

WALKS = cm.processes.RandomWalk(dimension=2)
CORRELATED = cm.processes.ARIMA(ar=[0.4, -0.3], intercept=(0.2, -0.1), mean=[(5, 0)], dimension=2)
T = np.arange(200.0)


def pair(gap):
    leader = cm.sample(cm.processes.RandomWalk(drift=0.5), length=200, seed=5)[:, 0]
    noise = cm.sample(cm.processes.ARMA(ar=0.4), length=200)[:, 0]
    return pd.DataFrame({"poor": leader + gap + noise, "rich": leader}, range(1801, 2001))


@pytest.mark.parametrize(
    ("breaks", "model"), [(0, "both"), (1, "intercept"), (1, "trend"), (1, "both"), (2, "both")]
)
@pytest.mark.parametrize("lags", [2, "aic"])
def test_twin(breaks, model, lags):
    method = cm.PairwiseConvergence(breaks=breaks, model=model, lags=lags, max_lags=3, trim=0.25)
    support.assert_twin(
        method, CORRELATED, 36, lambda y: convergence(y, breaks, model, 0.25, lags, 3), 5
    )


@pytest.mark.parametrize("breaks", [0, 1])
def test_contract_invariance_and_size(breaks):
    method = cm.PairwiseConvergence(breaks=breaks)
    support.assert_contract(method, CORRELATED, 60)
    for key in ("statistic", "trend_t", "equality"):
        support.assert_invariant(method, cm.sample(CORRELATED, length=90), key)
    support.assert_size(method, WALKS, 50)


@pytest.mark.parametrize("output", ["trend_t", "equality"])
def test_size_of_the_trend_tests_on_a_stationary_gap(output):
    stationary = cm.processes.ARMA(ar=0.3, dimension=2)
    support.assert_size(cm.PairwiseConvergence(lags=0), stationary, 300, output, slack=0.005)


@pytest.mark.parametrize(("slope", "least", "most"), [(0, 0.01, 0.11), (1, 0.95, 1)])
def test_size_and_power_of_the_trend_tests_after_a_search(slope, least, most):
    """Their limits reject half the time with no slope; a wholly restricted null misses a steep one."""
    process = cm.processes.ARMA(ar=0.6, mean=[0, (slope, 0)], burn_in=50, dimension=2)
    method = cm.PairwiseConvergence(breaks=1, lags=0)
    results = [
        method.fit(cm.sample(process, length=100, seed=seed), replications=99, seed=seed)
        for seed in range(200)
    ]
    for key in ("trend_t_pvalue", "equality_pvalue"):
        assert least <= np.mean([result[key] <= 0.05 for result in results]) <= most


@pytest.mark.parametrize("terms", [0, 1])
def test_the_fitted_null_keeps_the_earlier_regimes_and_ends_flat(terms):
    trend = 4 * terms + 9.0 * (T <= 50) + 0.3 * np.minimum(T - 120, 0)
    y = trend + 1e-4 * cm.sample(cm.processes.ARMA(), length=200)[:, 0]
    process = fitted_null(y, [Break(50, "both"), Break(120, "both")], 0, terms)
    path = cm.sample(process.with_options(covariance=1e-60), length=200)[:, 0]
    np.testing.assert_allclose(path / path[0], (trend - trend[-1]) / -27, atol=1e-4)


@pytest.mark.parametrize(
    ("gap", "breaks", "verdict"),
    [
        (0 * T, 0, "long-run convergence"),
        (0.1 * T - 30, 0, "catching-up"),
        (-0.1 * T - 30, 0, "drifting apart"),
        (0.5 * np.minimum(T - 100, 0), 0, "no convergence"),
        (0.5 * np.minimum(T - 100, 0), 1, "long-run convergence"),
    ],
)
def test_verdicts(gap, breaks, verdict):
    method = cm.PairwiseConvergence(breaks=breaks, model="trend", lags=0, level=0.01)
    assert method.fit(pair(gap), replications=999).verdict == verdict
    assert method.fit(pair(gap)[["rich", "poor"]], replications=999).verdict == verdict


def test_a_lasting_gap_converges_but_not_to_equality():
    result = cm.PairwiseConvergence(lags=0, level=0.01).fit(pair(-3), replications=999)
    assert result.verdict == "long-run convergence"
    assert result.equality_pvalue == 0.001
    assert result.plot().axes[0].get_ylabel() == "poor - rich"


def test_with_a_break_it_is_zivot_andrews_on_the_gap():
    data = pair(8.0 * (T > 90))
    result = cm.PairwiseConvergence(breaks=1).fit(data, inference=None)
    alone = cm.ZivotAndrews().fit(data["poor"] - data["rich"], inference=None)
    assert (result.statistic, result.break_period, result.verdict) == (
        alone.statistic,
        "1891",
        None,
    )
    np.testing.assert_array_equal(result.plot().axes[1].lines[0].get_ydata(), alone.profile)


def test_a_gap_of_rounding_error_is_refused():
    y = cm.sample(WALKS, length=80)[:, 0]
    with pytest.raises(cm.InputError, match="'y1 - y2' is constant"):
        cm.PairwiseConvergence().fit(np.column_stack([y, y + 0.001]))
    twins = cm.processes.RandomWalk(dimension=2, covariance=[[1, 1], [1, 1]], mean=[(0, 0.001)])
    draws = cm.simulate(twins, {"m": cm.PairwiseConvergence()}, length=80, replications=9)["m"]
    assert (draws["status"] == 1).all()
