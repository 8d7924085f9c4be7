"""Running a plan on one sample."""

import contextlib
import functools
import threading
from typing import Any

import numpy as np

from clio_kernels.compiler import Bound
from clio_kernels.driver import Pipeline
from clio_mc.core import limits
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Plan, Status
from clio_mc.engine.draws import Draws, unpack
from clio_mc.engine.patience import may_be_long, patiently, require_compiler
from clio_mc.engine.progress import waiting
from clio_mc.engine.python import handed_back, slots_of
from clio_mc.engine.simulator import within_memory

# Wiring a pipeline costs more than a small fit does, so small ones are kept for the next.
_SMALL_VALUES = 2**14


def evaluate(plan: Plan, data: Floats) -> tuple[dict[str, Any], Status]:
    """Every output of a plan on one (time, variable) sample, and how that went."""
    length, dimension = data.shape
    limits.check_sample(length, dimension)
    limits.check_cost(plan.cost)
    require_compiler()
    if may_be_long([plan.compute], plan.cost):
        with waiting("Computing the statistic"):
            slots = patiently(lambda: _slots(plan, data, is_kept=False))
    else:
        slots = _slots(plan, data, is_kept=data.size + plan.size <= _SMALL_VALUES)
    computed = [o for o in plan.outputs if o.name != "status" and (o.constant is None or o.shape)]
    draws = Draws.empty(computed, 1)
    unpack(plan, slots, draws)
    values = {}
    for output in plan.outputs:
        if output.name not in draws:
            values[output.name] = np.array(output.constant, output.dtype).item()
        elif output.name != "status":
            values[output.name] = (
                draws[output.name][0] if output.shape else draws[output.name].item()
            )
    return values, Status(draws["status"][0])


def _slots(plan: Plan, data: Floats, is_kept: bool) -> Floats:
    if not isinstance(plan.compute, Bound):
        return _in_python(plan, plan.compute, data, plan.size)
    wire = _pipeline if is_kept else _pipeline.__wrapped__
    with within_memory():
        slots = wire(plan, *data.shape, threading.get_ident()).evaluate_one(data)
    if handed_back(plan, slots):
        return np.append(_in_python(plan, plan.twin, data, plan.size - 1), [[0.0]], axis=0)
    return slots


def _in_python(plan: Plan, function: Any, data: Floats, size: int) -> Floats:
    slots = np.full((size, 1), np.nan)
    with contextlib.suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        slots[:, 0] = slots_of(plan, function(data.copy()))
    return slots


@functools.lru_cache(maxsize=16)
def _pipeline(plan: Plan, length: int, dimension: int, _thread: int) -> Pipeline:
    assert isinstance(plan.compute, Bound)
    return Pipeline(length, dimension, [(plan.compute, plan.size)])
