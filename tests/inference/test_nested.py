"""`cm.Bootstrap`: the bootstrap inside a simulation."""

import numpy as np
import pytest

import clio_mc as cm
from tests.naive.bootstrap import dickey_fuller_t

processes = cm.processes
FALLING = processes.RandomWalk(volatility={"kind": "break", "at": 0.2, "ratio": 0.2})
SYSTEM = processes.VECM(alpha=[-0.5, 0.1, 0], beta=[1, -1, 0.5])
WILD = cm.Bootstrap(cm.ADF(lags=0), scheme="wild", draws=39)


def formula(y, lags=0):
    x, d = y[:-1] - y[:-1].mean(), np.diff(y) - np.diff(y).mean()
    slope = (x @ d) / (x @ x)
    e = d - slope * x
    return slope / np.sqrt((e @ e) / (len(d) - 2) / (x @ x))


def in_python(y, lags=0):
    return dickey_fuller_t(y)


def on_the_scalar_path(y, lags=0):
    return formula(y[np.isfinite(y)])


def across_replications(y, lags=0):
    return np.array([dickey_fuller_t(row) for row in y])


def undecorated(y):
    return dickey_fuller_t(y[:, 0])


def two_autocorrelations(y):
    u = y - y.mean()
    return np.array([u[1:] @ u[:-1], 100 * u[2:] @ u[:-2]]) / (u @ u)


def draws_of(method, process=FALLING, count=2000, length=100, **settings):
    settings = {"length": length, "replications": count, "workers": 1, **settings}
    return cm.simulate(process, {"b": method}, **settings)["b"]


def rate(method, *design, key="pvalue", **settings):
    return np.mean(draws_of(method, *design, **settings)[key] <= 0.05, axis=0)


def test_a_pvalue_is_that_of_random_signs_on_the_differences():
    found = draws_of(WILD.with_options(draws=19_999), processes.RandomWalk(), 3, 30)["pvalue"]
    signs = np.random.default_rng(0).choice([-1, 1], (2000, 29))
    for replication, pvalue in enumerate(found):
        y = cm.sample(processes.RandomWalk(), length=30, replication=replication)[:, 0]
        drawn = [dickey_fuller_t(np.append(0, steps.cumsum())) for steps in signs * np.diff(y)]
        assert pvalue == pytest.approx(np.mean(drawn <= dickey_fuller_t(y)), abs=0.04)


def test_the_wild_adf_keeps_its_size_and_its_power():
    assert 0.03 < rate(WILD, FALLING, 4000) < 0.07
    assert rate(WILD.with_options(scheme="sieve")) > 0.3
    stationary = processes.ARMA(ar=0.85, burn_in=50)
    assert rate(WILD.with_options(scheme=None, draws=199), stationary) > 0.56


@pytest.mark.parametrize(
    ("function", "settings"),
    [
        (formula, {}),
        pytest.param(on_the_scalar_path, {}, marks=pytest.mark.slow),
        (in_python, {}),
        (across_replications, {"batch": True}),
    ],
)
def test_a_users_statistic_gets_the_same_draws_on_every_path(function, settings):
    mine = cm.statistic(tail="left", **settings)(function)()
    found, expected = (
        draws_of(WILD.with_options(method=m), count=9) for m in (mine, cm.ADF(lags=0))
    )
    np.testing.assert_array_equal(found["pvalue"], expected["pvalue"])


def test_an_undecorated_function_is_bootstrapped_too():
    mine = cm.Bootstrap(cm.Statistic(undecorated, tail="left"), draws=19)
    assert rate(mine, processes.ARMA(ar=0.3), 10) > 0.7


def test_each_element_of_a_test_has_its_own_law():
    mine = cm.statistic(tail="right", null=processes.ARMA())(two_autocorrelations)()
    for inference in ("simulated", "bootstrap"):
        result = mine.fit(cm.sample(processes.ARMA(), length=100), inference=inference)
        assert result.critical_values[0.05] == pytest.approx([0.155, 15.5], rel=0.15)
    # The stated null has no serial correlation, so nor has its bootstrap.
    assert rate(cm.Bootstrap(mine, draws=39), processes.ARMA(ar=0.5), 200)[0] > 0.9


def test_a_replication_does_not_depend_on_the_others():
    method = cm.Bootstrap(cm.ADF(), draws=19)
    few, many = draws_of(method, count=3), draws_of(method, count=50, workers=2)
    np.testing.assert_array_equal(few["pvalue"], many["pvalue"][:3])


def test_the_rank_is_the_first_that_the_bootstrap_does_not_reject():
    method = cm.Bootstrap(cm.Johansen(order=1, trend="rc", level=0.1), draws=39)
    whole = draws_of(method, SYSTEM, 400)
    accepted = np.column_stack([whole["trace_pvalue"] > 0.1, np.ones(400)])
    np.testing.assert_array_equal(whole["rank"], accepted.argmax(axis=1))
    assert np.mean(whole["rank"] == 1) == pytest.approx(0.9, abs=0.05)
    for name in ("rank", "pvalue"):  # Each needs only some of the nulls.
        kept = draws_of(method, SYSTEM, 400, keep=[name])[name]
        np.testing.assert_array_equal(kept, whole[name])


def test_warp_speed_pools_one_draw_of_each_replication():
    found = draws_of(cm.Bootstrap(cm.ADF(lags=0), scheme="wild", warp=True), count=5000)
    below = np.sum(found["resampled"] <= found["statistic"][0])
    assert found["pvalue"][0] == pytest.approx((1 + below) / 5001)
    assert 0.03 < np.mean(found["pvalue"] <= 0.05) < 0.07
    ranks = draws_of(cm.Bootstrap(cm.Johansen(order=1, trend="rc"), warp=True), SYSTEM)["rank"]
    assert np.mean(ranks == 1) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize("options", [{"draws": 99}, {"warp": True}])
def test_a_study_judges_it_at_any_level(tmp_path, options):
    table = {"method": "adf", "lags": 0, "bootstrap": {"scheme": "wild", **options}}
    study = cm.Study(
        process=FALLING, statistics={"b": table}, grid={"length": [100]}, replications=2000
    )
    run = cm.run(study, tmp_path / "run.h5", workers=1, progress=False)
    for level in (0.05, 0.2):
        assert run.rejection_rates(level)["estimate"][0] == pytest.approx(level, abs=0.03)


@pytest.mark.parametrize(
    ("method", "null", "alternative", "length"),
    [
        (cm.GSADF(), processes.RandomWalk(drift=0.5), processes.ARMA(ar=1.06), 60),
        (cm.KPSS(), processes.ARMA(ar=0.7, burn_in=50), processes.RandomWalk(), 100),
        (cm.Hadri(), processes.Panel(units=20, rho=0.5, burn_in=50), processes.Panel(units=20), 50),
        (cm.ImPesaranShin(), *(processes.Panel(units=8, rho=r, loading=2) for r in (1, 0.7)), 50),
        (
            cm.CrossDependence(),
            *(processes.Panel(units=10, rho=0.6, loading=f) for f in (0, 1)),
            50,
        ),
        (
            cm.Pedroni(),
            processes.RandomWalk(dimension=20, drift=1),
            processes.ARMA(dimension=20, ar=0.5),
            50,
        ),
        (
            cm.StaticRegression(),
            processes.RandomWalk(dimension=2),
            processes.VECM(alpha=[-0.5, 0], beta=[1, -1]),
            100,
        ),
        pytest.param(
            cm.LeeStrazicich(model="both", lags=0),
            *(processes.BrokenTrend(ar=r, breaks=[0.3, 0.7], level=5, slope=5) for r in (1, 0.3)),
            100,
            marks=pytest.mark.slow,
        ),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_size_and_power_where_the_default_fails(method, null, alternative, length):
    remedy = cm.Bootstrap(method, warp=True)
    assert 0.02 < rate(remedy, null, 2000, length) < 0.08
    assert rate(remedy, alternative, 400, length) > 0.25


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cm.Bootstrap("adf"), "needs a test"),
        (lambda: cm.Bootstrap(WILD), "needs a test"),
        (lambda: cm.Bootstrap(cm.ADF(), draws=5), "draws"),
        (lambda: cm.Bootstrap(cm.ADF(), warp=True, draws=99), "leave draws out"),
        (lambda: draws_of(cm.Bootstrap(cm.ADF(), scheme="wlid")), "Did you mean 'wild'"),
        (lambda: draws_of(cm.Bootstrap(cm.Cochrane())), "no test to bootstrap"),
    ],
)
def test_bad_requests(make, message):
    with pytest.raises(cm.InputError, match=message):
        make()
