import numpy as np
import pytest
from scipy import stats

import clio_mc as cm
from clio_mc.summaries import estimates

RNG = np.random.default_rng(1)


def in_slabs(values, size):
    return lambda: (values[i : i + size] for i in range(0, len(values), size))


@pytest.mark.parametrize(
    "values",
    [
        RNG.normal(size=20_001),
        RNG.poisson(1, 9000) * 1.0,
        np.sort(RNG.normal(size=9000)),
        np.ones(3000),
        np.ones(1),
    ],
    ids=["normal", "ties", "sorted", "constant", "single"],
)
@pytest.mark.parametrize("size", [700, 10**6])
def test_streamed_estimates_equal_those_in_memory(values, size):
    probabilities = [0.0001, 0.05, 0.5, 0.99]
    found = estimates.quantiles(in_slabs(values, size), probabilities)
    np.testing.assert_allclose(
        [q.estimate for q in found], np.quantile(values, probabilities), rtol=1e-11
    )
    assert estimates.mean(in_slabs(values + 1e9, size)).estimate == pytest.approx(
        values.mean() + 1e9, abs=1e-5
    )


def adjusted_power(slabs):
    (critical,) = estimates.quantiles(in_slabs(RNG.normal(size=2000), 2000), [0.95])
    return estimates.rejection_rate(
        lambda: (x + 1.6 for x in slabs()), critical.estimate, "right", critical.mcse
    )


@pytest.mark.parametrize(
    "estimate",
    [
        lambda slabs: estimates.quantiles(slabs, [0.05])[0],
        lambda slabs: estimates.rejection_rate(slabs, 1.96, "both"),
        lambda slabs: estimates.bias(slabs, 0.3),
        lambda slabs: estimates.rmse(slabs, 0.3),
        adjusted_power,
    ],
    ids=["quantile", "rejection", "bias", "rmse", "size-adjusted power"],
)
def test_standard_errors_match_the_spread_of_repeated_runs(estimate):
    repeats = np.array([estimate(in_slabs(RNG.normal(size=2000), 900))[:2] for _ in range(600)])
    assert repeats[:, 1].mean() == pytest.approx(repeats[:, 0].std(), rel=0.12)


def test_nominal_rates_hold_their_size_and_use_fits_critical_value(power):
    rates = power.rejection_rates([0.05, 0.1]).query("rho == 1")
    assert (abs(rates.estimate - rates.level) < 4 * rates.mcse).all()
    fitted = cm.ADF(lags=0).fit(power.sample(0, length=40, rho=1.0))
    assert rates.critical_value.iloc[0] == fitted.critical_values[0.05]


def test_given_and_size_adjusted_rates(power):
    null, draws = (power.draws(length=80, rho=rho)["df"]["statistic"] for rho in (1.0, 0.9))
    given = power.rejection_rates(critical_value={"df": -3.0}, statistics="df").iloc[4]
    assert given.estimate == (draws < -3).mean()
    adjusted = power.rejection_rates(critical_value={"null": {"rho": 1.0}}, statistics="df")
    assert adjusted.estimate[4] == (draws < np.quantile(null, 0.05)).mean()
    assert adjusted.mcse[4] > 1.2 * stats.sem(draws < np.quantile(null, 0.05))
    assert adjusted.estimate[3] == pytest.approx(0.05)


def test_a_study_states_its_own_critical_values(tmp_path):
    study = cm.Study(
        replications=400,
        length=30,
        grid={"cases": [{"rho": 1, "ar": [1], "cut": -2}, {"rho": 0.5, "ar": [0.5], "cut": -4}]},
        process={"kind": "arma", "ar": "$ar"},
        statistics={"a": cm.ADF(lags=0), "b": cm.ADF(lags=0)},
        critical_values={"a": {"null": {"rho": 1}}, "b": "$cut"},
    )
    run = cm.run(study, tmp_path / "run.h5")
    quantile = np.quantile(run.draws(0)["a"]["statistic"], 0.05)
    np.testing.assert_allclose(run.rejection_rates().critical_value, [quantile, -2, quantile, -4])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"null": {"rho": 0.5}}, "no cell has"),
        ({"null": {"ro": 1}}, "Did you mean 'rho'"),
        ("exact", "not a critical"),
    ],
)
def test_bad_rules(power, rule, message):
    with pytest.raises(cm.InputError, match=message):
        power.rejection_rates(critical_value=rule)


def test_frequencies_bias_and_rmse(systems):
    draws, truth = systems.draws(length=50), [[0.5, 0.0], [0.2, 1.0]]
    shares = systems.frequencies().query("length == 50")
    assert shares.estimate.sum() == pytest.approx(1)
    for row in shares.itertuples():
        assert row.estimate == np.mean(
            (draws["choice"]["order"] == row.order) & (draws["choice"]["rank"] == row.rank)
        )
    errors = (draws["fm"]["coefficients"] - truth).reshape(500, 4)
    np.testing.assert_allclose(
        systems.bias(truth, output="coefficients").estimate[:4], errors.mean(axis=0)
    )
    rmse = systems.rmse(lambda cell: truth, output="coefficients")
    np.testing.assert_allclose(rmse.estimate[:4], np.sqrt((errors**2).mean(axis=0)))


def test_failures_are_counted_in_every_summary(tmp_path):
    study = cm.Study(
        replications=300,
        length=66,
        grid={"rho": [1.265, 1e9]},
        process={"kind": "arma", "ar": "$rho"},
        statistics={"adf": cm.ADF(max_lags=2)},
    )
    run = cm.run(study, tmp_path / "run.h5")
    failed = np.count_nonzero(run.draws(0)["adf"]["status"])
    assert 0 < failed < 300
    for summary in (
        run.rejection_rates(),
        run.quantiles(0.5),
        run.means(),
        run.rmse("$rho"),
        run.frequencies(),
    ):
        assert (summary.failed.iloc[0], summary.failed.iloc[-1]) == (failed, 300)
        assert np.isnan(summary.estimate.iloc[-1])
    assert "n/a [300 failed]" in run.report()
    assert "<figure>" in run.report(format="html")


def test_asymptotic_critical_values_are_the_same_at_every_length(power):
    values = power.rejection_rates(critical_value="asymptotic").critical_value
    assert values.nunique() == 1
    assert values[0] == pytest.approx(-2.8615, abs=0.01)


def last_value(y):
    return y[-1, 0]


def test_a_users_statistic_needs_a_critical_value(tmp_path):
    statistics = {"last": cm.Statistic(last_value, tail="both")}
    study = cm.Study(
        process=cm.processes.ARMA(), statistics=statistics, length=5, replications=2000
    )
    run = cm.run(study, tmp_path / "run.h5", workers=1)
    with pytest.raises(cm.InputError, match="no nominal law"):
        run.rejection_rates()
    assert run.rejection_rates(critical_value=1.96).estimate[0] == pytest.approx(0.05, abs=0.02)
    assert "<figure>" in run.report(format="html", critical_value=1.96)
