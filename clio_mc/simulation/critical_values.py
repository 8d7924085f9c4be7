"""Critical values on demand, for any method with a test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.laws import LEVELS, Law, SimulatedLaw, Tail
from clio_mc.engine.cores import worker_count
from clio_mc.engine.progress import progress as show_progress
from clio_mc.engine.simulator import check_seed
from clio_mc.inference.nulls import (
    DEFAULT_SEED,
    Null,
    Sampling,
    draw_laws,
)
from clio_mc.inference.response import Sketch, sketch
from clio_mc.inference.surface import checked_powers, fitted_surface
from clio_mc.methods.base import Method
from clio_mc.processes.base import Process
from clio_mc.simulation.critical_values_table import CriticalValues
from clio_mc.simulation.null_cells import (
    MOST_REPLICATIONS,
    NullCell,
    replications_with,
    request,
    usual_replications,
)

_PLENTY_IN_TAIL = 100  # Draws beyond the farthest level, for an error that can be steered by.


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
    asked = request(method, length, dimension, levels, replications, precision, process, keep)
    method, process, levels, cells = asked.method, asked.process, asked.levels, asked.cells
    powers = checked_powers(powers, len(asked.lengths))
    sampling = Sampling(asked.replications, check_seed(seed), worker_count(workers))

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
    study = {"method": method.specification(), "seed": sampling.seed, "keep": asked.keep}
    study |= {"process": process and process.specification(), "cells": records}
    return CriticalValues(method, pd.DataFrame(rows), fitted_surface(study, sketches, powers))


def _simulate(
    cells: Sequence[NullCell],
    levels: Sequence[float],
    precision: float | None,
    sampling: Sampling,
    progress: bool | None,
) -> Iterator[tuple[NullCell, int, Mapping[str, Law]]]:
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
                count = sampling.replications or usual_replications(null, levels)
                yield cell, count, draw_laws(null, count, sampling)
            advance(null.plan.cost)


def _to_precision(
    null: Null, levels: Sequence[float], precision: float, sampling: Sampling
) -> tuple[int, dict[str, SimulatedLaw]]:
    """Errors fall as 1/√R. Growing tenfold at most keeps a noisy guess from overshooting far."""
    count = min(replications_with(_PLENTY_IN_TAIL, levels), MOST_REPLICATIONS)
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
        if (ratio := worst / precision) > math.sqrt(MOST_REPLICATIONS / count):
            raise InputError(
                f"a precision of {precision:g} would take over {MOST_REPLICATIONS:,} replications, "
                f"which give about {worst * math.sqrt(count / MOST_REPLICATIONS):.2g}. Ask for "
                "less, or use `keep` to leave out tests on a larger scale."
            )
        growth = 1.25 * ratio**2 if ratio**2 < 20 else 10
        count = min(math.ceil(count * growth / 1000) * 1000 - 1, MOST_REPLICATIONS)
