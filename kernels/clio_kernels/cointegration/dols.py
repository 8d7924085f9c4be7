"""Dynamic least squares (Saikkonen 1991; Stock and Watson 1993),

    y[t] = β'x[t] + terms + Σ cj'Δx[t+j] + u[t],   j = -lags, ..., leads.

The columns run [Δx[t], its lags, its leads, x[t], terms, y[t]].
"""

from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, Table, Vector, Workspace, broadcast, where
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.products import short_dot, subtract_fit
from clio_kernels.linalg.subsets import Candidates, best_subset, standard_error
from clio_kernels.linalg.variance import Window, long_run_variance
from clio_kernels.unitroot.kpss import squared_partial_sums


@kernel
def dols(
    series: Matrix,
    out: Vector,
    work: Workspace,
    basis: Table,
    powers: Table,
    candidates: Candidates,
    window: Window,
) -> None:
    """out: Shin's (1994) statistic; the coefficients; their standard errors; the long-run variance
    of u, and its lags; the regression's lags, leads and rows.

    `powers` turns the coefficients of `basis` into those of 1, t and t².
    """
    size, length, at = len(series) - 1, series.shape[1], candidates.starts[2]
    width, origins = size + len(basis), work.zeros(size + 1)
    columns, lags = work.zeros((at + width + 1, length)), candidates.starts[1] // size
    for j in range(at):
        x, ahead = series[1 + j % size], -(j // size) if j // size < lags else j // size - lags + 1
        for t in range(candidates.spans[j, 0], candidates.spans[j, 1]):
            columns[j, t] = x[t + ahead] - x[t + ahead - 1]
    columns[at + size : at + width] = basis
    for i in range(size + 1):
        origins[i] = series[i, 0] if len(basis) else broadcast(0.0)
        for t in range(length):
            columns[at + i - 1 if i else at + width, t] = series[i, t] - origins[i]
    fit = best_subset(columns, candidates, work)
    slopes, u = fit.factor[at + width, : at + width], columns[at + width]
    solve_upper(fit.factor, slopes)
    subtract_fit(u, slopes, columns[: at + width])
    stop = fit.first + fit.nobs
    for t in range(length):
        u[t] = where((fit.first <= t) & (stop > t), u[t], 0.0)
    variance, reach = long_run_variance(u, window, work)
    variance *= length / fit.nobs
    total = broadcast(0.0)
    for t in range(length):
        total += u[t]
    beyond = (length - stop) * total * total  # The partial sums go on after the last row.
    out[0] = (squared_partial_sums(u) - beyond) / (fit.nobs * fit.nobs * variance)
    weights, factor = work.empty(width), fit.factor[at:, at:]
    for k in range(width):
        weights[:] = 0.0
        if k < size:
            weights[k] = 1.0
        else:
            weights[size:] = powers[k - size]
        for i in range(size if k == size else 0):
            weights[i] = -origins[1 + i]
        out[1 + k] = short_dot(weights, slopes[at:]) + (origins[0] if k == size else broadcast(0.0))
        out[1 + width + k] = standard_error(factor, weights, variance)
    out = out[1 + 2 * width :]
    out[0], out[1], out[2], out[3], out[4] = variance, reach, fit.steps[0], fit.steps[1], fit.nobs
