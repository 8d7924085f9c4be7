"""A VECM as its own kernel estimates it, under any restrictions (Cavaliere, Nielsen and Rahbek 2015)."""

import math

from clio_kernels.bootstrap.calls import call, reshaped, wire
from clio_kernels.bootstrap.model import Shape, model_in
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Integers, Matrix, Vector, Workspace, broadcast, where
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.detrend import project_out
from clio_kernels.linalg.products import add_multiple, short_dot
from clio_kernels.vecm.system import triangularise


@kernel
def estimated_vecm(
    series: Matrix,
    out: Vector,
    work: Workspace,
    estimator: Integers,
    design: Design,
    scale: float,
    rank: int,
) -> None:
    """`estimator` calls `vecm`, with no test and no standard errors. `scale` is that of its model."""
    (columns, length), first, variables = series.shape, design.first, design.variables
    size, lags, free = (
        len(variables),
        design.lags,
        design.basis[: design.unrestricted, first:length],
    )
    width = size + len(design.basis) - design.unrestricted
    found = work.empty(2 + size + rank * (size + width) + size * size * (lags + 1))
    call(wire(estimator, series, found, work), work)
    alpha = reshaped(found[2 + size :], (size, rank))
    beta = reshaped(found[2 + size + size * rank :], (width, rank))
    gamma = reshaped(found[2 + size + rank * (size + width) :], (size, lags, size))
    exog = work.empty((len(design.exog), length - first))
    for k in range(len(exog)):
        exog[k] = series[design.exog[k], first:]
        project_out(exog[k], free)
    triangularise(exog, work)

    model = model_in(out, Shape(first, columns, first, 0), columns, length)
    model.ar[:], model.forcing[:], model.residuals[:] = 0.0, series, 0.0
    for i in range(size):
        row = variables[i]
        forcing, e = model.forcing[row, first:], model.residuals[row]
        for j in range(size):
            newer = -short_dot(alpha[i], beta[j]) - (1.0 if i == j else 0.0)
            for lag in range(lags + 1):
                older = gamma[i, lag, j] if lag < lags else broadcast(0.0)
                model.ar[lag, row, variables[j]] = older - newer
                add_multiple(forcing, newer - older, series[variables[j], first - 1 - lag :])
                newer = older
        e[:] = forcing
        if width > size:
            restricted = design.basis[design.unrestricted, first:]
            add_multiple(e, -scale * short_dot(alpha[i], beta[size]), restricted)
        project_out(e, free)
        project_out(e, exog)
        e[0] = where(found[0] == 0.0, e[0], math.nan)
        add_multiple(forcing, broadcast(-1.0), e)
