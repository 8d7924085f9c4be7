"""Persistence as an ARIMA(p, 1, q) model of the series implies it."""

from typing import Any, Literal

import numpy as np

from clio_kernels.structural.kalman import Columns
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.figures import plot_trend_and_cycle
from clio_mc.methods.memory.arma import LABELS as ARMA_LABELS
from clio_mc.methods.memory.arma import Model, Order, exact_cost, fit_exact, variance_of
from clio_mc.methods.structural.kalman import Filter, Matrices
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

_RESPONSE_HORIZON = 40


class _Arima(Method):
    p: Order = 1
    """The autoregressive order of the differences."""
    q: Order = 0
    """Their moving-average order."""
    likelihood: Literal["exact", "modified"] = "exact"
    """The modified profile likelihood is less apt to find a false unit root in the MA part."""

    @property
    def _model(self) -> Model:
        return Model(self.p, self.q, 0.0, 0.0)

    def _plan(self, layout: Layout) -> Plan:
        self._model.require_rows(layout, 1)
        outputs = [
            *map(Output, ("a1", "se", "ratio", "drift", "sigma2", "loglike", "aic", "bic")),
            *self._model.outputs,
            count("nobs", layout.length - 1),
            count("status"),
        ]
        return Plan(self._estimate, outputs, exact_cost(self._model, layout.length))

    def _estimate(self, values: Floats) -> dict[str, Any]:
        fit = fit_exact(np.diff(values[:, 0]), self._model, modified=self.likelihood == "modified")
        ar, ma = fit["ar"], fit["ma"]
        a1 = (1 + ma.sum()) / (1 - ar.sum())
        slopes = np.repeat([a1, 1], [self.p, self.q]) / (1 - ar.sum())
        return fit | {
            "a1": a1,
            "se": np.sqrt(slopes @ fit["covariance"] @ slopes),
            "ratio": a1**2 / variance_of(ar, ma),
            "drift": fit["mean"],
        }

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        report = self._model.report(0.0, values)
        return report | ({"se": np.nan} if np.isnan(report.get("ma_se", 0)).any() else {})

    def _labels(self, result: Result) -> Labels:
        return {
            **ARMA_LABELS,
            "a1": about("lasting effect of a unit shock", se="se"),
            "ratio": about("the variance ratio that this implies"),
            "response": about("of the level to a unit shock", Axis("lag")),
            "trend": about("", PERIOD),
            "cycle": about("", PERIOD),
        }


class CampbellMankiw(_Arima):
    """Campbell and Mankiw (1987): the lasting effect of a unit shock, A(1) = θ(1) / φ(1), where

        φ(L) (Δy[t] - drift) = θ(L) e[t]

    is fitted by exact maximum likelihood. A unit root in θ, which makes A(1) zero, is allowed.

    Results: `a1`, its delta-method `se`, `ratio` (the limit of Cochrane's V that the model
    implies), `response` (of the level, at lags 0 to 40), `ar`, `ma`, `ar_se`, `ma_se`,
    `drift`, `sigma2`, `loglike`, `aic`, `bic`, `at_bound` and `nobs`.
    """

    name = "campbell_mankiw"
    title = "Campbell and Mankiw's measure of persistence"

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        shared = super()._report(data, values)
        transition, weights = _state_space(shared)
        response = [weights[0]]
        for _ in range(_RESPONSE_HORIZON):
            weights = transition @ weights
            response.append(response[-1] + weights[0])
        return shared | {"response": np.array(response)}

    def _plot(self, result: Result, figure: Any) -> None:
        axes = figure.subplots()
        axes.axhline(0, color="0.7", linewidth=0.8)
        axes.axhline(result.a1, color="k", linestyle=":", label=f"A(1) = {result.a1:.3f}")
        axes.plot(result.response, ".-")
        axes.set(
            title=self.title, xlabel="periods after a unit shock", ylabel="effect on the level"
        )
        axes.legend(frameon=False)


class BeveridgeNelson(_Arima):
    """Beveridge and Nelson (1981): the trend is the long-run forecast, net of the drift.

        cycle[t] = -Σ E[t] (Δy[t+h] - drift) over h ≥ 1,    trend = y - cycle.

    The forecasts are exact in a finite sample, from the Kalman filter (Morley 2002).

    Results: `trend` and `cycle`, with the estimates of `CampbellMankiw`.
    """

    name = "beveridge_nelson"
    title = "Beveridge-Nelson decomposition"

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        from scipy.linalg import solve_discrete_lyapunov

        shared, y = super()._report(data, values), data.values[:, 0]
        transition, weights = _state_space(shared)
        size, disturbance = len(weights), np.outer(weights, weights)
        initial = solve_discrete_lyapunov(transition, disturbance)
        scale, design = np.sqrt(values["sigma2"]), np.eye(size)[0]
        # One more, missing, step gives the forecast made at the end of the sample.
        steps = np.append(np.diff(y) - values["drift"], np.nan) / scale
        columns = Columns(design, steps[None], np.zeros((1, size)))
        model = Matrices(transition[None], disturbance[None], initial[None], np.zeros((1, 1)))
        forecasts = Filter(columns, record=True).run(model).states[0]
        cycle = -scale * forecasts @ np.linalg.solve(np.eye(size) - transition.T, design)
        return shared | {"trend": y - cycle, "cycle": cycle}

    def _plot(self, result: Result, figure: Any) -> None:
        plot_trend_and_cycle(result, figure)


def _state_space(fit: dict[str, Any]) -> tuple[Floats, Floats]:
    """T and r in a[t+1] = T a[t] + r e[t+1], where the series is the first element of a."""
    ar, ma = fit["ar"], fit["ma"]
    size = max(len(ar), len(ma) + 1)
    transition = np.eye(size, k=1)
    transition[: len(ar), 0] = ar
    return transition, np.pad([1.0, *ma], (0, size - len(ma) - 1))
