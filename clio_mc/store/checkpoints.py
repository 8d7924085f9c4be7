"""Saving finished work as it comes, in few files, without holding up the workers."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from clio_mc.store import chunks
from clio_mc.store.claims import Claim
from clio_mc.store.durable import remove
from clio_mc.store.format import Origin
from clio_mc.store.pieces import Slab

# A checkpoint is due after a tenth of the time that the job has run, within these bounds.
_SECONDS = 1.0, 60.0
# A smaller chunk is superseded by the next, which repeats it; so slow jobs leave one file.
_FULL_BYTES = 2**23
_MOST_BYTES = 2**27
_SLAB_OVERHEAD = 200


class Checkpoints:
    """A context that saves what is still unsaved when it ends, however it ends."""

    def __init__(
        self, folder: Path, label: str, claim: Claim, origins: list[Origin], witness: chunks.Witness
    ) -> None:
        self._folder, self._label, self._claim, self._witness = folder, label, claim, witness
        self._origins = origins  # The caller adds to it as workers report.
        self._slabs: list[Slab] = []
        self._bytes = 0
        self._has_unsaved = False
        self._small: Path | None = None
        self._began = self._saved = time.monotonic()
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def __enter__(self) -> "Checkpoints":
        return self

    def __exit__(self, *_error: Any) -> None:
        with self._writer:
            self.save()
            self.wait()

    def add(self, slab: Slab) -> None:
        self._slabs.append(slab)
        self._bytes += _SLAB_OVERHEAD + sum(array.nbytes for array in slab.arrays.values())
        self._has_unsaved = True

    def save_if_due(self) -> None:
        now = time.monotonic()
        interval = min(max((now - self._began) / 10, _SECONDS[0]), _SECONDS[1])
        if self._writing and self._writing.done():
            self.wait()
        if self._bytes >= _MOST_BYTES or now - self._saved >= interval:
            self.save()

    def save(self) -> None:
        self.wait()
        if not self._has_unsaved:
            return
        is_full = self._bytes >= _FULL_BYTES
        self._writing = self._writer.submit(
            self._write, list(self._slabs), list(self._origins), is_full
        )
        self._has_unsaved, self._saved = False, time.monotonic()
        if is_full:
            self._slabs, self._bytes = [], 0

    def wait(self) -> None:
        writing, self._writing = self._writing, None
        if writing:
            writing.result()

    def forget(self) -> None:
        """The merged file has it all."""
        self._has_unsaved = False

    def _write(self, slabs: list[Slab], origins: list[Origin], is_full: bool) -> None:
        self._claim.confirm()
        path = chunks.write_chunk(self._folder, self._label, slabs, origins, self._witness)
        if self._small:
            remove(self._small)
        self._small = None if is_full else path
