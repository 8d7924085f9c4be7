"""A sample in the few numbers that the likelihood depends on.

A row of the moments' Cholesky factor stands for its variable: rows have the same products
as the series they came from. So a regression on these short rows is the regression on the
data, and no cross product is squared a second time.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import primitive
from clio_kernels.lanes import Matrix, Table, Workspace, sqrt, where
from clio_kernels.linalg.autoregression import Design, Moments
from clio_kernels.linalg.products import add_multiple, dot, multiply

# What is left of a row, as a share of its sum of squares, when only rounding error is.
_ROUNDING = 1e-26


class System(NamedTuple):
    """All net of the unrestricted deterministic terms."""

    short_run: Matrix  # the factor of [x, Δy[t-1], Δy[t-2], ...]
    rows: Matrix  # y[t-1], any restricted term, then Δy[t]
    net: Matrix  # those rows net of the short run: their trailing columns
    width: int  # the length of a cointegrating vector


@primitive
def concentrate(
    series: Matrix, moments: Moments, design: Design, scale: float, work: Workspace
) -> System:
    """Undo the centring of factored moments. The restricted term is `scale` times its column."""
    factor, size, start = moments.matrix, len(design.variables), design.unrestricted
    width, short = moments.dependent_at - moments.restricted_at, moments.restricted_at - start
    rows = work.zeros((width + size, len(factor) - start))
    rows[:size] = factor[moments.levels_at :, start:]
    rows[width:] = factor[moments.dependent_at :, start:]
    if width > size:
        for k in range(rows.shape[1]):
            rows[size, k] = scale * factor[moments.restricted_at, start + k]
        for i in range(size):
            y = series[design.variables[i]]
            taken = y[0] if design.polynomial == 1 else (y[len(y) - 1] - y[0]) / (len(y) - 1)
            add_multiple(rows[i], taken, rows[size])
    short_run = factor[start : moments.restricted_at, start : moments.restricted_at]
    return System(short_run, rows, rows[:, short:], width)


@primitive
def triangularise(rows: Matrix, work: Workspace) -> Matrix:
    """The Cholesky factor of rows rows', by Gram-Schmidt, which leaves the rows orthonormal."""
    factor = work.zeros((len(rows), len(rows)))
    for i in range(len(rows)):
        row = rows[i]
        whole = dot(row, row)
        for j in range(i):
            factor[i, j] = dot(rows[j], row)
            add_multiple(row, -factor[i, j], rows[j])
        left = dot(row, row)
        factor[i, i] = sqrt(where(left > _ROUNDING * whole, left, math.nan))
        scale = 1.0 / factor[i, i]
        for k in range(len(row)):
            row[k] *= scale
    return factor


@primitive
def combine(weights: Table, rows: Matrix, work: Workspace) -> Matrix:
    """Each run of len(rows) weights times `rows`, side by side. Most weights are zero."""
    count, length = rows.shape
    out = work.zeros((len(weights), weights.shape[1] // count * length))
    for i in range(len(weights)):
        for k in range(weights.shape[1]):
            if weights[i, k] != 0.0:
                for t in range(length):
                    out[i, k // count * length + t] += weights[i, k] * rows[k % count, t]
    return out


@primitive
def residual_rows(rows: Matrix, alpha: Matrix, beta: Matrix, work: Workspace) -> Matrix:
    """Δy[t] - α β' y[t-1]. Here and throughout, each vector of α and β is a row."""
    width, size = beta.shape[1], alpha.shape[1]
    errors, relations = work.empty((size, rows.shape[1])), work.empty((len(beta), rows.shape[1]))
    errors[:] = rows[width:]
    multiply(beta, rows[:width], relations)
    for i in range(size):
        for j in range(len(beta)):
            add_multiple(errors[i], -alpha[j, i], relations[j])
    return errors
