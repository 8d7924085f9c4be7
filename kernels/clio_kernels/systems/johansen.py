"""Johansen's (1991) reduced-rank regression of Δy[t] on y[t-1], given the other regressors.

The squared canonical correlations λ give the maximum-eigenvalue statistic
-n log(1 - λ[r]) for rank r, and the trace statistic is the sum of those from r on.
"""

from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log1p
from clio_kernels.lanes import Matrix, Vector, Workspace, broadcast, maximum
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.cholesky import solve_lower
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.eigen import symmetric_eigen
from clio_kernels.linalg.products import gram, transpose


@kernel
def johansen(series: Matrix, out: Vector, work: Workspace, design: Design, factor: float) -> None:
    """out: trace, maximum eigenvalue and λ, each for ranks 0, 1, ... `factor` scales the tests."""
    moments = factored_moments(series, design, False, work)
    size, rows, start = len(design.variables), series.shape[1] - design.first, moments.restricted_at
    odds = canonical_odds(moments.matrix[start:, start:], size, work)
    trace = broadcast(0.0)
    for rank in range(size - 1, -1, -1):
        max_eigen = factor * rows * log1p(odds[rank])
        trace += max_eigen
        out[rank], out[size + rank] = trace, max_eigen
        out[2 * size + rank] = odds[rank] / (1.0 + odds[rank])


@primitive
def canonical_odds(factor: Matrix, size: int, work: Workspace) -> Vector:
    """λ / (1 - λ), largest first, from the Cholesky factor of [levels, `size` differences].

    Writing the factor's last rows as [E, R], these are the eigenvalues of B B', B = R⁻¹ E.
    """
    levels = len(factor) - size
    columns, b = work.empty((levels, size)), work.empty((size, levels))
    transpose(factor[levels:, :levels], columns)
    for j in range(levels):
        solve_lower(factor[levels:, levels:], columns[j])
    transpose(columns, b)
    product, odds = work.empty((size, size)), work.empty(size)
    gram(b, product)
    symmetric_eigen(product, odds, product[:, :0])
    for i in range(size):
        odds[i] = maximum(odds[i], 0.0)  # Rounding can leave a zero just below it.
    return odds
