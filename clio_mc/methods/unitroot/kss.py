"""A unit root against a smooth transition to mean reversion."""

from typing import Any, Literal

import numpy as np

from clio_mc import ops
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.formulas.plans import formula_plan
from clio_mc.methods.formula import statistic
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.methods.unitroot.centring import net_of
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result


@statistic
def _kss(y: Any, trend: str, lags: int, rule: str) -> Any:
    u = net_of(y, trend)
    scaled = u[:-1] / np.sqrt(u @ u)  # Else the sixth powers could overflow.
    fit = ops.augmented(np.diff(u), scaled**3, lags, rule)
    return {"statistic": fit.t[0], "lags": fit.lags, "nobs": fit.nobs}


class KSS(Augmented):
    """Kapetanios, Shin and Snell (2003): the t-ratio of δ in

        Δu[t] = δ u[t-1]³ + Σ γj Δu[t-j] + e[t],

    where u is the series net of `trend`. Results: `statistic`, `lags` and `nobs`.
    """

    name = "kss"
    title = "Kapetanios-Shin-Snell test against non-linear mean reversion"
    _hypotheses = (
        "the series has a unit root",
        "it reverts to its deterministic terms, and the faster the further it strays (ESTAR)",
    )

    trend: Literal["n", "c", "ct"] = "c"
    """What is taken out first: nothing, the mean, or a linear trend."""

    def _plan(self, layout: Layout) -> Plan:
        lags = self._lag_arguments(layout, POLYNOMIAL_TERMS[self.trend])
        outputs = [Output("statistic", tail="left"), count("lags"), count("nobs")]
        return formula_plan(_kss, layout, outputs, trend=self.trend, **lags)

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "statistic": about("t-ratio of the cubed lag")}
