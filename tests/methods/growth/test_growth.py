import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import clio_mc as cm
from tests import support
from tests.naive import growth as naive

Panel = cm.processes.GrowthPanel
VARYING = Panel(
    units=30,
    effects=[2, 0.5, -1],
    effect_variances=[1, 0.3, 0.1],
    individual=0.5,
    permanent_rho=0.3,
    regressor_noise=0.5,
)
CONSTANT = VARYING.with_options(effect_variances=[1, 0, 0])
SHOCKS = Panel(units=300, individual=1, permanent=2, measurement_error=1)
EFFECTS, IV = cm.GrowthEffects(variables=3), cm.GrowthIV(variables=3, initial=3)
DATA = cm.sample(VARYING, length=9, seed=1)
FRAME = pd.DataFrame(DATA, range(1961, 1970), VARYING.layout(9).names)


@pytest.mark.parametrize("debiased", [False, True])
def test_effects_twin(debiased):
    method = cm.GrowthEffects(debiased=debiased)
    support.assert_twin(method, VARYING, 7, lambda y: naive.effects(y, 3, debiased))


@pytest.mark.parametrize("exog", [(), (1,)])
def test_instruments_twin(exog):
    method = cm.GrowthIV(initial=3, exog=exog)
    support.assert_twin(method, VARYING, 9, lambda y: naive.instrumented(y, 3, 3, exog))


def test_yearly_coefficients():
    (b, sigma, c), result = naive.yearly(*naive.unpack(DATA, 3)), EFFECTS.fit(DATA)
    np.testing.assert_allclose(result.coefficients, b)
    np.testing.assert_allclose(result.se**2, np.outer(np.diag(sigma), np.diag(c)))
    _, early = naive.unpack(DATA, 3, slice(3))
    _, late = naive.unpack(DATA, 3, slice(3, None))
    np.testing.assert_allclose(IV.fit(DATA).first_stage, naive.yearly(late[1:], early)[0])


def test_theorem_1_the_simple_average_is_the_regression_of_average_growth():
    g, x = naive.unpack(DATA, 3)
    expected = np.linalg.lstsq(x.T, g.mean(axis=0), rcond=None)[0]
    np.testing.assert_allclose(EFFECTS.fit(DATA).mean_effects[0], expected)


def test_theorem_2_minimum_distance_is_gls_with_constant_coefficients():
    g, x = naive.unpack(DATA, 3)
    _, expected = naive.gls(g, x, np.kron(np.eye(30), naive.yearly(g, x)[1]))
    np.testing.assert_allclose(EFFECTS.fit(DATA).mean_effects[1], expected)


@pytest.mark.parametrize(
    ("method", "output"), [(EFFECTS, "statistic"), (IV, "statistic"), (IV, "average")]
)
@pytest.mark.slow
def test_size(method, output):
    support.assert_size(method, CONSTANT, 12, output, replications=1500)


@pytest.mark.slow
def test_size_for_one_term():
    support.assert_size(EFFECTS, CONSTANT.with_options(effect_variances=0), 12, "constancy", 1500)


def test_the_bootstrap_allows_for_units_with_unequal_variances():
    """Growth is noisiest in the units that weigh most in the test."""
    random, method, pvalues = np.random.default_rng(1), cm.GrowthIV(variables=2, initial=1), []
    for seed in range(30):
        early, change = random.normal(size=(2, 60))
        x = np.vstack([early, np.tile(early + change, (6, 1))])
        data = np.hstack([x + random.normal(size=(7, 60)) * (0.3 + np.abs(early - change)), x])
        wild = method.fit(data, inference="bootstrap", replications=19, seed=seed, workers=1)
        pvalues.append([method.fit(data).pvalue, wild.pvalue, wild.constancy_pvalue[1]])
    usual, *bootstrapped = np.mean(pvalues, axis=0)
    assert usual < 0.25
    assert bootstrapped == pytest.approx([0.525, 0.525], abs=0.2)


def test_the_bootstrap_tells_which_effect_varies():
    process = Panel(units=80, effects=[2, 0.5, -1], effect_variances=[0, 0, 1])
    data = cm.sample(process, length=6, seed=1)
    wild = EFFECTS.fit(data, inference="bootstrap", replications=199, workers=1)
    assert wild.pvalue == wild.constancy_pvalue[2] == 1 / 200
    np.testing.assert_allclose(wild.constancy_pvalue, EFFECTS.fit(data).constancy_pvalue, atol=0.15)


@pytest.mark.parametrize("method", [EFFECTS, IV], ids=repr)
def test_bootstrap_samples_are_the_data_less_what_each_null_allows(method):
    result = method.fit(DATA)
    for term, null in enumerate(method._bootstrap(result.sample, "wild")):
        unturned = null.plan.compute(np.ones((30, 1)))
        assert unturned["statistic"] == pytest.approx(result.statistic)
        assert unturned["constancy"] == pytest.approx(result.constancy[term])

    def critical_values(data):
        wild = method.fit(data, inference="bootstrap", replications=19, workers=1)
        return [wild.critical_values[0.1], *wild.constancy_critical_values[0.1][1:]]

    time_effects = np.outer(np.arange(9), np.arange(90) < 30)
    assert critical_values(DATA + time_effects) == pytest.approx(critical_values(DATA))


def test_quasi_r2_is_the_share_of_squared_mean_growth_that_is_explained():
    data = cm.sample(Panel(units=3000, effects=[1, 1], individual=2), length=6, seed=1)
    assert cm.GrowthComponents(variables=2).fit(data).quasi_r2 == pytest.approx(0.5, abs=0.04)


def test_instruments_remove_the_bias_of_feedback():
    process = Panel(units=2000, effects=[0, 0.5], feedback=2, regressor_noise=0.1)
    data = cm.sample(process, length=14, seed=2)
    instrumented = cm.GrowthIV(variables=2, initial=10).fit(data)
    assert instrumented.mean_effects[1] == pytest.approx(0.5, abs=0.06)
    assert max(instrumented.pvalue, instrumented.average_pvalue) < 1e-6
    assert cm.GrowthEffects(variables=2).fit(data[10:]).mean_effects[0, 1] > 0.7


@pytest.mark.parametrize(
    ("estimator", "length"), [("md", 6), ("optimal_md", 6), ("optimal_md", 26)]
)
def test_components_twin(estimator, length):
    data = cm.sample(SHOCKS, length=length, seed=3)
    result = cm.GrowthComponents(variables=2, estimator=estimator).fit(data)
    for key, expected in naive.linear_components(data, 2, estimator != "md").items():
        np.testing.assert_allclose(result[key], expected, 1e-4, err_msg=key)


def test_likelihood_recovers_every_component():
    truth = {"individual": 0.5, "permanent": 1, "permanent_rho": 0.6}
    truth |= {"transitory": 2, "transitory_rho": -0.5}
    data = cm.sample(Panel(units=3000, **truth), length=8, seed=4)
    method = cm.GrowthComponents(
        variables=2, permanent="ar1", transitory=True, measurement_error=False
    )
    result = method.fit(data)
    assert result.parameters == list(truth)
    assert (np.abs(result.coefficients - list(truth.values())) < 4 * result.se).all()
    assert result.se.max() < 0.15

    sample = naive.yearly(*naive.unpack(data, 2))[1]

    def loss(x):
        sigma = naive.shock_covariance(8, *x)
        return np.linalg.slogdet(sigma)[1] + np.trace(np.linalg.solve(sigma, sample))

    best = minimize(
        loss, list(truth.values()), method="Nelder-Mead", tol=1e-8, options={"maxiter": 5000}
    )
    np.testing.assert_allclose(result.coefficients, best.x, atol=1e-4)


def test_covariogram_finds_a_change_of_variance():
    data = cm.sample(SHOCKS, length=6, seed=5)
    method = cm.GrowthComponents(variables=2)
    assert method.fit(data).stability_pvalues[0] > 0.01
    data[3:, :300] *= 1.5
    assert method.fit(data).stability_pvalues[0] < 1e-6


@pytest.mark.parametrize("method", [EFFECTS, IV, cm.GrowthComponents(variables=3)], ids=repr)
def test_contract(method):
    support.assert_contract(method, VARYING, 9, refuses_noiseless=False)
    tested = method.name != "growth_components"
    support.assert_invariant(
        method, DATA, "statistic" if tested else "quasi_r2", tested, 1e-9 if tested else 1e-4
    )
    assert method.fit(FRAME).plot().axes


def test_a_long_file_of_incomes(cli, tmp_path):
    wide = FRAME.copy()
    wide.iloc[:, :30] = np.exp(DATA[:, :30].cumsum(axis=0) / 100)
    wide.columns = wide.columns.str.split(":", expand=True).rename([None, "country"])
    long = (
        wide.rename_axis("year").stack()[["x1", "growth", "x2"]].rename(columns={"growth": "gdp"})
    )
    long.to_csv(tmp_path / "long.csv")
    result = cm.GrowthEffects(growth="gdp", levels=True).fit(cm.read_series(tmp_path / "long.csv"))
    assert (result.terms, result.periods[0]) == (["time effect", "x1", "x2"], "1962")
    np.testing.assert_allclose(result.mean_effects, EFFECTS.fit(DATA[1:]).mean_effects)
    flags = ["--growth", "gdp", "--levels", "--plot", tmp_path / "b.svg"]
    assert (
        f"{result.statistic:.4f}" in cli("test", "growth_effects", tmp_path / "long.csv", *flags)[1]
    )
    assert "Coefficients by period" in (tmp_path / "b.svg").read_text()


def test_incomplete_units():
    frame = FRAME.copy()
    frame.loc[1964, "growth:7"] = frame["x2:9"] = np.nan
    with pytest.raises(cm.InputError, match="'growth' is missing for '7' in period 1964"):
        cm.GrowthEffects().fit(frame)
    result = cm.GrowthEffects(drop_incomplete=True).fit(frame)
    others = FRAME.loc[:, ~FRAME.columns.str.endswith((":7", ":9"))]
    assert result.dropped == ["7", "9"]
    assert result.statistic == pytest.approx(cm.GrowthEffects().fit(others).statistic)


def changed(columns, values):
    data = DATA.copy()
    data[:, columns] = values
    return data


@pytest.mark.parametrize(
    ("method", "data", "message"),
    [
        (cm.GrowthEffects(), DATA, "not named variable:unit"),
        (cm.GrowthEffects(), FRAME.iloc[:, :-1], "no column 'x2:30'"),
        (cm.GrowthEffects(), FRAME.iloc[:, :30], "needs a regressor"),
        (cm.GrowthEffects(levels=True), FRAME, "is not positive"),
        (EFFECTS, cm.sample(VARYING, length=25, seed=1), "at least 32 units"),
        (EFFECTS, changed(slice(60, 90), 3.3), "'x2' is constant or a linear combination"),
        (EFFECTS, changed(slice(60, 90), 2 * DATA[:, 30:60]), "'x2' is constant or a linear"),
        (EFFECTS, DATA[[0, 1, 2, 2, 4]], "growth in period 4 is an exact function"),
        (IV, changed(slice(30, 60), DATA[0, 30:60]), "fit 'x1' exactly.*exog"),
        (IV.with_options(exog=["x1", "x2"]), DATA, "leave one"),
        (IV.with_options(initial=20), DATA, "length of at least 22"),
    ],
)
def test_refusals(method, data, message):
    with pytest.raises(cm.InputError, match=message):
        method.fit(data)
