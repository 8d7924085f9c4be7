import numpy as np
import pytest

import clio_mc as cm


@pytest.mark.parametrize("c_bar", [-2.0, -20.0])
def test_the_gls_tests_detrend_at_the_given_root(c_bar):
    y = cm.sample(cm.processes.RandomWalk(), length=60)[:, 0]
    terms, root = np.vander(np.arange(1.0, 61), 2), 1 + c_bar / 60

    def fitted(a):
        z, x = (np.concatenate([v[:1], v[1:] - a * v[:-1]]) for v in (y, terms))
        return np.linalg.lstsq(x, z)[:2]

    def statistic(method, data=y, **options):
        return method(lags=0, **options).fit(data, inference=None).statistic

    detrended = statistic(cm.ADF, y - terms @ fitted(root)[0], trend="n")
    assert statistic(cm.DFGLS, trend="ct", c_bar=c_bar) == pytest.approx(detrended)
    usual = 1 - 13.5 / 60
    ours, theirs = (fitted(a)[1][0] - a * fitted(1)[1][0] for a in (root, usual))
    given, default = (statistic(cm.ERSPointOptimal, trend="ct", c_bar=c) for c in (c_bar, None))
    assert given / default == pytest.approx(ours / theirs)


def test_the_shipped_limits_are_for_the_usual_root_only():
    y = cm.sample(cm.processes.RandomWalk(), length=60)
    with pytest.raises(cm.InputError, match="no limiting"):
        cm.NgPerron(c_bar=-3).fit(y, inference="asymptotic")
    with pytest.raises(cm.InputError, match="below 0"):
        cm.ERSPointOptimal(c_bar=0).fit(y)
