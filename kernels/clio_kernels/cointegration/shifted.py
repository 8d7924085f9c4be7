"""The residuals u of a regression whose coefficients shift, as the date of the shift moves.

With z[t] the regressors and, last, the dependent variable, u[t] is z[t] times one vector of weights
up to the date and another after it. So Σ u[t] u[t-j] is a quadratic form in the sums of
z[t] z[t-j]' on each side, plus the j products that straddle the date. Moving the date updates
those sums, and nothing at a date costs more for a longer sample.
"""

import math
from typing import NamedTuple

from clio_kernels.cointegration.regression import orthonormalise, regress
from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import Cube, Mask, Matrix, Table, Vector, Workspace, where
from clio_kernels.linalg.cholesky import COLLAPSE, cholesky, solve_lower, solve_upper
from clio_kernels.linalg.products import cross_products, short_dot


class Sums(NamedTuple):
    z: Matrix  # (column, time): orthonormal regressors, then the residuals of the fit with no shift
    before: Cube  # [j] = Σ z[t] z[t-j]' over t before the date
    after: Cube  # and over t - j from the date on


@primitive
def start_sums(series: Matrix, basis: Table, reach: int, work: Workspace) -> Sums:
    """For a date of zero, and lags up to `reach`. A date counts the rows of the old regime."""
    static, (terms, length) = regress(series[0], series[1:], basis, work), basis.shape
    orthonormalise(static.regressors, static.factor)
    size = terms + len(series)
    z, after = work.empty((size, length)), work.empty((reach + 1, size, size))
    z[:terms] = basis
    z[terms : size - 1], z[size - 1] = static.regressors, static.residuals[0]
    for j in range(reach + 1):
        cross_products(z[:, j:], z[:, : length - j], after[j])
    return Sums(z, work.zeros(after.shape), after)


@primitive
def pass_row(sums: Sums, t: int) -> None:
    """Move row t into the old regime."""
    z, (size, length) = sums.z, sums.z.shape
    for j in range(len(sums.before)):
        for a in range(size if t >= j else 0):
            for b in range(size):
                sums.before[j, a, b] += z[a, t] * z[b, t - j]
        for a in range(size if t + j < length else 0):
            for b in range(size):
                sums.after[j, a, b] -= z[a, t + j] * z[b, t]


@primitive
def fit_shift(sums: Sums, shifted: int, weights: Matrix, work: Workspace) -> None:
    """The weights in each regime, if the first `shifted` regressors shift. NaN if they cannot."""
    later, last = sums.after[0], len(sums.z) - 1
    factor, shift = work.empty((shifted, shifted)), work.empty(shifted)
    for a in range(shifted):  # The moments of the shifted columns, net of the unshifted ones.
        shift[a] = later[a, last]
        for b in range(a + 1):
            factor[a, b] = later[a, b] - short_dot(later[a], later[b, :last])
    cholesky(factor)
    for a in range(shifted):  # The columns have unit length, so this is rounding error.
        shift[a] = where(factor[a, a] * factor[a, a] > COLLAPSE, shift[a], math.nan)
    solve_lower(factor, shift)
    solve_upper(factor, shift)
    for a in range(last):
        weights[0, a] = short_dot(later[a], shift)
        weights[1, a] = weights[0, a] - shift[a] if a < shifted else weights[0, a]
    weights[0, last], weights[1, last] = 1.0, 1.0


@primitive
def lagged_products(sums: Sums, weights: Matrix, date: int, u: Vector, products: Vector) -> Mask:
    """products[j] = Σ u[t] u[t-j]. Of u, only the ends and the rows about the date are written.

    Returns whether the fit is exact.
    """
    reach, length = len(products) - 1, len(u)
    _residuals(sums.z, weights, date, u, 0, reach + 1)
    _residuals(sums.z, weights, date, u, max(date - reach, 0), min(date + reach, length))
    _residuals(sums.z, weights, date, u, length - reach - 1, length)
    old, new = weights[0], weights[1]
    for j in range(reach + 1):
        first, stop = max(date, j), min(date + j, length)
        total = short_dot(u[first:stop], u[first - j : stop - j])
        for a in range(len(old)):
            total += old[a] * short_dot(sums.before[j, a], old)
            total += new[a] * short_dot(sums.after[j, a], new)
        products[j] = total
    last = len(old) - 1
    return products[0] <= COLLAPSE * (sums.before[0, last, last] + sums.after[0, last, last])


@inline
def _residuals(z: Matrix, weights: Matrix, date: int, u: Vector, first: int, stop: int) -> None:
    for t in range(first, stop):
        own = weights[1 if t >= date else 0]
        value = z[len(z) - 1, t]
        for a in range(len(z) - 1):
            value += own[a] * z[a, t]
        u[t] = value
