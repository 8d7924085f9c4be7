"""Keeping an output to one study at a time, on file systems that have no locks.

A job makes an empty file whose name says what it is doing, and only then looks for rivals. Of two
jobs, at least one therefore sees the other. If both do, both step back for a random time.

A claim lapses when its process has ended, or has not touched it for a while. The job that finds it
so removes that process's unfinished files too, so that it can publish none if it does wake up.
"""

import contextlib
import os
import re
import secrets
import time
from pathlib import Path
from typing import Any, Literal

from clio_mc.core.errors import InputError
from clio_mc.store import durable
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.format import parts_folder

CLAIMS = "*.claim"
_NAME = re.compile(r"([0-9a-f]{8}-\d+)-[0-9a-f]{8}\.(\w+)\.(\w+)\.(\w+)\.claim")
_TOUCH_SECONDS, _LAPSE_SECONDS = 15.0, 120.0
_PATIENCE_SECONDS = 1.5


class OvertakenError(Exception):
    """Another job has changed the run's files, so they must be surveyed again."""


class Claim:
    """A context in which no job of another study writes to this output.

    Jobs that write `chunks` may differ in their replications. Those that write the `file` may not,
    and only one at a time may add to the scheduler's `queue`.
    """

    def __init__(
        self, path: Path, blueprint: Blueprint, task: Literal["chunks", "file", "queue"]
    ) -> None:
        self._path, self._folder = path, parts_folder(path)
        variant = {"chunks": "any", "file": blueprint.replications, "queue": secrets.token_hex(4)}
        self._doing = blueprint.design, task, str(variant[task])
        self._file = self._folder / ".".join([durable.unique_name(), *self._doing, "claim"])

    def __enter__(self) -> "Claim":
        end = time.monotonic() + _PATIENCE_SECONDS
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            while rival := self._try():
                durable.remove(self._file)
                if time.monotonic() > end:
                    raise self._refusal(rival)
                time.sleep(secrets.randbelow(300) / 1000)
            on_failure.pop_all()
        self._touched = time.monotonic()
        return self

    def __exit__(self, *_error: Any) -> None:
        durable.remove(self._file)
        with contextlib.suppress(OSError):
            self._folder.rmdir()

    def poll(self) -> None:
        if time.monotonic() - self._touched > _TOUCH_SECONDS:
            self.confirm()

    def confirm(self) -> None:
        """Before anything is published."""
        try:
            with durable.vanishing():
                os.utime(self._file)
        except FileNotFoundError:
            raise OvertakenError from None
        self._touched = time.monotonic()

    def _try(self) -> re.Match[str] | None:
        with durable.created(self._file) as file:
            now = os.fstat(file.fileno()).st_mtime  # By the file server's clock, as theirs are.
        design, task, variant = self._doing
        for path in durable.listed(self._folder, CLAIMS):
            other = _NAME.fullmatch(path.name)
            if not other or (other[2] == design and (other[3] != task or other[4] == variant)):
                continue
            with contextlib.suppress(FileNotFoundError), durable.vanishing():
                if now - path.stat().st_mtime < _LAPSE_SECONDS and not durable.has_ended(other[1]):
                    return other
            for stale in (path, *durable.listed(self._folder, f"{other[1]}-*.tmp")):
                durable.remove(stale)
        return None

    def _refusal(self, rival: re.Match[str]) -> InputError:
        machine, process = rival[1].split("-")
        is_here = machine == durable.machine()
        who = f"process {process}" if is_here else "a job on another machine"
        what = "a different study" if rival[2] != self._doing[0] else "this study"
        if rival[2] == self._doing[0] and rival[3] == "file":
            what += f", with {int(rival[4]):,} replications,"
        lapse = "" if is_here else " If it was killed, try again in two minutes."
        return InputError(
            f"{who} is writing {what} to {self._path}. Wait until it ends, or choose another "
            f"output.{lapse}"
        )


def clear_claims(folder: Path, blueprint: Blueprint) -> None:
    """Once the study is finished. Its jobs that are still running will then look again."""
    for path in durable.listed(folder, f"*.{blueprint.design}.{CLAIMS}"):
        durable.remove(path)
