"""Queueing under Slurm the shards of a study that are neither done nor already waiting."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from clio_mc.cluster import queue, slurm
from clio_mc.cluster.queue import Submitted
from clio_mc.cluster.shards import stripes
from clio_mc.core import ranges
from clio_mc.core.errors import InputError, located
from clio_mc.store import assembly, chunks
from clio_mc.store.claims import Claim
from clio_mc.store.durable import writing
from clio_mc.study import extension
from clio_mc.study.runner import Runner


class Submission:
    """`preview` and `submit` yield what to tell the user, as it happens."""

    def __init__(self, runner: Runner, file: Path, total: int, request: slurm.Request) -> None:
        self._runner, self._file, self._total, self._request = runner, file, total, request
        self._output, self._folder = runner.path, slurm.folder_of(runner.path)
        self._flags = ["--allow-mixed"] * runner.settings.allow_mixed
        self._merge = slurm.final_merge(self._output, request, self._flags)
        with runner.survey() as self._survey:
            self.is_needed = not self._survey.is_merged(runner.blueprint)
            if self.is_needed:
                runner.jobs(self._survey)
        self._study = f"{runner.blueprint.design}-{runner.blueprint.replications}"

    def preview(self) -> Iterator[str]:
        queued = self._queued()
        arrays = self._arrays(self._wanted(queued), slurm.ARRAY_SIZE)
        for array in arrays:
            yield array.preview([]) + "\n"
        after = [job.job for job in queued if job.total] + ["ARRAY_JOB_ID"] * len(arrays)
        yield self._merge.preview(after)

    def submit(self) -> Iterator[str]:
        blueprint = self._runner.blueprint
        try:
            with writing(self._output), Claim(self._output, blueprint, "queue"):
                queued = self._queued()
                self._survey.look_again()  # A job that has just left the queue has saved its work.
                extension.require_extension(self._survey, blueprint)
                # For `status` and the merge.
                chunks.write_blueprint(self._survey.folder, blueprint)
                yield from self._submit(queued)
        except InputError:
            if not (self._folder / queue.RECORD).exists():
                assembly.clear_if_empty(self._survey.folder)
            raise
        yield f"Logs go to {self._folder}"
        yield f"Follow the run with: clio-mc status {shlex.quote(str(self._output))}"

    def _submit(self, queued: list[Submitted]) -> Iterator[str]:
        for job in queued:
            what = f"{len(job.tasks)} of {job.total} shards" if job.total else "the merge"
            yield f"Job {job.job} is still in the queue: {what}"
        wanted, size = self._wanted(queued), slurm.ARRAY_SIZE
        if not wanted and queued and not queued[-1].total:
            return
        while wanted:
            array = self._arrays(wanted, size)[0]
            # Slurm limits the running tasks of each array alone, so then they go one by one.
            before = [job.job for job in queued if job.total and self._request.max_running]
            try:
                number = array.submit(before)
            except slurm.ArraySizeError:
                if (size := size // 2) < 1:
                    raise
                continue
            queued.append(Submitted(number, self._study, self._total, array.offset, array.tasks))
            queue.record(self._folder, queued)
            wanted -= {array.offset + task for task in array.tasks}
            yield f"Submitted job {number}: {len(array.tasks)} of {self._total} shards"
        with located("run `clio-mc merge` yourself once the shards are done"):
            number = self._merge.submit([job.job for job in queued if job.total])
        queue.record(self._folder, [*queued, Submitted(number, self._study, 0, 0, [])])
        yield f"Submitted job {number}: the merge"

    def _queued(self) -> list[Submitted]:
        queued = queue.still_queued(self._folder)
        if others := [job.job for job in queued if job.study != self._study]:
            raise InputError(
                f"jobs of another study, or of other replications, are queued for {self._output}. "
                f"Wait until they end, or run: scancel {' '.join(others)}"
            )
        return queued

    def _wanted(self, queued: list[Submitted]) -> set[int]:
        """The shards with work left that no queued job will do, however that one was split."""
        work, count = self._runner.work, self._runner.blueprint.replications
        gaps = work.by_cell(self._survey.missing(work.blueprint))
        covered = [list(ranges.complement(missing, count)) for missing in gaps]
        for total in {job.total for job in queued if job.total}:
            shards = {job.offset + i for job in queued if job.total == total for i in job.tasks}
            for shard, cell, start, stop in stripes(work.costs, count, total):
                covered[cell] += [(start, stop)] * (shard in shards)
        gaps = [ranges.complement(ranges.union(pairs), count) for pairs in covered]
        return {
            shard
            for shard, cell, start, stop in stripes(work.costs, count, self._total)
            if ranges.intersection([(start, stop)], gaps[cell])
        }

    def _arrays(self, shards: set[int], size: int) -> list[slurm.Batch]:
        flags = ["--replications", str(self._runner.blueprint.replications), *self._flags]
        arguments = ["run", str(self._file), "-o", str(self._output), *flags]
        return slurm.shard_arrays(arguments, self._output, shards, self._total, self._request, size)
