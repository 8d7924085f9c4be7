"""The Dickey-Fuller test with a break at a known date."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.breaks.dating import Dating
from clio_kernels.breaks.perron import additive_outlier, innovational_outlier
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Hypothesis, broken_unit_root
from clio_mc.methods.breaks.figures import draw_series
from clio_mc.methods.breaks.search import share_of
from clio_mc.methods.breaks.shifts import (
    Break,
    Model,
    break_terms,
    dickey_fuller_estimates,
    draw_breaks,
    margins,
    shift_names,
    trend_terms,
)
from clio_mc.methods.terms import autoregression, autoregression_cost, orthonormal
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class Perron(Augmented):
    """Perron (1989): the t-ratio of π in

        Δy[t] = μ + β t + θ DU[t] + γ DT[t] + d D[t] + π y[t-1] + Σ cj Δy[t-j] + e[t],

    with DU = 1(t > TB) and DT = max(t - TB, 0). D = 1(t = TB + 1) goes with DU, and is the
    shift in level under the null. A rule chooses the lags with the dummies in place.

    With `innovational=False` the break takes full effect at once (an additive outlier). y is
    first regressed on 1, t, DU and DT. Its residual then takes its place above, with no terms
    but D[t], ..., D[t-lags] (Perron and Vogelsang 1992).

    Results: `statistic`, `break_index` (from 1), `break_period`, `lags`, `nobs`, and the
    `coefficients` θ and γ with their `se`, named in `shifts`. In the additive form they are the
    first regression's, whose residuals are autocorrelated, so `se` is None.
    """

    name = "perron"
    title = "Perron test with a known break"
    _hypotheses = ("the series has a unit root", "it is stationary about a trend with this break")

    model: Model = "intercept"
    """What the break shifts: the intercept (a crash, model A), the trend's slope (B), or both (C)."""
    break_period: Label | None = None
    """The last period of the old regime, by its label."""
    break_fraction: Share | None = None
    """Instead of a period: the share of the sample that is in the old regime."""
    innovational: bool = True
    """Whether the break builds up as a shock does. If not, it is removed before the test."""

    @model_validator(mode="after")
    def _check_date(self) -> Self:
        if (self.break_period is None) == (self.break_fraction is None):
            raise InputError(
                "perron needs the date of its break: give either break_period or break_fraction. "
                "For an unknown date, use zivot_andrews."
            )
        return self

    def _break(self, layout: Layout) -> Break:
        if self.break_period is not None:
            return Break(layout.row(self.break_period), self.model)
        return Break(max(share_of(self.break_fraction or 0, layout.length) - 1, 0), self.model)

    def _dummies(self, layout: Layout) -> Floats:
        known = self._break(layout)
        terms = break_terms([known], layout.length)
        impulse = np.arange(layout.length) == known.row + 1
        return terms if self.model == "trend" else np.vstack([terms, impulse])

    def _plan(self, layout: Layout) -> Plan:
        row, dummies = self._break(layout).row, self._dummies(layout)
        lags, before = self._most_lags(layout, 2 + len(dummies)), margins([self.model])[0]
        if isinstance(self.lags, str) and self.max_lags is None:
            lags = max(min(lags, row - before), 0)
        if row < lags + before or row + len(dummies) >= layout.length:
            raise InputError(
                f"a break after period {layout.period(row)} is too near an end: with {lags} lags "
                f"this model needs {lags + before + 1} values up to it and {len(dummies)} after it. "
                "Use another date, fewer lags or a longer series."
            )
        outputs = [
            Output("statistic", tail="left"),
            *self._lag_outputs(layout),
            count("break_index", row + 1),
        ]
        length = layout.length
        cost = autoregression_cost(length, 1, lags) + 0.3 * length * (lags + 2)
        if self.innovational:
            design = autoregression(length, "ct", lags, extra=dummies)
            return Plan(innovational_outlier.bind(design, self._rule), outputs, cost)
        jump = length if self.model == "trend" else row + 1
        if jump < length:
            layout.require_length(3 * lags + 4, f"perron with {lags} lags", "fewer lags")
        basis = orthonormal(trend_terms([self._break(layout)], length))
        cost += 0.1 * length * (lags + 2) ** 2
        return Plan(additive_outlier.bind(basis, jump, lags, self._rule), outputs, cost)

    def _null(self, layout: Layout) -> Hypothesis:
        row = self._break(layout).row
        dating = Dating(np.array([0, 0, row, row]), 1, self.model != "intercept")
        return broken_unit_root(layout, self._allowance, dating)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        y, layout, known = data.values[:, 0], data.layout, self._break(data.layout)
        if self.innovational:
            dummies = self._dummies(layout)
            estimates = dickey_fuller_estimates(y, layout, [known], dummies, values["lags"])
        else:
            fit = np.linalg.lstsq(trend_terms([known], len(y)).T, y - y[0])[0]
            estimates = {
                "shifts": shift_names(layout, [known]),
                "coefficients": fit[2:],
                "se": None,
            }
        return {"break_period": layout.period(known.row), **estimates}

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "coefficients": about("of the break", Axis("shift", result.shifts), se="se"),
            "se": about(repeats=True),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        data, axes = result.sample, figure.subplots()
        time = draw_series(axes, data, self.title)
        draw_breaks(axes, time, data.values[:, 0], [self._break(data.layout)])
