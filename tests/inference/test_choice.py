import numpy as np
import pytest

import clio_mc as cm
from clio_mc.core.laws import StandardLaw
from clio_mc.core.layout import Layout
from clio_mc.inference import nulls


def walk(length, dimension=1, seed=0):
    return cm.sample(cm.processes.RandomWalk(dimension=dimension), length=length, seed=seed)


def test_many_series_of_one_length_share_one_simulation(monkeypatch):
    calls, draw = [], nulls.draw_laws
    monkeypatch.setattr(nulls, "draw_laws", lambda *given: calls.append(1) or draw(*given))
    results = [cm.ADF().fit(walk(83, seed=seed), seed=83) for seed in range(30)]
    assert len(calls) == 1
    assert len({result.pvalue for result in results}) > 25
    assert cm.ADF().fit(walk(83), seed=84).critical_values != results[0].critical_values
    assert cm.ADF(trend="ct").fit(walk(83), seed=83).critical_values[0.05] < -3.3
    assert len(calls) == 3


def test_changing_a_result_leaves_the_next_alone():
    cm.Johansen().fit(walk(50, 2), replications=999).trace_critical_values[0.05][:] = 0
    assert cm.Johansen().fit(walk(50, 2), replications=999).trace_critical_values[0.05].all()


def test_regressors_held_fixed_are_those_of_each_sample():
    first, second = (
        cm.Johansen(exog=[1]).fit(walk(50, 2, seed), replications=999) for seed in (0, 1)
    )
    assert first.critical_values != second.critical_values


def test_a_long_series_falls_back_on_the_limit():
    y = walk(6000)
    result = cm.ADF().fit(y)
    assert result.inference == "asymptotic"
    assert "limiting distribution" in result.notes[0]
    assert result.pvalue == cm.ADF().fit(y, inference="asymptotic").pvalue
    assert cm.ADF().fit(y, replications=199).inference == "simulated"


def test_with_no_limit_a_long_series_gets_fewer_draws(monkeypatch):
    monkeypatch.setattr(nulls, "_BUDGET_NANOSECONDS", 1e8)
    result = cm.Johansen(exog=[1]).fit(walk(6000, 2))
    assert result.inference == "simulated"
    assert f"only {result.null_distribution.split()[0]} draws" in result.notes[0]


def test_the_default_draws_fall_with_the_cost():
    lengths = 100, 10**5, 10**8
    designs = [cm.ADF(lags=0).null_model(Layout.unlabelled(n, 1)).simulated()[0] for n in lengths]
    assert list(map(nulls.default_replications, designs)) == [49_999, 19_999, 199]


def test_asymptotic_inference_uses_a_standard_law_or_says_there_is_none():
    y = walk(200, 13)
    assert cm.Granger().fit(y, inference="asymptotic").pvalue == cm.Granger().fit(y).pvalue
    for method, data in [(cm.Johansen(), y), (cm.Johansen(exog=[0]), y[:, :3])]:
        with pytest.raises(cm.InputError, match="no limiting distribution"):
            method.fit(data, inference="asymptotic")
    gamma = cm.Johansen().fit(y, replications=19).trace_gamma_pvalue
    assert list(np.isnan(gamma)) == [True] + [False] * 12


@pytest.mark.parametrize("name", ["default-size", "bootstrap-size"])
@pytest.mark.slow
def test_size_studies(name, tmp_path, cli):
    import pandas as pd

    some = "adf,bai_perron,ips"
    assert cli("reproduce", name, "-o", tmp_path, "--replications", 200, "--only", some)[0] == 0
    exact = pd.read_csv(tmp_path / f"{name}.csv").dropna(subset="published")
    assert exact["estimate"].mean() == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (StandardLaw("F", (19, 80), 1 / 0.043), "23.3 × F(19, 80)"),
        (StandardLaw("chi-square", (2,), 1 / 2), "chi-square(2) / 2"),
        (StandardLaw("normal"), "normal"),
    ],
)
def test_a_standard_law_in_words(law, words):
    assert law.description == words


def test_a_standard_law_is_not_called_simulated():
    assert cm.Granger().fit(walk(50, 2)).inference == "asymptotic"
