"""Westerlund's (2007) tests. The rows of the series are each unit's y, x1, ... in turn, and

    Δy[t] = C d[t] + α y[t-1] + λ'x[t-1] + Σ_{j=1..p} αj Δy[t-j] + Σ_{j=-q..p} γj'Δx[t-j] + e[t].

α(1) = 1 - Σ αj is estimated as the ratio of the long-run standard deviations of
u = e + Σ γj'Δx[t-j] and of Δy. The divisors are those of Persyn and Westerlund (2008).
"""

from typing import NamedTuple

from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Integers, Lanes, Matrix, Reals, Vector, Workspace, sqrt, where
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.detrend import centre
from clio_kernels.linalg.longrun import BARTLETT
from clio_kernels.linalg.products import add_multiple, subtract_fit
from clio_kernels.linalg.variance import Window, long_run_variance
from clio_kernels.panels.regression import Lags, fill_lag, fill_terms, fit_unit
from clio_kernels.panels.units import Units, record_unit

STATISTICS = 4
_TAU, _BIAS, _CROSS, _SQUARES, _VARIANCE, _DF = range(6)


class Design(NamedTuple):
    terms: int
    leads: int
    most_lags: Integers  # by group
    rule: int
    kernel_lags: Integers  # by group
    keeps_drift: bool  # whether u has the mean of Δx even where there is a trend


@kernel
def westerlund(
    series: Matrix, out: Vector, work: Workspace, units: Units, design: Design, variances: Reals
) -> None:
    """out: Gτ, Gα, Pτ and Pα; each unit's α; then the units' own results.

    The panel statistics are as if each unit's y had been multiplied by the root of its `variances`.
    """
    count = len(units.starts)
    size, own, mean = len(series) // count, work.empty(6), work.zeros(6)
    for i in range(count):
        mark, start = work.mark(), units.starts[i]
        data = series[i * size : (i + 1) * size, start : start + units.lengths[i]]
        out[STATISTICS + i], lags = _fit(data, design, units.groups[i], own, work)
        record_unit(out, units, i, own[_TAU], lags)
        for k in range(_CROSS, _VARIANCE + 1):
            own[k] *= variances[i]
        add_multiple(mean, 1.0 / count, own)
        work.release(mark)
    pooled = mean[_CROSS] / mean[_SQUARES]
    out[0], out[1] = mean[_TAU], mean[_BIAS]
    out[2] = pooled * sqrt(count * mean[_SQUARES] * mean[_DF] / mean[_VARIANCE])
    out[3] = pooled * mean[_DF]


@primitive
def _fit(
    data: Matrix, design: Design, group: int, own: Vector, work: Workspace
) -> tuple[Lanes, Lanes]:
    """Write what the unit adds to the statistics, and return its α and its lags."""
    (size, length), terms = data.shape, design.terms
    lags = Lags(terms + (size - 1) * (design.leads + 2), size, design.most_lags[group], design.rule)
    columns = _columns(data, design, lags, work)
    fit = fit_unit(columns[:, : length - 1 - design.leads], lags, work)
    factor, last = fit.factor, len(columns) - 1
    level, explained, residual = (
        factor[last - 1, last - 1],
        factor[last, last - 1],
        factor[last, last],
    )
    coefficients = factor[last, :last]
    solve_upper(factor, coefficients)

    window, u = Window(BARTLETT, design.kernel_lags[group], False), columns[last]
    of_changes = long_run_variance(u, window, work)[0]
    subtract_fit(u, coefficients, columns[: terms + size - 1])
    for j in range(lags.at, last, size):  # The lags of Δy, and then y[t-1].
        add_multiple(u, -coefficients[j], columns[j])
    for row in range(lags.most):
        u[row] = where(fit.lags <= row, u[row], 0.0)
    of_errors = long_run_variance(u, window, work)[0] * len(u) / (len(u) - fit.lags)
    alpha, alpha_one = coefficients[last - 1], sqrt(of_errors / of_changes)

    own[_TAU], own[_BIAS], own[_DF] = fit.tau, fit.df * alpha / alpha_one, fit.df
    own[_CROSS], own[_SQUARES] = level * explained / alpha_one, level * level
    own[_VARIANCE] = residual * residual / (alpha_one * alpha_one)
    return alpha, fit.lags


@primitive
def _columns(data: Matrix, design: Design, lags: Lags, work: Workspace) -> Matrix:
    """[d, x[t-1], Δx[t], its leads, (Δy, Δx)[t-1], ..., y[t-1], Δy[t]]. Leads stop short of the end."""
    (size, length), terms = data.shape, design.terms
    columns = work.empty((lags.at + size * lags.most + 2, length - 1))
    levels, differences = work.empty(length), work.empty(length)
    fill_terms(columns[:terms])
    for i in range(size):
        centre(data[i], min(terms, 1) if i and design.keeps_drift else terms, levels, differences)
        for lag in range(1, lags.most + 1):
            fill_lag(columns[lags.at + (lag - 1) * size + i], differences, lag)
        columns[terms + i - 1 if i else len(columns) - 2] = levels
        for lead in range(design.leads + 1 if i else 1):
            column = terms + (size - 1) * (lead + 1) + i - 1 if i else len(columns) - 1
            fill_lag(columns[column, : length - 1 - lead], differences, -lead)
    return columns
