"""Wald tests in a levels VAR estimated by OLS or by Phillips's (1995) FM-VAR.

Write y[t] = J z[t] + A y[t-1] + C d[t] + e[t], with z the lagged differences, and
X = [Z, Y₋]. With v[t] = Δy[t-1] net of d, and e the OLS residuals,

    [J, A]⁺ = [J, A] - [0, Ω_ev Ω_vv⁻¹ (V'Y₋ - n Δ_vv)] (X'X)⁻¹.

For restrictions R f = r on f, the rows of [J, A] one after another, the statistic is
(R f - r)' [R (Σ ⊗ (X'X)⁻¹) R']⁻¹ (R f - r), with Σ from the OLS residuals.
"""

from typing import NamedTuple

from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    RealCube,
    Reals,
    Table,
    Vector,
    Workspace,
    broadcast,
    sqrt,
)
from clio_kernels.linalg.autoregression import Design, Moments
from clio_kernels.linalg.cholesky import cholesky, solve_lower, solve_upper
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.detrend import project_out
from clio_kernels.linalg.longrun import Smoothing, long_run
from clio_kernels.linalg.products import (
    add_multiple,
    cross_products,
    dot,
    flatten,
    gram,
    short_dot,
    subtract_fit,
)


class Hypothesis(NamedTuple):
    weights: RealCube  # R, as (restriction, equation, regressor)
    values: Reals  # r
    divisor: float  # of the residual sums of squares


class Span(NamedTuple):
    """The equations to be fully modified: none for OLS."""

    start: int
    stop: int


@kernel
def var_wald(
    series: Matrix,
    out: Vector,
    work: Workspace,
    design: Design,
    hypothesis: Hypothesis,
    modified: Span,
    smoothing: Smoothing,
    term_weights: Table,
) -> None:
    """out: the Wald statistic over its degrees of freedom, and the statistic, if there are
    restrictions; the bandwidth, if modified; then, if there is room, [J, A, C], the
    standard errors of [J, A], and Σ. C is `term_weights` times what J and A leave of y.
    """
    moments = factored_moments(series, design, True, work)
    factor, size, end = moments.matrix, len(design.variables), moments.dependent_at
    estimates = work.empty((size, end))
    estimates[:] = factor[end:]
    for i in range(size):
        solve_upper(factor, estimates[i])
    slopes, bandwidth = estimates[:, moments.lags_at :], broadcast(0.0)
    if modified.stop:
        corrected = estimates[modified.start : modified.stop]
        bandwidth = fully_modify(corrected, modified.start, moments, design, smoothing, work)
    for i in range(size):
        estimates[i, moments.levels_at + i] += 1.0  # A = I + Π
    regressors, errors = factor[moments.lags_at : end, moments.lags_at : end], factor[end:, end:]
    if len(hypothesis.values):
        wald = wald_statistic(slopes, regressors, errors, hypothesis, work)
        out[0], out[1] = wald / len(hypothesis.values), wald
        out = out[2:]
    if modified.stop:
        out[0], out = bandwidth, out[1:]
    if len(out):
        out = _write_coefficients(series, slopes, design, term_weights, out, work)
        _write_precision(regressors, errors, hypothesis.divisor, out, work)


@primitive
def fully_modify(
    estimates: Matrix,
    start: int,
    moments: Moments,
    design: Design,
    smoothing: Smoothing,
    work: Workspace,
) -> Lanes:
    """Correct the slopes of the equations from `start` on, and return the bandwidth."""
    y, dy, first = moments.levels, moments.differences, design.first
    count, size, rows = len(estimates), len(y), y.shape[1] - first
    u = work.empty((count + size, rows))
    e, v, lagged_levels = u[:count], u[count:], y[:, first - 1 : first - 1 + rows]
    e[:], v[:] = dy[start:, first:], dy[:, first - 1 :]
    for i in range(count):
        subtract_fit(e[i], estimates[i], design.basis[:, first:])
        for lag in range(design.lags):
            gamma = estimates[i, moments.lags_at + lag * size :]
            subtract_fit(e[i], gamma, dy[:, first - 1 - lag :])
        subtract_fit(e[i], estimates[i, moments.levels_at :], lagged_levels)
    for j in range(size):
        project_out(v[j], design.basis[:, first:])
    sums = long_run(u, smoothing, work)
    omega_vv, loadings = sums.two_sided[count:, count:], sums.two_sided[:count, count:]
    excess, correction = work.empty((size, size)), work.zeros(estimates.shape)
    cross_products(v, lagged_levels, excess)
    for j in range(size):
        add_multiple(excess[j], -float(rows), sums.one_sided[count + j, count:])
    cholesky(omega_vv)
    for i in range(count):
        solve_lower(omega_vv, loadings[i])
        solve_upper(omega_vv, loadings[i])
        subtract_fit(correction[i, moments.levels_at :], loadings[i], excess)
        solve_lower(moments.matrix, correction[i])
        solve_upper(moments.matrix, correction[i])
        add_multiple(estimates[i], 1.0, correction[i])
    return sums.bandwidth


@primitive
def wald_statistic(
    slopes: Matrix, regressors: Matrix, errors: Matrix, hypothesis: Hypothesis, work: Workspace
) -> Lanes:
    """`regressors` and `errors` are the Cholesky factors of X'X and of the residuals' E'E."""
    count, size, width = hypothesis.weights.shape
    gaps, row = work.empty(count), work.empty(width)
    # Row q of `roots` is R[q] times the root of the covariance, so their products give R V R'.
    roots, covariance = work.zeros((count, size * width)), work.empty((count, count))
    for q in range(count):
        gaps[q] = -hypothesis.values[q]
        for i in range(size):
            if _is_zero(hypothesis.weights[q, i]):  # Most restrictions concern one equation.
                continue
            row[:] = hypothesis.weights[q, i]
            gaps[q] += short_dot(row, slopes[i])
            solve_lower(regressors, row)
            for k in range(i + 1):
                add_multiple(roots[q, k * width : (k + 1) * width], errors[i, k], row)
    gram(roots, covariance)
    cholesky(covariance)
    solve_lower(covariance, gaps)
    return hypothesis.divisor * short_dot(gaps, gaps)


@inline
def _is_zero(weights: Reals) -> bool:
    size = 0.0
    for k in range(len(weights)):
        size += abs(weights[k])
    return size == 0.0


@primitive
def _write_coefficients(
    series: Matrix,
    slopes: Matrix,
    design: Design,
    term_weights: Table,
    out: Vector,
    work: Workspace,
) -> Vector:
    (size, width), first = slopes.shape, design.first
    table, left = work.empty((size, width + len(term_weights))), work.empty(series.shape[1] - first)
    table[:, :width] = slopes
    for i in range(size):
        left[:] = series[design.variables[i], first:]
        for j in range(size):
            y = series[design.variables[j]]
            add_multiple(left, -slopes[i, width - size + j], y[first - 1 :])
            for lag in range(design.lags):
                add_multiple(left, -slopes[i, lag * size + j], y[first - 1 - lag :])
                add_multiple(left, slopes[i, lag * size + j], y[first - 2 - lag :])
        for k in range(len(term_weights)):
            table[i, width + k] = dot(term_weights[k], left)
    return flatten(table, out)


@primitive
def _write_precision(
    regressors: Matrix, errors: Matrix, divisor: float, out: Vector, work: Workspace
) -> None:
    size, width = len(errors), len(regressors)
    sigma, unit = work.empty((size, size)), work.empty(width)
    for i in range(size):
        for j in range(size):
            sigma[i, j] = short_dot(errors[i], errors[j]) / divisor
    for k in range(width):
        unit[:] = 0.0
        unit[k] = 1.0
        solve_lower(regressors, unit)
        for i in range(size):
            out[i * width + k] = sqrt(sigma[i, i] * short_dot(unit, unit))
    flatten(sigma, out[size * width :])
