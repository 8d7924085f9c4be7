"""Lee and Strazicich's test with its breaks dated by least squares."""

import numpy as np
import pytest

import clio_mc as cm
from tests.naive import breaks as naive
from tests.naive.regression import residuals
from tests.support import assert_size, assert_twin

SHIFTED = cm.processes.BrokenTrend(ar=1, breaks=[0.3, 0.7], level=5, slope=5)


@pytest.mark.parametrize(
    ("model", "breaks", "lags"), [("both", 2, 0), ("both", 1, 2), ("intercept", 2, 1)]
)
def test_twin(model, breaks, lags):
    models = (model,) * breaks

    def twin(y):
        def unexplained(dates):
            steps = np.diff(naive.dummies(len(y), dates, models)[:, 1:], axis=0)
            return np.sum(residuals(np.diff(y[:, 0]), steps) ** 2)

        found = naive.candidates(y, naive.score_regression, models, 0.2, lags)
        dates = min(found, key=unexplained)
        return {"statistic": found[dates][1].t[0], "break_index": np.squeeze(dates)}

    method = cm.LeeStrazicich(
        model=model, breaks=breaks, lags=lags, trim=0.2, dating="least_squares"
    )
    assert_twin(method, cm.processes.RandomWalk(), 30, twin, replications=9)


def test_it_keeps_its_size_under_large_shifts():
    method = cm.LeeStrazicich(model="both", lags=0, dating="least_squares")
    assert_size(method, SHIFTED, 100, slack=0.01, replications=4000)
