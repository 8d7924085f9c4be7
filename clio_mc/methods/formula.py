"""`@cm.statistic`: a function of one sample as a method."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, overload

import numpy as np

from clio_mc.core import functions
from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Plan
from clio_mc.engine.simulator import Simulator
from clio_mc.engine.single import evaluate
from clio_mc.formulas.definition import Definition
from clio_mc.formulas.plans import Trial, walks
from clio_mc.inference.hypotheses import Allowance, Hypothesis, unit_roots
from clio_mc.inference.stated import like_process
from clio_mc.methods.custom import Statistic
from clio_mc.processes.base import Process, as_process

_TAILS = ("left", "right", "both")


class StatisticDefinition(Definition):
    role = "statistic"

    def stated(self, **options: Any) -> "Formula":
        return Formula(**options)

    def __call__(self, *unnamed: Any, **options: Any) -> "Formula":
        super().__call__(*unnamed)
        return Formula(self, **options)


@overload
def statistic(function: Callable[..., Any], /) -> StatisticDefinition: ...


@overload
def statistic(
    *,
    tail: Tail | Mapping[str, Tail] | None = None,
    variables: int | tuple[int, int | None] | None = None,
    null: Any = None,
    batch: bool = False,
) -> Callable[[Callable[..., Any]], StatisticDefinition]: ...


def statistic(
    function: Callable[..., Any] | None = None,
    /,
    *,
    tail: Tail | Mapping[str, Tail] | None = None,
    variables: int | tuple[int, int | None] | None = None,
    null: Any = None,
    batch: bool = False,
) -> Any:
    """Make a method of `f(y, **options)`, plain NumPy that returns a number, an array or a dict.

    y is one series, (time,). With `variables`, a number or (fewest, most), it is (time, variable).
    `tail` makes it a test: "left", "right" or "both", or a dict of those by result. `null` is the
    process that its p-values are simulated under, by default independent Gaussian random walks.
    With `batch`, y and the results have the replications as a first axis, and nothing is compiled.

    The function is compiled, and `explain` says how.
    """
    for given in tail.values() if isinstance(tail, Mapping) else [tail] * (tail is not None):
        if given not in _TAILS:
            raise unknown("tail", given, _TAILS)
    with located("null"):
        null = None if null is None else as_process(null)
    settings = {"tail": tail, "variables": _range(variables), "null": null, "batch": bool(batch)}
    if function is not None:
        return StatisticDefinition(function, settings)
    return lambda function: StatisticDefinition(function, settings)


def _range(variables: Any) -> tuple[int, int | None] | None:
    if variables is None:
        return None
    is_pair = isinstance(variables, tuple | list) and len(variables) == 2
    fewest, most = variables if is_pair else (variables, variables)
    fewest = whole_number("variables", fewest, 1)
    return fewest, None if most is None else whole_number("the most variables", most, fewest)


class Formula(Statistic):
    """A decorated statistic with its options, which are also its attributes."""

    def __init__(self, function: Any, *, tail: Tail | None = None, **arguments: Any) -> None:
        function = functions.as_function(function)
        arguments = {**arguments.pop("arguments", {}), **arguments}
        super().__init__(function, tail=tail, arguments=function.target.chosen(arguments, ["tail"]))

    def __getattr__(self, name: str) -> Any:
        if "function" in vars(self) and name in (options := self.function.target.defaults):
            return self.arguments.get(name, options[name])
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"{self.function.name}({options})"

    __str__ = __repr__

    @property
    def title(self) -> str:  # type: ignore[override]
        about = inspect.getdoc(self.function.target.function)
        return about.splitlines()[0].rstrip(".") if about else self.function.name

    @property
    def variable_range(self) -> tuple[int, int | None]:  # type: ignore[override]
        return self._setting("variables") or (1, 1)

    def plan(self, layout: Layout) -> Plan:
        make = functools.partial(self.plan_from, layout, None)
        return self.function.target.remembered(
            (self.arguments, self.tail, layout.length, layout.dimension), make
        )

    def trial(self, layout: Layout, samples: Iterable[Floats] | None = None) -> Trial:
        if wanted := self._series_wanted(layout):
            raise InputError(
                f"{self.function.name} takes {wanted} series, but got {layout.dimension}. Choose "
                "the columns to use, or set `variables` in its decorator."
            )
        samples = self._trials(layout) if samples is None else samples
        is_single = self._setting("variables") is None
        return Trial(self.function, self.arguments, samples, is_single, self._setting("batch"))

    def _setting(self, name: str) -> Any:
        return self.function.target.settings[name]

    def _tails(self, names: Sequence[str]) -> Mapping[str, Tail | None]:
        if not isinstance(tails := self.tail or self._setting("tail"), Mapping):
            return {"statistic" if "statistic" in names else names[0]: tails}
        for name in tails.keys() - set(names):
            raise InputError(f"the tails of {self.function.name}: {unknown('result', name, names)}")
        return tails

    def _trials(self, layout: Layout) -> Iterable[Floats]:
        if self._setting("null") is None:
            return walks(layout.length, layout.dimension)
        return Simulator(self._null_process(layout), {}, layout.length, 0).samples(functions.TRIALS)

    def _null(self, layout: Layout) -> Hypothesis:
        def make() -> Hypothesis:
            lags = getattr(self, "lags", None)
            allows = Allowance(self._invariant_terms(layout), lags if type(lags) is int else None)
            allows = allows._replace(bears_drift=(self.tail or self._setting("tail")) == "left")
            if self._setting("null") is None:
                return unit_roots(layout, allows)
            return like_process(self._null_process(layout), layout, allows)

        design = "null", self.arguments, self.tail, layout.length, layout.dimension
        null: Hypothesis = self.function.target.remembered(design, make)
        return null._replace(nulls=super()._null(layout).nulls)

    def _invariant_terms(self, layout: Layout) -> int | None:
        """How many of 1, t, t² leave the tests of a trial sample unchanged, if that can be tried."""
        try:
            plan, sample = self.plan(layout), next(iter(self._trials(layout)))
            time = np.linspace(0, 1, layout.length)[:, None]
            added = sample.std(axis=0) * np.sqrt(np.arange(2, layout.dimension + 2))
            moved = [sample, *(sample + added * time**power for power in range(3))]
            found = [evaluate(plan, y)[0] for y in moved]
            tests = np.array([np.hstack([np.ravel(f[t.name]) for t in plan.tests]) for f in found])
        except functions.FAILURES:
            return None
        is_same = np.isclose(tests[1:], tests[0], rtol=1e-7, atol=1e-10).all(axis=1)
        return int(is_same.cumprod().sum()) if np.isfinite(tests[0]).all() else None

    def _null_process(self, layout: Layout) -> Process:
        process: Process = self._setting("null")
        if "dimension" in type(process).model_fields and process.width == 1 < layout.dimension:
            process = process.with_options(dimension=layout.dimension)
        if (process := process.ready(layout.length)).width != layout.dimension:
            raise InputError(
                f"the null of {self.function.name} has {process.width} series, but the sample has "
                f"{layout.dimension}. Change one of them."
            )
        return process
