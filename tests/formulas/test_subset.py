import numpy as np
import pytest

import clio_mc as cm
from tests.formulas import examples, subset

WALK = cm.processes.RandomWalk()
PARTS = [
    *(subset.arithmetic, subset.slices, subset.reductions, subset.matrices),
    *(subset.changes_in_place, subset.branches, subset.loops, subset.searches),
    *(subset.named_arrays, subset.regressions, subset.operations),
]


def assert_is_its_own_twin(statistic, length=40, replications=43, path="lanes"):
    assert cm.explain(statistic(), length=length).startswith(path), cm.explain(statistic())
    draws = cm.simulate(WALK, {"s": statistic()}, length=length, replications=replications)["s"]
    assert not draws.pop("status").any()
    for i in range(replications):
        with np.errstate(all="ignore"):
            expected = statistic.function(cm.sample(WALK, length=length, replication=i)[:, 0])
        expected = expected if isinstance(expected, dict) else {"statistic": expected}
        assert expected.keys() == draws.keys()
        for name, value in expected.items():
            np.testing.assert_allclose(draws[name][i], value, 1e-8, 1e-11, err_msg=name)


@pytest.mark.parametrize("function", PARTS, ids=lambda function: function.__name__)
def test_each_part_runs_on_lanes_as_python_does(function):
    assert_is_its_own_twin(cm.statistic(function))


@pytest.mark.parametrize("name", ["kss", "fourier_adf", "union"])
def test_the_examples_of_statistics(name):
    assert_is_its_own_twin(getattr(examples, name), 60)
