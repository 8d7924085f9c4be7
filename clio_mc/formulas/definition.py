"""What `@cm.statistic` and `@cm.process` make of a function."""

import contextlib
import functools
import inspect
import pickle
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar

import cloudpickle  # type: ignore[import-untyped, unused-ignore]

from clio_mc.core import functions
from clio_mc.core.errors import InputError
from clio_mc.core.fingerprint import Fingerprint
from clio_mc.core.options import plain
from clio_mc.formulas.lanes import on_lanes
from clio_mc.formulas.paths import Path, fastest
from clio_mc.formulas.program import UnsupportedError
from clio_mc.formulas.scalar import by_numba
from clio_mc.formulas.source import Texts, syntax
from clio_mc.formulas.task import Compiled, Shapes, Task

Made = TypeVar("Made")
_KEPT = 4096


class Definition:
    """Call it with its options, as you would a class. `function` is the plain function."""

    def __init__(
        self, function: Any, settings: Mapping[str, Any], texts: Texts | None = None
    ) -> None:
        function = getattr(function, "py_func", function)
        if not isinstance(function, FunctionType) or not function.__code__.co_argcount:
            raise InputError(
                f"a function of a series is needed, not {function!r:.80}. Give the decorator's "
                'settings by name, as in @cm.statistic(tail="left").'
            )
        functools.update_wrapper(self, function)
        self.function, self.settings = function, dict(settings)
        self._texts = [] if texts is None else texts
        self._made: dict[str, Any] = {}
        with contextlib.suppress(UnsupportedError):  # Now, before the file can be edited.
            syntax(function.__code__, self._texts)

    def __call__(self, *unnamed: Any, **options: Any) -> Any:
        if unnamed:
            name = self.function.__name__
            raise InputError(
                f"{name} takes its options by name. The plain function is {name}.function."
            )

    def __repr__(self) -> str:
        return f"<{self.function.__name__}{inspect.signature(self.function)}: call it with its options>"

    def __reduce__(self) -> Any:
        # The function's name now stands for this object, so it can travel only by value.
        return _restored, (type(self), cloudpickle.dumps(self.function), self.settings, self._texts)

    @property
    def defaults(self) -> dict[str, Any]:
        """By option; `inspect.Parameter.empty` for one that is required."""
        _, *parameters = inspect.signature(self.function).parameters.values()
        return {
            p.name: p.default for p in parameters if p.name != "rng" and p.kind != p.VAR_KEYWORD
        }

    def chosen(self, given: Mapping[str, Any], own: list[str]) -> dict[str, Any]:
        """The function's options that differ from their defaults, which key its streams."""
        named, defaults = functions.Function(self), self.defaults
        parameters = named.parameters
        checked = functions.checked_arguments(named, given, [*list(parameters)[:1], "rng"], own)
        chosen = {}
        for key, value in checked.items():
            default = defaults.get(key, ...)
            value = float(value) if type(value) is int and type(default) is float else value
            if repr(value) != repr(plain(default)):
                chosen[key] = value
        return chosen

    def task(self, arguments: Mapping[str, Any], shape: tuple[int, ...], results: Shapes) -> Task:
        keywords = functions.keywords(arguments)
        return Task(self.function, keywords, shape, results, self._texts)

    def path(self, task: Task, returned: Any, agrees: Callable[[Compiled], bool]) -> Path:
        """`returned` is what the function gave on some sample."""
        if self.settings["batch"]:
            return Path(
                "python", None, {"compiled": "batch=True asks for NumPy across replications."}
            )
        if "rng" in inspect.signature(self.function).parameters:
            return Path("python", None, {"compiled": "it draws from a NumPy generator, rng."})
        key = task.keywords, task.shocks, task.shape, task.results, task.length
        attempts = {
            "lanes": lambda: self.remembered(key, lambda: on_lanes(task)),
            "scalar": lambda: by_numba(task, returned, self.version()),
        }
        return fastest(attempts, agrees)

    def version(self) -> str:
        """It changes with any value that the function reads."""
        return Fingerprint(self).digest

    def remembered(self, key: Any, make: Callable[[], Made], version: str | None = None) -> Made:
        """What `make` gave for this key and version, by default the present one."""
        text = repr((version or self.version(), plain(key)))
        if text not in self._made:
            if len(self._made) >= _KEPT:
                self._made.clear()
            self._made[text] = make()
        return self._made[text]


def _restored(kind: type[Definition], function: bytes, settings: Any, texts: Texts) -> Definition:
    return kind(pickle.loads(function), settings, texts)
