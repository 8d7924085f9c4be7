"""The model that the ARDL bootstrap resamples (McNown, Sam and Goh 2018): y's equation without its
levels, given x, which has a VAR of its own. Putting that VAR in for Δx[t] makes one system of both.

y's own error is drawn apart from x's shocks. Drawn with them under one sign, their products would
never vary, and the levels of a stationary x would seem better known than they are.
"""

import math

from clio_kernels.bootstrap.calls import call, wire
from clio_kernels.bootstrap.model import Shape, model_in, model_size
from clio_kernels.cointegration.ardl import Equation, ardl_columns
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Integers, Matrix, Vector, Workspace, broadcast, where
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.products import add_multiple, short_dot, subtract_fit
from clio_kernels.linalg.subsets import best_subset


@kernel
def ardl_under_null(
    series: Matrix,
    out: Vector,
    work: Workspace,
    equation: Equation,
    first: int,
    fit_regressors: Integers,
    order: int,
) -> None:
    """`first` is the highest order. `fit_regressors` calls `restricted_var` on x, at `order`."""
    (size, length), variables, starts = series.shape, equation.variables, equation.candidates.starts
    shape, y = Shape(order, size, order, 0), variables[0]
    z, fitted = work.empty((size, length)), work.empty(model_size(shape, size, length))
    z[:] = series
    for i in range(len(variables) if equation.case > 1 else 0):
        for t in range(length):
            z[variables[i], t] -= series[variables[i], 0]
    call(wire(fit_regressors, z, fitted, work), work)
    marginal = model_in(fitted, shape, size, length)
    model = model_in(out, Shape(first, size, first, y + 1), size, length)
    model.ar[:], model.residuals[size:] = 0.0, 0.0
    for lag in range(order):
        model.ar[lag] = marginal.ar[lag]
    model.residuals[:size] = marginal.residuals[:, first - order :]

    columns = ardl_columns(series, equation, work)
    fit, kept = best_subset(columns, equation.candidates, work), starts[len(variables)]
    row = fit.factor[len(columns) - 1]
    if equation.case in (3, 5):  # As BIC decides: a drift that is only noise would change the law.
        rest = short_dot(row[kept + 1 :], row[kept + 1 :])
        is_clear = row[kept] * row[kept] > rest * math.log(length) / fit.nobs
        row[kept], kept = where(is_clear, row[kept], 0.0), kept + 1
    solve_upper(fit.factor, row[:kept])
    e = model.residuals[size + y]
    e[:], model.residuals[y] = columns[len(columns) - 1, first:], 0.0
    subtract_fit(e, row, columns[:kept, first:])
    model.ar[0, y, y] = 1.0
    for i in range(len(variables)):
        v = variables[i]
        for j in range(starts[i], starts[i + 1]):
            lag = j - starts[i] + (0 if i else 1)
            model.ar[lag, y, v] -= row[j]
            if lag:
                model.ar[lag - 1, y, v] += row[j]
            else:
                add_multiple(model.residuals[y], row[j], model.residuals[v])
                for k in range(order):
                    add_multiple(model.ar[k, y], row[j], model.ar[k, v])

    model.forcing[:] = z
    for i in range(size):
        forcing = model.forcing[i, first:]
        for t in range(len(forcing)):
            forcing[t] -= model.residuals[i, t]
        for lag in range(first):
            for j in range(size):
                add_multiple(forcing, -model.ar[lag, i, j], z[j, first - 1 - lag :])
    add_multiple(model.forcing[y, first:], broadcast(-1.0), e)
