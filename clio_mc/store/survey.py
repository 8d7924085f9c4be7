"""What a run has so far, in its merged file and its chunks together.

Nothing is locked. Files are never changed, only replaced or removed, and a job that finds
one gone looks again.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from clio_kernels.random.streams import STREAM_VERSION
from clio_mc.core import ranges
from clio_mc.core.errors import InputError
from clio_mc.core.ranges import Ranges
from clio_mc.store import chunks
from clio_mc.store.additions import Additions
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.claims import OvertakenError
from clio_mc.store.contents import Contents
from clio_mc.store.durable import listed, vanishing
from clio_mc.store.format import Origin, distinct, parts_folder
from clio_mc.store.guarded import UNREADABLE
from clio_mc.store.pieces import DamagedError, Piece
from clio_mc.store.reader import pieces_of, unreadable
from clio_mc.store.source import Identity, Source, identity

_LOOKS = 5


class Survey:
    """A context in which the `pieces` can be read. `verify` leaves out those that are damaged."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, parts_folder(path)
        self.pieces: list[Piece] = []
        self.damaged: dict[Path, str] = {}
        self.chunks: dict[Path, chunks.Chunk] = {}
        self.planned: Blueprint | None = None
        self.merged: Contents | None = None
        self.source: Source | None = None
        self._is_malformed = False
        self._additions: Additions | None = None
        self._wanted: Callable[[Piece], bool] = lambda _piece: False
        # Chunks first, since a merge removes them only once the file has taken their place.
        self.look_again()
        for looks_left in reversed(range(_LOOKS)):
            self._identity = _identity(path)
            try:
                self._read_merged()
                break
            except BaseException as error:
                self.close()
                if not looks_left or not isinstance(error, FileNotFoundError):
                    raise

    def __enter__(self) -> "Survey":
        return self

    def __exit__(self, *_error: Any) -> None:
        self.close()

    def close(self) -> None:
        if self.source:
            self.source.close()

    def look_again(self) -> None:
        """Take in the blueprint and the chunks that other jobs have written since."""
        for _ in range(_LOOKS):  # A running job may replace its last chunk while we look.
            fresh = {*listed(self.folder, chunks.CHUNKS)} - self.chunks.keys() - self.damaged.keys()
            for path in sorted(fresh):
                with self._reading(path):
                    chunk = chunks.read_chunk(path)
                    self._verify_chunk(chunk)
                    self.pieces += chunk.pieces
                    self.chunks[path] = chunk
            if fresh <= self.chunks.keys() | self.damaged.keys():
                break
        self.planned = None
        with self._reading(self.folder / chunks.BLUEPRINT):
            self.planned = chunks.read_blueprint(self.folder)

    def verify(self, wanted: Callable[[Piece], bool] = lambda _piece: True) -> None:
        """Check the `wanted` pieces against their checksums, now and when more are found."""
        self._wanted, sound = wanted, []
        in_file = [piece for piece in self.pieces if piece.path == self.path]
        for piece in in_file:
            with self._reading(self.path):
                if wanted(piece):
                    piece.verify()
                sound.append(piece)
        found, self.chunks = self.chunks, {}
        for path, chunk in found.items():
            with self._reading(path):
                self._verify_chunk(chunk)
                sound += chunk.pieces
                self.chunks[path] = chunk
        self.pieces = sound
        self.look_again()

    @property
    def is_current(self) -> bool:
        """Whether the merged file is still the one that was surveyed."""
        return self._identity == _identity(self.path)

    def require_current(self) -> None:
        if not self.is_current:
            raise OvertakenError

    @property
    def may_hide_work(self) -> bool:
        """Whether the file is so damaged that it may hold more than could be read."""
        return self._is_malformed and self.merged is not None and self.merged.has_additions

    def additions(self, blueprint: Blueprint) -> Additions | None:
        """What the user has added to the file. It must fit into one of this study."""
        source, merged = self.source, self.merged
        if self._additions is None and source and merged and merged.seal and merged.has_additions:
            with self.excusing_damage():
                self._additions = Additions(source.hdf5, merged.blueprint, blueprint)
        return self._additions

    @contextlib.contextmanager
    def excusing_damage(self) -> Iterator[None]:
        """A file that is known to be damaged is set aside whole, so its additions may fail."""
        try:
            yield
        except UNREADABLE as error:
            if not self.may_hide_work:
                raise InputError(
                    f"{self.path} holds an addition of yours that cannot be carried into an "
                    f"extended file ({error}). Move it to a file of its own."
                ) from None

    def kept_cells(self, blueprint: Blueprint) -> dict[int, int]:
        """The new number of each cell of the file, if it is sound and the study only gains cells."""
        if not self.merged or not self.merged.index or self.merged.has_additions:
            return {}
        old, numbers = (
            self.merged.blueprint,
            {text: i for i, text in enumerate(blueprint.cell_texts)},
        )
        kept = {i: numbers[text] for i, text in enumerate(old.cell_texts) if text in numbers}
        is_growth = (
            self.path not in self.damaged
            and old.is_complete
            and old.replications == blueprint.replications
            and len(set(kept.values())) == len(old.cells)
            and all(len(blueprint.places[key]) == len(at) for key, at in old.places.items())
        )
        return kept if is_growth else {}

    def target(self) -> Blueprint:
        """The study that was last started here."""
        if self.planned:
            return self.planned
        if self.merged and not self.merged.seal:
            raise unreadable(self.path, self.merged)
        if self.merged:
            return self.merged.blueprint
        if not self.chunks and not self.damaged:
            raise InputError(f"there is no run {self.path}, finished or begun. Check the path.")
        raise InputError(
            f"{self.folder / chunks.BLUEPRINT} is damaged or missing. Run the study or any of "
            "its shards again, which restores it and keeps the chunks."
        )

    def is_merged(self, blueprint: Blueprint) -> bool:
        """Whether the file holds just this study, whole and sound."""
        return (
            self.merged is not None
            and self.path not in self.damaged
            and self.merged.blueprint.is_complete
            and self.merged.blueprint.matches(blueprint)
        )

    def usable(self, blueprint: Blueprint) -> list[Piece]:
        return [
            piece
            for piece in self.pieces
            if piece.key in blueprint.columns
            and blueprint.columns[piece.key].items() <= piece.columns.items()
        ]

    def missing(self, blueprint: Blueprint) -> dict[str, Ranges]:
        held: dict[str, list[tuple[int, int]]] = {key: [] for key in blueprint.places}
        for piece in self.usable(blueprint):
            held[piece.key] += piece.held
        return {
            key: ranges.complement(ranges.union(pairs), blueprint.replications)
            for key, pairs in held.items()
        }

    def missing_by_cell(self, blueprint: Blueprint) -> list[Ranges]:
        """The replications of each cell that lack any statistic."""
        missing = self.missing(blueprint)
        return [
            ranges.union(gap for found in cell.statistics.values() for gap in missing[found.key])
            for cell in blueprint.cells
        ]

    def origins(self, blueprint: Blueprint) -> list[Origin]:
        by_file = {piece.path: piece.origins for piece in self.usable(blueprint)}
        return distinct(origin for origins in by_file.values() for origin in origins)

    def _verify_chunk(self, chunk: chunks.Chunk) -> None:
        for piece in chunk.pieces if any(map(self._wanted, chunk.pieces)) else ():
            piece.verify()

    def _read_merged(self) -> None:
        if self._identity is None:
            return
        self.source = Source(self.path)
        self.merged = self.source.contents()
        if self.merged.stream_version != STREAM_VERSION:
            raise InputError(
                f"{self.path} was drawn with stream version {self.merged.stream_version}, and this "
                f"clio-mc draws with version {STREAM_VERSION}. Use the clio-mc that made it."
            )
        if damage := self.source.structural_damage(self.merged):
            self.damaged[self.path], self._is_malformed = damage, True
        self.pieces[:0] = pieces_of(self.source, self.merged)

    @contextlib.contextmanager
    def _reading(self, path: Path) -> Iterator[None]:
        try:
            yield
        except DamagedError as error:
            self.damaged[path] = str(error)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            raise InputError(f"cannot read {path} ({error.strerror}). Check the disk.") from None


def _identity(path: Path) -> Identity | None:
    for _ in range(2):  # After a stale answer, NFS looks the name up afresh.
        with contextlib.suppress(FileNotFoundError, NotADirectoryError), vanishing():
            return identity(os.stat(path))
    return None
