"""The checks that every method goes through."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm

REFERENCE = Path(__file__).parent / "reference"
_CASES = json.loads((REFERENCE / "cases.json").read_text(encoding="utf-8"))


def reference_data(name):
    return pd.read_csv(REFERENCE / "data" / name, index_col=0)


def reference_cases(method):
    """Parametrise a test's `case` over one method's outside reference values."""
    cases = [case for case in _CASES if case["method"] == method]
    assert cases
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def case_data(case):
    frame = reference_data(case["data"])[case["columns"]].dropna()
    return {None: frame, "log": np.log(frame.where(frame > 0))}[case["transform"]]


def assert_matches(result, case, skip=()):
    for key, expected in case["expected"].items():
        if key in skip:
            continue
        if key in case["tolerance"]:
            np.testing.assert_allclose(
                result[key], expected, 0, case["tolerance"][key], err_msg=key
            )
        else:
            np.testing.assert_equal(result[key], expected, err_msg=key)


def assert_twin(method, process, length, twin, replications=11, tolerance=1e-8):
    """The draws equal `twin(data)`, a dict of outputs, on each replication's (time, variable) data."""
    draws = cm.simulate(process, {"m": method}, length=length, replications=replications, seed=7)[
        "m"
    ]
    assert not draws["status"].any()
    for i in range(replications):
        expected = twin(cm.sample(process, length=length, seed=7, replication=i))
        assert expected
        for key, value in expected.items():
            np.testing.assert_allclose(draws[key][i], value, tolerance, tolerance, err_msg=key)


def assert_size(method, process, length, output="statistic", replications=4000, slack=0.0, **fit):
    """At `fit`'s 5% critical value, fresh draws of `process` reject 5% of the time.

    The margin is four standard errors plus `slack`, for a test that is only asymptotic.
    """
    result = method.fit(cm.sample(process, length=length, seed=11), **fit)
    prefix = "" if output == "statistic" else f"{output}_"
    critical = np.ravel(result[f"{prefix}critical_values"][0.05])[0]
    draws = cm.simulate(process, {"m": method}, length=length, replications=replications, seed=12)[
        "m"
    ]
    values = draws[output][draws["status"] == 0].reshape(-1, np.size(result[output]))[:, 0]
    rejects = {
        "left": values < critical,
        "right": values > critical,
        "both": abs(values) > critical,
    }
    variance = 0.05 * 0.95 * (1 / len(values) + 1 / fit.get("replications", 10_000))
    assert rejects[result.tails[output]].mean() == pytest.approx(
        0.05, abs=4 * variance**0.5 + slack
    )


def assert_invariant(method, data, key="statistic", shift=True, tolerance=1e-9):
    """Units do not matter; with `shift`, nor does the origin, to the precision that it leaves."""
    expected = method.fit(data, inference=None)[key]
    for scale in (1e15, 1e-15):
        np.testing.assert_allclose(
            method.fit(data * scale, inference=None)[key], expected, tolerance
        )
    if shift:
        np.testing.assert_allclose(
            method.fit(data + 1e8, inference=None)[key], expected, 1e-5, 1e-5
        )


def assert_contract(method, process, length, refuses_noiseless=True, shortest=1):
    """What users may count on from any method."""
    draws = cm.simulate(process, {"m": method}, length=length, replications=10, seed=3)["m"]
    data = cm.sample(process, length=length, seed=3, replication=9)
    result = method.fit(data, inference=None)
    # Replication 9 shares its block with others; in `fit` it is alone, in another lane.
    for key in draws.keys() - {"status"}:
        np.testing.assert_array_equal(result[key], draws[key][9], err_msg=key)

    assert method.title in str(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert pickle.loads(pickle.dumps(method)) == method
    assert cm.method(method.name, **result.to_dict()["options"]) == method
    study = cm.Study(process=process, statistics={"m": method}, length=length, replications=1)
    assert cm.Study.from_dict(study.to_dict())._cells[0].statistics["m"] == method

    time = np.arange(float(length))
    for noiseless in (
        0 * time + 3.3,
        0.1 * time + 7,
        1.0 * (time > length // 2),
    ) * refuses_noiseless:
        with pytest.raises(cm.InputError):
            method.fit(np.column_stack([noiseless, data[:, 1:]]), inference=None)
    for short in range(shortest, min(length, 24)):
        try:
            text = json.dumps(
                method.fit(data[:short], inference=None).to_dict().get("statistic", 0)
            )
        except cm.InputError:
            continue
        assert "null" not in text
