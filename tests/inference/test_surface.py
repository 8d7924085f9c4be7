import json
import math
from pathlib import Path

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.inference.response import Sketch, fit_response

FIXTURE = Path(__file__).parent / "fixtures" / "surface_v1.json"
DF = cm.ADF(lags=0)
LENGTHS = np.array([20, 30, 50, 100, 200, 500])


@pytest.fixture(scope="module")
def surface():
    return cm.critical_values(DF, length=LENGTHS, replications=49_999).surface


def walk(length):
    return cm.sample(cm.processes.RandomWalk(), length=length)


def fit_known_curve(curve, noise):
    errors = 0.01 * np.sqrt(500 / LENGTHS)
    sketches = [
        Sketch(int(length), [0.05, 0.1], np.full(4, value), np.full(4, error))
        for length, value, error in zip(LENGTHS, curve + errors * noise, errors, strict=True)
    ]
    return sketches, errors


def test_the_fit_is_weighted_least_squares():
    noise = np.random.default_rng(0).standard_normal(6)
    sketches, errors = fit_known_curve(3 + 5 / LENGTHS + 900 / LENGTHS**2, noise)
    values = [part.values[0] for part in sketches]
    expected, covariance = np.polyfit(1 / LENGTHS, values, 2, w=1 / errors, cov="unscaled")
    response = fit_response(sketches, "right", [1, 2])
    np.testing.assert_allclose(response.coefficients[0], expected[::-1])
    assert response.at(math.inf)[1][0] == pytest.approx(covariance[2, 2] ** 0.5)
    misfit = np.sum(((values - np.polyval(expected, 1 / LENGTHS)) / errors) ** 2)
    assert response.chi_square[0] == pytest.approx(misfit)


@pytest.mark.parametrize(("curvature", "powers"), [(0, [0, 1]), (900, [0, 1, 2])])
def test_the_degree_is_what_the_curve_needs(curvature, powers):
    sketches, _ = fit_known_curve(3 + 5 / LENGTHS + curvature / LENGTHS**2, 0)
    assert fit_response(sketches, "right").powers == powers


def test_a_wrong_form_is_reported():
    found = cm.critical_values(DF, length=[8, 12, 30, 300], powers=[0.5], replications=49_999)
    assert "fit is rejected" in str(found)


def test_the_limit_is_mackinnons(surface):
    fits = surface.diagnostics().query("output == 'statistic'")
    assert (abs(fits["limit"] - [-3.43035, -2.86154, -2.56677]) < 4 * fits["mcse"]).all()


@pytest.mark.parametrize("length", [20, 77, math.inf])
def test_pvalues_are_monotone_and_invert_critical_values(surface, length):
    pvalues = surface.pvalue(np.linspace(-9, 4, 2000), length)
    assert (np.diff(pvalues) >= 0).all()
    assert (pvalues[0], pvalues[-1]) == (pytest.approx(0.0002), 1)
    for level in (0.0002, 0.01, 0.0123, 0.05, 0.6, 0.999):
        assert surface.pvalue(surface.critical_value(level, length), length) == pytest.approx(level)


def test_fit_agrees_with_simulation_and_marks_bounds(surface):
    fitted, simulated = DF.fit(walk(77), inference=surface), DF.fit(walk(77))
    assert (fitted.inference, fitted.pvalue_is_bound) == ("surface", False)
    assert fitted.notes == simulated.notes
    assert fitted.pvalue == pytest.approx(simulated.pvalue, abs=0.01)
    assert 0 < fitted.pvalue_mcse < simulated.pvalue_mcse
    noise = DF.fit(np.diff(walk(900), axis=0), inference=surface)
    assert (noise.pvalue, noise.pvalue_is_bound) == (pytest.approx(0.0002), True)
    assert "extrapolated" in noise.notes[0]


def test_a_surface_serves_each_rank():
    method, data = cm.Johansen(), cm.sample(cm.processes.RandomWalk(dimension=2), length=70)
    settings = {"length": [40, 80, 160], "dimension": 2, "replications": 9999}
    found = method.fit(data, inference=cm.critical_values(method, **settings).surface)
    np.testing.assert_allclose(found.trace_pvalue, method.fit(data).trace_pvalue, atol=0.02)
    partial = cm.critical_values(method, keep=["statistic", "trace[1]", "max_eigen"], **settings)
    with pytest.raises(cm.InputError, match="lacks some of 'trace'"):
        method.fit(data, inference=partial.surface)
    with pytest.raises(cm.InputError, match="for dimension 2, not 1"):
        method.fit(data[:, 0], inference=partial.surface)


def test_misuse(surface):
    for call, message in [
        (lambda: cm.ADF(trend="ct", lags=0).fit(walk(50), inference=surface), "was made for"),
        (lambda: DF.fit(walk(15), inference=surface), "holds from length 20"),
        (lambda: surface.critical_value(1e-6), "levels from 0.0002"),
        (lambda: surface.pvalue(-2, output="bias"), "unknown output"),
        (lambda: surface.pvalue("low"), "must be a number"),
        (lambda: surface.save(FIXTURE / "inside.json"), "cannot be written"),
    ]:
        with pytest.raises(cm.InputError, match=message):
            call()


def test_saving_changes_nothing(surface, tmp_path):
    surface.save(tmp_path / "s.json")
    loaded = cm.Surface.load(tmp_path / "s.json")
    assert loaded.pvalue(-2.5, 60) == surface.pvalue(-2.5, 60)
    assert loaded.study == surface.study
    assert [cell["length"] for cell in loaded.study["cells"]] == list(LENGTHS)


def test_version_1_is_still_read():
    assert cm.Surface.load(FIXTURE).critical_value(0.05, 101) == pytest.approx(-2.8909, abs=0.015)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.update(version=2), "Upgrade clio-mc"),
        (lambda table: table.pop("format"), "is not a surface"),
        (lambda table: table.pop("study"), "damaged"),
        (lambda table: table["responses"][0]["coefficients"].pop(), "damaged"),
        (lambda table: table["responses"][0]["levels"].reverse(), "damaged"),
        (lambda table: table["responses"][0].update(tail="up"), "damaged"),
    ],
)
def test_bad_files(tmp_path, spoil, message):
    spoil(table := json.loads(FIXTURE.read_text()))
    (path := tmp_path / "bad.json").write_text(json.dumps(table))
    with pytest.raises(cm.InputError, match=message):
        cm.Surface.load(path)
