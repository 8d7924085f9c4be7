"""Choosing a VAR's order, and its cointegrating rank with it (Uysal, chapter 4).

Every order is fitted to the same rows. With m variables, order k and rank s,

    criterion = log |Ω(k, s)| + m² (k - 1) lag_penalty + (2ms - s²) rank_penalty,

and a restricted deterministic term adds s to the last bracket. Ties go to the smaller model.
"""

import math

from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log1p
from clio_kernels.lanes import Lanes, Matrix, Reals, Vector, Workspace, broadcast, where
from clio_kernels.linalg.autoregression import Design, Moments
from clio_kernels.linalg.cholesky import cholesky, log_determinant
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.products import add_multiple, gram
from clio_kernels.systems.johansen import canonical_odds


@primitive
def _factor_at_order(moments: Moments, order: int, work: Workspace) -> Matrix:
    """The factor of [levels, Δy] given order - 1 lags, from the factored full model."""
    kept = moments.lags_at + (order - 1) * len(moments.levels)
    rows = moments.matrix[moments.restricted_at :, kept:]
    factor = work.empty((len(rows), len(rows)))
    gram(rows, factor)
    cholesky(factor)
    return factor


@primitive
def _log_variance(factor: Matrix, size: int, rows: int) -> Lanes:
    """log |Ω| at full rank, from a factor that ends with the dependent variables."""
    start = len(factor) - size
    return log_determinant(factor[start:, start:]) - size * math.log(rows)


@kernel
def order_and_rank(
    series: Matrix,
    out: Vector,
    work: Workspace,
    design: Design,
    lag_penalty: float,
    rank_penalty: float,
    critical_values: Reals,
) -> None:
    """out: order, rank and the criterion there.

    With no critical values the criterion chooses both. With those of the trace test at
    each rank, it chooses the order at full rank, and the tests then choose the rank.
    """
    moments = factored_moments(series, design, False, work)
    size, rows = len(design.variables), series.shape[1] - design.first
    levels = moments.dependent_at - moments.restricted_at
    order = rank = value = failed = broadcast(0.0)
    best = broadcast(math.inf)
    for k in range(1, design.lags + 2):
        factor = _factor_at_order(moments, k, work)
        odds = canonical_odds(factor, size, work)
        full_rank = _log_variance(factor, size, rows) + size * size * (k - 1) * lag_penalty
        trace = broadcast(0.0)
        rank_k, value_k = broadcast(size), full_rank + size * levels * rank_penalty
        for s in range(size - 1, -1, -1):
            trace += log1p(odds[s])
            criterion = full_rank + trace + s * (size + levels - s) * rank_penalty
            take = (
                rows * trace <= critical_values[s] if len(critical_values) else criterion <= value_k
            )
            rank_k, value_k = where(take, s, rank_k), where(take, criterion, value_k)
        score = full_rank if len(critical_values) else value_k
        better = score < best
        best, order = where(better, score, best), where(better, k, order)
        rank, value = where(better, rank_k, rank), where(better, value_k, value)
        failed += 0.0 * (full_rank + trace)
    out[0], out[1], out[2] = order, rank, value + failed


@kernel
def var_order(series: Matrix, out: Vector, work: Workspace, design: Design, penalty: float) -> None:
    """out: the best order from 0, then log |Ω(k)| + m² k penalty for each order k."""
    moments = factored_moments(series, design, False, work)
    size, rows = len(design.variables), series.shape[1] - design.first
    # Order 0 has no error-correction form: its dependent variable is y[t-1] + Δy[t].
    levels = moments.matrix[moments.levels_at : moments.dependent_at, moments.lags_at :]
    current, static = work.empty(levels.shape), work.empty((size, size))
    current[:] = levels
    for i in range(size):
        add_multiple(current[i], 1.0, moments.matrix[moments.dependent_at + i, moments.lags_at :])
    gram(current, static)
    cholesky(static)
    order, best = broadcast(0.0), broadcast(math.inf)
    for k in range(design.lags + 2):
        factor = _factor_at_order(moments, k, work) if k else static
        criterion = _log_variance(factor, size, rows) + size * size * k * penalty
        better = criterion < best
        best, order = where(better, criterion, best), where(better, k, order)
        out[1 + k] = criterion
    out[0] = order
