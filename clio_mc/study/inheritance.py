"""What a study takes over from a run that another release, or other libraries, began.

A function's fingerprint is part of the key of its draws, and varies with Python, the libraries and
this package. One made under others is no evidence either way. The draws then keep the key that
they have, and replaying some of them decides whether the function is the same.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy

from clio_mc.store.blueprint import Blueprint, StoredCell, StoredStatistic

_SCHEME = 2
_BASIS = (
    f"{_SCHEME}-{sys.version_info[0]}.{sys.version_info[1]}-{np.__version__}-{scipy.__version__}"
)


class _Entry(NamedTuple):
    cell: StoredCell
    name: str
    found: StoredStatistic

    @property
    def fingerprints(self) -> list[str]:
        return [table.get("fingerprint", "") for table in (self.cell.process, self.found.method)]


def stamped(digest: str) -> str:
    """A fingerprint as it is stored, with what it depends on besides the function."""
    return f"{digest}:{_BASIS}".replace("+", "-")


def is_edited(old: str, new: str) -> bool:
    return old != new and old.partition(":")[2] == new.partition(":")[2]


def uses_functions(cell: StoredCell, found: StoredStatistic) -> bool:
    return "fingerprint" in cell.process or "fingerprint" in found.method


def inherited(stored: list[Blueprint], new: Blueprint) -> tuple[dict[str, str], dict[str, str]]:
    """The stored keys that stand for keys of `new`, and its fingerprints for stored ones."""
    candidates: dict[str, list[_Entry]] = {}
    for blueprint in stored:
        for identity, entry in _entries(blueprint):
            candidates.setdefault(identity, []).append(entry)
    pairs = [
        (_likeness(old, entry), old, entry)
        for identity, entry in _entries(new)
        for old in candidates.get(identity, ())
    ]
    keys: dict[str, str] = {}
    fingerprints: dict[str, str] = {}
    taken: set[str] = set()
    for likeness, old, entry in sorted(pairs, key=lambda pair: -pair[0]):
        if likeness >= 2 and entry.found.key not in keys and old.found.key not in taken:
            keys[entry.found.key] = old.found.key
            taken.add(old.found.key)
            fingerprints.update(zip(old.fingerprints, entry.fingerprints, strict=True))
    return {key: old for key, old in keys.items() if key != old}, fingerprints


def later_outputs(stored: list[Blueprint], new: Blueprint) -> dict[str, set[str]]:
    """By key, the outputs that a method has gained since a run began, and that nobody asked for.

    To store them would take simulating it all again. New cells go without too, to match the old.
    """
    if any(blueprint.study.get("keep") for blueprint in (*stored, new)):
        return {}
    gained: dict[str, set[str]] = {}
    for blueprint in stored:
        for key in blueprint.places.keys() & new.places.keys():
            (number, name), (cell, called) = blueprint.places[key][0], new.places[key][0]
            was = blueprint.cells[number].statistics[name].outputs
            if names := new.cells[cell].statistics[called].outputs.keys() - was.keys():
                gained.setdefault(called, set()).update(names)
    return {
        found.key: gained[name]
        for cell in (new.cells if gained else ())
        for name, found in cell.statistics.items()
        if name in gained
    }


def affecting_draws(table: dict[str, Any]) -> dict[str, Any]:
    """A function is known by what it does, wherever it is kept, and its tail affects no draw."""
    if "fingerprint" not in table:
        return table
    rest = {k: v for k, v in table.items() if k not in ("function", "fingerprint", "tail")}
    if "kind" in table:  # A process's name is part of its random stream.
        rest["function"] = str(table.get("function")).rpartition(":")[2].rpartition(".")[2]
    return rest


def _entries(blueprint: Blueprint) -> Iterator[tuple[str, _Entry]]:
    streams = [blueprint.study.get(key) or 0 for key in ("seed", "common_random_numbers")]
    for cell in blueprint.cells:
        for name, found in cell.statistics.items():
            if uses_functions(cell, found):
                parts = streams, cell.length, *map(affecting_draws, (cell.process, found.method))
                yield json.dumps(parts, sort_keys=True), _Entry(cell, name, found)


def _likeness(old: _Entry, new: _Entry) -> int:
    if old.found.key == new.found.key or old.fingerprints == new.fingerprints:
        return 4
    if any(map(is_edited, old.fingerprints, new.fingerprints)):
        return 0
    return (
        (old.name == new.name)
        + (old.cell.parameters == new.cell.parameters)
        + (old.found.method.get("function") == new.found.method.get("function"))
    )
