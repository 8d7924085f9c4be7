"""`clio-mc test`."""

import argparse
import json
import subprocess
import sys

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.cli.commands import test as command
from clio_mc.methods.catalogue import locations


def run(cli, *arguments):
    status, output, error = cli("test", *arguments, "--json", "--workers", 1)
    assert status == 0, error
    return json.loads(output)


def test_a_messy_file_gives_the_clean_result(cli, tmp_path):
    money = cm.dataset("denmark")[["LRM", "IBO"]]
    messy = money[::-1].rename(index=lambda label: label.replace("Q", ":"))
    path = tmp_path / "penge (kopi).txt"
    path.write_text(f"Pengemængde\n\n{messy.to_csv(sep=';', decimal=',')}Kilde: JJ", "cp1252")
    sample = ["--columns", "ibo", "--start", "1975Q1", "--end", "1986", "--log", "--diff"]
    found = run(cli, "adf", path, *sample, "--lags", 1, "--replications", 999, "--seed", 3)
    changes = np.diff(np.log(money.loc["1975Q1":"1986Q4", "IBO"]))
    expected = cm.ADF(lags=1).fit(changes, replications=999, seed=3)
    assert (found["statistic"], found["pvalue"]) == (expected.statistic, expected.pvalue)
    assert (found["start"], found["end"]) == ("1975:2", "1986:4")


@pytest.mark.parametrize("scale", [1e15, 1e-15])
def test_extreme_units_survive_the_file(cli, tmp_path, scale):
    (cm.dataset("nile") * scale).to_csv(tmp_path / "nile.csv")
    found, plain = (
        run(cli, "adf", f, "--inference", "none") for f in (tmp_path / "nile.csv", "nile")
    )
    assert found["statistic"] == pytest.approx(plain["statistic"], rel=1e-9)
    assert "pvalue" not in found


def test_a_saved_surface_gives_the_pvalue(cli, tmp_path):
    adf, path = cm.ADF(lags=0), tmp_path / "adf.json"
    cm.critical_values(adf, length=[50, 100, 200], replications=2000).surface.save(path)
    expected = adf.fit(cm.dataset("nile"), inference=cm.Surface.load(path)).to_dict()
    assert run(cli, "adf", "nile", "--lags", 0, "--inference", path) == expected


def test_inference_reaches_fit(cli):
    found = run(cli, "adf", "nile", "--bootstrap", "wild", "--replications", 199)
    settings = {"inference": "bootstrap", "bootstrap": "wild", "replications": 199}
    assert found["pvalue"] == cm.ADF().fit(cm.dataset("nile"), **settings).pvalue
    assert found["inference"] == "bootstrap"


def test_a_file_comes_before_a_shipped_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cm.dataset("nile")[:50].to_csv("nile")
    assert run(cli, "adf", "nile", "--inference", "none")["length"] == 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("adf denmrk", "the data set 'denmark'"),
        ("adf absent.csv", "no such file"),
        ("adf denmark", "takes 1 series, but got 5"),
        ("adf denmark --columns LRN", "Did you mean"),
        ("adf denmark --columns LPY --log", "in period 1974Q1"),
        ("adf nile --plot figure.txt", ".png, .pdf or .svg"),
        ("adf nile --inference none --graph g.dot", "has no graph"),
    ],
)
def test_bad_input(cli, arguments, message):
    status, _, error = cli("test", *arguments.split())
    assert status == 2
    assert message in error


def test_the_data_are_never_overwritten(cli, tmp_path):
    path = tmp_path / "data.svg"
    cm.dataset("nile").to_csv(path)
    assert "holds the data" in cli("test", "adf", path, "--plot", path)[2]


@pytest.mark.parametrize("name", locations())
def test_no_option_of_a_method_collides_with_a_flag(name):
    parser = argparse.ArgumentParser()
    command.configure(parser, [name])
    command.configure(plain := argparse.ArgumentParser(), [])
    assert f"options of {name}" in parser.format_help()
    offered = [vars(each.parse_args([name, "file"])).keys() for each in (parser, plain)]
    assert offered[0] == offered[1]


def test_nothing_heavy_is_imported_without_need():
    script = (
        "import sys; from clio_mc.cli.main import main;"
        "main(['test', 'adf', 'nile', '--inference', 'none']);"
        "print({'matplotlib', 'openpyxl', 'networkx', 'h5py', 'scipy.stats'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("set()\n")
