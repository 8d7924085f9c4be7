import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import clio_mc as cm
from tests.study.runs import chunks, contents, wait_for, write_slow_study, write_study

AWKWARD = 'Ana\'s "runs" $(touch oops) 5%j'


def test_a_dry_run_prints_the_scripts_and_writes_nothing(cli, tmp_path):
    file = write_study(tmp_path)
    resources = ["--shards", 40, "--time", "2h", "--mem", "2G", "--cpus-per-task", 4]
    more = ["--max-running", 5, "--sbatch", "mail-type=END", "--setup", "module load python"]
    status, out, _ = cli("submit", file, "--dry-run", *resources, *more)
    assert status == 0
    for line in ("--array=0-39%5", "--time=02:00:00", "--mem=2G", "--cpus-per-task=4"):
        assert f"#SBATCH {line}\n" in out
    for words in ("--mail-type=END", "\nmodule load python\n", "--time-limit 6900s", "afterany"):
        assert words in out
    assert list(tmp_path.iterdir()) == [file]


def test_only_unfinished_shards_are_submitted(cli, tmp_path):
    file = write_study(tmp_path)
    for shard in ("0/5", "3/5"):
        cli("run", file, "--shard", shard)
    assert "--array=1-2,4\n" in cli("submit", file, "--shards", 5, "--dry-run")[1]
    cli("run", file, "--shard", "0/1")
    assert "--array" not in cli("submit", file, "--dry-run")[1]
    cli("run", file)
    assert "nothing to submit" in cli("submit", file)[1]


def test_options_cannot_add_lines_to_a_script(cli, tmp_path):
    status, _, error = cli("submit", write_study(tmp_path), "--dry-run", "--partition", "a\nls")
    assert status == 2
    assert "on one line" in error


def test_without_slurm_or_with_a_refusal(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "sbatch is not on the PATH" in cli("submit", write_study(tmp_path))[2]
    assert os.listdir(tmp_path) == ["study.toml"]
    (tmp_path / "sbatch").write_text("#!/bin/sh\necho invalid partition >&2\nexit 1\n")
    (tmp_path / "sbatch").chmod(0o755)
    status, _, error = cli("submit", write_study(tmp_path))
    assert status == 2
    assert "invalid partition" in error


# A queue in which nothing ever starts: the file `queue` has a line for each task.
MOCK = """
import json, os, sys
folder, arguments = os.path.dirname(sys.argv[0]), sys.argv[1:]
if sys.argv[0].endswith("squeue"):
    sys.exit(print(open(folder + "/queue").read()))
job, tasks = len(open(folder + "/calls").readlines()) + 1, []
for span in dict(a.partition("=")[::2] for a in arguments).get("--array", "").split("%")[0].split(","):
    tasks += range(int(span.split("-")[0]), int(span.split("-")[-1]) + 1) if span else []
if tasks and max(tasks) >= int(os.environ.get("MOST", 1001)):
    sys.exit("sbatch: error: Batch job submission failed: Invalid job array specification")
print(json.dumps(arguments), file=open(folder + "/calls", "a"))
lines = [f"{job}_{t} PENDING" for t in tasks] or [f"{job} PENDING"]
print(*lines, sep="\\n", file=open(folder + "/queue", "a"))
print(job)
"""


@pytest.fixture
def mock(tmp_path, monkeypatch):
    (folder := tmp_path / "bin").mkdir()
    for name in ("sbatch", "squeue", "calls", "queue"):
        (folder / name).write_text(f"#!{sys.executable} -S\n{MOCK}" * name.startswith("s"))
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))
    return folder


def calls(mock):
    return [json.loads(line) for line in (mock / "calls").read_text().splitlines()]


def test_shards_that_are_queued_are_not_submitted_again(cli, tmp_path, mock):
    file = write_study(tmp_path)
    cli("submit", file, "--shards", 5)
    for shards in (5, 7):
        assert "Job 1 is still in the queue: 5 of 5" in cli("submit", file, "--shards", shards)[1]
    assert "scancel 1 2" in cli("submit", file, "--replications", 5000)[2]
    assert len(calls(mock)) == 2
    (mock / "queue").write_text("1_0 RUNNING\n1_1 COMPLETING\n1_4 PENDING\n2 PENDING\n")
    cli("run", file, "--shard", "2/5")
    cli("submit", file, "--shards", 5)
    array, merge = calls(mock)[2:]
    assert "--array=1,3" in array
    assert "--dependency=afterany:1:3" in merge
    (mock / "squeue").unlink()
    assert "cannot tell which jobs" in cli("submit", file)[2]


@pytest.mark.parametrize("most", [1001, 700])
def test_a_large_array_is_split(cli, tmp_path, mock, monkeypatch, most):
    monkeypatch.setenv("MOST", str(most))
    file = write_study(tmp_path)
    assert (
        cli("submit", file, "--shards", 2100, "--replications", 10**5, "--max-running", 9)[0] == 0
    )
    *arrays, merge = calls(mock)
    shards = []
    for line in (mock / "queue").read_text().splitlines()[:-1]:
        job, task = map(int, line.split()[0].split("_"))
        offset = re.search(r"TASK_ID(?: \+ (\d+)\)\))?/2100", Path(arrays[job - 1][-1]).read_text())
        shards.append(task + int(offset[1] or 0))
    assert shards == list(range(2100))
    assert "--dependency=afterany:1" in arrays[1]
    assert f"--dependency=afterany:{':'.join(map(str, range(1, len(arrays) + 1)))}" in merge


def submit(cli, file, *options):
    if "SLURM_CONF" not in os.environ:
        pytest.skip("needs the Slurm of .ci/slurm")
    status, out, error = cli("submit", file, "--shards", 3, "--mem", "500M", *options)
    assert status == 0, error
    return re.findall(r"Submitted job (\d+)", out)


def wait_for_jobs(jobs):
    command = ["squeue", "--noheader", "--jobs", ",".join(jobs)]
    wait_for(lambda: not subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.cluster
def test_scancel_and_resubmission(cli, tmp_path, monkeypatch):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    monkeypatch.chdir(folder)
    file, path = write_slow_study(folder), folder / "study.h5"
    # Shard 1 alone is slow, so that it is still running when it is cancelled.
    slow = "export PAUSE=$((${SLURM_ARRAY_TASK_ID:-0} == 1))"
    array, merge = submit(cli, file, "--time", "10", "--setup", slow, "--job-name", AWKWARD)
    wait_for(lambda: any("shard-1-" in chunk.name for chunk in chunks(path)))
    subprocess.run(["scancel", f"{array}_1"], check=True)
    wait_for_jobs([array, merge])
    assert "same command again" in (folder / f"study.h5.slurm/shard-{array}_1.log").read_text()
    assert "is incomplete" in (folder / f"study.h5.slurm/merge-{merge}.log").read_text()
    assert 500 < cm.status(path).done < 800

    wait_for_jobs(submit(cli, file))
    assert contents(path) == contents(cm.run(file, tmp_path / "direct.h5", workers=1).path)
    assert len(list(folder.glob("study.h5.slurm/shard-*.log"))) == 4
    assert sorted(os.listdir(folder)) == ["model.py", "study.h5", "study.h5.slurm", "study.toml"]


@pytest.mark.cluster
def test_kernels_under_slurm_equal_one_core(cli, tmp_path):
    folder = tmp_path / "back\\slash"
    folder.mkdir()
    file = write_study(folder)
    wait_for_jobs(submit(cli, file))
    direct = cm.run(file, tmp_path / "direct.h5", workers=1)
    assert contents(folder / "study.h5") == contents(direct.path)


@pytest.mark.cluster
def test_options_beat_the_environment_and_nothing_is_queued_twice(cli, tmp_path, monkeypatch):
    for name, value in {"PARTITION": "absent", "JOB_NAME": "other", "ARRAY_INX": "0-1"}.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    file, held = write_study(tmp_path), ["--partition", "main", "--sbatch", "hold"]
    array, merge = submit(cli, file, *held)
    assert submit(cli, file, *held) == []
    subprocess.run(["scancel", f"{array}_1"], check=True)
    again, last = submit(cli, file, *held)
    listing = subprocess.check_output(["squeue", "-hr", "-o", "%i %j"], text=True).splitlines()
    shards = [f"{task} study" for task in (f"{array}_0", f"{array}_2", f"{again}_1")]
    assert {*listing} == {*shards, f"{merge} study-merge", f"{last} study-merge"}
    subprocess.run(["scontrol", "release", f"{array},{merge},{again},{last}"], check=True)
    wait_for_jobs([array, merge, again, last])
    assert cm.status(tmp_path / "study.h5").merged


@pytest.mark.cluster
def test_more_shards_than_an_array_may_have(cli, tmp_path):
    """The test cluster's MaxArraySize is 4."""
    jobs = submit(cli, write_study(tmp_path), "--shards", 5)
    assert len(jobs) == 3
    wait_for_jobs(jobs)
    assert cm.status(tmp_path / "study.h5").merged
