"""KPSS, Phillips-Perron and Schmidt-Phillips, which share a long-run variance."""

import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive import unitroot as naive

WALK = cm.processes.RandomWalk()
CORRELATED = cm.processes.ARIMA(ar=[0.3, 0, -0.2], ma=[0.4], intercept=0.2)
STATIONARY = cm.processes.ARMA(ar=0.4, mean=[5])
CLASSES = [cm.KPSS, cm.PhillipsPerron, cm.SchmidtPhillips]


def assert_reference(case):
    method = cm.method(case["method"], **case["options"])
    support.assert_matches(method.fit(support.case_data(case), inference=None), case, ["pvalue"])


@support.reference_cases("kpss")
def test_kpss_reference_values(case):
    assert_reference(case)


@support.reference_cases("phillips_perron")
def test_phillips_perron_reference_values(case):
    assert_reference(case)


@support.reference_cases("schmidt_phillips")
def test_schmidt_phillips_reference_values(case):
    assert_reference(case)


@pytest.mark.parametrize("kernel", ["bartlett", "parzen", "qs"])
@pytest.mark.parametrize("lags", [0, 1, 8, 44, "auto", "schwert"])
@pytest.mark.parametrize("trend", ["c", "ctt"])
def test_kpss_twin(trend, lags, kernel):
    method = cm.KPSS(trend=trend, lags=lags, kernel=kernel)
    support.assert_twin(method, STATIONARY, 47, lambda y: naive.kpss(y, trend, lags, kernel))


@pytest.mark.parametrize("test_type", ["tau", "rho"])
@pytest.mark.parametrize("window", [{"lags": 4}, {"lags": "auto", "kernel": "parzen"}], ids=str)
@pytest.mark.parametrize(
    "terms",
    [{"trend": trend} for trend in ("n", "c", "ct", "ctt")] + [{"degree": d} for d in (1, 2, 4)],
    ids=str,
)
def test_corrected_twins(terms, window, test_type):
    name = "phillips_perron" if "trend" in terms else "schmidt_phillips"
    options = {**terms, **window, "test_type": test_type}
    twin = getattr(naive, name)
    support.assert_twin(cm.method(name, **options), CORRELATED, 70, lambda y: twin(y, **options))


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("options", [{}, {"lags": 3}, {"kernel": "qs"}], ids=str)
def test_contract_and_invariance(kind, options):
    support.assert_contract(kind(**options), CORRELATED, 60)
    support.assert_invariant(kind(**options), cm.sample(CORRELATED, length=90))


@pytest.mark.parametrize(
    ("method", "process"),
    [
        (cm.KPSS(trend="ct"), cm.processes.ARMA(mean=[3, 2], covariance=9)),
        (cm.PhillipsPerron(trend="ct", test_type="rho"), cm.processes.RandomWalk(drift=2)),
        (cm.SchmidtPhillips(degree=2), cm.processes.RandomWalk(mean=[1, 2, 3])),
    ],
    ids=lambda item: getattr(item, "name", ""),
)
def test_size_whatever_the_trend(method, process):
    support.assert_size(method, process, 50)


def test_without_lags_phillips_perron_is_dickey_fuller():
    y = cm.sample(WALK, length=80)
    expected = cm.ADF(lags=0).fit(y, inference=None).statistic
    assert cm.PhillipsPerron(lags=0).fit(y, inference=None).statistic == pytest.approx(expected)


def test_kpss_far_in_the_tail_gives_a_marked_bound():
    result = cm.KPSS(lags=2).fit(cm.sample(cm.processes.RandomWalk(drift=1), length=200))
    assert result.pvalue_is_bound
    assert result.pvalue < 1e-4
    assert "<= " in str(result)


def test_automatic_lags_stop_short_of_making_kpss_a_constant():
    draws = cm.simulate(cm.processes.ARMA(), {"m": cm.KPSS()}, length=25, replications=5000)["m"]
    assert draws["lags"].max() == 12
    assert not np.isclose(draws["statistic"], 0.5, rtol=1e-9).any()


@pytest.mark.parametrize("kind", CLASSES)
def test_too_many_lags_names_the_length_needed(kind):
    with pytest.raises(cm.InputError, match=r"with 30 lags needs a length of at least 3[34]"):
        kind(lags=30).fit(cm.sample(WALK, length=20))


@pytest.mark.parametrize(
    "method", [cm.KPSS(trend="ct"), cm.PhillipsPerron(), cm.SchmidtPhillips(lags=2)], ids=repr
)
def test_a_noiseless_line_is_a_status_in_a_simulation(method):
    line = cm.processes.RandomWalk(drift=0.1, covariance=1e-60)
    assert cm.simulate(line, {"m": method}, length=50, replications=9)["m"]["status"].all()


@pytest.mark.parametrize(
    "method", [cm.KPSS(trend="ctt"), cm.PhillipsPerron(trend="ct"), cm.SchmidtPhillips()], ids=repr
)
def test_an_exact_parabola_is_refused(method):
    with pytest.raises(cm.InputError, match="fits exactly"):
        method.fit(0.1 * np.arange(40.0) ** 2, inference=None)
