"""Phillips and Ouliaris's (1990) tests of no cointegration. Sums have n = T - 1 terms."""

from typing import NamedTuple

from clio_kernels.cointegration.regression import (
    Polynomial,
    conditional_variance,
    difference,
    regress,
    write_coefficients,
)
from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Lanes, Matrix, Table, Vector, Workspace, broadcast, floor, sqrt
from clio_kernels.linalg.cholesky import cholesky, solve_lower, solve_upper
from clio_kernels.linalg.detrend import detrend
from clio_kernels.linalg.longrun import ANDREWS, Smoothing, long_run
from clio_kernels.linalg.products import add_multiple, cross_products, dot, gram, subtract_fit
from clio_kernels.linalg.variance import Window, long_run_variance

Z_ALPHA, Z_T, P_U, P_Z = range(4)


class PhillipsSums(NamedTuple):
    """Zα is `cross` / `squares`, and Zt is `cross` / √(`squares` `variance`)."""

    squares: Lanes  # Σ u[t-1]² / n²
    cross: Lanes  # Σ u[t-1] Δu[t] / n, less the one-sided autocovariances of the AR(1) errors
    variance: Lanes  # their long-run variance
    lags: Lanes


@kernel
def phillips_ouliaris(
    series: Matrix,
    out: Vector,
    work: Workspace,
    terms: Polynomial,
    lagged_basis: Table,
    window: Window,
    test: int,
    scale_free: bool,
) -> None:
    """out: the statistic, the window's lags and the static regression's coefficients."""
    static, rows = regress(series[0], series[1:], terms.basis, work), series.shape[1] - 1
    u = static.residuals[0]
    write_coefficients(series[0], series[1:], static.slopes, terms.weights, out[2:])
    if test <= Z_T:
        sums = phillips_sums(u, window, work)
        scale = sums.squares if test == Z_ALPHA else sqrt(sums.squares * sums.variance)
        out[0], out[1] = sums.cross / scale, sums.lags
        return
    smoothing = Smoothing(
        window.kernel, ANDREWS if window.automatic else window.lags + 1.0, False, False, scale_free
    )
    covariances = long_run(_innovations(series, lagged_basis, work), smoothing, work)
    omega = covariances.two_sided
    if test == P_U:
        ratio = conditional_variance(omega, work.empty(len(series) - 1), work) / dot(u, u)
    else:
        ratio = _trace_ratio(omega, static.factor, work)
    out[0], out[1] = rows * rows * ratio, -floor(-covariances.bandwidth) - 1.0


@primitive
def phillips_sums(u: Vector, window: Window, work: Workspace) -> PhillipsSums:
    rows = len(u) - 1
    before, errors = u[:rows], work.empty(rows)
    difference(u, errors)
    squares, cross = dot(before, before), dot(before, errors)
    add_multiple(errors, -cross / squares, before)
    variance, lags = long_run_variance(errors, window, work)
    bias = 0.5 * (variance - dot(errors, errors) / rows)
    return PhillipsSums(squares / (rows * rows), cross / rows - bias, variance, lags)


@primitive
def _innovations(series: Matrix, basis: Table, work: Workspace) -> Matrix:
    """The residuals of a VAR(1) with the deterministic terms."""
    size, rows = len(series), series.shape[1] - 1
    before, errors = work.empty((size, rows)), work.empty((size, rows))
    factor, slopes = work.empty((size, size)), work.empty((size, size))
    for i in range(size):
        detrend(series[i, :rows], basis, before[i])
        detrend(series[i, 1:], basis, errors[i])
    gram(before, factor)
    cholesky(factor)
    cross_products(errors, before, slopes)
    for i in range(size):
        solve_lower(factor, slopes[i])
        solve_upper(factor, slopes[i])
        subtract_fit(errors[i], slopes[i], before[:size])
    return errors


@primitive
def _trace_ratio(omega: Matrix, factor: Matrix, work: Workspace) -> Lanes:
    """tr(Ω (L L')⁻¹), where Ω has the dependent variable first and L has it last."""
    size = len(omega)
    column, total = work.empty(size), broadcast(0.0)
    for j in range(size):
        row = omega[(j + 1) % size]
        column[: size - 1], column[size - 1] = row[1:], row[0]
        solve_lower(factor, column)
        solve_upper(factor, column)
        total += column[j]
    return total
