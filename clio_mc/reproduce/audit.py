"""How often `fit` rejects, and how often it warns, on many samples at once."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clio_mc.core.layout import Layout
from clio_mc.core.plan import Arrays, Output, Plan
from clio_mc.engine.cores import worker_count
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.assumptions import Assumptions, contradicted, examination, spans_of
from clio_mc.inference.choice import choose
from clio_mc.inference.nested import pool
from clio_mc.inference.nulls import Sampling
from clio_mc.inference.verdicts import key
from clio_mc.methods.base import Method
from clio_mc.methods.bootstrap import Bootstrap
from clio_mc.processes.base import Process

LEVEL = 0.05
_SEED = 2006
_PYTHON_NANOSECONDS = 2e5


class Rate(NamedTuple):
    estimate: float  # among the replications that succeeded
    replications: int
    failed: int

    @classmethod
    def of(cls, happened: NDArray[np.bool_], status: NDArray[np.uint8]) -> "Rate":
        return cls(float(happened[status == 0].mean()), len(status), int(np.count_nonzero(status)))


class Examined(NamedTuple):
    """One element of one of a method's tests, on samples of one process."""

    method: Method
    test: str
    element: int
    process: Process
    length: int
    workers: int | None

    @property
    def layout(self) -> Layout:
        return self.process.layout(self.length)

    @property
    def schemes(self) -> Sequence[str]:
        return self.method.hypothesis(self.layout).schemes

    def default_cost(self) -> float:
        return self.method.plan(self.layout).cost + self.process.cost(self.length)

    def bootstrap_cost(self, draws: int) -> float:
        return self._bootstrap(None, draws).cost

    def _bootstrap(self, scheme: str | None, draws: int) -> Plan:
        """A single draw is the warp-speed method."""
        speed: dict[str, Any] = {"warp": True} if draws == 1 else {"draws": draws}
        return Bootstrap(self.method, scheme=scheme, **speed).plan(self.layout)

    def by_default(self, count: int, draws: int) -> tuple[Rate, int]:
        """The rejections, and how many `draws` of the null are behind them: 0 if it is not simulated."""
        model = self.method.null_model(self.layout)
        laws = choose(model, "simulated", None, Sampling(draws, workers=self.workers)).laws
        law = laws[self.test][min(self.element, len(laws[self.test]) - 1)]
        (tail,) = (test.tail for test in model.tests if test.name == self.test)
        assert tail
        values, status = self._drawn(
            self.method.plan(self.layout).keeping([self.test]), self.test, count
        )
        return Rate.of(law.pvalue(values, tail) <= LEVEL, status), len(getattr(law, "draws", ()))

    def by_bootstrap(self, scheme: str, draws: int, count: int) -> Rate:
        name = key(self.test, "pvalue")
        plan = self._bootstrap(scheme, draws).keeping([self.test if draws == 1 else name])
        pvalues, status = self._drawn(plan, name, count)
        return Rate.of(pvalues <= LEVEL, status)

    def notes(self, count: int) -> Rate:
        """The samples on which `fit` says that its null does not fit."""
        about = self.method.hypothesis(self.layout).assumptions
        if about is None:
            return Rate(0.0, count, 0)
        noted, status = self._drawn(note_plan(about), "noted", count)
        return Rate.of(noted > 0, status)

    def _drawn(self, plan: Plan, name: str, count: int) -> tuple[Any, Any]:
        simulator = Simulator(self.process, {"": plan}, self.length, _SEED)
        draws = run_in_memory(simulator, count, worker_count(self.workers), False)[""]
        pool(plan, draws)
        values = draws[name].reshape(count, -1)
        return values[:, min(self.element, values.shape[1] - 1)], draws["status"]


def note_plan(about: Assumptions) -> Plan:
    """`noted` is 1 where a check fires. It is compiled unless the sample must be changed first."""
    is_changed = about.regressors or about.examined or about.others
    if is_changed or about.columns != tuple(range(len(about.columns))):
        return Plan(
            lambda y: {"noted": bool(contradicted(about, y))},
            [Output("noted")],
            _PYTHON_NANOSECONDS,
        )
    found = examination(about, spans_of(about, None))

    def noted(values: Arrays) -> Any:
        signs = found.signs(values["symptoms"].T)
        return functools.reduce(np.logical_or, (check.fires(signs) for check in about.checks))

    return replace(found.plan, outputs=[*found.plan.outputs, Output("noted", derive=noted)])
