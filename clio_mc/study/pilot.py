"""How many replications a `precision` takes, from a pilot that depends on the study alone.

Every shard and every resumed run finds the same number, so the draws are the same however the
run is split.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from clio_mc.core.errors import InputError, located
from clio_mc.core.laws import LEVELS, extremity
from clio_mc.core.limits import MAX_REPLICATIONS
from clio_mc.engine.draws import Draws
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.progress import progress as show_progress
from clio_mc.simulation.own_null import is_own_null
from clio_mc.study.cells import Cell
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column, columns_of
from clio_mc.summaries.critical import Judge, Rate
from clio_mc.summaries.derived import recipes
from clio_mc.summaries.kept_laws import USUAL_DRAWS
from clio_mc.summaries.pairing import standard_error
from clio_mc.summaries.view import Blocks, View

_LEVEL = 0.05
_FEWEST, _SMALLEST_PILOT, _LARGEST_PILOT = 100, 1000, 20_000
_IN_TAIL = 200  # Draws beyond a critical value, for an error that can be steered by.
_MARGIN = 2.0  # The pilot's own standard errors that are allowed for.


class _Pilot:
    """The first replications of a study, in memory."""

    def __init__(self, study: dict[str, Any], cells: Sequence[Cell], count: int, workers: int):
        self.study, self.replications = study, count
        self.cells = [cell.outline() for cell in cells]

        @functools.lru_cache(maxsize=32)
        def draws(number: int) -> dict[str, Draws]:
            return run_in_memory(cells[number].simulator(), count, workers, False)

        self._draws = draws

    def blocks(
        self, cell: int, statistic: str, names: list[str], step: int | None = None
    ) -> Blocks:
        draws, step = self._draws(cell)[statistic], step or self.replications
        for start in range(0, self.replications, step):
            yield [draws[name][start : start + step] for name in names]


def replications_for(
    study: dict[str, Any], cells: Sequence[Cell], workers: int, levels: Sequence[float] = ()
) -> int:
    """It aims at the critical values of `levels`, or of the usual ones in a study of its
    statistics' own null; and otherwise at the rejection rates of the 5% level.
    """
    precision, levels = study["precision"], levels or LEVELS * is_own_null(study["process"])
    size = min(
        max(math.ceil(min(0.03 / precision / precision, 1e9)), _SMALLEST_PILOT), _LARGEST_PILOT
    )
    if levels:
        size = math.ceil(_IN_TAIL / min(min(levels), 1 - max(levels)))
    view = View(_Pilot(study, cells, size, workers), recipes(study.get("derived", {})))
    needs = [_FEWEST]
    with located("precision"), show_progress("Pilot", len(cells), None) as advance:
        judge = Judge(view)
        for number in view.numbers:
            for column in _tests(view, number, judge, bool(levels)):
                if levels:
                    needs += _for_quantiles(column, levels, precision)
                else:
                    needs += [_for_rate(r, size, precision) for r in judge.rates(column, [_LEVEL])]
            advance(1)
        if len(needs) == 1:
            raise InputError("no statistic here is a test. Give replications instead.")
        if (need := max(needs)) > MAX_REPLICATIONS:
            raise InputError(f"{precision:g} would take too many replications. Ask for less.")
    # Two digits, so that rounding on another CPU changes nothing.
    unit = 10 ** (len(str(need)) - 2)
    return -(-need // unit) * unit


def _tests(view: View, number: int, judge: Judge, every_test: bool) -> list[Column]:
    one = View(view.source, view.derived, [number])
    outputs = {
        name: [key for key, about in found.outputs.items() if about.tail]
        for name, found in one.cell(number).statistics.items()
    }
    if not any(outputs.values()) and not view.derived:
        return []
    if every_test:
        return columns_of(one, None, outputs, tests_only=True)
    return columns_of(one, None, None, judge.usual_test, tests_only=True)


def _noise(draws: int, level: float) -> float:
    """The relative error of a quantile's standard error, which rests on 4 √(n p q) draws."""
    return 0.5 / (draws * level * (1 - level)) ** 0.25


def _for_quantiles(column: Column, levels: Sequence[float], precision: float) -> Iterator[int]:
    size, tail = column.run.replications, column.tail
    found = estimates.quantiles(
        lambda: (extremity(slab, tail) for slab in column.slabs()), [1 - p for p in levels]
    )
    for level, (_, error, _) in zip(levels, found, strict=True):
        if math.isfinite(error):
            ratio = min(error * (1 + _MARGIN * _noise(size, level)) / precision, 1e9)
            yield max(math.ceil(size * ratio**2), size // 2)


def _for_rate(rate: Rate, size: int, precision: float) -> int:
    """The variance has a part from the run's own draws, and one from a nominal critical value,
    which has as many draws as the run only once the run has more than the usual number.
    """
    if not rate.terms or not rate.found.draws or math.isnan(rate.found.mcse):
        return _FEWEST
    (share, _, draws), (own, *others) = rate.found, rate.terms
    nearer = min(share, 1 - share) + _MARGIN * (own.error + 1 / draws)  # to a half
    binomial = math.sqrt(min(nearer, 0.5) * (1 - min(nearer, 0.5)) / draws)
    others = [t._replace(error=t.error * (1 + _MARGIN * _noise(size, _LEVEL))) for t in others]
    stored = [own._replace(error=binomial), *(t for t in others if isinstance(t.draws, Column))]
    nominal = [term for term in others if term.law_draws]
    spread, aim = size * standard_error(stored) ** 2, max(precision**2, 1e-30)
    left = aim - sum(term.error**2 for term in nominal)
    assert isinstance(own.draws, Column)
    is_users = "function" in own.draws.cell.statistics[own.draws.statistic].method
    if is_users and all(term.law_draws < size for term in nominal):
        # In Python the law has as many draws as the run, up to the usual number and no further.
        of_law = sum(term.error**2 * term.law_draws for term in nominal)
        if (left := aim - of_law / USUAL_DRAWS) <= 0:
            raise InputError(
                f"the nominal critical value of {own.draws.statistic} is too rough for that. Ask "
                "for less, or give it a surface or a null cell."
            )
        return math.ceil(max((spread + of_law) / aim, spread / left))
    if not nominal or (left > 0 and spread / left <= USUAL_DRAWS):
        return math.ceil(spread / left)
    spread += sum(term.error**2 * term.law_draws for term in nominal)
    return max(math.ceil(spread / aim), USUAL_DRAWS + 1)
