"""Least squares of one series on others and on a polynomial in time."""

import math
from typing import NamedTuple

from clio_kernels.compiler import primitive
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    sqrt,
    where,
)
from clio_kernels.linalg.cholesky import COLLAPSE, cholesky, solve_lower, solve_upper
from clio_kernels.linalg.conditioning import WEAK
from clio_kernels.linalg.detrend import detrend
from clio_kernels.linalg.products import dot, gram, short_dot, subtract_fit


class Polynomial(NamedTuple):
    basis: Table  # orthonormal over the rows of the regression
    weights: Table  # their products with a series are its coefficients on 1, t, t²


class Regression(NamedTuple):
    regressors: Matrix  # net of the polynomial
    factor: Matrix  # of the moments of [regressors, dependent variable]
    slopes: Vector
    residuals: Matrix  # one row, so that it can stand for a series


@primitive
def regress(y: Vector, x: Matrix, basis: Table, work: Workspace) -> Regression:
    size = len(x)
    data, factor = work.empty((size + 1, len(y))), work.empty((size + 1, size + 1))
    for i in range(size):
        detrend(x[i], basis, data[i])
    detrend(y, basis, data[size])
    gram(data, factor)
    total = factor[size, size]
    cholesky(factor)
    slopes = work.empty(size)
    slopes[:] = factor[size]
    solve_upper(factor, slopes)
    residuals, root = data[size], factor[size, size]
    subtract_fit(residuals, slopes, data[:size])
    weak = ~(root * root >= WEAK * total)
    if any_lane(weak):  # The moments have cancelled, but the residuals keep their digits.
        # An exact fit, which shows in the differences too, leaves only rounding error to test.
        failed = where(weak & ~(_variation(residuals) > COLLAPSE * _variation(y)), math.nan, 0.0)
        factor[size, size] = where(weak, sqrt(dot(residuals, residuals)), root) + failed
        slopes[0] += failed
        for t in range(len(y)):
            residuals[t] += failed
    return Regression(data[:size], factor, slopes, data[size:])


@primitive
def _variation(x: Vector) -> Lanes:
    """The sum of squares of the differences, about their mean."""
    mean, total = (x[len(x) - 1] - x[0]) / (len(x) - 1), broadcast(0.0)
    for t in range(1, len(x)):
        total += (x[t] - x[t - 1] - mean) * (x[t] - x[t - 1] - mean)
    return total


@primitive
def write_coefficients(y: Vector, x: Matrix, slopes: Vector, weights: Table, out: Vector) -> Vector:
    """Write the slopes, then the polynomial that goes with them; return the rest of `out`."""
    size = len(x)
    out[:size] = slopes
    for k in range(len(weights)):
        out[size + k] = dot(weights[k], y)
        for i in range(size):
            out[size + k] -= slopes[i] * dot(weights[k], x[i])
    return out[size + len(weights) :]


@primitive
def write_errors(
    x: Matrix, factor: Matrix, weights: Table, variance: Lanes, out: Vector, work: Workspace
) -> Vector:
    """Write the standard errors of those coefficients; return the rest of `out`."""
    size = len(x)
    row = work.empty(size)
    for k in range(size + len(weights)):
        own = 0.0
        if k < size:
            row[:] = 0.0
            row[k] = 1.0
        else:
            for i in range(size):
                row[i] = dot(weights[k - size], x[i])
            for t in range(weights.shape[1]):
                own += weights[k - size, t] ** 2
        solve_lower(factor, row)
        out[k] = sqrt(variance * (own + short_dot(row, row)))
    return out[size + len(weights) :]


@primitive
def difference(levels: Vector, out: Vector) -> None:
    """out[t] = levels[t + 1] - levels[t], over the length of `out`."""
    for t in range(len(out)):
        out[t] = levels[t + 1] - levels[t]


@primitive
def conditional_variance(omega: Matrix, loadings: Vector, work: Workspace) -> Lanes:
    """Ω11.2, the variance of the first variable given the rest. `loadings` gets Ω22⁻¹ Ω21."""
    size = len(loadings)
    factor = work.empty((size + 1, size + 1))
    factor[:size, :size] = omega[1:, 1:]
    factor[size, :size], factor[size, size] = omega[0, 1:], omega[0, 0]
    cholesky(factor)
    loadings[:] = factor[size]
    solve_upper(factor, loadings)
    return factor[size, size] * factor[size, size]


@primitive
def orthonormalise(x: Matrix, factor: Matrix) -> None:
    """x ← L⁻¹ x, where L is the factor of the moments of the rows of x."""
    for i in range(len(x)):
        subtract_fit(x[i], factor[i], x[:i])
        scale = 1.0 / factor[i, i]
        for t in range(x.shape[1]):
            x[i, t] *= scale
