"""Formulas, common random numbers and precision."""

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.core.arithmetic import grid_value, uses_grid

VALUES = {"c": -5, "length": 100, "my key": [1], "trend": "ct"}


def local_power(**changes):
    stated = {
        "seed": 3,
        "grid": {"length": [40], "c": [0, -8]},
        "process": {"kind": "arma", "ar": ["1 + $c / $length"]},
        "statistics": {"df": cm.ADF(lags=0)},
    }
    return cm.Study(**stated | changes)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + $c / $length", 0.95),
        ("-$c^2", -25),
        ("2 ** -1 * $c", -2.5),
        ("floor(12 * ($length / 100)^0.25)", 12),
        ("floor(0.29 * $length)", 29),
        ("round($length / 40)", 3),
        ("$length // 3 + max($c, 1, -7)", 34),
        ("where($c < 0 and not $length < 50, exp($c / $length), 1)", float(np.exp(-0.05))),
        ("$my key", [1]),
    ],
)
def test_formulas(text, value):
    assert uses_grid(text)
    found = grid_value(text, VALUES)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 + $c / length", r"Write a grid key as \$length"),
        ("1 + $c / $lenght", "Did you mean 'length'"),
        ("1 + $c /", "not a formula"),
        ("1 + $c # / $length", "not a formula"),
        ("1 / ($c + 5)", "no finite value where c = -5"),
        ("sqrt($c)", "no finite value"),
        ("$c ^ 0.5", "no finite value"),
        ("9^9^9^9 + $c", "no finite value"),
        ("$trend * 2", "needs a number"),
        ("$c.__class__", "not allowed"),
        ("$c + __import__('os')", "unknown function"),
        ("$c + [1 for x in (1,)]", "not allowed"),
        ("sqrt($c, 2)", "wrong arguments"),
        ("-" * 300 + "$c", "nests more"),
        ("(" * 5000 + "$c", "at most 400"),
    ],
)
def test_bad_formulas(text, message):
    with pytest.raises(cm.InputError, match=message):
        grid_value(text, VALUES)


def test_other_text_with_a_dollar_stays_text():
    assert not any(map(uses_grid, ["US$", "in $length units", "5 $"]))


def test_a_formula_draws_what_its_value_would(tmp_path):
    study = local_power(replications=16, grid={"c": [-8]}, length=40)
    plain = cm.simulate(
        cm.processes.ARMA(ar=0.8), {"df": cm.ADF(lags=0)}, length=40, replications=16, seed=3
    )
    stored = cm.run(study, tmp_path / "run.h5").draws(0)
    assert np.array_equal(stored["df"]["statistic"], plain["df"]["statistic"])


def test_common_random_numbers_share_shocks_but_not_draws(tmp_path):
    process = {"kind": "arma", "ar": ["1 + $c / $length"], "initial": "$start"}
    grid = {"length": [40], "c": [0, -8], "start": ["zero", "stationary"]}
    study = local_power(replications=24, common_random_numbers=True, process=process, grid=grid)
    run = cm.run(study, tmp_path / "run.h5")
    series = [run.sample(17, number)[:, 0] for number in range(4)]
    shocks = [y[1:] - rho * y[:-1] for y, rho in zip(series, [1, 1, 0.8, 0.8], strict=True)]
    np.testing.assert_allclose(shocks, [shocks[0]] * 4, atol=1e-12)
    for number, y in enumerate(series):
        stored = run.draws(number)["df"]["statistic"][17]
        assert stored == pytest.approx(cm.ADF(lags=0).fit(y, inference=None).statistic)
    assert len({run.draws(number)["df"]["statistic"][17] for number in (0, 2, 3)}) == 3
    with pytest.raises(cm.InputError, match="different study"):
        cm.run(local_power(replications=24, process=process, grid=grid), tmp_path / "run.h5")


@pytest.mark.parametrize("rule", ["nominal", -2.9, {"null": {"c": 0}}])
def test_precision_is_met_without_much_waste(tmp_path, rule):
    run = cm.run(local_power(precision=0.006, critical_values=rule), tmp_path / "run.h5", workers=1)
    assert 0.003 < run.rejection_rates().mcse.max() <= 0.006


def test_precision_gives_the_same_draws_however_the_run_is_split(tmp_path):
    whole = cm.run(local_power(precision=0.01), tmp_path / "whole.h5", workers=1)
    for shard in range(3):
        cm.run(local_power(precision=0.01), tmp_path / "parts.h5", shard=(shard, 3), workers=1)
    parts = cm.merge(tmp_path / "parts.h5")
    assert parts.study == whole.study
    assert parts.to_frame().equals(whole.to_frame())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"precision": 0.01, "replications": 10}, "not both"),
        ({"precision": 0}, "a standard error"),
        ({"precision": 1e-200}, "too many"),
        ({"precision": 0.01, "keep": ["nobs"]}, "no statistic here is a test"),
        ({"replications": 9, "common_random_numbers": "yes"}, "true or false"),
        ({"replications": 9, "derived": {"u": "df.pvalu"}}, "derived.u.*mean 'pvalue'"),
        ({"replications": 9, "derived": {"df": "df"}}, "already"),
        ({"replications": 9, "report": {"procent": True}}, "report.*mean 'percent'"),
    ],
)
def test_bad_designs(changes, message):
    with pytest.raises(cm.InputError, match=message):
        _ = local_power(**changes).replications
