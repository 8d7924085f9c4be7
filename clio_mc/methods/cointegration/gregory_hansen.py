"""Gregory and Hansen's tests of cointegration with a break at an unknown date."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from clio_kernels.cointegration.gregory_hansen import Design, gregory_hansen
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Allowance
from clio_mc.inference.verdicts import key
from clio_mc.methods.breaks.figures import legend_below, mark_critical_value, series_above_search
from clio_mc.methods.breaks.search import share_of
from clio_mc.methods.breaks.unknown import Trim
from clio_mc.methods.cointegration.static import regression_cost, term_names
from clio_mc.methods.terms import POLYNOMIAL_TERMS, polynomial, trend_basis
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.methods.unitroot.windows import lag_window
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

_TESTS = {"statistic": "ADF", "Zt": "Zt", "Za": "Za"}
_USUAL_LAGS = 6


class GregoryHansen(Augmented):
    """Gregory and Hansen (1996): the least ADF, Zt and Za, over the dates of one break, for the
    residuals of the first column's regression on the others.

    Results: `statistic` (ADF), with its `lags`, `break_index` (from 1) and `break_period`, the last
    of the old regime; `Zt` and `Za`, with `Zt_break_period` and so on; the `coefficients` of
    `regressors` and the `residuals` at ADF's date; and each test by date, `profile`.
    """

    name = "gregory_hansen"
    title = "Gregory-Hansen test of cointegration with a break"
    _hypotheses = ("the series are not cointegrated", "they are, perhaps with one break")
    variable_range = (2, None)

    model: Literal["level", "trend", "regime", "regime_trend"] = "level"
    """What shifts: the constant (C); it, beside a trend (C/T); it and the slopes (C/S); or those
    and a trend."""
    trim: Trim = 0.15
    """The share of the sample at each end in which no break is sought."""
    max_lags: Count | None = None
    """The most that a rule may choose at each date. By default 6, less in short samples."""
    kernel_lags: Count | Literal["schwert"] = "schwert"
    """Bartlett lags in Zt and Za: a number, or 4 (rows/100)^¼."""

    @property
    def _trend(self) -> str:
        return "ct" if self.model.endswith("trend") else "c"

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(terms=POLYNOMIAL_TERMS[self._trend])

    def _widths(self, layout: Layout) -> tuple[int, int]:
        """The regressors without a break, and how many of the first of them shift."""
        width = POLYNOMIAL_TERMS[self._trend] + layout.dimension - 1
        return width, width if self.model.startswith("regime") else 1

    def _plan(self, layout: Layout) -> Plan:
        (width, shifted), length = self._widths(layout), layout.length
        lags = self._most_lags(layout, width + shifted)
        if isinstance(self.lags, str) and self.max_lags is None:
            lags = min(lags, _USUAL_LAGS)
        window = lag_window("bartlett", self.kernel_lags, length - 1).lags
        layout.require_length(window + 4, f"{self.name} with {window} kernel lags", "fewer")
        first = max(share_of(self.trim, length), shifted + 1)
        last = min(share_of(1 - self.trim, length), length - shifted - 1)
        if first > last:
            raise InputError(
                f"trim = {self.trim:g} leaves no date with {shifted + 1} periods on each side in "
                f"{length} values. Use a smaller trim or model, or a longer series."
            )
        basis = trend_basis(self._trend, length)
        design = Design(basis, shifted, first, last, lags, self._rule, window)
        outputs = [
            *(Output(name, tail="left") for name in _TESTS),
            *(count(key(name, "break_index")) for name in _TESTS),
            count("lags"),
            Output("nobs", kind="count", derive=lambda values: length - 1 - values["lags"]),
        ]
        at_date = 40 + 0.4 * (max(lags, window) + 2) * (width + 2) ** 2 + 0.1 * shifted**3
        at_date += (1 + isinstance(self.lags, str)) * (lags + 2) ** 2
        cost = regression_cost(length, width) + 2 * length * at_date
        return Plan(gregory_hansen.bind(design), outputs, cost)

    def _plan_for(self, data: Data) -> Plan:
        """The kernel writes the profile only where there is room, so simulations skip it."""
        plan = self.plan(data.layout)
        profile = Output("profile", (len(_TESTS), data.layout.length), detail=True)
        return replace(plan, outputs=[*plan.outputs, profile])

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        (series, layout), shifted = data, self._widths(data.layout)[1]
        names = [*term_names(self._trend), *layout.names[1:]]
        terms, origin = polynomial(self._trend, layout.length).T, series[0]
        # About the first period, so that a high level costs no digits.
        x = np.column_stack([terms, series[:, 1:] - origin[1:]])
        is_later = np.arange(layout.length)[:, None] >= values["break_index"]
        x = np.column_stack([x, x[:, :shifted] * is_later])
        sizes = np.linalg.norm(x, axis=0)
        coefficients = np.linalg.lstsq(x / sizes, series[:, 0] - origin[0])[0] / sizes
        residuals = series[:, 0] - origin[0] - x @ coefficients
        for part in np.split(coefficients, [len(names)]):
            slopes = part[terms.shape[1] :]
            part[0] -= slopes @ origin[1 : len(slopes) + 1]
        coefficients[0] += origin[0]
        return {
            **{
                key(name, "break_period"): layout.period(values[key(name, "break_index")] - 1)
                for name in _TESTS
            },
            "regressors": [*names, *(f"shift in {name}" for name in names[:shifted])],
            "coefficients": coefficients,
            "residuals": residuals,
            "profile": values["profile"].T,
        }

    def _labels(self, result: Result) -> Labels:
        name = result.sample.layout.names[0]
        return {
            **super()._labels(result),
            "statistic": about("ADF"),
            "coefficients": about(
                f"regression of {name}, with ADF's break", Axis("regressor", result.regressors)
            ),
            "break_period": about("last period of the old regime, by ADF"),
            **{f"{test}_break_period": about(f"by {test}") for test in ("Zt", "Za")},
            **{f"{test}_break_index": about(repeats=True) for test in ("Zt", "Za")},
            "residuals": about("of that regression", PERIOD),
            "profile": about(
                "each test with a break there", PERIOD, Axis("test", [*_TESTS.values()])
            ),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        above, below, time = series_above_search(figure, result.sample, self.title)
        above.plot(time, result.sample.values[:, 0] - result.residuals, color="C0", linewidth=1)
        above.axvline(time[result.break_index - 1], color="0.6", linestyle=":")
        marked = {"marker": "o", "markevery": [result.break_index - 1]}
        below.plot(time, result.profile[:, 0], label="ADF with a break here", **marked)
        mark_critical_value(below, result)
        legend_below(below)
