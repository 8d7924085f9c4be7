"""Estimates on growing samples, from running sums of the moments."""

from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Integers, Matrix, Vector, Workspace, maximum, where
from clio_kernels.linalg.autoregression import Design, Moments, autoregression_moments
from clio_kernels.linalg.cholesky import cholesky
from clio_kernels.linalg.products import add_multiple
from clio_kernels.vecm.estimates import Model, Reporting, write_estimates
from clio_kernels.vecm.system import concentrate


@kernel
def recursive_vecm(
    series: Matrix,
    out: Vector,
    work: Workspace,
    model: Model,
    reporting: Reporting,
    fewest: int,
    backward: bool,
    sizes: Integers,
) -> None:
    """out: the worst status; then each other estimate, of `sizes` values, on `fewest` rows,
    one more, and so on. The design's terms are as they stand, not orthonormal.
    """
    design, length = model.design, series.shape[1]
    moments = autoregression_moments(series, design, work)  # for its centred series and columns
    count, windows = len(moments.matrix), length - design.first - fewest + 1
    sums, row = work.zeros((count, count)), work.empty(count)
    found = work.empty(1 + (len(out) - 1) // windows)
    origin = length - 1 if backward else design.first
    out[0] = 0.0
    for rows in range(1, length - design.first + 1):
        t = length - rows if backward else design.first + rows - 1
        _read_row(series, moments, design, t, origin, row)
        for i in range(count):
            add_multiple(sums[i, : i + 1], row[i], row)
        if rows < fewest:
            continue
        mark = work.mark()
        moments.matrix[:] = sums
        for i in range(moments.lags_at):  # A dummy that has been zero so far explains nothing.
            moments.matrix[i, i] = where(sums[i, i] == 0.0, 1.0, sums[i, i])
        cholesky(moments.matrix)
        system = concentrate(series, moments, design, 1.0, work)
        write_estimates(system, rows, model, reporting, found, work)
        out[0], done = maximum(out[0], found[0]), 0
        for k in range(len(sizes)):
            at = 1 + done * windows + (rows - fewest) * sizes[k]
            out[at : at + sizes[k]] = found[1 + done :]
            done += sizes[k]
        work.release(mark)


@primitive
def _read_row(
    series: Matrix, moments: Moments, design: Design, t: int, origin: int, row: Vector
) -> None:
    """The regressors and differences of period t, in the order of the moments' columns."""
    size, free = len(design.variables), design.unrestricted
    for k in range(len(design.basis)):
        row[k if k < free else moments.restricted_at] = design.basis[k, t]
    has_constant = design.polynomial > len(design.basis) - free
    for k in range(len(design.exog)):
        x = series[design.exog[k]]
        row[free + k] = x[t] - x[origin] if has_constant else x[t]
    for i in range(size):
        for lag in range(design.lags):
            row[moments.lags_at + lag * size + i] = moments.differences[i, t - 1 - lag]
        row[moments.levels_at + i] = moments.levels[i, t - 1]
        row[moments.dependent_at + i] = moments.differences[i, t]
