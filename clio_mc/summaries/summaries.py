"""The summaries of a stored run, as pandas tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError, probability, unknown
from clio_mc.engine.progress import shown_as
from clio_mc.summaries import contrasts, estimates
from clio_mc.summaries.columns import (
    Column,
    Default,
    Names,
    Outputs,
    columns_of,
    elements,
    jointly,
    labelled,
    listed,
    row,
    statistics_of,
)
from clio_mc.summaries.critical import Judge
from clio_mc.summaries.measures import MEASURES, NEED_TRUTH, Estimator, Settings, usual_estimate
from clio_mc.summaries.view import View

SELECTED = ("order", "rank", "lags")
Shares = float | Sequence[float]


class Summaries:
    """Summaries have a row for each cell and statistic: the grid's values, `statistic`,
    `output`, what was asked for, then `estimate`, its Monte Carlo standard error `mcse`, and
    the `replications` run and `failed`. Failed replications are left out of the estimate.

    `statistics` picks some by name. `output` is by default `statistic`, or else the first. It
    may be an element such as "coefficients[0]", a list, or a dict of those by statistic.
    """

    def __init__(self, view: View) -> None:
        self._view = view

    @shown_as("Summarising")
    def rejection_rates(
        self,
        level: Shares = 0.05,
        *,
        critical_value: Any = None,
        statistics: Names = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """How often each test rejects, at the study's `critical_values` or else the nominal ones.

        `critical_value` overrides the study, for all tests or in a dict by statistic. It is
        "nominal" (what `fit` would use), "asymptotic", a number, a dict of them by level,
        "$name", a `Surface`, or for size-adjusted power the grid values of the null, as in
        {"null": {"rho": 1.0}}. A simulated critical value's own error is part of `mcse`.
        """
        return rejection_rates(Judge(self._view, critical_value), level, statistics, output)

    @shown_as("Summarising")
    def difference(
        self,
        first: str,
        second: str | None = None,
        level: Shares = 0.05,
        *,
        against: Mapping[str, Any] | None = None,
        critical_value: Any = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """The first test's rejection rate less the second's, with the paired standard error.

        With `against`, the second is taken in the cell that has those grid values and otherwise
        matches, and is by default the same test.
        """
        judge, names = Judge(self._view, critical_value), (first, second or first)
        levels = _shares("level", level)
        return pd.DataFrame(contrasts.differences(judge, names, output, against, levels))

    @shown_as("Summarising")
    def required(
        self,
        key: str,
        power: Shares = 0.8,
        level: float = 0.05,
        *,
        critical_value: Any = None,
        statistics: Names = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """The value of a grid key, such as the length or an effect, at which power is reached.

        It is NaN where the grid does not bracket it. `side` says whether it lies below or above
        the value of least power; a two-sided test may have a row for each.
        """
        judge, powers = Judge(self._view, critical_value), _shares("power", power)
        columns, level = judge.tests(statistics, output), probability("level", level)
        return pd.DataFrame(contrasts.required(judge, columns, str(key).lstrip("$"), powers, level))

    @shown_as("Summarising")
    def quantiles(
        self,
        probabilities: Shares = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99),
        *,
        statistics: Names = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """Exact sample quantiles, found without holding all the draws in memory."""
        wanted = _shares("a probability", probabilities)
        return pd.DataFrame(
            row(column, {"probability": p}, quantile)
            for column in columns_of(self._view, statistics, output)
            for p, quantile in zip(wanted, estimates.quantiles(column.slabs, wanted), strict=True)
        )

    def means(self, *, statistics: Names = None, output: Outputs = None) -> pd.DataFrame:
        return self._measured("mean", Settings(), statistics, output)

    def bias(self, truth: Any, *, statistics: Names = None, output: Outputs = None) -> pd.DataFrame:
        """The mean error. `truth` is a number, "$name" or a formula; a list of those, one for
        each element; a function of a cell's values; or a dict of any of these by statistic.
        """
        return self._measured("bias", Settings(truth), statistics, output)

    def rmse(self, truth: Any, *, statistics: Names = None, output: Outputs = None) -> pd.DataFrame:
        """The root mean squared error, with `truth` as for `bias`."""
        return self._measured("rmse", Settings(truth), statistics, output)

    def coverage(
        self,
        truth: Any,
        confidence: float = 0.95,
        *,
        standard_error: Outputs = None,
        interval: Outputs = None,
        statistics: Names = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """How often an interval holds the truth. The arguments are those of `measures`."""
        which: dict[str, Any] = {"statistics": statistics, "output": output, "interval": interval}
        found = self.measures("coverage", truth, confidence, standard_error=standard_error, **which)
        return found.drop(columns="measure")

    @shown_as("Summarising")
    def measures(
        self,
        measures: Names,
        truth: Any = None,
        confidence: float = 0.95,
        *,
        standard_error: Outputs = None,
        interval: Outputs = None,
        statistics: Names = None,
        output: Outputs = None,
    ) -> pd.DataFrame:
        """Several measures of several estimators, told apart by the column `measure`: mean,
        median, bias, median_bias, mse, rmse, empirical_se, model_se, se_ratio, coverage, width.

        An interval is the estimate plus or minus a normal quantile times its `standard_error`,
        or else lies between the two outputs named by `interval`. By default `output` is the one
        that has either.
        """
        names = listed(measures, "measures")
        for name in names or [""]:
            if name not in MEASURES:
                raise unknown("measure", name, MEASURES)
        settings = Settings(truth, probability("confidence", confidence), standard_error, interval)

        def usual(number: int, statistic: str) -> str | None:
            return usual_estimate(self._view, number, statistic)

        return pd.DataFrame(self._measure_rows(names, settings, statistics, output, usual))

    @shown_as("Summarising")
    def _measured(self, name: str, *asked: Any) -> pd.DataFrame:
        return pd.DataFrame(self._measure_rows([name], *asked))

    def _measure_rows(
        self,
        names: Sequence[str],
        settings: Settings,
        statistics: Names,
        output: Outputs,
        usual: Default | None = None,
    ) -> Iterator[dict[str, Any]]:
        for column in columns_of(self._view, statistics, output, usual):
            estimator = Estimator(column, settings)
            truth = {"truth": estimator.truth} if set(names) & set(NEED_TRUTH) else {}
            for name in () if np.isnan(truth.get("truth", 0.0)) else names:
                asked = {"measure": name} if usual else {}
                yield row(column, {**asked, **truth}, MEASURES[name][1](estimator))

    @shown_as("Summarising")
    def frequencies(self, outputs: Names = None, *, statistics: Names = None) -> pd.DataFrame:
        """How often each combination of some whole numbers, such as `order` and `rank`, occurs.

        By default they are those of `order`, `rank` and `lags` that a statistic has.
        """
        rows: list[dict[str, Any]] = []
        for number, name in statistics_of(self._view, statistics):
            asked = listed(outputs, "outputs")
            found = {key: elements(self._view, number, name, key) for key in asked or SELECTED}
            counts = {key: columns[0] for key, columns in found.items() if len(columns) == 1}
            if counts and len(counts) >= len(asked):
                rows += _frequencies(counts)
        if not rows:
            raise InputError(
                f"no statistic here has the counts {outputs or 'order, rank or lags'}. Name "
                'outputs that are whole numbers, or elements of them such as "lags[0]".'
            )
        return pd.DataFrame(rows)


def rejection_rates(
    judge: Judge, level: Shares, statistics: Names, output: Outputs
) -> pd.DataFrame:
    levels = _shares("level", level)
    return pd.DataFrame(
        row(column, {"level": rate.level, "critical_value": rate.critical_value}, rate.found)
        for column in judge.tests(statistics, output)
        for rate in judge.rates(column, levels)
    )


def _shares(name: str, given: Shares) -> list[float]:
    values = np.atleast_1d(np.asarray(given, object)).tolist() or [given]
    return list(dict.fromkeys(probability(name, value) for value in values))


def _frequencies(counts: Mapping[str, Column]) -> Iterator[dict[str, Any]]:
    def whole(name: str, values: Any) -> Any:
        if not ((values == values.round()) & (abs(values) < 2**53)).all():
            raise InputError(f"{name} is not always a whole number. Ask for its quantiles.")
        return values.astype(np.int64)

    columns = list(counts.values())
    shares = estimates.frequencies(list(map(whole, counts, part)) for part in jointly(columns))
    # The column `statistic` holds the statistic's name, as everywhere.
    names = ["value" if name == "statistic" else name for name in counts]
    for values, share in shares.items() or [((-1,) * len(names), estimates.share(0, 0))]:
        keys = {"statistic": columns[0].statistic, **dict(zip(names, values, strict=True))}
        yield labelled(columns[0], keys, share)
