"""A VAR estimated under a null: by blocks of equations, each a reduced-rank regression.

Where a block has no rank, BIC chooses it, and also whether the last deterministic term is
restricted: left free beside a unit root, it becomes a trend that the data may lack. Columns that are
not modelled, such as exogenous regressors, are the same in every sample.
"""

import math
from typing import NamedTuple

from clio_kernels.bootstrap.model import Model, Shape, model_in
from clio_kernels.bootstrap.regression import factor_of
from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log1p
from clio_kernels.lanes import (
    Integers,
    IntegerTable,
    Lanes,
    Matrix,
    Vector,
    Workspace,
    broadcast,
    maximum,
    where,
)
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.cholesky import log_determinant, solve_lower, solve_upper
from clio_kernels.linalg.eigen import symmetric_eigen
from clio_kernels.linalg.products import add_multiple, short_dot, transpose

BY_BIC = -1


class Blocks(NamedTuple):
    """A row for each block. It lists rows of the series, and is padded with -1."""

    equations: IntegerTable
    variables: IntegerTable  # those whose past enters
    ranks: Integers


@kernel
def restricted_var(
    series: Matrix, out: Vector, work: Workspace, design: Design, blocks: Blocks
) -> None:
    """The design's rows must start at its order."""
    (size, length), first = series.shape, design.first
    model, y = model_in(out, Shape(first, size, first, 0), size, length), work.empty((size, length))
    y[:], model.ar[:], model.residuals[:] = series, 0.0, 0.0
    for k in range(len(design.variables)):
        i = design.variables[k]
        for t in range(length if design.polynomial else 0):
            y[i, t] -= series[i, 0]  # The constant absorbs the origin, which only costs precision.
        model.residuals[i] = math.nan
    for block in range(len(blocks.ranks)):
        equations, variables = _listed(blocks.equations[block]), _listed(blocks.variables[block])
        rank, best = blocks.ranks[block], broadcast(math.inf)
        for restricted in range(2 if rank == BY_BIC and design.unrestricted else 1):
            mark = work.mark()
            free = design.unrestricted - restricted
            best = _fit_block(y, design, equations, variables, rank, free, best, model, work)
            work.release(mark)
    model.forcing[:] = y
    for i in range(size):
        rest = model.forcing[i, first:]
        add_multiple(rest, broadcast(-1.0), model.residuals[i])
        for lag in range(first):
            for j in range(size):
                add_multiple(rest, -model.ar[lag, i, j], y[j, first - 1 - lag :])


@primitive
def _listed(padded: Integers) -> Integers:
    count = 0
    while count < len(padded) and padded[count] >= 0:
        count += 1
    return padded[:count]


@primitive
def _fit_block(
    y: Matrix,
    design: Design,
    equations: Integers,
    variables: Integers,
    rank: int,
    free: int,
    best: Lanes,
    model: Model,
    work: Workspace,
) -> Lanes:
    """Write the estimates to the lanes in which their BIC beats `best`, and return the lesser."""
    first, lags, width, size = design.first, design.lags, len(variables), len(equations)
    rows, lags_at = y.shape[1] - first, free + len(design.exog)
    tied_at = lags_at + lags * width
    levels_at = tied_at + len(design.basis) - free
    last = levels_at + width
    x = work.empty((last + size, rows))
    x[:free] = design.basis[:, first:]
    x[tied_at:levels_at] = design.basis[free:, first:]
    has_constant = free > 0 and design.polynomial > 0
    for t in range(first, y.shape[1] if has_constant else 0):
        has_constant &= abs(design.basis[0, t] - design.basis[0, first]) < 1e-12
    for k in range(len(design.exog)):
        for t in range(rows):
            origin = y[design.exog[k], first] if has_constant else broadcast(0.0)
            x[free + k, t] = y[design.exog[k], first + t] - origin
    for j in range(width):
        x[levels_at + j] = y[variables[j], first - 1 :]
        for lag in range(lags):
            _differences(y[variables[j], first - 2 - lag :], x[lags_at + lag * width + j])
    for i in range(size):
        x[last + i] = y[equations[i], first:]
        for j in range(width):
            if variables[j] == equations[i]:  # An equation without its own past is in levels.
                _differences(y[equations[i], first - 1 :], x[last + i])
    factor = factor_of(x, work)
    criterion = _reduce(factor, tied_at, last, rank, rows, work)
    better = criterion < best
    for i in range(size):
        slopes, e, row = factor[last + i, :last], x[last + i], equations[i]
        solve_upper(factor, slopes)
        for k in range(last):
            add_multiple(e, -slopes[k], x[k])
        for t in range(rows):
            model.residuals[row, t] = where(better, e[t], model.residuals[row, t])
        for j in range(width):
            newer = -slopes[levels_at + j] - (1.0 if variables[j] == row else 0.0)
            for lag in range(lags + 1):
                older = slopes[lags_at + lag * width + j] if lag < lags else broadcast(0.0)
                kept = model.ar[lag, row, variables[j]]
                model.ar[lag, row, variables[j]], newer = where(better, older - newer, kept), older
    return where(better, criterion, best)


@primitive
def _differences(y: Vector, out: Vector) -> None:
    for t in range(len(out)):
        out[t] = y[t + 1] - y[t]


@primitive
def _reduce(factor: Matrix, start: int, last: int, rank: int, rows: int, work: Workspace) -> Lanes:
    """With the last rows of the factor as [., E, R], cut E to its leading canonical directions,
    the eigenvectors of B'B for B = R⁻¹ E. Returns the BIC.
    """
    explained, root = factor[last:, start:last], factor[last:, last:]
    size, count = explained.shape
    columns, product = work.empty((count, size)), work.empty((count, count))
    odds, directions = work.empty(count), work.zeros((count, count))
    transpose(explained, columns)
    for k in range(count):
        solve_lower(root, columns[k])
        directions[k, k] = 1.0
        for j in range(k + 1):
            product[k, j] = short_dot(columns[k], columns[j])
    symmetric_eigen(product, odds, directions)
    fit, chosen, best = log_determinant(root), broadcast(0.0), broadcast(math.inf)
    for r in range(min(size, count), -1, -1):
        criterion = rows * fit + math.log(rows) * (r * (size + count - r) + size * start)
        if rank in (r, BY_BIC):
            chosen, best = (
                where(criterion <= best, r, chosen),
                where(criterion > best, best, criterion),
            )
        if r:
            fit += log1p(maximum(odds[r - 1], 0.0))
    for i in range(size):
        for k in range(count):
            odds[k] = where(chosen > k, short_dot(explained[i], directions[k]), 0.0)
        explained[i] = 0.0
        for k in range(count):
            add_multiple(explained[i], odds[k], directions[k])
    return best
