"""Critical values as a study."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.cli.commands import submit

DF = ("critical-values", "adf", "--lags", 0, "--length", "25,50,100", "--workers", 1)


def values(result):
    status, out, error = result
    assert status == 0, error
    table = pd.DataFrame(json.loads(out)["critical_values"])
    return table.sort_values(["output", "dimension", "length", "level"], ignore_index=True)


def assert_same(stored, in_memory):
    pd.testing.assert_frame_equal(stored.drop(columns="mcse"), in_memory.drop(columns="mcse"))
    assert np.median(stored.mcse / in_memory.mcse) == pytest.approx(1, abs=0.1)


def test_shards_give_the_values_made_in_memory_and_the_run_extends(cli, tmp_path):
    path, command = tmp_path / "df.h5", (*DF, "--replications", 1999, "--json")
    for shard in ("0/2", "1/2"):
        assert cli(*command, "-o", path, "--shard", shard)[0] == 0
    assert cli("merge", path)[0] == 0
    result = cli(*command, "-o", path, "--save", tmp_path / "df.json")
    assert "(0 replications simulated now)" in result[2]
    assert_same(values(result), values(cli(*command)))
    saved = cm.Surface.load(tmp_path / "df.json")
    assert saved.critical_value(0.05, 70) == cm.load(path).surface().critical_value(0.05, 70)
    assert "(3,000 replications simulated now)" in cli(*DF, "--replications", 2999, "-o", path)[2]


def test_each_rank_takes_the_draws_of_its_own_null(cli, tmp_path):
    command = ("critical-values", "johansen", "--length", "30,50,90", "--dimension", 2, "--json")
    command += ("--replications", 999, "--workers", 1)
    assert_same(values(cli(*command, "-o", tmp_path / "j.h5")), values(cli(*command)))
    walks = np.random.default_rng(0).normal(size=(60, 2)).cumsum(axis=0)
    found = cm.Johansen().fit(walks, inference=cm.load(tmp_path / "j.h5").surface())
    assert found.trace_pvalue == pytest.approx(cm.Johansen().fit(walks).trace_pvalue, abs=0.05)


def test_precision_aims_at_the_levels_asked_for(cli, tmp_path):
    flags = ("--keep", "statistic", "--levels", 0.1, "--precision", 0.03, "--json")
    assert 0.012 < values(cli(*DF, *flags, "-o", tmp_path / "df.h5")).mcse.max() <= 0.03


def test_submitting_hands_on_a_study_file(cli, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(submit, "execute", asked.append)
    assert cli(*DF, "-o", tmp_path / "df.h5", "--submit", "--shards", 3)[0] == 0
    assert (asked[0].shards, asked[0].output) == (3, tmp_path / "df.h5")
    assert cli(*DF, "--write-study", tmp_path / "df.toml")[0] == 0
    assert cm.Study.from_file(asked[0].study) == cm.Study.from_file(tmp_path / "df.toml")
    assert tomllib.loads(asked[0].study.read_text())["grid"]["length"] == [25, 50, 100]
    assert "says something else" in cli(*DF, "--seed", 2, "--write-study", tmp_path / "df.toml")[2]
    assert "Add -o" in cli(*DF, "--shard", "0/2")[2]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    study = cm.Study(
        process="null",
        grid={"trend": ["c", "ct"], "length": [25, 50, 100]},
        statistics={"df": {"method": "adf", "lags": 0, "trend": "$trend"}},
        replications=10_000,
        keep=["statistic"],
    )
    return cm.run(study, tmp_path_factory.mktemp("paper") / "paper.h5", workers=1)


def test_one_file_has_a_surface_for_each_case(paper, cli):
    for trend, published in {"c": -2.91, "ct": -3.49}.items():  # MacKinnon (2010), 59 rows
        found = paper.surface(trend=trend).critical_value(0.05, 60)
        assert found == pytest.approx(published, abs=0.04)
    assert cli("surface", paper.path)[1].count("Response surfaces") == 2
    with pytest.raises(cm.InputError, match=r"2 surfaces.*trend"):
        paper.surface()
    with pytest.raises(cm.InputError, match="at least 3 lengths"):
        paper.surface(trend="c", length=[25, 50])


def test_a_study_takes_a_surface_and_needs_its_file_no_longer(paper, tmp_path):
    (surface := paper.surface(trend="c")).save(tmp_path / "df.json")
    stated = {"process": {"kind": "random_walk"}, "length": 60, "replications": 100}
    stated |= {"critical_values": {"df": tmp_path / "df.json"}}
    cm.run(cm.Study(statistics={"df": cm.ADF(lags=0)}, **stated), tmp_path / "run.h5")
    with pytest.raises(cm.InputError, match="was made for"):
        cm.Study(statistics={"df": cm.ADF(lags=0, trend="ct")}, **stated)
    (tmp_path / "df.json").unlink()
    found = cm.load(tmp_path / "run.h5").rejection_rates()
    assert found.critical_value[0] == surface.critical_value(0.05, 60)
