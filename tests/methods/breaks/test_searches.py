import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import breaks as naive

WALK = cm.processes.RandomWalk()
CORRELATED = cm.processes.ARIMA(ar=[0.4, -0.3], intercept=0.2)
TESTS = [
    cm.ZivotAndrews(model="both"),
    cm.LumsdainePapell(model="both", lags=1),
    cm.LeeStrazicich(model="both", lags="t-stat", max_lags=2, lag_choice="each"),
    cm.LeeStrazicich(breaks=1),
]


def twin_arguments(method):
    """What the twins take after the data."""
    count = getattr(method, "breaks", 1 if method.name == "zivot_andrews" else 2)
    models = [method.model] * count if isinstance(method.model, str) else method.model
    regression = naive.score_regression if method.name == "lee_strazicich" else naive.dickey_fuller
    return (
        regression,
        models,
        method.trim,
        method.lags,
        method.max_lags,
        method.lag_choice,
    )


def assert_twin(method, length, replications):
    support.assert_twin(
        method,
        CORRELATED,
        length,
        lambda y: naive.break_search(y, *twin_arguments(method)),
        replications,
    )


@support.reference_cases("zivot_andrews")
def test_reference_values(case):
    result = cm.ZivotAndrews(**case["options"]).fit(support.case_data(case))
    support.assert_matches(result, case)


@pytest.mark.parametrize("model", ["intercept", "trend", "both"])
@pytest.mark.parametrize(("lags", "trim"), [(0, 0.0), (3, 0.0), (2, 0.15), ("aic", 0.05)])
def test_zivot_andrews_twin(model, lags, trim):
    assert_twin(cm.ZivotAndrews(model=model, lags=lags, max_lags=5, trim=trim), 47, 9)


@pytest.mark.parametrize(
    "model", ["intercept", "trend", "both", ("both", "intercept"), ("intercept", "trend")], ids=str
)
@pytest.mark.parametrize(("lags", "trim"), [(2, 0.0), ("bic", 0.2)])
def test_lumsdaine_papell_twin(model, lags, trim):
    assert_twin(cm.LumsdainePapell(model=model, lags=lags, max_lags=3, trim=trim), 27, 3)


@pytest.mark.parametrize("model", ["intercept", "both"])
@pytest.mark.parametrize("breaks", [1, 2])
@pytest.mark.parametrize(("lags", "trim"), [(0, 0.0), (4, 0.0), ("t-stat", 0.2)])
def test_lee_strazicich_twin(model, breaks, lags, trim):
    method = cm.LeeStrazicich(model=model, breaks=breaks, lags=lags, max_lags=4, trim=trim)
    assert_twin(method, 29, 3)


@pytest.mark.parametrize(
    ("rule", "choice"), [("aic", "each"), ("bic", "each"), ("t-stat", "each"), ("t-stat", "prune")]
)
@pytest.mark.parametrize(
    ("method", "length", "replications"),
    [
        (cm.ZivotAndrews(model="both"), 40, 9),
        (cm.LeeStrazicich(breaks=1), 40, 9),
        (cm.LumsdainePapell(model=("both", "intercept"), trim=0.35), 30, 2),
        (cm.LeeStrazicich(model="both", trim=0.3), 30, 2),
    ],
    ids=repr,
)
def test_lags_chosen_for_each_candidate(method, length, replications, rule, choice):
    assert_twin(method.with_options(lags=rule, max_lags=3, lag_choice=choice), length, replications)


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_profile_and_coefficients(method):
    method, y = method.with_options(max_lags=2), cm.sample(CORRELATED, length=26)
    result, fits = method.fit(y, inference=None), naive.candidates(y, *twin_arguments(method))
    dates = tuple(np.atleast_1d(result.break_index))
    expected = np.full((len(dates), 26), np.nan)
    for candidate, (_, fit) in fits.items():
        for i, date in enumerate(candidate):
            expected[i, date - 1] = np.fmin(expected[i, date - 1], fit.t[0])
    np.testing.assert_allclose(np.atleast_2d(result.profile), expected, 1e-8)
    at = 2 if method.name == "lee_strazicich" else 3
    shifts, fit = slice(at, at + len(result.shifts)), fits[dates][1]
    np.testing.assert_allclose(result.coefficients, fit.coefficients[shifts], 1e-8)
    np.testing.assert_allclose(result.se, fit.se[shifts], 1e-8)


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_contract_and_invariance(method):
    support.assert_contract(method, CORRELATED, 50)
    y = cm.sample(CORRELATED, length=90)[:, 0]
    support.assert_invariant(method, y)
    steep = method.fit(y + 1e6 * np.arange(90), inference=None)
    assert steep.statistic == pytest.approx(method.fit(y, inference=None).statistic, abs=1e-5)


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_size(method):
    support.assert_size(method.with_options(trim=0.25), WALK, 40, replications=3000)


@pytest.mark.parametrize("method", [cm.LumsdainePapell(lags=0), cm.LeeStrazicich(lags=0)], ids=repr)
def test_breaks_are_dated_by_the_last_label_of_the_old_regime(method):
    years = np.arange(1870, 1970)
    noise = cm.sample(cm.processes.ARMA(), length=100)[:, 0]
    y = pd.Series(noise + 15 * (years > 1891) - 15 * (years > 1945), years)
    result = method.fit(y, replications=1999)
    assert result.break_period == ("1891", "1945")
    assert result.shifts == ("level 1891", "level 1945")
    assert result.pvalue < 0.01
    above, below = result.plot().axes
    assert [line.get_xdata()[0] for line in above.lines[2:]] == [1891, 1945]
    assert np.nanmin(below.lines[0].get_ydata()) == result.statistic


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_a_large_break_keeps_its_digits(method):
    method = method.with_options(lags=1, trim=0.3)
    y = cm.sample(CORRELATED, length=40)[:, 0] + 1e3 * (np.arange(40) > 17)
    expected = naive.break_search(y, *twin_arguments(method))["statistic"]
    assert method.fit(y, inference=None).statistic == pytest.approx(expected, 1e-6)


def test_the_lm_test_is_not_robust_to_large_changes_in_slope():
    method = cm.LeeStrazicich(model="both", lags=0)
    critical = method.fit(cm.sample(WALK, length=100), replications=999).critical_values[0.05]
    kinked = cm.processes.BrokenTrend(ar=1, breaks=[40, 60], slope=10)
    draws = cm.simulate(kinked, {"m": method}, length=100, replications=500)["m"]
    assert np.mean(draws["statistic"] < critical) > 0.15


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_exact_fits_are_errors(method):
    t = np.arange(60.0)
    for y in (0.1 * t + (t > 20) - (t > 40), np.maximum(t - 30, 0), 0.9**t):
        if method.name != "lee_strazicich" or y[0] != 1:  # S does not follow the exact recursion.
            with pytest.raises(cm.InputError, match="fits exactly"):
                method.with_options(lags=0).fit(y, inference=None)


def test_no_room_for_the_breaks():
    with pytest.raises(cm.InputError, match="leave no room for two breaks in 20 values"):
        cm.LumsdainePapell(trim=0.49, lags=1).fit(cm.sample(WALK, length=20))


def test_a_long_series_keeps_its_digits_at_the_first_dates():
    y = cm.sample(WALK, length=50_000)[:, 0]
    profile = cm.ZivotAndrews(model="both", lags=0, trim=0).fit(y, inference=None).profile
    first = np.flatnonzero(np.isfinite(profile))[0]
    terms = naive.dummies(len(y), [first + 1], ["both"])
    assert profile[first] == pytest.approx(naive.dickey_fuller(y, terms, 0, 1).t[0], abs=1e-5)
