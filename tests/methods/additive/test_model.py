import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import vecm as naive

CLEAN = cm.processes.VECM(alpha=[-0.4, 0.2], beta=[1, -1], gamma=[0.2 * np.eye(2)])
SYSTEM = cm.processes.AdditiveOutliers(process=CLEAN, periods=[20, 21], size=[6, -3])
TERMS = {"outliers": {"y1": "20..21", "y2": 20}, "shifts": {"y2": 40}}
TIME = np.arange(1, 71)
PATHS = np.array(
    [
        np.outer(when, np.eye(2)[variable])
        for when, variable in [(TIME == 20, 0), (TIME == 20, 1), (TIME == 21, 0), (TIME >= 40, 1)]
    ]
)


def placed(values):
    return [[values[0], values[2], 0], [values[1], 0, values[3]]]


@pytest.fixture(scope="module")
def money():
    uk = cm.dataset("hendry")
    series = {
        "m": uk.m - uk.pgdp - uk["pop"],
        "y": uk.gdp - uk["pop"],
        "R": uk.Rna,
        "dp": uk.pgdp.diff(),
    }
    return pd.DataFrame(series).dropna()


def test_uk_money_demand(money):
    """The figures are from an independent NumPy implementation."""
    outliers = [1880, *range(1914, 1924), 1931, *range(1940, 1946)]
    method = cm.AdditiveVECM(
        order=3, trend="rt", impulse=1973, outliers=outliers, shifts={"y": 1921}
    )
    result = method.fit(money, inference="asymptotic")
    np.testing.assert_allclose(result.trace, [74.417, 27.912, 16.046, 5.840], atol=6e-4)
    np.testing.assert_allclose(result.beta[:4, 0], [1, -0.547, 6.989, 0.258], atol=6e-4)
    np.testing.assert_allclose(result.theta[:, -1], [0, -0.230, 0, 0], atol=6e-4)
    assert (result.additive_parameters, result.terms[-1], result.selected_rank) == (
        73,
        "shift 1921",
        1,
    )
    assert (result.statistic, result.pvalue) == (result.trace[0], result.trace_pvalue[0])
    assert result.loglike == pytest.approx(result.loglikes[1], abs=1e-8)
    assert len(result.plot().axes) == 4


@pytest.mark.parametrize(("trend", "order"), [("n", 1), ("rc", 2), ("c", 3), ("rt", 2)])
def test_twin(trend, order):
    def twin(x):
        fits = [naive.additive(x, order, trend, rank, PATHS) for rank in range(3)]
        loglikes, fit = np.array([fit.loglike for fit in fits]), fits[1]
        return {
            "loglikes": loglikes,
            "trace": 2 * (loglikes[2] - loglikes[:2]),
            "max_eigen": 2 * np.diff(loglikes),
            "beta": fit.beta / fit.beta[0],
            "theta": placed(fit.kappa),
            "theta_se": placed(np.diag(fit.covariance) ** 0.5),
            "wald": fit.kappa[:2] @ np.linalg.solve(fit.covariance[:2, :2], fit.kappa[:2]),
        }

    method = cm.AdditiveVECM(
        order=order, trend=trend, **TERMS, wald="outlier 20", conditional_se=True
    )
    support.assert_twin(method, SYSTEM, 70, twin, 2, 1e-4)


def test_twin_with_trends_regressors_and_every_kind_of_restriction():
    paths = np.array([*PATHS[:3], np.outer(TIME, [1, 1])])

    def twin(x):
        extra = np.column_stack([TIME == 50, x[:, 2]])
        free, tied = (
            naive.additive(x[:, :2], 2, "rc", 1, paths, extra, h)
            for h in (None, [[1, 0], [-1, 0], [0, 1]])
        )
        return {
            "lr": 2 * (free.loglike - tied.loglike),
            "loglike": tied.loglike,
            "gamma": tied.gamma,
        }

    method = cm.AdditiveVECM(
        trend="rc",
        impulse=50,
        exog="y3",
        outliers=TERMS["outliers"],
        trends=["y1", "y2"],
        theta_R=[[0, 0, 0, 0, 1, -1]],
        beta="1 -1 *",
    )
    system = cm.processes.VECM(alpha=[[-0.4, 0], [0.2, 0], [0, -1]], beta=[[1, 0], [-1, 0], [0, 1]])
    support.assert_twin(method, system, 70, twin, 2, 1e-4)


def test_without_terms_it_is_johansen():
    data = cm.sample(SYSTEM, length=70)
    result = cm.AdditiveVECM().fit(data, inference=None)
    np.testing.assert_allclose(result.trace, cm.Johansen().fit(data, inference=None).trace)
    np.testing.assert_allclose(result.beta_se, cm.VECM().fit(data).beta_se)


def test_a_trend_in_every_variable_is_a_restricted_trend():
    methods = {"added": cm.AdditiveVECM(trend="rc", trends=[0, 1]), "plain": cm.VECM(trend="rt")}
    draws = cm.simulate(
        CLEAN.with_options(mean=[0, [0.3, 0.1]]), methods, length=100, replications=50
    )
    np.testing.assert_allclose(draws["added"]["loglike"], draws["plain"]["loglike"], 1e-10)


def test_what_the_terms_cover_does_not_matter():
    method, data = cm.AdditiveVECM(**TERMS), cm.sample(SYSTEM, length=70)
    sizes = [1e6, -50, 3, 1e4]
    plain, moved = (
        method.fit(x, inference=None) for x in (data, data + np.tensordot(sizes, PATHS, 1))
    )
    np.testing.assert_allclose(moved.trace, plain.trace, 1e-7)
    np.testing.assert_allclose(moved.theta - plain.theta, placed(sizes), atol=1e-4)
    np.testing.assert_allclose(moved.corrected, plain.corrected, atol=1e-4)


def test_contract_and_invariance():
    method = cm.AdditiveVECM(
        trend="rt", outliers={0: [9]}, shifts=15, wald="shift 15: y2", horizon=2
    )
    support.assert_contract(method, SYSTEM, 70)
    support.assert_invariant(method, cm.sample(SYSTEM, length=70), "trace", tolerance=1e-7)


def test_size_of_the_rank_test():
    walks = cm.processes.RandomWalk(dimension=2, covariance=[[1, 0.6], [0.6, 2]])
    process = cm.processes.AdditiveOutliers(process=walks, periods=[10, 11, 30], size=8)
    method = cm.AdditiveVECM(order=1, trend="rt", outliers=["10..11", 30], shifts=20)
    support.assert_size(method, process, 50, "trace", replications=1999)


def test_only_the_full_covariance_sizes_the_test_of_a_shift():
    options = {"trend": "rt", "shifts": {"y1": 150}, "wald": "shift 150", "rank_tests": False}
    methods = {
        "full": cm.AdditiveVECM(**options),
        "known": cm.AdditiveVECM(**options, conditional_se=True),
    }
    draws = cm.simulate(CLEAN, methods, length=300, replications=1000, seed=4)
    assert np.mean(draws["full"]["wald"] > 3.841) == pytest.approx(0.05, abs=0.035)
    assert np.mean(draws["known"]["wald"] > 3.841) > 0.25


def test_a_wald_test_of_a_relations_trend_is_oversized_and_says_so():
    options = {"trend": "rc", "trends": [0, 1], "rank_tests": False}
    methods = {"wide": cm.AdditiveVECM(**options, wald="trend"), "narrow": cm.VECM(trend="rc")}
    draws = cm.simulate(CLEAN, methods, length=400, replications=1000)
    ratios = 2 * (draws["wide"]["loglike"] - draws["narrow"]["loglike"])
    assert np.mean(ratios > 5.991) == pytest.approx(0.05, abs=0.025)
    assert np.mean(draws["wide"]["wald"] > 5.991) > 0.1
    data = cm.sample(CLEAN, length=70)
    for wald, notes in (("trend", 1), ([[0, 0, 1, -1]], 1), ("shift 30", 0), ([[1, 0, 0, 0]], 0)):
        assert len(cm.AdditiveVECM(**options, shifts=30, wald=wald).fit(data).notes) == notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outliers": 1875}, "before the regression's first row"),
        ({"outliers": "1920..1914"}, "run backwards"),
        ({"outliers": "1900..2020"}, "no period '2020'"),
        ({"outliers": "1880..1985"}, "too short"),
        ({"shifts": {"yy": 1921}}, "Did you mean 'y'"),
        ({"shifts": {"R": 1921}, "exog": "R"}, "is in exog"),
        ({"shifts": 1921, "impulse": 1921}, "cannot be told apart"),
        ({"shifts": 1991, "outliers": 1991}, "cannot be told apart"),
        ({"trends": "m"}, 'use "rc"'),
        ({"shifts": 1921, "wald": "shift 1912"}, "Did you mean 'shift 1921'"),
        ({"shifts": {"y": 1921}, "wald": [[1, 0, 0, 0]]}, "already imposed"),
        ({"shifts": 1921, "theta_R": [[1, 0]]}, "needs 4 numbers"),
    ],
)
def test_bad_terms(money, options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.AdditiveVECM(**options).fit(money, inference=None)
