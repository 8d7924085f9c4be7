from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import recursive as naive

WALK = cm.processes.RandomWalk()
CORRELATED = cm.processes.ARIMA(ar=[0.4, -0.3], intercept=0.2)
LAGS = [
    ("t-stat", "prune"),
    (0, "once"),
    (2, "once"),
    ("aic", "once"),
    ("aic", "each"),
    ("bic", "each"),
    ("t-stat", "each"),
]
TESTS = [
    cm.LeybourneKimTaylor(),
    cm.LeybourneKimTaylor(trend="ct", lags=1),
    cm.SADF(),
    cm.GSADF(lags=1),
]


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("lags", "choice"), LAGS)
def test_m_twin(trend, lags, choice):
    method = cm.LeybourneKimTaylor(
        trend=trend, lags=lags, max_lags=3, lag_choice=choice, min_window=0.55
    )

    def twin(y):
        return naive.extreme(naive.windows(y, trend, 18, lags, 3, choice, cbar=-10), min)

    support.assert_twin(method, CORRELATED, 30, twin, 3)
    y = cm.sample(CORRELATED, length=30)
    fits = naive.windows(y, trend, 18, lags, 3, choice, cbar=-10)
    np.testing.assert_allclose(
        method.fit(y, inference=None).profile, naive.profile(fits, min, 30), 1e-8
    )


@pytest.mark.parametrize("name", ["sadf", "gsadf"])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("lags", "choice"), LAGS)
def test_bubble_twin(name, trend, lags, choice):
    method = cm.method(name, trend=trend, lags=lags, max_lags=2, lag_choice=choice, min_window=15)

    def fits(y):
        return naive.windows(y, trend, 15, lags, 2, choice, every_start=name == "gsadf")

    support.assert_twin(method, CORRELATED, 26, lambda y: naive.extreme(fits(y), max), 3)
    y = cm.sample(CORRELATED, length=26)
    np.testing.assert_allclose(
        method.fit(y, inference=None).profile, naive.profile(fits(y), max, 26), 1e-8
    )


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_contract_invariance_and_size(method):
    support.assert_contract(method, CORRELATED, 60)
    support.assert_invariant(method, cm.sample(CORRELATED, length=90))
    support.assert_size(method.with_options(level=1e-3), WALK, 50)


@pytest.mark.parametrize("name", ["leybourne_kim_taylor", "gsadf"])
def test_a_steep_trend_changes_nothing(name):
    y, method = cm.sample(WALK, length=200)[:, 0], cm.method(name, trend="ct", lags=2)
    steep = method.fit(y + 1e6 * np.arange(200), inference=None)
    assert steep.statistic == pytest.approx(method.fit(y, inference=None).statistic, abs=1e-5)


def test_an_explosive_stretch_keeps_its_digits():
    """Against exact arithmetic, where y grows to 1e11 times its shocks."""
    y = cm.sample(cm.processes.Bubbles(starts=20, ends=1, rho=1.2), length=135)[:, 0]
    exact = np.array([Fraction(value) for value in y])
    x, d = (v - v.sum() / len(v) for v in (exact[:-1], np.diff(exact)))
    t_squared = (len(x) - 2) * (x @ d) ** 2 / ((x @ x) * (d @ d) - (x @ d) ** 2)
    assert y[-1] > 1e11
    assert cm.SADF().fit(y, inference=None).profile[-1] == pytest.approx(t_squared**0.5, 1e-4)


@pytest.mark.parametrize("method", TESTS, ids=repr)
@pytest.mark.parametrize("slope", [0, 0.1], ids=["pegged", "interpolated"])
def test_windows_without_noise_are_skipped(method, slope):
    y = cm.sample(WALK, length=100)[:, 0]
    y[:40] = y[40] + slope * np.arange(-40, 0)
    result = method.with_options(trend="ct").fit(y, inference=None)
    assert np.isnan(result.profile[:41]).all()
    assert np.isfinite(result.profile[45:]).all()
    assert abs(result.statistic) < 1e3


def test_regimes_partition_the_sample():
    process = cm.processes.SwitchingPersistence(breaks=[60, 130, 190], rho=[1, 0, 1, 0])
    y = pd.Series(cm.sample(process, length=260)[:, 0], range(1701, 1961))
    method = cm.LeybourneKimTaylor(lags=0)
    result = method.fit(y, replications=499)
    regimes = result.regimes
    assert [regime["order"] for regime in regimes[:4]] == [1, 0, 1, 0]
    assert [int(regime["end_period"]) for regime in regimes[:3]] == pytest.approx(
        [1760, 1830, 1890], abs=10
    )
    rows = [range(regime["start_index"] - 1, regime["end_index"]) for regime in regimes]
    assert [row for part in rows for row in part] == list(range(260))
    alone = method.fit(y.loc[: int(regimes[0]["end_period"])], replications=499)
    assert (regimes[0]["statistic"], regimes[0]["pvalue"]) == (alone.statistic, alone.pvalue)
    assert len(result.plot().axes[0].patches) == 2
    assert result.to_dict()["regimes"] == regimes


def test_a_walk_is_one_regime_and_none_without_inference():
    y, method = cm.sample(WALK, length=60), cm.LeybourneKimTaylor(lags=0)
    (regime,) = method.fit(y, replications=199).regimes
    assert (regime["order"], regime["start_period"], regime["end_period"]) == (1, "1", "60")
    assert method.fit(y, inference=None).regimes is None


def test_date_stamping_finds_both_bubbles():
    process = cm.processes.Bubbles(starts=[40, 110], ends=[65, 130], rho=1.03)
    result = cm.GSADF(level=0.01).fit(cm.sample(process, length=160), replications=999)
    dates = [(episode["start_index"], episode["end_index"]) for episode in result.episodes]
    assert np.ravel(dates) == pytest.approx([43, 65, 113, 130], abs=3)
    assert len(result.plot().axes[0].patches) == 2


def test_a_bootstrap_dates_the_episodes_too():
    y = cm.sample(cm.processes.RandomWalk(drift=1), length=80)
    plain, fitted = (
        cm.SADF().fit(y, inference=kind, replications=999) for kind in ("simulated", "bootstrap")
    )
    # With a drift the t-ratio is about normal, and without one it has Dickey and Fuller's law.
    assert plain.critical_profile[-1] == pytest.approx(-0.05, abs=0.25)
    assert fitted.critical_profile[-1] == pytest.approx(1.6, abs=0.35)


def test_episodes_without_a_rejection_get_a_note():
    result = cm.GSADF().fit(np.log(cm.dataset("nelson_plosser")["gnp_r"]), replications=1999)
    assert result.episodes
    assert "may be chance" in result.notes[-1]


def test_the_critical_profile_has_its_level_at_each_date():
    method = cm.SADF(level=0.1)
    critical = method.fit(cm.sample(WALK, length=50), replications=4999).critical_profile
    for length in (13, 30, 50):
        draws = cm.simulate(WALK, {"t": cm.ADF(lags=0)}, length=length, replications=20_000)
        assert np.mean(draws["t"]["statistic"] > critical[length - 1]) == pytest.approx(
            0.1, abs=0.02
        )
    assert np.isnan(critical[:12]).all()


@pytest.mark.parametrize("options", [{"min_window": 51}, {"min_window": 8, "lags": 3}])
def test_a_window_that_does_not_fit(options):
    with pytest.raises(cm.InputError, match="Change min_window"):
        cm.GSADF(**options).fit(cm.sample(WALK, length=50))
