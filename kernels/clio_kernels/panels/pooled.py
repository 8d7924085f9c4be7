"""Tests that pool the units' standardised regressions, to estimate one common root."""

import math

from clio_kernels.cointegration.regression import difference
from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Lanes, Matrix, Vector, Workspace, broadcast, gather, sqrt, where
from clio_kernels.linalg.autoregression import Design, autoregression_moments
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.detrend import project_out
from clio_kernels.linalg.products import add_multiple, dot, subtract_fit
from clio_kernels.linalg.variance import long_run_variance
from clio_kernels.panels.units import (
    Regressions,
    Units,
    Windows,
    design_of,
    net_of_time_effects,
    record_unit,
    unit_series,
    window_of,
)
from clio_kernels.unitroot.adf import FIXED, factor_with_lags, fit_adf, fit_with_lags, lags_by_rule


@kernel
def levin_lin_chu(
    series: Matrix,
    out: Vector,
    work: Workspace,
    units: Units,
    regressions: Regressions,
    windows: Windows,
    mu_star: float,
    sigma_star: float,
) -> None:
    """out: t*, the pooled δ, its standard error and t-ratio, the mean of s, σ², and the rows.

    x is y[t-1] and d is Δy[t], both net of the unit's other regressors and divided by its
    residual standard deviation. s is Δy's long-run standard deviation on the same scale.
    """
    panel, steps = net_of_time_effects(series, units, work), work.empty(series.shape[1])
    xx = xd = dd = rows = ratios = weighted_ratios = broadcast(0.0)
    for i in range(len(panel)):
        y, group = unit_series(panel, units, i), units.groups[i]
        fit = fit_adf(y, design_of(regressions, group), regressions.rule, work)
        record_unit(out, units, i, fit.tau, fit.lags)
        variance = fit.residual_sum / fit.nobs
        squares = fit.level_squares / variance
        xx, xd = xx + squares, xd + fit.slope * squares
        dd, rows = dd + fit.nobs + fit.slope * fit.slope * squares, rows + fit.nobs

        dy = steps[: y.shape[1] - 1]
        difference(y[0], dy)
        project_out(dy, windows.bases[group])
        ratio = sqrt(long_run_variance(dy, window_of(windows, group), work)[0] / variance)
        ratios, weighted_ratios = ratios + ratio, weighted_ratios + fit.nobs * ratio
    delta = xd / xx
    variance = (dd - delta * xd) / rows
    se = sqrt(variance / xx)
    out[0] = (delta / se - mu_star * weighted_ratios * se / variance) / sigma_star
    out[1], out[2], out[3] = delta, se, delta / se
    out[4], out[5], out[6] = ratios / len(panel), variance, rows


@kernel
def breitung(
    series: Matrix,
    out: Vector,
    work: Workspace,
    units: Units,
    regressions: Regressions,
    under_null: Regressions,
    regressed: bool,
) -> None:
    """out: λ = Σ x d / √(Σ x²), and the rows. `under_null` has one term fewer: a drift, or none."""
    panel = net_of_time_effects(series, units, work)
    xx = xd = rows = broadcast(0.0)
    for i in range(len(panel)):
        mark, y, group = work.mark(), unit_series(panel, units, i), units.groups[i]
        design, null_design = design_of(regressions, group), design_of(under_null, group)
        lags = broadcast(design.lags)
        if regressions.rule != FIXED:
            moments = autoregression_moments(y, design, work)
            lags = lags_by_rule(moments, design, regressions.rule, work)
        if regressed:
            unit_xx, unit_xd, dd = _net_of_lags(y, null_design, lags, regressions.rule, work)
        else:
            e = _whitened_steps(y, null_design, lags, regressions.rule, work)
            unit_xx, unit_xd = _unbiased_products(e, len(null_design.basis) > 0)
            dd = dot(e, e)
        nobs = y.shape[1] - 1 - lags
        variance = dd / (nobs - 1.0)
        xx, xd, rows = xx + unit_xx / variance, xd + unit_xd / variance, rows + nobs
        record_unit(out, units, i, unit_xd / sqrt(unit_xx * variance), lags)
        work.release(mark)
    out[0], out[1] = xd / sqrt(xx), rows


@primitive
def _net_of_lags(
    y: Matrix, design: Design, lags: Lanes, rule: int, work: Workspace
) -> tuple[Lanes, Lanes, Lanes]:
    """Σ x², Σ x d and Σ d², for x = y[t-1] less its first value and d = Δy[t], net of the lags."""
    shifted, origin = work.empty(y.shape), gather(y[0], where(lags > 0.0, lags, 0.0))
    for t in range(y.shape[1]):
        shifted[0, t] = y[0, t] - origin
    fit = fit_with_lags(autoregression_moments(shifted, design, work), design, lags, rule, work)
    xd = fit.slope * fit.level_squares
    return fit.level_squares, xd, fit.residual_sum + fit.slope * xd


@primitive
def _whitened_steps(y: Matrix, design: Design, lags: Lanes, rule: int, work: Workspace) -> Vector:
    """The residuals of Δy[t] on its lags and any drift; zero before a lane's first row."""
    centred = work.empty(y.shape)
    for t in range(y.shape[1]):
        centred[0, t] = y[0, t] - y[0, 0]
    moments = autoregression_moments(centred, design, work)
    factor = factor_with_lags(moments, design, lags, rule, work)
    last, dy = len(factor) - 1, moments.differences[0]
    coefficients = factor[last, : last - 1]  # of the model without y[t-1]
    solve_upper(factor, coefficients)
    e = work.empty(len(dy))
    e[:] = dy
    subtract_fit(e, coefficients, design.basis[: moments.lags_at])
    for j in range(1, len(coefficients) - moments.lags_at + 1):
        add_multiple(e[j:], -coefficients[moments.lags_at + j - 1], dy)
    for t in range(design.lags + 1):
        e[t] = where(lags >= t, 0.0, e[t])
    e[0] += 0.0 * factor[last, last]  # An exact fit fails the lane.
    return e


@primitive
def _unbiased_products(e: Vector, demeaned: bool) -> tuple[Lanes, Lanes]:
    """Σ x² and Σ x d, where x is the sum of the earlier steps and d is uncorrelated with it.

    Taking out their mean correlates the steps, so d is then the step less the mean of all later
    ones. Those sum to minus the steps so far.
    """
    x = xx = xd = broadcast(0.0)
    for t in range(len(e) - demeaned):
        d, later = e[t], len(e) - 1 - t
        if demeaned:
            d = math.sqrt(later / (later + 1)) * (d + (x + d) * (1.0 / later))
        x, xx, xd = x + e[t], xx + x * x, xd + x * d
    return xx, xd
