"""One output and many jobs, on file systems less kind than a local one."""

import errno
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import clio_mc as cm
from clio_mc.store import claims, durable
from clio_mc.store.claims import Claim, OvertakenError
from clio_mc.study.work import Work
from tests.study.runs import chunks, contents, study


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(claims, "_PATIENCE_SECONDS", 0)


def claim(path, task="file", **changes):
    return Claim(path, Work(study(**changes)).blueprint, task)


@pytest.mark.parametrize("shard", [None, "0/2"])
def test_of_two_studies_that_start_together_one_wins_and_the_other_leaves_nothing(
    tmp_path, monkeypatch, shard
):
    path, together, listed = tmp_path / "run.h5", threading.Barrier(2), durable.listed
    first = threading.local()

    def once_both_have_claimed(folder, pattern):
        if pattern == claims.CLAIMS and not vars(first):
            first.is_over = together.wait(60) + 1
        return listed(folder, pattern)

    monkeypatch.setattr(claims, "_PATIENCE_SECONDS", 1.0)
    monkeypatch.setattr(durable, "listed", once_both_have_claimed)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(cm.run, study(seed=s), path, shard=shard, workers=1) for s in (1, 2)]
    monkeypatch.undo()
    [(seed, refusal)] = [(s, run.exception()) for s, run in enumerate(runs, 1) if run.exception()]
    assert isinstance(refusal, cm.InputError)
    assert "a different study" in str(refusal)
    assert cm.run(study(seed=3 - seed), path).study["seed"] == 3 - seed
    assert os.listdir(tmp_path) == ["run.h5"]


def test_who_may_write_beside_whom(tmp_path):
    path = tmp_path / "run.h5"
    with claim(path):
        with pytest.raises(cm.InputError, match=f"process {os.getpid()} is writing a different"):
            cm.run(study(seed=2), path, shard="0/2")
        with pytest.raises(cm.InputError, match="with 3,000 replications"):
            cm.run(study(replications=4000), path)
        cm.run(study(replications=4000), path, shard="0/2")
    with claim(path, "queue"), pytest.raises(cm.InputError), claim(path, "queue"):
        pass


def test_a_claim_from_another_machine_lapses_and_its_job_can_publish_nothing(tmp_path, monkeypatch):
    path = tmp_path / "run.h5"
    with monkeypatch.context() as patch:
        patch.setattr(durable, "machine", lambda: "0" * 8)
        asleep, draft = (
            claim(path, seed=2).__enter__(),
            durable.Temporary(tmp_path / "run.h5.parts"),
        )
    with pytest.raises(cm.InputError, match="a job on another machine"):
        cm.run(study(), path)
    [file] = tmp_path.rglob("*.claim")
    os.utime(file, (time.time() - 200,) * 2)
    cm.run(study(), path, shard="0/2")
    with pytest.raises(OvertakenError):
        asleep.confirm()
    with draft, pytest.raises(FileNotFoundError):
        draft.publish(path)


@pytest.mark.parametrize("suffix", [".chunk", ".blueprint", ".h5"])
@pytest.mark.parametrize("opening", [1, 2, 4])
def test_a_stale_file_on_nfs_is_one_that_has_gone(tmp_path, monkeypatch, suffix, opening):
    path, real, seen = tmp_path / "run.h5", Path.open, []
    expected = contents(cm.run(study(), tmp_path / "direct.h5").path)
    cm.run(study(replications=1000), path)
    cm.run(study(), path, shard="0/2")

    def stale_once(file, *arguments, **settings):
        seen.append(file.suffix)
        if file.suffix == suffix and seen.count(suffix) == opening:
            raise OSError(errno.ESTALE, "Stale file handle")
        return real(file, *arguments, **settings)

    monkeypatch.setattr(Path, "open", stale_once)
    assert not cm.status(path).damaged
    seen.clear()
    assert contents(cm.run(study(), path).path) == expected


def test_a_rename_that_is_blocked_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    real, tries = os.replace, []

    def scanned(old, new):
        tries.append(new)
        if tries.count(new) < 3 or new.name == "open.h5":
            raise PermissionError(errno.EACCES, "Access is denied")
        real(old, new)

    monkeypatch.setattr(os, "replace", scanned)
    monkeypatch.setattr(durable, "_RENAME_PAUSES", (0, 0, 0))
    assert cm.status(cm.run(study(), tmp_path / "run.h5").path).merged
    with pytest.raises(cm.InputError, match="no other program has it open"):
        cm.run(study(), tmp_path / "open.h5")
    assert cm.status(tmp_path / "open.h5").complete
    assert chunks(tmp_path / "open.h5")
