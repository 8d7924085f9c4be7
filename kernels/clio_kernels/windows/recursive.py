"""Dickey-Fuller t-ratios on windows that start at each row and grow.

A window is a sample of its own: its lags lie inside it, and its first value is its origin.
One that fits exactly or has a constant regressor, as in a pegged or interpolated stretch,
is skipped.
"""

import math
from typing import NamedTuple

from clio_kernels.breaks.search import Grid, LagRule, Run, search, write
from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import Lanes, Matrix, Vector, Workspace, broadcast, where
from clio_kernels.linalg.detrend import ROUNDING
from clio_kernels.windows.updating import Line, add_row, nested_residuals, start_fit


class Regression(NamedTuple):
    trend: int  # 1 for a linear trend beside the constant, else 0
    # Under GLS detrending, 1 - a in the quasi-difference y[t] - a y[t-1]. With 0 the
    # deterministic terms stay in the regression.
    decay: float
    sign: float  # -1 to find the largest t-ratio


class _Scratch(NamedTuple):
    y: Vector
    model: Regression
    factor: Matrix
    copy: Matrix
    means: Vector
    row: Vector


@kernel
def window_search(
    series: Matrix, out: Vector, work: Workspace, model: Regression, grid: Grid, rule: LagRule
) -> None:
    """out: as `write` has it, then the profile if there is room."""
    profile = out[2 + grid.dates :]
    write(search(_prepare, _scan, series, model, grid, rule, profile, work), grid.dates, out)
    out[0] *= model.sign
    for i in range(len(profile)):
        profile[i] *= model.sign


@inline
def _prepare(y: Vector, model: Regression, most: int, _choice: int, work: Workspace) -> _Scratch:
    size = model.trend + most
    factor, copy = work.empty((size, size + 2)), work.empty((most, most + 2))
    return _Scratch(y, model, factor, copy, work.empty(size), work.empty(size))


@primitive
def _scan(scratch: _Scratch, run: Run, scores: Vector, residuals: Matrix) -> None:
    y, model, row = scratch.y[run.anchor :], scratch.model, scratch.row
    size = model.trend + run.lags
    factor, means = scratch.factor[:size, : size + 2], scratch.means[:size]
    line, means[:] = start_fit(factor), 0.0
    x_mean = y_mean = quasi_sum = quasi_trend = broadcast(0.0)
    for t in range(1, run.stop - run.anchor):
        level, change, rows = y[t - 1] - y[0], y[t] - y[t - 1], t - run.lags
        quasi = change + model.decay * level
        quasi_sum, quasi_trend = quasi_sum + quasi, quasi_trend + (t - 1) * quasi
        if rows < 1:
            continue
        # The constant is taken out by running means (Welford 1962).
        share = 1.0 / rows
        for i in range(size):
            lag = i + 1 - model.trend
            row[i] = (y[t - lag] - y[t - lag - 1] if lag else broadcast(t - 1)) - means[i]
            means[i] += share * row[i]
        level, change = level - x_mean, change - y_mean
        x_mean, y_mean = x_mean + share * level, y_mean + share * change
        line = add_row(factor, line, row, level, change, broadcast(1.0 - share))
        date = run.anchor + t
        if date < run.start or not run.wanted[date]:
            continue
        fit, pivots, df = line, factor, rows - size - 2
        if model.decay:
            origin, drift = _gls_trend(model, t, quasi_sum, quasi_trend)
            pivots, df = scratch.copy[: run.lags, : run.lags + 2], rows - run.lags - 1
            fit = _detrended(scratch, pivots, line, rows, x_mean - origin, y_mean, drift)
        noise = 2.0 * ROUNDING * (abs(y[0]) + abs(y[t]) + abs(x_mean))
        scores[date] = _score(fit, pivots, rows * noise * noise, model.sign * df)
        if len(residuals):
            nested_residuals(pivots, fit, residuals[date, : run.lags + 1])


@inline
def _score(fit: Line, factor: Matrix, floor: Lanes, signed_df: float) -> Lanes:
    sound = (fit.residual > floor) & (fit.spread > floor)
    for i in range(len(factor)):
        sound &= factor[i, i] > floor
    score = signed_df * fit.slope * abs(fit.slope) * fit.spread / fit.residual
    return where(sound, score, math.inf)


@inline
def _gls_trend(model: Regression, n: int, total: Lanes, weighted: Lanes) -> tuple[Lanes, Lanes]:
    """The intercept and slope of a window of n + 1 values, from Σ q[t] and Σ (t - 1) q[t].

    q is the quasi-difference of y. That of the constant is 1, then k = decay; that of the
    trend is 0, then 1 + k (t - 1).
    """
    k = model.decay
    constant = 1.0 + n * k * k
    if not model.trend:
        return total * (k / constant), broadcast(0.0)
    ramp = 0.5 * n * (n - 1)
    cross, trend = k * (n + k * ramp), n + k * ramp * (2.0 + k * (2 * n - 1) / 3.0)
    on_constant, on_trend = k * total, total + k * weighted
    scale = 1.0 / (constant * trend - cross * cross)
    return (
        (trend * on_constant - cross * on_trend) * scale,
        (constant * on_trend - cross * on_constant) * scale,
    )


@inline
def _detrended(
    scratch: _Scratch, copy: Matrix, line: Line, rows: int, x: Lanes, y: Lanes, drift: Lanes
) -> Line:
    """The regression on the detrended series with no deterministic terms.

    Its moments are those net of the terms, plus what the terms explain of each detrended
    column: one more row for the columns' means, x and y among them, and one for their slopes.
    """
    trend, lags = scratch.model.trend, len(copy)
    factor, means, row = scratch.factor, scratch.means, scratch.row
    copy[:] = factor[trend:, trend:]
    if trend:
        row[:lags] = factor[0, 1:]
        line = add_row(
            copy, line, row, factor[0, lags + 1] - drift, factor[0, lags + 2], factor[0, 0]
        )
        x -= drift * means[0]
    for j in range(lags):
        row[j] = means[trend + j] - drift
    return add_row(copy, line, row, x, y - drift, broadcast(rows))
