"""Statistics made from the stored draws of others, such as a union of rejections or a pre-test."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from clio_mc.core import ranges
from clio_mc.core.arithmetic import evaluate
from clio_mc.core.errors import InputError, located, unknown
from clio_mc.core.functions import describe_error
from clio_mc.core.laws import Law, SimulatedLaw
from clio_mc.core.plan import Arrays, Status
from clio_mc.inference.response import TabulatedLaw
from clio_mc.store.blueprint import StoredCell, StoredOutput, StoredStatistic
from clio_mc.summaries.columns import aligned_step, elements, is_pvalue, main_output
from clio_mc.summaries.critical import DECISION, Judge
from clio_mc.summaries.view import Blocks, View, cell_values

_TRIAL_ROWS = 12
_TAILS = ("left", "right", "both")


class _AbsentError(InputError):
    """The cell has no such statistic, though another cell may."""


class _OnDemand(Mapping[str, Any]):
    """A mapping that makes each value when it is first read."""

    def __init__(self, what: str, names: list[str], make: Callable[[str], Any]) -> None:
        self._what, self._names, self._make = what, names, make
        self.read: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise _AbsentError(unknown(self._what, name, self._names))
        if name not in self.read:
            self.read[name] = self._make(name)
        return self.read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Derived:
    """`stated` is a function of the draws, a formula, or a table of formulas and a `tail`."""

    def __init__(self, name: str, stated: Any, tail: Any = None) -> None:
        if isinstance(stated, Mapping):
            tail = stated.get("tail", tail)
            stated = {key: formula for key, formula in stated.items() if key != "tail"}
        formulas = stated.values() if isinstance(stated, dict) else [stated]
        if not callable(stated) and not (formulas and all(isinstance(f, str) for f in formulas)):
            raise InputError(
                f'derived.{name} needs a formula, as in pvalue = "min(a.pvalue, b.pvalue)".'
            )
        if tail is not None and tail not in _TAILS:
            raise InputError(f"derived.{name}: {unknown('tail', tail, _TAILS)}")
        self._name, self._stated, self._tail = name, stated, tail
        self._judge: tuple[View, Judge] | None = None

    def check(self, cells: list[StoredCell]) -> None:
        """Refuse it if it suits no cell."""
        if any(self._name in cell.statistics for cell in cells):
            raise InputError(f"there is a statistic {self._name!r} already. Choose another name.")
        if not any(map(self.describe, cells)):
            with located(f"derived.{self._name}"):
                self._try(cells[0])

    def describe(self, cell: StoredCell) -> StoredStatistic | None:
        with located(f"derived.{self._name}"):
            try:
                return self._try(cell)
            except _AbsentError:
                return None

    def _try(self, cell: StoredCell) -> StoredStatistic:
        """Made-up draws show what it reads and returns, so that no cell need be read."""

        def trial(rows: int) -> tuple[_OnDemand, Arrays]:
            def made_up(statistic: str, output: str, test: str | None) -> Any:
                about = cell.statistics[statistic].outputs[test or output]
                rng = np.random.default_rng(list(f"{statistic} {output}".encode()))
                values = rng.random((_TRIAL_ROWS, *about.shape))[:rows] ** 3
                return (values > 0.1).astype(about.dtype) if about.is_count else values

            draws = _draws(cell, made_up)
            return draws, self._compute(draws, cell, rows)

        (draws, found), (_, fewer) = trial(_TRIAL_ROWS), trial(_TRIAL_ROWS // 2)
        if not all(np.allclose(found[k][: len(v)], v, equal_nan=True) for k, v in fewer.items()):
            raise InputError(
                "a replication's value must not depend on the others, since draws are read in "
                "pieces. Work out any mean or quantile first."
            )
        test = DECISION if DECISION in found else main_output(found)
        tail: Any = "right" if test == DECISION else self._tail
        outputs = {
            name: StoredOutput(values.shape[1:], values.dtype.kind != "f", tail if name == test else None)
            for name, values in found.items()
        }  # fmt: skip
        inputs = {name: cell.statistics[name] for name in draws.read}
        is_judged = any(
            part.method.get("pvalues") or draws[name].read.keys() - part.outputs.keys()
            for name, part in inputs.items()
        )
        missing = ranges.union(pair for part in inputs.values() for pair in part.missing)
        method = {"derived": list(inputs), "pvalues": is_judged}
        return StoredStatistic(method, outputs, {}, missing=missing)

    def _compute(self, draws: _OnDemand, cell: StoredCell, rows: int) -> Arrays:
        def lookup(statistic: str, output: str | None) -> Any:
            return draws[statistic][output or main_output(draws[statistic])]

        def formula(text: str) -> Any:
            try:
                return evaluate(text, cell_values(cell), lookup)
            except InputError as error:
                is_absent = isinstance(error.__context__, _AbsentError)
                raise (_AbsentError(error) if is_absent else error) from None

        if isinstance(self._stated, dict):
            result = {name: formula(text) for name, text in self._stated.items()}
        else:
            result = self._call(draws, cell) if callable(self._stated) else formula(self._stated)
        if not isinstance(result, Mapping):
            result = {DECISION if np.asarray(result).dtype == bool else "statistic": result}
        found = {str(name): np.asarray(values) for name, values in result.items()}
        if not draws.read or not found or "status" in found:
            raise InputError("it must use some statistic, and give an output other than `status`.")
        for name, values in found.items():
            if values.shape[:1] != (rows,) or values.dtype.kind not in "bif":
                raise InputError(f"{name} must be an array with a number for each replication.")
        return found

    def _call(self, draws: _OnDemand, cell: StoredCell) -> Any:
        parameters = inspect.signature(self._stated).parameters.values()
        wants_cell = sum(parameter.default is parameter.empty for parameter in parameters) > 1
        try:
            with np.errstate(all="ignore"):
                return self._stated(draws, *[cell_values(cell)] * wants_cell)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"its function raised {describe_error(error)}") from error

    def blocks(self, view: View, number: int, names: list[str], step: int | None) -> Blocks:
        """A replication fails if any statistic that it reads did, or its result is not finite."""
        cell = view.cell(number)
        inputs = {
            n: cell.statistics[n].outputs for n in cell.statistics[self._name].method["derived"]
        }
        step = step or aligned_step([about for part in inputs.values() for about in part.values()])
        laws: dict[tuple[str, str], list[Law]] = {}
        passes = [
            view.blocks(number, n, [*outputs, "status"], step) for n, outputs in inputs.items()
        ]
        for parts in zip(*passes, strict=True):
            stored = {
                name: dict(zip(outputs, part, strict=False))
                for (name, outputs), part in zip(inputs.items(), parts, strict=True)
            }

            def read(statistic: str, output: str, test: str | None, stored: Any = stored) -> Any:
                if statistic not in stored:
                    raise InputError("it must read the same statistics whatever their values.")
                if test is None:
                    return stored[statistic][output].copy()
                columns = elements(view, number, statistic, test)
                if (statistic, test) not in laws:
                    laws[statistic, test] = list(map(self._judge_of(view).pvalue_law, columns))
                pvalues = [
                    _pvalues(law, column.pick(stored[statistic][test]), column.tail, view.shift)
                    for law, column in zip(laws[statistic, test], columns, strict=True)
                ]
                return np.transpose(pvalues).reshape(stored[statistic][test].shape)

            status = np.maximum.reduce([part[-1] for part in parts])
            with located(f"derived.{self._name}"):
                found = self._compute(_draws(cell, read), cell, len(status))
            for values in found.values():
                is_finite = np.isfinite(values).reshape(len(status), -1).all(axis=1)
                status = np.where((status == 0) & ~is_finite, np.uint8(Status.DEGENERATE), status)
            yield [status if name == "status" else _masked(found[name], status) for name in names]

    def _judge_of(self, view: View) -> Judge:
        if not self._judge or self._judge[0].derived is not view.derived:
            self._judge = view, Judge(view)
        return self._judge[1]


def _draws(cell: StoredCell, read: Callable[[str, str, str | None], Any]) -> _OnDemand:
    """draws[statistic][output], with `pvalue` or `TEST_pvalue` beside each test that lacks one."""

    def outputs_of(statistic: str) -> _OnDemand:
        outputs = cell.statistics[statistic].outputs
        tests = {k: v for k, v in outputs.items() if v.tail and not is_pvalue(k) and k != DECISION}
        judged = {f"{test}_pvalue": test for test in tests}
        judged |= {"pvalue": main_output(tests) or ""} if tests else {}
        return _OnDemand(
            f"output of {statistic}",
            list(dict.fromkeys([*outputs, *judged])),
            lambda output: read(statistic, output, None if output in outputs else judged[output]),
        )

    return _OnDemand("statistic", list(cell.statistics), outputs_of)


def _pvalues(law: Law, statistics: Any, tail: Any, shift: float) -> Any:
    pvalues = law.pvalue(statistics, tail)
    if shift and isinstance(law, SimulatedLaw):
        return pvalues + shift * np.sqrt(pvalues * (1 - pvalues) / max(len(law.draws), 1))
    if shift and isinstance(law, TabulatedLaw):
        at_median = law.pvalue_error(law.critical_value(0.5, tail), tail)
        return pvalues + shift * 2 * at_median * np.sqrt(pvalues * (1 - pvalues))
    return pvalues


def _masked(values: Any, status: Any) -> Any:
    is_real = values.dtype.kind == "f"
    masked = values.astype(float if is_real else np.int32)
    masked[status != 0] = np.nan if is_real else -1
    return masked


def recipes(table: Any) -> dict[str, Derived]:
    """Those of a study's `derived`."""
    if not isinstance(table, Mapping):
        raise InputError("derived needs a table for each statistic, such as [derived.union].")
    return {name: Derived(name, stated) for name, stated in table.items()}
