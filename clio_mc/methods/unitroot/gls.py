"""Unit-root tests that detrend by GLS."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from clio_kernels.compiler import Kernel
from clio_kernels.unitroot.gls import Gls, dfgls, ng_perron, point_optimal
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan
from clio_mc.methods.terms import (
    POLYNOMIAL_TERMS,
    autoregression,
    autoregression_cost,
    polynomial,
    trend_basis,
)
from clio_mc.methods.unitroot.lags import Augmented

# The local alternatives at which the power envelope is one half.
_C_BAR = {"c": -7.0, "ct": -13.5}


class _Gls(Augmented):
    _hypotheses = ("the series has a unit root", "it is stationary about its deterministic terms")

    lags: Count | Literal["maic", "aic", "bic", "t-stat"] = "maic"  # type: ignore[assignment]
    """Lagged differences: a number, or the rule that chooses it."""
    trend: Literal["c", "ct"] = "c"
    """Deterministic terms: a constant, or a linear trend as well."""
    c_bar: Annotated[float, Field(le=0)] | None = None
    """Detrend at the root 1 + c_bar/T. By default -7, or -13.5 with a trend."""

    def _gls_plan(
        self, layout: Layout, kernel: Kernel, tests: Sequence[str], fitted: str, chosen_on: str
    ) -> Plan:
        """The ADF regression has the terms `fitted`; its lags are chosen net of `chosen_on`."""
        length, c = layout.length, _C_BAR[self.trend] if self.c_bar is None else self.c_bar
        lags = self._most_lags(layout, max(POLYNOMIAL_TERMS[self.trend], POLYNOMIAL_TERMS[fitted]))
        terms = polynomial(self.trend, length)
        quasi = terms - (1 + c / length) * np.pad(terms[:, :-1], [(0, 0), (1, 0)])
        basis, root = np.linalg.qr(quasi.T)
        gls = Gls(c, np.linalg.solve(root.T, terms), basis.T, trend_basis(chosen_on, length))
        regressions = 1 if isinstance(self.lags, int) or chosen_on == "n" else 2
        return Plan(
            kernel.bind(gls, autoregression(length, fitted, lags), self._rule),
            [*(Output(test, tail="left") for test in tests), *self._lag_outputs(layout)],
            length + regressions * autoregression_cost(length, 1, lags),
        )


class _OnDetrended(_Gls):
    select_on: Literal["ols_detrended", "gls_detrended"] = "ols_detrended"
    """The series on which a rule chooses the lags. OLS keeps more power (Perron and Qu 2007)."""

    def _detrended_plan(self, layout: Layout, kernel: Kernel, tests: Sequence[str]) -> Plan:
        chosen_on = self.trend if self.select_on == "ols_detrended" else "n"
        return self._gls_plan(layout, kernel, tests, "n", chosen_on)


class DFGLS(_OnDetrended):
    """Elliott, Rothenberg and Stock (1996): the ADF t-ratio, with no deterministic terms, of the
    series detrended by GLS at the root 1 - 7/T (constant) or 1 - 13.5/T (trend).

    Results: `statistic`, `lags` and `nobs`.
    """

    name = "dfgls"
    title = "DF-GLS test"

    def _plan(self, layout: Layout) -> Plan:
        return self._detrended_plan(layout, dfgls, ["statistic"])


class NgPerron(_OnDetrended):
    """Ng and Perron (2001): the four M tests on the GLS-detrended series u. With
    κ = Σ u[t-1]² / T², and ω² = (SSR/nobs) / (1 - Σ γj)² from the DF-GLS regression,

        mza = (u[T]²/T - ω²) / 2κ,     msb = √(κ/ω²),     mzt = mza msb,
        mpt = (c² κ - c u[T]²/T) / ω², with 1 - c in place of -c if there is a trend.

    Results: `mza`, `mzt`, `msb` and `mpt`, which all reject when small; `statistic`, which is
    `mzt`; `lags` and `nobs`.
    """

    name = "ng_perron"
    title = "Ng-Perron M tests"

    def _plan(self, layout: Layout) -> Plan:
        plan = self._detrended_plan(layout, ng_perron, ["mza", "mzt", "msb", "mpt"])
        statistic = Output("statistic", tail="left", derive=lambda values: values["mzt"])
        return replace(plan, outputs=[statistic, *plan.outputs])


class ERSPointOptimal(_Gls):
    """Elliott, Rothenberg and Stock (1996): P_T = (S(a) - a S(1)) / ω², where S(a) is the residual
    sum of squares of the trend fitted to y[t] - a y[t-1], and ω² = s² / (1 - Σ γj)² comes from
    the ADF regression of y. Small values reject.

    Results: `statistic`, `lags` and `nobs`.
    """

    name = "ers_point_optimal"
    title = "Elliott-Rothenberg-Stock point-optimal test"

    lags: Count | Literal["maic", "aic", "bic", "t-stat"] = "bic"
    """Lagged differences: a number, or the rule that chooses it."""
    lrv_trend: Literal["c", "ct"] | None = None
    """Deterministic terms of the regression that gives ω². By default those of `trend`."""

    def _plan(self, layout: Layout) -> Plan:
        if self.c_bar == 0:
            raise InputError(
                "c_bar must be below 0, since at 0 the statistic is always 0. For a power "
                "envelope, make c_bar a grid key of its own."
            )
        fitted = self.lrv_trend or self.trend
        return self._gls_plan(layout, point_optimal, ["statistic"], fitted, "n")
