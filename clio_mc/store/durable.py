"""Files that appear whole or not at all: written under another name, synced, then renamed."""

import contextlib
import errno
import fnmatch
import io
import os
import platform
import re
import secrets
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError

_TEMPORARY = re.compile(r"([0-9a-f]{8}-\d+)-[0-9a-f]{8}\.tmp")
_EAGER_BYTES = 2**19
_RENAME_PAUSES = 0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0


class Temporary(io.FileIO):
    """A new file in `folder`. It is deleted on leaving a `with` block, unless it was published."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{unique_name()}.tmp"
        super().__init__(_create(self.path), "r+")

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        start, size = self.tell(), len(rest)
        while rest:
            rest = rest[super().write(rest) :]
        if size >= _EAGER_BYTES:
            self._release(start, size)
        return size

    def sync(self) -> None:
        os.fsync(self.fileno())

    def publish(self, path: Path, keep_cached: bool = True) -> None:
        self.sync()
        if not keep_cached:
            self._release(0, 0)
        self.close()
        _replace(self.path, path)
        with contextlib.suppress(OSError):  # Not every system can sync a folder.
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def __exit__(self, *_error: Any) -> None:
        self.discard()

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.close()
        remove(self.path)

    def _release(self, start: int, size: int) -> None:
        """Start writing to the disk now, so that the last sync has little to wait for."""
        if hasattr(os, "posix_fadvise"):
            with contextlib.suppress(OSError):
                os.posix_fadvise(self.fileno(), start, size, os.POSIX_FADV_DONTNEED)


def created(path: Path) -> io.FileIO:
    return io.FileIO(_create(path), "r+")


def _create(path: Path) -> int:
    flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    for _ in range(5):  # A job that ends removes the folder if it is empty.
        with contextlib.suppress(FileNotFoundError, FileExistsError), vanishing():
            path.parent.mkdir(parents=True, exist_ok=True)
            return os.open(path, flags, 0o666)
    return os.open(path, flags, 0o666)


def _replace(old: Path, new: Path) -> None:
    """On Windows, a virus scanner or an indexer holds a new file for a moment."""
    for pause in _RENAME_PAUSES:
        with contextlib.suppress(PermissionError), vanishing():
            return os.replace(old, new)
        time.sleep(pause)
    return os.replace(old, new)


@contextlib.contextmanager
def vanishing() -> Iterator[None]:
    """NFS calls a file stale when another client has replaced or removed it. It is gone."""
    try:
        yield
    except OSError as error:
        if error.errno != errno.ESTALE:
            raise
        raise FileNotFoundError(errno.ENOENT, error.strerror, error.filename) from None


def listed(folder: Path, pattern: str) -> list[Path]:
    with contextlib.suppress(FileNotFoundError, NotADirectoryError), vanishing():
        return [folder / name for name in sorted(fnmatch.filter(os.listdir(folder), pattern))]
    return []


def remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def remove_temporaries(folder: Path, only_abandoned: bool) -> None:
    """Abandoned ones are those of this machine's processes that have ended."""
    for path in listed(folder, "*.tmp"):
        match = _TEMPORARY.fullmatch(path.name)
        if match and (not only_abandoned or has_ended(match[1])):
            remove(path)


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write a run into advice."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        mend = (
            "Make room on the disk and run the same command again: finished chunks are kept."
            if is_full
            else "Check the path and its permissions, and that no other program has it open."
        )
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"cannot write {path} ({cause}). {mend}") from None


def unique_name() -> str:
    """It starts with its owner, "machine-process"."""
    return f"{machine()}-{os.getpid()}-{secrets.token_hex(4)}"


def machine() -> str:
    return f"{zlib.crc32(platform.node().encode()):08x}"


def has_ended(owner: str) -> bool:
    """False for a process of another machine, since that cannot be told."""
    import psutil

    where, process = owner.split("-")
    try:
        return where == machine() and psutil.Process(int(process)).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
