"""A bootstrap test as a plan, so that a simulation can measure its size and power."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clio_kernels.bootstrap import loop
from clio_kernels.bootstrap.calls import Callee
from clio_kernels.compiler import Bound
from clio_mc.core.laws import SimulatedLaw
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Arrays, Output, Plan, count, split_element
from clio_mc.engine.draws import Draws
from clio_mc.inference.bootstraps import bootstrapped_tests
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.nested_python import Design, InPython, judged_elements
from clio_mc.inference.verdicts import key

_TAILS = {"left": loop.LEFT, "both": loop.BOTH, "right": loop.RIGHT}
_JUDGED = "judged elements"  # No user's output can have this name.
_PYTHON_NANOSECONDS = 2e6


@dataclass(frozen=True, eq=False, kw_only=True)
class _Nested(Plan):
    design: Design
    # The kernel that draws only from the nulls that these outputs need.
    narrowed: Callable[[Sequence[str]], Bound] | None = None

    def keeping(self, names: Sequence[str]) -> Plan:
        if not self.design.draws:  # A test is judged against its draws, so those stay with it.
            tests = {test.name for test in self.tests}
            parts = [(name, split_element(name)[0]) for name in names]
            names = [*names, *(n.replace(t, key(t, "resampled")) for n, t in parts if t in tests)]
        plan = super().keeping(list(dict.fromkeys(names)))
        return replace(plan, compute=self.narrowed(names)) if self.narrowed else plan


def nested_plan(plan: Plan, hypothesis: Hypothesis, layout: Layout, design: Design) -> Plan:
    """The outputs of `plan`, then each test's p-value or, at warp speed, its one draw."""
    tests, elements = bootstrapped_tests(plan.tests), judged_elements(plan)
    in_python = InPython(plan, hypothesis, layout, design)
    fitters = in_python.fitters
    sources = _sources(plan, tests) if fitters and isinstance(plan.compute, Bound) else None
    scales = np.array([scale for _, scale in sources]) if sources and not design.draws else 1.0
    added = _verdicts(tests, design, scales)
    taken = {output.name for output in added}
    renamed = (
        taken | {key(t.name, "pvalue") for t in tests} | ({"rank"} if _ranks(tests) else set())
    )
    own = [replace(o, name=f"own_{o.name}") if o.name in renamed else o for o in plan.outputs]
    outputs, draws = (
        [Output(_JUDGED, (len(elements),), detail=True), *own, *added],
        design.draws or 1,
    )
    if sources is None:
        cost = max(len(fitters), 1) * (_PYTHON_NANOSECONDS + draws * plan.cost)
        return _Nested(in_python, outputs, cost, design=design)
    nulls = [min(i, len(fitters) - 1) for _, i in elements]
    tails = [_TAILS[str(test.tail)] for test, _ in elements]
    judged = np.column_stack([[slot for slot, _ in sources], tails, nulls])
    callees, test = [Callee(fitter.kernel) for fitter in fitters], _as_test(plan)

    def bound(names: Sequence[str]) -> Bound:
        needed = 1
        for name in set(names) - {"rank"}:
            whole, index = split_element(name)
            for output in (output for output in added if output.name == whole):
                needed = max(needed, math.prod(output.shape) if name == whole else index + 1)
        stops_early = "rank" in names and needed == 1
        nulls = loop.Nulls(
            callees if "rank" in names else callees[:needed], fitters[0].shape, judged
        )
        settings = loop.Draws(
            design.draws, design.scheme == "wild", design.level if stops_early else 1
        )
        return loop.bootstrap.bind(test, nulls, settings)

    each = plan.cost + fitters[0].drawing_cost(layout.length, layout.dimension)
    cost = plan.cost + sum(fitter.cost + draws * each for fitter in fitters)
    twin = in_python if plan.twin else None
    return _Nested(bound(list(taken)), outputs, cost, twin=twin, design=design, narrowed=bound)


def _ranks(tests: Sequence[Output]) -> bool:
    return any(test.name == "trace" and len(test.shape) == 1 for test in tests)


def _rank(level: float, values: Arrays) -> Any:
    """The first that is not rejected."""
    return np.cumprod(values["trace_pvalue"] <= level, axis=1).sum(axis=1)


def _verdicts(tests: Sequence[Output], design: Design, scales: Any) -> list[Output]:
    def part(start: int, shape: tuple[int, ...], values: Arrays) -> Any:
        return (values[_JUDGED] * scales)[:, start : start + math.prod(shape)].reshape(-1, *shape)

    outputs, start = [], 0
    for test in tests:
        name = key(test.name, "pvalue" if design.draws else "resampled")
        outputs.append(Output(name, test.shape, derive=functools.partial(part, start, test.shape)))
        start += math.prod(test.shape)
    if design.draws and _ranks(tests):
        outputs.append(replace(count("rank"), derive=functools.partial(_rank, design.level)))
    return outputs


def _as_test(plan: Plan) -> loop.Test:
    assert isinstance(plan.compute, Bound)
    owners = [output for output in plan.outputs for _ in range(output.size)]
    vital = [slot for slot, output in enumerate(owners) if not output.detail]
    status = next((slot for slot, output in enumerate(owners) if output.name == "status"), -1)
    return loop.Test(Callee(plan.compute), plan.size, np.array(vital), status)


def _sources(plan: Plan, tests: Sequence[Output]) -> list[tuple[int, float]] | None:
    """Each element of the tests as a positive multiple of one of the kernel's slots, if all are.

    A derived test shows which slot on made-up values.
    """
    slots, trials = 1 + np.random.default_rng(0).random((plan.size, 4)), 4
    values: Arrays = {}
    start, sources = 0, []
    for output in (output for output in plan.outputs if output.size):
        values[output.name] = slots[start : start + output.size].T.reshape(trials, *output.shape)
        start += output.size
    with np.errstate(all="ignore"):
        for output in (output for output in plan.outputs if output.derive):
            values[output.name] = np.asarray(output.derive and output.derive(values))
    for test in tests:
        for column in values[test.name].reshape(trials, -1).T:
            ratios = column / slots
            matches = np.flatnonzero(np.ptp(ratios, axis=1) < 1e-12 * ratios[:, 0])
            if not len(matches):
                return None
            sources.append((int(matches[0]), float(ratios[matches[0], 0])))
    return sources


def pool(plan: Plan, draws: Draws) -> None:
    """Give each test that has one bootstrap draw a replication its p-value among all those draws
    (Giacomini, Politis and White 2013).
    """
    if not isinstance(plan, _Nested) or plan.design.draws:
        return
    succeeded = draws["status"] == 0
    for test in plan.tests:
        if test.tail and {test.name, key(test.name, "resampled")} <= draws.keys():
            pvalues = draws[key(test.name, "pvalue")] = np.full(draws[test.name].shape, np.nan)
            for at in ((succeeded, *index) for index in np.ndindex(test.shape)):
                law = SimulatedLaw(draws[key(test.name, "resampled")][at], "")
                pvalues[at] = law.pvalue(draws[test.name][at], test.tail)
    if _ranks(plan.tests) and "trace_pvalue" in draws:
        draws["rank"] = np.where(succeeded, _rank(plan.design.level, draws), -1).astype(np.int32)
