import numpy as np
import pytest

import clio_mc as cm

DENMARK = cm.dataset("denmark")[["LRM", "LRY", "IBO"]]
PROCESS = cm.processes.VECM(alpha=[[-0.3], [0.1]], beta=[[1], [-1]])


def bands(method, data=DENMARK, replications=199, **fit):
    result = method.fit(data, inference="bootstrap", replications=replications, **fit)
    return result.impulse_responses_lower, result.impulse_responses, result.impulse_responses_upper


def test_only_a_bootstrap_gives_bands():
    assert "impulse_responses_lower" not in cm.VECM().fit(DENMARK)
    result = cm.VECM(coverage=0.9).fit(DENMARK, inference="bootstrap", replications=99)
    assert "90% Hall's percentile intervals, from 99 draws" in result.notes[-1]
    assert result.to_pandas("impulse_responses_upper").shape == (21, 9)
    assert all(len(axes.collections) == 1 for axes in result.plot().axes)


def test_halls_interval_reflects_the_percentiles():
    low, estimate, high = bands(cm.VECM(horizon=6))
    plain_low, _, plain_high = bands(cm.VECM(horizon=6, interval="percentile"))
    np.testing.assert_allclose([low, high], [2 * estimate - plain_high, 2 * estimate - plain_low])
    assert (low[1:] < high[1:]).all()
    assert low[0, 0, 1] == high[0, 0, 1] == 0  # Cholesky's ordering


@pytest.mark.parametrize("scheme", ["residual", "wild"])
def test_the_bands_are_as_wide_as_the_estimates_vary(scheme):
    method = cm.VECM(order=1, horizon=5, shocks="unit", coverage=0.8)
    draws = cm.simulate(PROCESS, {"m": method}, length=1000, replications=1500)["m"]
    spread = np.ptp(np.quantile(draws["impulse_responses"], [0.1, 0.9], axis=0), axis=0)
    low, _, high = bands(method, cm.sample(PROCESS, length=1000), 1499, bootstrap=scheme)
    np.testing.assert_allclose(high - low, spread, rtol=0.2, atol=1e-12)


def test_restrictions_and_exog_hold_in_every_draw():
    method = cm.VECMRestriction(order=1, alpha="* 0", exog="IBO", shocks="unit", horizon=3)
    low, _, high = bands(method)
    assert np.allclose(low[:, 1], high[:, 1])
    assert (low[1:, 0] < high[1:, 0]).all()
