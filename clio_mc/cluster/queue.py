"""The jobs that were submitted for a run, and which of them Slurm still has."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from clio_mc.core.errors import InputError
from clio_mc.store.durable import Temporary

RECORD = "submitted.json"


class Submitted(NamedTuple):
    job: str
    study: str  # a digest
    total: int  # of shards; 0 for a merge
    offset: int  # the shard of task 0
    tasks: list[int]


def record(folder: Path, jobs: list[Submitted]) -> None:
    with Temporary(folder) as file:
        file.write(json.dumps(jobs).encode())
        file.publish(folder / RECORD)


def still_queued(folder: Path) -> list[Submitted]:
    """Those that are waiting or running, with just those of their tasks."""
    try:
        jobs = [Submitted(*job) for job in json.loads((folder / RECORD).read_bytes())]
        listing = _squeue([job.job for job in jobs]) if jobs else ""
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot tell which jobs of this run are still queued ({error}). Try again; or, if "
            f"none is, delete {folder / RECORD}."
        ) from None
    queued: dict[str, set[int]] = {}
    for job, task, state in re.findall(r"^\s*(\d+)(?:_(\d+))?\b(.*)", listing, re.MULTILINE):
        if "COMPLETING" not in state:
            queued.setdefault(job, set()).update([int(task)] if task else [])
    # An array that is listed without its tasks has them all.
    return [
        job._replace(tasks=sorted(queued[job.job]) or job.tasks)
        for job in jobs
        if job.job in queued
    ]


def _squeue(jobs: list[str]) -> str:
    command = ["squeue", "--noheader", "--array", "--format=%i %T", f"--jobs={','.join(jobs)}"]
    # SQUEUE_STATES and the like would hide some.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("SQUEUE_")}
    try:
        done = subprocess.run(command, capture_output=True, errors="replace", env=environment)
    except FileNotFoundError:
        raise OSError("squeue is not on the PATH") from None
    if done.returncode and "Invalid job id" not in done.stderr:  # It has forgotten the job.
        raise OSError(" ".join(done.stderr.split()))
    return done.stdout
