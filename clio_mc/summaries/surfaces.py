"""Critical values and response surfaces from a stored run, in bounded memory."""

import json
import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.laws import LEVELS, Tail, extremity
from clio_mc.core.layout import Layout
from clio_mc.core.plan import split_element
from clio_mc.inference.nulls import Null
from clio_mc.inference.response import Sketch, fitted_levels
from clio_mc.inference.surface import FEWEST_LENGTHS, Surface, checked_powers, fitted_surface
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import as_process
from clio_mc.simulation.critical_values_table import CriticalValues
from clio_mc.simulation.own_null import is_own_null, is_plain
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column, elements, statistics_of
from clio_mc.summaries.nominal import stated_method
from clio_mc.summaries.view import View


class Family(NamedTuple):
    """The cells of one statistic that differ only in length and dimension."""

    statistic: str
    values: dict[str, Any]  # of the grid keys that tell it from the others
    numbers: list[int]


class _Test(NamedTuple):
    label: str
    dimension: int
    column: Column  # whose draws have its law
    null: str


def families(view: View, statistics: Any) -> Iterator[Family]:
    by_name: dict[str, list[int]] = {}
    for number, name in statistics_of(view, statistics):
        if any(about.tail for about in view.cell(number).statistics[name].outputs.values()):
            by_name.setdefault(name, []).append(number)
    if not by_name:
        raise InputError("no statistic here is a test. Give it a tail, or ask for quantiles.")
    for name, numbers in by_name.items():
        cells = [view.cell(number) for number in numbers]
        first = {(cell.length, len(cell.variables)): cell.parameters for cell in cells[::-1]}
        keys = [
            key
            for key in cells[0].parameters
            if any(c.parameters[key] != first[c.length, len(c.variables)][key] for c in cells)
        ]
        found: dict[str, Family] = {}
        for number, cell in zip(numbers, cells, strict=True):
            values = {key: cell.parameters[key] for key in keys}
            found.setdefault(repr(values), Family(name, values, [])).numbers.append(number)
        yield from found.values()


def surface_of(view: View, statistic: Any, powers: Any) -> Surface:
    return required_surface(stored_values(view, only(view, statistic), LEVELS, powers))


def only(view: View, statistics: Any) -> Family:
    first, *others = families(view, statistics)
    if others:
        names = dict.fromkeys(family.statistic for family in (first, *others))
        choices = [f"statistic ({', '.join(names)})"] * (len(names) > 1) + list(first.values)
        raise InputError(
            f"there are {len(others) + 1} surfaces here. Choose one {' and '.join(choices)}."
        )
    return first


def required_surface(found: CriticalValues) -> Surface:
    if found.surface is None:
        raise InputError(
            f"a surface needs at least {FEWEST_LENGTHS} lengths. Add some to the grid."
        )
    return found.surface


def stored_values(
    view: View,
    family: Family,
    levels: Sequence[float],
    powers: Any,
    wanted: Collection[tuple[str, int]] | None = None,
) -> CriticalValues:
    """What `critical_values` makes of the same draws. `wanted` has labels and dimensions."""
    powers = checked_powers(powers, len({view.cell(number).length for number in family.numbers}))
    rows: list[dict[str, Any]] = []
    records: dict[Any, dict[str, Any]] = {}
    sketches: dict[tuple[str, int, Tail], list[Sketch]] = {}
    made: dict[Any, tuple[Sketch, int]] = {}
    for label, dimension, column, null in _tests(view, family):
        if wanted is not None and (label, dimension) not in wanted:
            continue
        if column[1:] not in made:
            made[column[1:]] = _sketch(column, levels)
        (part, draws), count = made[column[1:]], view.replications
        size = {"dimension": dimension, "length": part.length}
        records[dimension, column.number] = size | {"replications": count, "null": null}
        sketches.setdefault((label, dimension, column.tail), []).append(part)
        rows += [
            {"output": label, "tail": column.tail, **size, "level": part.levels[i]}
            | {"estimate": part.values[i], "mcse": part.errors[i]}
            | {"replications": count, "failed": count - draws, "null": null}
            for i in map(part.levels.index, levels)
        ]
    cells = [view.cell(number) for number in family.numbers]
    first, *others = (stated_method(cell.statistics[family.statistic]) for cell in cells)
    varying = {
        key for other in others for key in {*first, *other} if first.get(key) != other.get(key)
    }
    method = {"method": family.statistic} | first | dict.fromkeys(sorted(varying), "by cell")
    # With `keep`, a surface says that it may lack some elements, and `fit` then counts them.
    study = {"method": method, "seed": view.study["seed"], "keep": view.study.get("keep")}
    if is_own := is_own_null(view.study["process"]):
        study["keep"] = list(dict.fromkeys(label for label, _, _ in sketches))
    study |= {"process": None if is_own else cells[0].process, "cells": list(records.values())}
    shown = family.statistic if varying or not _is_built_in(first) else as_method(first)
    return CriticalValues(shown, pd.DataFrame(rows), fitted_surface(study, sketches, powers))


def _is_built_in(stated: dict[str, Any]) -> bool:
    return not stated.keys() & {"function", "derived"}


def _tests(view: View, family: Family) -> Iterator[_Test]:
    """Under its own null, an element takes the draws of whichever cell has that null."""
    cells = {number: view.cell(number) for number in family.numbers}
    order = sorted(cells, key=lambda number: (len(cells[number].variables), cells[number].length))
    nulls = {number: _nulls(view, number, family.statistic) for number in order}
    places = {_design(found[0]): number for number, found in nulls.items() if found}
    for number in order:
        cell, dimension = cells[number], len(cells[number].variables)
        columns = _columns(view, number, family.statistic)
        if not nulls[number]:
            is_named = "function" in cell.process
            words = json.dumps(cell.process) if is_named else repr(as_process(cell.process))
            for (name, element), column in columns.items():
                yield _Test(_label(name, element), dimension, column, words)
        shapes = {test.name: test.shape for null in nulls[number][:1] for test in null.plan.tests}
        for i, null in enumerate(nulls[number]):
            source = places.get(_design(null))
            stated = cell.statistics[family.statistic].method
            if source is None or (i and not is_plain(as_method(stated), null)):
                continue
            for (name, element), column in _columns(view, source, family.statistic).items():
                if (element or 0) == null.element and i < math.prod(shapes.get(name, ())):
                    label = _label(name, None if element is None else i)
                    yield _Test(label, dimension, column, null.description)


def _design(null: Null) -> str:
    return json.dumps([null.process.specification(), null.length])


def _nulls(view: View, number: int, statistic: str) -> Sequence[Null]:
    cell = view.cell(number)
    stated = cell.statistics[statistic].method
    if not is_own_null(view.study["process"]) or not _is_built_in(stated):
        return []
    return as_method(stated).null_model(Layout(cell.length, cell.variables)).simulated()


def _columns(view: View, number: int, statistic: str) -> dict[tuple[str, int | None], Column]:
    """The stored tests, by name and element."""
    found: dict[tuple[str, int | None], Column] = {}
    for output, about in view.cell(number).statistics[statistic].outputs.items():
        name, kept = split_element(output)
        for i, column in enumerate(elements(view, number, statistic, output) if about.tail else ()):
            found[name, i if about.shape else None if name == output else kept] = column
    return found


def _label(name: str, element: int | None) -> str:
    return name if element is None else f"{name}[{element}]"


def _sketch(column: Column, asked: Sequence[float]) -> tuple[Sketch, int]:
    """With the number of draws. A critical value is the order statistic that `fit` would take."""
    mean = estimates.mean(column.slabs)
    draws, levels = mean.draws, fitted_levels(mean.draws, asked)
    beyond = [math.floor(level * (draws + 1) + 1e-9) - 1 for level in levels]
    if min(beyond) < 1:
        raise InputError(
            f"cell {column.number} has {draws:,} draws of {column.statistic}, too few for the "
            f"level {levels[0]:g}. Run more replications."
        )
    variance = estimates.mean(lambda: ((slab - mean.estimate) ** 2 for slab in column.slabs()))
    quantiles = estimates.quantiles(
        lambda: (extremity(slab, column.tail) for slab in column.slabs()),
        [(draws - count) / (draws - 1) for count in beyond],
    )
    values = [extremity(quantile.estimate, column.tail) for quantile in quantiles]
    errors = np.array([found.mcse for found in (*quantiles, mean, variance)])
    values += [mean.estimate, variance.estimate]
    return Sketch(column.cell.length, levels, np.array(values), errors), draws
