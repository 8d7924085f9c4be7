"""Toda and Phillips's (1993, 1994) Wald tests of non-causality in Johansen's VECM,

    Δy[t] = α β' y[t-1] + Σ Γj Δy[t-j] + e[t].

The regressors are made orthonormal, and the levels turned to their canonical directions. A
coefficient of equation i is then w'c[i], for the coordinates w of its regressor. Along the
stationary directions two coefficients covary by Σ; along the others, through the estimate of
β, by α (α'Σ⁻¹α)⁻¹ α'. In these coordinates α'Σ⁻¹α is diagonal, with elements n λ / (1 - λ).
"""

from typing import NamedTuple

from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log1p
from clio_kernels.lanes import Integers, Lanes, Matrix, Reals, Vector, Workspace, broadcast, where
from clio_kernels.linalg.autoregression import Design, Moments
from clio_kernels.linalg.cholesky import cholesky, solve_lower
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.products import cross_products, short_dot
from clio_kernels.systems.directions import canonical_directions, rotate


class Estimates(NamedTuple):
    """Of the caused equations. Coordinates that a lane's rank rules out are zero."""

    coordinates: Matrix  # c, whose last columns are α
    sigma: Matrix
    through_beta: Matrix  # α (α'Σ⁻¹α)⁻¹ α'


@kernel
def toda_phillips(
    series: Matrix,
    out: Vector,
    work: Workspace,
    design: Design,
    causing: Integers,
    caused: Integers,
    given_rank: int,
    critical_values: Reals,
) -> None:
    """out: the rank, which trace tests choose if they have critical values; then the Wald
    statistics of no causality, of Γ13 = 0, α1 = 0, β3 = 0 and α1 β3' = 0.

    That of β3 is for the first causing variable. One that the rank leaves undefined is zero.
    """
    moments = factored_moments(series, design, True, work)
    factor, size, start = moments.matrix, len(design.variables), moments.restricted_at
    rows, end = series.shape[1] - design.first, moments.dependent_at
    vectors, odds = canonical_directions(factor[start:, start:], size, work)
    rank, trace = broadcast(given_rank), broadcast(0.0)
    for r in range(len(critical_values) - 1, -1, -1):
        trace += rows * log1p(odds[r])
        rank = where(trace <= critical_values[r], r, rank)
    # At full rank a restricted term is as free as any other regressor.
    stationary = where(rank == size, end - start, rank)
    fit = _estimates(moments, vectors, odds, caused, stationary, rows, work)

    tested = len(causing) * (design.lags + 1)
    inside, outside = work.zeros((tested, end)), work.zeros((tested, end - start))
    for q in range(tested):
        lag, variable = q // len(causing), causing[q % len(causing)]
        is_level = lag == design.lags
        block = moments.levels_at if is_level else moments.lags_at + lag * size
        inside[q, block + variable] = 1.0
        solve_lower(factor, inside[q])
        rotate(vectors, inside[q, start:], work)
        for k in range(end - start):
            if is_level:  # What β adds to the variance of Γ vanishes in the limit.
                outside[q, k] = where(stationary > k, 0.0, inside[q, start + k])
            inside[q, start + k] = where(stationary > k, inside[q, start + k], 0.0)

    lags, squares = tested - len(causing), broadcast(0.0)
    short_run = _wald(fit, inside[:lags], outside[:lags], work)
    related, reduced = rank > 0.0, (rank > 0.0) & (rank < size)
    for k in range(size):
        squares += rows * odds[k] * inside[lags, start + k] * inside[lags, start + k]
    out[0], out[2] = rank + 0.0 * odds[0], short_run
    out[1] = where(related, _wald(fit, inside, outside, work), short_run)
    out[3] = _adjustment_wald(fit, start, work)
    out[4] = where(reduced, squares / short_dot(outside[lags], outside[lags]), 0.0)
    out[5] = where(related, _wald(fit, inside[lags:], outside[lags:], work), 0.0)


@primitive
def _estimates(
    moments: Moments,
    vectors: Matrix,
    odds: Vector,
    caused: Integers,
    stationary: Lanes,
    rows: int,
    work: Workspace,
) -> Estimates:
    factor, start, end = moments.matrix, moments.restricted_at, moments.dependent_at
    count, size = len(caused), len(factor) - end
    c, errors = work.empty((count, end)), work.empty((count, len(factor) - start))
    sigma, through_beta = work.empty((count, count)), work.zeros((count, count))
    for i in range(count):
        c[i], errors[i] = factor[end + caused[i]], factor[end + caused[i], start:]
        rotate(vectors, c[i, start:], work)
        for k in range(end - start):
            errors[i, k] = where(stationary > k, 0.0, c[i, start + k])
            c[i, start + k] -= errors[i, k]
    cross_products(errors, errors, sigma)
    for i in range(count):
        for j in range(count):
            sigma[i, j] /= rows
            for k in range(size):
                product = c[i, start + k] * c[j, start + k] / (rows * odds[k])
                through_beta[i, j] += where(stationary > k, product, 0.0)
    return Estimates(c, sigma, through_beta)


@primitive
def _wald(fit: Estimates, inside: Matrix, outside: Matrix, work: Workspace) -> Lanes:
    """That every caused equation has zeros on some regressors, whose coordinates are split
    between the stationary directions and the others.
    """
    count, size = len(inside), len(fit.sigma)
    gaps, covariance = work.empty(count * size), work.empty((count * size, count * size))
    for q in range(count):
        for i in range(size):
            gaps[q * size + i] = short_dot(inside[q], fit.coordinates[i])
        for p in range(q + 1):
            near, far = short_dot(inside[q], inside[p]), short_dot(outside[q], outside[p])
            for i in range(size):
                for j in range(size):
                    total = near * fit.sigma[i, j] + far * fit.through_beta[i, j]
                    covariance[q * size + i, p * size + j] = total
    cholesky(covariance)
    solve_lower(covariance, gaps)
    return short_dot(gaps, gaps)


@primitive
def _adjustment_wald(fit: Estimates, start: int, work: Workspace) -> Lanes:
    """tr(α1' Σ11⁻¹ α1), since β' y[t-1] is orthonormal."""
    size, total = len(fit.sigma), broadcast(0.0)
    factor, column = work.empty((size, size)), work.empty(size)
    factor[:] = fit.sigma
    cholesky(factor)
    for k in range(start, fit.coordinates.shape[1]):
        for i in range(size):
            column[i] = fit.coordinates[i, k]
        solve_lower(factor, column)
        total += short_dot(column, column)
    return total
