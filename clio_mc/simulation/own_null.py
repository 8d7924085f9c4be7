"""The process `"null"` of a study: the one that `fit` simulates for its statistics."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_kernels.lanes import WIDTH
from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.layout import Layout
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.nulls import Null
from clio_mc.methods.base import Method
from clio_mc.processes.base import Process


def is_own_null(stated: Any) -> bool:
    kind = stated.get("kind") if isinstance(stated, Mapping) else stated
    return isinstance(kind, str) and kind == "null"


def own_null(stated: Any, methods: Mapping[str, Method], length: int) -> Process:
    """Of a test with several elements, such as Johansen's, it is the null of the first."""
    options = dict(stated) if isinstance(stated, Mapping) else {}
    for key in options.keys() - {"kind", "dimension"}:
        raise unknown("option", key, ["dimension"])
    fewest = max(method.variable_range[0] for method in methods.values())
    dimension = whole_number("dimension", options.get("dimension", fewest), 1, 2000)
    nulls = {}
    for name, method in methods.items():
        with located(f"the null of {name}"):
            model = method.null_model(Layout.unlabelled(length, dimension))
            if model.tests:
                nulls[name] = model.simulated()[0]
                require_plain(method, nulls[name], length)
    if not nulls:
        raise InputError("no statistic here is a test, so there is no null. Name a process.")
    (name, first), *others = nulls.items()
    for other, null in others:
        if null.process != first.process:
            raise InputError(
                f"the null of {name} is {first.description}, and that of {other} is "
                f"{null.description}. Put them in different cells, or in different studies."
            )
    return first.process


def require_plain(method: Method, null: Null, length: int) -> None:
    if null.length != length or not is_plain(method, null):
        raise InputError(
            f"with these options {method.name} is restated under its null, which a study cannot "
            "store. Name a process, or use `critical-values` without an output."
        )


def is_plain(method: Method, null: Null) -> bool:
    """A study applies the method as stated, where some nulls restate it for their own data."""
    plan = method.plan(null.process.layout(null.length))
    if plan is null.plan:
        return True
    draws = Simulator(null.process, {"null": null.plan, "plain": plan}, null.length, 0).run(
        0, WIDTH
    )
    pairs = [(draws["null"][test.name], draws["plain"][test.name]) for test in null.plan.tests]
    return all(a.shape == b.shape and np.allclose(a, b, equal_nan=True) for a, b in pairs)
