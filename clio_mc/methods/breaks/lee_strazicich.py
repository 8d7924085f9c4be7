"""The minimum LM test, whose null allows the breaks too."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from clio_kernels.breaks.dating import Dating
from clio_kernels.breaks.lm import lm_search
from clio_kernels.breaks.lm_dated import lm_dated
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Plan
from clio_mc.inference.checks import SHIFTS
from clio_mc.inference.hypotheses import Hypothesis, broken_unit_root
from clio_mc.methods.breaks.shifts import Break, break_terms, shift_estimates
from clio_mc.methods.breaks.unknown import UnknownBreaks


class LeeStrazicich(UnknownBreaks):
    """Lee and Strazicich (2003, 2013): the smallest t-ratio of φ, over break dates, in

        Δy[t] = δ' ΔZ[t] + φ S[t-1] + Σ cj ΔS[t-j] + e[t].

    Z holds t and each break's DU, and its DT in model C. S is y less the trend that the
    regression of Δy on ΔZ gives, starting from zero. Results are as for `LumsdainePapell`, or
    for `ZivotAndrews` with one break; the `coefficients` are those of ΔDU and ΔDT.

    Under the null, shifts in slope make model C's minimum reject too often. Dating by least
    squares holds the size, at some cost in power. A rule then chooses the lags at those dates.
    """

    name = "lee_strazicich"
    title = "Lee-Strazicich minimum LM test"
    _hypotheses = (
        "the series has a unit root, with or without shifts in level",
        "it is stationary about a broken trend",
    )
    _kernel = lm_search
    _unbroken_terms = 1  # ΔZ has no trend

    model: Literal["intercept", "both"] = "intercept"
    """What the breaks shift: the intercept (model A), or the trend's slope as well (C)."""
    breaks: Literal[1, 2] = 2
    """The number of breaks."""
    dating: Literal["minimum", "least_squares"] = "minimum"
    """Date the breaks where the t-ratio is smallest, or by least squares of Δy on ΔZ."""

    @property
    def _models(self) -> tuple[str, ...]:
        return (self.model,) * self.breaks

    @property
    def _chooses_each(self) -> bool:
        return isinstance(self.lags, str) if self.dating != "minimum" else super()._chooses_each

    def _plan(self, layout: Layout) -> Plan:
        plan = super()._plan(layout)
        if self.dating == "minimum":
            return plan
        shifts, grid, rule = self.search_design(layout)
        length, lags = layout.length, rule.design.lags
        cost = 0.3 * length**self.breaks + length * (8 + lags) + 10 * self._candidate_cost(lags)
        return replace(plan, compute=lm_dated.bind(shifts, grid, rule), cost=cost)

    def _null(self, layout: Layout) -> Hypothesis:
        limits, slope = self.search_design(layout)[1].limits[-1], self.model == "both"
        null = broken_unit_root(layout, self._allowance, Dating(limits, self.breaks, slope))
        if self.dating == "least_squares":
            return null.net_of_its_path()
        return null.also_watching(*[SHIFTS] * slope)

    def _candidate_cost(self, lags: int) -> float:
        return (self.breaks + 1) * (4 + 1.6 * lags + 0.1 * lags**2) + 0.01 * lags**3

    def _estimates(
        self, y: Floats, layout: Layout, breaks: list[Break], lags: int
    ) -> dict[str, Any]:
        terms = np.vstack([np.diff(break_terms(breaks, len(y)), prepend=0.0), np.ones(len(y))])
        change = np.diff(y, prepend=y[0])
        trend = terms.T[1:] @ np.linalg.lstsq(terms.T[1:], change[1:])[0]
        path = np.append(0.0, np.cumsum(change[1:] - trend))
        return shift_estimates(layout, breaks, path, change, terms, lags)
