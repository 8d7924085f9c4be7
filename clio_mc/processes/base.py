"""What a process is, and how a study names one."""

import abc
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from clio_kernels.compiler import Bound
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.functions import custom_options, defined
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Options


class Transformed(NamedTuple):
    """A kernel's (time, variable) shocks, and a function in Python from those to the data."""

    shocks: Bound
    shape: tuple[int, ...]
    function: Callable[[Floats], Floats]


Source: TypeAlias = Bound | Transformed | Callable[[np.random.Generator], Floats]
"""A process kernel, or a function from a replication's generator to its (time, variable) data."""

_KINDS: dict[str, type["Process"]] = {}


class Process(Options):
    """A subclass that sets `kind` can be named in a study."""

    kind: ClassVar[str]

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        if "kind" in vars(cls):
            _KINDS[cls.kind] = cls

    @property
    @abc.abstractmethod
    def width(self) -> int: ...

    @abc.abstractmethod
    def source(self, length: int) -> Source: ...

    def ready(self, length: int) -> Self:
        """The process with whatever only a trial can show filled in."""
        return self

    def layout(self, length: int) -> Layout:
        return Layout.unlabelled(length, self.width)

    def cost(self, length: int) -> float:
        """Rough nanoseconds per replication."""
        return float(length * self.width)

    def specification(self) -> dict[str, Any]:
        """The table that states this process in a study."""
        return {"kind": self.kind, **self.chosen_options()}

    def stream_identity(self) -> dict[str, Any]:
        """What keys its random streams."""
        return self.specification()


def as_process(given: Any) -> Process:
    """A process from itself, from a function, or from its table in a study."""
    if isinstance(given, Process):
        return given
    if (custom := custom_options(given, "kind")) is not None:
        return defined(custom, "process") or _KINDS["custom"](**custom)
    if not isinstance(given, Mapping):
        raise InputError(
            f"a process such as cm.processes.RandomWalk() is needed, not {given!r:.80}."
        )
    kinds = sorted(kind for kind, process in _KINDS.items() if not process.__name__.startswith("_"))
    options = dict(given)
    if "kind" not in options:
        raise InputError(f"the key 'kind' is missing. Set it to one of: {', '.join(kinds)}.")
    if not isinstance(kind := options.pop("kind"), str) or kind not in _KINDS:
        raise unknown("kind", kind, kinds)
    return _KINDS[kind](**options)
