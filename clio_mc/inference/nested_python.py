"""A bootstrap test on one sample at a time, for a statistic or a null that no kernel computes."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from clio_kernels.bootstrap.calls import Callee
from clio_kernels.bootstrap.loop import resamples
from clio_kernels.compiler import Bound
from clio_kernels.driver import Pipeline
from clio_mc.core.errors import InputError
from clio_mc.core.laws import SimulatedLaw
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.engine.draws import Draws, unpack
from clio_mc.engine.python import by_row, fill_rows, slots_of
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.bootstraps import bootstrap_nulls, bootstrapped_tests
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.resampling import Fitter

_BLOCK_VALUES = 2**17


class Design(NamedTuple):
    scheme: str
    draws: int  # 0 for the warp-speed method
    level: float  # of the sequential choice of rank


def judged_elements(plan: Plan) -> list[tuple[Output, int]]:
    return [(t, i) for t in bootstrapped_tests(plan.tests) for i in range(math.prod(t.shape))]


class InPython:
    """It writes what the compiled loop would, and where a kernel fits the null it has the same draws."""

    def __init__(self, plan: Plan, hypothesis: Hypothesis, layout: Layout, design: Design) -> None:
        self.takes_generator = getattr(plan.compute, "takes_generator", False)
        self._plan, self._hypothesis, self._layout, self._design = plan, hypothesis, layout, design
        self._count, self._elements = max(design.draws, 1), judged_elements(plan)
        self.fitters = hypothesis.fitters(None) if hypothesis.fitters else ()

    def __call__(self, data: Floats, *generator: np.random.Generator) -> Floats:
        plan = self._plan
        if isinstance(plan.compute, Bound) and not plan.twin:
            own = self._pipeline(plan.compute, plan.size).evaluate_one(data)[:, 0].copy()
        else:
            function = plan.twin or plan.compute
            assert callable(function)
            own = np.ravel(slots_of(plan, function(data.copy(), *generator)))
        observed = self._tests(np.pad(own, (0, plan.size - len(own)))[:, None])
        if observed["status"][0]:
            return np.append(np.zeros(len(self._elements)), own)
        drawn = [self._draw(data, *null, generator) for null in enumerate(self.fitters)]
        return np.append(list(self._judge(observed, drawn or self._simulate(data))), own)

    def _pipeline(self, kernel: Bound, size: int) -> Pipeline:
        return Pipeline(self._layout.length, self._layout.dimension, [(kernel, size)])

    def _tests(self, slots: Floats) -> Draws:
        draws = Draws.empty(self._plan.tests, slots.shape[1])
        unpack(self._plan, slots, draws)
        return draws

    def _draw(
        self, data: Floats, null: int, fitter: Fitter, generator: Sequence[np.random.Generator]
    ) -> Draws:
        model = Callee(fitter.kernel), fitter.shape, null, self._design.scheme == "wild"
        step, parts = max(_BLOCK_VALUES // data.size, 1), []
        for first in range(0, self._count, step):
            count = min(step, self._count - first)
            pipeline = self._pipeline(resamples.bind(*model, first), count * data.size)
            samples = pipeline.evaluate_one(data).reshape(count, *data.shape[::-1])
            parts.append(self._slots(samples.transpose(0, 2, 1).copy(), generator))
        return self._tests(np.hstack(parts))

    def _slots(self, samples: Floats, generator: Sequence[np.random.Generator]) -> Floats:
        plan, function = self._plan, self._plan.compute
        if isinstance(function, Bound):
            return self._pipeline(function, plan.size).evaluate(samples)
        slots = np.full((len(samples), plan.size), np.nan)
        found = by_row((lambda y: function(y, *generator)) if generator else function, samples, 0)
        fill_rows(slots, range(len(slots)), lambda row: slots_of(plan, found(row)), lambda *_: None)
        return slots.T

    def _simulate(self, data: Floats) -> list[Draws]:
        sample = Data(data, self._layout)
        nulls = bootstrap_nulls(self._hypothesis, self._plan, sample, self._design.scheme)
        # As in the kernel, the sample seeds its own draws, less the bits that a processor may change.
        digest = hashlib.blake2b(np.diff(data, axis=0).astype("<f4").tobytes(), digest_size=8)
        seed = int.from_bytes(digest.digest())
        return [
            Simulator(null.process, {"": null.plan}, null.length, seed + i).run(0, self._count)[""]
            for i, null in enumerate(nulls)
        ]

    def _judge(self, observed: Draws, drawn: Sequence[Draws]) -> Iterator[float]:
        for test, i in self._elements:
            found = drawn[min(i, len(drawn) - 1)]
            table = found[test.name].reshape(self._count, -1)
            values = table[found["status"] == 0, min(i, table.shape[1] - 1)]
            if len(values) < self._count / 2:
                raise InputError("most of the bootstrap's draws failed.")
            assert test.tail
            pvalue = SimulatedLaw(values, "").pvalue(observed[test.name].flat[i], test.tail)
            yield pvalue if self._design.draws else values[0]
