"""Estimates of d from a model of the whole spectrum."""

import functools
import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.linalg.fourier import transform_cost, transform_size, twiddle_table
from clio_kernels.memory.likelihood import fractional_noise
from clio_kernels.memory.periodogram import whittle
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.figures import panels_over_time
from clio_mc.methods.maximise import information_criteria
from clio_mc.methods.memory import arma
from clio_mc.methods.memory.semiparametric import band, band_cost, plot_periodogram
from clio_mc.methods.terms import trend_basis
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result

_MOST_D = 0.4999  # the variance is infinite at ½


class _Parametric(Method):
    p: arma.Order = 0
    """The autoregressive order."""
    q: arma.Order = 0
    """The moving-average order."""
    d_bounds: tuple[float, float] = (-0.5, 1.0)
    """The range in which to search for d."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if not -5 <= self.d_bounds[0] < self.d_bounds[1] <= 5:
            raise InputError("d_bounds must be a lower and a higher value, between -5 and 5.")
        return self

    @property
    def _integration(self) -> int:
        return 0

    @property
    def _model(self) -> arma.Model:
        return arma.Model(self.p, self.q, *self.d_bounds)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return self._model.report(values["d"] - self._integration, values)

    def _labels(self, result: Result) -> Labels:
        return {
            **arma.LABELS,
            "d": about("order of integration", se="se"),
            "values": about("the fractional difference", PERIOD),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        x = np.diff(result.sample.values[:, 0], self._integration)
        logs = arma.Shape(self._model, len(x))(result.d - self._integration, result.ar, result.ma)
        plot_periodogram(result, figure, x, result.sigma2 * np.exp(logs))


class Whittle(_Parametric):
    """Whittle's approximation to the ARFIMA(p, d, q) likelihood (Fox and Taqqu 1986): minimise

        log mean(I / f) + mean(log f),    f = |θ / φ|² (2 sin λ/2)^(-2d),

    over the Fourier frequencies strictly between 0 and π.

    Results: `d`, `se`, `sigma2`, `ar`, `ma`, `ar_se`, `ma_se`, `at_bound` and `nobs`.
    """

    name = "whittle"
    title = "Whittle estimate of an ARFIMA model"

    def _plan(self, layout: Layout) -> Plan:
        model, rows = self._model, layout.length
        model.require_rows(layout)
        if self.p or self.q:
            outputs = [*map(Output, ("d", "se", "sigma2")), *model.outputs, count("nobs", rows)]
            cost = 40 * len(model.starts) * len(model.bounds) * (5e4 + 30 * rows)
            return Plan(
                lambda y: arma.fit_whittle(y[:, 0], model), [*outputs, count("status")], cost
            )
        gain = arma.log_gain(arma.fourier_frequencies(rows))
        settings, offset = band(False, "c", rows, gain, 1.0), 2 * gain.mean()
        compute = whittle.bind(settings, offset, *self.d_bounds)
        outputs = [Output("d"), Output("se", constant=settings.se), Output("sigma2")]
        return Plan(compute, [*outputs, count("nobs", rows)], band_cost(settings, 8))


class ARFIMA(_Parametric):
    """Exact Gaussian maximum likelihood (Sowell 1992) for

        φ(L) (1 - L)^d (y[t] - mean) = θ(L) e[t],    φ = 1 - Σ ar[j] L^j,  θ = 1 + Σ ma[j] L^j.

    If `d` or its upper bound is above ½, the model is fitted to the differences, whose mean
    is the drift; d is still that of the levels.

    Results: `d`, `se`, `mean`, `sigma2` (divided by nobs), `loglike`, `aic`, `bic`, `ar`, `ma`,
    `ar_se`, `ma_se`, `at_bound` and `nobs`. The task "difference" gives only `values`,
    (1 - L)^d y with zeros before the sample, and their `variance`.
    """

    name = "arfima"
    title = "ARFIMA model"

    d_bounds: tuple[float, float] = (-0.5, 0.5)
    """The range in which to search for d; 0.5,1.5 suits a series that is not stationary."""
    d: float | None = None
    """Hold d at this value, or difference by it."""
    mean: Literal["gls", "sample", "zero"] = "gls"
    """Estimate the mean with the rest, take the sample's, or take it as zero."""
    likelihood: Literal["exact", "modified"] = "exact"
    """The modified profile likelihood removes most of the bias that estimating the mean causes."""
    task: Literal["fit", "difference"] = "fit"
    """Fit the model, or take the fractional difference of order d."""
    demean: bool = True
    """Take out the sample mean before a fractional difference."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.d is not None and abs(self.d) > 5:
            raise InputError("d must lie between -5 and 5.")
        if self.task == "difference":
            if self.d is None:
                raise InputError("the task 'difference' needs the order d, as in d=0.4.")
            return self
        if not self.demean:
            raise InputError("demean is for the task 'difference'. To fit, use mean='zero'.")
        if self.likelihood == "modified" and self.mean != "gls":
            raise InputError("the modified likelihood corrects for the GLS mean; use mean='gls'.")
        if self._model.low < -1:
            raise InputError(
                f"the likelihood covers d from {self._integration - 1} to {self._integration + 0.5} "
                f"with {self._integration} difference(s). Choose d or d_bounds within such a range."
            )
        return self

    @property
    def _integration(self) -> int:
        top = math.ceil(self.d_bounds[1] - 0.5) if self.d is None else math.floor(self.d + 0.5)
        return max(top, 0)

    @property
    def _model(self) -> arma.Model:
        bounds = self.d_bounds if self.d is None else (self.d, self.d)
        return arma.Model(self.p, self.q, *(min(d - self._integration, _MOST_D) for d in bounds))

    def _plan(self, layout: Layout) -> Plan:
        if self.task == "difference":
            layout.require_length(3, "a fractional difference")
            outputs = [Output("variance"), Output("values", (layout.length,), detail=True)]
            return Plan(self._difference, outputs, 1e5 + 100 * layout.length)
        model, rows = self._model, layout.length - self._integration
        model.require_rows(layout, self._integration)
        if self.p or self.q or model.low == model.high:
            names = ("d", "se", "mean", "sigma2", "loglike", "aic", "bic")
            outputs = [*map(Output, names), *model.outputs, count("nobs", rows), count("status")]
            return Plan(self._estimate, outputs, arma.exact_cost(model, rows))

        def criterion(name: str, values: Arrays) -> Any:
            return information_criteria(values["loglike"], 2 + (self.mean != "zero"), rows)[name]

        size, none = transform_size(2 * rows - 1), np.empty(0)
        outputs = [
            Output("d"),
            Output("se", constant=arma.Shape(model, rows).inference(0, none, none)["se"]),
            *map(Output, ("mean", "sigma2", "loglike")),
            *(Output(name, derive=functools.partial(criterion, name)) for name in ("aic", "bic")),
            count("nobs", rows),
        ]
        compute = fractional_noise.bind(
            self._integration,
            trend_basis("n" if self.mean == "zero" else "c", rows),
            arma.profile(rows, self.mean == "gls", self.likelihood == "modified"),
            twiddle_table(size),
            model.low,
            model.high,
        )
        return Plan(compute, outputs, 15 * (2 * transform_cost(size) + 3 * rows))

    def _estimate(self, values: Floats) -> dict[str, Any]:
        y = np.diff(values[:, 0], self._integration)
        fit = arma.fit_exact(y, self._model, self.mean, self.likelihood == "modified")
        return fit | {"d": fit["d"] + self._integration}

    def _difference(self, values: Floats) -> dict[str, Any]:
        y, lags = values[:, 0] - self.demean * values.mean(), np.arange(1, len(values))
        weights = np.cumprod([1, *((lags - 1 - (self.d or 0)) / lags)])
        size = transform_size(2 * len(y))
        filtered = np.fft.irfft(np.fft.rfft(y, size) * np.fft.rfft(weights, size))[: len(y)]
        return {"values": filtered, "variance": filtered.var()}

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return super()._report(data, values) if self.task == "fit" else {}

    def _plot(self, result: Result, figure: Any) -> None:
        if self.task == "fit":
            super()._plot(result, figure)
            return
        (axes,), time = panels_over_time(result, figure, 1)
        axes.plot(time, result["values"])
        axes.set_title(f"Fractional difference of order {self.d:g}")
