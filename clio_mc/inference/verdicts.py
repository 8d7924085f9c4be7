"""The p-values and critical values of a plan's tests, under their result keys."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from clio_mc.core.laws import LEVELS, Law, StandardLaw
from clio_mc.core.plan import Output, Plan

Laws = dict[str, Sequence[Law]]
"""By test: one law, or one for each element of a test that has several."""


def key(test: str, part: str) -> str:
    """`pvalue` for the test named "statistic", `trace_pvalue` for "trace", and so on."""
    return part if test == "statistic" else f"{test}_{part}"


def standard_laws(tests: Sequence[Output]) -> Laws:
    """Those of the tests that need no simulation."""
    return {test.name: [test.law] for test in tests if test.law}


def verdicts(plan: Plan, values: Mapping[str, Any], laws: Laws) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for test in plan.tests:
        if test.name in laws:
            parts = _verdict(test, values[test.name], laws[test.name])
            entries |= {key(test.name, part): value for part, value in parts.items()}
    return entries


def _verdict(test: Output, statistics: Any, laws: Sequence[Law]) -> dict[str, Any]:
    tail = test.tail
    assert tail is not None
    elements = np.ravel(statistics) if test.shape else [statistics]
    pairs = [(laws[min(i, len(laws) - 1)], x) for i, x in enumerate(elements)]
    usual = [law.usual_values(tail) for law, _ in pairs]

    def shaped(found: list[Any], kind: type = float) -> Any:
        return np.array(found, kind).reshape(test.shape) if test.shape else kind(found[0])

    def by_level(part: int) -> dict[float, Any]:
        return {p: shaped([rows[i][part] for rows in usual]) for i, p in enumerate(LEVELS)}

    parts = {
        "pvalue": shaped([law.pvalue(x, tail) for law, x in pairs]),
        "critical_values": by_level(0),
    }
    if not isinstance(laws[0], StandardLaw):
        parts["pvalue_mcse"] = shaped([law.pvalue_error(x, tail) for law, x in pairs])
        parts["pvalue_is_bound"] = shaped([law.is_bound(x, tail) for law, x in pairs], bool)
        parts["critical_values_mcse"] = by_level(1)
    return parts
