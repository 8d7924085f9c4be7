"""Kernel estimates of long-run covariances.

With Γ(j) = Σ u[t] u[t-j]' / n and weights k(j/b), the one-sided sum is
Δ = Σ_{j≥0} k(j/b) Γ(j) and the two-sided one Ω = Δ + Δ' - Γ(0). Nothing is demeaned.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.elementary import exp, log
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    cos,
    maximum,
    sin,
    where,
)
from clio_kernels.linalg.cholesky import cholesky, solve_lower, solve_upper
from clio_kernels.linalg.detrend import detrend
from clio_kernels.linalg.inverse import inverse
from clio_kernels.linalg.products import (
    add_multiple,
    cross_products,
    dot,
    flatten,
    gram,
    multiply,
    subtract_fit,
)

BARTLETT, PARZEN, QUADRATIC_SPECTRAL = range(3)
ANDREWS = 0.0


class Smoothing(NamedTuple):
    window: int
    bandwidth: float  # b, or ANDREWS
    prewhiten: bool = False
    intercept: bool = False  # whether Andrews's AR(1) fits have one
    scale_free: bool = False  # whether his rule sees each series with a unit sum of squares


class LongRun(NamedTuple):
    two_sided: Matrix
    one_sided: Matrix
    contemporaneous: Matrix
    bandwidth: Lanes


@inline
def weight(window: int, x: Lanes) -> Lanes:
    if window == BARTLETT:
        return maximum(1.0 - x, 0.0)
    if window == PARZEN:
        rest = maximum(1.0 - x, 0.0)
        return where(x <= 0.5, 1.0 - 6.0 * x * x * rest, 2.0 * rest * rest * rest)
    z = 1.2 * math.pi * x
    zz = z * z
    near_zero = 1.0 - zz * (1 / 10 - zz * (1 / 280 - zz / 15120))
    return where(z < 0.05, near_zero, 3.0 / zz * (sin(z) / z - cos(z)))


@primitive
def andrews_bandwidth(u: Matrix, smoothing: Smoothing) -> Lanes:
    """Andrews's (1991) AR(1) plug-in, equations 6.2 and 6.4, with equal weights unless `scale_free`."""
    rows = u.shape[1] - 1
    top = bottom = broadcast(0.0)
    for i in range(len(u)):
        now, before = u[i, 1:], u[i, :rows]
        xx, xy = dot(before, before), dot(before, now)
        yy = xx - before[0] * before[0] + now[rows - 1] * now[rows - 1]
        if smoothing.intercept:
            x = broadcast(0.0)
            for t in range(rows):
                x += before[t]
            y = x - before[0] + now[rows - 1]
            xx, xy, yy = xx - x * x / rows, xy - x * y / rows, yy - y * y / rows
        rho = xy / xx
        gap = 1.0 - rho
        spectrum = (yy - rho * xy) / (gap * gap)
        if smoothing.scale_free:
            spectrum /= yy
        slope = 2.0 * rho / (gap * (1.0 + rho if smoothing.window == BARTLETT else gap))
        top += spectrum * spectrum * slope * slope
        bottom += spectrum * spectrum
    growth = log(maximum(top / bottom * u.shape[1], 1e-300))
    if smoothing.window == BARTLETT:
        return 1.1447 * exp(growth / 3.0)
    return (2.6614 if smoothing.window == PARZEN else 1.3221) * exp(growth / 5.0)


@primitive
def _smooth(u: Vector, weights: Vector, out: Vector) -> None:
    """out[t] = Σ weights[j] u[t-j], four periods at a time, with the lags kept in registers."""
    whole = len(u) & ~3
    for t in range(0, whole, 4):
        s0 = s1 = s2 = s3 = broadcast(0.0)
        x0, x1, x2, x3 = u[t], u[t + 1], u[t + 2], u[t + 3]
        for j in range(min(len(weights), t + 4)):
            w = weights[j]
            s0, s1, s2, s3 = s0 + w * x0, s1 + w * x1, s2 + w * x2, s3 + w * x3
            x0, x1, x2, x3 = u[t - j - 1] if j < t else broadcast(0.0), x0, x1, x2
        out[t], out[t + 1], out[t + 2], out[t + 3] = s0, s1, s2, s3
    for t in range(whole, len(u)):
        total = broadcast(0.0)
        for j in range(min(len(weights), t + 1)):
            total += weights[j] * u[t - j]
        out[t] = total


@primitive
def _kernel_sums(u: Matrix, smoothing: Smoothing, work: Workspace) -> LongRun:
    size, rows = u.shape
    bandwidth = broadcast(smoothing.bandwidth)
    if smoothing.bandwidth == ANDREWS:
        bandwidth = andrews_bandwidth(u, smoothing)
    omega, delta, gamma = (
        work.empty((size, size)),
        work.empty((size, size)),
        work.empty((size, size)),
    )
    mark = work.mark()
    weights, smoothed = work.empty(rows), work.empty((2, rows))
    reach, unbounded = 0, smoothing.window == QUADRATIC_SPECTRAL
    while reach < rows and (reach == 0 or unbounded or any_lane(reach < bandwidth)):
        weights[reach] = weight(smoothing.window, reach / bandwidth) * (1.0 / rows)
        reach += 1
    for i in range(0, size, 2):  # Two at a time stay in the first-level cache.
        pair = smoothed[: size - i]
        for k in range(len(pair)):
            _smooth(u[i + k], weights[:reach], pair[k])
        cross_products(pair, u, delta[i:])
    gram(u, gamma)
    for i in range(size):
        for j in range(i + 1):
            delta[i, j], delta[j, i] = delta[j, i], delta[i, j]  # The later factor comes first.
            gamma[i, j] = gamma[j, i] = gamma[i, j] * (1.0 / rows)
            omega[i, j] = omega[j, i] = delta[i, j] + delta[j, i] - gamma[i, j]
    work.release(mark)
    return LongRun(omega, delta, gamma, bandwidth)


@primitive
def _prewhitened_sums(u: Matrix, smoothing: Smoothing, work: Workspace) -> LongRun:
    """Andrews and Monahan (1992): smooth the residuals e of u[t] = A u[t-1] + e[t].

    With D = (I - A)⁻¹, Ω = D Ω_e D' and Δ = D Δ_e D' - Γ(0) A' D'.
    """
    size, rows = u.shape
    before, residuals = u[:, : rows - 1], work.empty((size, rows - 1))
    square = work.empty((5, size, size))
    factor, a, complement, gamma, product = square[0], square[1], square[2], square[3], square[4]
    gram(before, factor)
    cholesky(factor)
    cross_products(u[:, 1:], before, a)
    cross_products(u, u, gamma)
    residuals[:] = u[:, 1:]
    for i in range(size):
        solve_lower(factor, a[i])
        solve_upper(factor, a[i])
        subtract_fit(residuals[i], a[i], before)
        for j in range(size):
            complement[i, j] = (1.0 if i == j else 0.0) - a[i, j]
            gamma[i, j] /= rows
    white, recolour = _kernel_sums(residuals, smoothing, work), inverse(complement, work)
    multiply(recolour, white.two_sided, product)
    cross_products(product, recolour, white.two_sided)
    multiply(recolour, white.one_sided, product)
    cross_products(gamma, a, factor)
    for i in range(size):
        add_multiple(product[i], -1.0, factor[i])
    cross_products(product, recolour, white.one_sided)
    return LongRun(white.two_sided, white.one_sided, gamma, white.bandwidth)


@primitive
def long_run(u: Matrix, smoothing: Smoothing, work: Workspace) -> LongRun:
    """The long-run covariances of u, of shape (variable, time)."""
    if smoothing.prewhiten:
        return _prewhitened_sums(u, smoothing, work)
    return _kernel_sums(u, smoothing, work)


@kernel
def long_run_covariance(
    series: Matrix, out: Vector, work: Workspace, basis: Table, smoothing: Smoothing
) -> None:
    """out: Ω, Δ and the bandwidth, for the series net of `basis`."""
    u = work.empty(series.shape)
    for i in range(len(series)):
        detrend(series[i], basis, u[i])
    sums = long_run(u, smoothing, work)
    flatten(sums.one_sided, flatten(sums.two_sided, out))[0] = sums.bandwidth
