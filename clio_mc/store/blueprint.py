"""All that a run says besides its draws. It is plain data: reading it runs no code."""

import hashlib
import json
import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from clio_mc.core.laws import Tail
from clio_mc.core.ranges import Ranges

Columns: TypeAlias = dict[str, tuple[str, tuple[int, ...]]]
"""The type and one replication's shape of each array that takes space, by name."""

_FINGERPRINT = re.compile(r'"fingerprint": "[\w.:-]*"')


class StoredOutput(NamedTuple):
    shape: tuple[int, ...]  # of one replication's value
    is_count: bool
    tail: Tail | None
    constant: float | None = None

    @property
    def dtype(self) -> str:
        return "<i4" if self.is_count else "<f8"


class StoredStatistic(NamedTuple):
    method: dict[str, Any]
    outputs: dict[str, StoredOutput]
    messages: dict[int, str]
    key: str = ""  # equal wherever the draws are equal, whatever the names and the cell's place
    missing: Ranges = ()  # of a run that was merged incomplete

    @property
    def columns(self) -> Columns:
        varying = {k: (v.dtype, v.shape) for k, v in self.outputs.items() if v.constant is None}
        return varying | {"status": ("|u1", ())}


class StoredCell(NamedTuple):
    parameters: dict[str, Any]
    length: int
    variables: tuple[str, ...]
    process: dict[str, Any]
    statistics: dict[str, StoredStatistic]


class Blueprint:
    """A study, and the datasets that its file has or will have."""

    def __init__(self, study: dict[str, Any], cells: list[StoredCell]) -> None:
        self.study, self.cells = study, cells
        self.replications: int = study["replications"]

    @cached_property
    def places(self) -> dict[str, list[tuple[int, str]]]:
        """The cell and name of every statistic, by key. Equal ones are simulated once."""
        places: dict[str, list[tuple[int, str]]] = {}
        for number, cell in enumerate(self.cells):
            for name, statistic in cell.statistics.items():
                places.setdefault(statistic.key, []).append((number, name))
        return places

    @cached_property
    def columns(self) -> dict[str, Columns]:
        return {
            key: self.cells[number].statistics[name].columns
            for key, [(number, name), *_] in self.places.items()
        }

    @cached_property
    def size(self) -> int:
        """Roughly the bytes of the finished file."""
        return sum(
            len(self.places[key]) * (self.replications * row_bytes(columns) + 4000)
            for key, columns in self.columns.items()
        )

    @cached_property
    def cell_texts(self) -> list[str]:
        """As JSON, without what only simulating can tell: messages and missing ranges."""
        return [
            json.dumps(
                (*cell[:4], {k: (s.method, s.outputs, s.key) for k, s in cell.statistics.items()})
            )
            for cell in self.cells
        ]

    @cached_property
    def text(self) -> str:
        return f"[{json.dumps(self.study)}, [{', '.join(self.cell_texts)}]]"

    @cached_property
    def design(self) -> str:
        """Equal for studies that have the same datasets, however long."""
        return hashlib.sha256(json.dumps(sorted(self.columns.items())).encode()).hexdigest()[:16]

    @property
    def is_complete(self) -> bool:
        """False for a file that was merged with replications missing."""
        return not any(found.missing for cell in self.cells for found in cell.statistics.values())

    def matches(self, other: "Blueprint") -> bool:
        """Whether they say the same. Equal keys vouch for functions, whatever their fingerprints."""
        return _FINGERPRINT.sub("", self.text) == _FINGERPRINT.sub("", other.text)

    def with_outcomes(self, add: Callable[[StoredStatistic], StoredStatistic]) -> "Blueprint":
        changed = self._changed(add)
        changed.text = self.text
        return changed

    def with_keys(self, keys: dict[str, str]) -> "Blueprint":
        return self._changed(lambda found: found._replace(key=keys.get(found.key, found.key)))

    def without(self, outputs: dict[str, set[str]]) -> "Blueprint":
        """`outputs` are those to leave out, by key."""

        def narrowed(found: StoredStatistic) -> StoredStatistic:
            gone = outputs.get(found.key, ())
            return found._replace(outputs={k: v for k, v in found.outputs.items() if k not in gone})

        return self._changed(narrowed)

    def _changed(self, change: Callable[[StoredStatistic], StoredStatistic]) -> "Blueprint":
        cells = [
            cell._replace(statistics={k: change(found) for k, found in cell.statistics.items()})
            for cell in self.cells
        ]
        return Blueprint(self.study, cells)

    @classmethod
    def from_text(cls, text: str) -> "Blueprint":
        def statistic(method: Any, outputs: Any, key: str) -> StoredStatistic:
            about = {k: StoredOutput(tuple(shape), *rest) for k, (shape, *rest) in outputs.items()}
            return StoredStatistic(method, about, {}, key)

        study, listed = json.loads(text)
        cells = [
            StoredCell(
                values, length, tuple(names), process, {k: statistic(*s) for k, s in all_.items()}
            )
            for values, length, names, process, all_ in listed
        ]
        blueprint = cls(study, cells)
        blueprint.text = text
        return blueprint


def row_bytes(columns: Columns) -> int:
    return sum(int(dtype[2:]) * math.prod(shape) for dtype, shape in columns.values())
