"""Against the formulas of Morris, White and Crowther (2019, Table 6), and against repeated runs."""

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.summaries.measures import MEASURES

RNG = np.random.default_rng(4)


def morris(x, se, truth):
    n, empirical, model = len(x), x.std(ddof=1), np.sqrt(np.mean(se**2))
    covered, squares = np.mean(abs(x - truth) <= 1.959964 * se), (x - truth) ** 2
    of_variance = np.var(se**2, ddof=1) / (4 * n * model**4)
    return {
        "bias": (x.mean() - truth, empirical / np.sqrt(n)),
        "mse": (squares.mean(), squares.std(ddof=1) / np.sqrt(n)),
        "model_se": (model, model * np.sqrt(of_variance)),
        "coverage": (covered, np.sqrt(covered * (1 - covered) / n)),
        "empirical_se": (empirical, empirical / np.sqrt(2 * (n - 1))),
        "se_ratio": (model / empirical, model / empirical * np.sqrt(of_variance + 0.5 / (n - 1))),
    }


def test_measures_follow_morris_white_and_crowther(summaries):
    x, se = RNG.normal(1.1, 0.5, 20_000), 0.45 * np.sqrt(RNG.chisquare(8, 20_000) / 8)
    expected = morris(x, se, 1.0)
    found = summaries([({}, {"a": {"b": x, "se": se}})]).measures(list(expected), 1.0)
    estimates, errors = np.transpose(list(expected.values()))
    np.testing.assert_allclose(found.estimate, estimates, rtol=1e-10)
    np.testing.assert_allclose(found.mcse[:4], errors[:4], rtol=1e-10)
    np.testing.assert_allclose(found.mcse[4:], errors[4:], rtol=0.03)  # Theirs assume normality.


def test_errors_match_the_spread_of_repeated_runs_of_a_skewed_estimator(summaries):
    draws = RNG.gamma(3.0, size=(300, 1400))
    cells = [({"run": i}, {"a": {"b": x, "se": 1 + x / 4}}) for i, x in enumerate(draws)]
    found = summaries(cells).measures(list(MEASURES), 3.0).groupby("measure")
    np.testing.assert_allclose(found.mcse.mean(), found.estimate.std(), rtol=0.14)


def test_intervals_from_their_ends_and_median_bias(summaries):
    x = RNG.normal(size=999)
    run = summaries([({"b": 0.5}, {"a": {"estimate": x, "lower": x - 1, "upper": x + 2}})])
    found = run.measures(["coverage", "width", "median_bias"], "$b").estimate
    assert list(found) == pytest.approx([np.mean(abs(x) <= 1.5), 3, np.median(x) - 0.5])
    assert run.coverage("b", interval=["estimate", "upper"]).estimate[0] == np.mean(
        (x <= 0.5) & (x >= -1.5)
    )


@pytest.fixture
def regressions(summaries):
    b = RNG.normal([2.0, 0.5], 0.1, (500, 2))
    draws = {
        "ols": {"statistic": b[:, 0], "coefficients": b, "se": np.full((500, 2), 0.1)},
        "iv": {"beta": b[:, 0] + 1, "beta_se": np.full(500, 0.2), "other": b[:, 1]},
    }
    return summaries([({"b": 2.0}, draws)]), b


def test_estimators_with_different_outputs_share_a_table(regressions):
    run, b = regressions
    found = run.measures(
        ["bias", "model_se"], "$b", output={"ols": "coefficients[0]", "iv": "beta"}
    )
    error = b[:, 0].mean() - 2
    assert list(found.estimate) == pytest.approx([error, 0.1, error + 1, 0.2])
    for truth in (["$b", "$b / 4"], {"ols": [2, 0.5]}):
        found = run.bias(truth, output="coefficients")
        assert list(found.estimate) == pytest.approx(b.mean(axis=0) - [2, 0.5])
    assert list(run.bias(["$b", None], output="coefficients").output) == ["coefficients[0]"]
    assert list(run.coverage({"ols": [2, 0.5], "iv": 3}).output) == [
        *("coefficients[0]", "coefficients[1]", "beta")
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: run.bias("$b", output="coefficients"), r'output="coefficients\[0\]"'),
        (lambda run: run.rmse(2.0, output="coefficients"), "for each element"),
        (lambda run: run.means(output="coefficients[2]"), "no element"),
        (lambda run: run.means(output={"olss": "se"}), "mean 'ols'"),
        (lambda run: run.means(output={"iv": "coefficients"}), "unknown output of iv"),
        (lambda run: run.means(output=3), "a name or a list"),
        (lambda run: run.coverage(0, output="other"), "no standard error for other"),
        (lambda run: run.measures("coverage"), "needs the true value"),
        (lambda run: run.measures("covrage"), "mean 'coverage'"),
        (lambda run: run.frequencies("beta"), "not always a whole number"),
    ],
)
def test_bad_requests(regressions, call, message):
    with pytest.raises(cm.InputError, match=message):
        call(regressions[0])


def test_frequencies_of_whole_numbers_that_are_stored_as_reals(summaries):
    chosen = np.array([[0.0, 1e15], [2.0, -1e15], [2.0, -1e15], [2.0, 0.0]] * 3)
    run = summaries([({}, {"a": {"statistic": chosen[:, 0], "k": chosen * [1e6, 1]}})])
    assert run.frequencies("statistic")[["value", "estimate"]].values.tolist() == [
        [0, 0.25],
        [2, 0.75],
    ]
    assert list(run.frequencies(["k[0]", "k[1]"]).estimate) == [0.25, 0.5, 0.25]
