"""A user's function as a statistic."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from clio_mc.core import functions
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.engine.patience import patiently
from clio_mc.engine.progress import waiting
from clio_mc.engine.randomness import require_own_randomness
from clio_mc.engine.simulator import Simulator
from clio_mc.formulas.plans import Trial, walks
from clio_mc.inference.hypotheses import Allowance, Hypothesis, unit_roots
from clio_mc.inference.model import NullModel
from clio_mc.inference.nulls import Null
from clio_mc.methods.base import Method


class Statistic(Method):
    """`function(y, **arguments)` of one sample `y`, which has the shape (time, variable).

    It returns a number or an array, which becomes the output `statistic`, or a dict of them.
    If it has a parameter `rng`, it gets a NumPy generator of that replication's own. It may
    be plain Python, compiled by Numba, or named as "module:function".
    """

    name = "custom"
    title = "User's statistic"
    variable_range = (1, None)

    function: Any
    """The function, or its import path."""
    tail: Tail | None = None
    """Where `statistic`, or else the first output, rejects, if it is a test."""
    arguments: dict[str, Any]
    """Keyword arguments of the function. Any other option is taken as one."""

    def __init__(self, function: Any, *, tail: Tail | None = None, **arguments: Any) -> None:
        function = functions.as_function(function)
        arguments = {**arguments.pop("arguments", {}), **arguments}
        supplied = [*list(function.parameters)[:1], "rng"]
        arguments = functions.checked_arguments(function, arguments, supplied, ["tail"])
        options = {"function": function, "tail": tail, "arguments": arguments}
        super().__init__(**options)

    def chosen_options(self) -> dict[str, Any]:
        return {name: value for name, value in self if value}

    def trial(self, layout: Layout, samples: Iterable[Floats] | None = None) -> Trial:
        samples = walks(layout.length, layout.dimension) if samples is None else samples
        return Trial(self.function, self.arguments, samples)

    def plan_from(self, layout: Layout, samples: Iterable[Floats] | None) -> Plan:
        """The outputs are those of the first sample on which the function succeeds."""

        def make() -> Plan:
            trial = self.trial(layout, samples)
            tails = self._tails(list(trial.shapes))
            return trial.plan(
                [Output(k, shape, tail=tails.get(k)) for k, shape in trial.shapes.items()]
            )

        with waiting(f"Trying {self.function}"):
            return patiently(make)

    def _plan(self, layout: Layout) -> Plan:
        return self.plan_from(layout, None)

    def _plan_for(self, data: Data) -> Plan:
        return self.plan_from(data.layout, [data.values])

    def _tails(self, names: Sequence[str]) -> Mapping[str, Tail | None]:
        return {"statistic" if "statistic" in names else names[0]: self.tail}

    def _check(self, data: Data) -> None:
        """What the function can take is for it to say."""

    def _null_model(self, plan: Plan, layout: Layout, data: Data | None) -> NullModel:
        process, _ = self.hypothesis(layout).simulated()
        simulator = Simulator(process, {self.name: plan}, layout.length, 0)
        require_own_randomness(simulator, layout.length, {self.name: self.function})
        return super()._null_model(plan, layout, data)

    def _null(self, layout: Layout) -> Hypothesis:
        def nulls(_values: Floats | None) -> Sequence[Null]:
            process, words = self.hypothesis(layout).simulated()
            identity = self.function.fingerprint(), self.arguments
            return [Null(process, self.plan(layout), layout.length, words, identity)]

        return unit_roots(layout, Allowance())._replace(nulls=nulls)
