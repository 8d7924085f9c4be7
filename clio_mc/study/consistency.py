"""Making sure that all the draws of a run come from code that behaves alike.

A job replays some stored replications before it adds any. Shards that start together have none
to replay, so each also records the same few replications, which are compared later.
"""

import contextlib
import functools
from collections.abc import Callable, Iterable
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.core.plan import Arrays
from clio_mc.engine.dispatch import Computed, Job
from clio_mc.engine.patience import patiently
from clio_mc.engine.progress import note
from clio_mc.engine.replay import (
    MOST_REPLAYED,
    ROUNDING,
    USERS_MARGIN,
    Difference,
    difference,
    replay,
    tolerance,
)
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.chunks import Witness
from clio_mc.store.format import Origin, distinct, origin_differences, origins_in, this_origin
from clio_mc.store.pieces import DamagedError, Piece
from clio_mc.store.survey import Survey
from clio_mc.study.inheritance import uses_functions
from clio_mc.study.work import Work

_WITNESSED_VALUES = 8  # of each output, in each replication


class Consistency:
    """Each check raises `InputError`, unless `allow_mixed` and other versions explain it."""

    def __init__(self, survey: Survey, blueprint: Blueprint, allow_mixed: bool) -> None:
        self._survey, self._blueprint, self._allow_mixed = survey, blueprint, allow_mixed
        self._excused: list[Origin] = []
        self._pieces: dict[str, list[Piece]] = {}
        for piece in survey.usable(blueprint):
            if piece.held:
                self._pieces.setdefault(piece.key, []).append(piece)

    def check_job(
        self, work: Work, growing: set[str], is_shard: bool, poll: Callable[[], None]
    ) -> Witness:
        """Before a job adds to the keys in `growing`."""
        keys = growing & self._pieces.keys() | self._spread(self._pieces)
        if not is_shard:  # A finished cell counts too: it will be set beside the new ones.
            keys |= {
                key
                for key, pieces in self._pieces.items()
                if self._is_users(key) or any(piece.origins != [this_origin()] for piece in pieces)
            }
        replayed = []
        for key in (key for key in self._blueprint.places if key in keys):
            for piece in {repr(piece.origins): piece for piece in self._pieces[key]}.values():
                patiently(functools.partial(self._replay, work, piece), poll)
                replayed += piece.origins
        witness = Witness({}, {}, [o for o in distinct(replayed) if o not in self._excused])
        for key in sorted(self._spread(self._blueprint.places)) if is_shard and growing else ():
            draws = patiently(functools.partial(_computed, work, key, 0, MOST_REPLAYED // 2), poll)
            kept = {name: draws[name] for name in self._blueprint.columns[key]}
            witness.draws[key] = {name: rows.tolist() for name, rows in _narrowed(kept).items()}
            witness.margins[key] = _tolerance(work, key)
        self._compare([("this job", [this_origin()], witness)])
        return witness

    def check_merge(self) -> None:
        """No code is run, so draws of several versions must have been compared by their jobs."""
        self._compare([])
        survey = self._survey
        vouched = origins_in(survey.merged.provenance) if survey.merged else []
        origins = survey.origins(self._blueprint)
        if self._allow_mixed or all(origin in vouched for origin in origins):
            return
        vouched = []
        for chunk in survey.chunks.values():
            if chunk.witness and (chunk.witness.draws or chunk.witness.replayed):
                vouched += [*chunk.origins, *chunk.witness.replayed]
        differences = origin_differences(origins)
        if differences and not all(origin in vouched for origin in origins):
            raise InputError(
                f"{survey.path} has draws of different versions ({differences}) that no job has "
                "found to agree. Run the study without --shard, which compares them and merges; or "
                "accept the mixture with --allow-mixed."
            )

    def check_worker(self, job: Job, computed: Computed, poll: Callable[[], None]) -> None:
        """The first result from another kind of machine, against this one's own."""
        here = patiently(lambda: replay(job.simulator, computed.start, computed.stop), poll)
        for name, key in job.label.items():
            origins = [computed.origin or this_origin(), this_origin()]
            margin = self._margin(key, origins, tolerance(job.simulator.plans[name]))
            if found := difference(computed.arrays[name], here[name], computed.start, margin):
                self._object(key, origins, found.words("on a worker", "here"))

    def _replay(self, work: Work, piece: Piece) -> None:
        origins = [*piece.origins, this_origin()]
        margin = self._margin(piece.key, origins, _tolerance(work, piece.key))

        def against(start: int, stop: int) -> Difference | None:
            now = _computed(work, piece.key, start, stop)
            return difference(_rows(piece, start, start + len(now["status"])), now, start, margin)

        # A running job replaces its last chunk, and the merge will meet what is damaged.
        with contextlib.suppress(FileNotFoundError, DamagedError):
            if not (found := against(*piece.held[0])):
                return
            start, stop = piece.held[-1]
            if len(piece.origins) > 1 and not against(max(start, stop - MOST_REPLAYED), stop):
                return  # The user has accepted a mixture, and this is the code that made its end.
            piece.verify()
            self._object(piece.key, origins, found.words(f"in {piece.path.name}", "now"))

    def _compare(self, own: list[tuple[str, list[Origin], Witness]]) -> None:
        jobs = [
            (path.name, chunk.origins, chunk.witness)
            for path, chunk in self._survey.chunks.items()
            if chunk.witness
        ]
        first: dict[str, tuple[str, list[Origin], Any]] = {}
        for name, origins, witness in [*jobs, *own]:
            for key in witness.draws.keys() & self._blueprint.places.keys():
                if key not in first:
                    first[key] = self._beginning(key) or (name, origins, witness.draws[key])
                other, theirs, draws = first[key]
                margin = self._margin(key, both := [*theirs, *origins], witness.margins[key])
                if found := difference(draws, witness.draws[key], 0, margin):
                    self._object(key, both, found.words(f"in {other}", f"in {name}"))

    def _beginning(self, key: str) -> tuple[str, list[Origin], Arrays] | None:
        """The first replications, from a chunk that has no witness of its own."""
        for piece in self._pieces.get(key, ()):
            (start, stop), chunk = piece.held[0], self._survey.chunks.get(piece.path)
            has_witness = chunk and chunk.witness and key in chunk.witness.draws
            if chunk and not start and not has_witness:
                with contextlib.suppress(FileNotFoundError, DamagedError):
                    piece.verify()
                    rows = _rows(piece, 0, min(stop, MOST_REPLAYED))
                    return piece.path.name, piece.origins, _narrowed(rows)
        return None

    def _spread(self, keys: Iterable[str]) -> set[str]:
        """The first, middle and last cells of each statistic."""
        by_name: dict[str, list[str]] = {}
        for key in keys:
            by_name.setdefault(self._blueprint.places[key][0][1], []).append(key)
        return {found[i] for found in by_name.values() for i in (0, len(found) // 2, -1)}

    def _is_users(self, key: str) -> bool:
        number, name = self._blueprint.places[key][0]
        cell = self._blueprint.cells[number]
        return uses_functions(cell, cell.statistics[name])

    def _excuse(self, key: str, origins: list[Origin]) -> str:
        """What besides the study itself may have changed these draws."""
        own = "python" if self._is_users(key) else "clio-mc"
        return origin_differences(origins, (own, "numba", "llvmlite", "numpy", "scipy", "cpu"))

    def _margin(self, key: str, origins: list[Origin], widest: float) -> float:
        if not self._excuse(key, origins):
            return ROUNDING
        return min(widest, USERS_MARGIN) if self._is_users(key) else widest

    def _object(self, key: str, origins: list[Origin], evidence: str) -> None:
        number, name = self._blueprint.places[key][0]
        cell, excuse = self._blueprint.cells[number], self._excuse(key, origins)
        what = f"{name!r} in cell {number} does not give the same draws: {evidence}"
        if excuse and self._allow_mixed:
            if not self._excused:
                note(f"{what} ({excuse}); they are mixed, as was asked")
            self._excused += origins
            return
        tables = cell.process, cell.statistics[name].method
        named = " or ".join(str(table["function"]) for table in tables if "fingerprint" in table)
        causes = [f"The versions differ ({excuse})."] if excuse else []
        if named:
            causes.append(
                f"The function {named}, or something that it uses (a helper, a file, a global that "
                f"Numba froze when it compiled), {'may have' if excuse else 'has'} changed."
            )
        mend = ", or accept the mixture with --allow-mixed" if excuse else ""
        raise InputError(
            f"{self._survey.path} would mix two experiments, since {what}. "
            f"{' '.join(causes) or 'The installed code has changed.'} Go back to the code that "
            f"began it, or choose another output{mend}."
        )


def _computed(work: Work, key: str, start: int, stop: int) -> Arrays:
    [draws] = replay(work.simulator(key), start, stop).values()
    return draws


def _tolerance(work: Work, key: str) -> float:
    [plan] = work.simulator(key).plans.values()
    return tolerance(plan)


def _rows(piece: Piece, start: int, stop: int) -> Arrays:
    return {k: piece.read(k, start - piece.start, stop - piece.start) for k in piece.columns}


def _narrowed(draws: Arrays) -> Arrays:
    return {
        name: rows.reshape(len(rows), -1)[:, :_WITNESSED_VALUES] for name, rows in draws.items()
    }
