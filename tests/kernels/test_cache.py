import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import clio_kernels

CALLEE = "from clio_kernels.compiler import inline\n@inline\ndef answer():\n    return {}\n"
CALLER = """
from clio_kernels.callee import answer
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Reals
@kernel
def ask(out: Reals) -> None:
    out[0] = answer()
"""
SCRIPT = """
import numpy
from clio_kernels.caller import ask
{}
ask(out := numpy.zeros(1))
print(out[0], "loaded" if ask.compiled.stats.cache_hits else "compiled")
"""


@pytest.fixture
def ask(tmp_path):
    """Run a kernel of a copy of the package, in a new process."""
    package = tmp_path / "clio_kernels"
    shutil.copytree(
        Path(clio_kernels.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "caller.py").write_text(CALLER)
    environment = os.environ | {
        "CLIO_MC_CACHE": str(tmp_path / "cache"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }

    def run(value, meanwhile=""):
        (package / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-c", SCRIPT.format(meanwhile)]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        ).stdout.strip()

    return run


def test_an_edited_callee_is_never_stale(ask):
    assert [ask(1.0), ask(1.0), ask(2.0)] == ["1.0 compiled", "1.0 loaded", "2.0 compiled"]


@pytest.mark.slow
def test_a_damaged_cache_costs_one_compilation(ask, tmp_path):
    ask(1.0)
    (file,) = tmp_path.glob("cache/**/*.nbc")
    sound = file.read_bytes()
    one = struct.pack("d", 1.0)
    assert one in sound
    for damaged in (sound[:100], sound.replace(one, struct.pack("d", 3.0))):
        file.write_bytes(damaged)
        assert ask(1.0) == "1.0 compiled"
    assert ask(1.0) == "1.0 loaded"


@pytest.mark.slow
def test_an_upgrade_under_a_running_process_poisons_nothing(ask):
    upgrade = f"open('clio_kernels/callee.py', 'w').write({CALLEE.format(2.0)!r})"
    assert [ask(1.0, upgrade), ask(2.0)] == ["1.0 compiled", "2.0 compiled"]
