"""Adding to a run's blueprint the nominal laws of its decorated statistics."""

import contextlib
from collections.abc import Sequence
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.methods.formula import Formula
from clio_mc.simulation.own_null import is_own_null
from clio_mc.store.blueprint import Blueprint
from clio_mc.study.cells import Cell
from clio_mc.summaries import kept_laws
from clio_mc.summaries.rules import NullCell, by_statistic, resolve_all


def with_laws(
    blueprint: Blueprint, cells: Sequence[Cell], stored: Sequence[Blueprint], workers: int | None
) -> Blueprint:
    """Those that are `stored` already are not simulated again."""
    study = blueprint.study
    tests = {
        (number, name): method
        for number, cell in enumerate(cells)
        for name, method in cell.statistics.items()
        if isinstance(method, Formula)
        and any(about.tail for about in blueprint.cells[number].statistics[name].outputs.values())
    }
    if not tests or is_own_null(study["process"]):
        return blueprint
    known = {k: v for other in stored for k, v in other.study.get(kept_laws.KEY, {}).items()}
    names = {name for cell in cells for name in cell.statistics} | set(study.get("derived", ()))
    points, lengths = [cell.parameters for cell in cells], [cell.length for cell in cells]
    rules = resolve_all(by_statistic(study["critical_values"], names), points, lengths)
    laws: dict[str, Any] = {}
    tried: set[str] = set()
    for (number, name), method in tests.items():
        if (key := kept_laws.name_of(blueprint.cells[number], name)) in tried:
            continue
        rule = rules[name][number] if name in rules else "nominal"
        is_used = (rule.size if isinstance(rule, NullCell) else rule) == "nominal"
        # A statistic that fails under its null may still be studied. Its report says what it lacks.
        with contextlib.suppress(InputError):
            null = kept_laws.null_of(method, blueprint.cells[number])
            if is_used or kept_laws.is_compiled(null):
                tried.add(key)
                draws = kept_laws.draws_for(null, blueprint.replications)
                is_known = known.get(key, {}).get("draws") == draws
                laws[key] = known[key] if is_known else kept_laws.tabulate(null, draws, workers)
    return Blueprint(study | {kept_laws.KEY: laws}, blueprint.cells) if laws else blueprint
