"""What critical values are asked for, as the nulls to simulate: in memory, or in a study."""

import math
import numbers
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, located, probability, unknown, whole_number
from clio_mc.core.laws import LEVELS
from clio_mc.core.layout import Layout
from clio_mc.core.options import plain
from clio_mc.core.plan import Output
from clio_mc.inference.nulls import (
    REPLICATIONS,
    Null,
    default_replications,
)
from clio_mc.methods.base import Method
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process
from clio_mc.simulation.own_null import require_plain

_DEFAULT_REPLICATIONS = (199_999, 99_999, *REPLICATIONS)
MOST_REPLICATIONS = 10**8
_ENOUGH_IN_TAIL = 5  # Draws beyond the farthest level: the least for a standard error.


class NullCell(NamedTuple):
    """One null at one size, and by label the tests that it serves. Standard laws have no null."""

    dimension: int
    length: int
    null: Null | None
    tests: dict[str, Output]


class Request(NamedTuple):
    method: Method
    process: Process | None
    lengths: list[int]
    levels: list[float]
    keep: list[str] | None
    replications: int | None
    cells: list[NullCell]


def request(
    method: Any,
    length: Any,
    dimension: Any = None,
    levels: Any = LEVELS,
    replications: Any = None,
    precision: Any = None,
    process: Any = None,
    keep: Any = None,
) -> Request:
    """The arguments of `critical_values`, checked."""
    method = as_method(method)
    process = None if process is None else as_process(process)
    lengths = sorted({whole_number("length", n, 1) for n in _listed("length", length)})
    levels = checked_levels(levels)
    keep = None if keep is None else _listed("keep", keep)
    _check_effort(replications, precision, levels)
    dimensions = _dimensions(method, dimension, process)
    cells = [c for d in dimensions for n in lengths for c in _cells(method, d, n, process)]
    count = replications and int(replications)
    return Request(method, process, lengths, levels, keep, count, _kept(cells, keep))


def checked_levels(levels: Any) -> list[float]:
    return sorted({probability("a level", p) for p in _listed("levels", levels)})


def usual_replications(null: Null, levels: Sequence[float]) -> int:
    usual = default_replications(null, _DEFAULT_REPLICATIONS)
    return max(usual, replications_with(_ENOUGH_IN_TAIL, levels))


def study_table(asked: Request, seed: int) -> dict[str, Any]:
    """The study that stores the same draws.

    A study's cell is under one null. Johansen's test of rank r in p variables therefore takes
    the draws of rank 0 in p - r, and the grid gains that dimension.
    """
    method, cells = asked.method, [cell for cell in asked.cells if cell.null]
    if not (nulls := [cell.null for cell in cells if cell.null]):
        raise InputError("these tests have standard laws, so nothing is stored. Give --process.")
    grid: dict[str, Any] = {"length": asked.lengths}
    if asked.process:
        process = asked.process.specification()
    else:
        process = {"kind": "null", "dimension": "$dimension"}
        grid = {"dimension": sorted({null.process.width for null in nulls}), **grid}
        for null in nulls:
            require_plain(method, null, null.length)
    is_first = not any(null.element for null in nulls)
    tests = [test for cell in cells for test in cell.tests.values()]
    keep = dict.fromkeys(test.name + "[0]" * (is_first and bool(test.shape)) for test in tests)
    name = getattr(getattr(method, "function", None), "name", method.name)
    usual = min(usual_replications(null, asked.levels) for null in nulls)
    return {
        "title": f"Critical values of {name}",
        "seed": seed,
        "replications": asked.replications or usual,
        "keep": list(keep),
        "process": process,
        "grid": grid,
        "statistics": {name: method.specification()},
    }


def _listed(name: str, given: Any) -> list[Any]:
    items = plain(given)
    if items == []:
        raise InputError(f"{name} is empty; give at least one value.")
    return items if isinstance(items, list) else [items]


def _check_effort(replications: Any, precision: Any, levels: Sequence[float]) -> None:
    if replications is not None and precision is not None:
        raise InputError("give either replications or precision, not both.")
    if precision is not None and not (isinstance(precision, numbers.Real) and float(precision) > 0):
        raise InputError(f"precision is a standard error, so must be above 0, not {precision!r}.")
    least = replications_with(_ENOUGH_IN_TAIL, levels)
    if least > MOST_REPLICATIONS:
        raise InputError("a level is too near 0 or 1 to simulate. Use one less extreme.")
    if replications is not None:
        with located(f"for levels {', '.join(f'{p:g}' for p in levels)}"):
            whole_number("replications", replications, least, MOST_REPLICATIONS)


def replications_with(in_tail: int, levels: Sequence[float]) -> int:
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


def _cells(
    method: Method, dimension: int, length: int, process: Process | None
) -> Iterator[NullCell]:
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
        if len(nulls) == 1:  # It serves every element.
            elements = range(max(math.prod(test.shape) for test in tests))
            nulls = [nulls[0]._replace(element=i) for i in elements]
    for i, null in enumerate(nulls):
        served = [test for test in tests if i < math.prod(test.shape)]
        labels = [f"{test.name}[{i}]" if test.shape else test.name for test in served]
        yield NullCell(dimension, length, null, dict(zip(labels, served, strict=True)))
    yield NullCell(dimension, length, None, {t.name: t for t in plan.tests if t not in tests})


def _kept(cells: list[NullCell], keep: list[Any] | None) -> list[NullCell]:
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
