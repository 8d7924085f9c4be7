import numpy as np
import pytest
from scipy import stats

import clio_mc as cm

RNG = np.random.default_rng(5)
NULL = {"null": {"effect": 0.0}}


def shifted(is_common, effects=(0.0, 0.4, 2.0, 3.0), runs=250, size=1400):
    """Repeated runs, as cells, of two correlated normal tests."""
    cells = []
    for run in range(runs):
        shocks = RNG.normal(size=(len(effects), 2, size))
        for effect, (e, other) in zip(
            effects, shocks[[0] * 4] if is_common else shocks, strict=True
        ):
            draws = {"a": e + effect, "b": 0.9 * e + 0.44 * other + 0.8 * effect}
            cells.append(
                ({"run": run, "effect": effect}, {k: {"statistic": v} for k, v in draws.items()})
            )
    return cells


@pytest.mark.parametrize("is_common", [False, True])
def test_errors_allow_for_shared_draws(summaries, is_common):
    run = summaries(shifted(is_common), common_random_numbers=is_common)
    for found in (
        run.rejection_rates(critical_value=NULL, statistics="a").query("effect > 0"),
        run.difference("a", "b", critical_value=NULL).query("effect > 0"),
        run.difference("a", against={"effect": 2.0}, critical_value=1.645),
        run.required("effect", 0.8, critical_value=NULL, statistics="a").assign(effect=0),
    ):
        by_effect = found.groupby("effect")
        np.testing.assert_allclose(by_effect.mcse.mean(), by_effect.estimate.std(), rtol=0.17)
    assert found.estimate.mean() == pytest.approx(stats.norm.ppf([0.95, 0.8]).sum(), abs=0.02)


def test_a_difference_has_mcnemars_error(tests):
    draws = tests.draws(length=40, c=-7)
    gap = (draws["DF-GLS"]["statistic"] < -2) * 1.0 - (draws["df"]["statistic"] < -2.9)
    found = tests.difference("DF-GLS", "df", critical_value={"DF-GLS": -2, "df": -2.9}).iloc[1]
    assert (found.estimate, found.mcse) == pytest.approx((gap.mean(), stats.sem(gap, ddof=0)))


def test_a_test_does_not_differ_from_its_twin_even_by_its_critical_value(tmp_path):
    statistics = {"a": cm.ADF(lags=0), "b": cm.ADF(lags=0)}
    study = cm.Study(
        process=cm.processes.ARMA(ar=0.8), statistics=statistics, length=40, replications=500
    )
    found = cm.run(study, tmp_path / "run.h5").difference("a", "b").iloc[0]
    assert (found.estimate, found.mcse) == pytest.approx((0, 0), abs=1e-8)


def test_a_power_that_the_grid_does_not_reach_has_no_value(tests):
    found = tests.required("c", [0.5, 0.99999], statistics="df")
    assert "c" not in found
    assert found.estimate[::2].between(-20, -7).all()
    assert found.estimate[1::2].isna().all()


def test_a_number_is_the_critical_value_of_one_level(tests):
    one = tests.select(length=40, c=0)
    found = one.rejection_rates([0.01, 0.05], critical_value=-2.9, statistics="df")
    assert len(found) == 1
    assert np.isnan(found.level[0])
    by_level = {"0.01": -3.6, 0.05: -2.9}
    both = one.rejection_rates([0.01, 0.05], critical_value=by_level, statistics="df")
    assert both.estimate[0] < both.estimate[1] == found.estimate[0]
    with pytest.raises(cm.InputError, match=r"not for 0\.1"):
        one.rejection_rates(0.1, critical_value=by_level)


def test_pvalues_and_pooled_bootstrap_draws_are_judged_at_any_level(summaries):
    p, (x, resampled) = np.arange(1, 201) / 200, RNG.normal(size=(2, 200))
    draws = {"own": {"statistic": x, "pvalue": p}, "warp": {"statistic": x, "resampled": resampled}}
    found = summaries([({}, draws)]).rejection_rates([0.05, 0.1]).estimate
    assert list(found) == [
        0.05,
        0.1,
        *(np.mean(x > q) for q in np.quantile(resampled, [0.95, 0.9])),
    ]


def test_a_union_rejects_when_either_test_does(tests):
    cell = tests.select(length=60, c=-7)
    rates, draws = cell.rejection_rates().set_index("statistic"), cell.draws()
    either = np.logical_or(
        *(draws[k]["statistic"] <= rates.critical_value[k] for k in ("df", "DF-GLS"))
    )
    assert rates.estimate["union"] == pytest.approx(either.mean(), abs=0.001)
    assert rates.mcse["union"] > stats.sem(either)  # The critical values have errors too.
    decided = cell.derive(
        "either", lambda d: (d["df"]["pvalue"] <= 0.05) | (d["DF-GLS"]["pvalue"] <= 0.05)
    )
    assert decided.rejection_rates(statistics="either").estimate[0] == rates.estimate["union"]
    assert "either" in decided.report()


def test_a_pretest_can_be_size_adjusted_from_a_null_that_is_not_selected(tests):
    def choose(draws):
        gls = draws["DF-GLS"]
        return np.where(gls["lags"] == 0, gls["statistic"], draws["df"]["statistic"])

    null, alternative = (choose(tests.draws(length=40, c=c)) for c in (0, -7))
    for how in (choose, "where('DF-GLS'.lags == 0, 'DF-GLS', df)"):
        run = tests.derive("pretest", how, tail="left").select(length=40, c=-7)
        found = run.rejection_rates(critical_value={"null": {"c": 0}}, statistics="pretest")
        assert list(found.estimate) == [np.mean(alternative < np.quantile(null, 0.05))]


def test_a_derived_value_that_is_not_finite_fails(tests):
    found = tests.derive("root", "sqrt(df + 2)").means(statistics="root").iloc[0]
    assert found.failed == np.sum(tests.draws(0)["df"]["statistic"] < -2)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        (lambda d: d["df"]["statistic"] - d["df"]["statistic"].mean(), "depend on the others"),
        (lambda d: d["df"]["statistic"].mean(), "for each replication"),
        (lambda d: d["fd"], "unknown statistic 'fd'"),
        (lambda d: 1 / 0, "raised ZeroDivisionError"),
        ("df.statistic[0]", "no such element"),
    ],
)
def test_bad_derivations(tests, how, message):
    with pytest.raises(cm.InputError, match=message):
        tests.derive("new", how)
