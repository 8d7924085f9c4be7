"""The regression of d[t] on any x[t] and on d[t-1], ..., d[t-p], as unit-root tests have it.

A rule reads every p off one Cholesky factor, on the rows that the longest leaves. The winner's
moments then gain the earlier rows that it can use.
"""

import math

from clio_kernels.compiler import primitive
from clio_kernels.elementary import log
from clio_kernels.lanes import Lanes, Mask, Matrix, Vector, Workspace, broadcast, lagged, where
from clio_kernels.linalg.cholesky import cholesky
from clio_kernels.linalg.products import cross_products, gram
from clio_kernels.unitroot.adf import BIC, FIXED, SIGNIFICANT, T_STAT


@primitive
def augmented_factor(
    data: Matrix, rule: int, factor: Matrix, choice: Vector, work: Workspace
) -> None:
    """The rows of `data` are x, then d. `factor` becomes that of [lags, x, d], and so its size
    sets the most lags. `choice` gets the lags, and the criterion on the common rows.
    """
    size, (count, length) = len(factor), data.shape
    most, mark, d = size - count, work.mark(), data[count - 1]
    past = lagged(d[: length - 1], most - 1, most)
    gram(past, factor)
    cross_products(data[:, most:], past, factor[most:])
    gram(data[:, most:], factor[most:, most:])
    choice[0] = most
    if rule != FIXED:
        choice[0], choice[1] = _choose(factor, most, length - most, rule, work)
        early = work.zeros((size, most))
        for t in range(most):
            for j in range(t):
                early[j, t] = where(choice[0] <= t, d[t - 1 - j], 0.0)
            for i in range(count):
                early[most + i, t] = where(choice[0] <= t, data[i, t], 0.0)
        add_rows(factor, early, work)
        for j in range(most):
            leave_out(factor, j, choice[0] <= j)
    cholesky(factor)
    if rule == FIXED:
        choice[1] = 2.0 * log(factor[size - 1, size - 1])
    work.release(mark)


@primitive
def _choose(
    moments: Matrix, most: int, rows: int, rule: int, work: Workspace
) -> tuple[Lanes, Lanes]:
    size = len(moments)
    fixed, factor = size - most - 1, work.empty(moments.shape)
    for i in range(size):  # As [x, lags, d], so that the models are nested.
        a = i if i == size - 1 else (i + most) % (size - 1)
        for j in range(i + 1):
            b = j if j == size - 1 else (j + most) % (size - 1)
            factor[i, j] = moments[max(a, b), min(a, b)]
    cholesky(factor)
    penalty = 0.0 if rule == T_STAT else (math.log(rows) if rule == BIC else 2.0) / rows
    residual = factor[size - 1, size - 1] * factor[size - 1, size - 1]
    chosen, best = broadcast(most), log(residual) + penalty * most
    for lags in range(most - 1, -1, -1):
        gain = factor[size - 1, fixed + lags] * factor[size - 1, fixed + lags]
        criterion = log(residual + gain) + penalty * lags
        better = criterion <= best
        if rule == T_STAT:
            t_squared = gain / residual * (rows - fixed - lags - 1)
            better = (chosen == lags + 1) & (t_squared < SIGNIFICANT**2)
        chosen, best = where(better, lags, chosen), where(better, criterion, best)
        residual += gain
    return chosen + 0.0 * best, best  # A failed lane stays failed.


@primitive
def add_rows(moments: Matrix, columns: Matrix, work: Workspace) -> None:
    """Add the cross products of further periods, (column, time), to a lower triangle."""
    more = work.empty(moments.shape)
    gram(columns, more)
    for i in range(len(moments)):
        for j in range(i + 1):
            moments[i, j] += more[i, j]


@primitive
def leave_out(moments: Matrix, j: int, unused: Mask) -> None:
    """In those lanes, make row and column j the identity's, so that its coefficient is zero."""
    for i in range(len(moments)):
        row, column = max(i, j), min(i, j)
        moments[row, column] = where(unused, 1.0 if i == j else 0.0, moments[row, column])
