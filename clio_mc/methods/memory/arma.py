"""Fitting φ(L) (1 - L)^d (y[t] - μ) = θ(L) e[t], exactly or by Whittle's approximation."""

import itertools
import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from clio_kernels.linalg.detrend import ROUNDING
from clio_kernels.memory.likelihood import Profile, arfima_sums
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output
from clio_mc.methods.maximise import information_criteria, maximise
from clio_mc.processes.fractional import filter_reach, largest_root
from clio_mc.results.labels import Axis, Labels, about

Order = Annotated[Count, Field(le=24)]
_LARGEST_ROOT = 0.999
_AT_BOUND = 1e-4
LABELS: Labels = {"ar": about("", Axis("lag", 1)), "ma": about("", Axis("lag", 1))}


class Model(NamedTuple):
    """The search is over partial autocorrelations, then d unless its bounds are equal.

    φ is kept stationary, and θ has no root inside the unit circle.
    """

    p: int
    q: int
    low: float
    high: float

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(-1.0, 1.0)] * (self.p + self.q) + [(self.low, self.high)] * (self.low < self.high)

    @property
    def starts(self) -> list[list[float]]:
        """Roots that nearly cancel, or that stand in for d, give these likelihoods several peaks."""
        quarter = (self.high - self.low) / 4
        memories = [[self.low + quarter], [self.high - quarter]] if quarter else [[]]
        pairs = [(0.1, -0.1), (0.8, 0.6), (-0.8, -0.6), (0.6, 0.95)]
        pairs = pairs if self.q else pairs[: 1 + (self.low < self.high)]
        return [
            [*[ar, *[0.0] * self.p][: self.p], *[ma, *[0.0] * self.q][: self.q], *d]
            for (ar, ma), d in itertools.product(pairs, memories)
        ]

    @property
    def outputs(self) -> list[Output]:
        orders = {"ar": self.p, "ar_se": self.p, "ma": self.q, "ma_se": self.q}
        return [Output(name, (order,)) for name, order in orders.items() if order]

    def report(self, d: float, values: dict[str, Any]) -> dict[str, Any]:
        """Both sets of coefficients, even if empty, and whether d or a root is at its limit.

        A unit root in θ has no information, so nothing that depends on it has a standard error.
        """
        ar, ma = values.get("ar", np.empty(0)), values.get("ma", np.empty(0))
        gaps = [_LARGEST_ROOT - largest_root(ar), 1 - largest_root(-ma)]
        gaps += [d - self.low, self.high - d] * (self.low < self.high)
        lost = {"ma_se": np.full(self.q, np.nan)} if gaps[1] < _AT_BOUND else {}
        return {"ar": ar, "ma": ma, "at_bound": min(gaps) < _AT_BOUND} | lost

    def require_rows(self, layout: Layout, lost: int = 0) -> None:
        needed = 2 * len(self.bounds) + 8 + lost
        layout.require_length(needed, f"a model with p = {self.p} and q = {self.q}", "lower orders")

    def unpack(self, x: Floats) -> tuple[float, Floats, Floats]:
        ar = _from_partials(x[: self.p]) * _LARGEST_ROOT ** np.arange(1, self.p + 1)
        ma = -_from_partials(x[self.p : self.p + self.q])
        return float(x[-1] if self.low < self.high else self.low), ar, ma


def _from_partials(partials: Floats) -> Floats:
    phi = np.array(partials)
    for k in range(1, len(phi)):
        phi[:k] -= phi[k] * phi[k - 1 :: -1]
    return phi


def fourier_frequencies(rows: int, count: int | None = None) -> Floats:
    """2πj / rows for j from 1; by default all that lie below π."""
    return 2 * np.pi * np.arange(1, (count or (rows - 1) // 2) + 1) / rows


def ordinates(x: Floats) -> Floats:
    """The periodogram at those frequencies, scaled so that white noise has its variance."""
    return np.abs(np.fft.rfft(x - x.mean())[1 : (len(x) + 1) // 2]) ** 2 / len(x)


def log_gain(frequencies: Floats) -> Floats:
    """log |1 - exp(iλ)|."""
    return np.log(2 * np.sin(frequencies / 2))


class Shape:
    """The logarithm of a model's spectrum at the Fourier frequencies, for unit shocks."""

    def __init__(self, model: Model, rows: int) -> None:
        frequencies = fourier_frequencies(rows)
        self._model, self._gain = model, log_gain(frequencies)
        self._lags = np.exp(-1j * np.outer(np.arange(1, max(model.p, model.q) + 1), frequencies))

    def __call__(self, d: float, ar: Floats, ma: Floats) -> Floats:
        phi, theta = self._polynomials(ar, ma)
        return 2 * (np.log(np.abs(theta / phi)) - d * self._gain)

    def inference(self, d: float, ar: Floats, ma: Floats) -> dict[str, Any]:
        """The estimates, with standard errors from the information Σ ∇log f ∇log f'."""
        (p, q, low, high), (phi, theta) = self._model, self._polynomials(ar, ma)
        parts = [(self._lags[:p] / phi).real, (self._lags[:q] / theta).real, -self._gain[None]]
        slopes = 2 * np.vstack(parts[: 2 + (low < high)])
        slopes -= slopes.mean(axis=1, keepdims=True)
        # A root that cancels another, or lies on the unit circle, has no information to first
        # order. The parameters are bounded, though, so no variance is put above 1.
        information, directions = np.linalg.eigh(slopes @ slopes.T)
        covariance = directions / np.maximum(information, 1) @ directions.T
        se = np.sqrt(np.diag(covariance))
        errors = {"ar_se": se[:p], "ma_se": se[p : p + q], "se": se[p + q :].sum()}
        return {"d": d, "ar": ar, "ma": ma, "covariance": covariance, **errors}

    def _polynomials(self, ar: Floats, ma: Floats) -> tuple[Any, Any]:
        return 1 - ar @ self._lags[: len(ar)], 1 + ma @ self._lags[: len(ma)]


def profile(rows: int, gls: bool, modified: bool) -> Profile:
    """The modified profile likelihood is Cox and Reid's (1987), as in An and Bloomfield (1993)."""
    return Profile(rows - 3, 1 - 2 / rows, 1, gls) if modified else Profile(rows, 1, 0, gls)


def variance_of(ar: Floats, ma: Floats) -> float:
    """The variance of an ARMA series with unit shocks."""
    return math.exp(arfima_sums(np.zeros(1), 0.0, ar, ma, filter_reach(ar, ma))[3])


def _standardised(y: Floats, origin: float) -> tuple[Floats, float]:
    scale = math.sqrt(np.mean((y - origin) ** 2))
    if not y.std() > ROUNDING * np.abs(y).max():
        raise np.linalg.LinAlgError("the series has no noise")
    return (y - origin) / scale, scale


def fit_exact(y: Floats, model: Model, mean: str = "gls", modified: bool = False) -> dict[str, Any]:
    rows, origin = len(y), 0.0 if mean == "zero" else y.mean()
    (x, scale), weights = _standardised(y, origin), profile(rows, mean == "gls", modified)

    def terms(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        models = [model.unpack(point) for point in points]
        reach = filter_reach(*models[0][1:])
        squares, cross, precision, determinant = np.transpose(
            [arfima_sums(x, *parameters, reach) for parameters in models]
        )
        shift = weights.gls * cross / precision
        return squares - shift * cross, determinant, precision, shift

    def objective(points: Floats) -> Floats:
        squares, determinant, precision, _ = terms(points)
        logs = np.array([np.log(squares / rows), determinant, np.log(precision)])
        return np.dot(weights[:3], logs) / (-2 * rows)

    best = maximise(objective, model.starts, model.bounds)
    squares, determinant, _, shift = np.ravel(terms(best.x[None]))
    sigma2 = scale**2 * squares / rows
    loglike = -0.5 * (rows * (np.log(2 * np.pi * sigma2) + 1) + determinant)
    return {
        **Shape(model, rows).inference(*model.unpack(best.x)),
        **information_criteria(loglike, len(best.x) + 1 + (mean != "zero"), rows),
        "mean": origin + scale * shift,
        "sigma2": sigma2,
        "loglike": loglike,
        "status": best.status,
    }


def fit_whittle(y: Floats, model: Model) -> dict[str, Any]:
    x, scale = _standardised(y, y.mean())
    power, shape = ordinates(x), Shape(model, len(y))

    def objective(points: Floats) -> Floats:
        logs = np.array([shape(*model.unpack(point)) for point in points])
        return -0.5 * (np.log(np.mean(power * np.exp(-logs), axis=1)) + logs.mean(axis=1))

    best = maximise(objective, model.starts, model.bounds)
    estimates = model.unpack(best.x)
    sigma2 = scale**2 * np.mean(power * np.exp(-shape(*estimates)))
    return shape.inference(*estimates) | {"sigma2": sigma2, "status": best.status}


def exact_cost(model: Model, rows: int) -> float:
    """Rough nanoseconds per replication."""
    each = 2e4 + rows * (rows if model.low < model.high else 100)
    return 20 * len(model.starts) * (1e5 + (2 * len(model.bounds) + 1) * each)
