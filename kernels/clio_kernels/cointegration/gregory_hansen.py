"""Gregory and Hansen's (1996) tests: the least ADF, Zt and Zα over the dates of a shift.

Each is worked out from the residuals' lagged products and their first and last few values.
"""

import math
from typing import NamedTuple

from clio_kernels.cointegration.shifted import fit_shift, lagged_products, pass_row, start_sums
from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    sqrt,
    where,
)
from clio_kernels.linalg.cholesky import cholesky, solve_lower
from clio_kernels.linalg.products import short_dot
from clio_kernels.unitroot.adf import BIC, FIXED, SIGNIFICANT, T_STAT

TESTS = 3


class Design(NamedTuple):
    basis: Table  # the orthonormal polynomial
    shifted: int  # how many of [polynomial, regressors] shift
    first: int  # dates
    last: int
    lags: int  # of the ADF regression: the most, if there is a rule
    rule: int
    kernel_lags: int


@kernel
def gregory_hansen(series: Matrix, out: Vector, work: Workspace, design: Design) -> None:
    """out: ADF, Zt and Zα; their dates; ADF's lags; and if there is room, each test at each date.

    A date at which a regressor's shift cannot be estimated is passed over.
    """
    length, reach = series.shape[1], max(design.lags, design.kernel_lags) + 1
    sums = start_sums(series, design.basis, reach, work)
    weights, u, products = work.empty((2, len(sums.z))), work.empty(length), work.empty(reach + 1)
    here, profile, failure = work.empty(TESTS), out[2 * TESTS + 1 :], broadcast(0.0)
    out[:], out[:TESTS] = math.nan, math.inf
    for date in range(1, design.last + 1):
        pass_row(sums, date - 1)
        if date < design.first:
            continue
        mark = work.mark()
        fit_shift(sums, design.shifted, weights, work)
        failure = where(lagged_products(sums, weights, date, u, products), math.nan, failure)
        here[0], lags = _adf(u, products, design, work)
        here[1], here[2] = _phillips(u, products, design.kernel_lags)
        out[2 * TESTS] = where(here[0] < out[0], lags, out[2 * TESTS])
        for k in range(TESTS):
            lower = here[k] < out[k]
            out[k], out[TESTS + k] = (
                where(lower, here[k], out[k]),
                where(lower, date, out[TESTS + k]),
            )
            if len(profile):
                profile[k * length + date - 1] = here[k]
        work.release(mark)
    out[0] += failure


@inline
def _phillips(u: Vector, products: Vector, lags: int) -> tuple[Lanes, Lanes]:
    """Zt and Zα, with Bartlett's weights on the autocovariances of e[t] = u[t] - ρ u[t-1]."""
    rows = len(u) - 1
    squares = products[0] - u[rows] * u[rows]
    root = products[1] / squares
    # Were u zero outside the sample, e would have one more value at each end.
    head, tail, one_sided = u[0], -root * u[rows], broadcast(0.0)
    variance = (1.0 + root * root) * products[0] - 2.0 * root * products[1]
    variance -= head * head + tail * tail
    for j in range(1, lags + 1):
        padded = (1.0 + root * root) * products[j] - root * (products[j - 1] + products[j + 1])
        ends = head * (u[j] - root * u[j - 1]) + tail * (u[rows + 1 - j] - root * u[rows - j])
        one_sided += (1.0 - j / (lags + 1.0)) * (padded - ends)
    cross = products[1] - squares - one_sided
    return cross / sqrt(squares * (variance + 2.0 * one_sided) / rows), rows * cross / squares


@primitive
def _adf(u: Vector, products: Vector, design: Design, work: Workspace) -> tuple[Lanes, Lanes]:
    """The t-ratio and its lags. In levels, it tests that the coefficients of u's past sum to one."""
    most, length = design.lags, len(u)
    moments, factor = _moments(u, products, most + 1, work), work.empty((most + 2, most + 2))
    ones = work.empty(most + 1)
    _factor(moments, most, factor)
    tau, chosen = _t_ratio(factor, length - 1 - most, ones), broadcast(most)
    if design.rule != FIXED:
        chosen = _chosen_lags(factor[most + 1], length - 1 - most, design.rule)
    for lags in range(most - 1, -1, -1):
        if not any_lane(chosen <= lags):
            break
        for i in range(lags + 2):  # One lag fewer gains a row.
            for j in range(i + 1):
                moments[i, j] += u[lags + 1 - i] * u[lags + 1 - j]
        if any_lane(chosen == lags):
            shorter = factor[: lags + 2, : lags + 2]
            _factor(moments, lags, shorter)
            tau = where(chosen == lags, _t_ratio(shorter, length - 1 - lags, ones), tau)
    return tau, chosen


@inline
def _moments(u: Vector, products: Vector, order: int, work: Workspace) -> Matrix:
    """[i, j] = Σ u[t-i] u[t-j] over t from `order` on, for j ≤ i ≤ order."""
    moments, last = work.empty((order + 1, order + 1)), len(u) - 1
    for gap in range(order + 1):
        total = products[gap] - short_dot(u[gap:], u[: order - gap])
        moments[gap, 0] = total
        for j in range(order - gap):
            total += u[order - 1 - j] * u[order - 1 - j - gap] - u[last - j] * u[last - j - gap]
            moments[gap + j + 1, j + 1] = total
    return moments


@primitive
def _factor(moments: Matrix, lags: int, factor: Matrix) -> None:
    """Of the moments of [u[t-1], ..., u[t-1-lags], u[t]]."""
    for i in range(lags + 1):
        factor[i, : i + 1], factor[lags + 1, i] = moments[i + 1, 1:], moments[i + 1, 0]
    factor[lags + 1, lags + 1] = moments[0, 0]
    cholesky(factor)


@primitive
def _t_ratio(factor: Matrix, rows: int, space: Vector) -> Lanes:
    order = len(factor) - 1
    ones = space[:order]
    ones[:] = 1.0
    solve_lower(factor, ones)
    error = factor[order, order] * sqrt(short_dot(ones, ones) / (rows - order))
    return (short_dot(factor[order], ones) - 1.0) / error


@inline
def _chosen_lags(explained: Vector, rows: int, rule: int) -> Lanes:
    """From the last row of the longest model's factor, whose squares are what each lag explains."""
    most = len(explained) - 2
    residual = best = explained[most + 1] * explained[most + 1]
    saving = math.exp(-(math.log(rows) if rule == BIC else 2.0) / rows)
    chosen, discount = broadcast(most), 1.0
    for lags in range(most - 1, -1, -1):
        gain = explained[lags + 1] * explained[lags + 1]
        discount *= saving
        if rule == T_STAT:
            better = (chosen == lags + 1) & (gain * (rows - lags - 2) < SIGNIFICANT**2 * residual)
        else:
            better = (residual + gain) * discount <= best
            best = where(better, (residual + gain) * discount, best)
        residual += gain
        chosen = where(better, lags, chosen)
    return chosen
