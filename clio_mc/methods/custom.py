"""A user's function as a statistic."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from clio_mc.core import functions
from clio_mc.core.errors import InputError
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Arrays, Output, Plan
from clio_mc.inference.nulls import Null
from clio_mc.methods.base import Method

_COST = 5e4  # Unknown, but it must not vary with the machine.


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

    def _plan(self, layout: Layout) -> Plan:
        shape = layout.length, layout.dimension
        walks = (
            np.random.default_rng(seed).standard_normal(shape).cumsum(axis=0)
            for seed in range(functions.TRIALS)
        )
        return self._plan_from(walks)

    def _plan_for(self, data: Data) -> Plan:
        return self._plan_from([data.values])

    def plan_from(self, layout: Layout, samples: Iterable[Floats]) -> Plan:
        return self._plan_from(samples)

    def _plan_from(self, samples: Iterable[Floats]) -> Plan:
        """The outputs are those of the first sample on which the function succeeds."""
        call = _Call(self.function, functions.keywords(self.arguments))
        shapes = functions.first_success(self.function, call.learn_shapes, samples)
        for name in shapes:
            if not isinstance(name, str) or not name.isidentifier() or name == "status":
                raise InputError(
                    f"{self.function} returns an output named {name!r}. Use letters, digits and "
                    "underscores, and not 'status'."
                )
        test = "statistic" if "statistic" in shapes else next(iter(shapes))
        outputs = [
            Output(name, shape, tail=self.tail if name == test else None)
            for name, shape in shapes.items()
        ]
        return Plan(call, outputs, _COST)

    def _check(self, data: Data) -> None:
        """What the function can take is for it to say."""

    def _nulls(self, layout: Layout, values: Floats | None) -> Sequence[Null]:
        identity = self.function.fingerprint(), self.arguments
        return [null._replace(identity=identity) for null in super()._nulls(layout, values)]


class _Call:
    """The function as the engine calls it: every output by name, in a fixed shape."""

    def __init__(self, function: functions.Function, keywords: dict[str, Any]) -> None:
        self.takes_generator = "rng" in function.parameters
        self._function, self._keywords = function, keywords
        self._shapes: dict[str, tuple[int, ...]] = {}

    def __call__(self, data: Floats, rng: np.random.Generator | None = None) -> Arrays:
        values = self._values(data, rng)
        if (shapes := {name: value.shape for name, value in values.items()}) != self._shapes:
            raise ValueError(f"the outputs have the shapes {shapes}, but first had {self._shapes}")
        return values

    def learn_shapes(self, data: Floats) -> dict[str, tuple[int, ...]]:
        values = self._values(data.copy(), None)
        if not values or not all(v.size and np.isfinite(v).all() for v in values.values()):
            raise ValueError("the function returned NaN, an infinity or nothing")
        self._shapes = {name: value.shape for name, value in values.items()}
        return self._shapes

    def _values(self, data: Floats, rng: np.random.Generator | None) -> Arrays:
        random = {"rng": rng or np.random.default_rng(0)} if self.takes_generator else {}
        result = self._function(data, **random, **self._keywords)
        if hasattr(result, "_asdict"):
            result = result._asdict()
        named = result if isinstance(result, Mapping) else {"statistic": result}
        return {name: functions.as_numbers(value) for name, value in named.items()}
