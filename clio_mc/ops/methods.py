"""A method of the package, or a user's statistic, applied to a series inside a formula."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.arguments import aligned_empty
from clio_kernels.compiler import Bound
from clio_kernels.lanes import WIDTH
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan, Status
from clio_mc.engine.single import evaluate
from clio_mc.formulas import linear
from clio_mc.formulas.arithmetic import apply as elementwise
from clio_mc.formulas.arrays import Stored, allocate, copy_of, if_needed, time_first, with_axis
from clio_mc.formulas.integers import code_of
from clio_mc.formulas.numbers import fail_if, negation
from clio_mc.formulas.program import UnsupportedError, program
from clio_mc.formulas.reductions import total


class Outputs(dict[str, Any]):
    """By key, or as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(str(unknown("output", name, self)))
        return self[name]


def apply(method: Any, y: Any) -> Outputs:
    """The outputs of `method` on y, as `simulate` would draw them: `apply(cm.ADF(), u).statistic`.

    There are no p-values. Data on which the method fails, fail the replication.
    """
    data = np.asarray(y, float)
    data = data[:, None] if data.ndim == 1 else data
    plan = _plan(method, data.shape)
    values, status = evaluate(plan, data)
    if status != Status.OK:
        raise InputError(f"{method!r} failed on this series.")
    return Outputs({output.name: values[output.name] for output in plan.kept})


def _plan(method: Any, shape: tuple[Any, ...]) -> Plan:
    if isinstance(method, type) or not hasattr(method, "null_model") or len(shape) != 2:
        raise InputError(
            "apply takes a method such as cm.ADF(), then one series or (time, variable)."
        )
    return method.plan(Layout.unlabelled(*shape))


class _Call(NamedTuple):
    words: list[int]
    alive: Any


def _apply_on_lanes(call: Callable[..., Any], method: Any, y: Any) -> Outputs:
    series, text = copy_of(linear.columns(y), "real"), program()
    if not all(isinstance(extent, int) for extent in series.shape):
        raise UnsupportedError("a method applied to a series whose length changes")
    plan = _plan(method, series.shape)
    if not isinstance(plan.compute, Bound):
        raise UnsupportedError(f"{method!r}, which itself runs as Python")
    kernel, out = plan.compute.kernel, allocate((plan.size,))
    buffers = (aligned_empty((*shape, WIDTH)) for shape in (series.shape[::-1], out.shape))  # type: ignore[arg-type]
    packed = kernel.pack(*buffers, np.zeros(2, np.int64), *plan.compute.options)
    first = sum(len(earlier.words) for earlier in text.calls)
    text.calls.append(_Call(words := [kernel.address, *packed.words.tolist()], (packed, kernel)))
    place = f"calls[{code_of(first)} : {code_of(first + len(words))}]"
    text.line(
        f"call_statistic({place}, {series.buffer.name}, {out.buffer.name}, work)", 25 * plan.cost
    )

    arrays, start = {}, 0
    for output in plan.outputs:
        if output.size:
            kind = "int" if output.kind == "count" else "real"
            strides = time_first(output.shape[::-1])[::-1]
            arrays[output.name] = array = Stored(out.buffer, output.shape, kind, strides, start)  # type: ignore[arg-type]
            start += output.size
            if output.name == "status":
                fail_if(array.at(()))
            elif not output.detail:
                fail_if(negation(elementwise(np.isfinite, total(array))))

    def value(output: Output) -> Any:
        if output.constant is not None:
            return np.full(output.shape, output.constant, output.dtype)[()]
        if output.derive is None:
            return arrays[output.name] if output.shape else arrays[output.name].at(())
        as_draws = {name: with_axis(array, 0) for name, array in arrays.items()}
        return if_needed(output.name, lambda: call(_first, [output.derive, as_draws], {}))

    return Outputs({output.name: value(output) for output in plan.kept})


def _first(derive: Any, draws: Any) -> Any:
    return derive(draws)[0]


apply.on_lanes = _apply_on_lanes  # type: ignore[attr-defined]
