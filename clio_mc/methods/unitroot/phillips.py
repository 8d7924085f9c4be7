"""The Phillips-Perron and Schmidt-Phillips tests."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from clio_kernels.compiler import Kernel
from clio_kernels.unitroot.phillips import phillips_perron, schmidt_phillips
from clio_mc.core.layout import Layout
from clio_mc.core.options import Positive
from clio_mc.core.plan import Output, Plan
from clio_mc.inference.hypotheses import Allowance
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, orthonormal
from clio_mc.methods.unitroot.windows import Windowed, window_cost


class _Corrected(Windowed):
    _hypotheses = ("the series has a unit root", "it is stationary about its deterministic terms")

    test_type: Literal["tau", "rho"] = "tau"
    """The form of the statistic: the t-ratio, or the normalised coefficient."""

    def _corrected_plan(self, layout: Layout, kernel: Kernel, terms: int, fits: int) -> Plan:
        window, rows = self._window(layout, terms + 1, lost=1), layout.length - 1
        basis = orthonormal(np.linspace(-1, 1, rows) ** np.arange(terms)[:, None])
        return Plan(
            kernel.bind(basis, window, self.test_type == "tau"),
            [Output("statistic", tail="left"), *self._window_outputs(window, rows)],
            fits * rows * (0.5 + 0.2 * terms) + window_cost(window, rows),
        )


class PhillipsPerron(_Corrected):
    """Phillips and Perron (1988): the Dickey-Fuller regression with no lags, corrected by the
    long-run variance ω² of its residuals. With s² = SSR/n and m = Σ y[t-1]² / n², net of the terms,

        tau = t s/ω - (ω² - s²) / (2 ω √m),     rho = n (ρ - 1) - (ω² - s²) / (2 m).

    Results: `statistic`, `lags` and `nobs`.
    """

    name = "phillips_perron"
    title = "Phillips-Perron test"

    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""

    def _plan(self, layout: Layout) -> Plan:
        return self._corrected_plan(layout, phillips_perron, POLYNOMIAL_TERMS[self.trend], fits=1)


class SchmidtPhillips(_Corrected):
    """Schmidt and Phillips (1992): the LM test. S is the series less a trend fitted to its
    differences, and φ the coefficient of S[t-1] in the regression of Δy[t]. With ω² and s² the
    long-run and plain variances of the Dickey-Fuller residuals,

        tau = t ω/s,     rho = T φ ω²/s².

    Results: `statistic`, `lags` and `nobs`.
    """

    name = "schmidt_phillips"
    title = "Schmidt-Phillips LM test"

    degree: Annotated[Positive, Field(le=4)] = 1
    """The degree of the polynomial trend."""

    def _plan(self, layout: Layout) -> Plan:
        return self._corrected_plan(layout, schmidt_phillips, self.degree + 1, fits=2)

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(terms=self.degree + 1)
