"""Splitting the shocks to growth into permanent, transitory and individual parts."""

from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.growth.covariances import PARAMETERS, covariogram, implied
from clio_mc.methods.growth.panel import Blocks, GrowthMethod
from clio_mc.methods.growth.system import fit_system
from clio_mc.methods.maximise import maximise, with_gradient
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

Metric = Callable[[Floats], Floats]
"""Turns covariance matrices into vectors, between which the distance is Euclidean."""

# Variances are in units of the shocks' own. A transitory root of 1 is a permanent shock.
_BOUNDS = np.array([(0, 10), (0, 10), (-0.95, 0.95), (0, 10), (-0.95, 1), (0, 10)])
_STARTS = np.array(
    [(0.05, 0.5, 0, 0.3, 0.5, 0.1), (0.05, 0.1, 0.6, 0.7, 0.9, 0.1), (0.05, 0.7, -0.3, 0.1, 0, 0.1)]
)


class GrowthComponents(GrowthMethod):
    """Uysal, section 1.3.3: the covariogram of the yearly regressions' residuals, and a model of it.

    `quasi_r2` is the mean square of the units' fitted growth, over that plus the variance of the
    individual effects. Standard errors are robust to non-normal shocks, and NaN on a bound.
    """

    name = "growth_components"
    title = "Components of the shocks to growth"

    permanent: Literal["none", "white", "ar1"] = "white"
    """The shocks to growth, which move the level for ever."""
    transitory: bool = False
    """Add AR(1) shocks to the level."""
    measurement_error: bool = True
    """Add white noise to the level."""
    estimator: Literal["pml", "md", "optimal_md"] = "pml"
    """Gaussian likelihood; equally weighted moments; or moments weighted by their covariance."""

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        if len(self._free) == 1:
            raise InputError(
                "the model has no shocks. Allow permanent or transitory ones, or errors."
            )
        return self

    @property
    def _free(self) -> list[int]:
        lasting, passing = self.permanent, self.transitory
        used = (True, lasting != "none", lasting == "ar1", passing, passing, self.measurement_error)
        return [i for i, is_used in enumerate(used) if is_used]

    def _panel_plan(self, layout: Layout, blocks: Blocks) -> Plan:
        size = len(self._free)
        layout.require_length(
            self.levels + size, f"a model with {size} parameters", "a smaller one"
        )
        units, periods, terms = self._sizes(layout, blocks)

        def compute(values: Floats) -> dict[str, Any]:
            growth, (regressors,) = self._split(values, blocks)
            system = fit_system(growth, regressors)
            shocks = system.residuals * np.sqrt(units / (units - terms))
            found = self._estimate(shocks)
            explained = np.mean((growth - system.residuals).mean(axis=1) ** 2)
            r2 = explained / (explained + found["coefficients"][0])
            return found | covariogram(shocks) | {"quasi_r2": r2}

        by_lag = ("covariogram_min", "covariogram_max", "stability_pvalues", "fitted_covariogram")
        outputs = [
            Output("coefficients", (size,)),
            Output("se", (size,), detail=True),
            Output("quasi_r2"),
            Output("covariogram", (periods,)),
            *(Output(name, (periods,), detail=True) for name in by_lag),
            count("status"),
            count("nobs", units),
        ]
        return Plan(compute, outputs, 5e6 * size + 300 * size * periods**3)

    def _estimate(self, shocks: Floats) -> dict[str, Any]:
        (units, periods), free, scale = shocks.shape, self._free, np.mean(shocks**2)
        products = shocks[:, :, None] * shocks[:, None] / scale
        sample = products.mean(axis=0)

        def model(points: Floats) -> Floats:
            return implied(points @ np.eye(len(PARAMETERS))[free], periods)

        starts, bounds = _STARTS[:, free].tolist(), _BOUNDS[free].tolist()
        if self.estimator == "pml":
            best = maximise(lambda x: _likelihood(model(x), sample), starts, bounds)
            metric = _whitening(model(best.x[None])[0])
        else:
            metric = _optimal(products) if self.estimator == "optimal_md" else _distinct
            size = np.sum(metric(sample) ** 2)
            best = maximise(
                lambda x: -np.sum(metric(model(x) - sample) ** 2, 1) / size, starts, bounds
            )
        fitted, slopes = with_gradient(model, best.x)
        inside = (best.x > _BOUNDS[free, 0]) & (best.x < _BOUNDS[free, 1])
        inside &= np.abs(slopes).max(axis=(1, 2)) > 1e-7  # A root means nothing without its shock.
        influence = metric(products - sample) @ np.linalg.pinv(metric(slopes[inside]))
        se = np.full(len(free), np.nan)
        se[inside] = np.linalg.norm(influence, axis=0) / units
        units_of = np.where([PARAMETERS[i].endswith("_rho") for i in free], 1, scale)
        return {
            "coefficients": best.x * units_of,
            "se": se * units_of,
            "fitted_covariogram": fitted[0] * scale,
            "status": best.status,
        }

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names = [PARAMETERS[i] for i in self._free]
        table = [
            {"parameter": name, "estimate": estimate, "se": se}
            for name, estimate, se in zip(names, values["coefficients"], values["se"], strict=True)
        ]
        return super()._report(data, values) | {"parameters": names, "table": table}

    def _labels(self, result: Result) -> Labels:
        lag = Axis("lag")
        return {
            **super()._labels(result),
            "coefficients": about("of the shocks", Axis("parameter", result.parameters), se="se"),
            "table": about(repeats=True),
            "covariogram": about("mean over the periods", lag),
            "stability_pvalues": about("that it is the same in all", lag),
            **dict.fromkeys(
                ("covariogram_min", "covariogram_max", "fitted_covariogram"), about("", lag)
            ),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        axes, lags = figure.subplots(), np.arange(len(result.covariogram))
        axes.axhline(0, color="0.7", linewidth=0.8)
        extremes = result.covariogram_min, result.covariogram_max
        axes.vlines(lags, *extremes, color="0.8", linewidth=4, label="range over the periods")
        axes.plot(lags, result.covariogram, "o", markersize=4, label="mean")
        axes.plot(lags, result.fitted_covariogram, linewidth=1, label="model")
        axes.set(title="Covariogram of the shocks to growth", xlabel="lag")
        axes.legend(frameon=False)


def _likelihood(sigmas: Floats, sample: Floats) -> Floats:
    """The Gaussian log-likelihood of one value, less a constant."""
    roots, axes = np.linalg.eigh(sigmas)
    roots = np.where(roots > 1e-12, roots, np.nan)
    spreads = np.sum(axes * (sample @ axes), axis=1)
    return -np.mean(np.log(roots) + spreads / roots, axis=1) / 2


def _whitening(sigma: Floats) -> Metric:
    """The metric in which the likelihood's first-order conditions are least squares."""
    inverse = np.linalg.inv(np.linalg.cholesky(sigma))
    return lambda matrices: (inverse @ matrices @ inverse.T).reshape(-1, sigma.size)


def _distinct(matrices: Floats) -> Floats:
    rows, columns = np.tril_indices(matrices.shape[-1])
    return matrices[..., rows, columns]


def _optimal(products: Floats) -> Metric:
    """By the Moore-Penrose inverse, since there may be more moments than units."""
    moments = _distinct(products)
    _, sizes, directions = np.linalg.svd(moments - moments.mean(axis=0), full_matrices=False)
    kept = sizes > 1e-9 * sizes[0]
    weights = directions[kept].T / sizes[kept]
    return lambda matrices: _distinct(matrices) @ weights
