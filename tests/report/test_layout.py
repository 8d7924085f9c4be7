"""What a paper's table and figure hold."""

import pytest

import clio_mc as cm

NULL = {"critical_value": {"null": {"rho": 1.0}}, "statistics": "df"}


def test_the_nulls_row_has_the_size_beside_adjusted_power(power):
    one = power.select(length=40)
    size = one.rejection_rates(statistics="df").estimate[0]
    adjusted = one.rejection_rates(**NULL).estimate
    text = one.report(format="markdown", percent=True, digits=2, errors="note", **NULL)
    rows = [line.split("|")[2].strip() for line in text.splitlines() if line.startswith("|")]
    assert rows[2:] == [f"{100 * rate:.2f}" for rate in (size, *adjusted[1:])]
    assert "Where rho = 1, the entry is the size" in text
    assert "errors are at most" in text


def test_latex_has_a_label_the_users_mathematics_and_no_repeats(power):
    labels = {"rho": r"$\rho$ & 5%", "length=40": "short"}
    text = power.report(format="latex", rows=["length", "rho"], labels=labels, statistics="df")
    assert r"\label{tab:power}" in text
    assert r"$\rho$ \& 5\%" in text
    assert text.count("short") == 1
    with pytest.raises(cm.InputError, match="mean 'rho'"):
        power.report(labels={"rhoo": "r"})
    with pytest.raises(cm.InputError, match="unmatched"):
        power.report(labels={"rho": "$r"})


def test_the_note_names_what_the_table_does_not(power):
    choices = {"probabilities": 0.05, "statistics": "df", "where": {"length": 40}}
    text = power.report(format="markdown", summary="quantiles", **choices)
    assert "Throughout, length = 40, probability = 0.05." in text


def test_overlaid_tests_differ_without_colour(power, tmp_path):
    figure = power.plot("power", where={"length": 40})
    first, second = figure.axes[0].get_legend_handles_labels()[0]
    assert first.get_linestyle() != second.get_linestyle()
    assert first.get_marker() != second.get_marker()
    figure.savefig(tmp_path / "power.pdf")
    assert b"/Type3" not in (tmp_path / "power.pdf").read_bytes()


def test_a_run_shows_its_table_in_a_notebook(power):
    shown = power._repr_html_()
    assert f"{power.rejection_rates().estimate[2]:.3f}" in shown
    assert "<img" not in shown


def test_a_long_fact_is_cut_with_a_mark(tmp_path):
    process = cm.processes.RandomWalk(volatility=[1 + i / 999 for i in range(200)])
    study = cm.Study(process=process, statistics={"df": cm.ADF(lags=0)}, length=200, replications=9)
    page = cm.run(study, tmp_path / "run.h5").report(format="html", summary="frequencies")
    assert page.count("more characters]") == 1
