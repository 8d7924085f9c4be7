import numpy as np
import pytest

import clio_mc as cm
from clio_mc.engine.simulator import Simulator
from clio_mc.processes.base import as_process

processes = cm.processes
BREAK = {"kind": "break", "at": 0.2, "ratio": 0.25}


def step_deviations(process, length=10):
    samples = Simulator(process, {}, length, 1).sample(0, 8000)
    return np.diff(samples[..., -1], axis=1).std(axis=0)


@pytest.mark.parametrize(
    ("volatility", "expected"),
    [
        (BREAK, [1, 1, *[0.25] * 8]),
        ({"kind": "break", "at": [3, 6], "ratio": [2, 3]}, [1, 1, 1, 2, 2, 2, 6, 6, 6, 6]),
        ({"kind": "trend", "ratio": 10}, range(1, 11)),
        (np.arange(10, 0, -1), range(10, 0, -1)),
    ],
)
def test_the_profile_is_the_shocks_standard_deviation(volatility, expected):
    process = processes.RandomWalk(volatility=volatility)
    assert step_deviations(process) == pytest.approx(list(expected)[1:], rel=0.04)
    assert as_process(process.specification()) == process


@pytest.mark.parametrize(
    "process",
    [
        processes.ARIMA(burn_in=7, errors=processes.StudentT(df=9)),
        processes.VAR(coefficients=[np.eye(2)], covariance=[[1, 0.5], [0.5, 1]]),
        processes.Panel(units=2, loading=1.0, burn_in=3),
        processes.SwitchingPersistence(breaks=0.5, rho=[1, 1]),
    ],
    ids=lambda process: process.kind,
)
def test_every_process_with_shocks_breaks_at_the_same_period(process):
    ratios = step_deviations(process.with_options(volatility=BREAK)) / step_deviations(process)
    assert ratios == pytest.approx([1, *[0.25] * 8], rel=0.06)


@pytest.mark.parametrize(
    ("volatility", "message"),
    [
        (3, "give a table"),
        ({"kind": "brake", "ratio": 2}, "Did you mean 'break'"),
        ({"kind": "break"}, "ratio is required"),
        ({"kind": "break", "ratio": 0}, "ratio cannot be"),
        ({"kind": "break", "at": 10, "ratio": 2}, "from 1 to 9"),
        ([1, 2], "2 values, but the length is 10"),
    ],
)
def test_bad_profiles(volatility, message):
    with pytest.raises(cm.InputError, match=message):
        cm.sample(processes.RandomWalk(volatility=volatility), length=10)
