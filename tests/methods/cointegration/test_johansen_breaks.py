import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from tests import support
from tests.naive.cointegration import johansen_breaks

WALKS = cm.processes.RandomWalk(dimension=2)


@pytest.mark.parametrize("trend", ["rc", "rt"])
@pytest.mark.parametrize(("order", "breaks"), [(1, [30]), (3, [20, 45])])
def test_twin(trend, order, breaks):
    method = cm.JohansenBreaks(order=order, trend=trend, break_period=breaks[::-1])
    support.assert_twin(method, WALKS, 70, lambda y: johansen_breaks(y, order, trend, breaks), 3)


def test_contract_invariance_and_size():
    method = cm.JohansenBreaks(break_period=20, seasonal=4, impulse=[21, 40])
    support.assert_contract(method, WALKS, 60)
    support.assert_invariant(method, cm.sample(WALKS, length=60))
    support.assert_size(method, WALKS.with_options(drift=0.4), 60)


@pytest.mark.parametrize(("trend", "slope"), [("rc", 0), ("rt", 3)])
def test_a_break_in_the_data_changes_nothing_at_its_date_alone(trend, slope):
    years = np.arange(1900, 1970)
    y = pd.DataFrame(cm.sample(WALKS, length=70), years)
    broken = y + np.outer((years > 1929) * (20 + slope * (years - 1929)), [1, -2])

    def change(date):
        method = cm.JohansenBreaks(trend=trend, break_period=date)
        return abs(
            method.fit(broken, inference=None).statistic - method.fit(y, inference=None).statistic
        )

    assert change(1929) < 1e-8
    assert min(change(1928), change(1930)) > 0.1
    result = cm.JohansenBreaks(break_period=1929).fit(y, inference=None)
    assert (result.break_period, result.break_index) == (["1929"], [30])


def test_the_critical_values_are_near_the_published_surface():
    method = cm.JohansenBreaks(order=1, break_period=120)
    result = method.fit(cm.sample(WALKS, length=400), replications=9999)
    assert result.trace_critical_values[0.1] == pytest.approx([33.13, 16.05], rel=0.03)


def test_no_table_without_breaks_stands_in():
    method, y = cm.JohansenBreaks(break_period=20), cm.sample(WALKS, length=60)
    with pytest.raises(cm.InputError, match="no limiting distribution"):
        method.fit(y, inference="asymptotic")
    assert not [key for key in method.fit(y, replications=99) if "gamma" in key]


@pytest.mark.parametrize(
    ("breaks", "message"),
    [
        ([], "break_period"),
        (60, "has 0 period"),
        ([20, 22], "ends in period 22 has 2"),
        (99, "no period"),
    ],
)
def test_refusals(breaks, message):
    with pytest.raises(cm.InputError, match=message):
        cm.JohansenBreaks(break_period=breaks).fit(cm.sample(WALKS, length=60))


def test_the_bootstrap_keeps_the_breaks():
    method, y = cm.JohansenBreaks(order=1, break_period=100), cm.sample(WALKS, length=200)
    simulated, resampled = (
        method.fit(y, inference=kind, replications=4999).critical_values[0.1]
        for kind in ("simulated", "bootstrap")
    )
    assert resampled == pytest.approx(simulated, rel=0.03)
