"""Tests that let the mean shift smoothly, as a sine and a cosine of one low frequency."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from clio_kernels.bootstrap.waves import sieve_about_waves
from clio_mc import ops
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import OneOrMore
from clio_mc.core.plan import Output, Plan, count
from clio_mc.formulas.plans import formula_plan
from clio_mc.inference.checks import Check, correlated
from clio_mc.inference.hypotheses import Hypothesis, stationarity
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import Fitter
from clio_mc.methods.base import Method
from clio_mc.methods.formula import statistic
from clio_mc.methods.terms import POLYNOMIAL_TERMS, orthonormal, polynomial, trend_basis
from clio_mc.methods.unitroot.centring import net_of
from clio_mc.methods.unitroot.kpss import KPSS
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.methods.unitroot.windows import Windowed
from clio_mc.results.axes import period_axis
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result

_CLEAR_WAVE = 11  # Of χ²(2) variates, one in 250 is larger.
# It lengthens the lag window, which then weighs the frequencies that the wave has taken out.
_ALTERNATION = Check("negative serial correlation", lambda s: correlated(s, -0.2, 2.0))


@statistic
def _fourier_adf(
    y: Any, trend: str, terms: Floats, waves: Floats, frequencies: Floats, lags: int, rule: str
) -> Any:
    u = net_of(y, trend)
    d, least, best = np.diff(u), np.inf, np.zeros(5)
    for k in range(len(frequencies)):
        x = np.column_stack([u[:-1], waves[1:, 2 * k : 2 * k + 2], terms[1:]])
        fit = ops.augmented(d, x, lags, rule)
        found = np.array([fit.t[0], ops.f_statistic(fit, 1, 3), frequencies[k], fit.lags, fit.nobs])
        if fit.criterion < least:
            least, best = fit.criterion, found
    tau, f, frequency, chosen, nobs = best
    return {"statistic": tau, "f": f, "frequency": frequency, "lags": chosen, "nobs": nobs}


@statistic
def _fourier_kpss(y: Any, trend: str, waves: Floats, frequencies: Floats, kpss: KPSS) -> Any:
    u = net_of(y, trend)
    most, frequency, e = -1.0, 0.0, u
    for k in range(len(frequencies)):
        wave = waves[:, 2 * k : 2 * k + 2]
        b = u @ wave
        if b @ b > most:
            most, frequency, e = b @ b, frequencies[k], u - wave @ b
    test = ops.apply(kpss, e)
    is_noiseless = e @ e < 1e-26 * (y @ y)
    eta = np.nan if is_noiseless else test.statistic
    return {"statistic": eta, "frequency": frequency, "lags": test.lags}


class _Fourier(Method):
    trend: Literal["c", "ct"] = "c"
    """The terms beside the wave: a constant, and a linear trend."""
    frequency: Annotated[OneOrMore[Annotated[float, Field(ge=0.1)]], Field(min_length=1)] = (
        1.0, 2.0, 3.0, 4.0, 5.0,
    )  # fmt: skip
    """The wave's cycles over the sample, whole or not; or several, for least squares to choose from."""

    def _waves(self, layout: Layout) -> Floats:
        """As (time, column): each frequency's pair, orthonormal and net of the polynomial."""
        length, highest = layout.length, max(self.frequency)
        design = f"{self.name} at frequency {highest:g}"
        layout.require_length(int(2 * highest) + 6, design, "lower frequencies")
        powers, angle = (
            polynomial(self.trend, length),
            2 * np.pi * np.arange(1, length + 1) / length,
        )
        pairs = [
            orthonormal(np.vstack([powers, np.sin(k * angle), np.cos(k * angle)]))[-2:]
            for k in self.frequency
        ]
        return np.vstack(pairs).T

    def _fitted(self, layout: Layout, y: Floats) -> tuple[float, Floats]:
        """The frequency that fits the levels best, and the deterministic path that it gives."""
        waves, u = self._waves(layout), ops.detrend(y, self.trend)
        best = int(np.argmax(((u @ waves) ** 2).reshape(-1, 2).sum(axis=1)))
        wave = waves[:, 2 * best : 2 * best + 2]
        return self.frequency[best], y - u + wave @ (u @ wave)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        chosen = self.with_options(frequency=values["frequency"])
        return {"fitted": chosen._fitted(data.layout, data.values[:, 0])[1]}

    def _labels(self, result: Result) -> Labels:
        return {
            "frequency": about("cycles of the wave over the sample"),
            **super()._labels(result),
            "fitted": about("the terms and the wave, fitted to the levels", PERIOD),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        (values, layout), axes = result.sample, figure.subplots()
        time = period_axis(axes, layout)
        axes.plot(time, values[:, 0], linewidth=1)
        axes.plot(time, result.fitted, label=f"fitted, at frequency {result.frequency:g}")
        axes.set_ylabel(layout.names[0], parse_math=False)
        axes.legend(frameon=False)


class FourierADF(_Fourier, Augmented):
    """Enders and Lee (2012): the t-ratio of π in

        Δy[t] = terms + a sin(2πkt/T) + b cos(2πkt/T) + π y[t-1] + Σ γj Δy[t-j] + e[t].

    Results: `statistic`; `f`, which tests a = b = 0 under the unit root; the `frequency` k; `lags`;
    `nobs`; and the `fitted` terms, which the plot shows.
    """

    name = "fourier_adf"
    title = "Fourier ADF test"
    _hypotheses = (
        "the series has a unit root; for f, also no wave",
        "it is stationary about a smoothly shifting mean",
    )

    def _plan(self, layout: Layout) -> Plan:
        lags, waves = (
            self._lag_arguments(layout, POLYNOMIAL_TERMS[self.trend] + 2),
            self._waves(layout),
        )
        outputs = [Output("statistic", tail="left"), Output("f", tail="right"), Output("frequency")]
        return formula_plan(
            _fourier_adf,
            layout,
            [*outputs, count("lags"), count("nobs")],
            trend=self.trend,
            terms=trend_basis(self.trend, layout.length).T,
            waves=waves,
            frequencies=np.array(self.frequency),
            **lags,
        )

    def _null(self, layout: Layout) -> Hypothesis:
        def best_wave(values: Floats) -> Floats:
            """The one that explains most of the differences, unless noise could: taking that out
            would leave a negative correlation.
            """
            waves, steps = self._waves(layout), np.diff(values[:, 0])
            pairs = np.split(np.diff(waves, axis=0, prepend=0), len(self.frequency), axis=1)
            fits = [np.linalg.qr(pair[1:] - pair[1:].mean(axis=0))[0].T @ steps for pair in pairs]
            explained = [fit @ fit for fit in fits]
            is_clear = max(explained) > _CLEAR_WAVE * steps.var()
            return pairs[int(np.argmax(explained))][:, : 2 * is_clear]

        null = super()._null(layout)
        assert null.assumptions
        return null._replace(assumptions=null.assumptions._replace(regressors=best_wave))

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "statistic": about("tau"), "f": about("F of the wave")}


class FourierKPSS(_Fourier, Windowed):
    """Becker, Enders and Lee (2006): the KPSS statistic of the residuals of

        y[t] = terms + a sin(2πkt/T) + b cos(2πkt/T) + e[t].

    Results: `statistic`, the `frequency` k, `lags`, `nobs`, and the `fitted` terms, which the
    plot shows. On data the null is simulated at the chosen k.
    """

    name = "fourier_kpss"
    title = "Fourier KPSS test of stationarity"
    _hypotheses = ("the series is stationary about a smoothly shifting mean", "it has a unit root")

    def _plan(self, layout: Layout) -> Plan:
        self._window(layout, POLYNOMIAL_TERMS[self.trend] + 2, lost=0)
        outputs = [Output("statistic", tail="right"), Output("frequency"), count("lags")]
        return formula_plan(
            _fourier_kpss,
            layout,
            [*outputs, count("nobs", layout.length)],
            trend=self.trend,
            waves=self._waves(layout),
            frequencies=np.array(self.frequency),
            kpss=KPSS(lags=self.lags, kernel=self.kernel),
        )

    def _null(self, layout: Layout) -> Hypothesis:
        """The law depends on the true frequency, and a search on noise would mix those of all."""
        plain = stationarity(layout, self._allowance)

        def nulls(values: Floats | None) -> Sequence[Null]:
            (process, words), method = plain.simulated(), self
            if values is not None and len(self.frequency) > 1:
                frequency = self._fitted(layout, values[:, 0])[0]
                method = self.with_options(frequency=frequency)
                words += f" at frequency {frequency:g}"
            return [Null(process, method.plan(layout), layout.length, words)]

        def fitters(values: Floats | None) -> Sequence[Fitter]:
            assert plain.fitters
            (fitter,) = plain.fitters(values)
            kernel = sieve_about_waves.bind(*fitter.kernel.options, self._waves(layout).T)
            return [fitter._replace(kernel=kernel, words=fitter.words + ", about the fitted wave")]

        def residuals(values: Floats) -> Floats:
            return values - self._fitted(layout, values[:, 0])[1][:, None]

        assert plain.assumptions
        assumptions = plain.assumptions._replace(examined=residuals)
        null = plain._replace(assumptions=assumptions, nulls=nulls, fitters=fitters)
        return null.also_watching(_ALTERNATION) if self.lags else null
