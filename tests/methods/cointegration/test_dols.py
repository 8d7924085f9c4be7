import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive.distributed_lags import dols

# The error is correlated with this period's step of x, and with the next.
ENDOGENOUS = cm.processes.VAR(
    coefficients=[[[0.3, 0.7, 0], [0.3, 0.7, 0], [0, 0, 1]]],
    covariance=[[2, 1, 0], [1, 1, 0], [0, 0, 1]],
    mean=[(3, -2, 8)],
)
CORRELATED = cm.processes.ARIMA(ar=[0.3, 0, -0.2], ma=[0.4], intercept=0.2, mean=5, dimension=3)
NULL = cm.processes.VAR(coefficients=[[[0, 0], [0, 1]]])


@support.reference_cases("dols")
def test_reference_values(case):
    result = cm.DOLS(**case["options"]).fit(support.case_data(case), inference=None)
    support.assert_matches(result, case)


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize(("lags", "leads"), [(0, 0), (1, 3), ("aic", "aic"), (2, "bic")])
def test_twin(trend, lags, leads):
    method = cm.DOLS(trend=trend, lags=lags, leads=leads, max_lags=3, kernel_lags=5)
    support.assert_twin(
        method, CORRELATED, 71, lambda z: dols(z, trend, lags, leads, 3, 5), 9, 1e-7
    )


def test_contract_and_invariance():
    support.assert_contract(cm.DOLS(), CORRELATED, 60)
    support.assert_invariant(cm.DOLS(lags="aic"), cm.sample(CORRELATED, length=90))


def test_size():
    support.assert_size(cm.DOLS(), NULL, 80, replications=3000)


def test_its_intervals_cover_where_the_regressor_is_endogenous():
    draws = cm.simulate(ENDOGENOUS, {"m": cm.DOLS(lags=2)}, length=400, replications=2000)["m"]
    ratios = (draws["coefficients"][:, 0] - 1) / draws["se"][:, 0]
    assert abs(np.median(ratios)) < 0.1
    assert np.mean(abs(ratios) < 1.96) == pytest.approx(0.95, abs=0.025)


def test_bad_options():
    with pytest.raises(cm.InputError, match="same rule"):
        cm.DOLS(lags="aic", leads="bic")
    with pytest.raises(cm.InputError, match="6 lags and 6 leads needs a length of at least 44"):
        cm.DOLS(lags=6).fit(cm.sample(CORRELATED, length=30))
