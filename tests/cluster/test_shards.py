import json
import os
import shutil

import numpy as np
import pytest

import clio_mc as cm
from clio_mc.cluster.shards import Shard, as_shard, share
from clio_mc.core import ranges
from clio_mc.engine.cores import worker_count
from tests.study.runs import chunks, contents, study, write_study


@pytest.fixture
def direct(tmp_path):
    return cm.run(study(), tmp_path / "direct.h5", workers=1)


@pytest.mark.parametrize("total", [1, 3, 50])
@pytest.mark.parametrize("replications", [1, 7, 10_000])
def test_shards_cover_everything_once_at_equal_cost(total, replications):
    costs = [12.0, 90_000.0, 0.0, 300.0]
    shares = [share(costs, replications, Shard(number, total)) for number in range(total)]
    for cell in (0, 1, 3):
        pairs = [pair for mine in shares for pair in mine[cell]]
        assert ranges.count(pairs) == replications
        assert ranges.union(pairs) == [(0, replications)]
    loads = [np.dot(costs, list(map(ranges.count, mine))) for mine in shares]
    assert np.ptp(loads) <= 32 * max(costs)


def test_another_split_spreads_what_a_lost_shard_leaves():
    [lost] = share([1.0], 10**6, Shard(3, 10))
    parts = [share([1.0], 10**6, Shard(number, 20))[0] for number in range(20)]
    loads = [ranges.count(ranges.intersection(part, lost)) for part in parts]
    assert max(loads) < ranges.count(lost) / 5


def slurm(task, first, last, count, step=1):
    names = (f"SLURM_ARRAY_TASK_{name}" for name in ("ID", "MIN", "MAX", "COUNT", "STEP"))
    return dict(zip(names, map(str, (task, first, last, count, step)), strict=True))


@pytest.mark.parametrize(
    ("text", "environment", "expected"),
    [
        ("2/5", {}, (2, 5)),
        ("auto", slurm(2, 0, 3, 4), (2, 4)),
        ("auto", slurm(4, 1, 4, 4), (0, 4)),
        ("auto", slurm(20, 10, 30, 3, step=10), (2, 3)),
        ("auto", slurm(2, 0, 6, 4, step=2), (1, 4)),
        ("auto/8", slurm(5, 1, 6, 3), (5, 8)),
        ("auto", {"SGE_TASK_ID": "1", "SGE_TASK_FIRST": "1", "SGE_TASK_LAST": "4"}, (0, 4)),
        ("auto", {"LSB_JOBINDEX": "4", "LSB_JOBINDEX_END": "4"}, (3, 4)),
        ("auto/4", {"PBS_ARRAY_INDEX": "4"}, (0, 4)),
        ("auto/4", {"PBS_ARRAYID": "1"}, (1, 4)),
    ],
)
def test_array_variables(text, environment, expected):
    assert as_shard(text, environment) == expected


@pytest.mark.parametrize(
    ("text", "environment", "message"),
    [
        ("3/3", {}, "count from 0"),
        ("0/0", {}, "number of shards"),
        ("-1/3", {}, "is written I/N"),
        ("auto", {"SGE_TASK_ID": "undefined", "LSB_JOBINDEX": "0"}, "no job array"),
        ("auto", slurm(5, 1, 6, 3), "auto/N"),
        ("auto", {"PBS_ARRAY_INDEX": "1"}, "auto/N"),
    ],
)
def test_shards_that_make_no_sense(text, environment, message):
    with pytest.raises(cm.InputError, match=message):
        as_shard(text, environment)


@pytest.mark.parametrize(("first", "step"), [(0, 1), (1, 1), (101, 1), (1, 3)])
def test_a_task_that_is_run_again_alone_is_the_same_shard(first, step):
    def grid_engine(task, first, last, _count, step=1):
        values = {"ID": task + 1, "FIRST": first + 1, "LAST": last + 1, "STEPSIZE": step}
        return {f"SGE_TASK_{name}": str(value) for name, value in values.items()}

    tasks = range(first, first + 10 * step, step)
    for scheduler in (slurm, grid_engine):
        whole = [as_shard("auto", scheduler(task, first, tasks[-1], 10, step)) for task in tasks]
        assert whole == [as_shard("auto/10", scheduler(task, task, task, 1)) for task in tasks]
        assert sorted(whole) == [(number, 10) for number in range(10)]


@pytest.mark.parametrize(
    "name", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS", "LSB_DJOB_NUMPROC"]
)
def test_a_job_takes_only_the_cores_that_it_was_granted(monkeypatch, name):
    monkeypatch.setattr("joblib.cpu_count", lambda: 128)
    monkeypatch.setattr(os, "environ", {})
    for granted, expected in (("3", 3), ("500", 128), ("", 128), ("0", 128), ("many", 128)):
        os.environ[name] = granted
        assert (worker_count(None), worker_count(7)) == (expected, 7)


def test_another_split_and_duplicates_give_the_same_file(tmp_path, direct):
    path = tmp_path / "run.h5"
    assert cm.run(study(), path, shard="1/3") is None
    cm.run(study(), tmp_path / "twin.h5", shard="0/2")
    cm.run(study(), path, shard="0/2")
    shutil.copy(chunks(tmp_path / "twin.h5")[0], tmp_path / "run.h5.parts")
    before = chunks(path)
    cm.run(study(), path, shard="0/2")
    assert chunks(path) == before
    cm.run(study(), path, shard="1/2")
    for _ in range(2):
        assert contents(cm.merge(path).path) == contents(direct.path)
    cm.run(study(), path, shard="1/2")
    assert not (tmp_path / "run.h5.parts").exists()


def test_an_incomplete_merge_marks_its_gaps_and_can_be_completed(cli, tmp_path, direct):
    file, path = write_study(tmp_path), tmp_path / "study.h5"
    cli("run", file, "--shard", "0/2")
    status, _, error = cli("merge", path)
    assert status == 2
    assert "--allow-incomplete" in error
    before = json.loads(cli("status", path, "--json")[1])
    assert "incomplete" in cli("merge", path, "--allow-incomplete")[1]
    assert cm.status(path).to_dict() == before | {"chunks": 0}

    draws, whole = cm.load(path).draws(0)["df"], direct.draws(0)["df"]["statistic"]
    lacking = np.concatenate([np.arange(*gap) for gap in before["cells"][0]["missing"]])
    np.testing.assert_array_equal(np.flatnonzero(draws["status"] == 4), lacking)
    assert np.isnan(draws["statistic"][lacking]).all()
    assert cm.load(path).means()["estimate"][0] == pytest.approx(np.delete(whole, lacking).mean())

    cli("run", file, "--shard", "1/2")
    assert "ready to merge" in cli("status", path)[1]
    assert contents(cm.merge(path).path) == contents(direct.path)
    assert cli("status", path, "--check")[0] == 0


def test_more_shards_than_replications(tmp_path):
    for number in range(5):
        cm.run(study(replications=1), tmp_path / "run.h5", shard=(number, 5))
    assert not cm.merge(tmp_path / "run.h5").draws(1)["df"]["status"].any()


def test_there_must_be_a_run(tmp_path):
    for command in (cm.status, cm.merge):
        with pytest.raises(cm.InputError, match="there is no run"):
            command(tmp_path / "none.h5")
    assert not list(tmp_path.iterdir())
