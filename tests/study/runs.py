"""What the tests of studies, storage and clusters share."""

import os
import subprocess
import sys
import time

import h5py
import numpy as np

import clio_mc as cm
from clio_mc.study.runner import Runner, Settings

STUDY = """
seed = 1
replications = 3000

[grid]
length = [20, 60]

[process]
kind = "random_walk"

[statistics.df]
method = "adf"
lags = 0
"""

# Slow by sleeping, so that a job can be stopped part-way at little cost in CPU time.
SLOW_STUDY = """
seed = 2
replications = 800
length = 20
process = "model:walk"
statistics.last = "model:last"
"""
SLOW_MODULE = """
import os
import time

def walk(rng, length):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return rng.standard_normal(length).cumsum()

def last(y):
    if y[0, 0] > 2:
        raise ValueError("too high")
    return y[-1, 0]
"""


def study(**changes):
    table = {
        "seed": 1,
        "replications": 3000,
        "grid": {"length": [20, 60]},
        "process": {"kind": "random_walk"},
        "statistics": {"df": {"method": "adf", "lags": 0}},
    }
    return cm.Study(**table | changes)


def simulated(changed, path):
    runner = Runner(changed, path, Settings(workers=1))
    assert runner.run()
    return runner.simulated


def write_study(folder, text=STUDY):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def write_slow_study(folder):
    (folder / "model.py").write_text(SLOW_MODULE, encoding="utf-8")
    return write_study(folder, SLOW_STUDY)


def contents(path):
    """Every dataset's bytes and every attribute but the provenance, read by h5py alone."""
    found = {}

    def visit(name, item):
        found.update({(name, k): v for k, v in item.attrs.items() if k != "provenance"})
        if isinstance(item, h5py.Dataset):
            found[name] = item.dtype, item.shape, np.asarray(item).tobytes()

    with h5py.File(path) as file:
        visit("/", file)
        file.visititems(visit)
    return found


def chunks(path):
    return sorted(path.with_name(f"{path.name}.parts").glob("*.chunk"))


def flip_bit(path, position):
    data = bytearray(path.read_bytes())
    data[position] ^= 4
    path.write_bytes(data)


def start(*arguments, environment=None, **settings):
    """The command line, in a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "clio_mc", *map(str, arguments)],
        env=os.environ | (environment or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **settings,
    )


def finish(process, status=0):
    try:
        output = process.communicate(timeout=600)[0]
    finally:
        process.kill()
    assert process.returncode == status, output
    assert "Traceback" not in output
    return output


def wait_for(condition):
    """The limit only ends a test that hangs."""
    end = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)
