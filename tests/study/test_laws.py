"""A run keeps the nominal laws of decorated statistics, so that reports need no code."""

import sys

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.summaries import kept_laws

MODULE = """
from pathlib import Path
import clio_mc as cm

Path(__file__).with_name("imported").touch()

@cm.statistic(tail="right")
def last(y):
    return y[-1] / len(y) ** 0.5
"""
STUDY = """
replications = 400
grid = { length = [20, 30], rho = [1.0, 0.5] }
process = { kind = "arma", ar = "$rho" }
statistics.last = { function = "kept_law_module:last" }
derived.same = { pvalue = "last.pvalue" }
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "kept_law_module.py").write_text(MODULE)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_merged_shards_report_what_fit_would_use_and_import_nothing(study, cli, monkeypatch):
    for shard in ("0/2", "1/2"):
        assert cli("run", study, "--shard", shard, "--workers", 1)[0] == 0
    method = sys.modules.pop("kept_law_module").last()
    study.with_name("imported").unlink()
    monkeypatch.setattr(kept_laws, "simulated_laws", None)
    run = cm.merge(study.with_suffix(".h5"))
    status, out, _ = cli("report", run.path)
    assert (status, "nominal critical values (last)" in out) == (0, True)
    assert not study.with_name("imported").exists()

    last, same = (run.rejection_rates(statistics=name) for name in ("last", "same"))
    expected = cm.critical_values(method, length=20, levels=0.05, replications=49_999).table
    assert last.critical_value[0] == pytest.approx(expected.estimate[0], rel=1e-7)
    assert last.critical_value[0] == pytest.approx(1.645, abs=0.03)
    assert list(last.estimate) == list(same.estimate)
    assert last.mcse[0] > np.sqrt(last.estimate[0] * (1 - last.estimate[0]) / 400)
    assert kept_laws.KEY not in run.study
    assert "(1,600 replications simulated now)" in cli("run", study, "--replications", 800)[1]


@cm.statistic(tail="right", batch=True)
def end(y):
    return y[:, -1]


def test_a_law_in_python_is_made_only_if_it_is_used(tmp_path):
    stated = {"process": {"kind": "random_walk"}, "statistics": {"end": end()}, "length": 16}
    run = cm.run(cm.Study(**stated, replications=50, critical_values=6.6), tmp_path / "run.h5")
    with pytest.raises(cm.InputError, match="no nominal law"):
        run.rejection_rates(critical_value="nominal")
    found = cm.run(cm.Study(**stated, precision=0.006), run.path).rejection_rates().iloc[0]
    assert found.critical_value == pytest.approx(4 * 1.645, abs=0.5)
    assert 0.002 < found.mcse <= 0.006
