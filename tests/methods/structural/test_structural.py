import json

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.figures import assert_plots
from tests.naive import structural as naive

LEVEL = cm.processes.Structural()
CYCLING = cm.processes.Structural(sigma2_level=0.2, sigma2_slope=0.01, sigma2_cycle=1, drift=0.5)
NILE = support.reference_data("nile.csv")["flow"]
CYCLE = {"sigma2_cycle": 0.8, "frequency": 0.7, "damping": 0.85}
AR2 = {"sigma2_cycle": 0.8, "ar1": 1.1, "ar2": -0.5}
AS_AR2 = {"cycle": True, "cycle_form": "ar2"}
MODELS = [
    ("local_level", {}, {"sigma2_irregular": 0.7, "sigma2_level": 0.4}),
    ("random_walk_drift", AS_AR2, {"sigma2_irregular": 0, "sigma2_level": 0.4, **AR2}),
    ("smooth_trend", {}, {"sigma2_irregular": 0.7, "sigma2_slope": 0.05}),
    (
        "local_linear_trend",
        {"cycle": True},
        {"sigma2_irregular": 0.7, "sigma2_level": 0.4, "sigma2_slope": 0.05, **CYCLE},
    ),
]
each_model = pytest.mark.parametrize(
    ("model", "cycle", "params"), MODELS, ids=[m[0] for m in MODELS]
)


def sample(process, length, missing=()):
    y = cm.sample(process, length=length, seed=5)[:, 0].copy()
    y[list(missing)] = np.nan
    return y


@support.reference_cases("structural")
def test_reference_values(case):
    support.assert_matches(cm.Structural(**case["options"]).fit(support.case_data(case)), case)


@each_model
def test_twin_with_gaps_and_interventions(model, cycle, params):
    y = sample(CYCLING, 60, [1, 17, 18, 19, 58])
    dates = {"outliers": 8, "level_breaks": 19, "slope_breaks": 41}
    result = cm.Structural(model=model, **cycle, params=params, **dates).fit(y)
    twin = naive.structural(y, params, model != "local_level", [7], [18], [40])
    for key in twin.keys() & set(result):
        np.testing.assert_allclose(result[key], twin[key], atol=1e-7, err_msg=key)
    table = pd.DataFrame(result.interventions)
    assert list(table["period"]) == ["8", "19", "41"]
    np.testing.assert_allclose(table["coefficient"], twin["coefficients"])
    np.testing.assert_allclose(table["se"], twin["se"])
    assert result.nobs == 55
    assert np.array_equal(np.isnan(result.smoothed_irregular), np.isnan(y))
    assert result.smoothed_irregular[7] == pytest.approx(0, abs=1e-8)


@each_model
def test_auxiliary_residuals_are_the_t_ratios_of_further_interventions(model, cycle, params):
    y, has_slope = sample(CYCLING, 40, [12]), model != "local_level"
    result = cm.Structural(model=model, **cycle, params=params, outliers=31).fit(y)
    for row in (3, 20, 37):
        added = {"outlier": ([30, row],), "level": ([30], [row]), "slope": ([30], [], [row])}
        for kind in list(added)[: 2 + has_slope]:
            twin = naive.structural(y, params, has_slope, *added[kind])
            ratio = twin["coefficients"][-1] / twin["se"][-1]
            assert result[f"auxiliary_{kind}"][row] == pytest.approx(ratio)
    assert np.isnan([*result.auxiliary_outlier[[12, 30]], result.auxiliary_level[-1]]).all()


@each_model
def test_one_sided_results_use_the_past_alone(model, cycle, params):
    y, has_slope = sample(CYCLING, 40, [12]), model != "local_level"
    result = cm.Structural(model=model, **cycle, params=params).fit(y)
    for row in (2, 13, 39):
        past = naive.structural(y[: row + 1], params, has_slope)
        outlier = naive.structural(y[: row + 1], params, has_slope, [row])
        assert result.filtered_level[row] == pytest.approx(past["smoothed_level"][-1])
        assert result.residuals[row] == pytest.approx(outlier["coefficients"][0] / outlier["se"][0])
    assert np.isnan(result.residuals).sum() == 2 + has_slope


def test_r_squared_is_about_zero_for_a_random_walk_with_drift():
    y = sample(cm.processes.RandomWalk(drift=3), 400)
    result = cm.Structural(model="random_walk_drift", params={"sigma2_irregular": 0}).fit(y)
    assert result.sigma2_level == pytest.approx(np.diff(y).var(ddof=1))
    assert result.r_squared == pytest.approx(0, abs=0.01)
    assert result.durbin_watson == pytest.approx(2, abs=0.3)


def test_an_ar2_cycle_is_fitted_to_the_twins_maximum():
    y = sample(CYCLING, 120)
    result = cm.Structural(model="random_walk_drift", **AS_AR2).fit(y)
    found = {name: result[name] for name in MODELS[1][2]}
    assert naive.structural(y, found, True)["loglike"] == pytest.approx(result.loglike)
    for name, value in found.items():
        for moved in (0.99 * value, 1.01 * value + 1e-4):
            assert (
                naive.structural(y, found | {name: moved}, True)["loglike"] < result.loglike + 1e-9
            )


def test_equal_period_bounds_fix_the_period():
    assert cm.Structural(cycle=True, period_bounds=(5, 5)).fit(NILE).period == pytest.approx(5)


def test_a_period_on_its_limit_is_flagged():
    lynx = np.log(support.reference_data("lynx.csv")["lynx"])
    assert cm.Structural(cycle=True, period_bounds=(4, 9)).fit(lynx).at_bound
    assert not cm.Structural(cycle=True, period_bounds=(8, 12)).fit(lynx).at_bound


def test_the_search_finds_the_aswan_dam():
    result = cm.Structural(find_interventions=True, threshold=3).fit(NILE)
    found = [(item["kind"], item["period"]) for item in result.interventions]
    assert found == [("level", "1898"), ("outlier", "1913")]
    assert result.sigma2_level == 0
    assert result.found == 2
    counted = 2 + 1 + 2  # variances, the diffuse level and interventions
    assert result.aic == pytest.approx(2 * counted - 2 * result.loglike)
    assert result.bic == pytest.approx(np.log(100) * counted - 2 * result.loglike)
    capped = cm.Structural(find_interventions=True, threshold=3, max_interventions=1).fit(NILE)
    assert capped.found == 1


def test_the_search_finds_planted_interventions_and_keeps_those_given():
    time = np.arange(1, 151)
    y = sample(cm.processes.Structural(sigma2_level=0.05), 150, [50, 51])
    y += 8 * (time == 30) + 9 * (time > 70) + 2 * np.maximum(time - 110, 0)
    result = cm.Structural(model="local_linear_trend", find_interventions=True, outliers=5).fit(y)
    found = [(item["kind"], item["period"]) for item in result.interventions]
    assert found[:3] == [("outlier", "5"), ("outlier", "30"), ("level", "70")]
    # A kink is dated less sharply than a jump.
    assert found[3:] in ([("slope", str(period))] for period in (109, 110, 111))
    assert_plots(result)


def test_contract_and_invariance():
    support.assert_contract(cm.Structural(), LEVEL, 40)
    method = cm.Structural(model="local_linear_trend", outliers=3)
    support.assert_invariant(method, sample(CYCLING, 60), "durbin_watson", tolerance=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": {"sigma2_slope": 1}}, "unknown parameter"),
        ({"params": {"sigma2_level": -1}}, "is a variance"),
        ({"params": {"sigma2_level": 0, "sigma2_irregular": 0}}, "every variance"),
        ({"cycle": True, "params": {"damping": 1}}, "diffuse"),
        ({**AS_AR2, "params": {"ar1": 0.5}}, "together"),
        ({**AS_AR2, "params": {"ar1": 0.7, "ar2": 0.4}}, "stationary"),
        ({"cycle": True, "period_bounds": (1, 8)}, "from 2 up"),
        ({"cycle": True, "cycle_init": "diffuse"}, "without limit"),
        ({"period_bounds": (4, 8)}, "Set cycle"),
        ({"outliers": 1700}, "no period '1700'"),
        ({"level_breaks": 1970}, "period 1970 cannot be estimated"),
        ({"outliers": 1900, "level_breaks": [1899, 1900]}, "cannot be estimated"),
        ({"outliers": 1950}, "no observation shows it"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.Structural(**options).fit(NILE.where(NILE.index != 1950))


@pytest.mark.parametrize("method", [cm.Structural(), cm.HPFilter()], ids=repr)
def test_a_line_with_gaps_is_refused(method):
    line = 0.1 * np.arange(40)
    line[[5, 9, 20]] = np.nan
    with pytest.raises(cm.InputError):
        method.fit(line)


def test_a_model_that_fits_exactly_is_refused():
    with pytest.raises(cm.InputError, match="fits exactly"):
        cm.Structural(outliers=[5, 9]).fit(np.eye(30)[4] + 2 * np.eye(30)[8])


@support.reference_cases("hp_filter")
def test_hp_reference_values(case):
    support.assert_matches(cm.HPFilter(**case["options"]).fit(support.case_data(case)), case)


def test_hp_twin():
    def twin(y):
        cycle = y[:, 0] - naive.hp_trend(y[:, 0], 100)
        first = cycle[1:] @ cycle[:-1] / (cycle @ cycle)
        return {"cycle_sd": cycle.std(), "cycle_autocorrelation": first}

    support.assert_twin(cm.HPFilter(smoothing=100), CYCLING, 50, twin)
    support.assert_contract(cm.HPFilter(smoothing=100), CYCLING, 50)
    support.assert_invariant(cm.HPFilter(), sample(CYCLING, 50), "cycle_autocorrelation")


def test_hp_with_gaps_is_a_smooth_trend():
    y = sample(CYCLING, 50, [1, 20, 21])
    result, params = cm.HPFilter().fit(y), {"sigma2_irregular": 1600, "sigma2_slope": 1}
    smoothed = cm.Structural(model="smooth_trend", params=params).fit(y).smoothed_level
    np.testing.assert_allclose(result.trend, naive.hp_trend(y, 1600), atol=1e-8)
    np.testing.assert_allclose(result.trend, smoothed, atol=1e-8)
    assert_plots(result)


def test_lambda_is_another_name_for_smoothing(cli):
    assert cm.method("hp_filter", **{"lambda": 100}) == cm.HPFilter(smoothing=100)
    with pytest.raises(cm.InputError, match="smoothing cannot be -1"):
        cm.HPFilter(**{"lambda": -1})
    status, out, _ = cli(
        "test",
        "hp_filter",
        support.REFERENCE / "data/nile.csv",
        "--columns",
        "flow",
        "--lambda",
        6.25,
        "--json",
    )
    assert status == 0
    assert json.loads(out)["options"] == {"lambda": 6.25}
    study = cm.Study(
        process=LEVEL,
        statistics={"hp": {"method": "hp_filter", "lambda": "$lambda"}},
        grid={"lambda": [100], "length": [20]},
        replications=1,
    )
    assert cm.Study.from_dict(study.to_dict())._cells[0].statistics["hp"].smoothing == 100


def test_plots_take_any_labels():
    frame = pd.DataFrame({"_$a^$": NILE.to_numpy()}, [f"${i}^$" for i in range(100)])
    assert_plots(cm.HPFilter().fit(frame))
    assert_plots(cm.Structural().fit(frame))


@pytest.mark.parametrize("order", [2, 4])
def test_twin_of_harvey_and_trimburs_cycle(order):
    y = sample(CYCLING, 60, [17])
    params = {"sigma2_irregular": 0.7, "sigma2_slope": 0.05, **CYCLE, "damping": 0.6}
    result = cm.Structural(model="smooth_trend", cycle=True, cycle_order=order, params=params).fit(
        y
    )
    twin = naive.structural(y, params | {"order": order}, True)
    for key in twin.keys() & set(result):
        np.testing.assert_allclose(result[key], twin[key], atol=1e-7, err_msg=key)


def test_a_cycle_of_the_second_order_is_recovered():
    truth = {"sigma2_cycle": 0.2, "frequency": 0.6, "damping": 0.7}
    root = np.linalg.cholesky(naive.covariances(400, truth | {"order": 2})[2])
    y = root @ sample(cm.processes.ARMA(), 400) + np.random.default_rng(1).normal(0, 0.3, 400)
    fixed = {"sigma2_level": 0}
    first, second = (
        cm.Structural(cycle=True, cycle_order=n, period_bounds=(5, 30), params=fixed).fit(y)
        for n in (1, 2)
    )
    assert second.loglike > first.loglike
    assert {name: second[name] for name in truth} == pytest.approx(truth, abs=0.08)
