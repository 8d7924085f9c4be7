"""Tests for autocorrelation, ARCH and non-normality in the residuals of a VAR or VECM."""

from clio_kernels.cointegration.regression import orthonormalise
from clio_kernels.compiler import kernel, primitive
from clio_kernels.diagnostics.normality import demean, doornik_hansen
from clio_kernels.diagnostics.residuals import Fit, explained, fit_var
from clio_kernels.elementary import expm1
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Reals,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    isnan,
    where,
)
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.cholesky import cholesky, log_determinant, solve_lower
from clio_kernels.linalg.products import cross_products, gram, short_dot

AUTOCORRELATION, PORTMANTEAU, ARCH, ARCH_UNIVARIATE, DOORNIK_HANSEN, BREUSCH_GODFREY = range(6)
_ALIKE = 1e-4  # the share of a residual's variance that the others leave


@kernel
def var_diagnostics(
    series: Matrix,
    out: Vector,
    work: Workspace,
    design: Design,
    rank: int,
    test: int,
    lags: int,
    rao: Reals,
) -> None:
    """out: the system's statistic, then each equation's, for the tests that have them.

    `rao` is the root s, and df_denom / df for the system and for one equation.
    """
    fit = fit_var(series, design, rank, work)
    e = fit.residuals
    if test == AUTOCORRELATION:
        out[0] = rao[1] * expm1(_log_variance_ratio(fit, e, lags, work) / rao[0])
        for i in range(len(e)):
            out[1 + i] = rao[2] * expm1(_log_variance_ratio(fit, e[i : i + 1], lags, work))
    elif test == BREUSCH_GODFREY:
        out[0] = _breusch_godfrey(fit, e, lags, work)
        for i in range(len(e)):
            out[1 + i] = _breusch_godfrey(fit, e[i : i + 1], lags, work)
    elif test == PORTMANTEAU:
        out[0] = _portmanteau(e, lags, work)
    elif test == DOORNIK_HANSEN:
        doornik_hansen(e, out, work)
    else:
        for i in range(len(e)):
            out[len(out) - len(e) + i] = _arch(e[i : i + 1], lags, lags, work)
        if test == ARCH:
            _whiten(e, work)  # It changes nothing, but keeps the products far from collinear.
            out[0] = _arch(e, lags, 0, work)


@primitive
def _with_lags(x: Matrix, lags: int, work: Workspace) -> Matrix:
    """[x[t-1], ..., x[t-lags], x[t]], with zeros before the sample."""
    size, rows = x.shape
    stacked = work.zeros(((lags + 1) * size, rows))
    for lag in range(lags):
        stacked[lag * size : (lag + 1) * size, lag + 1 :] = x
    stacked[lags * size :] = x
    return stacked


@primitive
def _auxiliary(fit: Fit, e: Matrix, lags: int, work: Workspace) -> tuple[Matrix, Matrix]:
    """The Cholesky factors of E'E, and of [lags of e, e] net of the model's regressors."""
    at = lags * len(e)
    stacked = _with_lags(_apart(e, work), lags, work)
    moments, before = work.empty((len(stacked), len(stacked))), work.empty((len(e), len(e)))
    fitted = work.empty((at, len(fit.regressors)))
    gram(stacked, moments)
    before[:] = moments[at:, at:]
    cross_products(stacked[:at], fit.regressors, fitted)
    for i in range(at):
        explained(fit, fitted[i])
        for j in range(i + 1):
            moments[i, j] -= short_dot(fitted[i], fitted[j])
    cholesky(before)
    cholesky(moments)
    return before, moments


@primitive
def _log_variance_ratio(fit: Fit, e: Matrix, lags: int, work: Workspace) -> Lanes:
    """What log |E'E| loses when lags of the residuals `e` join the model's regressors."""
    mark, at = work.mark(), lags * len(e)
    before, moments = _auxiliary(fit, e, lags, work)
    loss = log_determinant(before) - log_determinant(moments[at:, at:])
    work.release(mark)
    return loss


@primitive
def _breusch_godfrey(fit: Fit, e: Matrix, lags: int, work: Workspace) -> Lanes:
    mark = work.mark()
    before, moments = _auxiliary(fit, e, lags, work)
    total = _explained_share(before, moments, work)
    work.release(mark)
    return total * e.shape[1]


@primitive
def _explained_share(before: Matrix, moments: Matrix, work: Workspace) -> Lanes:
    """tr(I - Ω Ω0⁻¹), or R² for one variable, from the factors of Y'Y and of [X, Y]."""
    column, total, at = work.empty(len(before)), broadcast(0.0), len(moments) - len(before)
    for k in range(at):
        for i in range(len(before)):
            column[i] = moments[at + i, k]
        solve_lower(before, column)
        total += short_dot(column, column)
    return total


@primitive
def _whiten(e: Matrix, work: Workspace) -> None:
    """Make the rows of `e` orthonormal."""
    factor = work.empty((len(e), len(e)))
    gram(e, factor)
    cholesky(factor)
    orthonormalise(e, factor)


@primitive
def _apart(e: Matrix, work: Workspace) -> Matrix:
    """`e`, but whitened in any lane where its rows are so alike that their products would cancel."""
    factor, alike = work.empty((len(e), len(e))), isnan(e[0, 0])
    gram(e, factor)
    cholesky(factor)
    for i in range(1, len(e)):
        alike = alike | (factor[i, i] * factor[i, i] < _ALIKE * short_dot(factor[i], factor[i]))
    if not any_lane(alike):
        return e
    white = work.empty(e.shape)
    white[:] = e
    orthonormalise(white, factor)
    for i in range(len(e)):
        for t in range(e.shape[1]):
            white[i, t] = where(alike, white[i, t], e[i, t])
    return white


@primitive
def _portmanteau(e: Matrix, lags: int, work: Workspace) -> Lanes:
    """Hosking's n² Σ tr(Cj' C0⁻¹ Cj C0⁻¹) / (n - j)."""
    size, rows = e.shape
    _whiten(e, work)
    correlations, total = work.empty((size, size)), broadcast(0.0)
    for lag in range(1, lags + 1):
        cross_products(e[:, lag:], e[:, : rows - lag], correlations)
        for i in range(size):
            total += short_dot(correlations[i], correlations[i]) / (rows - lag)
    return total * rows * rows


@primitive
def _arch(e: Matrix, lags: int, first: int, work: Workspace) -> Lanes:
    """n tr(I - Ω Ω0⁻¹), from regressing vech(e e') on a constant and its lags from row `first`."""
    mark, (size, rows) = work.mark(), e.shape
    count = size * (size + 1) // 2
    products = work.empty((count, rows))
    for i in range(size):
        for j in range(i + 1):
            for t in range(rows):
                products[i * (i + 1) // 2 + j, t] = e[i, t] * e[j, t]
    stacked, at = _with_lags(products, lags, work)[:, first:], lags * count
    for i in range(len(stacked)):
        demean(stacked[i])
    moments, before = work.empty((len(stacked), len(stacked))), work.empty((count, count))
    gram(stacked, moments)
    before[:] = moments[at:, at:]
    cholesky(before)
    cholesky(moments)
    total = _explained_share(before, moments, work)
    work.release(mark)
    return total * (rows - first)
