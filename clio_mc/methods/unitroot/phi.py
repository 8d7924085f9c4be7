"""Dickey and Fuller's joint tests of a unit root and the deterministic terms."""

import math
from typing import Any

import numpy as np

from clio_mc import ops
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.formulas.plans import formula_plan
from clio_mc.inference.hypotheses import Allowance, Hypothesis
from clio_mc.inference.resampling import Fitter
from clio_mc.methods.formula import statistic
from clio_mc.methods.terms import trend_basis
from clio_mc.methods.unitroot.centring import net_of
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result


@statistic
def _phi(y: Any, terms: Floats, lags: int, rule: str) -> Any:
    u = net_of(y, "c")
    d, x = np.diff(u), np.column_stack([terms[:, 0], u[:-1], terms[:, 1]])
    level, trend = ops.augmented(d, x[:, :2], lags, rule), ops.augmented(d, x, lags, rule)
    return {
        "phi1": ops.f_statistic(level, 0, 2),
        "phi2": ops.f_statistic(trend, 0, 3),
        "phi3": ops.f_statistic(trend, 1, 3),
        "lags": trend.lags,
        "nobs": trend.nobs,
        "lags_without_trend": level.lags,
    }


class DickeyFullerPhi(Augmented):
    """Dickey and Fuller (1981): F statistics in

        Δy[t] = a + b t + π y[t-1] + Σ γj Δy[t-j] + e[t].

    `phi3` tests b = π = 0, and `phi2` a = b = π = 0. `phi1` tests a = π = 0 in the regression
    without t, for which a rule chooses `lags_without_trend`. Results: those; `statistic`, which is
    `phi3`; `lags` and `nobs`.
    """

    name = "dickey_fuller_phi"
    title = "Dickey-Fuller joint tests"
    _hypotheses = (
        "the series has a unit root: with no drift (phi1, phi2), or with any (phi3)",
        "it is stationary (phi1), or stationary about a trend (phi2, phi3); or it drifts",
    )

    def _plan(self, layout: Layout) -> Plan:
        outputs = [
            Output("statistic", tail="right", derive=lambda values: values["phi3"]),
            *(Output(name, tail="right") for name in ("phi1", "phi2", "phi3")),
            *(count(name) for name in ("lags", "nobs", "lags_without_trend")),
        ]
        lags = self._lag_arguments(layout, 2)
        terms = trend_basis("ct", layout.length - 1).T
        return formula_plan(_phi, layout, outputs, terms=terms, **lags)

    @property
    def _allowance(self) -> Allowance:
        return super()._allowance._replace(terms=2)

    def _null(self, layout: Layout) -> Hypothesis:
        """The bootstrap keeps no drift, however clear: phi1 and phi2 test it, and phi3 ignores it."""
        null = super()._null(layout)

        def fitters(values: Floats | None) -> list[Fitter]:
            assert null.fitters
            (fitter,) = null.fitters(values)
            design = fitter.kernel.options[0]._replace(drift_bar=math.inf)
            words = fitter.words + " and no drift"
            return [fitter._replace(kernel=fitter.kernel.kernel.bind(design), words=words)]

        return null._replace(fitters=fitters)

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "phi1": about("unit root, no drift; t left out"),
            "phi2": about("unit root, no drift, no trend"),
            "phi3": about("unit root, no trend"),
            "lags_without_trend": about("those of phi1"),
        }
