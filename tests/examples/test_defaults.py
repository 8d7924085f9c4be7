"""Every example runs with no arguments, and says when its data are simulated."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from experiments.examples import (
    development_blocks,
    page,
    stand_ins,
    uk_money_models,
    uk_money_sources,
)
from experiments.studies.support import Paragraph, as_text

SCRIPTS = sorted(
    path.stem for path in page.DATA.parent.glob("*.py") if "__main__" in path.read_text("utf-8")
)
ON_REAL_DATA = {"industrial_revolution", "uk_money_demand", "uysal_growth", "uysal_model"}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCRIPTS)
def test_an_example_needs_no_arguments(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert importlib.import_module(f"experiments.examples.{name}").main([]) == 0
    (written,) = tmp_path.glob("example-pages/*/*.html")
    for text in (capsys.readouterr().out, written.read_text("utf-8")):
        assert ("SIMULATED" in text) == (name not in ON_REAL_DATA)


@pytest.mark.parametrize("name", ["MADDISON", "ALLEN", "ARMS", "APPROVAL"])
def test_only_a_simulated_file_is_labelled_so(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    source = getattr(stand_ins, name)

    def printed(*arguments):
        example = page.Example("trial", "Trial", None, data=source)
        status = example.publish(
            list(arguments), lambda given: [Paragraph(str(cm.read_series(given.data).shape))]
        )
        assert status == 0
        return " ".join(capsys.readouterr().out.split())

    text = printed("out")
    assert "(simulated data)" in text
    assert source.about[:40] in text
    Path("out/simulated-data.csv").rename("mine.csv")
    assert "simulated" not in printed("mine.csv").lower()


def test_a_leading_industry_is_found():
    follower = cm.processes.VECM(alpha=[0, 0.6], beta=[1, -1], intercept=0.5)
    industries = pd.DataFrame(cm.sample(follower, length=150), columns=["coal", "iron"])
    links = as_text(development_blocks.causality(industries, 2)).split("Table 14")[1].split()
    assert links[links.index("coal") :][:4] == ["coal", "1", "0", "0"]


def test_splicing_continues_a_series_from_a_source_in_other_units():
    whole = uk_money_models.series()
    other = (whole + np.array([3.0, -1.0, 0, 0])) * [1, 1, 2, 1]
    pd.testing.assert_frame_equal(uk_money_sources.spliced(whole.iloc[:100], other), whole)
