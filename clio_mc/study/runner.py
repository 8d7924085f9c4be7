"""Running a study, or one shard of it, from wherever it had got to."""

import contextlib
import os
import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from clio_mc.cluster.dask_pool import DaskPool, connected
from clio_mc.cluster.shards import Shard, as_shard
from clio_mc.core import limits, ranges
from clio_mc.engine.cores import Cores, worker_count
from clio_mc.engine.dispatch import Job, Pool, completed
from clio_mc.engine.progress import note
from clio_mc.engine.progress import progress as show_progress
from clio_mc.store import assembly, chunks
from clio_mc.store.checkpoints import Checkpoints
from clio_mc.store.durable import writing
from clio_mc.store.format import Origin, distinct, this_origin
from clio_mc.store.pieces import Piece, Slab
from clio_mc.store.survey import Survey
from clio_mc.store.writer import Draft
from clio_mc.study import extension
from clio_mc.study.merging import Location, output_path, until_settled
from clio_mc.study.stopping import OutOfTimeError, Signals, deadline
from clio_mc.study.study import Study, as_study
from clio_mc.study.work import Work

if TYPE_CHECKING:
    from clio_mc.study.run import Run

# A time limit waits this long for a first result, so that repeating a short run gets on.
_GRACE_SECONDS = 10.0
# From this many replications, a study in which everything fails is stopped, not stored.
_LONG_RUN = 10_000
# Shards leave a larger merged file for the merge to check, rather than all reading it.
_SHARDS_VERIFY_BYTES = 2**30


@overload
def run(
    study: Study | Location,
    output: Location,
    *,
    workers: int | None = None,
    replications: int | None = None,
    progress: bool | None = None,
    client: Any = None,
    allow_mixed: bool = False,
) -> "Run": ...


@overload
def run(
    study: Study | Location,
    output: Location,
    *,
    workers: int | None = None,
    replications: int | None = None,
    progress: bool | None = None,
    client: Any = None,
    allow_mixed: bool = False,
    shard: str | tuple[int, int] | None = None,
    time_limit: float | str | None = None,
) -> "Run | None": ...


def run(
    study: Study | Location,
    output: Location,
    *,
    workers: int | None = None,
    replications: int | None = None,
    progress: bool | None = None,
    client: Any = None,
    allow_mixed: bool = False,
    shard: str | tuple[int, int] | None = None,
    time_limit: float | str | None = None,
) -> "Run | None":
    """Simulate a study, or a study file, and store its draws in the HDF5 file `output`.

    Only what `output` lacks is simulated, so the same call resumes an interrupted run, and
    one with more `replications`, cells or statistics extends a finished one. A study that
    would lose any of its draws is refused. `client` is a Dask client, or a scheduler's
    address. `allow_mixed` accepts draws made with other versions of the packages.

    `shard`, as (I, N) or "I/N", does one part, for `merge` to join to the others. The result
    is then None, as it is when `time_limit`, in seconds or as "2h", ends the run early.
    """
    from clio_mc.study.run import load  # It needs pandas, which the command line does not.

    part = None if shard is None else as_shard(shard)
    settings = Settings(workers, progress, client, allow_mixed, part, deadline(time_limit))
    runner = Runner(as_study(study, replications), output_path(output), settings)
    return load(output) if runner.run() and not part else None


@dataclass(frozen=True)
class Settings:
    workers: int | None = None
    progress: bool | None = None
    client: Any = None
    allow_mixed: bool = False
    shard: Shard | None = None
    deadline: float = float("inf")


class Runner:
    """`simulated` counts the replications made so far, over all cells."""

    def __init__(self, study: Study, path: Path, settings: Settings) -> None:
        self.work, self.path, self.settings = Work(study), path, settings
        self.blueprint = self.work.blueprint
        self.assigned = self.work.assigned(settings.shard)
        self.simulated = 0
        self.is_merged = False
        memory = max(cell.simulator().memory for cell in self.work.cells)
        self.workers = limits.workers_that_fit(worker_count(settings.workers), memory)

    def run(self) -> bool:
        """False if the time limit came first."""
        try:
            with writing(self.path):
                until_settled(self.path, self._attempt)
        except OutOfTimeError:
            return False
        except KeyboardInterrupt as stop:
            stop.add_note("Finished work is kept: make the same call again to resume.")
            raise
        return True

    def survey(self) -> Survey:
        """What the output holds, if this study may be added to it."""
        survey = Survey(self.path, self._concerns)
        with contextlib.ExitStack() as on_refusal:
            on_refusal.enter_context(survey)
            extension.require_extension(survey, self.blueprint)
            on_refusal.pop_all()
        return survey

    def jobs(self, survey: Survey) -> list[Job]:
        """What is left to this run, if the versions and the disk allow it."""
        missing = survey.missing(self.blueprint)
        jobs = self.work.jobs(
            {k: ranges.intersection(v, missing[k]) for k, v in self.assigned.items()}
        )
        is_local = bool(jobs) and self.settings.client is None
        self._require_versions(survey, [this_origin()] if is_local else [])
        if not survey.is_merged(self.blueprint):
            limits.require_disk(self.work.disk_needed(missing), self.path)
        return jobs

    def _attempt(self) -> None:
        with self.survey() as survey:
            for path, cause in survey.damaged.items():
                note(f"{path} is damaged ({cause}); what it held is made again")
            assembly.clear_debris(survey)
            if survey.is_merged(self.blueprint):
                self.is_merged = True
            else:
                self._advance(survey, self.jobs(survey))
            if self.settings.shard and not survey.is_current:
                raise assembly.OvertakenError  # It was merged meanwhile: we may have left litter.
        if self.is_merged:
            assembly.clear_parts(self.path, self.blueprint)

    def _advance(self, survey: Survey, jobs: list[Job]) -> None:
        shard, signals = self.settings.shard, Signals()
        label = f"shard-{shard.number}-of-{shard.total}" if shard else "run"
        origins: list[Origin] = []
        with contextlib.ExitStack() as stack:
            client = stack.enter_context(connected(self.settings.client if jobs else None))
            stack.enter_context(signals.deferred())
            if not survey.planned or survey.planned.text != self.blueprint.text:
                chunks.write_blueprint(survey.folder, self.blueprint)
            saved = stack.enter_context(Checkpoints(survey.folder, label, self.blueprint, origins))
            # Fresh draws go straight into the final file too, so that no merge has to follow.
            draft = None
            if not shard:
                draft = stack.enter_context(Draft(survey.folder, self.blueprint, signals.poll))
            pool: Pool = Cores(self.workers) if client is None else DaskPool(client)
            slabs = self._simulate(jobs, pool, survey, origins, saved, signals)
            with contextlib.closing(pool), contextlib.closing(slabs):
                for slab in slabs:
                    if draft:
                        draft.write(slab)
            if draft:
                if survey.pieces:  # Copying them may take long.
                    saved.save()
                every = distinct([*survey.origins(self.blueprint), *origins])
                assembly.assemble(draft, survey, self.blueprint, every)
                saved.forget()
                self.is_merged = True
                extension.note_mixed_processors(self.path, every)

    def _simulate(
        self,
        jobs: list[Job],
        pool: Pool,
        survey: Survey,
        origins: list[Origin],
        saved: Checkpoints,
        signals: Signals,
    ) -> Generator[Slab, None, None]:
        before, is_in_doubt = self.simulated, self.blueprint.replications >= _LONG_RUN

        def poll() -> None:
            signals.poll()
            saved.save_if_due()
            grace = _GRACE_SECONDS if self.simulated == before else 0
            if time.monotonic() > self.settings.deadline + grace:
                raise OutOfTimeError

        title = self.work.study.title or self.path.name
        with show_progress(title, sum(job.cost for job in jobs), self.settings.progress) as advance:
            for job, computed in completed(jobs, pool, poll):
                if (origin := computed.origin or this_origin()) not in origins:
                    self._require_versions(survey, [*origins, origin])
                    origins.append(origin)
                slabs = [
                    Slab.of(key, computed.start, computed.arrays[name], computed.messages[name])
                    for name, key in job.label.items()
                ]
                if is_in_doubt:  # Only the first result is looked at: one success settles it.
                    is_in_doubt = False
                    if all(slab.arrays["status"].all() for slab in slabs):
                        self.work.require_some_success()
                for slab in slabs:
                    saved.add(slab)
                self.simulated += computed.stop - computed.start
                advance((computed.stop - computed.start) * job.simulator.cost)
                yield from slabs

    def _require_versions(self, survey: Survey, fresh: list[Origin]) -> None:
        held = survey.origins(self.blueprint)
        extension.require_same_versions(survey, [*held, *fresh], self.settings.allow_mixed)

    def _concerns(self, piece: Piece) -> bool:
        """A shard checks only the pieces that spare it work."""
        if not self.settings.shard:
            return True
        if piece.path == self.path and os.path.getsize(self.path) > _SHARDS_VERIFY_BYTES:
            return False
        return bool(ranges.intersection(piece.held, self.assigned.get(piece.key, ())))
