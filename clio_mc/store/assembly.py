"""Turning a run's pieces into its one file, and clearing away what that makes needless."""

import contextlib
import itertools
import os
import shutil
import stat
from pathlib import Path

from clio_mc.core import ranges
from clio_mc.engine.progress import note
from clio_mc.store import chunks
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.claims import CLAIMS, Claim, clear_claims
from clio_mc.store.durable import listed, remove, remove_temporaries
from clio_mc.store.format import Origin, parts_folder
from clio_mc.store.pieces import DamagedError, Piece
from clio_mc.store.survey import Survey
from clio_mc.store.writer import Draft


def assemble(
    draft: Draft, survey: Survey, blueprint: Blueprint, origins: list[Origin], claim: Claim
) -> None:
    """Fill the rest of the draft from the survey's pieces, and put it in the file's place."""
    for piece in sorted(survey.usable(blueprint), key=lambda piece: piece.start):
        wanted = ranges.intersection(piece.held, draft.unwritten(piece.key))
        for slab in piece.slabs() if wanted else ():
            for start, stop in ranges.intersection([(slab.start, slab.stop)], wanted):
                draft.write(slab.part(start, stop))
    survey.require_current()
    draft.finish(origins)
    survey.close()
    if survey.merged:
        with contextlib.suppress(OSError):
            os.chmod(draft.file.path, stat.S_IMODE(survey.path.stat().st_mode))
    if survey.may_hide_work:
        _set_aside(survey.path)
    claim.confirm()
    survey.require_current()
    draft.file.publish(survey.path)


def _set_aside(path: Path) -> None:
    names = (f"{path.name}.damaged{number or ''}" for number in itertools.count())
    aside = next(found for name in names if not (found := path.with_name(name)).exists())
    try:
        os.link(path, aside)
    except OSError:
        shutil.copyfile(path, aside)
    note(f"the damaged file is kept as {aside}, in case it holds more; delete it when you like")


def has_room_for(blueprint: Blueprint, piece: Piece) -> bool:
    """Whether a finished file of this study holds all that the piece does."""
    return (
        piece.key in blueprint.columns
        and piece.columns.items() <= blueprint.columns[piece.key].items()
        and all(stop <= blueprint.replications for _, stop in piece.held)
    )


def clear_debris(survey: Survey) -> None:
    for path in survey.damaged.keys() - {survey.path, survey.folder / chunks.BLUEPRINT}:
        remove(path)
    remove_temporaries(survey.folder, only_abandoned=True)


def clear_parts(path: Path, blueprint: Blueprint) -> None:
    """Once `path` holds the whole study. Chunks of a larger one, and other files, stay."""
    folder = parts_folder(path)
    for chunk in listed(folder, chunks.CHUNKS):
        with contextlib.suppress(OSError, DamagedError):
            if all(has_room_for(blueprint, piece) for piece in chunks.read_chunk(chunk).pieces):
                remove(chunk)
    if not listed(folder, chunks.CHUNKS):
        remove_temporaries(folder, only_abandoned=False)
        remove(folder / chunks.BLUEPRINT)
        clear_claims(folder, blueprint)


def clear_if_empty(folder: Path) -> None:
    """Remove the folder if it holds only a blueprint."""
    if not any(listed(folder, pattern) for pattern in (chunks.CHUNKS, CLAIMS, "*.tmp")):
        remove(folder / chunks.BLUEPRINT)
        with contextlib.suppress(OSError):
            folder.rmdir()
