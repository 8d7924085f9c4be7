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
from clio_mc.core.ranges import Ranges
from clio_mc.engine.cores import Cores, worker_count
from clio_mc.engine.dispatch import Job, Pool, completed
from clio_mc.engine.progress import note, waiting
from clio_mc.engine.progress import progress as show_progress
from clio_mc.store import assembly, chunks
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.checkpoints import Checkpoints
from clio_mc.store.claims import Claim
from clio_mc.store.durable import writing
from clio_mc.store.format import Origin, distinct, this_origin
from clio_mc.store.pieces import Piece, Slab
from clio_mc.store.survey import Survey
from clio_mc.store.writer import Draft
from clio_mc.study import extension
from clio_mc.study.consistency import Consistency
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
    address. Some stored replications are first made again, and must come out the same, unless
    `allow_mixed` accepts that other versions of the packages give other draws.

    `shard`, as (I, N) or "I/N", does one part, for `merge` to join to the others. The result
    is then None, as it is when `time_limit`, in seconds or as "2h", ends the run early.
    """
    from clio_mc.study.run import load  # It needs pandas, which the command line does not.

    part = None if shard is None else as_shard(shard)
    settings = Settings(workers, progress, client, allow_mixed, part, deadline(time_limit))
    with waiting("Checking the study", progress):
        runner = Runner(as_study(study, replications, workers), output_path(output), settings)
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
        self.simulated = 0
        self._assigned: dict[str, Ranges] = {}
        self.is_merged = False
        memory = max(cell.simulator().memory for cell in self.work.cells)
        self.workers = limits.workers_that_fit(worker_count(settings.workers), memory)

    @property
    def blueprint(self) -> Blueprint:
        return self.work.blueprint

    def run(self) -> bool:
        """False if the time limit came first."""
        try:
            with writing(self.path), waiting(f"Checking {self.path.name}", self.settings.progress):
                until_settled(self.path, self._attempt)
        except OutOfTimeError:
            return False
        except KeyboardInterrupt as stop:
            stop.add_note("Finished work is kept: make the same call again to resume.")
            raise
        return True

    def survey(self) -> Survey:
        """What the output holds, if this study may be added to it."""
        with contextlib.ExitStack() as on_refusal:
            survey = on_refusal.enter_context(Survey(self.path))
            stored = [survey.merged.blueprint if survey.merged else None, survey.planned]
            is_whole = not survey.merged or bool(survey.merged.seal)
            self.work.inherit([each for each in stored if each], self.workers, is_whole)
            self._assigned = self.work.assigned(self.settings.shard)
            survey.verify(self._concerns)
            extension.require_extension(survey, self.blueprint)
            on_refusal.pop_all()
        return survey

    def jobs(self, survey: Survey) -> list[Job]:
        """What is left to this run, if the disk and the user's additions to the file allow it."""
        missing = survey.missing(self.blueprint)
        if not survey.is_merged(self.blueprint):
            limits.require_disk(self.work.disk_needed(missing), self.path)
            survey.additions(self.blueprint)
        return self.work.jobs(
            {k: ranges.intersection(v, missing[k]) for k, v in self._assigned.items()}
        )

    def _attempt(self) -> None:
        shard = self.settings.shard
        with self.survey() as survey:
            for path, cause in survey.damaged.items():
                note(f"{path} is damaged ({cause}); what is lost is made again")
            self.is_merged = survey.is_merged(self.blueprint)
            if self.is_merged and self.work.has_functions:  # Are these still their draws?
                self._consistency(survey).check_job(self.work, set(), bool(shard), lambda: None)
            if self.is_merged and not survey.folder.exists():
                return
            with Claim(self.path, self.blueprint, "chunks" if shard else "file") as claim:
                survey.look_again()
                survey.require_current()
                extension.require_extension(survey, self.blueprint)
                assembly.clear_debris(survey)
                if not self.is_merged:
                    self._advance(survey, self.jobs(survey), claim)
                if shard:  # If it was merged meanwhile, we may have left litter.
                    survey.require_current()
                if self.is_merged:
                    assembly.clear_parts(self.path, self.blueprint)

    def _advance(self, survey: Survey, jobs: list[Job], claim: Claim) -> None:
        shard, signals = self.settings.shard, Signals(claim.poll)
        label = f"shard-{shard.number}-of-{shard.total}" if shard else "run"
        origins: list[Origin] = []
        with contextlib.ExitStack() as stack:
            client = stack.enter_context(connected(self.settings.client if jobs else None))
            stack.enter_context(signals.deferred())
            growing = {key for job in jobs for key in job.label.values()}
            checks = self._consistency(survey)
            witness = checks.check_job(self.work, growing, bool(shard), signals.poll)
            # Fresh draws go straight into the final file too, so that no merge has to follow.
            draft = (
                None if shard else stack.enter_context(Draft(survey, self.blueprint, signals.poll))
            )
            if not survey.planned or survey.planned.text != self.blueprint.text:
                chunks.write_blueprint(survey.folder, self.blueprint)
            saved = stack.enter_context(Checkpoints(survey.folder, label, claim, origins, witness))
            pool: Pool = Cores(self.workers) if client is None else DaskPool(client)
            slabs = self._simulate(jobs, pool, checks, origins, saved, signals)
            with contextlib.closing(pool), contextlib.closing(slabs):
                for slab in slabs:
                    if draft:
                        draft.write(slab)
            if draft:
                if survey.pieces:  # Copying them may take long.
                    saved.save()
                every = distinct([*survey.origins(self.blueprint), *origins])
                with waiting(f"Writing {self.path.name}", self.settings.progress):
                    assembly.assemble(draft, survey, self.blueprint, every, claim)
                saved.forget()
                self.is_merged = True
                extension.note_mixed_processors(self.path, every)

    def _simulate(
        self,
        jobs: list[Job],
        pool: Pool,
        checks: Consistency,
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
                    if origin != this_origin():
                        checks.check_worker(job, computed, signals.poll)
                    origins.append(origin)
                slabs = self.work.slabs(job, computed)
                if is_in_doubt:  # Only the first result is looked at: one success settles it.
                    is_in_doubt = False
                    if all(slab.arrays["status"].all() for slab in slabs):
                        self.work.require_some_success()
                for slab in slabs:
                    saved.add(slab)
                self.simulated += computed.stop - computed.start
                advance((computed.stop - computed.start) * job.simulator.cost)
                yield from slabs

    def _consistency(self, survey: Survey) -> Consistency:
        return Consistency(survey, self.blueprint, self.settings.allow_mixed)

    def _concerns(self, piece: Piece) -> bool:
        """A shard checks only the pieces that spare it work."""
        if not self.settings.shard:
            return True
        if piece.path == self.path and os.path.getsize(self.path) > _SHARDS_VERIFY_BYTES:
            return False
        return bool(ranges.intersection(piece.held, self._assigned.get(piece.key, ())))
