import h5py
import numpy as np
import pytest

import clio_mc as cm
from clio_mc.store.source import Source
from clio_mc.store.tree import Tree
from tests.study.runs import chunks, contents, simulated, study, write_study

DF, PLAIN = cm.ADF(lags=0), cm.ADF(lags=0, trend="n")


@pytest.fixture
def path(tmp_path):
    cm.run(study(), tmp_path / "run.h5", workers=2)
    return tmp_path / "run.h5"


def test_a_run_is_one_file_with_the_draws_of_simulate(path):
    assert list(path.parent.iterdir()) == [path]
    walk = cm.processes.RandomWalk()
    expected = cm.simulate(walk, {"df": DF}, length=60, replications=3000, seed=1, workers=1)
    np.testing.assert_equal(cm.load(path).draws(length=60), expected)


def test_running_again_touches_nothing(path):
    before = path.stat()
    assert simulated(study(), path) == 0
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize(
    ("changes", "fresh"),
    [
        ({"replications": 5001}, 2 * 2001),
        ({"grid": {"length": [60, 40, 20]}}, 3000),
        ({"statistics": {"plain": PLAIN, "df": DF}}, 2 * 3000),
        ({"statistics": {"renamed": DF, "twice": DF}}, 0),
        ({"title": "New"}, 0),
        ({"critical_values": {"df": -2.9}}, 0),
    ],
)
def test_an_extension_simulates_only_what_is_new(path, changes, fresh):
    assert simulated(study(**changes), path) == fresh
    cm.run(study(**changes), path.with_name("direct.h5"))
    assert contents(path) == contents(path.with_name("direct.h5"))
    assert len(list(path.parent.iterdir())) == 2


def test_keeping_more_outputs_simulates_again(tmp_path, path):
    narrow = tmp_path / "narrow.h5"
    cm.run(study(keep=["statistic"]), narrow)
    cm.run(study(), narrow, shard="0/2")
    with pytest.raises(cm.InputError, match="would lose the earlier draws"):
        cm.merge(narrow, allow_incomplete=True)
    cm.run(study(), narrow)
    assert contents(narrow) == contents(path)


@pytest.mark.parametrize("is_merged", [True, False])
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"seed": 2}, "its seed is 1, not 2"),
        ({"replications": 2000}, "at least 3,000"),
        ({"grid": {"length": [20]}}, "the cell length = 60"),
        ({"statistics": {"df": PLAIN}}, "its 'df' is"),
        ({"statistics": {"other": PLAIN}}, "the statistic 'df'"),
        (
            {"process": cm.processes.RandomWalk(drift=1)},
            "its process is random_walk with drift = the default, not drift = ",
        ),
        ({"keep": ["statistic"]}, "it keeps normalized_bias"),
    ],
)
def test_a_study_that_would_lose_draws_is_refused(tmp_path, changes, reason, is_merged):
    def files():
        return {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    cm.run(study(), tmp_path / "run.h5", shard=None if is_merged else "0/1")
    before = files()
    with pytest.raises(cm.InputError, match=reason):
        cm.run(study(**changes), tmp_path / "run.h5")
    assert files() == before


def test_an_open_run_outlives_an_extension(path):
    run = cm.load(path)
    before = run.draws(length=20)
    cm.run(study(grid={"length": [60, 20]}, replications=4000), path)
    np.testing.assert_equal(run.draws(length=20), before)


def test_an_extension_keeps_notes_links_and_permissions(path):
    with h5py.File(path, "r+") as file:
        file.attrs["note"], file["mine/table"] = "checked", [1, 2]
    path.chmod(0o640)
    link = path.with_name("link.h5")
    link.symlink_to(path)
    cm.run(study(), link, replications=3001)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o640
    with h5py.File(path) as file:
        assert (file.attrs["note"], list(file["mine/table"])) == ("checked", [1, 2])
        assert file.attrs["replications"] == 3001


def test_cells_are_added_without_making_the_others_again(path, monkeypatch):
    made, add = [], Tree.add_cell
    monkeypatch.setattr(Tree, "add_cell", lambda *given: made.append(given[1]) or add(*given))
    wider = study(grid={"length": [60, 30, 20, 40]})
    cm.run(wider, path)
    assert sorted(made) == [1, 3]
    assert cm.status(path).merged
    direct = cm.run(wider, path.with_name("direct.h5"))
    assert contents(path) == contents(direct.path)
    np.testing.assert_equal(cm.load(path).draws(length=20), direct.draws(length=20))


def test_loading_reads_no_hdf5_and_only_the_draws_asked_for(path, monkeypatch):
    read, rows = set(), Source.rows
    monkeypatch.setattr(h5py, "File", None)
    monkeypatch.setattr(Source, "rows", lambda *given: read.add(given[2]) or rows(*given))
    cm.load(path).draws(length=60)
    assert read == {1}


def test_additions_of_every_kind_outlive_extensions(path):
    with h5py.File(path, "r+", libver="latest") as file:
        file.create_dataset("mine/growing", data=[1, 2], maxshape=(None,), compression="gzip")
        file["dangling"], file["far"] = h5py.SoftLink("/no"), h5py.ExternalLink("none.h5", "/")
        file["mine/long"] = h5py.SoftLink("/cells/1/df/statistic")
        file["cells/1"].attrs["note"] = np.bytes_("the long one")
        file["cells/1/df/squared"] = file["cells/1/df/statistic"][:] ** 2
        file["cells/0/plot"] = [3]
        file.attrs["big"], file.attrs["empty"] = np.arange(10**4), h5py.Empty("f")
    before = cm.load(path).draws(length=60)["df"]["statistic"]
    for lengths in ([60, 40, 20], [10, 20, 40, 60]):
        cm.run(study(grid={"length": lengths}, statistics={"tau": DF}), path)
        with h5py.File(path) as file:
            assert (file["mine/growing"].maxshape, list(file["mine/growing"])) == ((None,), [1, 2])
            assert file.get("dangling", getlink=True).path == "/no"
            assert file.get("far", getlink=True).filename == "none.h5"
            np.testing.assert_array_equal(file["mine/long"], before)
            cell = file[f"cells/{lengths.index(60)}"]
            assert cell.attrs["note"] == b"the long one"
            np.testing.assert_array_equal(cell["tau/squared"], before**2)
            assert list(file[f"cells/{lengths.index(20)}/plot"]) == [3]
            assert (file.attrs["big"][-1], file.attrs["empty"].shape) == (9999, None)


@pytest.mark.parametrize("shard", [None, "0/2"])
@pytest.mark.parametrize(
    "add",
    [
        lambda file: file.attrs.create("best", file["cells/0"].ref),
        lambda file: file.create_dataset("a/b", data=[file["cells/0"].ref], dtype=h5py.ref_dtype),
        lambda file: file.create_group("cells/0/plain"),
    ],
)
def test_an_addition_that_would_be_lost_is_refused_before_any_work(path, add, shard):
    with h5py.File(path, "r+") as file:
        add(file)
    with pytest.raises(cm.InputError, match="an addition of yours"):
        cm.run(study(statistics={"df": DF, "plain": PLAIN}), path, shard=shard)
    assert list(path.parent.iterdir()) == [path]


def test_a_dry_run_measures_and_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("clio_mc.study.rehearsal._SECONDS", 0.02)
    file = write_study(tmp_path)
    cli("run", file, "--shard", "0/2")
    before = sorted(tmp_path.rglob("*"))
    status, out, _ = cli("run", file, "--replications", 10**6, "--dry-run")
    left = 2 * 10**6 - cm.status(tmp_path / "study.h5").done
    assert status == 0
    for expected in ("2, of 1,000,000", f"{left:,} replications", "34.0 MB", "on one core"):
        assert expected in out
    assert sorted(tmp_path.rglob("*")) == before
    assert len(chunks(tmp_path / "study.h5")) == 1
