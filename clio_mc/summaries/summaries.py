"""The summaries of a stored run, as pandas tables."""

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core import ranges
from clio_mc.core.errors import InputError, probability, unknown
from clio_mc.store.reader import StoredCell, StoredRun
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column, Names, columns_of, listed, statistics_of
from clio_mc.summaries.critical import Judge
from clio_mc.summaries.estimates import Estimate

SELECTED = ("order", "rank", "lags")


class Summaries:
    """Summaries have a row for each cell and statistic: the grid's values, `statistic`,
    `output`, what was asked for, then `estimate`, its Monte Carlo standard error `mcse`, and
    the `replications` run and `failed`. Failed replications are left out of the estimate.

    `statistics` picks some by name. `output` is by default `statistic`, or else the first.
    """

    def __init__(self, stored: StoredRun) -> None:
        self._stored = stored

    @property
    def path(self) -> Path:
        return self._stored.path

    @property
    def study(self) -> dict[str, Any]:
        """The study as it was stated, which `Study.from_dict` takes."""
        return copy.deepcopy(self._stored.study)

    @property
    def provenance(self) -> dict[str, Any]:
        return copy.deepcopy(self._stored.provenance)

    @property
    def replications(self) -> int:
        return self._stored.replications

    @property
    def cells(self) -> pd.DataFrame:
        """The grid's values, a row for each cell."""
        return pd.DataFrame([cell.parameters for cell in self._stored.cells])

    def rejection_rates(
        self,
        level: float | Sequence[float] = 0.05,
        *,
        critical_value: Any = None,
        statistics: Names = None,
        output: str | None = None,
    ) -> pd.DataFrame:
        """How often each test rejects, at the study's `critical_values` or else the nominal ones.

        `critical_value` overrides the study, for all tests or in a dict by statistic. It is
        "nominal" (what `fit` would use), "asymptotic", a number, "$name", or for size-adjusted
        power the grid values of the null, as in {"null": {"rho": 1.0}}. A simulated critical
        value's own error is part of `mcse`.
        """
        levels = [probability("level", p) for p in np.atleast_1d(level).tolist()]
        judge = Judge(self._stored, critical_value)
        return pd.DataFrame(
            self._row(column, {"level": p, "critical_value": value}, rate)
            for column in columns_of(self._stored, statistics, output, tests_only=True)
            for p in levels
            for value, rate in [judge.rejection_rate(column, p)]
        )

    def quantiles(
        self,
        probabilities: float | Sequence[float] = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99),
        *,
        statistics: Names = None,
        output: str | None = None,
    ) -> pd.DataFrame:
        """Exact sample quantiles, found without holding all the draws in memory."""
        wanted = [probability("a probability", p) for p in np.atleast_1d(probabilities).tolist()]
        return pd.DataFrame(
            self._row(column, {"probability": p}, quantile)
            for column in columns_of(self._stored, statistics, output)
            for p, quantile in zip(wanted, estimates.quantiles(column.slabs, wanted), strict=True)
        )

    def means(self, *, statistics: Names = None, output: str | None = None) -> pd.DataFrame:
        return pd.DataFrame(
            self._row(column, {}, estimates.mean(column.slabs))
            for column in columns_of(self._stored, statistics, output)
        )

    def bias(
        self, truth: Any, *, statistics: Names = None, output: str | None = None
    ) -> pd.DataFrame:
        """The mean error. `truth` is a number, an array, "$name", or a function of a cell's values."""
        return self._accuracy(estimates.bias, truth, statistics, output)

    def rmse(
        self, truth: Any, *, statistics: Names = None, output: str | None = None
    ) -> pd.DataFrame:
        """The root mean squared error, with `truth` as for `bias`."""
        return self._accuracy(estimates.rmse, truth, statistics, output)

    def frequencies(self, outputs: Names = None, *, statistics: Names = None) -> pd.DataFrame:
        """How often each combination of some counts, such as `order` and `rank`, is selected.

        By default they are those of `order`, `rank` and `lags` that a statistic has.
        """
        rows = []
        for number, name in statistics_of(self._stored, statistics):
            cell = self._stored.cells[number]
            stored = cell.statistics[name].outputs
            counts = [key for key, about in stored.items() if about.is_count and not about.shape]
            wanted = listed(outputs) or [key for key in SELECTED if key in counts]
            if wanted and set(wanted) <= set(counts):
                shares = estimates.frequencies(self._stored.slabs(number, name, wanted))
                for combination, share in shares.items() or [
                    ((-1,) * len(wanted), estimates.share(0, 0))
                ]:
                    keys = {"statistic": name, **dict(zip(wanted, combination, strict=True))}
                    rows.append(self._labelled(cell, keys, share))
        if not rows:
            raise InputError(
                f"no statistic here has the counts {outputs or 'order, rank or lags'}."
            )
        return pd.DataFrame(rows)

    def _accuracy(
        self, measure: Any, truth: Any, statistics: Names, output: str | None
    ) -> pd.DataFrame:
        rows = []
        for column in columns_of(self._stored, statistics, output):
            value = _true_value(truth, column)
            rows.append(self._row(column, {"truth": value}, measure(column.slabs, value)))
        return pd.DataFrame(rows)

    def _row(self, column: Column, asked: dict[str, Any], found: Estimate) -> dict[str, Any]:
        return self._labelled(
            column.cell, {"statistic": column.statistic, "output": column.label, **asked}, found
        )

    def _labelled(self, cell: StoredCell, keys: dict[str, Any], found: Estimate) -> dict[str, Any]:
        run = self.replications - ranges.count(cell.statistics[keys["statistic"]].missing)
        row = keys | {"estimate": found.estimate, "mcse": found.mcse}
        row |= {"replications": run, "failed": run - found.draws}
        # A grid key that is also a column's name, such as `lags`, must not be overwritten.
        return {
            f"grid_{key}" if key in row else key: value for key, value in cell.parameters.items()
        } | row


def _true_value(truth: Any, column: Column) -> float:
    parameters = column.cell.parameters
    if isinstance(truth, str):
        if truth.removeprefix("$") not in parameters:
            raise unknown("grid key", truth.removeprefix("$"), parameters)
        truth = parameters[truth.removeprefix("$")]
    try:
        values = np.asarray(truth(dict(parameters)) if callable(truth) else truth, float)
        return float(np.broadcast_to(values, column.about.shape)[column.position])
    except ValueError:
        raise InputError(
            f"truth must be a number, or an array of shape {column.about.shape}."
        ) from None
