import numpy as np
import pytest

import clio_mc as cm
from tests.formulas.test_subset import assert_is_its_own_twin

RULES = ["fixed", "aic", "bic", "t-stat"]


def dickey_fuller(y, rule):
    x = np.column_stack([y[:-1], np.ones(len(y) - 1)])
    return cm.ops.augmented(np.diff(y), x, 4, rule)


@pytest.mark.parametrize("rule", RULES)
def test_on_plain_arrays_it_is_the_adf_regression(rule):
    method = cm.ADF(lags=4) if rule == "fixed" else cm.ADF(lags=rule, max_lags=4)
    for i in range(10):
        y = cm.sample(cm.processes.ARIMA(ar=[0.3, -0.3]), length=60, replication=i)[:, 0]
        fit, expected = dickey_fuller(y, rule), method.fit(y, inference=None)
        assert (fit.lags, fit.nobs) == (expected.lags, expected.nobs)
        assert fit.t[0] == pytest.approx(expected.statistic)
        assert cm.ops.f_statistic(fit, 0, 1) == pytest.approx(expected.statistic**2)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_on_lanes_it_is_as_on_plain_arrays(rule):
    @cm.statistic
    def everything(y):
        fit = dickey_fuller(y, rule)
        return {
            "estimates": np.r_[fit.coefficients, fit.se, fit.t, fit.covariance.ravel()],
            "others": [fit.ssr, fit.nobs, fit.lags, fit.criterion, cm.ops.f_statistic(fit, 0, 2)],
        }

    assert_is_its_own_twin(everything)
