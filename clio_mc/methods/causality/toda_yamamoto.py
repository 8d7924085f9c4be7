"""Toda and Yamamoto's lag-augmented test."""

import itertools

import numpy as np

from clio_kernels.systems.fmvar import Hypothesis
from clio_mc.core.laws import fisher_f
from clio_mc.core.layout import Layout
from clio_mc.core.options import Positive
from clio_mc.core.plan import Plan, count
from clio_mc.inference import hypotheses
from clio_mc.methods.systems.direction import Directed
from clio_mc.methods.systems.fmvar import WALD_LABELS, wald_outputs
from clio_mc.methods.systems.granger import Granger
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.systems.order import Order, VARMethod
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, autoregression
from clio_mc.results.labels import Labels
from clio_mc.results.result import Result


class TodaYamamoto(Directed, VARMethod):
    """Toda and Yamamoto (1995): fit a levels VAR of order `order` + `extra_lags`, and test the
    first `order` lags alone. The Wald statistic is chi-square in the limit whatever the unit
    roots and cointegration, if no series is integrated beyond order `extra_lags`.

    Results: `wald`; `statistic` = wald / df, judged as F; `df`, `df_denom` and `nobs`.
    """

    name = "toda_yamamoto"
    title = "Toda-Yamamoto causality test"

    order: Order = 2
    """The VAR's true order in levels: the lags that are tested; or a criterion."""
    extra_lags: Positive = 1
    """Further lags that are fitted but not tested: the highest order of integration."""
    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""

    def _plan(self, layout: Layout) -> Plan:
        size, total = layout.dimension, self.order + self.extra_lags
        terms = POLYNOMIAL_TERMS[self.trend]
        require_rows(layout, self.name, size, total, terms)
        (causing, caused), rows = self._groups(layout), layout.length - total
        # The kernel estimates [J1, ..., A]; in levels, lag 1 has A + J1 and lag j has Jj - Jj-1.
        in_levels = np.eye(self.order, total) - np.eye(self.order, total, -1)
        in_levels[0, -1] = 1
        excluded = list(itertools.product(caused, in_levels, causing))
        weights = np.zeros((len(excluded), size, size * total))
        for row, (equation, combination, variable) in enumerate(excluded):
            weights[row, equation, variable::size] = combination
        df, spare = len(excluded), rows - size * total - terms
        augmented = Granger(order=total, trend=self.trend)
        bound, cost = augmented.bind_kernel(layout, False, Hypothesis(weights, np.zeros(df), spare))
        df_denom = spare if len(caused) == 1 else size * spare
        counts = [count("df_denom", df_denom), count("nobs", rows)]
        return Plan(bound, [*wald_outputs(df, fisher_f(df, df_denom)), *counts], cost)

    def _null(self, layout: Layout) -> hypotheses.Hypothesis:
        """The extra lags are zero under the model, so the VAR resampled has none."""
        design = autoregression(layout.length, self.trend, self.order - 1, range(layout.dimension))
        return self._without_causality(layout, design).ignoring_overdifferencing()

    def _labels(self, result: Result) -> Labels:
        return WALD_LABELS
