"""The exact Gaussian likelihood of an ARFIMA model, with covariance matrix σ² R."""

import math
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.compiler import kernel, primitive, scalar
from clio_kernels.elementary import log
from clio_kernels.lanes import (
    WIDTH,
    Lanes,
    Matrix,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    lane,
    sqrt,
    with_lane,
)
from clio_kernels.linalg.fourier import to_frequencies, to_time
from clio_kernels.linalg.products import dot
from clio_kernels.memory.brent import advance, begin
from clio_kernels.persistence.series import growth, stationary_part


class Profile(NamedTuple):
    """Minus twice a profile likelihood, as the weights of three logarithms."""

    squares: float  # (y - μ)' R⁻¹ (y - μ)
    determinant: float  # |R|
    precision: float  # 1' R⁻¹ 1
    gls: bool  # whether μ is estimated with the rest


@primitive
def _noise_variance(d: float) -> float:
    return math.exp(math.lgamma(1.0 - 2.0 * d) - 2.0 * math.lgamma(1.0 - d))


@primitive
def noise_variances(d: Lanes) -> Lanes:
    """Of fractional noise with unit shocks."""
    variance = broadcast(1.0)
    for i in range(WIDTH):
        variance = with_lane(variance, i, _noise_variance(lane(d, i)))
    return variance


@primitive
def _noise_sums(
    x: Vector, d: Lanes, gls: bool, twiddles: Table, work: Workspace
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The three terms of `Profile`, the determinant as a logarithm, and μ, with no ARMA part.

    By Hosking's (1981) coefficients the prediction errors are (1 - L)^d (g x) / g, with
    g[t] = Γ(t + 1 - d) / t!: a convolution, found as half the imaginary part of a square.
    """
    mark = work.mark()
    z, g = work.zeros(twiddles.shape), work.empty(len(x))
    weight = gain = broadcast(1.0)
    for t in range(len(x)):
        z[0, t], z[1, t], g[t] = weight, gain * x[t], gain * (2.0 * z.shape[1])
        weight, gain = weight * ((t - d) * (1.0 / (t + 1))), gain * (1.0 - d * (1.0 / (t + 1)))
    to_frequencies(z, twiddles)
    for j in range(z.shape[1]):
        re, im = z[0, j], z[1, j]
        z[0, j], z[1, j] = re * re - im * im, 2.0 * re * im
    to_time(z, twiddles)
    variance, unit = noise_variances(d), broadcast(1.0)  # `unit`: a constant's prediction error
    squares = cross = precision = determinant = broadcast(0.0)
    for t in range(len(x)):
        error, inverse = z[1, t] / g[t], 1.0 / variance
        squares += error * error * inverse
        cross += error * unit * inverse
        precision += unit * unit * inverse
        determinant += log(variance)
        partial = d / (t + 1 - d)
        variance, unit = variance * (1.0 - partial * partial), unit * (1.0 - partial)
    work.release(mark)
    mean = cross / precision if gls else broadcast(0.0)
    return squares - mean * cross, determinant, precision, mean


@kernel
def fractional_noise(
    series: Matrix,
    out: Vector,
    work: Workspace,
    integration: int,
    basis: Table,
    profile: Profile,
    twiddles: Table,
    low: float,
    high: float,
) -> None:
    """out: d, μ, σ² and the log-likelihood of ARFIMA(0, d, 0). `basis` takes out a first mean."""
    y = series[0]
    for _ in range(integration):
        y = growth(y, False, work)
    x = stationary_part(y, False, basis, work)
    rows, origin = len(x), y[0] - x[0]
    scale = sqrt(dot(x, x) / rows)
    for t in range(rows):
        x[t] /= scale
    search = begin(low, high)
    while any_lane(search.active):
        squares, determinant, precision, _ = _noise_sums(
            x, search.trial, profile.gls, twiddles, work
        )
        value = profile.squares * log(squares) + profile.determinant * determinant
        search = advance(search, value + profile.precision * log(precision), 1e-6)
    squares, determinant, _, mean = _noise_sums(x, search.best.x, profile.gls, twiddles, work)
    out[0], out[1] = search.best.x + integration, origin + scale * mean
    out[2] = squares * scale * scale / rows
    out[3] = -0.5 * (rows * (log(2.0 * math.pi * out[2]) + 1.0) + determinant)


@primitive
def _filter_reversed(x: Any, ar: Any, ma: Any) -> Any:
    """θ(L) / φ(L) applied to x read backwards."""
    last, y = len(x) - 1, np.empty(len(x))
    for t in range(len(x)):
        total = x[last - t]
        for j in range(min(len(ma), t)):
            total += ma[j] * x[last - t + 1 + j]
        for j in range(min(len(ar), t)):
            total += ar[j] * y[t - 1 - j]
        y[t] = total if abs(total) > 1e-150 else 0.0  # Subnormal numbers are slow.
    return y


@scalar
def arfima_sums(
    x: Any, d: float, ar: Any, ma: Any, reach: int
) -> tuple[float, float, float, float]:
    """x'R⁻¹x, x'R⁻¹1, 1'R⁻¹1 and log |R|, by the Durbin-Levinson recursion.

    The autocovariances are those of fractional noise, filtered by the ARMA part in both
    directions. `reach` is the lag by which that filter has died out.
    """
    rows = len(x)
    noise = np.empty(rows + 2 * reach)
    noise[reach] = _noise_variance(d)
    for k in range(1, rows + reach):
        noise[reach + k] = noise[reach + k - 1] * (k - 1 + d) / (k - d)
        if k <= reach:
            noise[reach - k] = noise[reach + k]
    gamma = _filter_reversed(_filter_reversed(noise, ar, ma), ar, ma)[reach:]

    phi, order, idle = np.empty(rows), 0, 0
    variance, unit = gamma[0], 1.0
    squares = cross = precision = determinant = 0.0
    for t in range(rows):
        error, unexplained = x[t], gamma[min(order + 1, rows - 1)]
        for j in range(order):
            error -= phi[j] * x[t - 1 - j]
            unexplained -= phi[j] * gamma[order - j]
        squares += error * error / variance
        cross += error * unit / variance
        precision += unit * unit / variance
        determinant += math.log(variance)
        if idle <= len(ar) + len(ma):  # A short memory's coefficients settle, and stay so.
            partial = unexplained / variance
            for j in range((order + 1) // 2):
                near, far = phi[j], phi[order - 1 - j]
                phi[j], phi[order - 1 - j] = near - partial * far, far - partial * near
            phi[order] = partial
            order, idle = order + 1, idle + 1 if abs(partial) < 1e-14 else 0
            variance, unit = variance * (1.0 - partial * partial), unit * (1.0 - partial)
    return squares, cross, precision, determinant
