"""What leaves the subset still works, and what fails on lanes fails as Python would."""

import inspect
import math

import numba
import numpy as np
import pytest
import scipy.stats

import clio_mc as cm
from clio_mc.formulas import library
from tests.formulas import examples
from tests.formulas.test_subset import WALK, assert_is_its_own_twin


def draws_of(statistic, replications=60, **effort):
    return cm.simulate(WALK, {"s": statistic}, length=40, replications=replications, **effort)["s"]


def _above(y):
    return y[y > y.mean()]


def selection(y, scale=2.0):
    above = _above(y)
    return {"statistic": scale * above.mean(), "first": above[:1]}


def skewness(y):
    steps = np.diff(y)
    return scipy.stats.skew(steps)


@pytest.mark.parametrize(
    ("function", "path", "culprit"), [(selection, "scalar", _above), (skewness, "python", skewness)]
)
def test_a_slower_path_is_taken_and_the_line_named(function, path, culprit):
    statistic = cm.statistic(function)
    assert_is_its_own_twin(statistic, replications=11, path=path)
    lines, first = inspect.getsourcelines(culprit)
    text = cm.explain(statistic, length=40)
    assert f"line {first + len(lines) - 1} of test_paths.py" in text
    assert lines[-1].strip() in text
    assert "nopython" not in text


def test_a_function_without_source_is_compiled_by_numba():
    scope = {}
    exec("def last(y): return 2 * y[-1]", scope)
    assert_is_its_own_twin(cm.statistic(scope["last"]), replications=3, path="scalar")


def test_a_batch_is_cut_up_without_changing_a_draw():
    @cm.statistic(batch=True)
    def ratio(y):
        return {"statistic": np.diff(y).var(axis=1) / y.var(axis=1), "ends": y[:, [0, -1]]}

    draws = draws_of(ratio, 300)
    y = cm.sample(WALK, length=40, replication=271)[:, 0]
    assert draws["statistic"][271] == pytest.approx(np.diff(y).var() / y.var())
    assert np.array_equal(draws["ends"][271], y[[0, -1]])
    assert np.array_equal(draws_of(ratio, 77)["statistic"], draws["statistic"][:77])
    assert ratio().fit(y).statistic == pytest.approx(draws["statistic"][271])


def test_a_batch_that_mixes_its_replications_is_refused():
    with pytest.raises(cm.InputError, match="mixes the replications"):
        draws_of(cm.statistic(lambda y: y[:, -1] - y.mean(), batch=True))


def test_a_failure_on_lanes_is_that_replications_own():
    @cm.statistic
    def fussy(y):
        if y[0] > 1:
            raise ValueError("too high")
        return math.sqrt(y[1] + 1) + y[int(20 * abs(y[2]))]

    assert cm.explain(fussy, length=40).startswith("lanes")
    run = cm.simulate(WALK, {"s": fussy}, length=40, replications=60)["s"]
    seen = set()
    for i in range(60):
        try:
            expected = fussy.function(cm.sample(WALK, length=40, replication=i)[:, 0])
        except (ValueError, IndexError) as error:
            expected = str(error)
        if isinstance(expected, str):
            seen.add(expected[:4])
            assert run["status"][i] == 3
            assert expected in run.messages[i]
        else:
            assert (run["status"][i], run["statistic"][i]) == (0, pytest.approx(expected))
    assert seen == {"too ", "math", "inde"}


def test_a_wrong_translation_is_caught_by_the_function_itself(monkeypatch):
    monkeypatch.setitem(library.FUNCTIONS, np.max, library.FUNCTIONS[np.min])
    statistic = cm.statistic(lambda y: np.max(y))
    assert "other results than Python's" in cm.explain(statistic, length=40)
    assert_is_its_own_twin(statistic, replications=3, path="scalar")


def test_a_global_is_read_afresh():
    settings = {"scale": 1.0}
    statistic = cm.statistic(lambda y: settings["scale"] * y[-1])
    before = draws_of(statistic)["statistic"]
    settings["scale"] = 3.0
    assert np.array_equal(draws_of(statistic)["statistic"], 3 * before)


def test_a_numba_function_of_old_is_called_from_the_compiled_loop():
    def spread(y):
        return y.max() - y.min()

    compiled = cm.Statistic(numba.njit(spread))
    assert cm.explain(compiled, length=40).startswith("scalar")
    assert np.array_equal(draws_of(compiled)["statistic"], draws_of(spread)["statistic"])


def test_a_draw_is_the_same_in_any_lane_and_with_any_workers():
    statistic = examples.fourier_adf()
    draws = cm.simulate(WALK, {"s": statistic}, length=60, replications=3001, workers=2)["s"]
    for i in (0, 5, 1234, 3000):
        alone = statistic.fit(cm.sample(WALK, length=60, replication=i), inference=None)
        assert (alone.statistic, alone.frequency) == (draws["statistic"][i], draws["frequency"][i])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cm.statistic(tail="lower"), "left"),
        (lambda: examples.fourier_adf(lag=2), "lags"),
        (lambda: examples.kss().fit(np.ones((50, 2)).cumsum(axis=0)), "takes 1 series"),
        (lambda: draws_of(examples.estar), "estar is a process"),
        (lambda: draws_of(cm.statistic(lambda y: y[99])), "IndexError"),
        (lambda: draws_of(cm.statistic(lambda y: y[0], tail={"t": "left"})), "statistic"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(cm.InputError, match=message):
        make()
