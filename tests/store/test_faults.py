import errno
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import h5py
import pytest

import clio_kernels
import clio_mc as cm
from clio_mc.store import checkpoints, durable
from tests.study.runs import chunks, contents, finish, flip_bit, start, study, write_study


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return contents(cm.run(study(), tmp_path_factory.mktemp("direct") / "run.h5").path)


@pytest.fixture
def sharded(tmp_path):
    for number in range(3):
        cm.run(study(), tmp_path / "run.h5", shard=(number, 3))
    return tmp_path / "run.h5"


def test_a_crash_before_any_step_on_the_disk_loses_nothing(tmp_path, monkeypatch, expected):
    """A copy of the folder before each rename or removal is what a SIGKILL there would leave."""
    live, copies, lock = tmp_path / "live", [], threading.Lock()

    def copying_first(step):
        def wrapped(*arguments, **settings):
            with lock:
                copies.append(shutil.copytree(live, tmp_path / str(len(copies))))
                return step(*arguments, **settings)

        return wrapped

    cm.run(study(replications=1000), live / "run.h5")
    with monkeypatch.context() as patch:
        for name in ("replace", "unlink", "rmdir"):
            patch.setattr(os, name, copying_first(getattr(os, name)))
        cm.run(study(), live / "run.h5", shard="0/2")
        cm.merge(live / "run.h5", allow_incomplete=True)
        patch.setattr(checkpoints, "_SECONDS", (0, 0))
        cm.run(study(), live / "run.h5")
    done = [cm.status(copy / "run.h5").done for copy in copies]
    assert len(done) > 15
    assert done == sorted(done)
    for copy in copies:
        cm.run(study(), copy / "run.h5")
        assert contents(copy / "run.h5") == expected
        assert os.listdir(copy) == ["run.h5"]


@pytest.mark.parametrize(
    "harm",
    [
        lambda file: os.truncate(file, 0),
        lambda file: os.truncate(file, file.stat().st_size // 2),
        lambda file: os.truncate(file, file.stat().st_size - 1),
        lambda file: file.write_bytes(file.read_bytes() + b"x"),
        lambda file: file.write_bytes(file.read_bytes()[1:]),
        *(lambda file, at=at: flip_bit(file, at) for at in (0, 9000, -300, -15, -10, -1)),
    ],
)
def test_a_damaged_chunk_is_named_and_made_again(sharded, expected, harm):
    chunk = chunks(sharded)[1]
    harm(chunk)
    found = cm.status(sharded)
    assert list(found.damaged) == [str(chunk)]
    assert not found.complete
    with pytest.raises(cm.InputError, match=f"incomplete.*{chunk.name} is damaged"):
        cm.merge(sharded)
    assert not sharded.exists()
    cm.run(study(), sharded, shard="1/3")
    assert not cm.status(sharded).damaged
    assert contents(cm.merge(sharded).path) == expected


def test_a_damaged_blueprint_is_restored(sharded, expected):
    flip_bit(chunks(sharded)[0].with_name("study.blueprint"), 50)
    with pytest.raises(cm.InputError, match="blueprint is damaged"):
        cm.merge(sharded)
    cm.run(study(), sharded, shard="0/3")
    assert contents(cm.merge(sharded).path) == expected


@pytest.mark.parametrize("dataset", ["statistic", "status"])
def test_altered_draws_are_never_used_and_are_replaced(cli, sharded, expected, dataset):
    cm.merge(sharded)
    with h5py.File(sharded, "r+") as file:
        file[f"cells/1/df/{dataset}"][7] = 1
    status, out, _ = cli("status", sharded, "--check")
    assert status == 1
    assert "damaged" in out
    assert cm.status(sharded).done == 3000
    for use in (lambda run: run.means(), lambda run: run.draws(1)):
        with pytest.raises(cm.InputError, match="checksum"):
            use(cm.load(sharded))
    assert contents(cm.run(study(), sharded).path) == expected


def _edit(change):
    def harm(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return harm


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: path.write_text("notes"), "not an HDF5 file"),
        (lambda path: h5py.File(path, "w").close(), "not a clio-mc run"),
        (_edit(lambda file: file.attrs.modify("format_version", 2)), "Upgrade clio-mc"),
        (_edit(lambda file: file.attrs.modify("stream_version", 2)), "stream version 2"),
    ],
)
def test_a_file_that_is_not_understood_is_left_alone(cli, tmp_path, harm, message):
    file, path = write_study(tmp_path), tmp_path / "study.h5"
    cli("run", file)
    harm(path)
    before = path.read_bytes()
    for command in (("run", file), ("status", path), ("merge", path)):
        status, _, error = cli(*command)
        assert status == 2
        assert message in error
    assert path.read_bytes() == before


def test_chunks_of_a_newer_format_are_refused_and_kept(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("clio_mc.store.footer.FORMAT_VERSION", 2)
        cm.run(study(), tmp_path / "run.h5", shard="0/2")
    with pytest.raises(cm.InputError, match="Upgrade clio-mc"):
        cm.run(study(), tmp_path / "run.h5")
    assert chunks(tmp_path / "run.h5")


def test_a_chunk_of_another_study_is_not_merged(tmp_path, sharded):
    cm.run(study(seed=2), tmp_path / "other.h5", shard="0/3")
    foreign = shutil.copy(chunks(tmp_path / "other.h5")[0], chunks(sharded)[0].parent)
    assert cm.status(sharded).foreign == [str(foreign)]
    with pytest.raises(cm.InputError, match="belongs to a different study"):
        cm.merge(sharded)


@pytest.mark.parametrize("room", [0, 3000, 40_000, 70_000, 100_000])
def test_a_disk_that_fills_leaves_the_run_as_it_was(tmp_path, monkeypatch, expected, room):
    path, write = tmp_path / "run.h5", durable.Temporary.write
    cm.run(study(replications=1000), path)
    before, left = path.read_bytes(), [room]

    def write_while_there_is_room(file, data):
        left[0] -= memoryview(data).nbytes
        if left[0] < 0:
            raise OSError(errno.ENOSPC, "full")
        return write(file, data)

    with monkeypatch.context() as patch:
        patch.setattr(durable.Temporary, "write", write_while_there_is_room)
        with pytest.raises(cm.InputError, match=r"No space left.*Make room"):
            cm.run(study(), path)
    assert path.read_bytes() == before
    assert not list(tmp_path.rglob("*.tmp"))
    assert contents(cm.run(study(), path).path) == expected


def test_a_merge_that_the_system_cannot_write_keeps_its_chunks(sharded, expected):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    assert "Make room" in finish(start("merge", sharded, preexec_fn=limit_file_size), 2)
    assert contents(cm.merge(sharded).path) == expected


def test_paths_with_spaces_quotes_and_patterns(cli, tmp_path, expected):
    folder = tmp_path / 'Ana\'s "runs" [1] *é $HOME'
    folder.mkdir()
    path = folder / "new folder" / "a 'b' [c].h5"
    for shard in ("0/2", "1/2"):
        assert cli("run", write_study(folder), "-o", path, "--shard", shard)[0] == 0
    assert cli("merge", path)[0] == 0
    assert contents(path) == expected
    assert list(path.parent.iterdir()) == [path]


def test_an_output_that_cannot_be_written(cli, tmp_path):
    file = write_study(tmp_path)
    for output, message in ((tmp_path, "is a folder"), (file / "run.h5", "cannot write")):
        status, _, error = cli("run", file, "-o", output)
        assert status == 2
        assert message in error


@pytest.mark.slow
def test_many_first_starts_at_once(tmp_path, expected):
    file, cold = write_study(tmp_path), {"CLIO_MC_CACHE": str(tmp_path / "cache")}
    shards = [["--shard", "0/2"], ["--shard", "0/2"], ["--shard", "1/2"], [], []]
    for process in [start("run", file, *shard, environment=cold) for shard in shards]:
        finish(process)
    finish(start("run", file, "-o", tmp_path / "warm.h5", environment=cold))
    assert (
        contents(cm.merge(tmp_path / "study.h5").path) == contents(tmp_path / "warm.h5") == expected
    )
    assert not (tmp_path / "study.h5.parts").exists()


@pytest.mark.slow
def test_a_read_only_install_and_home(tmp_path, expected):
    frozen = tmp_path / "frozen"
    for package in (cm, clio_kernels):
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(package.__file__).parent, frozen / package.__name__, ignore=skipped)
    before = sorted(frozen.rglob("*"))
    for path in (frozen, *before):
        path.chmod(0o555)
    # Root ignores permissions unless it gives that power up.
    modest = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if modest and not shutil.which("setpriv"):
        pytest.skip("root can write anywhere")
    command = [*modest, sys.executable, "-m", "clio_mc", "run", write_study(tmp_path)]
    environment = {"PATH": os.environ["PATH"], "HOME": frozen, "PYTHONPATH": frozen}
    subprocess.run(command, env=environment, cwd=frozen, check=True)
    assert sorted(frozen.rglob("*")) == before
    assert contents(tmp_path / "study.h5") == expected
