"""The regression of one unit on its past, which serves the sieve and the checks of a null.

What drives a unit is w: the differences of its variables or, for a first variable that is
stationary, its residual on the others. Both are net of polynomial terms. Earlier w's count as zero,
so every number of lags is fitted on the same rows.
"""

from typing import NamedTuple

from clio_kernels.compiler import primitive
from clio_kernels.lanes import IntegerTable, Matrix, Vector, Workspace
from clio_kernels.linalg.cholesky import cholesky, solve_upper
from clio_kernels.linalg.products import add_multiple, dot


class Units(NamedTuple):
    size: int  # variables in each
    spans: IntegerTable  # by unit, its first row and the one after its last
    stationary: bool  # whether the first variable is, given the others
    terms: int  # of 1, t, t², ... in the levels


@primitive
def factor_of(rows: Matrix, work: Workspace) -> Matrix:
    """The Cholesky factor of the rows' cross products."""
    factor = work.empty((len(rows), len(rows)))
    for i in range(len(rows)):
        for j in range(i + 1):
            factor[i, j] = dot(rows[i], rows[j])
    cholesky(factor)
    return factor


@primitive
def _fill_powers(rows: Matrix) -> None:
    length = rows.shape[1]
    rows[: min(1, len(rows))] = 1.0
    for k in range(1, len(rows)):
        for t in range(length):
            rows[k, t] = rows[k - 1, t] * (2.0 * t / length - 1.0)


@primitive
def _take_out(x: Vector, terms: int, others: Matrix, work: Workspace) -> None:
    """Replace x by its residual on the polynomial and the other series."""
    mark, count = work.mark(), terms + len(others)
    rows = work.empty((count, len(x)))
    _fill_powers(rows[:terms])
    for j in range(len(others)):
        for t in range(len(x)):
            rows[terms + j, t] = others[j, t] - others[j, 0] if terms else others[j, t]
    factor, fit = factor_of(rows, work), work.empty(count)
    for j in range(count):
        fit[j] = (dot(rows[j], x) - dot(factor[j], fit[:j])) / factor[j, j]
    solve_upper(factor, fit)
    for j in range(count):
        add_multiple(x, -fit[j], rows[j])
    work.release(mark)


@primitive
def driving_series(y: Matrix, units: Units, work: Workspace) -> Matrix:
    """w, as (variable, time). A difference is always net of its mean, and is zero at first."""
    size, length = y.shape
    w = work.zeros((size, length))
    for i in range(size):
        if i == 0 and units.stationary:
            for t in range(length):
                w[0, t] = y[0, t] - y[0, 0] if units.terms else y[0, t]
            _take_out(w[0], units.terms, y[1:], work)
        else:
            for t in range(1, length):
                w[i, t] = y[i, t] - y[i, t - 1]
            _take_out(w[i, 1:], max(units.terms - 1, 1), y[size:], work)
    return w


@primitive
def lag_factor(y: Matrix, w: Matrix, units: Units, lags: int, work: Workspace) -> Matrix:
    """The Cholesky factor of [terms, y[t-1], w[t-1], ..., w[t-lags], w[t]].

    The terms and levels keep the lags' coefficients consistent when there is no unit root. A
    unit that is stationary under the null has neither.
    """
    size, rows = len(y), y.shape[1] - 1
    terms = 0 if units.stationary else max(units.terms, 1)
    at = 0 if units.stationary else terms + size
    x = work.zeros((at + size * (lags + 1), rows))
    _fill_powers(x[:terms])
    for i in range(size):
        for t in range(rows if at else 0):  # Net of the drift only where a trend absorbs that.
            step = w[i, t] if terms > 1 else y[i, t] - y[i, max(t - 1, 0)]
            x[terms + i, t] = x[terms + i, max(t - 1, 0)] + step
        for lag in range(min(lags, rows)):
            x[at + lag * size + i, lag:] = w[i]
        x[at + lags * size + i] = w[i, 1:]
    return factor_of(x, work)
