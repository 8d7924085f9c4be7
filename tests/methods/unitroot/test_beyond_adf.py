"""The Φ tests, KSS, the Fourier tests and HEGY. Options that change a formula's text cost a
compilation, so most of those are slow.
"""

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import augmented as naive

WALK, NOISE = cm.processes.RandomWalk(), cm.processes.ARMA()
CORRELATED = cm.processes.ARIMA(ar=[0.3, 0, -0.2], ma=[0.4], intercept=0.2)
SEASONAL_WALK = cm.processes.ARMA(ar=[0, 0, 0, 1])
METHODS = [
    *(cm.KSS(), cm.DickeyFullerPhi(), cm.FourierADF(trend="ct")),
    *(cm.FourierKPSS(), cm.HEGY(trend="ct")),
]
OTHER_TEXTS = ("fourier_adf-01", "hegy-03", "hegy-04")
slow = pytest.mark.slow


def twin(method):
    if method.name == "fourier_kpss":
        return lambda y: naive.fourier_kpss(y, method.trend, method.frequency, method.lags)
    options = {
        "kss": ["trend"],
        "dickey_fuller_phi": [],
        "fourier_adf": ["trend", "frequency"],
        "hegy": ["seasonal", "trend", "dummies"],
    }[method.name]
    function = getattr(naive, method.name)
    return lambda y: function(y, *(getattr(method, name) for name in options), method.lags, 5)


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["id"], marks=[slow] * (case["id"] in OTHER_TEXTS))
        for name in ("kss", "dickey_fuller_phi", "fourier_adf", "hegy")
        for case in support.reference_cases(name).args[1]
    ],
)
def test_reference_values(case):
    method = cm.method(case["method"], **case["options"])
    support.assert_matches(method.fit(support.case_data(case), inference=None), case)


@pytest.mark.parametrize("lags", [3, "aic", "bic", "t-stat"])
@pytest.mark.parametrize(
    "method",
    [
        *(cm.KSS(), cm.DickeyFullerPhi(), cm.FourierADF(trend="ct")),
        cm.HEGY(seasonal=4, trend="ct"),
        *(
            pytest.param(method, marks=slow)
            for method in [
                *(cm.KSS(trend="n"), cm.KSS(trend="ct"), cm.FourierADF(frequency=[0.5, 1.5])),
                *(cm.HEGY(seasonal=seasons) for seasons in (2, 7, 12)),
                *(cm.HEGY(seasonal=4, trend="n"), cm.HEGY(seasonal=4, dummies=False)),
            ]
        ),
    ],
    ids=repr,
)
def test_twin(method, lags):
    method = method.with_options(lags=lags, max_lags=5)
    support.assert_twin(method, CORRELATED, 83, twin(method))


@pytest.mark.parametrize(
    "method",
    [cm.FourierKPSS(), pytest.param(cm.FourierKPSS(lags=4, trend="ct", frequency=2.5), marks=slow)],
    ids=repr,
)
def test_fourier_kpss_twin(method):
    support.assert_twin(method, cm.processes.ARMA(ar=0.5, mean=3), 83, twin(method))


@pytest.mark.parametrize("shortest", [12, pytest.param(1, marks=slow)])
@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_contract_and_invariance(method, shortest):
    support.assert_contract(method, CORRELATED, 60, shortest=shortest)
    support.assert_invariant(method, cm.sample(CORRELATED, length=90))


@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_rounding_error_is_a_status_in_a_simulation(method):
    flat = cm.processes.RandomWalk(mean=0.1, covariance=1e-34)
    draws = cm.simulate(flat, {"m": method}, length=50, replications=9)["m"]
    assert (draws["status"] == 1).all()


@pytest.mark.parametrize(
    ("method", "process", "output"),
    [
        (cm.KSS(), WALK, "statistic"),
        (cm.DickeyFullerPhi(), WALK, "phi1"),
        (cm.DickeyFullerPhi(), cm.processes.RandomWalk(drift=1.0), "phi3"),
        (cm.FourierADF(trend="ct"), WALK, "statistic"),
        (cm.FourierADF(trend="ct"), WALK, "f"),
        (cm.HEGY(trend="ct"), SEASONAL_WALK, "nyquist"),
        (cm.HEGY(trend="ct"), SEASONAL_WALK.with_options(seasonal=[9, 0, -4, 2]), "harmonic_1"),
    ],
)
def test_size(method, process, output):
    support.assert_size(method, process, 80, output, replications=3000)


@slow
def test_fourier_kpss_is_judged_at_the_frequency_that_it_finds():
    time, noise = np.arange(1, 101), cm.sample(NOISE, length=100)[:, 0]
    for frequency, published in [(1, 0.1720), (3, 0.4480)]:  # Becker, Enders and Lee (2006)
        y = noise + 5 * np.sin(2 * np.pi * frequency * time / 100)
        result = cm.FourierKPSS(lags=0).fit(y, replications=19_999)
        assert result.frequency == frequency
        assert result.critical_values[0.05] == pytest.approx(published, rel=0.08)
        assert not result.notes
        assert np.std(y - result.fitted) == pytest.approx(1, abs=0.25)


def test_hegy_tells_which_roots_are_there():
    y = cm.sample(cm.processes.ARMA(ar=[0, -1]), length=200)  # 1 + L² alone
    result = cm.HEGY(trend="ct").fit(y, replications=999)
    assert result.harmonic_1_pvalue > 0.05
    assert max(result.pvalue, result.nyquist_pvalue, result.all_roots_pvalue) < 0.01


@slow
def test_hegy_takes_its_seasons_from_the_periods():
    y, method = cm.sample(WALK, length=90)[:, 0], cm.HEGY(lags=2)
    for index, seasons in [
        (pd.period_range("1990-01", periods=90, freq="M"), 12),
        (pd.date_range("1990-01-31", periods=90, freq="ME"), 12),
        (pd.date_range("1990-01-01", periods=90, freq="QS"), 4),
        (None, 4),
    ]:
        assert method.fit(pd.Series(y, index), inference=None).seasonal == seasons
    with pytest.raises(cm.InputError, match=r"1900, 1901.*seasonal=12"):
        method.fit(pd.Series(y, range(1900, 1990)))


@slow
@pytest.mark.parametrize("scheme", ["sieve", "wild"])
@pytest.mark.parametrize(
    ("method", "process", "key"),
    [
        (cm.KSS(lags=1), cm.processes.ARIMA(ar=0.5), "pvalue"),
        (cm.DickeyFullerPhi(lags=1), cm.processes.ARIMA(ar=0.5), "phi2_pvalue"),
        (cm.FourierADF(lags=1), cm.processes.ARIMA(ar=0.5), "pvalue"),
        (cm.FourierKPSS(frequency=1), cm.processes.ARMA(ar=0.5), "pvalue"),
        (cm.HEGY(lags=1), cm.processes.ARMA(ar=[0.5, 0, 0, 1, -0.5]), "pvalue"),
        (cm.HEGY(lags=1), cm.processes.ARMA(ar=[0.5, 0, 0, 1, -0.5]), "harmonic_1_pvalue"),
    ],
)
def test_the_bootstrap_holds_its_size(method, process, key, scheme):
    test = cm.Bootstrap(method, scheme=scheme, warp=True)
    draws = cm.simulate(process, {"m": test}, length=120, replications=6000)["m"]
    assert (draws[key] <= 0.05).mean() == pytest.approx(0.05, abs=0.025)


@slow
def test_the_bootstrap_of_phi_imposes_no_drift():
    y = cm.sample(cm.processes.RandomWalk(drift=1.0), length=100)
    result = cm.DickeyFullerPhi(lags=0).fit(y, inference="bootstrap", replications=999)
    assert result.phi2_pvalue < 0.01 < result.phi3_pvalue
