"""How much of a shock lasts, judged by the variance of long differences."""

from typing import Any, Literal

import numpy as np

from clio_kernels.persistence.ratios import cochrane, variance_ratio
from clio_mc.core.laws import NORMAL
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import VARIANCE
from clio_mc.inference.hypotheses import Allowance, Hypothesis, unit_roots
from clio_mc.methods.base import Method
from clio_mc.methods.persistence.windows import Span, Window, lag_window, window_width
from clio_mc.results.axes import plot_with_band
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result


class VarianceRatio(Method):
    """Lo and MacKinlay (1988): Var(y[t] - y[t-q]) / (q Var Δy[t]), which is 1 for a random walk.

    Results: `statistic` ((ratio - 1) / se, normal in the limit), `ratio`, `se` (under the
    null) and `nobs`, the number of differences used.
    """

    name = "variance_ratio"
    title = "Lo-MacKinlay variance ratio test"
    _hypotheses = ("the series is a random walk", "its differences are autocorrelated")

    horizon: Span = 2
    """q, the span of the long differences."""
    trend: Literal["n", "c"] = "c"
    """Whether the walk has a drift (c) or none (n)."""
    overlap: bool = True
    """Use every long difference, not just one in q."""
    debiased: bool = True
    """With overlap, correct both variances for their degrees of freedom."""
    robust: bool = True
    """With overlap, allow for heteroskedasticity."""

    def _plan(self, layout: Layout) -> Plan:
        q, n = self.horizon, layout.length - 1
        layout.require_length(2 * q + 1, f"a horizon of {q}", "a shorter horizon")
        if self.overlap:
            correction = (n - 1) / (q * (n - q + 1) * (1 - q / n)) if self.debiased else 1 / q
            variance = 0.0 if self.robust else 2 * (2 * q - 1) * (q - 1) / (3 * q * n)
        else:
            n -= n % q
            correction, variance = 1.0, 2 * (q - 1) / n
        outputs = [
            Output("statistic", tail="both", law=NORMAL),
            Output("ratio"),
            Output("se"),
            count("nobs", n),
        ]
        compute = variance_ratio.bind(q, self.trend == "c", self.overlap, correction, variance)
        return Plan(compute, outputs, n * (0.4 if variance else 0.6 + 0.04 * q))

    def _null(self, layout: Layout) -> Hypothesis:
        """Serial correlation is the alternative, so the bootstrap has none (Kim 2006)."""
        null = unit_roots(layout, Allowance(1 + (self.trend == "c"), lags=0))
        return null.watching(*[VARIANCE] * (not (self.robust and self.overlap)))

    def _labels(self, result: Result) -> Labels:
        return {
            "ratio": about("1 for a random walk"),
            "se": about("its standard error under the null"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        horizons, ratios, se = _profile(result, "horizon", self.horizon)
        axes = figure.subplots()
        plot_with_band(axes, horizons, np.ones(len(se)), se, color="0.6", label="random walk, 95%")
        axes.plot(horizons, ratios, ".-", label="estimate")
        axes.set(title=self.title, xlabel="horizon", ylabel="variance ratio", ylim=(0, None))
        axes.legend(frameon=False)


class Cochrane(Method):
    """Cochrane (1988): the size of the random walk in a series, from 0 (none) through 1 (pure).

        V = n / (n - k) · (1 + 2 Σ (1 - j/k) ρ[j]),    se = V √(4k / 3n),

    where ρ are the autocorrelations of the n differences.

    Results: `ratio` (V), `se`, `a1` (Campbell and Mankiw's A(1) as √(V / (1 - ρ[1]²))),
    `bandwidth` and `nobs`.
    """

    name = "cochrane"
    title = "Cochrane's measure of persistence"

    bandwidth: Window = "chatfield"
    """k, the width of the Bartlett window; Chatfield's is 2√n."""
    debiased: bool = True
    """Multiply by n / (n - k)."""

    def _plan(self, layout: Layout) -> Plan:
        n = layout.length - 1
        k = window_width(self.bandwidth, n)
        layout.require_length(max(k + 2, 6), f"a window of {k}", "a smaller bandwidth")
        outputs = [*map(Output, ("ratio", "se", "a1")), count("bandwidth", k), count("nobs", n)]
        compute = cochrane.bind(lag_window("bartlett", k), n / (n - k) if self.debiased else 1.0)
        return Plan(compute, outputs, n * (0.4 + 0.04 * k))

    def _labels(self, result: Result) -> Labels:
        return {
            "ratio": about("V", se="se"),
            "a1": about("the lasting effect of a unit shock that this implies"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        axes = figure.subplots()
        axes.axhline(1, color="0.7", linewidth=0.8)
        plot_with_band(axes, *_profile(result, "bandwidth", result.bandwidth))
        axes.plot(result.bandwidth, result.ratio, "ko")
        axes.set(
            title=self.title, xlabel="window k", ylabel="V, with its 95% interval", ylim=(0, None)
        )


def _profile(result: Result, option: str, chosen: int) -> tuple[Any, Floats, Floats]:
    """Values of an option on both sides of the chosen one, with the ratio and its se at each."""
    values, layout = result.sample
    last = max(chosen, min(max(2 * chosen, 30), (layout.length - 1) // 2))
    spans = np.union1d(np.linspace(2, last, 60).astype(int), [chosen])
    fits = [result.method.with_options(**{option: k}).fit(values, inference=None) for k in spans]
    return spans, np.array([fit.ratio for fit in fits]), np.array([fit.se for fit in fits])
