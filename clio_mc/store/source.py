"""A finished file, held open. Files are replaced and never changed, so no lock is needed."""

import contextlib
import functools
import math
import os
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np
from numpy.typing import NDArray

from clio_mc.core.errors import InputError
from clio_mc.store.contents import Contents, read_index, structure_checksum
from clio_mc.store.durable import vanishing
from clio_mc.store.format import parts_folder
from clio_mc.store.guarded import UNREADABLE, Guarded
from clio_mc.store.pieces import DamagedError
from clio_mc.store.walk import walk

Identity: TypeAlias = tuple[int, int, int]


def identity(found: os.stat_result) -> Identity:
    return found.st_ino, found.st_mtime_ns, found.st_size


class Source(contextlib.ExitStack):
    """A context. Its methods raise `FileNotFoundError` if another machine takes the file away."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        try:
            self.file = self.enter_context(_open(path))
            with vanishing():
                self.identity = identity(os.fstat(self.file.fileno()))
        except PermissionError:
            raise InputError(f"{path} may not be read. Check its permissions.") from None

    @functools.cached_property
    def hdf5(self) -> h5py.File:
        return self.enter_context(self._guarded.opened())

    def contents(self) -> Contents:
        with vanishing():
            with contextlib.suppress(DamagedError):
                return read_index(self.file, self.path)
            try:
                found = walk(self.hdf5, self.path)
            except InputError:
                raise
            except UNREADABLE:
                raise InputError(
                    f"{self.path} is damaged, or is not an HDF5 file. Check the path; to simulate "
                    "it again, delete it first."
                ) from None
            finally:
                self._raise_failure()
        return found._replace(damage=self._guarded.damage or found.damage)

    def structural_damage(self, contents: Contents) -> str:
        """Damage that spares the draws, but that other HDF5 readers would meet."""
        if index := contents.index:
            with vanishing():
                crc = structure_checksum(self.file, contents.blueprint, index.offsets, index.size)
            return "" if crc == index.structure else "its HDF5 structure is altered"
        return contents.damage

    def rows(
        self, contents: Contents, cell: int, statistic: str, output: str, start: int, stop: int
    ) -> NDArray[Any]:
        found = contents.blueprint.cells[cell].statistics[statistic]
        about = found.outputs.get(output)
        dtype, shape = (about.dtype, about.shape) if about else ("|u1", ())
        if about and about.constant is not None:
            return np.full((stop - start, *shape), about.constant, dtype)
        with vanishing():
            if not contents.index:
                try:
                    dataset = self.hdf5[f"cells/{cell}/{statistic}/{output}"]
                    return np.asarray(dataset[start:stop], dtype)
                except UNREADABLE as error:
                    self._raise_failure()
                    raise DamagedError(str(error)) from None
            if (offset := contents.index.offsets[cell][statistic].get(output)) is None:
                return np.zeros((stop - start, *shape), dtype)
            rows = np.empty((stop - start, *shape), dtype)
            self.file.seek(offset + start * rows.itemsize * math.prod(shape))
            if self.file.readinto(rows.data) != rows.nbytes:
                raise DamagedError("it is truncated")
            return rows

    @functools.cached_property
    def _guarded(self) -> Guarded:
        return Guarded(self.file)

    def _raise_failure(self) -> None:
        if self._guarded.failure:
            raise self._guarded.failure


def _open(path: Path) -> Any:
    if path.is_file():
        with contextlib.suppress(FileNotFoundError), vanishing():
            return path.open("rb")
        with vanishing():  # After a stale answer, NFS looks the name up afresh.
            return path.open("rb")
    if path.exists():
        raise InputError(f"{path} is not a file. Check the path.")
    if path.name and parts_folder(path).is_dir():
        raise InputError(
            f"{path} is not finished. `clio-mc status` shows what is left, and `clio-mc merge` "
            "joins finished shards."
        )
    raise InputError(f"there is no file {path}. Check the path.")
