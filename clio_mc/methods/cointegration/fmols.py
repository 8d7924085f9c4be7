"""Fully modified least squares, and two tests whose null is cointegration."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from clio_kernels.cointegration.fmols import ESTIMATES_ONLY, HANSEN_LC, PARK, fmols
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Layout
from clio_mc.core.options import Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import OVERDIFFERENCED
from clio_mc.inference.hypotheses import Hypothesis, stationarity
from clio_mc.methods.cointegration.static import (
    CointegratingRegression,
    polynomial_terms,
    regression_cost,
)
from clio_mc.methods.smoothing import (
    Bandwidth,
    JointlySmoothed,
    Kernel,
    schwert_lags,
    smoothing,
    smoothing_cost,
)
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, orthonormal, trend_basis
from clio_mc.processes.base import Process
from clio_mc.processes.linear import VAR

# In standard deviations a period: a trend that dominates a random walk at any length.
_DOMINANT = 10.0


class _FullyModified(JointlySmoothed, CointegratingRegression):
    x_trend: Trend | None = None
    """The terms in the levels of the regressors: "ct" if they drift. By default `trend`."""
    kernel: Kernel = "bartlett"
    """The weights k(j/b) of the long-run covariances."""
    bandwidth: Bandwidth = "andrews"
    """b, or the rule that chooses it."""
    prewhiten: bool = False
    """Filter by a VAR(1) before applying the kernel."""

    def _fit_plan(self, layout: Layout, test: int, tests: Sequence[Output], added: int = 0) -> Plan:
        size, length, rows = layout.dimension, layout.length, layout.length - 1
        static = self._terms(layout, 4 + added + self.prewhiten * size)
        terms = polynomial_terms(self.trend, length, 1)
        # Without a constant, t is the first power added, and its origin matters.
        time = np.linspace(-1, 1, rows) if len(terms.basis) else np.arange(2, length + 1) / length
        powers = time ** (max(len(terms.basis), 1) + np.arange(added)[:, None])
        superfluous = orthonormal(np.vstack([terms.basis, powers]))[len(terms.basis) :]
        bandwidth = self.bandwidth or schwert_lags(rows, 8) + 1
        settings = smoothing(self.kernel, bandwidth, rows, self.prewhiten, True, self.scale_free)
        x_basis = trend_basis(self.x_trend or self.trend, length)
        outputs = [
            *tests,
            self._coefficients(layout),
            self._coefficients(layout, "se"),
            Output("long_run_variance"),
            Output("bandwidth"),
            count("nobs", rows),
        ]
        bound = fmols.bind(static.basis, x_basis, terms, settings, test, superfluous)
        cost = 3 * regression_cost(length, size) + smoothing_cost(settings, rows, size)
        return Plan(bound, outputs, cost)


class FMOLS(_FullyModified):
    """Phillips and Hansen (1990): the first column's regression on the others, corrected for
    endogeneity and serial correlation so that its t-ratios are normal in the limit.

    Results: `coefficients` and `se` of `regressors`; `long_run_variance`, that of the errors
    given Δx; `bandwidth`; `nobs`.
    """

    name = "fmols"
    title = "Fully modified least squares"

    def _plan(self, layout: Layout) -> Plan:
        return self._fit_plan(layout, ESTIMATES_ONLY, [])


class _CointegrationTest(_FullyModified):
    """Under the alternative, Andrews's bandwidth grows as fast as the sample and a prewhitening
    filter nears a unit root. Either leaves these tests with little power at any length.
    """

    bandwidth: Bandwidth | None = None  # type: ignore[assignment]
    """b, or the rule that chooses it. By default one more than 8 (nobs/100)^¼, rounded down."""

    def _null(self, layout: Layout) -> Hypothesis:
        null = stationarity(layout, self._allowance._replace(lags="window"))
        null = null.also_watching(OVERDIFFERENCED)
        return null._replace(simulated=lambda: self._regression_on_walks(layout))

    def _regression_on_walks(self, layout: Layout) -> tuple[Process, str]:
        """Each power of t that the regressors have and the regression lacks takes over one."""
        size, lowest = layout.dimension, max(POLYNOMIAL_TERMS[self.trend], 1)
        powers = range(POLYNOMIAL_TERMS[self.x_trend or self.trend] - 1, lowest - 1, -1)
        walks, mean = np.diag([0.0] + [1.0] * (size - 1)), np.zeros((3, size))
        for column, power in zip(range(1, size), powers, strict=False):
            mean[power, column] = _DOMINANT / layout.length ** (power - 1)
        process = VAR(coefficients=walks[None].tolist(), mean=tuple(map(tuple, mean)))
        return process, "Gaussian noise regressed on random walks" + " with trends" * bool(powers)


class HansenLc(_CointegrationTest):
    """Hansen (1992): Lc = Σ S[t]' (Z'Z)⁻¹ S[t] / (nobs Ω11.2), where S cumulates the scores of
    the fully modified regression on Z. Results: `statistic`, and those of `FMOLS`.
    """

    name = "hansen_lc"
    title = "Hansen's Lc test of a stable cointegrating relation"
    _hypotheses = (
        "the series are cointegrated, with constant coefficients",
        "the coefficients wander, or there is no cointegration",
    )

    def _plan(self, layout: Layout) -> Plan:
        return self._fit_plan(layout, HANSEN_LC, [Output("statistic", tail="right")])


class Park(_CointegrationTest):
    """Park's (1992) H(p, q): the Wald test that further powers of t have no place in the fully
    modified regression. The long-run covariances are those of the model without them. The
    limit is chi-square, which is too cautious in short samples, so the null is simulated.

    Results: `statistic` and `df`, and those of `FMOLS` for the model without the added powers.
    """

    name = "park"
    title = "Park's added-variables test of cointegration"
    _hypotheses = ("the series are cointegrated", "the regression is spurious")

    added: Annotated[Positive, Field(le=8)] = 2
    """How many powers of t to add, beyond the highest in `trend`."""

    def _plan(self, layout: Layout) -> Plan:
        tests = [Output("statistic", tail="right"), count("df", self.added)]
        return self._fit_plan(layout, PARK, tests, self.added)

    def _null(self, layout: Layout) -> Hypothesis:
        return (
            super()._null(layout)._replace(limits=lambda: {"statistic": [chi_square(self.added)]})
        )
