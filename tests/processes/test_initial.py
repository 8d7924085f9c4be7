import numpy as np
import pytest

import clio_mc as cm
from clio_mc.engine.simulator import Simulator

P = cm.processes


def samples(process, length=6, count=40_000):
    return Simulator(process, {}, length, 2).sample(0, count)


def moments(data):
    flat = data.reshape(len(data), -1)
    return flat.mean(axis=0), np.cov(flat.T)


def assert_alike(data, other):
    (mean, covariance), (their_mean, theirs) = moments(data), moments(other)
    scale = np.sqrt(np.diag(theirs))
    assert np.abs((mean - their_mean) / scale).max() < 0.035
    assert np.abs((covariance - theirs) / np.outer(scale, scale)).max() < 0.05


@pytest.mark.parametrize(
    "process",
    [
        P.ARMA(ar=0.9, intercept=1.0, trend=0.1, covariance=4.0),
        P.ARMA(ar=[0.5, 0.3], ma=[0.8, -0.4], dimension=2, covariance=[[1, 0.6], [0.6, 2]]),
        P.ARMA(ar=0.5, ma=-0.5),
        P.ARMA(ar=0.8, errors={"kind": "garch", "alpha": 0.05, "omega": 3.0}),
        P.VAR(coefficients=[[[0.5, 0.3], [0, 0.6]], [[0.1, 0], [-0.2, 0.2]]], intercept=[1, -1]),
    ],
    ids=repr,
)
def test_a_stationary_start_is_an_endless_burn_in(process):
    started = samples(process.with_options(initial="stationary"))
    assert_alike(started, samples(process.with_options(burn_in=150)))


def test_in_a_cointegrated_system_the_relation_and_the_differences_start_stationary():
    process = P.VECM(alpha=[[-0.1], [0.05]], beta=[[1], [-1]], gamma=[[[0.4, 0], [0, 0.2]]])

    def stationary_parts(y):
        return np.dstack([(y @ [1, -1])[:, 1:], np.diff(y, axis=1)])

    started, burnt = (
        stationary_parts(samples(process.with_options(**start)))
        for start in ({"initial": "stationary"}, {"burn_in": 150})
    )
    assert_alike(started, burnt)


def test_a_multiple_of_the_deviation():
    first = samples(P.ARMA(ar=0.8, intercept=1.0, covariance=4.0, initial=-2))[:, 0, 0]
    assert first.mean() == pytest.approx(1 + 0.8 * (5 - 2 * 2 / 0.6), abs=0.04)
    assert first.std() == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize("initial", ["stationary", 3])
def test_a_unit_root_starts_at_zero(initial):
    data = samples(P.ARMA(ar=1.0, ma=0.5, initial=initial))
    assert_alike(data, samples(P.ARMA(ar=1.0, ma=0.5)))
