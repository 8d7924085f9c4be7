"""Pesaran, Shin and Smith's (2001) conditional error-correction model,

    Δy[t] = terms + Σ φj Δy[t-j] + Σ ωj'Δx[t-j] + πy y[t-1] + πx'x[t] + e[t].

With Δx[t] in the model, x[t] has the coefficient that x[t-1] would. It also serves for order 0.
"""

from typing import NamedTuple

from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Integers, Matrix, Table, Vector, Workspace, broadcast
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.products import short_dot
from clio_kernels.linalg.subsets import Candidates, best_subset, standard_error


class Equation(NamedTuple):
    """Its columns run [terms, exog, each variable's differences, last term, y[t-1], x[t], Δy[t]]."""

    variables: Integers  # rows of the series: y, then x
    exog: Integers
    terms: Table  # (term, time)
    last_term: Table  # the constant in cases 2 and 3, the trend in 4 and 5, none in 1
    case: int
    candidates: Candidates  # a group for each variable


@primitive
def ardl_columns(series: Matrix, equation: Equation, work: Workspace) -> Matrix:
    starts, size, length = equation.candidates.starts, len(equation.variables), series.shape[1]
    levels_at = starts[size] + len(equation.last_term)
    columns = work.empty((levels_at + size + 1, length))
    columns[: len(equation.terms)] = equation.terms
    columns[starts[size] : levels_at] = equation.last_term
    for k in range(len(equation.exog)):
        z = series[equation.exog[k]]
        origin = z[0] if equation.case > 2 else broadcast(0.0)
        for t in range(length):
            columns[len(equation.terms) + k, t] = z[t] - origin
    for i in range(size):
        z, back = series[equation.variables[i]], 0 if i else 1
        origin = z[0] if equation.case > 1 else broadcast(0.0)
        for t in range(length):
            columns[levels_at + i, t] = z[max(t - back, 0)] - origin
        for j in range(starts[i], starts[i + 1]):
            _lagged_difference(z, j - starts[i] + back, columns[j])
    _lagged_difference(series[equation.variables[0]], 0, columns[levels_at + size])
    return columns


@primitive
def _lagged_difference(z: Vector, lag: int, out: Vector) -> None:
    out[: lag + 1] = 0.0
    for t in range(lag + 1, len(out)):
        out[t] = z[t - lag] - z[t - lag - 1]


@kernel
def ardl_bounds(series: Matrix, out: Vector, work: Workspace, equation: Equation) -> None:
    """out: F; the t-ratio of πy; F of πx; πy and its standard error; the long-run coefficients of x
    and of any restricted term, and theirs by the delta method; the orders; and the rows.
    """
    fit = best_subset(ardl_columns(series, equation, work), equation.candidates, work)
    size, y = len(equation.variables), 1 if equation.case in (2, 4) else 0
    tested = size + y
    factor = fit.factor[len(fit.factor) - tested - 1 :, len(fit.factor) - tested - 1 :]
    pi, weights = factor[tested, :tested], work.zeros(tested)
    variance = factor[tested, tested] * factor[tested, tested] / fit.spare
    out[0] = short_dot(pi, pi) / (tested * variance)
    out[2] = short_dot(pi[y + 1 :], pi[y + 1 :]) / ((size - 1) * variance)
    solve_upper(factor, pi)
    weights[y] = 1.0
    out[3], out[4] = pi[y], standard_error(factor, weights, variance)
    out[1], out = out[3] / out[4], out[5:]
    for k in range(tested - 1):
        weights[:] = 0.0
        weights[(y + 1 + k) % tested] = 1.0
        for i in range(size if equation.case == 2 and k == size - 1 else 0):
            weights[1 + i] = -series[equation.variables[i], 0]  # The constant took in the origins.
        out[k] = -short_dot(weights, pi) / pi[y]
        weights[y] += out[k]
        out[tested - 1 + k] = standard_error(factor, weights, variance) / abs(pi[y])
    out = out[2 * (tested - 1) :]
    out[:size], out[size] = fit.steps, fit.nobs
    out[0] += 1.0
