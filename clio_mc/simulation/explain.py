"""How a statistic or a process will be run, and why not faster."""

import textwrap
from typing import Any

from clio_kernels.compiler import Bound
from clio_mc.core.errors import whole_number
from clio_mc.core.layout import Layout
from clio_mc.formulas.paths import Path
from clio_mc.methods.custom import Statistic
from clio_mc.methods.stated import as_method
from clio_mc.processes.base import Process, as_process
from clio_mc.processes.custom import Custom
from clio_mc.processes.formula import FormulaProcess, ProcessDefinition

_WAYS = {
    "lanes": "is compiled, and runs on eight replications at once",
    "scalar": "is compiled by Numba, and runs on one replication at a time",
    "python": "runs uncompiled",
}


class Explanation(str):
    """Text that a notebook or a prompt shows as it would print."""

    def __repr__(self) -> str:
        return str(self)


def explain(what: Any, *, length: int = 100, dimension: int | None = None) -> str:
    """The path that a statistic or a process takes on samples of this size, as text.

    Its first word is "lanes", "scalar" or "python". The rest names what prevented a faster one.
    """
    length = whole_number("length", length, 1)
    if isinstance(what, Process | ProcessDefinition):
        part: Any = as_process(what)
        path = _of_process(part, length)
    else:
        part = as_method(what)
        size = (
            part.variable_range[0] if dimension is None else whole_number("dimension", dimension, 1)
        )
        path = _of_method(part, Layout.unlabelled(length, size))
    name = part.function.name if type(part) in (Statistic, Custom) else repr(part)
    lines = [f"{path.name}: {name} {_WAYS[path.name]}."]
    reasons = list(dict.fromkeys(path.obstacles.values()))
    for lead, reason in zip(
        ("Not faster, because", "Not compiled at all, because"), reasons, strict=False
    ):
        sentence, *code = f"{lead} {reason}".split("\n")
        lines += [textwrap.fill(sentence, 100), *code]
    return Explanation("\n".join(lines))


def _of_process(process: Process, length: int) -> Path:
    if isinstance(process, FormulaProcess):
        return process.path(length)
    if isinstance(process, Custom):
        return Path("python", None, {"lanes": "it is not decorated with @cm.process."})
    return _built_in(process.source(length))


def _of_method(method: Any, layout: Layout) -> Path:
    if isinstance(method, Statistic):
        return method.trial(layout).path()
    return _built_in(method.plan(layout).compute)


def _built_in(compute: Any) -> Path:
    return Path("lanes" if isinstance(compute, Bound) else "python", None, {})
