"""A damaged final file never hangs a command, gives no wrong draw, and loses little."""

import os
import random

import h5py
import numpy as np
import pytest

import clio_mc as cm
from clio_mc.store.source import Source
from tests.study.runs import contents, finish, flip_bit, simulated, start, study

STUDY = study(grid={"length": [20, 30, 40]}, replications=500)


@pytest.fixture
def path(tmp_path):
    return cm.run(STUDY, tmp_path / "run.h5", workers=1).path


def index_of(path):
    with Source(path) as source:
        return source.contents().index


def drop_index(path):
    """As a file is after release 0.1, or any HDF5 writer, has written to it."""
    os.truncate(path, index_of(path).size)


def all_draws(path):
    run = cm.load(path)
    return [run.draws(cell) for cell in range(3)]


def structure(path):
    index = index_of(path)
    draws = [offset for cell in index.offsets for offset in cell["df"].values()]
    return sorted({*range(index.size)} - {at + i for at in draws for i in range(8 * 500)})


def test_damage_to_the_hdf5_structure_costs_no_draw(path):
    sound, expected, draws = path.read_bytes(), contents(path), all_draws(path)
    for at in [0, *random.Random(1).sample(structure(path), 12)]:
        path.write_bytes(sound)
        flip_bit(path, at)
        np.testing.assert_equal(all_draws(path), draws)
        found = cm.status(path)
        assert (found.complete, found.merged, list(found.damaged)) == (True, False, [str(path)])
        assert cm.merge(path) if at % 2 else simulated(STUDY, path) == 0
        assert contents(path) == expected
    assert os.listdir(path.parent) == ["run.h5"]


def test_damage_to_the_index_costs_no_draw(path):
    sound, draws = path.read_bytes(), all_draws(path)
    for at in (-1, -10, -14, -19, -100, index_of(path).size):
        path.write_bytes(sound)
        flip_bit(path, at)
        np.testing.assert_equal(all_draws(path), draws)
    path.write_bytes(sound[:-1])
    np.testing.assert_equal(all_draws(path), draws)
    assert cm.status(path).merged


def test_a_truncated_file_loses_only_the_draws_that_are_gone(path):
    expected = contents(path)  # Cells lie in the order in which they were finished.
    last = max(offset for cell in index_of(path).offsets for offset in cell["df"].values())
    os.truncate(path, last + 100)
    assert simulated(STUDY, path) == 500
    assert contents(path) == expected


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        (lambda file: file["cells/0"].attrs.modify("length", 21), 0),
        (lambda file: file.attrs.modify("study", "{"), 0),
        (lambda file: file["cells/0/df/nobs"].__setitem__(0, 5), 0),
        (lambda file: file["cells/1/df"].attrs.modify("key", "other"), 500),
        (lambda file: file.pop("cells/2"), 500),
    ],
)
def test_an_altered_description_is_not_believed_but_its_draws_are_kept(path, change, lost):
    expected = contents(path)
    with h5py.File(path, "r+") as file:
        change(file)
    before = path.read_bytes()
    for command in (cm.load, cm.status, cm.merge):
        with pytest.raises(cm.InputError, match=r"is damaged.*Run the study again"):
            command(path)
    with pytest.raises(cm.InputError, match="nothing of this study"):
        cm.run(study(seed=2), path)
    assert simulated(STUDY, path) == lost
    assert contents(path) == expected
    assert path.with_name("run.h5.damaged").read_bytes() == before


def test_a_flipped_size_in_a_heap_does_not_hang(path):
    """HDF5 itself would loop for ever on some of these, so they run in another process."""
    drop_index(path)
    sound = path.read_bytes()
    at, sizes = sound.index(b"GCOL") + 16, []
    while int.from_bytes(sound[at : at + 2], "little"):
        sizes.append(at + 8)
        at += 16 + (int.from_bytes(sound[at + 8 : at + 16], "little") + 7) // 8 * 8
    altered = bytearray(sound)
    altered[at + 8 : at + 16] = (int.from_bytes(sound[at + 8 : at + 16], "little") - 64).to_bytes(
        8, "little"
    )
    path.write_bytes(altered)
    assert "some of its text is altered" in finish(start("status", path))
    assert simulated(STUDY, path) == 0
    path.write_bytes(sound)
    flip_bit(path, sizes[-1] + 1)
    assert simulated(STUDY, path) == 0


@pytest.mark.parametrize("flips", [10, pytest.param(1500, marks=pytest.mark.slow)])
def test_no_flip_in_a_file_without_an_index_gives_a_wrong_draw(path, flips):
    expected, draws, places = contents(path), all_draws(path), structure(path)
    drop_index(path)
    sound, kept = path.read_bytes(), 0
    for at in random.Random(2).sample(places, flips):
        path.write_bytes(sound)
        flip_bit(path, at)
        try:
            kept += 1500 - simulated(STUDY, path)
        except cm.InputError:
            continue
        np.testing.assert_equal(all_draws(path), draws)
        assert contents(path) == expected
        path.with_name("run.h5.damaged").unlink(missing_ok=True)
    assert kept > 0.6 * 1500 * flips
