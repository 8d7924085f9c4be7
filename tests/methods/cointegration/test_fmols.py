import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive.cointegration import fmols

RELATED = cm.processes.VECM(
    alpha=[-0.7, 0.1, 0], beta=[1, -1, 0.5], covariance=0.5 * np.eye(3) + 0.5
)
# y = x + noise, where the noise is correlated with the steps of x.
STATIC = cm.processes.VAR(coefficients=[[[0, 1], [0, 1]]], covariance=[[3, 1.4], [1.4, 1]])
TESTS = [cm.HansenLc(), cm.Park()]


@support.reference_cases("fmols")
def test_reference_values(case):
    support.assert_matches(cm.FMOLS(**case["options"]).fit(support.case_data(case)), case)


@pytest.mark.parametrize(
    "settings",
    [
        ("n", None, "bartlett", 4, False),
        ("c", "ct", "qs", "andrews", True),
        ("ct", None, "parzen", "andrews", False),
        ("ctt", None, "bartlett", "schwert", False),
    ],
    ids=str,
)
@pytest.mark.parametrize(("name", "key"), [("fmols", None), ("hansen_lc", "lc"), ("park", "park")])
def test_twin(name, key, settings):
    options = dict(
        zip(["trend", "x_trend", "kernel", "bandwidth", "prewhiten"], settings, strict=True)
    )

    def twin(z):
        found = fmols(z, **options, added=2)
        tests = {"lc": found.pop("lc"), "park": found.pop("park")}
        return found | ({"statistic": tests[key]} if key else {})

    support.assert_twin(cm.method(name, **options), RELATED, 63, twin, 3)


@pytest.mark.parametrize("method", [cm.FMOLS(), *TESTS], ids=repr)
def test_contract(method):
    support.assert_contract(method, RELATED, 50)


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_invariance_size_and_power(method):
    support.assert_invariant(method, cm.sample(RELATED, length=70))
    support.assert_size(method, STATIC, 300, slack=0.005)
    walks = cm.processes.RandomWalk(dimension=2)
    critical = method.fit(cm.sample(walks, length=300)).critical_values[0.05]
    spurious = cm.simulate(walks, {"m": method}, length=300, replications=400)["m"]["statistic"]
    assert np.mean(spurious > critical) > 0.7


def test_parks_limit_is_chi_square():
    support.assert_size(cm.Park(bandwidth=2), STATIC, 1000, inference="asymptotic")


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_the_default_bandwidth_allows_for_serial_correlation(method):
    errors = cm.processes.VAR(coefficients=[[[0.5, 0], [0, 1]]], covariance=[[1, 0.4], [0.4, 1]])
    support.assert_size(method, errors, 100, slack=0.025)


@pytest.mark.parametrize("method", TESTS, ids=repr)
def test_size_with_a_drifting_regressor(method):
    drifting = STATIC.with_options(intercept=2.0)
    support.assert_size(method.with_options(x_trend="ct"), drifting, 200, slack=0.005)


def test_t_ratios_are_standard_normal_where_those_of_least_squares_are_not():
    statistics = {"fm": cm.FMOLS(), "ols": cm.EngleGranger(lags=0)}
    draws = cm.simulate(STATIC, statistics, length=300, replications=4000)
    fm, ols = (
        (part["coefficients"][:, 0] - 1) / draws["fm"]["se"][:, 0] for part in draws.values()
    )
    assert fm.mean() == pytest.approx(0, abs=0.07)
    assert fm.std() == pytest.approx(1, abs=0.07)
    assert ols.mean() > 0.15
