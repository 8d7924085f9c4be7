"""Showing HDF5 a file that may be damaged, without letting it hang or give up too soon."""

import contextlib
import os
import struct
from collections.abc import Iterator
from typing import IO, Any

import h5py

# What h5py may raise on a file with arbitrary bytes changed.
UNREADABLE = (KeyError, OSError, RuntimeError, TypeError, ValueError, AttributeError, OverflowError)

# HDF5 keeps text in "global heaps", which have no checksum: a header, then objects that each
# have a number and a size, then the free space as object 0.
_HEAP_MARK = b"GCOL\x01"
_HEAP, _OBJECT = struct.Struct("<8xQ"), struct.Struct("<H6xQ")


class Guarded:
    """A file for h5py to read. `damage` says what had to be hidden from it.

    HDF5 loops for ever on a heap whose sizes do not add up, so each heap is cut short where they
    stop doing so. It also refuses a file that has lost its end, so that is replaced by zeros.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self.damage = ""
        self.failure: OSError | None = None  # of the disk, which HDF5 would take for damage
        self._file, self._position = file, 0
        self._size = self._stated_size = file.seek(0, os.SEEK_END)
        self._patches: dict[int, bytes] = {}

    @contextlib.contextmanager
    def opened(self) -> Iterator[h5py.File]:
        try:
            hdf5 = h5py.File(self, "r")
        except OSError as error:
            if "truncated file" not in str(error):
                raise
            self.damage, self._stated_size = "it is truncated", 2**62
            hdf5 = h5py.File(self, "r")
        with hdf5:
            yield hdf5

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._stated_size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position

    def read(self, size: int) -> bytes:
        self.readinto(data := bytearray(size))
        return bytes(data)

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        view[:] = self._bytes(start, len(view))
        if view[: len(_HEAP_MARK)] == _HEAP_MARK:
            self._check_heap(start)
        for place, patch in self._patches.items():
            first, last = max(place, start), min(place + len(patch), start + len(view))
            if first < last:
                view[first - start : last - start] = patch[first - place : last - place]
        self._position += len(view)
        return len(view)

    def _bytes(self, start: int, count: int) -> bytes:
        try:
            self._file.seek(min(start, self._size))
            return self._file.read(count).ljust(count, b"\0")
        except OSError as error:
            self.failure = error
            raise

    def _check_heap(self, start: int) -> None:
        (size,) = _HEAP.unpack(self._bytes(start, _HEAP.size))
        if size > self._size + 2**16:
            raise ValueError("a heap is larger than its file")
        heap, at = self._bytes(start, size), _HEAP.size
        while (left := size - at) >= _OBJECT.size:
            number, length = _OBJECT.unpack_from(heap, at)
            step = _OBJECT.size + (length + 7) // 8 * 8 if number else length
            if step > left or (step < left and not number):
                self._patches[start + at] = _OBJECT.pack(0, left)
                self.damage = self.damage or "some of its text is altered"
                return
            at += step
