"""A plan is a method made ready for one size of sample: all that the engine knows of it."""

import enum
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from clio_kernels.compiler import Bound
from clio_mc.core.laws import StandardLaw, Tail
from clio_mc.core.layout import Floats

Arrays: TypeAlias = dict[str, NDArray[Any]]


class Status(enum.IntEnum):
    """The outcome of one replication. The numbers are part of the stored format."""

    OK = 0
    DEGENERATE = 1  # singular, noiseless or overflowing data
    NOT_CONVERGED = 2
    RAISED = 3  # an exception in Python code
    MISSING = 4  # not simulated yet, in a run that was merged incomplete


@dataclass(frozen=True)
class Output:
    """One named result. A failed replication has NaN here, or -1 if the values are counts.

    An output named "status" sets the replication's status, and is not kept otherwise.
    """

    name: str
    shape: tuple[int, ...] = ()
    kind: Literal["real", "count"] = "real"
    tail: Tail | None = None  # where a test statistic rejects
    law: StandardLaw | None = None  # its null distribution, if that needs no simulation
    constant: float | None = None  # known in advance, so not computed
    derive: Callable[[Arrays], Any] | None = None  # from the other outputs, replication first
    detail: bool = False  # for `fit` alone: not kept as draws, and allowed to hold NaN

    @property
    def size(self) -> int:
        """How many values the kernel writes for it."""
        return math.prod(self.shape) if self.constant is None and self.derive is None else 0

    @property
    def dtype(self) -> str:
        return "float64" if self.kind == "real" else "int32"


def count(name: str, constant: int | None = None) -> Output:
    return Output(name, kind="count", constant=constant)


@dataclass(frozen=True, eq=False)
class Plan:
    """`compute` is a kernel that writes the outputs in order, each flattened row by row, or
    a function from one (time, variable) array to the outputs, by name or as that same row.

    With a `twin`, the kernel's last output is "status", and where that is `RAISED` the twin, a
    function as above, works the replication out instead.

    `cost` is a rough time per replication in nanoseconds. It sizes chunks and null
    simulations, which must not vary with the machine, so it is a formula and not a timing.
    """

    compute: Bound | Callable[[Floats], Any]
    outputs: Sequence[Output]
    cost: float
    keep: frozenset[str] | None = None
    twin: Callable[[Floats], Any] | None = None
    true_cost: float | None = None  # where `cost` must stay as it was, and is known to be far out

    @property
    def size(self) -> int:
        return sum(output.size for output in self.outputs)

    @property
    def kept(self) -> list[Output]:
        """The outputs that a simulation returns and stores."""
        drawn = [output for output in self.outputs if not output.detail and output.name != "status"]
        return [output for output in drawn if self.keep is None or output.name in self.keep]

    def keeping(self, names: Sequence[str]) -> "Plan":
        """The plan that keeps those of `names` it has: outputs, or elements as in "trace[0]"."""
        vectors = {output.name: output for output in self.kept if len(output.shape) == 1}
        elements = [
            _element(name, vectors[whole], index)
            for name in names
            for whole, index in [split_element(name)]
            if whole != name and whole in vectors and index < vectors[whole].size
        ]
        return replace(self, outputs=[*self.outputs, *elements], keep=frozenset(names))

    @property
    def tests(self) -> list[Output]:
        return [output for output in self.outputs if output.tail]


def split_element(name: str) -> tuple[str, int]:
    """("trace", 2) from "trace[2]", and (name, 0) from any other name."""
    match = re.fullmatch(r"(\w+)\[(\d+)\]", name)
    return (match[1], int(match[2])) if match else (name, 0)


def _element(name: str, vector: Output, index: int) -> Output:
    return replace(vector, name=name, shape=(), derive=lambda values: values[vector.name][:, index])
