import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive.distributed_lags import ardl_bounds

WALKS = cm.processes.RandomWalk(dimension=3)
CORRELATED = cm.processes.ARIMA(ar=[0.3, 0, -0.2], ma=[0.4], intercept=0.2, mean=5, dimension=3)
DENMARK = cm.dataset("denmark")[["LRM", "LRY", "IBO", "IDE"]]


def system(*rows, **options):
    return cm.processes.VAR(coefficients=[rows], **options)


@support.reference_cases("ardl_bounds")
def test_reference_values(case):
    result = cm.ARDLBounds(**case["options"]).fit(support.case_data(case), inference=None)
    support.assert_matches(result, case)


@pytest.mark.parametrize("case", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("orders", [(1, 0, 0), (3, 0, 4), "aic", "bic"])
def test_twin(case, orders):
    method = cm.ARDLBounds(case=case, orders=orders, max_order=3)
    support.assert_twin(method, CORRELATED, 61, lambda z: ardl_bounds(z, case, orders, 3), 9, 1e-7)


@pytest.mark.parametrize("case", [2, 3])
def test_twin_with_dummies(case):
    time = np.arange(61)
    dummies = [*((time % 4 == season) - 0.25 for season in range(3)), time == 19]

    def twin(z):
        return ardl_bounds(z[:, [0, 2]], case, "aic", 2, np.column_stack([*dummies, z[:, 1]]))

    method = cm.ARDLBounds(case=case, max_order=2, seasonal=4, impulse=20, exog="y2")
    support.assert_twin(method, CORRELATED, 61, twin, 9, 1e-7)


@pytest.mark.parametrize("case", [2, 5])
def test_contract_and_invariance(case):
    support.assert_contract(cm.ARDLBounds(case=case), CORRELATED, 60)
    support.assert_invariant(cm.ARDLBounds(case=case), cm.sample(CORRELATED, length=90))


def test_the_reported_regression_is_the_one_tested():
    method = cm.ARDLBounds(orders=[2, 0, 1], case=4, seasonal=4, impulse="1983Q1", exog="IDE")
    result = method.fit(DENMARK, inference=None)
    assert result.regressors[:5] == ["LRM(-1)", "LRY", "IBO(-1)", "ΔLRM(-1)", "ΔIBO"]
    assert result.coefficients[0] / result.se[0] == pytest.approx(result.t)
    levels = result.coefficients[[1, 2, result.regressors.index("t")]]
    np.testing.assert_allclose(result.long_run, -levels / result.adjustment)


@pytest.mark.parametrize("output", ["statistic", "t", "f_regressors"])
@pytest.mark.parametrize(
    ("bound", "process"), [("upper", WALKS), ("lower", system([1, 0, 0], [0, 0, 0], [0, 0, 0]))]
)
def test_size_at_each_bound(bound, process, output):
    support.assert_size(cm.ARDLBounds(bound=bound, max_order=2), process, 50, output, 3000)


def test_a_rule_keeps_the_current_differences_so_that_a_short_run_effect_is_no_relation():
    z = cm.sample(WALKS, length=55)
    moved = z + np.outer(0.5 * z[:, 1] - 0.4 * z[:, 2], [1, 0, 0])
    method = cm.ARDLBounds(max_order=1)
    plain, found = (method.fit(y, inference=None) for y in (z, moved))
    assert found.statistic == pytest.approx(plain.statistic)


def test_the_bounds_are_narayans():
    """At 50 rows, with two regressors and a constant, he has 4.070 and 5.190."""
    method, data = cm.ARDLBounds(orders=[1, 0, 0]), cm.sample(WALKS, length=51)
    result = method.fit(data)
    assert result.lower_critical_values[0.05] == pytest.approx(4.070, abs=0.1)
    assert result.upper_critical_values[0.05] == pytest.approx(5.190, abs=0.1)
    assert result.pvalue == result.upper_pvalue
    assert method.with_options(bound="lower").fit(data).bounds == result.bounds


@pytest.mark.parametrize(
    ("process", "verdict"),
    [
        (system([0.5, 0.5], [0, 1]), "level relationship"),
        (system([1, 0], [0, 1]), "no level relationship"),
        (system([1, 0.8], [0, 0.5]), "degenerate: y1 is not shown to adjust"),
        (system([0.3, 0], [0, 1]), "degenerate: the regressors' levels are not shown to matter"),
    ],
)
def test_verdicts(process, verdict):
    method = cm.ARDLBounds(orders=1)
    samples = (cm.sample(process, length=150, replication=i) for i in range(10))
    assert [method.fit(z, replications=999).verdict for z in samples].count(verdict) >= 7


def test_a_step_dummy_in_exog_stays_in_the_null():
    z = cm.sample(WALKS, length=80)
    method, step = cm.ARDLBounds(orders=1, exog=3), np.arange(80) > 39
    found = method.fit(np.column_stack([z, step]), replications=9999).t_lower_critical_values
    without = cm.ARDLBounds(orders=1).fit(z, replications=9999).t_lower_critical_values
    assert found[0.05] < without[0.05] - 0.3


def test_serial_correlation_is_noted():
    z = cm.sample(cm.processes.ARIMA(ar=0.6, dimension=2), length=200)
    notes = cm.ARDLBounds(orders=1).fit(z, replications=99).notes
    assert "Raise the orders" in notes[0]
    assert not cm.ARDLBounds(orders=2).fit(z, replications=99).notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orders": [2, 2]}, "one number for each of LRM, LRY, IBO, IDE"),
        ({"orders": 0}, "the first of them at least 1"),
        ({"orders": 12}, "at least 66, but the length is 55"),
        ({"max_order": 200}, "models to compare"),
        ({"exog": ["LRY", "IBO", "IDE"]}, "two columns besides"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.ARDLBounds(**options).fit(DENMARK)


def test_a_dependent_column_is_named():
    with pytest.raises(cm.InputError, match="'spread' is a linear combination"):
        cm.ARDLBounds().fit(DENMARK.assign(spread=DENMARK.IBO - DENMARK.IDE))


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["residual", "wild"])
@pytest.mark.parametrize("root", [1, 0.5])
def test_the_bootstraps_size_with_and_without_a_root_in_the_regressor(scheme, root):
    # Δy = 0.5 Δx + e, in reduced form.
    process = system([1, 0.5 * (root - 1)], [0, root], covariance=[[1.25, 0.5], [0.5, 1]])
    test = cm.Bootstrap(cm.ARDLBounds(orders=2), scheme=scheme, warp=True)
    draws = cm.simulate(process, {"m": test}, length=100, replications=6000)["m"]
    for key in ("pvalue", "t_pvalue", "f_regressors_pvalue"):
        assert 0.03 < (draws[key] <= 0.05).mean() < 0.07


@pytest.mark.slow
@pytest.mark.parametrize("case", [1, 2, 3, 4, 5])
def test_the_bootstraps_model_has_the_null_and_keeps_the_rest(case):
    method = cm.ARDLBounds(orders=[3, 1, 2], case=case, exog="IDE")
    sample = method.fit(DENMARK, inference=None).sample
    (fitter,) = method.hypothesis(sample.layout).fitters(None)
    model = fitter.fit(sample.values)
    # What is not resampled is a line in time, and exog.
    exog = sample.values[3:, 3]
    fixed = np.column_stack([np.ones(len(exog)), np.arange(len(exog)), exog])
    np.testing.assert_allclose(
        fixed @ np.linalg.lstsq(fixed, model.forcing)[0], model.forcing, atol=1e-9
    )
    np.testing.assert_allclose(model.forcing[:, 3], exog)
    # Given the regressors' shocks, the first equation has no levels.
    loadings = np.linalg.lstsq(model.residuals[:, 1:3], model.residuals[:, 0])[0]
    impact = model.ar.sum(axis=0) - np.eye(4)
    np.testing.assert_allclose(impact[0], loadings @ impact[1:3], atol=1e-9)
