import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.naive.diagnostics import var_diagnostics

TESTS = [
    "autocorrelation",
    "breusch_godfrey",
    "portmanteau",
    "arch",
    "arch_univariate",
    "doornik_hansen",
]
SYSTEM = cm.processes.VECM(
    alpha=[-0.3, 0.1, 0],
    beta=[1, -1, 0.5],
    gamma=[0.3 * np.eye(3)],
    covariance=0.6 * np.eye(3) + 0.4,
)


def main_output(test):
    return "statistics" if test == "arch_univariate" else "statistic"


@support.reference_cases("var_diagnostics")
def test_reference_values(case):
    options = {name: value for name, value in case["options"].items() if name != "presample"}
    support.assert_matches(cm.VARDiagnostics(**options).fit(support.case_data(case)), case)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("order", "trend", "rank"),
    [(1, "n", 0), (2, "rc", None), (2, "rc", 1), (3, "rt", 2), (2, "ct", 1), (1, "c", 3)],
)
def test_twin(test, order, trend, rank):
    model = {"order": order, "trend": trend, "rank": rank}
    method = cm.VARDiagnostics(test=test, lags=4, **model)
    support.assert_twin(method, SYSTEM, 71, lambda y: var_diagnostics(y, test, 4, **model), 3)


@pytest.mark.parametrize(("trend", "rank"), [("rc", 1), ("rt", 1), ("c", None)])
def test_twin_with_dummies_and_regressors(trend, rank):
    time, model = np.arange(60), {"order": 2, "trend": trend, "rank": rank}
    dummies = [*((time % 4 == season) - 0.25 for season in range(3)), time == 29]

    def twin(y):
        extra = np.column_stack([*dummies, y[:, 1]])
        return var_diagnostics(y[:, [0, 2]], "autocorrelation", 2, extra=extra, **model)

    method = cm.VARDiagnostics(lags=2, seasonal=4, impulse=30, exog="y2", **model)
    support.assert_twin(method, SYSTEM, 60, twin, 3)


@pytest.mark.parametrize("test", TESTS)
def test_contract_invariance_and_size(test):
    method = cm.VARDiagnostics(test=test, rank=1, trend="rc")
    support.assert_contract(method, SYSTEM, 50)
    support.assert_invariant(method, cm.sample(SYSTEM, length=60), main_output(test))
    support.assert_size(method, SYSTEM, 300, main_output(test), slack=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": 4}, "exceeds the 3 variable"),
        ({"test": "portmanteau", "lags": 2}, "no degrees of freedom"),
        ({"test": "arch", "lags": 9}, "at least 63, but the length is 50"),
        ({"lags": 20}, "fewer lags"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.VARDiagnostics(**options).fit(cm.sample(SYSTEM, length=50))


@pytest.mark.parametrize("test", TESTS)
def test_an_equation_that_fits_exactly_is_refused(test):
    y = cm.sample(SYSTEM, length=51)
    with pytest.raises(cm.InputError, match="fits exactly"):
        cm.VARDiagnostics(test=test, order=1).fit(np.column_stack([y[1:, 0], y[:-1, 0]]))
