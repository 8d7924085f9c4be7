"""Panel tests whose alternative is one stationary root, common to all units."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.linalg.variance import Window
from clio_kernels.panels.pooled import breitung, levin_lin_chu
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Count, PositiveReal
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.methods.panels.base import AugmentedPanel, Calibrated
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.smoothing import Kernel
from clio_mc.methods.unitroot.windows import lag_window, window_cost
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_HYPOTHESES = ("every unit has a unit root", "every unit is stationary, with the same root")
_DIFFERENCED = {"n": "n", "c": "n", "ct": "c"}  # what differencing leaves of the terms


class LevinLinChu(AugmentedPanel, Calibrated):
    """Levin, Lin and Chu (2002): the pooled t-ratio of δ in Δy[i,t] = δ y[i,t-1] + ..., adjusted as

        t* = (t_δ - μ* Σ n[i] s[i] se(δ) / σ²) / σ*,

    where unit i has n[i] rows, and s[i] is the long-run standard deviation of its differences
    over that of its residuals. μ* and σ* are simulated for these lengths and options.

    Results: `statistic`, `delta`, `se`, `t_delta`, `s_n` (the mean of s), `sigma2`, `nobs`,
    `mu_star`, `sigma_star`, `unit_statistics` (ADF t-ratios) and `unit_lags`.
    """

    name = "llc"
    title = "Levin-Lin-Chu panel unit-root test"
    _hypotheses = _HYPOTHESES

    trend: Literal["n", "c", "ct"] = "c"
    """Each unit's deterministic terms: none, a constant, or a linear trend as well."""
    kernel: Kernel = "bartlett"
    """The weights of the autocovariances in the long-run variance."""
    kernel_lags: Count | Literal["auto"] | None = None
    """Lags of the long-run variance, or Newey and West's choice. By default 3.21 (length - 1)^⅓."""
    lrv_trend: Literal["n", "c", "ct"] | None = None
    """Terms taken out of Δy for its long-run variance. By default one fewer than `trend` has."""
    mu_star: float | None = None
    """A table's mean adjustment, in place of the simulated one. The p-value is then normal."""
    sigma_star: PositiveReal | None = None
    """The standard deviation adjustment that goes with `mu_star`."""

    @model_validator(mode="after")
    def _check_moments(self) -> Self:
        if (self.mu_star is None) != (self.sigma_star is None):
            raise InputError("give both mu_star and sigma_star, or neither to have them simulated.")
        return self

    def _panel_plan(self, spans: Spans) -> Plan:
        if self.mu_star is not None and self.sigma_star is not None:
            return self._raw_plan(spans, self.mu_star, self.sigma_star)
        return self._raw_plan(spans, *adjustments(self._summaries(spans), spans.groups.values()))

    def _raw_plan(self, spans: Spans, mean: float = 0.0, deviation: float = 1.0) -> Plan:
        # With fewer degrees of freedom the standardised products have no variance.
        regressions, cost = self._regressions(spans, self.trend, df=5)
        windows = spans.by_group(self._window)
        cost += spans.total(list(map(window_cost, windows, spans.groups)))
        by_group = spans.windows(self.lrv_trend or _DIFFERENCED[self.trend], windows, lost=1)
        outputs = self._outputs(
            spans,
            None if self.mu_star is None else NORMAL,
            *map(Output, ("delta", "se", "t_delta", "s_n", "sigma2")),
            count("nobs"),
            Output("mu_star", constant=mean),
            Output("sigma_star", constant=deviation),
        )
        kernel = levin_lin_chu.bind(self._units(spans), regressions, by_group, mean, deviation)
        return Plan(kernel, outputs, cost)

    def _window(self, unit: Layout) -> Window:
        rows, lags = unit.length - 1, self.kernel_lags
        if lags is None:
            lags = min(round(3.21 * rows ** (1 / 3)), rows - 2)
        elif lags != "auto":
            unit.require_length(lags + 3, f"kernel_lags = {lags}", "fewer kernel_lags")
        return lag_window(self.kernel, lags, rows)

    def _summarise(self, draws: Arrays) -> Floats:
        return pooled_moments(draws)

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "delta": about("the common root less 1", se="se"),
            "t_delta": about("the pooled t-ratio, unadjusted"),
            "s_n": about("mean ratio of long-run to short-run standard deviations"),
            "mu_star": about("adjustment of the mean"),
            "sigma_star": about("and of the standard deviation"),
        }


def pooled_moments(draws: Arrays) -> Floats:
    """From draws of the test: the means of Σ x d, n s, Σ x², Σ d² and n, in the kernel's
    terms, then the variances and the covariance of the first two.
    """
    xx, rows = draws["sigma2"] / draws["se"] ** 2, draws["nobs"]
    xd, scale = draws["delta"] * xx, rows * draws["s_n"]
    dd = rows * draws["sigma2"] + draws["delta"] * xd
    means = [part.mean() for part in (xd, scale, xx, dd, rows)]
    return np.array([*means, xd.var(), scale.var(), np.cov(xd, scale, ddof=0)[0, 1]])


def adjustments(moments: Sequence[Floats], units: Iterable[int]) -> tuple[float, float]:
    """The μ* and σ* that make t* standard normal as each group's number of units grows."""
    xd, scale, xx, dd, rows, var_xd, var_scale, covariance = np.average(moments, 0, list(units))
    mean = xd / scale
    variance = var_xd - 2 * mean * covariance + mean**2 * var_scale
    return float(mean), math.sqrt(variance / (xx * (dd - xd**2 / xx) / rows))


class Breitung(AugmentedPanel):
    """Breitung (2000): λ = Σ x d / √(Σ x²), over all units and periods. Each unit's differences are
    whitened by their own lags and standardised; x is their sum before t, and d is the step at t.
    With a trend they are demeaned, and d is the step's forward orthogonal deviation. So x and d
    are uncorrelated under the null, and λ needs no adjustment.

    Results: `statistic`, `nobs`, `unit_statistics` (each unit's own λ) and `unit_lags`.
    """

    name = "breitung"
    title = "Breitung panel unit-root test"
    _hypotheses = _HYPOTHESES

    trend: Literal["c", "ct"] = "c"
    """Each unit's deterministic terms: a constant, or a linear trend as well."""
    convention: Literal["filter", "stata"] = "filter"
    """With a constant, Stata regresses the level on the lagged differences, and does not filter it."""

    def _panel_plan(self, spans: Spans) -> Plan:
        regressions, cost = self._regressions(spans, self.trend)
        under_null = spans.regressions(_DIFFERENCED[self.trend], regressions.lags, self._rule)
        regressed = self.convention == "stata" and self.trend == "c"
        kernel = breitung.bind(self._units(spans), regressions, under_null, regressed)
        return Plan(kernel, self._outputs(spans, None, count("nobs")), 2 * cost)
