"""The note on data that contradict a test's null."""

import re

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.core.layout import Layout
from clio_mc.engine.single import evaluate
from clio_mc.inference.assumptions import examination, spans_of
from clio_mc.reproduce.audit import Examined
from tests.naive.bootstrap import symptoms

processes = cm.processes
WALK, NOISE, WALKS = processes.RandomWalk(), processes.ARMA(), processes.RandomWalk(dimension=2)
FALLS = {"kind": "break", "at": 0.2, "ratio": 0.2}
NOISES, PAIRS = processes.Panel(units=10, rho=0), processes.RandomWalk(dimension=20)
SHIFTED = processes.BrokenTrend(ar=1, breaks=[0.3, 0.7], level=5, slope=5)
# The test, its simulated null, data that distort it, and what the note then says.
CASES = [
    (cm.GSADF(), WALK, processes.RandomWalk(drift=0.5), "a drift. Use the bootstrap"),
    (cm.ADF(), WALK, processes.RandomWalk(volatility=FALLS), 'bootstrap="wild"'),
    (cm.ADF(trend="ct"), WALK, processes.ARIMA(ma=-0.8), "moving average"),
    (cm.ADF(lags=0), WALK, processes.ARIMA(ar=-0.5), "Use more lags"),
    (cm.PhillipsPerron(), WALK, processes.ARIMA(ma=-0.5), "negative serial correlation"),
    (cm.KPSS(), NOISE, processes.ARMA(ar=0.8), "serial correlation. Use the bootstrap"),
    (cm.ZivotAndrews(), WALK, WALK.with_options(errors=processes.StudentT(df=3)), "heavy tails"),
    (cm.LeeStrazicich(model="both", lags=0), WALK, SHIFTED, 'dating="least_squares"'),
    (cm.Johansen(), WALKS.with_options(drift=1), WALKS, 'no drift.*trend="rc"'),
    (cm.Johansen(trend="rc"), WALKS, WALKS.with_options(drift=0.5), 'a drift. Use trend="c"'),
    (cm.Granger(), processes.ARMA(ar=0.5, dimension=2), WALKS, "roots near one.*toda_yamamoto"),
    (cm.Causality(), WALKS, processes.ARIMA(ma=-0.8, dimension=2), "moving average"),
    (cm.Hadri(), NOISES, NOISES.with_options(rho=0.5), "serial correlation. Use the bootstrap"),
    (cm.Hadri(), NOISES, NOISES.with_options(loading=1), "dependence across units. Use the boot"),
    (cm.Pedroni(), PAIRS, PAIRS.with_options(drift=1), "a drift. Use the bootstrap"),
]


def misfit(method, y, **settings):
    notes = method.fit(y, replications=19, **settings).notes
    return " ".join(note for note in notes if "does not fit" in note)


@pytest.mark.parametrize(("method", "null", "distorting", "words"), CASES, ids=repr)
def test_it_is_rare_under_the_null_and_usual_where_the_size_fails(method, null, distorting, words):
    rare, usual = (Examined(method, "", 0, p, 100, 1).notes(1000) for p in (null, distorting))
    assert rare.estimate <= 0.1
    assert usual.estimate >= 0.8
    notes = [misfit(method, cm.sample(distorting, length=100, seed=seed)) for seed in range(3)]
    assert any(re.search(words, note) for note in notes)


@pytest.mark.parametrize(
    ("method", "null", "distorting"),
    [
        (cm.ADF(), WALK, WALK.with_options(volatility={"kind": "break", "at": 0.8, "ratio": 3})),
        (cm.ADF(trend="ct"), WALK, processes.ARIMA(ma=-0.8)),
        (cm.FourierADF(), WALK, WALK.with_options(volatility=FALLS)),
        (cm.BaiPerron(max_breaks=2), NOISE, processes.ARMA(ar=0.6)),
    ],
    ids=repr,
)
def test_fifty_values_are_enough(method, null, distorting):
    rare, usual = (Examined(method, "", 0, p, 50, 1).notes(400) for p in (null, distorting))
    assert rare.estimate <= 0.1
    assert usual.estimate >= 0.8


def test_a_short_sample_is_noted_where_the_law_is_a_limit():
    y = cm.sample(processes.VECM(alpha=[-0.5, 0], beta=[1, -1]), length=200)
    method = cm.VECMRestriction(rank=1, beta="1 -1")
    assert re.search("too few periods.*Use the bootstrap", misfit(method, y[:30]))
    assert "too few" not in misfit(method, y) + misfit(method, y[:30], inference="bootstrap")


def test_the_symptoms_equal_their_twin():
    y = cm.sample(processes.ARIMA(ar=0.3, intercept=0.2, volatility=FALLS), length=60)
    about = cm.ADF().hypothesis(Layout.unlabelled(60, 1)).assumptions
    found = examination(about, spans_of(about, None))
    signs = found.signs(evaluate(found.plan, y)[0]["symptoms"])._asdict()
    for name, expected in symptoms(y[:, 0], found.design[-1]).items():
        assert signs[name] == pytest.approx(expected), name


def test_it_goes_once_the_remedy_is_taken_and_ignores_units():
    y = cm.sample(processes.RandomWalk(volatility=FALLS), length=200)
    method = cm.ADF(trend="ct", lags=4)
    assert "changing variance" in misfit(method, y)
    assert misfit(method, 1e12 * y + 1e13) == misfit(method, 1e-12 * y) == misfit(method, y)
    assert "changing variance" in misfit(method, y, inference="bootstrap")
    assert "variance" not in misfit(method, y, inference="bootstrap", bootstrap="wild")
    assert not misfit(method, y, inference=None)


def test_shifts_get_no_note_once_least_squares_dates_them():
    method = cm.LeeStrazicich(model="both", lags=0, dating="least_squares")
    assert Examined(method, "", 0, SHIFTED, 100, 1).notes(200).estimate < 0.15


def test_a_ragged_panel_is_checked_and_resampled_within_each_units_span():
    y = cm.sample(processes.Panel(units=6, loading=2), length=60)
    y[:15, 0], y[50:, 3] = np.nan, np.nan
    assert "dependence across units" in misfit(cm.ImPesaranShin(), y)
    result = cm.ImPesaranShin().fit(y, inference="bootstrap", replications=999)
    assert result.critical_values[0.05] < -2.2
