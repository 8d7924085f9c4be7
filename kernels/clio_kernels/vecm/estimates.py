"""Gaussian maximum likelihood for

    Δy[t] = α β' (y[t-1], restricted term) + Σ Γj Δy[t-j] + unrestricted terms + e[t].

The covariances of α and β each take the other as known, which is right in the limit
because β converges faster. They and Σ divide by the number of rows.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log1p
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Reals,
    Table,
    Vector,
    Workspace,
    broadcast,
    maximum,
    sqrt,
    where,
)
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.cholesky import log_determinant, solve_lower, solve_upper
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.inverse import inverse
from clio_kernels.linalg.products import dot, flatten, multiply, short_dot, transpose
from clio_kernels.systems.johansen import canonical_odds
from clio_kernels.vecm.reduced_rank import Spans, reduced_rank
from clio_kernels.vecm.switching import Subspaces, switch, whitened_products
from clio_kernels.vecm.system import System, combine, concentrate, residual_rows, triangularise

NOT_CONVERGED = 2.0  # the status code


class Model(NamedTuple):
    design: Design
    scale: float  # the restricted term's length, net of the unrestricted ones
    rank: int
    spans: Spans
    subspaces: Subspaces


class Reporting(NamedTuple):
    normalisers: Table  # times vec β, the rank × rank matrix that is to become the identity
    pinned: Reals  # vec β where the restrictions fix it, else NaN
    free: Table  # a basis for the changes in vec β that they allow
    precision: bool  # whether β is identified, and so has standard errors
    tested: bool


class Fit(NamedTuple):
    alpha: Matrix
    beta: Matrix
    short_run: Matrix  # the coefficients of [x, Δy[t-1], Δy[t-2], ...], a row an equation
    root: Matrix  # the factor of the residuals' products
    status: Lanes


@kernel
def vecm(series: Matrix, out: Vector, work: Workspace, model: Model, reporting: Reporting) -> None:
    """out: as `write_estimates` gives it."""
    system = read_system(series, model, work)
    rows = series.shape[1] - model.design.first
    write_estimates(system, rows, model, reporting, out, work)


@primitive
def read_system(series: Matrix, model: Model, work: Workspace) -> System:
    moments = factored_moments(series, model.design, True, work)
    return concentrate(series, moments, model.design, model.scale, work)


@primitive
def maximise(system: System, model: Model, work: Workspace) -> Fit:
    size, short = len(system.rows) - system.width, len(system.short_run)
    alpha, beta = work.empty((model.rank, size)), work.empty((model.rank, system.width))
    status = broadcast(0.0)
    if model.rank:
        reduced_rank(system, model.spans, alpha, beta, work)
    if len(model.subspaces.starts):
        status = where(switch(system, model.subspaces, alpha, beta, work), NOT_CONVERGED, 0.0)
    errors = residual_rows(system.rows, alpha, beta, work)
    for i in range(size):
        solve_upper(system.short_run, errors[i, :short])
    return Fit(alpha, beta, errors[:, :short], triangularise(errors[:, short:], work), status)


@primitive
def log_likelihood(determinant: Lanes, rows: int, size: int) -> Lanes:
    """From the log-determinant of the residuals' products."""
    return -0.5 * rows * (determinant + size * (1.0 + math.log(2.0 * math.pi / rows)))


@primitive
def write_estimates(
    system: System, rows: int, model: Model, reporting: Reporting, out: Vector, work: Workspace
) -> Vector:
    """Write the status; the LR statistic, if tested; the log-likelihood, the unrestricted
    eigenvalues, α, β, Γ and Σ; and the standard errors of α and β, if any. Return the rest.
    """
    fit, width = maximise(system, model, work), system.width
    size, determinant = len(fit.root), log_determinant(fit.root)
    odds = canonical_odds(system.net, size, work)
    out[0], out = fit.status, out[1:]
    if reporting.tested:
        excess = determinant - log_determinant(system.net[width:, width:])
        for i in range(model.rank, size):
            excess -= log1p(odds[i])
        out[0], out = rows * maximum(excess, 0.0), out[1:]
    out[0] = log_likelihood(determinant, rows, size)
    for i in range(size):
        out[1 + i] = odds[i] / (1.0 + odds[i])
    alpha, beta = _normalise(fit, reporting, work)
    out = write_columns(beta, write_columns(alpha, out[1 + size :], work), work)
    out = flatten(fit.short_run[:, len(model.design.exog) :], out)
    for i in range(size):
        for j in range(size):
            out[i * size + j] = short_dot(fit.root[i], fit.root[j]) / rows
    out = out[size * size :]
    if not reporting.precision:
        return out

    levels, relations = system.net[:width, :width], work.empty(beta.shape)
    a, b = work.empty((1, model.rank * size)), work.empty((1, model.rank * width))
    multiply(beta, levels, relations)
    flatten(alpha, a[0])
    flatten(relations, b[0])
    a_basis = work.empty(model.subspaces.alpha.shape)
    a_basis[:] = model.subspaces.alpha
    _standard_errors(fit.root, a_basis, b, model.subspaces.alpha, rows, alpha, work)
    b_basis = combine(reporting.free, levels, work)
    _standard_errors(fit.root, a, b_basis, reporting.free, rows, beta, work)
    return write_columns(beta, write_columns(alpha, out, work), work)


@primitive
def _normalise(fit: Fit, reporting: Reporting, work: Workspace) -> tuple[Matrix, Matrix]:
    rank, width = fit.beta.shape
    stacked, rotation = work.empty(rank * width), work.empty((rank, rank))
    turned, alpha, beta = (
        work.empty((rank, rank)),
        work.empty(fit.alpha.shape),
        work.empty((rank, width)),
    )
    flatten(fit.beta, stacked)
    for i in range(rank):
        for j in range(rank):
            rotation[i, j] = dot(reporting.normalisers[i * rank + j], stacked)
    transpose(rotation, turned)
    multiply(rotation, fit.alpha, alpha)
    multiply(inverse(turned, work), fit.beta, beta)
    for k in range(rank * width):
        if not math.isnan(reporting.pinned[k]):  # Exactly, and not to rounding error.
            beta[k // width, k % width] = reporting.pinned[k]
    return alpha, beta


@primitive
def _standard_errors(
    root: Matrix, a: Matrix, b: Matrix, basis: Table, rows: int, out: Matrix, work: Workspace
) -> None:
    """Of the matrix that `basis` spans. `a` and `b` give the derivatives of α β' by its parameters."""
    derivatives = work.empty((len(basis), len(root) * b.shape[1] // len(out)))
    whitened_products(root, a, b, derivatives)
    spread(triangularise(derivatives, work), basis, rows, out, work)


@primitive
def spread(information: Matrix, basis: Table, rows: int, out: Matrix, work: Workspace) -> None:
    """The standard errors of basis' x, where x has covariance (rows F F')⁻¹ for the given factor F."""
    weights = work.empty(len(basis))
    for element in range(basis.shape[1]):
        for k in range(len(basis)):
            weights[k] = basis[k, element]
        solve_lower(information, weights)
        out[element // out.shape[1], element % out.shape[1]] = sqrt(
            short_dot(weights, weights) / rows
        )


@primitive
def write_columns(vectors: Matrix, out: Vector, work: Workspace) -> Vector:
    columns = work.empty((vectors.shape[1], len(vectors)))
    transpose(vectors, columns)
    return flatten(columns, out)
