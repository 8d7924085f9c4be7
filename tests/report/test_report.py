import csv
import io
from html.parser import HTMLParser

import pandas as pd
import pytest

import clio_mc as cm
from tests.report.conftest import AWKWARD


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_rows_and_columns_are_the_users_choice(power):
    text = power.report(format="csv", rows="rho", columns="length", statistics="df")
    table, rates = pd.read_csv(io.StringIO(text)), power.rejection_rates(statistics="df")
    assert list(table["rho"]) == [1, 0.9, 0.7]
    assert list(table["length = 80"]) == pytest.approx(list(rates.query("length == 80").estimate))


def test_a_factor_left_out_is_added_not_averaged(power):
    lines = power.report(format="markdown", rows="rho", columns="statistic").splitlines()
    table = [line for line in lines if line.startswith("|")]
    assert [cell.strip() for cell in table[0].split("|")[1:4]] == ["rho", "length", "df"]
    assert len(table) == 2 + 6
    assert len({line.replace("\\|", "").count("|") for line in table}) == 1


def test_the_page_is_self_contained_and_keeps_text_as_text(power, tmp_path):
    page = Page(power.report(critical_value={"null": {"rho": 1}}, format="html", figures=tmp_path))
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    assert all(source.startswith("data:image/png") for source in sources)
    assert AWKWARD in page.texts
    names = {"power", "discrepancy", "size-power", "density", "selection"}
    assert {path.stem for path in tmp_path.glob("*.pdf")} == names
    assert len(sources) == len(names)


def test_spreadsheets_see_no_formula(power):
    for choices in ({}, {"columns": "statistic"}):
        cells = [
            cell
            for row in csv.reader(io.StringIO(power.report(format="csv", **choices)))
            for cell in row
        ]
        assert "'" + AWKWARD in cells
        assert not any(cell.startswith("=") for cell in cells)


def test_latex_escapes_users_text(power):
    text = power.report(format="latex")
    assert r"\$\textbackslash{}input\{x\}\_ \& 50\%" in text
    assert r"\toprule" in text


def test_the_summary_suits_the_run(systems, cli, tmp_path):
    assert "Selection frequency" in cli("report", systems.path)[1]
    assert (
        "coefficients[1, 0]"
        in cli("report", systems.path, "--of", "coefficients", "--truth", "0")[1]
    )
    assert cli("report", systems.path, "-o", tmp_path / "page.html")[0] == 0
    assert "each value of order and rank" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--rows", "lenght"], "Did you mean 'length'"),
        (["--format", "latx"], "Did you mean 'latex'"),
        (["--null", "rho"], "rho=1.0"),
        (["--level", "5"], "level cannot be"),
        (["--summary", "rmse"], "needs the true value"),
        (["-o", "table.docx"], "End the name in"),
    ],
)
def test_bad_flags(power, cli, flags, message):
    status, _, error = cli("report", power.path, *flags)
    assert status == 2
    assert message in error


def test_a_report_never_overwrites_its_run(power):
    with pytest.raises(cm.InputError):
        power.report(power.path, format="csv")
    assert cm.load(power.path).replications == 3000


def test_a_result_prints_in_a_notebook():
    series = pd.Series(cm.sample(cm.processes.RandomWalk(), length=40)[:, 0], name="<img src=x>")
    result = cm.ADF().fit(series)
    page = Page(result._repr_html_())
    assert f"{result.pvalue:.4f}" in page.texts
    assert "img" not in dict(page.tags)
    assert all(
        words in str(result) for words in ("unit root", "stationary", f"{result.pvalue:.4f}")
    )
