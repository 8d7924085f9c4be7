"""The summary that a report is of, and the words that go with it."""

import dataclasses
import functools
from typing import Any

import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.report.choices import Choices
from clio_mc.report.labels import Labels
from clio_mc.summaries.columns import Column, listed, statistics_of
from clio_mc.summaries.critical import Judge
from clio_mc.summaries.measures import MEASURES
from clio_mc.summaries.summaries import Summaries, rejection_rates
from clio_mc.summaries.view import View

_TITLES = {
    "rejection": "rejection rate",
    "difference": "difference in rejection rates",
    "quantiles": "quantile",
    "frequencies": "selection frequency",
    "means": "mean",
    "rmse": "root mean squared error",
}
_OF_TESTS = ("rejection", "difference", "required")


class Subject:
    def __init__(self, view: View, choices: Choices) -> None:
        self.view = dataclasses.replace(view, chosen=view.matching(choices.where))
        self.choices, self.labels = choices, Labels(choices.labels)
        self.labels.check(view)
        self.kinds = choices.summary or (self._usual_kind(),)
        self.kind = self.kinds[0] if len(self.kinds) == 1 else "measures"
        self.is_of_shares = self.kind in ("rejection", "difference", "frequencies")
        if choices.percent and not (self.is_of_shares or "coverage" in self.kinds):
            raise InputError("percent is for rates, frequencies and coverage. Leave it out here.")

    @functools.cached_property
    def judge(self) -> Judge:
        return Judge(self.view, self.choices.critical_value)

    @property
    def title(self) -> str:
        if self.kind == "required":
            return f"value of {self.labels.name(str(self.choices.x))} that gives the power"
        names = [_TITLES.get(kind) or MEASURES[kind][0] for kind in self.kinds]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    def in_percent(self, record: Any) -> bool:
        is_coverage = record.get("measure", self.kind) == "coverage"
        return self.choices.percent and (self.is_of_shares or is_coverage)

    @functools.cached_property
    def summary(self) -> pd.DataFrame:
        run, choices, kind = Summaries(self.view), self.choices, self.kind
        which: dict[str, Any] = {"statistics": choices.statistics, "output": choices.output}
        judged: dict[str, Any] = {"critical_value": choices.critical_value}
        if kind == "rejection":
            return rejection_rates(self.judge, choices.level, **which)
        if kind == "difference":
            if len(choices.statistics) not in (1, 2):
                raise InputError("a difference needs statistics to name two tests, or one test.")
            pair = choices.statistics[0], choices.statistics[-1]
            judged |= {"against": choices.against, "output": choices.output}
            return run.difference(*pair, choices.level, **judged)
        if kind == "required":
            if choices.x is None:
                raise InputError("required needs x, the grid key whose value is wanted.")
            parts = (
                run.required(choices.x, choices.power, p, **which, **judged) for p in choices.level
            )
            found = pd.concat(parts, ignore_index=True)
            return found if len(set(found["side"]) - {""}) > 1 else found.drop(columns="side")
        if kind == "quantiles":
            return run.quantiles(choices.probabilities, **which)
        if kind == "frequencies":
            outputs = (
                choices.output.split(",") if isinstance(choices.output, str) else choices.output
            )
            return run.frequencies(outputs, statistics=choices.statistics)
        if kind == "means":
            return run.means(**which)
        if kind in ("bias", "rmse"):
            return (run.bias if kind == "bias" else run.rmse)(choices.truth, **which)
        which |= {"standard_error": choices.standard_error, "interval": choices.interval}
        return run.measures(self.kinds, choices.truth, choices.confidence, **which)

    @functools.cached_property
    def tests(self) -> list[Column]:
        return self.judge.tests(self.choices.statistics, self.choices.output)

    @functools.cached_property
    def nulls(self) -> list[Column]:
        """The tests in null cells, where a size-adjusted rate would only repeat the level."""
        return (
            [c for c in self.tests if self.judge.null_of(c) == c]
            if self.kind == "rejection"
            else []
        )

    @functools.cached_property
    def null_values(self) -> dict[str, Any]:
        """The grid values that mark the null cells."""
        if not self.nulls:
            return {}
        first = self.nulls[0].cell.parameters
        varying = [k for k in first if any(c.cell.parameters[k] != first[k] for c in self.tests)]
        return {
            k: first[k]
            for k in varying
            if all(c.cell.parameters[k] == first[k] for c in self.nulls)
        }

    @functools.cached_property
    def _sizing_judge(self) -> Judge:
        return Judge(self.view, self.choices.critical_value, shows_size=self.choices.size)

    @functools.cached_property
    def tabulated(self) -> pd.DataFrame:
        """The summary, with each test's size in its null's rows."""
        if not self.nulls:
            return self.summary
        choices = self.choices
        return rejection_rates(
            self._sizing_judge, choices.level, choices.statistics, choices.output
        )

    def note(self) -> str:
        summary, choices, count = self.tabulated, self.choices, self.view.replications
        outputs = set(summary.get("output", ())) - {"statistic", "pvalue", "reject"}
        note = self.title[0].upper() + self.title[1:]
        if len(outputs) == 1 and summary["output"].nunique() == 1:
            note += f" of {self.labels.value('output', min(outputs))}"
        note += ", in per cent," * (choices.percent and self.kind in _OF_TESTS)
        if self.kind in _OF_TESTS:
            note += self._judgement(summary)
        elif choices.percent:
            note += ", in per cent" if self.kind != "measures" else "; coverage is in per cent"
        if {"coverage", "width"} & set(self.kinds) and not choices.interval:
            note += f". Intervals made from standard errors are at {100 * choices.confidence:g}%"
        fewest = summary["replications"].min()
        note += f". {fewest:,} to " if fewest < count else ". "
        note += f"{count:,} replications a cell"
        note += ", with common random numbers" * bool(self.view.study.get("common_random_numbers"))
        return note + (", less any that failed." if summary["failed"].any() else ".")

    def _judgement(self, summary: pd.DataFrame) -> str:
        levels = ", ".join(f"{100 * level:g}%" for level in summary["level"].dropna().unique())
        words = (
            f" at the {levels} level," * bool(levels)
            + f" with {self._rules(self.judge, self.tests)}"
        )
        if self.kind == "required":
            words += f". The power is {', '.join(f'{p:g}' for p in self.choices.power)}"
        if self.choices.against and self.kind == "difference":
            words += (
                f", against {self.labels.words(self.choices.against, list(self.choices.against))}"
            )
        if self.nulls and self.choices.size:
            where = self.labels.words(self.null_values, list(self.null_values))
            words += f". Where {where or 'the null holds'}, the entry is the size, with "
            words += self._rules(self._sizing_judge, self.nulls)
        return words

    def _rules(self, judge: Judge, columns: list[Column]) -> str:
        rules: dict[str, dict[str, None]] = {}
        for column in columns:
            name = self.labels.value("statistic", column.statistic)
            rules.setdefault(judge.describe(column), {})[name] = None
        several = len(rules) > 1
        return " and ".join(
            rule + f" ({', '.join(names)})" * several for rule, names in rules.items()
        )

    def _usual_kind(self) -> str:
        output = self.choices.output
        asked = (
            [n for v in output.values() for n in listed(v)] if isinstance(output, dict) else output
        )
        names = {
            part for name in listed(asked, "output") for part in (name, name.partition("[")[0])
        }
        outputs = [
            (key, about)
            for number, name in statistics_of(self.view, self.choices.statistics)
            for key, about in self.view.cell(number).statistics[name].outputs.items()
            if not names or key in names
        ]
        if self.choices.truth is not None:
            return "bias"
        if any(about.tail or key == "pvalue" for key, about in outputs):
            return "rejection"
        selects = any(
            about.is_count and (names or key in ("order", "rank")) for key, about in outputs
        )
        return "frequencies" if selects else "quantiles"
