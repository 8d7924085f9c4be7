"""The critical values that a run's tests are judged against."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError, located
from clio_mc.core.laws import Law, extremity
from clio_mc.core.layout import Layout
from clio_mc.core.plan import split_element
from clio_mc.inference.choice import choose, limiting_laws
from clio_mc.inference.nulls import Sampling
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.stated import as_method
from clio_mc.store.reader import StoredRun
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column
from clio_mc.summaries.estimates import Estimate
from clio_mc.summaries.rules import check_rules, resolve

# A nominal value is simulated from as many draws as the run has, within these limits.
_USUAL_DRAWS, _MOST_DRAWS = 50_000, 1_000_000


class Judge:
    """Applies the study's rules, or those of `override`, to each column."""

    def __init__(self, run: StoredRun, override: Any = None) -> None:
        names = {name for cell in run.cells for name in cell.statistics}
        points = [cell.parameters for cell in run.cells]
        rules = dict(run.study.get("critical_values") or {})
        if isinstance(override, Mapping) and not _is_null_rule(override):
            rules |= override
        elif override is not None:
            rules = dict.fromkeys(names, override)
        check_rules(rules, names, points)
        self._rules = {name: resolve(rules.get(name, "nominal"), points) for name in names}
        self._quantiles: dict[tuple[Any, ...], Estimate] = {}

    def null_of(self, column: Column) -> Column | None:
        """The same column in the cell's null, if its critical value comes from there."""
        rule = self._rules[column.statistic][column.number]
        if not isinstance(rule, tuple):
            return None
        null = column._replace(number=rule[0])
        theirs = null.cell.statistics.get(column.statistic)
        if not theirs or theirs.outputs.get(column.output) != column.about:
            raise InputError(
                f"the null cell has no {column.statistic!r} like this cell's; choose another null."
            )
        return null

    def describe(self, statistic: str) -> str:
        rule = self._rules[statistic][0]
        if isinstance(rule, str):
            return f"{rule} critical values"
        return (
            "size-adjusted critical values" if isinstance(rule, tuple) else "given critical values"
        )

    def rejection_rate(self, column: Column, level: float) -> tuple[float, Estimate]:
        """The critical value, and the rate at it."""
        rule, tail = self._rules[column.statistic][column.number], column.tail
        if null := self.null_of(column):
            key = (*null[1:], level)
            if key not in self._quantiles:
                (self._quantiles[key],) = estimates.quantiles(
                    lambda: (extremity(slab, tail) for slab in null.slabs()), [1 - level]
                )
            value, error, _ = self._quantiles[key]
            value = extremity(value, tail)
            if null.number == column.number:  # The rate is the level by construction.
                return value, estimates.rejection_rate(column.slabs, value, tail)._replace(mcse=0.0)
        elif isinstance(rule, float):
            value, error = rule, 0.0
        else:
            law = self.law(column)
            value, error = law.critical_value(level, tail), law.critical_value_error(level, tail)
        return value, estimates.rejection_rate(column.slabs, value, tail, error)

    def law(self, column: Column) -> Law:
        """The null distribution that `fit` would use on a sample of this cell."""
        test, element = split_element(column.output)
        if column.position:
            element = int(np.ravel_multi_index(column.position, column.about.shape))
        is_limit = self._rules[column.statistic][column.number] == "asymptotic"
        with located(f"statistics.{column.statistic}"):
            laws = _laws(column, test, is_limit)
        return laws[test][min(element, len(laws[test]) - 1)]


def _laws(column: Column, test: str, is_limit: bool) -> Laws:
    stated, count = column.cell.statistics[column.statistic].method, column.run.replications
    if "function" in stated:  # Reading a file must never run code that it names.
        raise InputError(
            "a user's statistic has no nominal law. Give it a critical value or a null cell."
        )
    model = as_method(stated).null_model(Layout(column.cell.length, column.cell.variables))
    if not is_limit:
        draws = min(count, _MOST_DRAWS) - 1 if count > _USUAL_DRAWS else None
        return choose(model, "simulated", None, Sampling(draws, insists=False)).laws
    if laws := limiting_laws(model._replace(tests=[t for t in model.tests if t.name == test])):
        return laws
    raise InputError('no limiting distribution is known for it. Use "nominal".')


def _is_null_rule(given: Mapping[str, Any]) -> bool:
    """{"null": {"rho": 1}} is a rule, unless it gives a statistic named "null" such a rule."""
    inner = given.get("null")
    return len(given) == 1 and isinstance(inner, Mapping) and "null" not in inner
