import numpy as np
import pytest

import clio_mc as cm

QUIET = cm.processes.ARMA(ar=0.9, dimension=2, covariance=1e-300, mean=[1.0])


def test_an_outlier_touches_its_own_period_alone():
    process = cm.processes.AdditiveOutliers(process=QUIET, periods=[2, 5], size=[3, -1])
    expected = 1 + np.outer([0, 1, 0, 0, 1, 0], [3, -1])
    np.testing.assert_allclose(cm.sample(process, length=6), expected, atol=1e-9)
    np.testing.assert_allclose(cm.sample(process.specification(), length=6), expected, atol=1e-9)


def test_random_outliers_take_either_sign():
    process = cm.processes.AdditiveOutliers(process=QUIET, probability=0.2, size=[4, 0])
    added = cm.sample(process, length=20_000).round() - 1
    assert not added[:, 1].any()
    shares = [np.mean(added[:, 0] == size) for size in (-4, 0, 4)]
    np.testing.assert_allclose(shares, [0.1, 0.8, 0.1], atol=0.012)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": [1, 2], "periods": 3}, "size has 2 values"),
        ({"size": 1, "periods": 30}, "the length is 20"),
        (
            {"size": 1, "process": {"kind": "additive_outliers", "size": 1}},
            "not to additive_outliers",
        ),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.sample(cm.processes.AdditiveOutliers(**options), length=20)
