"""Granger causality in a levels VAR."""

import itertools
from typing import Any, Literal

import numpy as np

from clio_kernels.systems.fmvar import Hypothesis
from clio_mc.core.laws import fisher_f
from clio_mc.core.layout import Data, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference import checks, hypotheses
from clio_mc.methods.systems.direction import Directed, with_unit_roots_noted
from clio_mc.methods.systems.fmvar import WALD_LABELS, LevelsVAR, wald_outputs
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result


class Granger(Directed, LevelsVAR):
    """Granger (1969): the Wald test that no lag of `causing` enters an equation of `caused`.

    In the terms of Freeman et al. (1998), with OLS `statistic` = wald / df is F-OLS and
    `wald` is W-OLS; both divide the residual sums of squares by nobs less the regressors,
    and over-reject under unit roots. With estimator "fm", `wald` is W-FM, which divides by
    nobs and is conservative in the limit. The bootstrap calibrates any of them.
    """

    name = "granger"
    title = "Granger causality test"

    estimator: Literal["ols", "fm"] = "ols"
    """Least squares, or Phillips's FM-VAR."""

    def _plan(self, layout: Layout) -> Plan:
        size, modified = layout.dimension, self.estimator == "fm"
        rows, (causing, caused) = self._rows(layout, modified), self._groups(layout)
        excluded = list(itertools.product(caused, range(self.order), causing))
        df, spare = len(excluded), rows - size * self.order - POLYNOMIAL_TERMS[self.trend]
        weights = np.zeros((df, size, size * self.order))
        for row, (equation, block, variable) in enumerate(excluded):
            weights[row, equation, block * size + variable] = 1
        bound, cost = self.bind_kernel(
            layout, modified, Hypothesis(weights, np.zeros(df), rows if modified else spare), caused
        )
        if modified:
            return Plan(bound, [*wald_outputs(df), Output("bandwidth"), count("nobs", rows)], cost)
        df_denom = spare if len(caused) == 1 else size * spare
        counts = [
            count("df_denom", df_denom),
            count("df_denom_system", size * spare),
            count("nobs", rows),
        ]
        return Plan(bound, [*wald_outputs(df, fisher_f(df, df_denom)), *counts], cost)

    def _pools_bandwidths(self, layout: Layout) -> bool:
        return self.estimator == "fm" and super()._pools_bandwidths(layout)

    def _null(self, layout: Layout) -> hypotheses.Hypothesis:
        design = autoregression(layout.length, self.trend, self.order - 1, range(layout.dimension))
        null = self._without_causality(layout, design).ignoring_overdifferencing()
        if self.estimator == "fm":
            return null.also_watching(checks.too_short_for(layout.dimension * self.order // 2))
        return with_unit_roots_noted(null, self._groups(layout)[0], self.trend)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        report = super()._report(data, values)
        if self.estimator == "ols" and values["inference"] == "asymptotic":
            system = fisher_f(values["df"], values["df_denom_system"])
            report["pvalue_system"] = float(system.pvalue(values["statistic"], "right"))
        return report

    def _labels(self, result: Result) -> Labels:
        return {
            **WALD_LABELS,
            "df_denom_system": about("those of the whole system"),
            "pvalue_system": about("of the F ratio, with those degrees of freedom"),
        }
