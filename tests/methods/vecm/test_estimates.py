import json

import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive import vecm as naive

TRENDS = ["n", "rc", "c", "rt", "ct"]
SYSTEM = cm.processes.VECM(
    alpha=[-0.3, 0.1, 0], beta=[1, -1, 0.5], gamma=[0.3 * np.eye(3)], intercept=0.1
)
DENMARK = support.reference_data("denmark.csv")[["LRM", "LRY", "IBO", "IDE"]]


@support.reference_cases("vecm")
def test_reference_values(case):
    support.assert_matches(cm.VECM(**case["options"]).fit(support.case_data(case)), case)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize(("order", "rank"), [(1, 1), (2, 0), (2, 3), (3, 2)])
def test_twin(trend, order, rank):
    method = cm.VECM(order=order, trend=trend, rank=rank)
    support.assert_twin(method, SYSTEM, 70, lambda y: naive.vecm(y, order, trend, rank), 3, 1e-7)


@pytest.mark.parametrize("trend", TRENDS)
def test_short_run_with_dummies_and_regressors(trend):
    data, time = cm.sample(SYSTEM, length=70), np.arange(70)
    extra = np.column_stack([*((time % 3 == s) - 1 / 3 for s in (0, 1)), time == 29, data[:, 1]])
    result = cm.VECM(order=3, trend=trend, seasonal=3, impulse=30, exog="y2").fit(data)
    for key, value in naive.vecm(data[:, [0, 2]], 3, trend, 1, extra).items():
        np.testing.assert_allclose(result[key], value, 1e-7, 1e-9, err_msg=key)
    twin = naive.fit(data[:, [0, 2]], 3, trend, 1, extra)
    errors = np.outer(
        np.diag(twin.sigma), np.diag(np.linalg.inv(twin.regressors.T @ twin.regressors))
    )
    np.testing.assert_allclose(
        np.hstack([result.gamma_se, result.deterministic_se]), errors[:, 1:] ** 0.5, 1e-6
    )
    np.testing.assert_allclose(result.deterministic, twin.deterministic, 1e-6)
    np.testing.assert_allclose(result.residuals, twin.errors, atol=1e-8)
    assert result.deterministic_names[-4:] == ["season 1", "season 2", "impulse 30", "y2"]


def test_roots_responses_and_variance_decomposition():
    result = cm.VECM(order=3, rank=2).fit(DENMARK)
    twin = naive.fit(DENMARK.to_numpy(), 3, "c", 2)
    unit = naive.moving_average(twin.ar, 21)
    orthogonal = unit @ np.linalg.cholesky(twin.sigma)
    np.testing.assert_allclose(result.impulse_responses, orthogonal, atol=1e-9)
    np.testing.assert_allclose(result.long_run_impact, naive.limit(twin.ar), atol=1e-6)
    total = sum(np.diag(matrix @ twin.sigma @ matrix.T) for matrix in unit[:5])
    np.testing.assert_allclose(
        result.variance_decomposition[4], (orthogonal[:5] ** 2).sum(0) / total[:, None]
    )
    assert np.isclose(result.moduli, 1).sum() == 2
    for root in result.roots:
        polynomial = np.eye(4) * root**3 - sum(a * root ** (2 - j) for j, a in enumerate(twin.ar))
        assert np.linalg.svd(polynomial)[1][-1] < 1e-7

    plain, general = (
        cm.VECM(order=3, rank=2, shocks=kind).fit(DENMARK) for kind in ("unit", "generalized")
    )
    np.testing.assert_allclose(plain.impulse_responses, unit, atol=1e-7)
    # A generalized shock is the Cholesky shock of a variable put first.
    first = cm.VECM(order=3, rank=2).fit(DENMARK.iloc[:, ::-1]).impulse_responses[:, ::-1, 0]
    np.testing.assert_allclose(general.impulse_responses[:, :, 3], first, atol=1e-9)
    assert len(result.plot().axes) == 16


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("seasonal", [None, 4])
def test_the_process_is_the_fitted_model(trend, seasonal):
    """Its path without noise, plus the residuals' effect, is the data."""
    result = cm.VECM(order=3, trend=trend, seasonal=seasonal).fit(DENMARK)
    np.testing.assert_allclose(result.process.covariance, result.sigma)
    path = cm.sample(result.process.with_options(covariance=1e-300), length=52)
    unit = cm.VECM(order=3, trend=trend, seasonal=seasonal, shocks="unit", horizon=52).fit(DENMARK)
    shocked = [
        np.einsum("hij,hj->i", unit.impulse_responses[t::-1], result.residuals[: t + 1])
        for t in range(52)
    ]
    np.testing.assert_allclose(path + shocked, DENMARK[3:], atol=1e-8)
    stated = json.loads(json.dumps(result.to_dict()))["process"]
    np.testing.assert_array_equal(cm.sample(stated, length=9), cm.sample(result.process, length=9))


@pytest.mark.parametrize(
    "options", [{}, {"trend": "rt", "horizon": 3}, {"rank": 0, "order": 1, "horizon": 0}]
)
def test_contract(options):
    support.assert_contract(cm.VECM(**options), SYSTEM, 50)


@pytest.mark.parametrize("trend", ["rc", "c", "rt"])
@pytest.mark.parametrize("key", ["alpha", "alpha_se", "gamma_se", "moduli"])
def test_invariance(trend, key):
    support.assert_invariant(
        cm.VECM(trend=trend), cm.sample(SYSTEM, length=80), key, tolerance=1e-7
    )


def test_each_variable_may_have_its_own_units():
    units = np.array([1e9, 1, 1e-9, 1e3])
    plain, scaled = (cm.VECM(rank=2).fit(data) for data in (DENMARK, DENMARK * units))
    np.testing.assert_allclose(scaled.beta * units[:, None] / units[:2], plain.beta, 1e-7, 1e-9)
    np.testing.assert_allclose(scaled.gamma_se / units[:, None] * units, plain.gamma_se, 1e-6)
    np.testing.assert_allclose(
        scaled.long_run_impact / units[:, None] * units, plain.long_run_impact, 1e-6
    )
    np.testing.assert_allclose(scaled.moduli, plain.moduli, 1e-6)


def test_standard_errors_cover():
    draws = cm.simulate(SYSTEM, {"m": cm.VECM()}, length=1000, replications=2000, seed=5)["m"]
    for key, truth in (("alpha", -0.3), ("beta", 0.5)):
        row = 2 * (key == "beta")
        ratios = (draws[key][:, row, 0] - truth) / draws[f"{key}_se"][:, row, 0]
        assert np.mean(abs(ratios) > 1.96) == pytest.approx(0.05, abs=0.025)


def test_failed_replications_have_no_responses():
    flat = cm.processes.RandomWalk(dimension=2, covariance=[[1, 1], [1, 1]])
    draws = cm.simulate(flat, {"m": cm.VECM(horizon=2)}, length=30, replications=3)["m"]
    assert draws["status"].all()
    assert np.isnan(draws["impulse_responses"]).all()


def test_the_rank_cannot_exceed_the_variables():
    with pytest.raises(cm.InputError, match="the rank is 4, but there are 3"):
        cm.VECM(rank=4, exog="IDE").fit(DENMARK)
