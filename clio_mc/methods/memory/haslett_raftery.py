"""The approximate likelihood that R's fracdiff maximises."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from clio_kernels.memory.haslett_raftery import haslett_raftery
from clio_mc.core.layout import Data, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.memory import arma
from clio_mc.methods.memory.semiparametric import plot_periodogram
from clio_mc.methods.terms import trend_basis
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_NOISE = arma.Model(0, 0, 0.0, 0.4999)  # The variance is infinite at ½.
_NO_TERMS = np.empty(0)


class HaslettRaftery(Method):
    """Haslett and Raftery (1989): approximate maximum likelihood for (1 - L)^d (y[t] - mean) = e[t],
    with d from 0 to ½. Each value is predicted from the last M and the mean of all before them.

    Results: `d`, `se`, `mean`, `sigma2` (divided by nobs), `loglike`, `at_bound` and `nobs`.
    """

    name = "haslett_raftery"
    title = "Haslett-Raftery estimate of d"

    terms: Annotated[int, Field(ge=5)] = 100
    """M, the lags that keep their own weights. With the whole length, the likelihood is exact."""

    def _plan(self, layout: Layout) -> Plan:
        layout.require_length(10, self.name)
        rows, terms = layout.length, min(self.terms, layout.length)
        se = arma.Shape(_NOISE, rows).inference(0, _NO_TERMS, _NO_TERMS)["se"]
        outputs = [
            Output("d"),
            Output("se", constant=se),
            *map(Output, ("mean", "sigma2", "loglike")),
        ]
        bound = haslett_raftery.bind(trend_basis("c", rows), terms, _NOISE.high)
        return Plan(bound, [*outputs, count("nobs", rows)], 1.5 * rows * (terms + 20))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return {"at_bound": _NOISE.report(values["d"], values)["at_bound"]}

    def _labels(self, result: Result) -> Labels:
        return {"d": about("order of integration", se="se")}

    def _plot(self, result: Result, figure: Any) -> None:
        x = result.sample.values[:, 0]
        logs = arma.Shape(_NOISE, len(x))(result.d, _NO_TERMS, _NO_TERMS)
        plot_periodogram(result, figure, x, result.sigma2 * np.exp(logs))
