"""A unit's regression of Δy[t] on y[t-1] and other columns, among which are lags in blocks.

The columns run [unlagged ones, lag 1's block, lag 2's, ..., y[t-1], Δy[t]], over the rows that
a regression with no lags would have. A lag that reaches before the sample is zero. As in the
ADF test, a rule compares lags on one sample, and the winner is fitted on its longest.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import Lanes, Matrix, Vector, Workspace, broadcast, sqrt, where
from clio_kernels.linalg.cholesky import cholesky
from clio_kernels.linalg.products import gram
from clio_kernels.unitroot.adf import BIC, FIXED


class Lags(NamedTuple):
    at: int  # the column of the first
    block: int  # columns for each
    most: int
    rule: int  # FIXED, AIC or BIC


class UnitFit(NamedTuple):
    factor: Matrix  # of the moments, with the identity in place of unused lags
    lags: Lanes
    df: Lanes
    tau: Lanes  # the t-ratio of y[t-1]


@inline
def fill_terms(terms: Matrix) -> None:
    """None, a constant, or a centred trend as well."""
    rows = terms.shape[1]
    for k in range(len(terms)):
        for t in range(rows):
            terms[k, t] = t - 0.5 * rows if k else 1.0


@inline
def fill_lag(column: Vector, differences: Vector, lag: int) -> None:
    """Row 0 is the second period, the first with a difference. A negative lag is a lead."""
    missing = max(lag, 0)
    column[:missing] = 0.0
    column[missing:] = differences[1 + missing - lag :]


@primitive
def fit_unit(columns: Matrix, design: Lags, work: Workspace) -> UnitFit:
    width, rows = columns.shape
    factor, lags = work.empty((width, width)), broadcast(design.most)
    gram(columns[:, design.most :], factor)
    if design.rule != FIXED:
        lags = _chosen_lags(factor, design, rows - design.most, work)
        _to_longest_sample(factor, columns, design, lags)
    cholesky(factor)
    df, last = rows - (design.at + 1) - (design.block + 1) * lags, width - 1
    return UnitFit(factor, lags, df, factor[last, last - 1] / factor[last, last] * sqrt(df))


@primitive
def _chosen_lags(moments: Matrix, design: Lags, rows: int, work: Workspace) -> Lanes:
    """Drop blocks from the last, reading each model off one Cholesky factor."""
    factor, last = work.empty(moments.shape), len(moments) - 1
    factor[:] = moments
    cholesky(factor)
    level, change = factor[last - 1], factor[last]
    # Moments of y[t-1] and Δy[t], net of the columns still in the model.
    xx, xy = level[last - 1] * level[last - 1], level[last - 1] * change[last - 1]
    best = change[last] * change[last]
    yy, chosen = best + change[last - 1] * change[last - 1], broadcast(design.most)
    saving = math.exp(-design.block * (math.log(rows) if design.rule == BIC else 2.0) / rows)
    discount = 1.0
    for lags in range(design.most - 1, -1, -1):
        for j in range(design.at + lags * design.block, design.at + (lags + 1) * design.block):
            x, y = level[j], change[j]
            xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
        discount *= saving
        criterion = (yy - xy * xy / xx) * discount
        better = criterion <= best
        best, chosen = where(better, criterion, best), where(better, lags, chosen)
    return chosen + 0.0 * best  # A failed lane stays failed.


@primitive
def _to_longest_sample(moments: Matrix, columns: Matrix, design: Lags, lags: Lanes) -> None:
    """Add the early rows that each lane's lags leave usable, and blank the lags that it drops."""
    for row in range(design.most):
        for i in range(len(moments)):
            usable = where(lags <= row, columns[i, row], 0.0)
            for j in range(i + 1):
                moments[i, j] += usable * columns[j, row]
    for j in range(design.at, len(moments) - 2):
        unused = lags <= (j - design.at) // design.block
        for i in range(len(moments)):
            row, column = max(i, j), min(i, j)
            moments[row, column] = where(unused, 1.0 if i == j else 0.0, moments[row, column])
