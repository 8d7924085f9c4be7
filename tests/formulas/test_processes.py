import numpy as np
import pytest

import clio_mc as cm
from tests.formulas import examples

HEAVY = {"errors": {"kind": "t", "df": 5}, "volatility": {"kind": "break", "at": 0.5, "ratio": 3}}


def shocks_of(process, length, replication):
    """A process's stream is keyed on its name and options, so one of that name reveals the shocks."""
    options = process.chosen_options()
    definition, burn_in = options.pop("function").target, options.pop("burn_in", 0)
    seen = []

    def reveal(e, **_):
        seen.append(e.copy())
        return e

    reveal.__name__ = definition.__name__
    twin = cm.process(reveal, **definition.settings)(**options.pop("arguments"), **options)
    twin = twin.with_options(burn_in=burn_in)
    cm.sample(twin, length=length, replication=replication)
    return seen[-1]


@pytest.mark.parametrize(
    "process",
    [
        examples.estar(),
        examples.estar(theta=0.5, burn_in=20, **HEAVY),
        examples.threshold(below=0.2),
        examples.threshold_cointegration(band=0.5, covariance=[[1, 0.5], [0.5, 2]]),
    ],
    ids=repr,
)
def test_lanes_give_what_the_function_makes_of_the_same_shocks(process):
    assert cm.explain(process, length=50).startswith("lanes")
    for replication in (0, 13):
        shocks = shocks_of(process, 50, replication)
        expected = process.function.target.function(shocks, **process.arguments)[-50:]
        found = cm.sample(process, length=50, replication=replication)
        np.testing.assert_allclose(found, expected.reshape(50, -1), 1e-11, 1e-12)


def test_the_shared_options_shape_the_shocks():
    @cm.process(dimension=2)
    def noise(e):
        return e

    covariance = np.array([[1, 0.5], [0.5, 2]])
    volatility = {"kind": "break", "at": 0.5, "ratio": 3}
    e = cm.sample(noise(covariance=covariance, volatility=volatility), length=40_000)
    np.testing.assert_allclose(np.cov(e[:20_000].T), covariance, atol=0.06)
    np.testing.assert_allclose(np.cov(e[20_000:].T), 9 * covariance, rtol=0.08)
    assert cm.sample(noise(dimension=3), length=5).shape == (5, 3)


@pytest.mark.slow
def test_the_path_changes_no_draw():
    def compiled(e, rho=0.5):
        for t in range(1, len(e)):
            e[t] += rho * e[t - 1]
        return e

    def by_numba(e, rho=0.5):
        return compiled(e, rho) + 0 * len(np.unique(e))

    def in_python(e, rho=0.5):
        return compiled(e, rho) + 0 * len(e.tobytes().hex())

    def across(e, rho=0.5):
        return compiled(e.T, rho).T

    draws = {}
    paths = {"lanes": compiled, "scalar": by_numba, "python": in_python, "batch": across}
    for path, function in paths.items():
        function.__name__ = "autoregression"
        process = cm.process(function, batch=path == "batch")(rho=0.9, burn_in=3)
        assert cm.explain(process, length=30).startswith(path.replace("batch", "python"))
        run = cm.simulate(process, {"adf": cm.ADF(lags=0)}, length=30, replications=21)
        draws[path] = run["adf"]["statistic"]
    for found in draws.values():
        np.testing.assert_allclose(found, draws["python"], 1e-10)


def test_a_series_that_overflows_fails_its_replication_alone():
    @cm.process
    def fragile(e):
        e[3] = np.exp(1e3 * e[3])
        return e

    statistics = {"adf": cm.ADF(lags=0), "last": cm.statistic(lambda y: y[-2])}
    draws = cm.simulate(fragile, statistics, length=30, replications=400)
    failed = draws["last"]["status"] != 0
    assert 0.15 < failed.mean() < 0.35  # P(e > 0.71)
    assert draws["adf"]["status"][failed].all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: examples.estar(0.5), "takes its options by name"),
        (lambda: examples.estar(thetta=0.5), "theta"),
        (lambda: examples.estar(covariance=[[1, 0], [0, 1]]), "covariance"),
        (lambda: cm.sample(cm.process(lambda e: e[1:]), length=9), "a row is needed for each"),
        (lambda: cm.sample(examples.kss, length=9), "kss is a statistic, where a process"),
        (lambda: cm.process(2), "settings by name"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cm.InputError, match=message):
        make()
