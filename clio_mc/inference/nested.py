"""A bootstrap test as a plan, so that a simulation can measure its size and power."""

import functools
import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.bootstrap import loop
from clio_kernels.bootstrap.calls import Callee
from clio_kernels.compiler import Bound
from clio_kernels.driver import Pipeline
from clio_mc.core.errors import InputError
from clio_mc.core.laws import SimulatedLaw
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Arrays, Output, Plan, count, split_element
from clio_mc.engine.draws import Draws, unpack
from clio_mc.engine.python import slots_of
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.bootstraps import bootstrap_nulls, bootstrapped_tests
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.verdicts import key

_TAILS = {"left": loop.LEFT, "both": loop.BOTH, "right": loop.RIGHT}
_JUDGED = "judged elements"  # No user's output can have this name.
_PYTHON_NANOSECONDS = 2e6


class Design(NamedTuple):
    scheme: str
    draws: int  # 0 for the warp-speed method
    level: float  # of the sequential choice of rank


@dataclass(frozen=True, eq=False)
class _Nested(Plan):
    """It draws only from the nulls that what is kept needs."""

    narrowed: Callable[[Sequence[str]], Bound] | None = None

    def keeping(self, names: Sequence[str]) -> Plan:
        plan = super().keeping(names)
        return replace(plan, compute=self.narrowed(names)) if self.narrowed else plan


def nested_plan(plan: Plan, hypothesis: Hypothesis, layout: Layout, design: Design) -> Plan:
    """The outputs of `plan`, then each test's p-value or, at warp speed, its one draw."""
    tests = bootstrapped_tests(plan.tests)
    elements = [(test, i) for test in tests for i in range(math.prod(test.shape))]
    fitters = hypothesis.fitters(None) if hypothesis.fitters and not hypothesis.bootstrap else ()
    sources = _sources(plan, tests) if fitters and isinstance(plan.compute, Bound) else None
    scales = np.array([scale for _, scale in sources]) if sources and not design.draws else 1.0
    added = _verdicts(tests, design, scales)
    taken = {output.name for output in added}
    outputs = [replace(o, name=f"own_{o.name}") if o.name in taken else o for o in plan.outputs]
    outputs += [Output(_JUDGED, (len(elements),), detail=True), *added]
    draws = max(design.draws, 1)
    if sources is None:
        compute = _InPython(plan, hypothesis, layout, design, elements, outputs)
        return Plan(
            compute, outputs, max(len(fitters), 1) * (_PYTHON_NANOSECONDS + draws * plan.cost)
        )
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
    return _Nested(bound(list(taken)), outputs, cost, narrowed=bound)


def _verdicts(tests: Sequence[Output], design: Design, scales: Any) -> list[Output]:
    def part(start: int, shape: tuple[int, ...], values: Arrays) -> Any:
        return (values[_JUDGED] * scales)[:, start : start + math.prod(shape)].reshape(-1, *shape)

    def rank(values: Arrays) -> Any:
        return np.cumprod(values["trace_pvalue"] <= design.level, axis=1).sum(axis=1)

    outputs, start = [], 0
    for test in tests:
        name = key(test.name, "pvalue" if design.draws else "resampled")
        outputs.append(Output(name, test.shape, derive=functools.partial(part, start, test.shape)))
        start += math.prod(test.shape)
    if design.draws and any(test.name == "trace" and test.shape for test in tests):
        outputs.append(replace(count("rank"), derive=rank))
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


class _InPython:
    """One sample at a time, for a statistic or a null that no kernel computes."""

    def __init__(
        self,
        plan: Plan,
        hypothesis: Hypothesis,
        layout: Layout,
        design: Design,
        elements: Sequence[tuple[Output, int]],
        outputs: Sequence[Output],
    ) -> None:
        self.takes_generator = getattr(plan.compute, "takes_generator", False)
        self._plan, self._hypothesis, self._layout = plan, hypothesis, layout
        self._design, self._elements = design, elements
        self._written = [output for output in outputs if output.size]

    def __call__(self, data: Floats, *generator: np.random.Generator) -> Arrays:
        plan = self._plan
        if isinstance(plan.compute, Bound):
            slots = Pipeline(len(data), data.shape[1], [(plan.compute, plan.size)]).evaluate_one(
                data
            )
        else:
            slots = np.reshape(slots_of(plan, plan.compute(data.copy(), *generator)), (-1, 1))
        observed = Draws.empty(plan.tests, 1)
        unpack(plan, slots, observed)
        own = slots[:, 0].copy()
        judged = (
            np.zeros(len(self._elements)) if observed["status"][0] else self._judge(data, observed)
        )
        ends = np.cumsum([output.size for output in self._written])[:-1]
        parts = np.split(np.append(own, judged), ends)
        return {output.name: part for output, part in zip(self._written, parts, strict=True)}

    def _judge(self, data: Floats, observed: Draws) -> Floats:
        draws = max(self._design.draws, 1)
        sample = Data(data, self._layout)
        nulls = bootstrap_nulls(self._hypothesis, self._plan, sample, self._design.scheme)
        # As in the kernel, the sample seeds its own draws, less the bits that a processor may change.
        digest = hashlib.blake2b(np.diff(data, axis=0).astype("<f4").tobytes(), digest_size=8)
        seed = int.from_bytes(digest.digest())
        drawn = [
            Simulator(null.process, {"": null.plan}, null.length, seed + i).run(0, draws)[""]
            for i, null in enumerate(nulls)
        ]
        judged = []
        for test, i in self._elements:
            found = drawn[min(i, len(drawn) - 1)]
            table = found[test.name].reshape(draws, -1)
            values = table[found["status"] == 0, min(i, table.shape[1] - 1)]
            if len(values) < draws / 2 or test.tail is None:
                raise InputError("most of the bootstrap's draws failed.")
            pvalue = SimulatedLaw(values, "").pvalue(observed[test.name].flat[i], test.tail)
            judged.append(pvalue if self._design.draws else values[0])
        return np.array(judged)


def pool(plan: Plan, draws: Draws) -> None:
    """Give each test that has one bootstrap draw a replication its p-value among all those draws
    (Giacomini, Politis and White 2013).
    """
    if not any(output.name == _JUDGED for output in plan.outputs):
        return
    succeeded = draws["status"] == 0
    for test in plan.tests:
        if test.tail and {test.name, key(test.name, "resampled")} <= draws.keys():
            pvalues = draws[key(test.name, "pvalue")] = np.full(draws[test.name].shape, np.nan)
            for at in ((succeeded, *index) for index in np.ndindex(test.shape)):
                law = SimulatedLaw(draws[key(test.name, "resampled")][at], "")
                pvalues[at] = law.pvalue(draws[test.name][at], test.tail)
