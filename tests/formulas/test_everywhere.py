"""A decorated function serves wherever a built-in one does."""

import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

import clio_mc as cm
from tests.cluster.test_dask import LOCAL, distributed
from tests.formulas import examples, subset, test_paths
from tests.study.runs import contents

STUDY = """
replications = 4000
length = 100
grid = { theta = [0, 0.05] }
process = { function = "own_models:estar", theta = "$theta" }
statistics.kss = { function = "own_models:kss" }
"""
# A notebook's cell is like `python -c`: it has source text, but no file that a worker could import.
CELL = """
import numpy as np, clio_mc as cm
@cm.statistic
def late(y, lag=2):
    return y[-lag] ** 3
print(cm.explain(late()))
print(cm.simulate(cm.processes.RandomWalk(), {"s": late}, length=9, replications=1)["s"]["statistic"])
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copy(examples.__file__, tmp_path / "own_models.py")
    (tmp_path / "study.toml").write_text(STUDY)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    sys.modules.pop("own_models", None)


def test_critical_values_a_surface_and_a_fit_agree_with_the_paper():
    found = cm.critical_values(examples.kss(), length=[50, 100, 400], replications=40_000)
    # Kapetanios, Shin and Snell (2003, Table 1), for demeaned data.
    limits = [found.surface.critical_value(level) for level in (0.01, 0.05, 0.1)]
    assert limits == pytest.approx([-3.48, -2.93, -2.66], abs=0.06)
    y = cm.sample(cm.processes.RandomWalk(), length=100, seed=5)
    pvalues = [examples.kss().fit(y, inference=way).pvalue for way in ("simulated", found.surface)]
    assert pvalues[0] == pytest.approx(pvalues[1], abs=0.01)


def test_a_study_has_nominal_critical_values_and_one_file_however_it_is_run(folder, cli):
    run = cm.run("study.toml", "direct.h5", workers=1)
    size, power = run.rejection_rates()["estimate"]
    assert size == pytest.approx(0.05, abs=0.012)
    assert power > 0.8
    for shard in range(3):
        assert cli("run", "study.toml", "-o", "shards.h5", "--shard", f"{shard}/3")[0] == 0
    cm.merge("shards.h5")
    with distributed.Client(processes=False, **LOCAL) as client:
        cm.run("study.toml", "dask.h5", client=client)
    assert contents("shards.h5") == contents("dask.h5") == contents("direct.h5")


def test_the_command_line_has_its_options_as_flags(folder, cli):
    status, printed, _ = cli(
        "test", "own_models:union", "nile", "--ratio", 2, "--inference", "none"
    )
    expected = examples.union.function(cm.dataset("nile").to_numpy().ravel(), 2)
    assert status == 0
    assert f"{expected:.4f}" in printed


@pytest.mark.parametrize(
    ("function", "path"), [(test_paths.selection, "scalar"), (subset.branches, "lanes")]
)
def test_a_copy_takes_the_same_path(function, path):
    original = cm.statistic(function)()
    assert cm.explain(original, length=40).startswith(path)
    copy = pickle.loads(pickle.dumps(original))
    assert cm.explain(copy, length=40).startswith(path)


@pytest.mark.slow
def test_a_definition_travels_to_other_processes():
    def slow(y):
        return float(sorted(set(y.tolist()), key=str)[0] + len(repr(y)))

    design = examples.estar(theta=0.3), {"slow": cm.statistic(slow), "kss": examples.kss}
    alone, spread = (cm.simulate(*design, length=100, replications=1500, workers=n) for n in (1, 2))
    for name in design[1]:
        assert np.array_equal(alone[name]["statistic"], spread[name]["statistic"])


@pytest.mark.slow
def test_code_without_a_file_is_compiled_once_and_again_after_an_edit(tmp_path):
    def run(code):
        environment = os.environ | {"CLIO_MC_CACHE": str(tmp_path)}
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        assert printed.startswith("lanes")
        return printed.split("[")[-1], {p: p.stat().st_mtime_ns for p in tmp_path.rglob("*.nbc")}

    first, again, edited = run(CELL), run(CELL), run(CELL.replace("** 3", "** 2"))
    assert first == again
    assert edited[0] != first[0]
    assert len(edited[1]) == len(first[1]) + 1
