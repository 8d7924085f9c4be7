"""A study as the store and the engine see it: keyed datasets, and jobs that fill them."""

import functools
import json
from collections.abc import Mapping
from typing import Any

from clio_mc.cluster.shards import Shard, share
from clio_mc.core import ranges
from clio_mc.core.errors import InputError
from clio_mc.core.functions import TRIALS, Function
from clio_mc.core.plan import Output
from clio_mc.core.ranges import Ranges
from clio_mc.engine.dispatch import Computed, Job
from clio_mc.engine.progress import note
from clio_mc.engine.simulator import Simulator
from clio_mc.store.blueprint import Blueprint, StoredCell, StoredOutput, StoredStatistic, row_bytes
from clio_mc.store.format import digest
from clio_mc.store.pieces import Slab
from clio_mc.study.inheritance import affecting_draws, inherited, later_outputs, stamped
from clio_mc.study.laws import with_laws
from clio_mc.study.study import Cell, Study, cells_of


class Work:
    def __init__(self, study: Study) -> None:
        self.study, self.cells = study, cells_of(study)
        self._fingerprints: dict[int, str] = {}
        self._functions: dict[str, Function] = {}
        self._own = Blueprint(study.to_dict(), [self._describe(c) for c in self.cells])
        self._use(self._own)

    def inherit(self, stored: list[Blueprint], workers: int | None, is_whole: bool) -> None:
        """Take a stored run's outputs, and its keys and nominal laws for the user's functions.

        Unless its description `is_whole`, an output that it lacks may have been lost.
        """
        blueprint = self._own
        if self._functions:
            keys, fingerprints = inherited(stored, blueprint)
            for old, new in fingerprints.items():
                if new:
                    self._functions[new].answer_to(old)
            blueprint = with_laws(blueprint.with_keys(keys), self.cells, stored, workers)
        later = later_outputs(stored, blueprint) if is_whole else {}
        self._use(blueprint.without(later) if later else blueprint)
        if names := ", ".join(sorted({name for each in later.values() for name in each})):
            note(
                f"the run began before there was the output {names}, and goes on without it. Name "
                "it in `keep` to simulate again with it"
            )

    def _use(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        # For each cell, the keys that it is the first to have, by name.
        self._keys: list[dict[str, str]] = [{} for _ in self.cells]
        for key, [(number, name), *_] in blueprint.places.items():
            self._keys[number][name] = key

    @property
    def has_functions(self) -> bool:
        return bool(self._functions)

    def slabs(self, job: Job, computed: Computed) -> list[Slab]:
        slabs = []
        for name, key in job.label.items():
            arrays = {k: computed.arrays[name][k] for k in self.blueprint.columns[key]}
            slabs.append(Slab.of(key, computed.start, arrays, computed.messages[name]))
        return slabs

    def simulator(self, key: str) -> Simulator:
        number, name = self.blueprint.places[key][0]
        return self.cells[number].simulator().only([name])

    @functools.cached_property
    def costs(self) -> list[float]:
        """Of one replication of each cell."""
        return [
            cell.simulator().only(keys).cost if keys else 0.0
            for cell, keys in zip(self.cells, self._keys, strict=True)
        ]

    def assigned(self, shard: Shard | None) -> dict[str, Ranges]:
        """The replications that fall to a shard, by key. They do not depend on what is done."""
        count = self.blueprint.replications
        shares = share(self.costs, count, shard) if shard else [[(0, count)]] * len(self._keys)
        return {
            key: part
            for keys, part in zip(self._keys, shares, strict=True)
            for key in keys.values()
        }

    def by_cell(self, missing: Mapping[str, Ranges]) -> list[Ranges]:
        return [
            ranges.union(pair for key in keys.values() for pair in missing[key])
            for keys in self._keys
        ]

    def jobs(self, wanted: Mapping[str, Ranges]) -> list[Job]:
        """Statistics that lack the same replications share their data. Labels map names to keys."""
        jobs = []
        for cell, keys in zip(self.cells, self._keys, strict=True):
            groups: dict[Ranges, dict[str, str]] = {}
            for name, key in keys.items():
                if wanted[key]:
                    groups.setdefault(tuple(wanted[key]), {})[name] = key
            jobs += [Job(cell.simulator().only(some), gaps, some) for gaps, some in groups.items()]
        return jobs

    def disk_needed(self, missing: Mapping[str, Ranges]) -> int:
        """At the peak, when the new file is whole and the chunks are still there."""
        columns = self.blueprint.columns
        chunks = sum(ranges.count(gaps) * row_bytes(columns[key]) for key, gaps in missing.items())
        return self.blueprint.size + chunks

    def require_some_success(self) -> None:
        """Refuse a study in which every statistic fails at the start of every cell."""
        for cell in self.cells:
            draws = cell.simulator().run(0, TRIALS)
            if not all(part["status"].all() for part in draws.values()):
                return
        causes = (message for part in draws.values() for message in part.messages.values())
        raise InputError(
            f"every replication so far has failed, in every cell "
            f"({next(causes, 'the data are singular, noiseless or overflowing')}). "
            "Look at one sample with cm.sample, and mend the process or the statistics."
        )

    def _describe(self, cell: Cell) -> StoredCell:
        simulator = cell.simulator()
        process, statistics = self._stated(cell.process.specification()), {}
        for name, method in cell.statistics.items():
            stated = self._stated(method.specification())
            identity = affecting_draws(stated) | _digest_of(stated)
            code = _digest_of(process).get("fingerprint")
            key = digest(simulator.key.hex(), code, json.dumps(identity, sort_keys=True))
            outputs = {output.name: _stored(output) for output in simulator.plans[name].kept}
            statistics[name] = StoredStatistic(stated, outputs, {}, key)
        names = simulator.process.layout(cell.length).names
        return StoredCell(cell.parameters, cell.length, names, process, statistics)

    def _stated(self, table: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(function := table.get("function"), Function):
            return table
        if id(function) not in self._fingerprints:
            self._fingerprints[id(function)] = text = stamped(function.fingerprint())
            self._functions[text] = function
            function.answer_to(text)
        return table | {"fingerprint": self._fingerprints[id(function)]}


def _digest_of(table: dict[str, Any]) -> dict[str, str]:
    return {"fingerprint": table["fingerprint"].split(":")[0]} if "fingerprint" in table else {}


def _stored(output: Output) -> StoredOutput:
    constant = None if output.constant is None else float(output.constant)
    return StoredOutput(
        tuple(map(int, output.shape)), output.kind == "count", output.tail, constant
    )
