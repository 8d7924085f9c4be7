"""The residuals of a VAR whose levels matrix has a given rank."""

from typing import NamedTuple

from clio_kernels.compiler import primitive
from clio_kernels.lanes import Matrix, Vector, Workspace
from clio_kernels.linalg.autoregression import Design, Moments
from clio_kernels.linalg.cholesky import solve_lower, solve_upper
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.products import add_multiple, short_dot, subtract_fit
from clio_kernels.systems.directions import canonical_directions


class Fit(NamedTuple):
    residuals: Matrix  # (variable, row)
    regressors: Matrix  # those of the model of full rank, in the order of `Moments`
    factor: Matrix  # of their moments
    excluded: Matrix  # orthonormal directions among the levels that the rank rules out


@primitive
def fit_var(series: Matrix, design: Design, rank: int, work: Workspace) -> Fit:
    moments = factored_moments(series, design, True, work)
    factor, size, start = moments.matrix, len(design.variables), moments.restricted_at
    excluded = factor[:0, : moments.dependent_at - start]
    if rank < size:
        excluded = canonical_directions(factor[start:, start:], size, work).vectors[rank:]
    regressors = _regressors(series, moments, design, work)
    residuals, coefficients = work.empty((size, regressors.shape[1])), work.empty(len(regressors))
    residuals[:] = moments.differences[:, design.first :]
    for i in range(size):
        coefficients[:] = factor[moments.dependent_at + i]
        _exclude(excluded, coefficients[start:])
        solve_upper(factor, coefficients)
        # Only the dependent rows of the factor know of an exact fit.
        coefficients[0] += 0.0 * factor[len(factor) - 1, len(factor) - 1]
        subtract_fit(residuals[i], coefficients, regressors)
    return Fit(residuals, regressors, factor, excluded)


@primitive
def explained(fit: Fit, products: Vector) -> None:
    """From a variable's products with the regressors to the coordinates of its fitted part."""
    solve_lower(fit.factor, products)
    _exclude(fit.excluded, products[len(products) - fit.excluded.shape[1] :])


@primitive
def _exclude(directions: Matrix, x: Vector) -> None:
    for k in range(len(directions)):
        add_multiple(x, -short_dot(directions[k], x), directions[k])


@primitive
def _regressors(series: Matrix, moments: Moments, design: Design, work: Workspace) -> Matrix:
    size, first, free = len(design.variables), design.first, design.unrestricted
    x = work.empty((moments.dependent_at, series.shape[1] - first))
    x[:free] = design.basis[:free, first:]
    x[moments.restricted_at : moments.levels_at] = design.basis[free:, first:]
    x[moments.levels_at :] = moments.levels[:, first - 1 :]
    for lag in range(design.lags):
        at = moments.lags_at + lag * size
        x[at : at + size] = moments.differences[:, first - 1 - lag :]
    is_centred = design.polynomial > len(design.basis) - free  # as in the moments
    for i in range(len(design.exog)):
        raw = series[design.exog[i], first:]
        for t in range(len(raw)):
            x[free + i, t] = raw[t] - raw[0] if is_centred else raw[t]
    return x
