import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive import shifts as naive
from tests.naive.regression import ols

NOISE = cm.processes.ARMA()


def steps(seed=0):
    return cm.sample(NOISE, length=120, seed=seed)[:, 0] + np.repeat([0, 3, 0.5], [30, 50, 40])


@support.reference_cases("bai_perron")
def test_agrees_with_strucchange(case):
    result = cm.BaiPerron(**case["options"]).fit(support.case_data(case), inference=None)
    support.assert_matches(result, case)


@pytest.mark.parametrize(
    ("trend", "columns", "most"), [("c", 1, 3), ("c", 1, 1), ("ct", 2, 2), ("n", 2, 1)]
)
def test_twin(trend, columns, most):
    method = cm.BaiPerron(trend=trend, trim=0.2, max_breaks=most)
    process = cm.processes.ARMA(ar=[0.5], dimension=columns)
    support.assert_twin(method, process, 28, lambda y: naive.bai_perron(y, trend, 5, most), 9)


@pytest.mark.parametrize("rule", ["sequential", "bic", "lwz"])
def test_each_rule_finds_two_clear_breaks(rule):
    result = cm.BaiPerron(breaks=rule).fit(pd.Series(steps(), range(1801, 1921)), replications=999)
    assert result.breaks == 2
    assert (result.interval_index[:, 0] <= [30, 80]).all()
    assert (result.interval_index[:, 1] >= [30, 80]).all()
    assert result.break_period == tuple(str(1800 + row) for row in result.break_index)
    assert not result.notes


def test_no_break_is_a_result_too():
    result = cm.BaiPerron().fit(np.sin(np.arange(80.0) ** 2), replications=999)
    assert (result.breaks, result.break_period, result.coefficients.shape) == (0, (), (1, 1))
    assert "1 to 80" in str(result)


def test_size_with_the_regressors_held():
    """Beside a trending regressor, the tables for stationary ones would not apply."""
    x, method = np.arange(60.0) ** 2, cm.BaiPerron(max_breaks=2)

    def draw(rng, length):
        return np.column_stack([rng.standard_normal(length), x])

    critical = method.fit(cm.sample(draw, length=60), replications=9999).sup_f_critical_values
    drawn = cm.simulate(draw, {"m": method}, length=60, replications=2000, workers=1)["m"]["sup_f"]
    np.testing.assert_allclose((drawn > critical[0.05]).mean(axis=0), 0.05, atol=0.02)


def test_the_sequential_test_keeps_its_size_beside_true_breaks():
    method, means = cm.BaiPerron(), np.repeat([0, 6, 1], [30, 50, 40])
    critical = method.fit(steps() + means, replications=9999).sequential_critical_values[0.05][2]
    drawn = cm.simulate(
        lambda rng, length: means + rng.standard_normal(length),
        {"m": method},
        length=120,
        replications=2000,
        workers=1,
    )["m"]["sequential"][:, 2]
    assert (drawn > critical).mean() == pytest.approx(0.05, abs=0.02)


def test_serial_correlation_is_noted_and_the_bootstrap_allows_for_it():
    y = cm.sample(cm.processes.ARMA(ar=[0.6]), length=200)
    plain = cm.BaiPerron(max_breaks=2).fit(y, replications=999)
    assert "serial correlation" in plain.notes[0]
    sieve = cm.BaiPerron(max_breaks=2).fit(y, inference="bootstrap", replications=999)
    assert sieve.critical_values[0.05] > 2.5 * plain.critical_values[0.05]


def test_critical_values_cover_every_number_of_breaks():
    table = cm.critical_values(cm.BaiPerron(max_breaks=2), length=60, replications=999)
    assert all(name in str(table) for name in ("sup_f[1]", "sequential[1]"))


def test_standard_errors():
    y = steps()
    result = cm.BaiPerron(breaks=2, trend="ct").fit(y, inference=None)
    rows = slice(*result.break_index)
    x = np.column_stack([np.ones(120), np.arange(1.0, 121)])[rows]
    fit = ols(y[rows], x)
    np.testing.assert_allclose(result.se[1], fit.se)
    scores = x * fit.residuals[:, None] @ np.linalg.inv(x.T @ x)
    variances = (scores**2).sum(axis=0) + (scores[1:] * scores[:-1]).sum(axis=0)
    robust = cm.BaiPerron(breaks=2, trend="ct", kernel_lags=1).fit(y, inference=None)
    np.testing.assert_allclose(robust.se[1], np.sqrt(variances * len(x) / (len(x) - 2)))


@pytest.mark.parametrize("most", [1, 3])
@pytest.mark.parametrize("size", [1, 50, 1e3, 1e7])
def test_a_large_break_costs_no_digits(size, most):
    y = cm.sample(NOISE, length=41) + size * (np.arange(41) >= 17)[:, None]
    result = cm.BaiPerron(max_breaks=most).fit(y, inference=None)
    twin = naive.bai_perron(y, "c", 6, most)
    for name in ("sup_f", "sequential", "partitions"):
        np.testing.assert_allclose(result[name], twin[name], 1e-6, err_msg=name)


def test_a_peg_is_a_regime():
    y = np.append(np.full(45, 4.86), 4 + 0.1 * cm.sample(NOISE, length=55)[:, 0])
    result = cm.BaiPerron().fit(y, replications=999)
    assert result.break_index.tolist() == [45]
    assert np.ptp(result.interval_index) <= 2


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({"breaks": 7}, steps(), "at most 5"),
        ({"trim": 0.01}, steps(), "too few"),
        ({"trend": "n"}, steps(), "nothing could break"),
        ({}, np.column_stack([steps(), np.arange(120) % 60 < 5]), "'y2' is constant"),
        ({}, np.repeat([1.1, 3.3, 2.2], 30), "exact"),
    ],
)
def test_refusals(options, data, message):
    with pytest.raises(cm.InputError, match=message):
        cm.BaiPerron(**options).fit(data)


def test_contract():
    support.assert_contract(cm.BaiPerron(breaks=2), NOISE, 40)
    support.assert_invariant(cm.BaiPerron(), cm.sample(cm.processes.ARMA(dimension=2), length=60))
    support.assert_size(
        cm.BaiPerron(), cm.processes.ARMA(errors={"kind": "t", "df": 8}), 80, "wdmax", slack=0.01
    )
