"""A user's function takes its random numbers from its own replication, or is refused."""

import random

import numba
import numpy as np
import pytest
from scipy import stats

import clio_mc as cm

WALK, SHARED = cm.processes.RandomWalk(), np.random.default_rng(1)


def simulate(process, statistic):
    return cm.simulate(process, {"s": statistic}, length=20, replications=16, workers=1)["s"]


def last(y):
    return y[-1, 0]


def seeded_globally(y):
    np.random.seed(3)
    return y[-1, 0] + np.random.random()


STRAY = {
    "np.random": lambda y: np.random.random(),
    "a coin": lambda y: float(np.random.random() < 0.5),
    "random": lambda y: random.random(),
    "scipy": lambda y: stats.norm.rvs(),
    "shared": lambda y: SHARED.random(),
    "unseeded": lambda y: np.random.default_rng().random(),
    "beside rng": lambda y, rng: rng.random() + np.random.random(),
    "fixed": lambda y: y[-1, 0] + np.random.default_rng(3).random(),
    "fixed legacy": lambda y: y[-1, 0] + np.random.RandomState(3).random(),
    "fixed random": lambda y: y[-1, 0] + random.Random(3).random(),
    "fixed globally": seeded_globally,
}


@pytest.mark.parametrize("name", STRAY)
def test_a_statistic_with_stray_randomness_is_refused(name):
    with pytest.raises(cm.InputError, match="Give it a parameter `rng`"):
        simulate(WALK, STRAY[name])


@pytest.mark.parametrize("inference", ["simulated", "bootstrap"])
def test_it_gets_no_pvalue_either(inference):
    test = cm.Statistic(STRAY["np.random"], tail="left")
    with pytest.raises(cm.InputError, match=r"uses np\.random"):
        test.fit(cm.sample(WALK, length=30), inference=inference)


@pytest.mark.slow
@pytest.mark.parametrize("function", [STRAY["np.random"], seeded_globally])
@pytest.mark.parametrize("compiled", [numba.njit, lambda f: cm.statistic(variables=1)(f)()])
def test_nor_does_compiling_hide_it(function, compiled):
    with pytest.raises(cm.InputError, match="Give it a parameter `rng`"):
        simulate(WALK, compiled(function))


@pytest.mark.parametrize(
    "process",
    [
        lambda rng, length: np.random.default_rng(3).normal(size=length),
        lambda rng, length: np.random.RandomState(3).normal(size=length),
        lambda rng, length: stats.norm.rvs(size=length, random_state=3),
        cm.process(batch=True)(lambda e: e + np.random.random())(),
        cm.process(batch=True)(lambda e: e + np.random.default_rng(3).random())(),
    ],
)
def test_a_process_with_stray_randomness_is_refused(process):
    with pytest.raises(cm.InputError, match=r"generator|mixes the replications"):
        simulate(process, last)


def seeded_from_its_own(rng, length):
    np.random.seed(rng.integers(2**32))
    return np.random.normal(size=length)


@pytest.mark.parametrize(
    ("process", "statistic"),
    [
        (seeded_from_its_own, last),
        (lambda rng, length: rng.spawn(1)[0].normal(size=length), last),
        (lambda rng, length: np.random.default_rng(3).random(length) + rng.random(length), last),
        (lambda rng, length: np.arange(length), lambda y, rng: rng.permutation(y)[:10].mean()),
        (WALK, lambda y, rng: np.random.default_rng(rng.integers(2**32)).random()),
        (WALK, lambda y: np.random.default_rng(int(abs(y[0, 0]) * 1e9)).random()),
    ],
)
def test_sound_uses_of_other_generators_are_accepted(process, statistic):
    draws = simulate(process, statistic)["statistic"]
    assert len(set(draws)) > 8
    np.testing.assert_array_equal(draws, simulate(process, statistic)["statistic"])


def test_the_check_leaves_the_global_generators_as_they_were():
    np.random.seed(5)
    random.seed(5)
    simulate(WALK, lambda y: y.max())
    assert np.random.random() == np.random.RandomState(5).random()
    assert random.random() == random.Random(5).random()
