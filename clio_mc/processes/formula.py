"""`@cm.process`: a function of the engine's shocks as a process."""

import functools
from collections.abc import Callable
from typing import Any, Self, overload

import numpy as np

from clio_kernels.driver import Pipeline
from clio_kernels.formulas.shocks import plain_shocks
from clio_mc.core import functions
from clio_mc.core.errors import whole_number
from clio_mc.core.layout import Floats
from clio_mc.core.options import Count, Positive
from clio_mc.formulas.definition import Definition
from clio_mc.formulas.paths import CHECKED, PYTHON_NANOSECONDS, Path, agree, batched
from clio_mc.formulas.task import Compiled
from clio_mc.processes.base import Source, Transformed
from clio_mc.processes.errors import Shocked, covariance_root

_SHARED = ("errors", "covariance", "volatility", "burn_in", "dimension")


class ProcessDefinition(Definition):
    role = "process"

    def stated(self, **options: Any) -> "FormulaProcess":
        return FormulaProcess(**options)

    def __call__(self, *unnamed: Any, **options: Any) -> "FormulaProcess":
        super().__call__(*unnamed)
        return FormulaProcess(self, **options)


@overload
def process(function: Callable[..., Any], /) -> ProcessDefinition: ...


@overload
def process(
    *, dimension: int | None = None, batch: bool = False
) -> Callable[[Callable[..., Any]], ProcessDefinition]: ...


def process(
    function: Callable[..., Any] | None = None,
    /,
    *,
    dimension: int | None = None,
    batch: bool = False,
) -> Any:
    """Make a process of `f(e, **options)`, plain NumPy that turns shocks into a series as long.

    e is (time,), or with `dimension` (time, variable). The process also takes the options `errors`,
    `covariance`, `volatility` and `burn_in`, and another `dimension`. With `batch`, e and the result
    have the replications as a first axis, and nothing is compiled.

    The function is compiled, and `explain` says how.
    """
    size = None if dimension is None else whole_number("dimension", dimension, 1)
    settings = {"dimension": size, "batch": bool(batch)}
    if function is not None:
        return ProcessDefinition(function, settings)
    return lambda function: ProcessDefinition(function, settings)


class _Shocks(Shocked):
    dimension: Positive

    @property
    def width(self) -> int:
        return self.dimension

    def source(self, length: int) -> Source:
        return plain_shocks.bind(self.shocks(length))


class FormulaProcess(Shocked):
    """A decorated process with its options."""

    function: Any
    arguments: dict[str, Any]
    burn_in: Count = 0
    """Values drawn and dropped before the first."""
    dimension: Positive | None = None
    """The number of shocks, if not the decorator's."""
    series: Positive | None = None
    """How many the function returns, which `ready` finds."""
    version: str | None = None
    """The function's, when `ready` looked."""

    def __init__(self, function: Any, **arguments: Any) -> None:
        function = functions.as_function(function)
        given = arguments.pop("arguments", {})
        own = [name for name in _SHARED if name not in function.parameters]
        shared = {name: arguments.pop(name) for name in own if name in arguments}
        if shared.get("dimension") == function.target.settings["dimension"]:
            shared.pop("dimension", None)
        chosen = function.target.chosen({**given, **arguments}, own)
        super().__init__(**{"function": function, "arguments": chosen, **shared})
        covariance_root(self.covariance, self._size or 1)

    def __repr__(self) -> str:
        options = self.arguments | {
            k: getattr(self, k) for k in _SHARED if k in self.chosen_options()
        }
        return f"{self.function.name}({', '.join(f'{k}={v!r}' for k, v in options.items())})"

    __str__ = __repr__

    @property
    def width(self) -> int:
        return self.series or self._size or 1

    def with_options(self, **changes: Any) -> Self:
        return type(self)(**(self.chosen_options() | changes))

    def chosen_options(self) -> dict[str, Any]:
        shared = self.model_dump(mode="json", exclude_defaults=True, include=set(_SHARED))
        return {"function": self.function, "arguments": self.arguments, **shared}

    def specification(self) -> dict[str, Any]:
        return {"kind": "custom", **self.chosen_options()}

    def stream_identity(self) -> dict[str, Any]:
        # Neither the module nor the code: moving or rewriting a function changes no shock.
        return self.chosen_options() | {"kind": "formula", "function": self.function.name}

    def ready(self, length: int) -> Self:
        looked = self.model_copy(update={"version": self.function.target.version()})
        return looked.model_copy(update={"series": looked._trial(length).width})

    def source(self, length: int) -> Source:
        return self._trial(length).source

    def cost(self, length: int) -> float:
        compiled = self.path(length).compiled
        return compiled.cost if compiled else PYTHON_NANOSECONDS + 500.0 * length

    def path(self, length: int) -> Path:
        return self._trial(length).path

    def _trial(self, length: int) -> "_Trial":
        key = self.chosen_options(), length
        return self.function.target.remembered(key, lambda: _Trial(self, length), self.version)

    @property
    def _size(self) -> int | None:
        return self.dimension or self.function.target.settings["dimension"]


class _Trial:
    """The function tried at one length, and the path that it takes there."""

    def __init__(self, process: FormulaProcess, length: int) -> None:
        self._process, self._length, size = process, length, process._size
        self._definition: Definition = process.function.target
        self._keywords = functions.keywords(process.arguments)
        self._shape = (length + process.burn_in, *([size] if size else []))
        shared = {name: getattr(process, name) for name in ("errors", "covariance", "volatility")}
        self._shocks = _Shocks(dimension=size or 1, **shared).source(length)
        self._drawing = Pipeline(self._shape[0], size or 1, process=self._shocks)  # type: ignore[arg-type]
        self._result: tuple[int, ...] | None = None
        self._lead = (3,) * self._definition.settings["batch"]
        trials = (self._drawing.sample(i, 1)[0] for i in range(functions.TRIALS))
        self._result = functions.first_success(process.function, self._result_shape, trials)
        self.width = (*self._result, 1)[1]

    @functools.cached_property
    def path(self) -> Path:
        task = self._definition.task(
            self._process.arguments, self._shape, {"statistic": self._result or ()}
        )
        task = task._replace(shocks=self._shocks.options[0], length=self._length)  # type: ignore[union-attr]
        return self._definition.path(task, None, self._agrees)

    @functools.cached_property
    def source(self) -> Source:
        if self.path.compiled:
            return self.path.compiled.bound
        samples, function = self._drawing.sample(0, CHECKED), self._process.function
        series = batched(function, self._series, samples) if self._lead else self._series
        return Transformed(self._shocks, samples.shape[1:], series)  # type: ignore[arg-type]

    def _result_shape(self, shocks: Floats) -> tuple[int, ...]:
        path = self._path(np.broadcast_to(shocks, self._lead + shocks.shape).copy())
        if not np.isfinite(path).all():
            raise ValueError("the data hold NaN or an infinity")
        return path.shape[len(self._lead) :]

    def _path(self, shocks: Floats) -> Floats:
        given, lead = shocks if len(self._shape) == 2 else shocks[..., 0], shocks.shape[:-1]
        path = functions.as_numbers(self._process.function(given, **self._keywords))
        shape = path.shape[len(lead) - 1 :]
        if path.shape[: len(lead)] != lead or len(shape) > 2 or shape != (self._result or shape):
            raise ValueError(
                f"the data have the shape {path.shape}, where a row is needed for each of the "
                f"{lead[-1]} shocks"
            )
        return path

    def _series(self, shocks: Floats) -> Floats:
        series = self._path(shocks).reshape(*shocks.shape[:-1], -1)[..., -self._length :, :].copy()
        series[..., -1, :] += 0.0 * series.sum(axis=(-2, -1))[..., None]  # As compiled code does.
        return series

    def _agrees(self, compiled: Compiled) -> bool:
        drawn = Pipeline(self._length, self.width, process=compiled.bound).sample(0, CHECKED)
        rows, shocks = drawn.reshape(CHECKED, -1), self._drawing.sample(0, CHECKED)
        return agree(rows, shocks, lambda e: self._series(e).ravel())
