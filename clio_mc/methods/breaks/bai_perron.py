"""Bai and Perron's tests for several breaks in a mean or a regression, and their dates."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count, Positive, Share
from clio_mc.core.plan import Plan
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.methods.base import Method
from clio_mc.methods.breaks.figures import draw_series
from clio_mc.methods.breaks.multiple import Partitions
from clio_mc.methods.breaks.regimes import date_interval, fit_regimes
from clio_mc.methods.breaks.search import share_of
from clio_mc.methods.cointegration.static import term_names
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

_USUAL_BREAKS, _MOST_BREAKS = 5, 50


class BaiPerron(Method):
    """Bai and Perron (1998, 2003): breaks in every coefficient of the first column's regression on
    `trend` and on any other columns. One column alone has breaks in its mean.

    Tests: `sup_f`, of no break against 1, 2, ...; `udmax` and `wdmax`, against an unknown number;
    and `sequential`, of l breaks against l + 1. `statistic` is `udmax`, or the sup F of a given
    number of `breaks`. By number of breaks there are also `ssr`, `bic`, `lwz` and `partitions`.

    For the `breaks` chosen: `break_index` (from 1) and `break_period`, the last of each old regime;
    their `intervals`; each regime's `coefficients` and `se`; and the `residuals`.
    """

    name = "bai_perron"
    title = "Bai-Perron tests for several breaks"
    _hypotheses = (
        "the coefficients never change; in a sequential test, only that many times",
        "they change more often",
    )
    variable_range = (1, None)

    breaks: Positive | Literal["sequential", "bic", "lwz"] = "sequential"
    """How many breaks to date: a number, or the rule that chooses it."""
    max_breaks: Annotated[Positive, Field(le=_MOST_BREAKS)] | None = None
    """The most to test for. By default `breaks` if that is a number; else 5, or what trim allows."""
    trim: Annotated[float, Field(gt=0, lt=0.5)] = 0.15
    """The least share of the sample in a regime."""
    trend: Literal["n", "c", "ct"] = "c"
    """Deterministic terms, which break too: none, a constant, or a linear trend as well."""
    level: Share = 0.05
    """Of the sequential choice and of WDmax's weights. The intervals' coverage is 1 - level."""
    kernel_lags: Count = 0
    """Bartlett lags that make the standard errors and the intervals robust. The tests do not use them."""

    @model_validator(mode="after")
    def _check_breaks(self) -> Self:
        if isinstance(self.breaks, int) and self.breaks > (self.max_breaks or _MOST_BREAKS):
            limit = f"max_breaks = {self.max_breaks}" if self.max_breaks else _MOST_BREAKS
            raise InputError(f"breaks = {self.breaks} exceeds {limit}. Ask for fewer.")
        return self

    def _search(self, layout: Layout) -> Partitions:
        length, terms = layout.length, POLYNOMIAL_TERMS[self.trend]
        if not (size := terms + layout.dimension - 1):
            raise InputError('with trend="n" and one series nothing could break. Use trend="c".')
        given = self.breaks if isinstance(self.breaks, int) else None
        if (shortest := share_of(self.trim, length)) <= size:
            raise InputError(
                f"trim = {self.trim:g} allows a regime of {shortest} of the {length} periods, which "
                f"is too few for {size} coefficient(s). Use a larger trim, or a longer series."
            )
        roomy = (
            share_of(1 / self.trim, 1, math.ceil) - 2
        )  # With one more, the dates could not move.
        most = self.max_breaks or given or min(_USUAL_BREAKS, roomy)
        if (most + 1) * shortest > length:
            raise InputError(
                f"{most} breaks do not fit in {length} periods with at least {shortest} in each "
                f"regime. Use at most {length // shortest - 1}, or a smaller trim."
            )
        return Partitions(length, terms, layout.dimension - 1, shortest, most, given, self.level)

    def _plan(self, layout: Layout) -> Plan:
        return self._search(layout).plan()

    def _null(self, layout: Layout) -> Hypothesis:
        return self._search(layout).hypothesis()

    def _check(self, data: Data) -> None:
        """Every stretch that might be a regime must identify every coefficient."""
        search, layout = self._search(data.layout), data.layout
        super()._check(data.columns([0]))
        x = search.columns(data.values - data.values[0] * (search.terms > 0))
        step = max(search.shortest // 50, 1)  # Slightly shorter stretches, at intervals, cover all.
        for start in (
            range(0, layout.length - search.shortest + step, step) if search.regressors else ()
        ):
            rows = x[start : start + search.shortest - step + 1]
            left = np.abs(np.diag(np.linalg.qr(rows, mode="r")))
            for column in np.flatnonzero(left <= 1e-9 * np.linalg.norm(rows, axis=0)):
                raise InputError(
                    f"from {layout.period(start)} to {layout.period(start + len(rows) - 1)}, "
                    f"{self._regressors(layout)[column]!r} is constant or a combination of the other "
                    "regressors, so a regime there could not be estimated. Leave it out, or raise trim."
                )

    def _regressors(self, layout: Layout) -> list[str]:
        return [*term_names(self.trend), *layout.names[1:]]

    def _chosen(self, values: dict[str, Any]) -> tuple[int, str]:
        """Bai and Perron's (2003) advice: UDmax says whether there is a break, and then the
        sequential tests say how many. Without p-values BIC chooses.
        """
        if isinstance(self.breaks, int):
            return self.breaks, "as given"
        if self.breaks != "sequential" or "udmax_pvalue" not in values:
            criterion = "lwz" if self.breaks == "lwz" else "bic"
            return int(np.argmin(values[criterion])), f"by {criterion.upper()}"
        pvalues = np.append(values["udmax_pvalue"], values["sequential_pvalue"][1:])
        rejections = int(np.cumprod(pvalues <= self.level).sum())
        return rejections, f"by UDmax and the sequential tests at {100 * self.level:g}%"

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        (series, layout), search = data, self._search(data.layout)
        criteria = search.criteria(values["ssr"])
        breaks, chosen_by = self._chosen(values | criteria)
        dates = values["partitions"][breaks - 1, :breaks]
        regimes = fit_regimes(series[:, 0], search.columns(series), dates.tolist())
        bounds = np.zeros((breaks, 2), int)
        for k, date in enumerate(dates):
            before, after = regimes[k : k + 2]
            back, forward = date_interval(before, after, self.kernel_lags, 1 - self.level)
            bounds[k] = np.clip(
                [date - np.ceil(back), date + np.ceil(forward)], 1, layout.length - 1
            )
        edges = [0, *dates, layout.length]
        return {
            **criteria,
            "breaks": breaks,
            "chosen": chosen_by,
            "break_index": dates,
            "break_period": tuple(layout.period(date - 1) for date in dates),
            "interval_index": bounds,
            "intervals": [
                {"break_period": layout.period(date - 1)}
                | {"earliest": layout.period(low - 1), "latest": layout.period(high - 1)}
                for date, (low, high) in zip(dates, bounds, strict=True)
            ],
            "regimes": [
                f"{layout.period(edges[k])} to {layout.period(edges[k + 1] - 1)}"
                for k in range(breaks + 1)
            ],
            "regressors": self._regressors(layout),
            "coefficients": np.array([regime.coefficients for regime in regimes]),
            "se": np.array([regime.standard_errors(self.kernel_lags) for regime in regimes]),
            "residuals": np.concatenate([regime.residuals for regime in regimes]),
        }

    def _labels(self, result: Result) -> Labels:
        name, number = result.sample.layout.names[0], Axis("breaks")
        regime, regressor = Axis("regime", result.regimes), Axis("regressor", result.regressors)
        return {
            "sup_f": about("no break against this many", Axis("breaks", 1)),
            "udmax": about("the largest sup F"),
            "wdmax": about("the largest, weighted"),
            "sequential": about("this many breaks against one more", number),
            "ssr": about("the least sum of squared residuals", number),
            "bic": about("", number),
            "lwz": about("", number),
            "coefficients": about(f"regression of {name}", regime, regressor, se="se"),
            "intervals": about(
                f"{100 * (1 - self.level):g}% for the last period of each old regime"
            ),
            "breaks": about("the number dated"),
            "interval_index": about(
                "", Axis("break", 1), Axis("end", ["earliest", "latest"]), repeats=True
            ),
            "break_index": about("its place in the sample, from 1", Axis("break", 1)),
            "partitions": about(
                "break_index for each number", Axis("breaks", 1), Axis("break", 1), printed=False
            ),
            "residuals": about("with the breaks chosen", PERIOD),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        axes, y = figure.subplots(), result.sample.values[:, 0]
        time = draw_series(axes, result.sample, self.title)
        for rows in np.split(np.arange(len(y)), result.break_index):
            axes.plot(time[rows], (y - result.residuals)[rows], color="C0")
        for date, (low, high) in zip(result.break_index, result.interval_index, strict=True):
            axes.axvline(time[date - 1], color="0.4", linestyle=":")
            axes.axvspan(time[low - 1], time[high - 1], color="C0", alpha=0.15, linewidth=0)
