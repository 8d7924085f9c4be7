"""A user's statistic as the engine calls it from Python: its results in one row, in fixed shapes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_mc.core import functions
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.formulas.task import named_results


class Call:
    """It is given (time, variable), and with `is_single` passes on the one column."""

    def __init__(
        self, function: functions.Function, keywords: Mapping[str, Any], is_single: bool = False
    ) -> None:
        self.takes_generator = "rng" in function.parameters
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.returned: Any = None  # on the first sample that it survived
        self._function, self._keywords, self._is_single = function, keywords, is_single
        self._is_number = False

    def __call__(self, data: Floats, rng: np.random.Generator | None = None) -> Any:
        returned = self._call(data, rng)
        if self._is_number and isinstance(returned, float):
            return returned
        return self._row(returned, ())

    def block(self, data: Floats) -> Floats:
        """For a function written across replications, which are the first axis."""
        return self._row(self._call(data, None), data.shape[:1])

    def learn_shapes(self, data: Floats) -> None:
        """With an extra first axis, from a function written across replications."""
        returned = self._call(data.copy(), None)
        values, lead = _numbers(returned), data.shape[:-2]
        if not values or not all(v.size and np.isfinite(v).all() for v in values.values()):
            raise ValueError("the function returned NaN, an infinity or nothing")
        if any(value.shape[: len(lead)] != lead for value in values.values()):
            raise ValueError(
                "with batch=True, each result needs the replications as its first axis"
            )
        self.returned, self.shapes = returned, {k: v.shape[len(lead) :] for k, v in values.items()}
        self._is_number = self.shapes == {"statistic": ()}

    def check_names(self) -> None:
        for name in self.shapes:
            if not isinstance(name, str) or not name.isidentifier() or name == "status":
                raise InputError(
                    f"{self._function} returns an output named {name!r}. Use letters, digits and "
                    "underscores, and not 'status'."
                )

    @property
    def cuts(self) -> list[int]:
        """Where each result but the first starts in the row."""
        return np.cumsum([math.prod(shape) for shape in self.shapes.values()])[:-1].tolist()

    def _call(self, data: Floats, rng: np.random.Generator | None) -> Any:
        sample = data[..., 0] if self._is_single else data
        if self.takes_generator:
            return self._function(sample, rng=rng or np.random.default_rng(0), **self._keywords)
        return self._function(sample, **self._keywords)

    def _row(self, returned: Any, lead: tuple[int, ...]) -> Floats:
        values = _numbers(returned)
        shapes = {name: value.shape for name, value in values.items()}
        if shapes != {name: lead + shape for name, shape in self.shapes.items()}:
            raise ValueError(f"the outputs have the shapes {shapes}, but first had {self.shapes}")
        return np.concatenate([values[name].reshape(*lead, -1) for name in self.shapes], axis=-1)


def _numbers(returned: Any) -> dict[str, Floats]:
    return {name: functions.as_numbers(value) for name, value in named_results(returned).items()}
