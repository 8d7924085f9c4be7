"""Several tests on every series, and the files that hold them."""

import re
import shutil
import subprocess

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import clio_mc as cm

FEW = {"replications": 199, "workers": 1}
FIVE = "adf,phillips_perron,dfgls,kpss,zivot_andrews"
ODD_NAMES = ["=1+1", "R&D_50%", "<b>$x$</b>", "a|b\\c{", "Δ²é"]


@pytest.fixture(scope="module")
def series():
    return cm.dataset("nelson_plosser")


@pytest.fixture(scope="module")
def nelson_plosser(series):
    return cm.table(series, FIVE, log=True, diff=[0, 1], trend="ct", diff_trend="c", **FEW)


@pytest.fixture(scope="module")
def odd():
    walks = cm.sample(cm.processes.RandomWalk(dimension=5), length=60)
    return cm.table(pd.DataFrame(walks, columns=ODD_NAMES), {"=A_1": cm.ADF()}, **FEW)


def test_each_entry_is_the_fit_on_that_series_own_span(series, nelson_plosser):
    assert len(nelson_plosser.table) == 14 * 5 * 2
    for row in nelson_plosser.table.itertuples():
        y = np.log(series[row.series].dropna())
        y = y.diff().iloc[1:] if row.diff else y
        options = {} if row.test == "zivot_andrews" else {"trend": "c" if row.diff else "ct"}
        alone = cm.method(row.test, **options).fit(y, **FEW)
        assert (row.statistic, row.pvalue, row.lags) == (alone.statistic, alone.pvalue, alone.lags)
        assert (row.start, row.length) == (str(y.index[0]), len(y))
        assert len(row.stars) == sum(alone.pvalue <= level for level in (0.1, 0.05, 0.01))
        if not options:
            assert row.break_period == alone.break_period


def test_it_gives_zivot_and_andrews_figure_for_real_gnp(series):
    made = cm.table(series["gnp_r"], [cm.ZivotAndrews(lags=8)], log=True, pvalues=True, **FEW)
    assert re.search(
        r"gnp_r +1909–1970 +-5\.58\*{2,3} \(8; 1929\) \[≤?0\.0\d\d\]", str(made).replace("<=", "≤")
    )


def test_the_legend_says_what_was_run(nelson_plosser):
    text = " ".join(str(nelson_plosser).split())
    assert (
        "constant and trend in levels, constant in first differences (ADF, PP, DF-GLS, KPSS)"
        in text
    )
    assert "stationary about its deterministic terms (KPSS)" in text
    assert "In logarithms: all series." in text
    str(nelson_plosser).encode("cp1252")


def test_shared_options_go_to_the_tests_that_take_them(series):
    tests = ["adf", cm.ADF(lags=3, trend="n"), "kpss", "ng_perron"]
    made = cm.table(series["cpi"], tests, trend=["c", "ct"], lags="bic", inference=None)
    rows = made.table.set_index(["test", "trend", "output"]).statistic
    fit = lambda method: method.fit(series["cpi"], inference=None)  # noqa: E731
    assert rows["adf", "ct", "statistic"] == fit(cm.ADF(trend="ct", lags="bic")).statistic
    assert rows["adf 2", "n", "statistic"] == fit(cm.ADF(trend="n", lags=3)).statistic
    assert rows["kpss", "c", "statistic"] == fit(cm.KPSS()).statistic
    assert rows["ng_perron", "c", "mzt"] == fit(cm.NgPerron(lags="bic")).mzt
    assert len(rows) == 2 + 1 + 2 + 8
    assert "Levels, constant and trend" in str(made)
    assert "*" not in str(made)


def test_a_bootstrap_and_a_users_statistic_keep_their_names_and_inference(series):
    def last(y):
        return y.ravel()[-1] / np.std(np.diff(y.ravel()))

    wild = cm.Bootstrap(cm.ADF(lags=1), scheme="wild", draws=99)
    made = cm.table(series["sp"], [wild, cm.Statistic(last, tail="both")], **FEW)
    assert made.table.test[0] == "adf"
    assert made.table.test[1].endswith("last")
    assert made.table.pvalue[0] == wild.fit(series["sp"]).pvalue
    assert "the bootstrap (ADF)" in " ".join(str(made).split())


def test_statistics_chooses_among_those_of_a_test(series):
    chosen = {"statistics": "mzt,normalized_bias", "inference": None}
    made = cm.table(series["sp"], "adf,ng_perron,kpss", **chosen)
    assert made.table.output.tolist() == ["normalized_bias", "mzt", "statistic"]
    assert "ADF normalized_bias" in str(made)
    with pytest.raises(cm.InputError, match="Did you mean 'mzt'"):
        cm.table(series["sp"], "ng_perron", statistics="mztt", inference=None)


def test_a_wide_table_is_printed_in_pieces(series):
    tests = ["adf", "ng_perron", "lee_strazicich"]
    made = cm.table(series[["cpi", "sp"]], tests, pvalues=True, **FEW)
    assert max(map(len, str(made).splitlines())) <= 100
    assert str(made).count("Series") == 2


def test_a_series_that_fails_costs_only_its_own_entries(series):
    data = series[["cpi", "ip", "vel"]].assign(flat=1.0, empty=np.nan)
    data.loc[1900, "ip"] = np.nan
    made = cm.table(data, "adf", diff=[0, 1], **FEW)
    assert set(made.table.dropna(subset="statistic").series) == {"cpi", "vel"}
    assert "'ip' is missing in period 1900" in " ".join(made.notes)
    assert re.search(r"flat +1860–1970 +n/a", str(made))


def test_differences_run_across_blank_holidays():
    days = pd.bdate_range("2021-01-04", periods=260)
    price = pd.Series(cm.sample(cm.processes.RandomWalk(), length=260)[:, 0], days, name="p")
    price[["2021-04-02", "2021-07-05", "2021-12-24"]] = np.nan
    made = cm.table(price, "adf", diff=1, inference=None)
    alone = cm.ADF().fit(np.diff(price.dropna()), inference=None)
    assert made.table.statistic.item() == alone.statistic


@pytest.mark.parametrize(
    ("tests", "options", "message"),
    [
        ("adff", {}, "Did you mean 'adf'"),
        ("engle_granger", {}, "one at a time"),
        ("hp_filter", {}, "is no test"),
        ([], {}, "no test was named"),
        ("adf", {"diff": -1}, "diff must be"),
        ("adf,kpss", {"trend": "n"}, "kpss: trend cannot be 'n'"),
        ("adf,kpss", {"lags": "aicc"}, "lags cannot be"),
        ("adf", {"max_lag": 3}, "Did you mean 'max_lags'"),
        ("adf", {"lags": 200}, "adf on 'cpi': .* needs a length"),
        ("adf", {"log": "cpx"}, "Did you mean 'cpi'"),
        ("adf", {"inference": "exact"}, "unknown inference"),
    ],
)
def test_what_cannot_be_done_is_explained(series, tests, options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.table(series[["cpi"]], tests, **options)


def test_the_workbook_has_text_as_text_and_numbers_as_numbers(odd, tmp_path):
    odd.save(tmp_path / "t.xlsx", caption="=SUM(1)")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {*ODD_NAMES, "=SUM(1)"} <= {cell.value for row in book["table"] for cell in row}
    numbers = pd.read_excel(tmp_path / "t.xlsx", "numbers", engine="openpyxl")
    np.testing.assert_allclose(numbers.statistic, odd.table.statistic, 1e-14)


def test_the_other_files_keep_names_as_text(odd, tmp_path):
    for suffix in ("docx", "csv", "md", "html", "txt"):
        odd.save(tmp_path / f"t.{suffix}")
    (table,) = docx.Document(tmp_path / "t.docx").tables
    assert [row.cells[0].text for row in table.rows[1:]] == ODD_NAMES
    assert f"{odd.table.statistic[0]:.2f}" in table.rows[1].cells[2].text.replace("−", "-")
    assert pd.read_csv(tmp_path / "t.csv").series.tolist() == ["'=1+1", *ODD_NAMES[1:]]
    assert r"| a\|b\\c{" in (tmp_path / "t.md").read_text(encoding="utf-8")
    for page in ((tmp_path / "t.html").read_text(encoding="utf-8"), odd._repr_html_()):
        assert "&lt;b&gt;$x$" in page
        assert "<b>" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles_and_fits_one_page(nelson_plosser, odd, tmp_path):
    nelson_plosser.save(tmp_path / "a.tex", "Unit roots, 100% of them", "tab:roots")
    odd.save(tmp_path / "b.tex")
    assert (tmp_path / "a.tex").read_text(encoding="utf-8").count(r"\begin{table}") == 1
    body = r"\input{a}\input{b}"
    page = rf"\documentclass[11pt]{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "paper.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|too large", done.stdout)


def test_one_command_makes_the_table(cli, nelson_plosser, tmp_path):
    flags = f"--tests {FIVE} --log --diff 0,1 --trend ct --diff-trend c --replications 199"
    status, printed, _ = cli("table", "nelson_plosser", *flags.split(), "-o", tmp_path / "t.csv")
    assert status == 0
    assert str(nelson_plosser) in printed
    np.testing.assert_allclose(pd.read_csv(tmp_path / "t.csv").pvalue, nelson_plosser.table.pvalue)


def test_flags_reach_one_test_or_all(cli, series):
    flags = "--columns sp --tests adf,zivot-andrews --set zivot_andrews.model=both --lags 2"
    _, printed, _ = cli("table", "nelson_plosser", *flags.split(), "--inference", "none")
    alone = cm.ZivotAndrews(model="both", lags=2).fit(series["sp"], inference=None)
    assert f"{alone.statistic:.2f} (2; {alone.break_period})" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o data.csv", "holds the data"),
        ("-o t.pdf", "must end in one of"),
        ("-o nowhere/t.tex", "there is no folder"),
        ("--set lags", "OPTION=X"),
        ("--set dfgls.lags=1", "unknown test"),
        ("--set diff=1", "unknown option"),
    ],
)
def test_bad_flags_are_refused_before_any_work(cli, series, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    series.to_csv("data.csv")
    status, printed, error = cli("table", "data.csv", *flags.split())
    assert (status, printed) == (2, "")
    assert message in error
