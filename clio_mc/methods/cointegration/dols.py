"""Dynamic least squares, and Shin's test of cointegration on its residuals."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.cointegration.dols import dols
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import DRIFT
from clio_mc.inference.hypotheses import Hypothesis, stationarity
from clio_mc.methods.cointegration.static import CointegratingRegression
from clio_mc.methods.cointegration.subsets import candidates, search_cost
from clio_mc.methods.smoothing import Kernel, schwert_lags
from clio_mc.methods.terms import orthonormal, polynomial
from clio_mc.methods.unitroot.windows import lag_window, window_cost
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

Rule = Literal["aic", "bic"]


class DOLS(CointegratingRegression):
    """Saikkonen (1991), Stock and Watson (1993): the first column's regression on the others,

        y[t] = β'x[t] + terms + Σ cj'Δx[t+j] + u[t],   j = -lags, ..., leads,

    whose t-ratios are normal in the limit. Results: `coefficients` and `se` of `regressors`; the
    `long_run_variance` of u and its `kernel_lags`; `lags`, `leads` and `nobs`; and `statistic`,
    Shin's (1994) KPSS test on u.
    """

    name = "dols"
    title = "Dynamic least squares"
    _hypotheses = ("the series are cointegrated", "the regression is spurious")

    lags: Count | Rule = "bic"
    """Lags of Δx: a number, or the rule that chooses it."""
    leads: Count | Rule | None = None
    """Leads of Δx: a number, or a rule. By default the same as `lags`."""
    max_lags: Count | None = None
    """The most that a rule may choose of each. By default 4 (length/100)^¼, less in short samples."""
    kernel: Kernel = "bartlett"
    """The weights of the autocovariances of u."""
    kernel_lags: Count | Literal["auto", "schwert"] | None = None
    """Their lags: a number, Newey and West's choice, or 4 (length/100)^¼. By default twice that."""

    @model_validator(mode="after")
    def _check_rules(self) -> Self:
        if {self.lags, self.leads} == {"aic", "bic"}:
            raise InputError("lags and leads are chosen together, so give them the same rule.")
        return self

    def _ranges(self, layout: Layout) -> list[tuple[int, int]]:
        """The fewest and the most lags, and leads."""
        size, length, most = layout.dimension - 1, layout.length, self.max_lags
        if most is None:  # Keep about half the sample as degrees of freedom.
            room = (length // 2 - self._width(layout) - size) // (2 * size + 2)
            most = max(min(schwert_lags(length, 4), room), 0)
        asked = self.lags, self.lags if self.leads is None else self.leads
        return [(n, n) if isinstance(n, int) else (0, most) for n in asked]

    def _plan(self, layout: Layout) -> Plan:
        size, length, ranges = layout.dimension - 1, layout.length, self._ranges(layout)
        (_, lags), (_, leads) = ranges
        needed = (size + 1) * (lags + leads + 1) + self._width(layout) + 2
        design = f"{self.name} with {size} regressor(s), {lags} lags and {leads} leads"
        layout.require_length(needed, design, "a smaller model")
        reach = schwert_lags(length, 8) if self.kernel_lags is None else self.kernel_lags
        if isinstance(reach, int):
            layout.require_length(reach + 3, f"{self.name} with {reach} kernel_lags", "fewer")
        window = lag_window(self.kernel, reach, length)
        shifts = np.repeat([*range(0, -lags - 1, -1), *range(1, leads + 1)], size)
        spans = [(max(1 - j, 1), length - max(j, 0)) for j in shifts]
        spans += [(0, length)] * (self._width(layout) + 1)
        rule = "aic" if "aic" in (self.lags, self.leads) else "bic"
        search = candidates(size, ranges, spans, rule, size)
        basis = orthonormal(powers := polynomial(self.trend, length))
        outputs = [
            Output("statistic", tail="right"),
            self._coefficients(layout),
            self._coefficients(layout, "se"),
            Output("long_run_variance"),
            *(count(name) for name in ("kernel_lags", "lags", "leads", "nobs")),
        ]
        bound = dols.bind(basis, np.linalg.inv(basis @ powers.T), search, window)
        return Plan(bound, outputs, search_cost(search, length) + window_cost(window, length))

    def _null(self, layout: Layout) -> Hypothesis:
        null = stationarity(layout, self._allowance._replace(lags="window"))
        return null.also_watching(*[DRIFT] * (self.trend in ("n", "c")))

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "statistic": about("Shin's C"),
            "lags": about("of the regressors' differences"),
            "leads": about("of the regressors' differences"),
            "kernel_lags": about("lags of the long-run variance"),
        }
