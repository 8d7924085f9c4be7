"""Published tables coming in, and tidy draws going out."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.summaries import tidy

LONG = "# A source.\nlength,c,statistic,level,published\n40,0,df,5%,0.050\n40,-7.0,DF,0.05,0.900\n"


def exact(text):
    return float(text or "nan")


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "paper.csv").write_bytes(text.encode(encoding))
    return tmp_path / "paper.csv"


def test_compare_judges_each_row_and_names_those_that_match_nothing(tests, tmp_path, cli):
    path = written(tmp_path, LONG + "50,0,df,0.05,0.050\n40,0,kpss,0.05,0.1\n40,0,union,0.05,\n")
    with pytest.warns(UserWarning, match=r"row 5 \(length = 50.*row 6 .*kpss"):
        found = tests.compare(path, replications=1000)
    assert list(found.agrees) == [True, False, None, None]
    pooled = (2 * found.estimate[0] + 0.05) / 3
    assert found.published_mcse[0] == pytest.approx(np.sqrt(pooled * (1 - pooled) / 1000))
    status, out, _ = cli("compare", tests.path, path)
    assert status == 0
    assert "1 of 2 figures agree" in out
    assert "row 5 (length = 50" in out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_wide_table_in_per_cent_from_a_european_spreadsheet(tests, tmp_path, encoding):
    text = "length;c;df;DF-GLS;note\r\n40;0;5,0;–;é\r\n60;-20;1,5;99;\r\n;;;;\r\n"
    found = tests.compare(written(tmp_path, text, encoding), percent=True)
    assert list(found.published) == pytest.approx([0.05, 0.015, 0.99])
    assert list(found.statistic) == ["df", "df", "DF-GLS"]


def test_the_margin_is_three_errors_and_the_rounding(tests):
    ours = tests.quantiles(0.05, statistics="df").iloc[0]
    edge = ours.estimate + 3 * ours.mcse
    figures = [f"{edge + step:.4f}" for step in (-0.0001, 0.0002)]
    table = pd.DataFrame(
        {"length": 40, "c": 0, "statistic": "df", "probability": 0.05, "q": figures}
    )
    assert list(tests.compare(table).agrees) == [True, False]


def test_a_published_selection_that_never_occurs_has_the_share_zero(tests):
    table = pd.DataFrame({"length": 40, "c": 0, "statistic": "DF-GLS", "lags": [9], "share": 0.001})
    assert tests.compare(table)[["estimate", "matched"]].values.tolist() == [[0.0, True]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("length", "lenght"), "matches 2 estimates.*mean 'length'"),
        (LONG.replace("0.900", "90"), "per cent"),
        (LONG.replace("0.900", "high"), "row 4 has 'high'"),
        (LONG + "40,0,df,0.05,0,05\n", "more cells"),
        ("", "needs a heading"),
    ],
)
def test_bad_tables(tests, tmp_path, text, message):
    with pytest.raises(cm.InputError, match=message):
        tests.compare(written(tmp_path, text))


def test_the_frame_has_a_row_for_each_draw(tests):
    frame = tests.to_frame()
    assert len(frame) == 6 * 3 * 2000
    part = frame.query("length == 60 and c == -7 and statistic == 'DF-GLS'")
    draws = tests.draws(length=60, c=-7)["DF-GLS"]
    assert np.array_equal(part["value"], draws["statistic"])
    assert np.array_equal(part["lags"], draws["lags"])
    assert list(part["replication"]) == list(range(2000))


@pytest.mark.parametrize(
    ("ending", "read"),
    [
        ("csv", lambda path: pd.read_csv(path, converters={"value": exact, "pvalue": exact})),
        ("parquet", pd.read_parquet),
        ("dta", pd.read_stata),
    ],
)
def test_exports_hold_every_digit(tests, tmp_path, cli, monkeypatch, ending, read):
    monkeypatch.setattr(tidy, "_VALUES", 7000)
    path = tmp_path / f"draws.{ending}"
    assert (
        cli("export", tests.path, "-o", path, "--where", "c=0,-7", "--where", "length=40")[0] == 0
    )
    expected = tests.select(c=[0, -7], length=40).to_frame().astype({"statistic": str})
    pd.testing.assert_frame_equal(
        read(path).astype({"statistic": str}), expected, check_dtype=False, check_exact=True
    )


def test_an_export_holds_a_piece_at_a_time(tests, tmp_path, monkeypatch):
    monkeypatch.setattr(tidy, "_VALUES", 5000)
    tests.select(c=0, length=40).export(tmp_path / "warm.dta", statistics="df")
    tracemalloc.start()
    tests.export(tmp_path / "draws.dta", statistics=["df", "DF-GLS"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "draws.dta").stat().st_size / 2
