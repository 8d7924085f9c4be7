"""The authors' computations differ from the methods by their stated slips, and by no more."""

import numpy as np
import pytest
from clio_mc.studies import as_computed

import clio_mc as cm
from tests.naive.longrun import weight
from tests.naive.regression import ols


def walks(length, dimension=1, count=1):
    return np.random.default_rng(7).standard_normal((count, length, dimension)).cumsum(axis=1)


def statistics(method, samples):
    return np.array([method.fit(y, inference=None).statistic for y in samples])


@pytest.mark.parametrize("order", [1, 2, 3])
def test_uysals_determinants_give_johansens_statistics(order):
    (y,) = walks(60, 2)
    fits = as_computed._log_determinants(y, order)
    expected = cm.Johansen(order=order, trend="n").fit(y, inference=None).trace
    np.testing.assert_allclose((60 - order) * (fits[:2] - fits[2]), expected)


def test_freemans_ols_tests_differ_by_their_degrees_of_freedom():
    (y,) = walks(50, 2)
    wald = cm.Granger(trend="n", causing=0).fit(y, inference=None).wald
    assert as_computed.freeman.function(y)[1] == pytest.approx(np.exp(-wald * 46 / 44 / 2))


def test_coints_autocovariances_centre_each_slice():
    (u,) = walks(30, 4)
    expected = u.T @ u + sum(
        weight("parzen", j / 4.5) * (30 - j) * np.cov(u[j:].T, u[:-j].T, ddof=0)[:4, 4:]
        for j in range(1, 6)
    )
    np.testing.assert_allclose(as_computed._one_sided(u, 4.5), expected)


@pytest.mark.parametrize("model", ["intercept", "trend", "both"])
def test_perrons_sums_approach_the_test(model):
    samples = walks(20_000, count=4)[..., 0]
    found = [as_computed.perron.function(y, model, 0.3) for y in samples]
    test = cm.Perron(model=model, break_fraction=0.3, lags=0)
    np.testing.assert_allclose(found, statistics(test, samples), atol=0.1)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_gls_sums_approach_the_tests(trend):
    samples = walks(20_000, count=4)[..., 0]
    limits = [as_computed.gls_limits.function(y, trend) for y in samples]
    tau, p = (
        statistics(test(trend=trend, lags=0), samples) for test in (cm.DFGLS, cm.ERSPointOptimal)
    )
    np.testing.assert_allclose([found["dfgls"] for found in limits], tau, atol=0.1)
    np.testing.assert_allclose([found["point_optimal"] for found in limits], p, rtol=0.1)
    imposed = [as_computed.point_optimal.function(y, trend) for y in samples]
    np.testing.assert_allclose(imposed, p, rtol=0.01)


def test_pu_with_a_known_variance():
    (z,) = walks(100, 3)
    ssr = ols(z[:, 0], np.column_stack([z[:, 1:], np.ones(100)])).ssr
    assert as_computed.variance_ratios.function(z)["Pu"] == pytest.approx(100**2 / ssr)
