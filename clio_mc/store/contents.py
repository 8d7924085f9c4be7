"""What a finished file says of itself, and the index at its end that repeats it.

The index lies past the end of the HDF5 data, where no HDF5 reader looks and any HDF5 writer cuts
it off. While it is there, the draws are read without HDF5. So a run opens in a time that hardly
depends on its cells, and it outlives damage to either of its two descriptions.
"""

import zlib
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from clio_mc.core import ranges
from clio_mc.store.blueprint import Blueprint, row_bytes
from clio_mc.store.footer import footer, read_footer
from clio_mc.store.format import digest

Checksums: TypeAlias = dict[str, dict[str, int]]
"""By key and output."""
Offsets: TypeAlias = list[dict[str, dict[str, int]]]
"""Where each dataset's bytes begin, by cell, statistic and output. One that has none is zero."""

_BLOCK_BYTES = 2**23


class Index(NamedTuple):
    size: int  # of the HDF5 data
    offsets: Offsets
    structure: int  # the CRC-32 of all of it but the draws


class Contents(NamedTuple):
    blueprint: Blueprint  # with the messages and missing ranges
    provenance: dict[str, Any]
    stream_version: int
    checksums: Checksums
    seal: str  # empty if the description is damaged, and is only what could be read of it
    has_additions: bool = False  # True if that is not known
    index: Index | None = None  # type: ignore[assignment]
    damage: str = ""


def seal(blueprint: Blueprint, checksums: Checksums) -> str:
    """The checksum of everything but the provenance and the draws, which have their own."""
    outcomes = [
        (sorted(checksums[found.key].items()), found.messages, found.missing)
        for cell in blueprint.cells
        for found in cell.statistics.values()
    ]
    return digest(blueprint.text, outcomes)


def index_bytes(contents: Contents, index: Index) -> bytes:
    outcomes = {
        found.key: (found.messages, found.missing)
        for cell in contents.blueprint.cells
        for found in cell.statistics.values()
        if found.messages or found.missing
    }
    stated = contents.provenance, contents.stream_version, contents.checksums, contents.seal
    about = {"blueprint": contents.blueprint.text, "outcomes": outcomes, "stated": stated}
    return footer(index.size, about | {"additions": contents.has_additions, "index": index})


def read_index(file: IO[bytes], path: Path) -> Contents:
    about = read_footer(file, path, "index")
    blueprint = Blueprint.from_text(about["blueprint"])
    for key, (messages, missing) in about["outcomes"].items():
        for number, name in blueprint.places[key]:
            statistics = blueprint.cells[number].statistics
            statistics[name] = statistics[name]._replace(
                messages={int(i): text for i, text in messages.items()},
                missing=[(start, stop) for start, stop in missing],
            )
    provenance, stream_version, checksums, sealed = about["stated"]
    index = Index(*about["index"])
    return Contents(
        blueprint, provenance, stream_version, checksums, sealed, about["additions"], index
    )


def structure_checksum(file: IO[bytes], blueprint: Blueprint, offsets: Offsets, size: int) -> int:
    draws = ranges.union(
        (offset, offset + blueprint.replications * row_bytes({output: columns[output]}))
        for cell, places in zip(blueprint.cells, offsets, strict=True)
        for name, found in cell.statistics.items()
        for columns in [blueprint.columns[found.key]]
        for output, offset in places[name].items()
    )
    crc = 0
    for start, stop in ranges.complement(draws, size):
        file.seek(start)
        for first in range(start, stop, _BLOCK_BYTES):
            crc = zlib.crc32(file.read(min(stop - first, _BLOCK_BYTES)), crc)
    return crc
