"""Picking out the stored draws that a summary is asked about, and labelling its rows."""

import json
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core import ranges
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.laws import Tail
from clio_mc.core.layout import Floats
from clio_mc.store.blueprint import StoredCell, StoredOutput
from clio_mc.summaries.estimates import Estimate
from clio_mc.summaries.view import View

Names = str | Sequence[str] | None
Outputs = Names | Mapping[str, Names]
"""Outputs, or elements such as "trace[0]": for every statistic, or by statistic."""
Default = Callable[[int, str], str | None]
"""The output to use for a cell's statistic, if it has a suitable one."""
_ELEMENT = re.compile(r"(\w+)\s*\[\s*(\d+(?:\s*,\s*\d+)*)\s*\]")
_ALIGNED_VALUES = 2**18


class Column(NamedTuple):
    """One element of one output of one statistic in one cell."""

    run: View
    number: int  # of the cell
    statistic: str
    output: str
    position: tuple[int, ...]
    given: int = 0  # how many indices of `position` were asked for by name

    @property
    def cell(self) -> StoredCell:
        return self.run.cell(self.number)

    @property
    def outputs(self) -> dict[str, StoredOutput]:
        return self.cell.statistics[self.statistic].outputs

    @property
    def about(self) -> StoredOutput:
        return self.outputs[self.output]

    @property
    def tail(self) -> Tail:
        return "left" if is_pvalue(self.output) else self.about.tail or "right"

    @property
    def label(self) -> str:
        return self.output + (str(list(self.position)) if self.position else "")

    @property
    def shocks(self) -> Hashable:
        """Equal for columns whose replications share random numbers."""
        is_common = self.run.study.get("common_random_numbers")
        return self.cell.length, is_common or json.dumps(self.cell.process, sort_keys=True)

    def slabs(self) -> Iterator[Floats]:
        """A fresh pass over the successful draws."""
        return (values for (values,) in jointly([self]))

    def aligned(self, step: int) -> Iterator[Floats]:
        """Every replication, `step` at a time, with NaN for a failure."""
        names = [self.output, "status"]
        for values, status in self.run.blocks(self.number, self.statistic, names, step):
            yield np.where(status == 0, self.pick(values), np.nan)

    def pick(self, values: Any) -> Floats:
        return values.T[self.position[::-1]].astype(float, copy=False)


def jointly(columns: Sequence[Column]) -> Iterator[list[Floats]]:
    """The successful draws of several columns of one cell's statistic."""
    first, names = columns[0], list(dict.fromkeys(column.output for column in columns))
    for *arrays, status in first.run.blocks(first.number, first.statistic, [*names, "status"]):
        picked = [column.pick(arrays[names.index(column.output)]) for column in columns]
        yield [values[status == 0] for values in picked] if status.any() else picked


def aligned_step(outputs: Sequence[StoredOutput]) -> int:
    """How many replications of these to hold at once."""
    return max(_ALIGNED_VALUES // sum(int(np.prod(about.shape)) for about in outputs), 1)


def is_pvalue(output: str) -> bool:
    name = output.partition("[")[0]
    return name == "pvalue" or name.endswith("_pvalue")


def is_test(output: str, about: StoredOutput) -> bool:
    return bool(about.tail) or is_pvalue(output)


def main_output(outputs: Mapping[str, Any]) -> str | None:
    return "statistic" if "statistic" in outputs else next(iter(outputs), None)


def listed(names: Any, what: str = "names") -> list[str]:
    items = [names] if isinstance(names, str) else [] if names is None else names
    if not hasattr(items, "__iter__") or not all(isinstance(item, str) for item in items):
        raise InputError(f"{what} must be a name or a list of names, not {names!r:.80}.")
    return list(dict.fromkeys(items))


def statistics_of(run: View, names: Names) -> Iterator[tuple[int, str]]:
    """(cell, statistic) for the named statistics, or for all."""
    known = dict.fromkeys(name for number in run.numbers for name in run.cell(number).statistics)
    wanted = listed(names, "statistics")
    for name in wanted:
        if name not in known:
            raise unknown("statistic", name, known)
    for number in run.numbers:
        statistics = run.cell(number).statistics
        yield from ((number, name) for name in wanted or statistics if name in statistics)


def elements(run: View, number: int, statistic: str, asked: str) -> list[Column]:
    """The columns of an output, or of a part such as "trace[0]"; none if there is no such output."""
    outputs, name, given = run.cell(number).statistics[statistic].outputs, asked, ()
    if asked not in outputs and (match := _ELEMENT.fullmatch(asked.strip())):
        name, given = match[1], tuple(map(int, match[2].split(",")))  # type: ignore[assignment]
    if name not in outputs:
        return []
    return [
        Column(run, number, statistic, name, at, len(given))
        for at in np.ndindex(outputs[name].shape)
        if at[: len(given)] == given
    ]


def columns_of(
    run: View,
    names: Names,
    output: Outputs,
    default: Default | None = None,
    tests_only: bool = False,
) -> list[Column]:
    """The elements of `output`: by default `statistic`, or else each statistic's first."""
    by_statistic = output if isinstance(output, Mapping) else {}
    list(statistics_of(run, list(by_statistic)))
    columns: list[Column] = []
    known: dict[str, dict[str, StoredOutput]] = {}
    is_found: dict[tuple[str, str], bool] = {}  # by statistic, or "" for any, and output
    for number, name in statistics_of(run, listed(names, "statistics") or list(by_statistic)):
        outputs = run.cell(number).statistics[name].outputs
        outputs = {k: about for k, about in outputs.items() if not tests_only or is_test(k, about)}
        owner = name if by_statistic else ""
        known.setdefault(owner, {}).update(outputs)
        asked = listed(by_statistic.get(name) if isinstance(output, Mapping) else output, "output")
        usual = (default and default(number, name)) or main_output(outputs)
        for part in asked or filter(None, [usual]):
            found = [c for c in elements(run, number, name, part) if c.output in outputs]
            is_found[owner, part] = is_found.get((owner, part), False) or bool(found)
            columns += found
    for owner, part in (key for key, found in is_found.items() if not found and known[key[0]]):
        if about := known[owner].get(part.partition("[")[0]):
            raise InputError(f"there is no element {part}: the shape is {about.shape}, from 0.")
        raise unknown(f"output of {owner}" if owner else "output", part, known[owner])
    if not columns:
        raise InputError("no statistic here is a test. Ask for quantiles, means or frequencies.")
    return columns


def row(column: Column, asked: Mapping[str, Any], found: Estimate) -> dict[str, Any]:
    keys = {"statistic": column.statistic, "output": column.label, **asked}
    return labelled(column, keys, found)


def labelled(column: Column, keys: Mapping[str, Any], found: Estimate) -> dict[str, Any]:
    run = column.run.replications - ranges.count(column.cell.statistics[column.statistic].missing)
    results = {**keys, "estimate": found.estimate, "mcse": found.mcse}
    return beside(
        column.cell.parameters, results | {"replications": run, "failed": run - found.draws}
    )


def beside(parameters: Mapping[str, Any], results: Mapping[str, Any]) -> dict[str, Any]:
    """A grid key that is also a column's name, such as `lags`, must not be overwritten."""
    named = {f"grid_{key}" if key in results else key: value for key, value in parameters.items()}
    return named | dict(results)
