"""Critical values on demand, for any method with a test."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from clio_mc.core.errors import InputError, located, probability, unknown, whole_number
from clio_mc.core.laws import LEVELS, Law, SimulatedLaw, Tail
from clio_mc.core.layout import Layout
from clio_mc.core.options import plain
from clio_mc.core.plan import Output
from clio_mc.engine.cores import worker_count
from clio_mc.engine.progress import progress as show_progress
from clio_mc.engine.simulator import check_seed
from clio_mc.inference import surface_file
from clio_mc.inference.nulls import (
    DEFAULT_SEED,
    REPLICATIONS,
    Null,
    Sampling,
    default_replications,
    draw_laws,
)
from clio_mc.inference.response import Sketch, fit_response, sketch
from clio_mc.inference.surface import Surface
from clio_mc.methods.base import Method
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process
from clio_mc.simulation.critical_values_table import CriticalValues

FEWEST_LENGTHS = 3
_DEFAULT_REPLICATIONS = (199_999, 99_999, *REPLICATIONS)
_MOST_REPLICATIONS = 10**8
# Draws beyond the farthest level: the least for a standard error, and for one that can be steered by.
_ENOUGH_IN_TAIL, _PLENTY_IN_TAIL = 5, 100


class _Cell(NamedTuple):
    """One null at one size, and by label the tests that it serves. Standard laws have no null."""

    dimension: int
    length: int
    null: Null | None
    tests: dict[str, Output]


def critical_values(
    method: Method,
    *,
    length: int | Sequence[int],
    dimension: int | Sequence[int] | None = None,
    levels: float | Sequence[float] = LEVELS,
    replications: int | None = None,
    precision: float | None = None,
    process: Process | None = None,
    keep: Sequence[str] | None = None,
    powers: Sequence[float] | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: bool | None = None,
) -> CriticalValues:
    """Simulate the null that `fit` uses, at each length and dimension.

    `precision` asks for as many replications as bring every standard error down to it.
    `process` replaces the null; without one, a test with a standard law is given that law.
    `keep` picks tests, or elements such as "trace[0]". Three lengths or more also give a
    response surface, in the given `powers` of 1/length or else a polynomial chosen by AIC.
    """
    method = as_method(method)
    process = None if process is None else as_process(process)
    lengths = sorted({whole_number("length", n, 1) for n in _listed("length", length)})
    levels = sorted({probability("a level", p) for p in _listed("levels", levels)})
    powers = _checked_powers(powers, len(lengths))
    keep = None if keep is None else _listed("keep", keep)
    _check_effort(replications, precision, levels)
    sampling = Sampling(replications and int(replications), check_seed(seed), worker_count(workers))
    dimensions = _dimensions(method, dimension, process)
    cells = _kept(
        [c for d in dimensions for n in lengths for c in _cells(method, d, n, process)], keep
    )

    rows: list[dict[str, Any]] = []
    records: list[dict[str, Any]] = []
    sketches: dict[tuple[str, int, Tail], list[Sketch]] = {}
    for cell, count, laws in _simulate(cells, levels, precision, sampling, progress):
        size = {"dimension": cell.dimension, "length": cell.length}
        if cell.null:
            records.append(size | {"replications": count, "null": cell.null.description})
        for label, test in cell.tests.items():
            law, tail = laws[test.name], test.tail
            assert tail is not None
            failed = 0
            if isinstance(law, SimulatedLaw):
                failed = count - len(law.draws)
                part = sketch(law, tail, cell.length, levels)
                sketches.setdefault((label, cell.dimension, tail), []).append(part)
            rows += [
                {"output": label, "tail": tail, **size, "level": p}
                | {
                    "estimate": law.critical_value(p, tail),
                    "mcse": law.critical_value_error(p, tail),
                }
                | {"replications": count, "failed": failed}
                | {"null": cell.null.description if cell.null else law.description}
                for p in levels
            ]
    study = {"method": method.specification(), "seed": sampling.seed, "keep": keep}
    study |= {"process": process and process.specification(), "cells": records}
    return CriticalValues(method, pd.DataFrame(rows), _surface(study, sketches, powers))


def _listed(name: str, given: Any) -> list[Any]:
    items = plain(given)
    if items == []:
        raise InputError(f"{name} is empty; give at least one value.")
    return items if isinstance(items, list) else [items]


def _checked_powers(powers: Any, lengths: int) -> list[float] | None:
    if powers is None:
        return None
    given = _listed("powers", powers)
    if not all(isinstance(power, numbers.Real) and 0 < float(power) <= 6 for power in given):
        raise InputError(f"powers must be above 0 and at most 6, as 1, 2 are, not {powers!r}.")
    if lengths < (needed := len(set(given)) + 2):
        raise InputError(f"those powers need {needed} lengths, to leave one for the test of fit.")
    return sorted(set(given))


def _check_effort(replications: Any, precision: Any, levels: Sequence[float]) -> None:
    if replications is not None and precision is not None:
        raise InputError("give either replications or precision, not both.")
    if precision is not None and not (isinstance(precision, numbers.Real) and float(precision) > 0):
        raise InputError(f"precision is a standard error, so must be above 0, not {precision!r}.")
    least = _replications_for(_ENOUGH_IN_TAIL, levels)
    if least > _MOST_REPLICATIONS:
        raise InputError("a level is too near 0 or 1 to simulate. Use one less extreme.")
    if replications is not None:
        with located(f"for levels {', '.join(f'{p:g}' for p in levels)}"):
            whole_number("replications", replications, least, _MOST_REPLICATIONS)


def _replications_for(in_tail: int, levels: Sequence[float]) -> int:
    return math.ceil(min(in_tail / min(levels[0], 1 - levels[-1]), 1e18) - 1e-6) - 1


def _dimensions(method: Method, given: Any, process: Process | None) -> list[int]:
    default = process.width if process else method.variable_range[0]
    sizes = _listed("dimension", default if given is None else given)
    sizes = sorted({whole_number("dimension", size, 1, 2000) for size in sizes})
    if process and sizes != [default]:
        raise InputError(
            f"the process has dimension {default}. Change that, or leave dimension out."
        )
    return sizes


def _cells(method: Method, dimension: int, length: int, process: Process | None) -> Iterator[_Cell]:
    layout = process.layout(length) if process else Layout.unlabelled(length, dimension)
    plan = method.plan(layout)
    if not plan.tests:
        raise InputError(f"{method!r} has no test, so no critical values. See `clio-mc list`.")
    if process:
        # Under a given process each element has a law of its own.
        tests = [test for test in plan.kept if test.tail]
        elements = range(max((math.prod(test.shape) for test in tests), default=0))
        nulls = [Null(process, plan, length, repr(process), element=i) for i in elements]
    else:
        tests = [test for test in plan.tests if test.law is None]
        nulls = list(method.null_model(layout).simulated()) if tests else []
    for i, null in enumerate(nulls):
        served = [test for test in tests if i < math.prod(test.shape)]
        labels = [f"{test.name}[{i}]" if test.shape else test.name for test in served]
        yield _Cell(dimension, length, null, dict(zip(labels, served, strict=True)))
    yield _Cell(dimension, length, None, {t.name: t for t in plan.tests if t not in tests})


def _kept(cells: list[_Cell], keep: list[Any] | None) -> list[_Cell]:
    known = {name: None for c in cells for label, t in c.tests.items() for name in (t.name, label)}
    for name in keep or ():
        if not isinstance(name, str) or name not in known:
            raise InputError(f"keep: {unknown('test', name, known)}")
    wanted = set(keep or known)
    narrowed = [
        cell._replace(tests={k: test for k, test in cell.tests.items() if {k, test.name} & wanted})
        for cell in cells
    ]
    return [cell for cell in narrowed if cell.tests]


def _simulate(
    cells: Sequence[_Cell],
    levels: Sequence[float],
    precision: float | None,
    sampling: Sampling,
    progress: bool | None,
) -> Iterator[tuple[_Cell, int, Mapping[str, Law]]]:
    """Each cell with its replications and its laws. Only one cell's draws are held at a time."""
    alone = sum(cell.null is not None for cell in cells) == 1
    sampling = sampling._replace(progress=alone and progress)
    total = sum(cell.null.plan.cost for cell in cells if cell.null)
    with show_progress("Critical values", total, not alone and progress) as advance:
        for cell in cells:
            if cell.null is None:
                yield cell, 0, {test.name: test.law for test in cell.tests.values() if test.law}
                continue
            names = frozenset(test.name for test in cell.tests.values())
            null = cell.null._replace(plan=replace(cell.null.plan, keep=names))
            if precision is not None:
                yield cell, *_to_precision(null, levels, precision, sampling)
            else:
                usual = default_replications(null, _DEFAULT_REPLICATIONS)
                count = sampling.replications or max(
                    usual, _replications_for(_ENOUGH_IN_TAIL, levels)
                )
                yield cell, count, draw_laws(null, count, sampling)
            advance(null.plan.cost)


def _to_precision(
    null: Null, levels: Sequence[float], precision: float, sampling: Sampling
) -> tuple[int, dict[str, SimulatedLaw]]:
    """Errors fall as 1/√R. Growing tenfold at most keeps a noisy guess from overshooting far."""
    count = min(_replications_for(_PLENTY_IN_TAIL, levels), _MOST_REPLICATIONS)
    while True:
        laws = draw_laws(null, count, sampling)
        worst = max(
            laws[test.name].critical_value_error(level, test.tail)
            for test in null.plan.kept
            for level in levels
            if test.tail
        )
        if worst <= precision:
            return count, laws
        if (ratio := worst / precision) > math.sqrt(_MOST_REPLICATIONS / count):
            raise InputError(
                f"a precision of {precision:g} would take over {_MOST_REPLICATIONS:,} replications, "
                f"which give about {worst * math.sqrt(count / _MOST_REPLICATIONS):.2g}. Ask for "
                "less, or use `keep` to leave out tests on a larger scale."
            )
        growth = 1.25 * ratio**2 if ratio**2 < 20 else 10
        count = min(math.ceil(count * growth / 1000) * 1000 - 1, _MOST_REPLICATIONS)


def _surface(
    study: dict[str, Any],
    sketches: Mapping[tuple[str, int, Tail], Sequence[Sketch]],
    powers: Sequence[float] | None,
) -> Surface | None:
    responses = {
        (label, dimension): fit_response(parts, tail, powers)
        for (label, dimension, tail), parts in sketches.items()
        if len(parts) >= max(FEWEST_LENGTHS, len(powers or ()) + 2)
    }
    if not responses:
        return None
    # Rounded as in a file, so that saving and loading change no result.
    return Surface(*surface_file.from_table(surface_file.to_table(study, responses)))
