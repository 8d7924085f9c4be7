"""The Cholesky factor of a VAR's moments, accurate even if the series move closely together.

Cross products square the condition number: a spread a millionth the size of its two series keeps
four digits. Where that happens, write y = A z, with A unit lower triangular and the levels of z
orthogonal, and factor the moments of z. Each block of that factor's rows, times A, is the factor for y.
"""

import math

from clio_kernels.compiler import primitive
from clio_kernels.lanes import Mask, Matrix, Vector, Workspace, any_lane, isnan, where
from clio_kernels.linalg.autoregression import Design, Moments, autoregression_moments
from clio_kernels.linalg.cholesky import COLLAPSE, cholesky
from clio_kernels.linalg.products import add_multiple, dot

# A pivot this far below its column's sum of squares has lost half its digits.
WEAK = 1e-8


@primitive
def factored_moments(series: Matrix, design: Design, restore: bool, work: Workspace) -> Moments:
    """The moments, with their factor as the matrix. Without `restore` that may be left as z's,
    which suits any statistic that depends on the determinants alone.
    """
    moments = autoregression_moments(series, design, work)
    factor, mark = moments.matrix, work.mark()
    squares = work.empty(len(factor))
    for j in range(len(factor)):
        squares[j] = factor[j, j]
    cholesky(factor)
    weak = isnan(factor[len(factor) - 1, len(factor) - 1])
    for j in range(moments.lags_at, len(factor)):
        weak = weak | (factor[j, j] * factor[j, j] < WEAK * squares[j])
    if len(design.variables) > 1 and any_lane(weak):
        _refactor(series, design, moments, squares, weak, restore, work)
    work.release(mark)
    return moments


@primitive
def _refactor(
    series: Matrix,
    design: Design,
    moments: Moments,
    squares: Vector,
    weak: Mask,
    restore: bool,
    work: Workspace,
) -> None:
    size = len(design.variables)
    z, mixing = work.empty(series.shape), work.empty((size, size))
    z[:] = series
    for i in range(size):
        own = z[design.variables[i]]
        own[:] = moments.levels[i]
        for j in range(i):
            other = z[design.variables[j]]
            mixing[i, j] = dot(other, own) / dot(other, other)
            add_multiple(own, -mixing[i, j], other)
    factor = autoregression_moments(z, design, work).matrix
    cholesky(factor)
    last = len(factor) - 1
    for block in range(design.lags + 2):
        start = moments.lags_at + block * size
        if block >= design.lags:
            start += moments.levels_at - moments.restricted_at
        for i in range(size - 1, -1, -1):
            row = factor[start + i]
            if start != moments.levels_at:  # Collinear differences make a series redundant.
                sound = row[start + i] * row[start + i] > COLLAPSE * squares[start + i]
                factor[last, last] += where(sound, 0.0, math.nan)
            for j in range(i if restore else 0):
                add_multiple(row, mixing[i, j], factor[start + j])
    for i in range(len(factor)):
        for j in range(i + 1):
            # A failure must reach whichever rows the caller reads.
            better = factor[i, j] + 0.0 * factor[last, last]
            moments.matrix[i, j] = where(weak, better, moments.matrix[i, j])
