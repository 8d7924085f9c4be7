import numpy as np
import pytest
from scipy.stats import chi2

import clio_mc as cm
from tests import support
from tests.naive import causality as naive

SYSTEM = cm.processes.VECM(
    alpha=[-0.3, 0.1, 0],
    beta=[1, -1, 0.2],
    gamma=[0.3 * np.eye(3)],
    covariance=0.6 * np.eye(3) + 0.4,
)
# In each of these the third variable does not cause the first, for a different reason.
NO_ADJUSTMENT = SYSTEM.with_options(alpha=[0, 0.4, -0.2], beta=[1, -1, 1])
NOT_IN_THE_RELATION = SYSTEM.with_options(alpha=[-0.4, 0.2, 0.3], beta=[1, -1, 0])
DIRECTION = {"causing": 2, "caused": 0}


@pytest.mark.parametrize(
    "settings",
    [
        (2, "c", [2], [0], 1, "p1"),
        (1, "n", [2], [1], 1, "p2"),
        (3, "rc", [0, 1], [2], 2, "p1"),
        (2, "rt", [1], [0, 2], 1, "p2"),
        (2, "ct", [2], [0], 1, "p3"),
        (2, "c", [1], [0], 2, "p3"),
    ],
    ids=str,
)
def test_twin(settings):
    keys = "order", "trend", "causing", "caused", "rank", "procedure"
    options = dict(zip(keys, settings, strict=True))
    method = cm.TodaPhillips(**options)
    support.assert_twin(method, SYSTEM, 80, lambda y: naive.toda_phillips(y, **options), 16, 1e-7)


@pytest.mark.parametrize("procedure", ["p1", "p2", "p3"])
def test_the_extreme_ranks_are_the_vars_in_differences_and_in_levels(procedure):
    y = cm.sample(SYSTEM, length=80)
    for rank, trend, data, order in ((0, "c", np.diff(y, axis=0), 1), (3, "rc", y, 2)):
        result = cm.TodaPhillips(rank=rank, trend=trend, procedure=procedure, **DIRECTION).fit(y)
        plain = cm.Granger(order=order, **DIRECTION).fit(data)
        assert result.pvalue == pytest.approx(chi2.sf(plain.wald * 78 / plain.df_denom, order))


def test_each_replication_has_the_rank_of_its_trace_tests():
    weak = SYSTEM.with_options(alpha=[-0.15, 0.05, 0])
    critical = [35.19, 20.26, 9.16]

    def twin(y):
        rank = naive.trace_rank(y, 2, "rc", critical)
        ranks.add(rank)
        fixed = cm.TodaPhillips(trend="rc", rank=rank, **DIRECTION).fit(y)
        return {"rank": rank, "statistic": fixed.statistic}

    ranks = set()
    support.assert_twin(cm.TodaPhillips(trend="rc", **DIRECTION), weak, 80, twin, 16)
    assert len(ranks) > 1


@pytest.mark.parametrize("process", [NO_ADJUSTMENT, NOT_IN_THE_RELATION], ids=["alpha", "beta"])
def test_sizes(process):
    statistics = {p: cm.TodaPhillips(rank=1, procedure=p, **DIRECTION) for p in ("p1", "p2", "p3")}
    draws = cm.simulate(process, statistics, length=500, replications=4000)
    rates = {name: np.mean(part["statistic"] > chi2.isf(0.05, 2)) for name, part in draws.items()}
    # With α1 = 0, the false rejections of p1's pretest are those of the joint test too; so for p2.
    valid, inflated = ("p2", "p1") if process is NO_ADJUSTMENT else ("p1", "p2")
    assert rates[valid] == pytest.approx(0.05, abs=0.015)
    assert 0.05 < rates[inflated] < 0.1
    assert rates["p3"] == pytest.approx(1 - 0.95**2, abs=0.02)
    true_null = draws["p1"]["walds"][:, 2 if process is NO_ADJUSTMENT else 3]
    assert np.mean(true_null > chi2.isf(0.05, 1)) == pytest.approx(0.05, abs=0.017)


def test_contract_and_invariance():
    method = cm.TodaPhillips(**DIRECTION)
    support.assert_contract(method, SYSTEM, 50)
    support.assert_invariant(method, cm.sample(SYSTEM, length=80))


def test_a_regressor_is_in_neither_group():
    y = cm.sample(SYSTEM, length=80)
    result = cm.TodaPhillips(exog=0, rank=1).fit(y)
    assert (result.causing, result.caused) == (["y2"], ["y3"])
    assert result.statistic == pytest.approx(
        cm.TodaPhillips(exog=2, rank=1).fit(y[:, [1, 2, 0]]).statistic
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "takes one caused variable, not 2"),
        ({"caused": 0, "procedure": "p3"}, "takes one causing variable"),
        ({"caused": 0, "exog": 0}, "neither causing nor caused"),
        ({"caused": 0, "rank": 4}, "exceeds the 3 variables"),
        ({"caused": 0, "rank": 0, "order": 1}, "nothing to test"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.TodaPhillips(**options).fit(cm.sample(SYSTEM, length=50))
