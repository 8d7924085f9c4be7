"""A user's function as a process."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from clio_mc.core import functions
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.options import Positive
from clio_mc.processes.base import Process


class Custom(Process):
    """Your own function(rng, length, **arguments), giving (time,) or (time, variable).

    `rng` is a NumPy generator of that replication's own, and must be the only source of
    randomness. The function may be plain Python, compiled by Numba, or named as
    "module:function".
    """

    kind = "custom"

    function: Any
    """The function, or its import path."""
    dimension: Positive | None = None
    """The number of variables; by default, as many as the function returns."""
    arguments: dict[str, Any]
    """Keyword arguments of the function. Any other option is taken as one."""

    def __init__(self, function: Any, **arguments: Any) -> None:
        function = functions.as_function(function)
        arguments = {**arguments.pop("arguments", {}), **arguments}
        dimension = None if "dimension" in function.parameters else arguments.pop("dimension", None)
        supplied = list(function.parameters)[:2]
        arguments = functions.checked_arguments(function, arguments, supplied, [])
        options = {"function": function, "dimension": dimension, "arguments": arguments}
        super().__init__(**options)

    @property
    def width(self) -> int:
        return self.dimension or 1

    def chosen_options(self) -> dict[str, Any]:
        return {name: value for name, value in self if value}

    def stream_identity(self) -> dict[str, Any]:
        # Neither the module nor the code: moving or compiling a function changes no draw.
        return {"kind": self.kind, "name": self.function.name, "arguments": self.arguments}

    def cost(self, length: int) -> float:
        return 3e4 + 20.0 * length * self.width

    def ready(self, length: int) -> Self:
        draw = self.source(length)

        def twice(seed: int) -> tuple[Floats, Floats]:
            return draw(np.random.default_rng(seed)).copy(), draw(np.random.default_rng(seed))

        first, again = functions.first_success(self.function, twice, range(functions.TRIALS))
        if not np.array_equal(first, again):
            raise InputError(
                f"{self.function} gave different data from the same generator. Take every random "
                "number from its first argument, as in rng.standard_normal(length)."
            )
        return self.model_copy(update={"dimension": first.shape[1]})

    def source(self, length: int) -> Callable[[np.random.Generator], Floats]:
        keywords = functions.keywords(self.arguments)
        names = list(self.function.parameters)
        order = -1 if names[:1] == ["length"] or names[1:2] == ["rng"] else 1

        def draw(rng: np.random.Generator) -> Floats:
            data = functions.as_numbers(self.function(*(rng, length)[::order], **keywords))
            series = data[:, None] if data.ndim == 1 else data
            width = self.dimension or (series.shape[1] if series.ndim == 2 else 0) or 1
            if series.shape != (length, width):
                raise ValueError(
                    f"the data have the shape {data.shape}, where (time, variable) is needed, "
                    f"with {length} values of time"
                )
            if not np.isfinite(series).all():
                raise ValueError("the data hold NaN or an infinity")
            return series

        draw.is_numba = hasattr(self.function.target, "py_func")  # type: ignore[attr-defined]
        return draw
