"""Joining the chunks of a run into its one file."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from clio_mc.core import limits, ranges
from clio_mc.core.errors import InputError
from clio_mc.engine.progress import waiting
from clio_mc.store import assembly
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.claims import Claim, OvertakenError
from clio_mc.store.durable import remove, writing
from clio_mc.store.pieces import DamagedError
from clio_mc.store.survey import Survey
from clio_mc.store.writer import Draft
from clio_mc.study import extension
from clio_mc.study.consistency import Consistency
from clio_mc.study.stopping import Signals

if TYPE_CHECKING:
    from clio_mc.study.run import Run

Location: TypeAlias = str | os.PathLike[str]
_ATTEMPTS = 5


def merge(output: Location, *, allow_incomplete: bool = False, allow_mixed: bool = False) -> "Run":
    """Join the chunks that shards or an interrupted run left for the file `output`.

    With `allow_incomplete`, replications that are missing get the status 4, and can be
    filled in later. `allow_mixed` accepts draws that differ between versions of the packages.
    """
    from clio_mc.study.run import load

    merge_file(output_path(output), allow_incomplete, allow_mixed)
    return load(output)


def merge_file(path: Path, allow_incomplete: bool, allow_mixed: bool) -> None:
    with writing(path), waiting(f"Merging {path.name}"):
        until_settled(path, lambda: _merge(path, allow_incomplete, allow_mixed))


def output_path(output: Any) -> Path:
    """A link is followed, so that the file is replaced and the link is not."""
    if not isinstance(output, str | os.PathLike):
        raise InputError(f'the output must be a path such as "run.h5", not {output!r:.80}.')
    path = Path(output)
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'run.h5'}.")
    return Path(os.path.realpath(path)) if os.path.islink(path) else path


def until_settled(path: Path, attempt: Callable[[], None]) -> None:
    for _ in range(_ATTEMPTS):
        # A file that was surveyed may have been replaced, or have been left unchecked.
        with contextlib.suppress(OvertakenError, FileNotFoundError, DamagedError):
            return attempt()
    raise InputError(f"other jobs keep changing {path}. Try again when they have finished.")


def _merge(path: Path, allow_incomplete: bool, allow_mixed: bool) -> None:
    with Survey(path) as survey:
        survey.verify()
        blueprint = survey.target()
        extension.require_extension(survey, blueprint)
        is_complete = not any(survey.missing(blueprint).values())
        if not is_complete:
            _check_gaps(survey, blueprint, allow_incomplete)
        if survey.is_merged(blueprint) and not survey.folder.exists():
            return
        with Claim(path, blueprint, "file") as claim:
            survey.require_current()
            assembly.clear_debris(survey)
            if not survey.is_merged(blueprint):
                Consistency(survey, blueprint, allow_mixed).check_merge()
                _write(survey, blueprint, claim)
            if is_complete:
                assembly.clear_parts(path, blueprint)
            else:  # Shards may still be running, so only what was read is removed.
                for chunk in survey.chunks:
                    remove(chunk)
    if not is_complete:
        assembly.clear_if_empty(survey.folder)


def _write(survey: Survey, blueprint: Blueprint, claim: Claim) -> None:
    limits.require_disk(blueprint.size, survey.path)
    origins, signals = survey.origins(blueprint), Signals(claim.poll)
    with signals.deferred(), Draft(survey, blueprint, signals.poll) as draft:
        assembly.assemble(draft, survey, blueprint, origins, claim)
    extension.note_mixed_processors(survey.path, origins)


def _check_gaps(survey: Survey, blueprint: Blueprint, allow_incomplete: bool) -> None:
    if len(survey.usable(blueprint)) < sum(
        piece.key in blueprint.places for piece in survey.pieces
    ):
        raise InputError(
            f"{survey.path} is being simulated again with more outputs, and merging it now would "
            "lose the earlier draws. Finish the run first."
        )
    if allow_incomplete:
        return
    lacking = sum(map(ranges.count, survey.missing_by_cell(blueprint)))
    damage = "".join(
        f" {path} is damaged ({cause})." for path, cause in list(survey.damaged.items())[:3]
    )
    raise InputError(
        f"{survey.path} is incomplete: {lacking:,} of "
        f"{blueprint.replications * len(blueprint.cells):,} replications are missing.{damage} "
        "Run the shards again, or the study without --shard; or merge what there is with "
        "--allow-incomplete."
    )
