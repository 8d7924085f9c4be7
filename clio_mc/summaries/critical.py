"""The critical values that a run's tests are judged against, and the rates at them."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core import limits
from clio_mc.core.errors import InputError
from clio_mc.core.laws import Law, SimulatedLaw, extremity
from clio_mc.inference.surface import Surface
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column, Names, Outputs, columns_of, is_pvalue
from clio_mc.summaries.estimates import Estimate
from clio_mc.summaries.kept_laws import USUAL_DRAWS
from clio_mc.summaries.nominal import law_for
from clio_mc.summaries.pairing import Term, standard_error
from clio_mc.summaries.rules import NullCell, Rule, by_statistic, resolve_all, with_surfaces
from clio_mc.summaries.view import View

DECISION = "reject"
"""A derived output that is true where a test rejects."""
_USUAL_LEVEL = 0.05
_AT_MOST = 1 + 1e-9  # A p-value equal to the level rejects, however it was rounded.


class Rate(NamedTuple):
    level: float  # NaN where the critical value came without one
    critical_value: float
    found: Estimate
    terms: list[Term]  # of its error


class Judge:
    """Applies the study's rules, or those of `override`, to each column.

    With `shows_size`, a null cell is judged as its rule's `size` says, and not by itself.
    """

    def __init__(self, run: View, override: Any = None, shows_size: bool = False) -> None:
        cells = [run.cell(number) for number in range(len(run.points))]
        names = dict.fromkeys(name for cell in cells for name in cell.statistics)
        own = {} if override is None else by_statistic(with_surfaces(override), names)
        stated = by_statistic(run.study.get("critical_values") or {}, names)
        rules = dict.fromkeys(names, "nominal") | stated | own
        self._rules = resolve_all(rules, run.points, [cell.length for cell in cells])
        self._run, self._overridden, self._shows_size = run, set(own), shows_size
        self._quantiles: dict[tuple[Any, ...], Estimate] = {}

    def tests(self, statistics: Names, output: Outputs) -> list[Column]:
        return columns_of(self._run, statistics, output, self.usual_test, tests_only=True)

    def usual_test(self, number: int, name: str) -> str | None:
        """A statistic's own p-value, unless the rule is about the statistic itself."""
        found, rule = self._run.cell(number).statistics[name], self._rules[name][number]
        is_adjusted = isinstance(rule, NullCell) and "function" not in found.method
        return (
            "pvalue" if "pvalue" in found.outputs and (rule == "nominal" or is_adjusted) else None
        )

    def null_of(self, column: Column) -> Column | None:
        """The same column in the cell's null, if its critical value comes from there."""
        rule = self._rules[column.statistic][column.number]
        if not isinstance(rule, NullCell) or is_decision(column):
            return None
        null = column._replace(number=rule.number)
        theirs = null.cell.statistics.get(column.statistic)
        if not theirs or theirs.outputs.get(column.output) != column.about:
            raise InputError(
                f"the null cell has no {column.statistic!r} like this cell's; choose another null."
            )
        return null

    def rule(self, column: Column) -> Rule:
        rule = self._rules[column.statistic][column.number]
        if self._shows_size and isinstance(rule, NullCell) and rule.number == column.number:
            return rule.size if rule.size != "nominal" or self.has_law(column) else rule
        return rule

    def describe(self, column: Column) -> str:
        rule = self.rule(column)
        if is_decision(column):
            return "its own decision"
        if isinstance(rule, str) and is_pvalue(column.output):
            return "its own p-values"
        if rule == "nominal" and _resampled(column):
            return "pooled bootstrap critical values"
        kinds = {NullCell: "size-adjusted", Surface: "response-surface", str: str(rule)}
        return f"{kinds.get(type(rule), 'given')} critical values"

    def law(self, column: Column) -> Law:
        """The null distribution that is named for the column, or else the nominal one."""
        rule = self._rules[column.statistic][column.number]
        rule = rule.size if isinstance(rule, NullCell) else rule
        if rule == "nominal" and (pooled := _resampled(column)):
            return _empirical(pooled)
        return law_for(column, rule if isinstance(rule, str | Surface) else "nominal")

    def has_law(self, column: Column) -> bool:
        try:
            return is_pvalue(column.output) or bool(self.law(column))
        except InputError:
            return False

    def pvalue_law(self, column: Column) -> Law:
        """The law whose p-values agree with the column's critical values."""
        if isinstance(self.rule(column), float | dict):
            raise InputError(
                f"{column.statistic} has a given critical value, and so no p-values. Compare the "
                "statistic with that value instead."
            )
        return _empirical(null) if (null := self.null_of(column)) else self.law(column)

    def rates(self, column: Column, levels: Sequence[float]) -> list[Rate]:
        """One for each level; or one in all, for a critical value that knows no level."""
        rule = 0.5 if is_decision(column) else self.rule(column)
        if isinstance(rule, float):
            is_meant = column.statistic in self._overridden or levels[0] == _USUAL_LEVEL
            is_meant = is_meant and len(levels) == 1 and not is_decision(column)
            rate = self._rate(column, levels[0] if is_meant else math.nan, rule)
            return [rate._replace(critical_value=math.nan) if is_decision(column) else rate]
        return [self._at_level(column, rule, level) for level in levels]

    def _at_level(self, column: Column, rule: Rule, level: float) -> Rate:
        if isinstance(rule, dict):
            if level not in rule:
                raise InputError(
                    f"{column.statistic} has critical values for the levels "
                    f"{', '.join(map(str, rule))}, but not for {level:g}. Add one."
                )
            return self._rate(column, level, rule[level])
        if isinstance(rule, NullCell):
            return self._against(column, self.null_of(column) or column, level)
        if is_pvalue(column.output):
            return self._rate(column, level, level * _AT_MOST)._replace(critical_value=level)
        if rule == "nominal" and (pooled := _resampled(column)):
            return self._against(column, pooled, level)
        law, tail = self.law(column), column.tail
        value, error = law.critical_value(level, tail), law.critical_value_error(level, tail)
        if isinstance(law, SimulatedLaw):
            origin = Term(error, law.description, law.draws, value, tail, level, len(law.draws))
        else:
            origin = Term(error, (law.description, value))
        return self._rate(column, level, value, origin)

    def _against(self, column: Column, null: Column, level: float) -> Rate:
        key, tail = (*null[1:], level), column.tail
        if key not in self._quantiles:
            (self._quantiles[key],) = estimates.quantiles(
                lambda: (extremity(slab, tail) for slab in null.slabs()), [1 - level]
            )
        value, error, _ = self._quantiles[key]
        value = extremity(value, tail)
        if null == column:  # The rate is the level by construction.
            found = estimates.rejection_rate(column.slabs, value, tail)
            return Rate(level, value, found._replace(mcse=0.0), [])
        return self._rate(column, level, value, Term(error, null.shocks, null, value, tail, level))

    def _rate(self, column: Column, level: float, value: float, origin: Term | None = None) -> Rate:
        """`origin` holds the critical value's own error, and the draws that it came from."""
        tail = column.tail
        found = estimates.rejection_rate(column.slabs, value, tail, origin.error if origin else 0.0)
        if math.isnan(found.estimate):
            return Rate(level, value, found, [Term(math.nan, None)])
        own = math.sqrt(found.estimate * (1 - found.estimate) / found.draws)
        terms = [Term(own, column.shocks, column, value, tail, found.estimate)]
        if origin and origin.error:
            terms.append(origin._replace(error=-math.sqrt(max(found.mcse**2 - own**2, 0.0))))
        is_adjusted = origin is not None and isinstance(origin.draws, Column)
        if column.cell.statistics[column.statistic].method.get("pvalues") and not is_adjusted:
            terms.append(_through_pvalues(column, value))
        return Rate(level, value, found._replace(mcse=standard_error(terms)), terms)


def _through_pvalues(column: Column, value: float) -> Term:
    """The error of a derived rate that comes of simulated p-values, if they all err together."""
    low, high = (
        estimates.rejection_rate(column._replace(run=run).slabs, value, column.tail).estimate
        for run in (dataclasses.replace(column.run, shift=shift) for shift in (-2.0, 2.0))
    )
    return Term((high - low) / 4, ("p-values", column.cell.length), law_draws=USUAL_DRAWS)


def is_decision(column: Column) -> bool:
    return column.output == DECISION and column.about.is_count


def _resampled(column: Column) -> Column | None:
    """The warp-speed bootstrap's one draw for each replication, which are pooled."""
    name = "resampled" if column.output == "statistic" else f"{column.output}_resampled"
    stated = column.cell.statistics[column.statistic].method
    is_ours = "bootstrap" in stated or "function" not in stated
    return column._replace(output=name) if is_ours and name in column.outputs else None


def _empirical(null: Column) -> SimulatedLaw:
    mend = "Use nominal critical values, or fewer replications."
    limits.require_memory(24 * null.run.replications, "ranking the null's draws", mend)
    return SimulatedLaw(np.concatenate(list(null.slabs())), "the run's own null")
