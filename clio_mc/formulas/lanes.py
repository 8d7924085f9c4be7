"""The fastest path: a function as a kernel on lanes."""

import itertools
import math
import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from clio_kernels.formulas.generated import generated
from clio_mc.formulas.arithmetic import apply
from clio_mc.formulas.arrays import Array, Buffer, Stored, allocate, as_array, copy_of, time_first
from clio_mc.formulas.indexing import element
from clio_mc.formulas.integers import Whole, code_of
from clio_mc.formulas.loops import Translator
from clio_mc.formulas.numbers import Number, choice, lanes
from clio_mc.formulas.program import Program, RestartError, UnsupportedError, program
from clio_mc.formulas.reductions import total
from clio_mc.formulas.task import Compiled, Task, named_results

_FAILED = Number("failed", "bool", True)
_CHANGES_ITS_SERIES = "changes its series"
_serials = itertools.count()


class _Calls(np.ndarray):
    """The words of the kernels that a formula calls. It keeps alive what they point to."""

    alive: list[Any]


def on_lanes(task: Task) -> Compiled:
    needs: set[Hashable] = set()  # None from other sizes, or the last digits would depend on those.
    while True:
        text = Program(needs)
        try:
            with text.writing(), np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                (_statistic if task.shocks is None else _process)(task)
            break
        except RestartError:
            continue
    # A later formula's addresses might be the same, so a serial number tells their nulls apart.
    words = [*(word for call in text.calls for word in call.words), next(_serials)]
    calls = np.array(words if text.calls else [], np.int64).view(_Calls)
    calls.alive = text.calls
    numbers = np.array(text.integers, np.int64), np.array(text.reals, float)
    kernel = generated(text.text(task.signature))
    bound = kernel.bind(*task.options, *numbers, np.concatenate([*text.tables, [0.0]]), calls)
    return Compiled(bound, text.cost, text.can_fail)


def _results(task: Task, argument: Array) -> Mapping[str, Array]:
    returned = Translator(task.texts).inline(task.function, [argument], dict(task.keywords))
    found = named_results(returned)
    results = {}
    for name, shape in task.results.items():
        if name not in found or (array := as_array(found[name])).ndim != len(shape):
            raise UnsupportedError("results that differ from sample to sample")
        for ours, theirs in zip(array.shape, shape, strict=True):
            if ours != theirs:
                raise UnsupportedError("a result whose size depends on the data")
        results[name] = array
    return results


def _statistic(task: Task) -> None:
    text = program()
    series = Stored(Buffer(text.let("flat(series)"), _CHANGES_ITS_SERIES), task.shape, "real")
    results = _results(task, copy_of(series) if _CHANGES_ITS_SERIES in text.needs else series)
    out = Buffer("out")
    start: Whole = 0
    for array in results.values():
        strides = time_first(array.shape[::-1])[::-1]
        Stored(out, array.shape, "real", strides, start).fill(array)
        start += array.size
    text.line(f"out[0] += {lanes(_nan_unless_finite(element(series, slice(-1, None))))}")
    if text.can_fail:
        text.line(f"out[{code_of(start)}] = {lanes(choice(_FAILED, int(task.failure), 0))}")


def _process(task: Task) -> None:
    text, shocks = program(), allocate(task.shape)
    rows = f"as_matrix({shocks.buffer.name}, {code_of(task.width)}, {code_of(task.shape[0])})"
    text.line(f"draw_shocks(stream, shocks, {rows})", 25 * math.prod(task.shape))
    (path,) = _results(task, shocks).values()
    kept = element(path, slice(-task.length, None))
    series = Stored(Buffer(text.let("flat(series)")), kept.shape, "real")
    series.fill(apply(np.where, _FAILED, math.nan, kept) if text.can_fail else kept)
    last = series.view((1, *series.shape[1:]), series.strides, task.length - 1)
    last.fill(apply(np.add, last, _nan_unless_finite(series)))


def _nan_unless_finite(array: Array) -> Any:
    """Else zero. A series that has overflowed ends in NaN, where every statistic will meet it."""
    return apply(np.multiply, total(array), 0.0)
