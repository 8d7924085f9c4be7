"""A run holds the draws of one experiment, whatever was edited or upgraded between its jobs."""

import shutil
from pathlib import Path

import numba
import numpy as np
import pytest

import clio_mc as cm
from clio_mc.store import format as stored_format
from clio_mc.study import consistency, inheritance, runner, work
from tests.study.runs import contents, simulated, study, write_study

OWN = 'replications = 40\nlength = 9\nprocess = "model:draw"\nstatistics.last = "model:last"\n'
MODEL = """
import sys
from pathlib import Path

def shift(): return 0.0
def other(): return 1.0
def draw(rng, length): return rng.normal(loc=5.0, size=length)
def last(y):
    number = float(Path(__file__).with_name("number.txt").read_text())
    return y[-1, 0] * number + getattr(sys.modules[__name__], "sh" + "ift".lower())()
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "number.txt").write_text("2")
    return write_study(tmp_path, OWN)


@pytest.fixture
def older(monkeypatch):
    """Run as another release would have, whose draws are `scale` times ours."""

    def run(*arguments, scale=1.0, **settings):
        now, of = stored_format.this_origin(), runner.Slab.of
        then = now | {"versions": now["versions"] | {"clio-mc": "0.0", "numba": "0.1"}}

        def scaled(arrays):
            return {k: v * scale if v.dtype == float else v for k, v in arrays.items()}

        with monkeypatch.context() as patch:
            for module in (runner, consistency):
                patch.setattr(module, "this_origin", lambda: then)
            computed = consistency._computed
            patch.setattr(consistency, "_computed", lambda *given: scaled(computed(*given)))
            patch.setattr(runner.Slab, "of", lambda k, at, x, notes: of(k, at, scaled(x), notes))
            patch.setattr(inheritance, "_BASIS", "another")
            return cm.run(*arguments, workers=1, **settings)

    return run


@pytest.mark.parametrize("shard", [None, "0/2"])
@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("model.py", "loc=", "scale=", "the function model:draw, or a value"),
        ("model.py", "return 0.0", "return 0.5", "its statistic in replication .* model:last"),
        ("number.txt", "2", "2.000001", "its statistic in replication .* model:last"),
    ],
)
def test_an_edit_is_refused_whether_or_not_the_fingerprint_sees_it(
    file, name, old, new, message, shard
):
    path, edited = file.with_suffix(".h5"), file.with_name(name)
    cm.run(file, path, shard=shard, workers=1)
    before = sorted(file.parent.rglob("study.h5*"))
    edited.write_text(edited.read_text().replace(old, new))
    for count in (40, 80):
        with pytest.raises(cm.InputError, match=message):
            cm.run(file, path, replications=count, allow_mixed=True)
    assert sorted(file.parent.rglob("study.h5*")) == before


def test_shards_that_never_saw_each_other_are_compared_by_the_merge(file):
    for number in range(2):
        file.with_name("number.txt").write_text(str(number + 2))
        cm.run(file, file.with_name(f"{number}.h5"), shard=(number, 2), workers=1)
    shutil.copytree(file.with_name("1.h5.parts"), file.with_name("0.h5.parts"), dirs_exist_ok=True)
    with pytest.raises(cm.InputError, match=r"two experiments.* in shard-0-of-2.* in shard-1-of-2"):
        cm.merge(file.with_name("0.h5"))


@pytest.mark.slow
def test_a_global_that_numba_froze_is_found_out(tmp_path):
    exec("def last(y): return SCALE * y[-1, 0]", names := {"SCALE": 1.0, "__name__": "__main__"})
    stale = numba.njit(names["last"])
    stale(np.ones((2, 1)))
    names["SCALE"] = 100.0
    path = cm.run(study(statistics={"s": stale}, replications=8), tmp_path / "run.h5").path
    with pytest.raises(cm.InputError, match="a global that Numba froze"):
        cm.run(study(statistics={"s": numba.njit(names["last"])}, replications=16), path)


def test_a_refusal_names_the_argument_that_changed(tmp_path):
    def design(scale):
        return study(process={"function": draw, "scale": scale}, replications=8)

    def draw(rng, length, scale):
        return scale * rng.normal(size=length)

    cm.run(design(1), tmp_path / "run.h5")
    with pytest.raises(cm.InputError, match=r"draw with scale = 1, not scale = 1\.0"):
        cm.run(design(1.0), tmp_path / "run.h5")


@pytest.mark.parametrize("scale", [1.0, 1 + 1e-12])
def test_another_version_that_draws_the_same_is_no_obstacle(tmp_path, file, older, scale):
    for stated, path in ((study(replications=40), tmp_path / "a.h5"), (file, tmp_path / "b.h5")):
        older(stated, path, shard="0/2", scale=scale)
        cm.run(stated, path, shard="1/2")
        assert "numba 0.1" in cm.status(path).mixed_versions
        assert cm.merge(path).provenance["mixed_with"]
        assert cm.run(stated, path, replications=50).replications == 50


def test_another_version_that_draws_otherwise_is_mixed_in_only_on_request(tmp_path, older):
    path = tmp_path / "run.h5"
    older(study(), path, shard="0/2", scale=1.001)
    for shard in (None, "1/2"):
        with pytest.raises(cm.InputError, match=r"numba 0\.1 and.*--allow-mixed"):
            cm.run(study(), path, shard=shard)
    cm.run(study(), path, shard="1/2", allow_mixed=True)
    with pytest.raises(cm.InputError, match="--allow-mixed"):
        cm.merge(path)
    assert cm.merge(path, allow_mixed=True).provenance["mixed_with"]


def test_a_new_cell_is_not_set_beside_one_that_would_now_differ(tmp_path, older):
    older(study(), tmp_path / "run.h5", scale=1.001)
    with pytest.raises(cm.InputError, match="would mix two experiments"):
        cm.run(study(grid={"length": [20, 60, 80]}), tmp_path / "run.h5")


def test_functions_of_release_0_1_are_resumed_and_extended(tmp_path):
    """The fixture holds 24 replications merged, and a shard of the extension to 48."""
    fixture = Path(__file__).parents[1] / "store" / "fixtures" / "functions"
    shutil.copytree(fixture, tmp_path, dirs_exist_ok=True)
    file, path, model = (tmp_path / name for name in ("own.toml", "own.h5", "models.py"))
    text, left = model.read_text(), cm.status(path).missing
    model.write_text(text.replace("scale=", "loc="))
    with pytest.raises(cm.InputError, match="would mix two experiments"):
        cm.run(file, path)
    model.write_text(text)
    assert 0 < simulated(cm.Study.from_file(file), path) == left < 48
    extended = cm.run(file, path, replications=50)
    direct = cm.run(file, tmp_path / "direct.h5", replications=50)
    for name in ("last", "df"):
        found = (run.draws(1)[name]["statistic"] for run in (extended, direct))
        np.testing.assert_allclose(*found, 1e-10)
    assert extended.sample(0, length=20).shape == (20, 1)


def test_decorated_functions_are_resumed_and_guarded_alike(tmp_path):
    def design(number, replications):
        (tmp_path / "number.txt").write_text(number)

        @cm.process
        def walk(e):
            return np.cumsum(e)

        @cm.statistic(batch=True)
        def last(y):
            return y[:, -1] * float((tmp_path / "number.txt").read_text())

        return study(process=walk(), statistics={"last": last()}, replications=replications)

    path = cm.run(design("2", 40), tmp_path / "run.h5").path
    with pytest.raises(cm.InputError, match="would mix two experiments"):
        cm.run(design("3", 50), path)
    assert simulated(design("2", 50), path) == 20
    assert contents(path) == contents(cm.run(design("2", 50), tmp_path / "direct.h5").path)


def test_a_run_goes_on_without_an_output_that_its_method_has_since_gained(tmp_path, monkeypatch):
    path, longer = tmp_path / "run.h5", study(grid={"length": [20, 60, 80]})
    gained = {"lags", "normalized_bias"}
    with monkeypatch.context() as patch:
        patch.setattr(work, "later_outputs", lambda _, new: dict.fromkeys(new.places, gained))
        cm.run(study(replications=1000), path)
        cm.run(study(), path, shard="0/2")
    left = cm.status(path).missing
    assert simulated(longer, path) == left + 3000
    assert [set(cm.load(path).draws(cell)["df"]) for cell in (0, 2)] == [
        {"statistic", "nobs", "status"}
    ] * 2
    keep = ["statistic", "normalized_bias"]
    assert simulated(study(grid={"length": [20, 60, 80]}, keep=keep), path) == 9000
