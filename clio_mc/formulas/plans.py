"""From a function of one sample to a plan, by the fastest path that it allows."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from clio_kernels.driver import Pipeline
from clio_mc.core import functions
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Output, Plan, Status, count
from clio_mc.formulas.calls import Call
from clio_mc.formulas.definition import Definition
from clio_mc.formulas.lanes import on_lanes
from clio_mc.formulas.paths import CHECKED, PYTHON_NANOSECONDS, Path, agree, batched, fastest
from clio_mc.formulas.scalar import by_numba
from clio_mc.formulas.task import Compiled, Task


class Trial:
    """A function that has shown its results on the first sample that it survived."""

    def __init__(
        self,
        function: functions.Function,
        arguments: Mapping[str, Any],
        samples: Iterable[Floats],
        is_single: bool = False,
        is_batch: bool = False,
    ) -> None:
        self._function, self._arguments, self._is_batch = function, arguments, is_batch
        self._call = Call(function, functions.keywords(arguments), is_single)
        first, again = itertools.tee(samples)
        self._again, self._is_single = again, is_single
        trials = (np.stack([sample] * 3) for sample in first) if is_batch else first
        functions.first_success(function, self._call.learn_shapes, trials)
        self._call.check_names()
        self.shapes = self._call.shapes

    def path(self) -> Path:
        target: Any = self._function.target
        is_numba = hasattr(target, "py_func") and not target.targetoptions.get("parallel")
        if not isinstance(target, Definition) and (self._call.takes_generator or not is_numba):
            return Path("python", None, {"compiled": "it is not decorated with @cm.statistic."})
        self._samples = np.array(list(itertools.islice(self._again, CHECKED)))
        shape = self._samples.shape[1 : 2 if self._is_single else 3]
        if isinstance(target, Definition):
            task = target.task(self._arguments, shape, self.shapes)
            return target.path(task, self._call.returned, self._agrees)
        task = Task(target, functions.keywords(self._arguments), shape, self.shapes, [])
        identity = f"{id(target)} {self._function.fingerprint()}"
        attempts = {"scalar": lambda: by_numba(task, self._call.returned, identity, is_plain=True)}
        found = fastest(attempts, self._agrees)
        return found._replace(
            obstacles={"lanes": "it is not decorated with @cm.statistic.", **found.obstacles}
        )

    def plan(self, outputs: Sequence[Output]) -> Plan:
        """`outputs` has the function's results in their order, and any that need no computing."""
        compiled, twin = self.path().compiled, self._twin()
        if compiled is None:
            return Plan(twin, outputs, PYTHON_NANOSECONDS)
        if not compiled.has_status:
            return Plan(compiled.bound, outputs, compiled.cost)
        # An undecorated function's null must keep its default number of draws, which its cost sets.
        cost = (
            compiled.cost if isinstance(self._function.target, Definition) else PYTHON_NANOSECONDS
        )
        return Plan(
            compiled.bound,
            [*outputs, count("status")],
            cost,
            twin=self._guarded,
            true_cost=compiled.cost,
        )

    def _twin(self) -> Any:
        if not isinstance(self._function.target, Definition):
            return self._call
        if self._is_batch:
            return batched(self._function, self._guarded_block, self._samples)
        return self._call if self._call.takes_generator else self._guarded

    def _guarded(self, data: Floats) -> Any:
        """As in compiled code, a series that has overflowed fails whatever the formula."""
        overflowed = isinstance(self._function.target, Definition) and not np.isfinite(
            data[-1].sum()
        )
        return self._call(data) + np.nan if overflowed else self._call(data)

    def _guarded_block(self, data: Floats) -> Floats:
        spoilt = 0.0 * data[:, -1].sum(axis=1, keepdims=True)
        return self._call.block(data) + spoilt

    def _agrees(self, compiled: Compiled) -> bool:
        size = sum(int(np.prod(shape)) for shape in self.shapes.values())
        _, length, dimension = self._samples.shape
        kernels = [(compiled.bound, size + compiled.has_status)]
        rows = Pipeline(length, dimension, kernels).evaluate(self._samples).T
        found = [None if row[size:].any() else row[:size] for row in rows]
        return agree(found, self._samples, lambda y: np.ravel(self._guarded(y)), self._call.cuts)


def formula_plan(
    formula: Definition, layout: Layout, outputs: Sequence[Output], **options: Any
) -> Plan:
    """The plan of a built-in method that is written as a formula. Its tests hold it to a twin, so
    it goes to lanes unchecked.

    `outputs` has the function's results with their shapes, and may add constant and derived ones.
    """
    shape = (layout.length, *[layout.dimension] * bool(formula.settings["variables"]))
    task = formula.task(options, shape, {o.name: o.shape for o in outputs if o.size})
    compiled = on_lanes(task._replace(failure=Status.DEGENERATE))
    return Plan(compiled.bound, [*outputs, *[count("status")] * compiled.has_status], compiled.cost)


def walks(length: int, dimension: int) -> Iterator[Floats]:
    """Samples to try a function on, when nothing says what its data will be."""
    for seed in range(functions.TRIALS):
        yield np.random.default_rng(seed).standard_normal((length, dimension)).cumsum(axis=0)
