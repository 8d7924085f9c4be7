"""A study as Slurm jobs: an array of shards, and a merge that waits for them."""

import itertools
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from clio_mc.core import ranges
from clio_mc.core.durations import seconds
from clio_mc.core.errors import InputError

# Slurm's default MaxArraySize. Any list of tasks below it also fits the 4,096 characters of --array.
ARRAY_SIZE = 1001
# They would make an array of the merge, or have it submitted only once the shards have ended.
_MISLEADING = ("SBATCH_ARRAY_INX", "SBATCH_WAIT")


@dataclass(frozen=True)
class Request:
    """What each shard asks of Slurm. The merge asks the same, with one core."""

    name: str
    cpus: int = 1
    time: str | None = None
    max_running: int | None = None
    options: Sequence[str] = ()  # for sbatch, as "--mem=2G"
    setup: Sequence[str] = ()  # lines of shell to run first


class ArraySizeError(InputError):
    """Slurm allows only smaller arrays."""


class Batch(NamedTuple):
    path: Path
    script: str
    options: list[str]  # for sbatch
    offset: int = 0  # the shard of task 0
    tasks: list[int] = []  # noqa: RUF012

    def preview(self, after: list[str]) -> str:
        return f"{self.script}# Submitted as: {shlex.join(self._command(after))}"

    def _command(self, after: list[str]) -> list[str]:
        # afterany, so that a failed shard leaves a merge that says so, not one pending for ever.
        waits = [f"--dependency=afterany:{':'.join(after)}"] if after else []
        return ["sbatch", "--parsable", *self.options, *waits, str(self.path)]

    def submit(self, after: list[str]) -> str:
        """The job's number."""
        if not shutil.which("sbatch"):
            raise InputError(
                "sbatch is not on the PATH. Submit from a Slurm login node, or see the "
                "scripts with --dry-run."
            )
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes(os.fsencode(self.script))
        environment = {k: v for k, v in os.environ.items() if k not in _MISLEADING}
        done = subprocess.run(
            self._command(after), capture_output=True, errors="replace", env=environment
        )
        job = re.search(r"^(?:Submitted batch job )?(\d+)", done.stdout, re.MULTILINE)
        if done.returncode or not job:
            said = " ".join((done.stderr or done.stdout).split())
            raise (ArraySizeError if "array specification" in said else InputError)(
                f"Slurm refused {self.path.name} ({said}). Check the resources asked for."
            )
        return job[1]


def folder_of(output: Path) -> Path:
    """For the scripts and logs."""
    return output.with_name(f"{output.name}.slurm")


def shard_arrays(
    arguments: list[str], output: Path, shards: set[int], total: int, request: Request, size: int
) -> list[Batch]:
    """Arrays whose tasks are numbered below `size`. `arguments` are those of `clio-mc`."""
    arguments = [*arguments, "--workers", str(request.cpus)]
    if request.time:  # Leave room for starting up, and for the last checkpoint.
        allowed = 60 * _minutes(request.time)
        arguments += ["--time-limit", f"{allowed - min(max(allowed // 10, 15), 300)}s"]
    batches = []
    for block, numbers in itertools.groupby(sorted(shards), lambda number: number // size):
        offset = block * size
        tasks = [number - offset for number in numbers]
        spans = ranges.union((task, task + 1) for task in tasks)
        array = ",".join(str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in spans)
        array += f"%{request.max_running}" if request.max_running else ""
        shard = f"$((SLURM_ARRAY_TASK_ID + {offset}))" if offset else "$SLURM_ARRAY_TASK_ID"
        line = f'{_clio_mc(arguments)} --shard "{shard}/{total}"'
        own = [f"--job-name={request.name}", f"--array={array}", f"--cpus-per-task={request.cpus}"]
        name = f"shards-from-{offset}" if offset else "shards"
        batch = _batch(output, name, "shard-%A_%a.log", own, request, line)
        batches.append(batch._replace(offset=offset, tasks=tasks))
    return batches


def final_merge(output: Path, request: Request, flags: list[str]) -> Batch:
    own = [f"--job-name={request.name}-merge", "--cpus-per-task=1"]
    line = _clio_mc(["merge", str(output), *flags])
    return _batch(output, "merge", "merge-%j.log", own, request, line)


def _batch(output: Path, name: str, log: str, own: list[str], request: Request, line: str) -> Batch:
    folder = folder_of(output)
    time = [f"--time={_clock(_minutes(request.time))}"] if request.time else []
    stated = [*own, "--ntasks=1", *time, *request.options]
    lines = [
        "#!/bin/bash",
        *map(_directive, stated),
        "",
        "set -e",
        *request.setup,
        f"cd {shlex.quote(os.getcwd())}",
        f"exec {line}",
    ]
    # Slurm expands % in a log's path, unless the path has a backslash.
    if "\\" in str(folder):
        pattern = str(folder / f"{name}.log").replace("\\", "\\\\")
    else:
        pattern = os.path.join(str(folder).replace("%", "%%"), log)
    # SBATCH_* variables override the script's lines, but not the command's. Paths are safe only here.
    options = [*stated, f"--output={pattern}", "--open-mode=append"]
    return Batch(folder / f"{name}.sh", "\n".join(lines) + "\n", options)


def _directive(option: str) -> str:
    name, equals, value = option.partition("=")
    if not re.fullmatch(r"--[a-z][a-z-]*", name) or not value.isprintable():
        raise InputError(f"{option!r} is not an option of sbatch on one line, as --qos=long is.")
    if not re.fullmatch(r"[\w.,:%+@/=-]*", value):
        value = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"#SBATCH {name}{equals}{value}"


def _clio_mc(arguments: list[str]) -> str:
    # This very Python, so that no environment has to be activated; -P, so that a file in the
    # working folder cannot hide a module.
    return shlex.join([sys.executable, "-P", "-m", "clio_mc", *arguments])


def _minutes(time: str) -> int:
    """As for sbatch, a bare number counts minutes, and a part of a minute is a whole one."""
    return -int(-seconds(f"{time}m" if time.isdecimal() else time) // 60)


def _clock(minutes: int) -> str:
    days = f"{minutes // 1440}-" if minutes >= 1440 else ""
    return f"{days}{minutes // 60 % 24:02}:{minutes % 60:02}:00"
