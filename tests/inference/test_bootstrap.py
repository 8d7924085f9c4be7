import numpy as np
import pytest

import clio_mc as cm
from clio_mc.core.layout import Data, Layout
from clio_mc.engine.simulator import Simulator
from tests.naive.bootstrap import rank_restricted_residuals, shocks, sieve

processes = cm.processes
SYSTEM = processes.VECM(alpha=[-0.4, 0.1, 0], beta=[1, -1, 0.5], gamma=[0.3 * np.eye(3)])


def nulls_of(method, values, scheme):
    layout = Layout.unlabelled(*values.shape)
    return method.null_model(layout, Data(values, layout)).bootstrap(scheme)


def fitted(method, values):
    return nulls_of(method, values, "wild")[0].process.fitted


def rejection_rate(method, process, length, count, key="pvalue", **fit):
    samples = Simulator(process, {}, length, 5).sample(0, count)
    settings = {"inference": "bootstrap", "replications": 39, "workers": 1, **fit}
    return np.mean(
        [method.fit(y, seed=i, **settings)[key] <= 0.05 for i, y in enumerate(samples)], 0
    )


@pytest.mark.parametrize(("trend", "terms"), [("ct", 2), ("ctt", 3)])
@pytest.mark.parametrize("lags", [0, 3, "bic"])
@pytest.mark.parametrize("ma", [-0.7, 0.6])
def test_the_sieve_has_the_lags_of_the_test_and_the_null_imposed(trend, terms, lags, ma):
    y = cm.sample(processes.ARIMA(ma=ma), length=100)
    model = fitted(cm.ADF(trend=trend, lags=lags), y)
    weights, residuals = sieve(y[:, 0], terms, range(13) if lags == "bic" else [lags])
    np.testing.assert_allclose(np.convolve([1, -1], [1, *-weights]), [1, *-model.ar.ravel()])
    np.testing.assert_allclose(model.residuals[:, 0], residuals, atol=1e-9)


def test_with_no_lags_and_no_drift_the_residuals_are_the_plain_differences():
    y = cm.sample(processes.RandomWalk(), length=100)
    model = fitted(cm.ADF(lags=0), y)
    np.testing.assert_allclose(model.residuals, np.diff(y, axis=0), atol=1e-12)
    np.testing.assert_allclose(model.forcing, 0, atol=1e-12)


def test_the_sieve_has_one_unit_root_even_on_explosive_data():
    y = cm.sample(processes.ARIMA(ar=[0, -1.1]), length=80)
    roots = np.sort(np.abs(np.roots([1, *-fitted(cm.ADF(lags=2), y).ar.ravel()])))
    assert roots[-1] == pytest.approx(1)
    assert (roots[:-1] < 1).all()


@pytest.mark.parametrize("scheme", ["residual", "wild"])
def test_samples_are_the_model_driven_by_its_residuals(scheme):
    null = nulls_of(cm.Johansen(trend="rt"), cm.sample(SYSTEM, length=40), scheme)[1]
    model = null.process.fitted
    samples = Simulator(null.process, {}, 40, 0).sample(0, 203)
    assert (samples[:, :2] == model.presample).all()
    found = np.array([shocks(y, model.ar, model.forcing) for y in samples])
    if scheme == "wild":
        signs = np.sign(found[..., :1] / model.residuals[:, :1])
        np.testing.assert_allclose(found, signs * model.residuals, atol=1e-9)
        assert abs(signs.mean()) < 0.05
    else:
        gaps = np.abs(found[:, :, None] - (model.residuals - model.residuals.mean(0))).max(-1)
        assert gaps.min(-1).max() < 1e-9
        assert np.bincount(gaps.argmin(-1).ravel()) == pytest.approx([203] * 38, abs=60)


@pytest.mark.parametrize("trend", ["n", "rc", "c", "rt", "ct"])
@pytest.mark.parametrize("order", [1, 3])
def test_johansen_resamples_the_estimates_of_each_rank(trend, order):
    y = cm.sample(SYSTEM, length=60) + 5
    x, impulse = cm.sample(processes.ARMA(), length=60)[:, 0], 1.0 * (np.arange(60) == 29)
    method = cm.Johansen(order=order, trend=trend, impulse=[30], exog=[0])
    for rank, null in enumerate(nulls_of(method, np.column_stack([x, y]), "residual")):
        model = null.process.fitted
        expected = rank_restricted_residuals(y, order, trend, rank, [x, impulse])
        np.testing.assert_allclose(model.residuals[:, 1:], expected, atol=1e-8)
        moved = np.column_stack([x, y - y[0] + model.presample[0, 1:]])
        found = shocks(moved, model.ar, model.forcing)
        np.testing.assert_allclose(found, np.column_stack([0 * x[order:], expected]), atol=1e-8)
        assert np.linalg.matrix_rank(model.ar.sum(0)[1:, 1:] - np.eye(3), 1e-9) == rank


def test_granger_resamples_a_model_without_the_causality():
    y = cm.sample(SYSTEM, length=200)
    (null,) = nulls_of(cm.Granger(causing=[1], caused=[0]), y, "wild")
    model = null.process.fitted
    assert not model.ar[:, 0, 1].any()
    assert model.ar[:, 1, 0].all()
    np.testing.assert_allclose(
        shocks(y - y[0], model.ar, model.forcing), model.residuals, atol=1e-9
    )
    result = cm.Granger(causing=[1], caused=[0]).fit(y, inference="bootstrap", replications=999)
    assert (result.pvalue, result.pvalue_is_bound) == (0.001, True)
    assert "pvalue_system" not in result


def test_the_sieve_corrects_a_test_that_ignores_serial_correlation():
    process, method = processes.ARIMA(ar=-0.5, burn_in=20), cm.PhillipsPerron(lags=0)
    assert rejection_rate(method, process, 150, 200, inference="simulated") > 0.25
    assert rejection_rate(method, process, 150, 400) == pytest.approx(0.05, abs=0.04)
    assert rejection_rate(method, processes.ARMA(ar=0.7), 150, 50) > 0.8


def test_the_wild_bootstrap_keeps_a_change_of_variance():
    steps = cm.sample(processes.ARMA(), length=300)[:, 0] * np.repeat([5, 1], [50, 250])
    sieve, wild = (
        cm.ADF(lags=4).fit(steps.cumsum(), inference="bootstrap", bootstrap=scheme)
        for scheme in ("sieve", "wild")
    )
    assert sieve.critical_values[0.05] == pytest.approx(-2.87, abs=0.15)
    assert wild.critical_values[0.05] < sieve.critical_values[0.05] - 0.5
    assert "wild bootstrap" in wild.null_distribution


def test_size_of_the_rank_tests():
    rates = rejection_rate(cm.Johansen(trend="rc"), SYSTEM, 100, 300, "trace_pvalue")
    assert rates[0] > 0.95
    assert rates[1] == pytest.approx(0.05, abs=0.04)


@pytest.mark.parametrize("estimator", ["ols", "fm"])
def test_size_of_the_causality_tests_under_unit_roots(estimator):
    walks = processes.RandomWalk(dimension=2)
    rate = rejection_rate(cm.Granger(estimator=estimator), walks, 100, 400)
    assert rate == pytest.approx(0.05, abs=0.035)


@pytest.mark.parametrize(
    ("method", "columns"),
    [(cm.ADF(trend="ctt"), 1), (cm.Johansen(), 3), (cm.Granger(causing=2), 3)],
)
def test_pvalues_follow_the_data_but_not_its_units(method, columns):
    def critical(y):
        return method.fit(y, inference="bootstrap", replications=199).critical_values[0.05]

    y = cm.sample(SYSTEM, length=80)[:, :columns]
    for changed in (y * [1e15, 1e-15, 1][:columns], y + 1e8):
        assert critical(changed) == pytest.approx(critical(y), rel=1e-4)
    assert critical(y[::-1]) != pytest.approx(critical(y), rel=1e-4)


def test_explosive_estimates_are_noted():
    y = cm.sample(processes.ARMA(ar=1.06, dimension=2), length=60)
    notes = cm.Johansen().fit(y, inference="bootstrap", replications=99).notes
    assert any("explosive root" in note for note in notes)


@pytest.mark.parametrize(
    ("method", "columns", "request_", "message"),
    [
        (cm.ADF(), 1, {"bootstrap": "wild"}, 'is not "bootstrap"'),
        (cm.ADF(), 1, {"inference": "bootstrap", "bootstrap": "seive"}, "Did you mean 'sieve'"),
        (cm.Johansen(), 2, {"inference": "bootstrap", "bootstrap": "sieve"}, "residual, wild"),
        (
            cm.VARDiagnostics(test="doornik_hansen"),
            1,
            {"inference": "bootstrap", "bootstrap": "wild"},
            "gaussian",
        ),
        (cm.ADF(), 1, {"inference": "boot"}, "Did you mean 'bootstrap'"),
        (cm.ADF(), 1, {"inference": np.ones(2)}, "unknown inference"),
    ],
)
def test_bad_requests(method, columns, request_, message):
    with pytest.raises(cm.InputError, match=message):
        method.fit(cm.sample(SYSTEM, length=50)[:, :columns], **request_)


@pytest.mark.parametrize(
    "method",
    [
        cm.TodaYamamoto(),
        cm.Causality(form="levels"),
        cm.Causality(form="differences", trend="ct"),
        cm.Causality(form="ecm"),
    ],
    ids=repr,
)
def test_size_and_power_of_the_other_causality_tests(method):
    gamma = [[[0.4, 0.5], [0, 0.4]]]  # The second causes the first, and not the reverse.
    pair = processes.VECM(alpha=[-0.4, 0], beta=[1, -1], gamma=gamma)
    if getattr(method, "form", "") == "differences":
        pair = processes.VAR(coefficients=[np.eye(2) + gamma[0], -np.array(gamma[0])])
    assert rejection_rate(method, pair, 60, 400) == pytest.approx(0.05, abs=0.035)
    assert rejection_rate(method.with_options(causing=[1]), pair, 60, 50) > 0.8


def test_the_sieve_takes_out_the_whole_polynomial_of_schmidt_phillips():
    y = cm.sample(processes.ARIMA(ar=0.5), length=100)
    curved = y + 0.1 * np.arange(100)[:, None] ** 2
    (plain,), (found,) = (nulls_of(cm.SchmidtPhillips(degree=2), z, "sieve") for z in (y, curved))
    np.testing.assert_allclose(found.process.fitted.ar, plain.process.fitted.ar, atol=1e-8)


def test_a_variable_can_be_left_out_of_its_own_equation():
    y = cm.sample(SYSTEM, length=80)[:, :2]
    for k, null in enumerate(nulls_of(cm.CausalityTable(), y, "wild")):
        model = null.process.fitted
        assert not model.ar[:, k // 2, k % 2].any()
        # All that the lags leave unexplained is a constant and the residuals.
        assert np.ptp(model.forcing, axis=0) == pytest.approx([0, 0], abs=1e-9)


def test_fmvar_is_resampled_about_its_own_estimates():
    method = cm.FMVAR(restrictions=np.eye(8)[[0, 3]].tolist(), targets=[0.9, -2])
    y = cm.sample(SYSTEM, length=200)[:, :2]
    result = method.fit(y, inference="bootstrap", replications=499)
    assert result.pvalue_is_bound
    assert 2 < result.wald_critical_values[0.05] < 9


@pytest.mark.parametrize("trend", ["n", "rc", "c", "rt"])
def test_a_vecm_is_resampled_from_its_restricted_estimates(trend):
    y = cm.sample(SYSTEM.with_options(intercept=[1, 0, 0.3]), length=70) + 20
    y = np.column_stack([y[:, 0], np.sin(np.arange(70.0)), y[:, 1:]])
    method = cm.VECMRestriction(rank=1, order=3, trend=trend, exog=[1], alpha_R=[[0, 0, 1]])
    model, result = fitted(method, y), method.fit(y, inference=None)
    modelled = [0, 2, 3]
    np.testing.assert_allclose(model.residuals[:, modelled], result.residuals, atol=1e-8)
    impact = model.ar.sum(axis=0)[np.ix_(modelled, modelled)] - np.eye(3)
    np.testing.assert_allclose(impact, result.alpha @ result.beta[:3].T, atol=1e-10)
    past = sum(y[3 - lag : -lag] @ matrix.T for lag, matrix in enumerate(model.ar, 1))
    np.testing.assert_allclose(model.forcing + past + model.residuals, y[3:], atol=1e-10)


def test_normality_is_judged_by_the_fitted_var_with_gaussian_errors():
    method = cm.VARDiagnostics(test="doornik_hansen")
    y = cm.sample(SYSTEM.with_options(errors=processes.StudentT(df=3)), length=200)
    result = method.fit(y, inference="bootstrap", replications=1999)
    assert result.pvalue_is_bound
    assert result.critical_values[0.05] == pytest.approx(12.6, abs=1.2)  # χ²(6)


def test_the_breaks_that_are_plain_do_not_pass_for_persistence():
    y = cm.sample(processes.ARMA(), length=100) + 4 * (np.arange(100) >= 50)[:, None]
    result = cm.BaiPerron().fit(y, inference="bootstrap", replications=999)
    assert result.break_index.tolist() == [50]
    assert result.critical_values[0.05] < 20


def test_the_fractional_sieve_has_the_nulls_memory():
    y = cm.sample(processes.ARFIMA(d=0.3), length=200)
    (null,) = nulls_of(cm.LocalWhittle(d0=0.3), y, "sieve")
    statistics = Simulator(null.process, {"": null.plan}, 200, 0).run(0, 400)[""]["statistic"]
    assert abs(statistics.mean()) < 1


def test_additive_corrections_do_not_reach_the_bootstrap():
    y = cm.sample(SYSTEM, length=60)[:, :2]
    method = cm.AdditiveVECM(trend="rc", rank=1, outliers=[20], shifts=[40])
    moved = y + 30 * np.column_stack([np.arange(60) == 19, np.arange(60) >= 39])
    plain, found = (method.fit(z, inference="bootstrap", replications=39) for z in (y, moved))
    assert found.trace_critical_values[0.1] == pytest.approx(plain.trace_critical_values[0.1], 1e-3)
