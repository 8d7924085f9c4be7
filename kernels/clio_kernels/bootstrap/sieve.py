"""The sieve: each unit's w as an autoregression, fitted under a null of unit roots or stationarity.

With unit roots, the lags' coefficients come from the regression with the levels, since the
differences of a stationary series would pass for a negative moving average and cost power. The
residuals have the null imposed (Paparoditis and Politis 2005; Cavaliere and Taylor 2009).

BIC chooses the order, unless the differences are clearly negatively correlated. Then Ng and
Perron's (2001) modified AIC does: its long lags suit a moving average, but elsewhere cost power.
"""

import math
from typing import NamedTuple

from clio_kernels.bootstrap.model import Model, Shape, add_path, model_in
from clio_kernels.bootstrap.regression import Units, driving_series, lag_factor
from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import exp, log
from clio_kernels.lanes import (
    Cube,
    Lanes,
    Matrix,
    Vector,
    Workspace,
    broadcast,
    isnan,
    maximum,
    minimum,
    sqrt,
    where,
)
from clio_kernels.linalg.cholesky import cholesky, log_determinant, solve_lower, solve_upper
from clio_kernels.linalg.products import add_multiple, dot, short_dot

_LARGEST_ROOT, _STEPS = 0.99, 32
NEGATIVE = -0.25


class Sieve(NamedTuple):
    units: Units
    fewest: int  # lags
    most: int
    drift_bar: float  # what the drifts' squared t-ratios must add up to; 0 keeps any drift


@kernel
def sieve(series: Matrix, out: Vector, work: Workspace, design: Sieve) -> None:
    shape = Shape(design.most + 1, design.units.size, 1, 0)
    fit_sieve(series, model_in(out, shape, *series.shape), design, work)


@primitive
def fit_sieve(series: Matrix, model: Model, design: Sieve, work: Workspace) -> None:
    units, (count, length) = design.units, series.shape
    size = units.size
    w, drifts = work.zeros((count, length)), work.zeros((2, count))
    gamma = work.empty((design.most, count, size))
    for unit in range(len(units.spans)):
        mark, low, high = work.mark(), unit * size, (unit + 1) * size
        start, stop = units.spans[unit, 0], units.spans[unit, 1]
        y, own = series[low:high, start:stop], gamma[:, low:high]
        w[low:high, start:stop] = driving_series(y, units, work)
        _fit_unit(y, w[low:high, start:stop], own, drifts[:, low:high], design, work)
        work.release(mark)
    evidence = broadcast(0.0)
    for i in range(count):
        evidence += drifts[1, i]
    model.ar[:], model.forcing[:], model.residuals[:] = 0.0, 0.0, 0.0
    _in_levels(gamma, units.stationary, model.ar)
    path = work.empty(length)
    for i in range(count):
        start, stop = units.spans[i // size, 0], units.spans[i // size, 1]
        path[:] = 0.0
        if units.stationary and i % size == 0:
            model.forcing[i, start] += w[i, start]
            continue
        # An estimated drift that is only noise would itself change the law of the test.
        spurious = broadcast(0.0)
        if design.drift_bar:
            share = sqrt(maximum(1.0 - 1.0 / drifts[1, i], 0.0))
            spurious = drifts[0, i] * where(evidence > design.drift_bar, 1.0 - share, 1.0)
        path[start] = series[i, start]
        for t in range(start + 1, stop):
            w[i, t] += spurious
            path[t] = path[t - 1] + (series[i, t] - series[i, t - 1] - w[i, t])
        add_path(model, i, path[:stop], 1)
    for i in range(count):
        start, stop = units.spans[i // size, 0], units.spans[i // size, 1]
        e = model.residuals[i, start : stop - 1]
        e[:] = w[i, start + 1 :]
        for lag in range(min(design.most, len(e))):
            for j in range(size):
                add_multiple(e[lag:], -gamma[lag, i, j], w[i - i % size + j, start:])


@primitive
def _fit_unit(
    y: Matrix, w: Matrix, gamma: Cube, drifts: Matrix, design: Sieve, work: Workspace
) -> None:
    """Fill `gamma`, zero past the chosen lags, and each drift with its squared t-ratio."""
    size, rows = len(y), y.shape[1] - 1
    factor = lag_factor(y, w, design.units, design.most, work)
    last = len(factor) - size
    at = last - size * design.most
    slopes, left, variances = work.empty((size, last)), work.empty((size, size)), work.empty(size)
    gamma[:], variances[:], best = 0.0, math.nan, broadcast(math.inf)
    is_negative = _least_autocorrelation(w) < (NEGATIVE if at else -math.inf)
    for lags in range(design.fewest, design.most + 1):
        width = at + size * lags
        for i in range(size):
            slopes[i, :width] = factor[last + i]
            solve_upper(factor, slopes[i, :width])
            for j in range(i + 1):
                left[i, j] = short_dot(factor[last + i, width:], factor[last + j, width:])
        cholesky(left)
        share, criterion = size * size * lags / rows, log_determinant(left)
        reversion = _reversion(factor, slopes, left, at - size, work) if at else broadcast(0.0)
        criterion += where(is_negative, 2.0 * (share + reversion), math.log(rows) * share)
        better = criterion < best  # A model that fits exactly is NaN, and is passed over.
        best = where(better, criterion, best)
        for i in range(size):
            variances[i] = where(better, short_dot(left[i], left[i]) / rows, variances[i])
            for lag in range(lags):
                for j in range(size):
                    slope = slopes[i, at + lag * size + j]
                    gamma[lag, i, j] = where(better, slope, gamma[lag, i, j])
    if design.units.stationary and design.most:
        _correct_root(gamma, design.units.terms + size - 1, rows)
    stabilise(gamma, variances, work)
    for i in range(design.units.stationary, size):
        # With no model to choose, the differences themselves are the residuals.
        variance = where(isnan(variances[i]), dot(w[i], w[i]) / rows, variances[i])
        drifts[0, i] = net = (y[i, rows] - y[i, 0]) / rows
        for lag in range(design.most):
            net -= gamma[lag, i, i] * drifts[0, i]
        drifts[1, i] = rows * net * net / variance


@primitive
def _least_autocorrelation(w: Matrix) -> Lanes:
    least = broadcast(1.0)
    for i in range(len(w)):
        least = minimum(least, dot(w[i], w[i, 1:]) / dot(w[i], w[i]))
    return least


@primitive
def _reversion(factor: Matrix, slopes: Matrix, left: Matrix, terms: int, work: Workspace) -> Lanes:
    """tr(S⁻¹ Π Σ y y' Π'), for S the residuals' sums of squares and y net of the terms."""
    size, total = len(left), broadcast(0.0)
    column = work.empty(size)
    for k in range(size):
        for i in range(size):
            column[i] = 0.0
            for j in range(k, size):
                column[i] += slopes[i, terms + j] * factor[terms + j, terms + k]
        solve_lower(left, column)
        total += short_dot(column, column)
    return total


@primitive
def _correct_root(gamma: Cube, terms: int, rows: int) -> None:
    """Take Kendall's (1954) bias off the sum of the stationary variable's own coefficients, and hold
    that to 1 - 1/√T (Sul, Phillips and Choi 2005). Nearer one, a walk would not be rejected.
    """
    total = broadcast(0.0)
    for lag in range(len(gamma)):
        total += gamma[lag, 0, 0]
    corrected = total + (terms * (1.0 + total) + 2.0 * total) / rows
    gamma[0, 0, 0] += minimum(corrected, 1.0 - 1.0 / math.sqrt(rows)) - total


@primitive
def stabilise(gamma: Cube, variances: Vector, work: Workspace) -> None:
    """Shrink all roots alike if an impulse shows that the largest is near one or beyond."""
    order, size = len(gamma), gamma.shape[1]
    steps = max(_STEPS, 2 * order)
    response, energy = work.zeros((size, 3 * steps)), work.zeros(3)
    for i in range(size):
        response[i, 0] = sqrt(variances[i]) / (1.0 + i)
    for t in range(1, 3 * steps if order else 0):
        for i in range(size):
            for lag in range(min(order, t)):
                for j in range(size):
                    response[i, t] += gamma[lag, i, j] * response[j, t - 1 - lag]
            energy[t // steps] += response[i, t] * response[i, t] / variances[i]
    growth = energy[2] / energy[1]
    shrink = _LARGEST_ROOT * exp(-log(growth) / (2 * steps))
    shrink, power = where(shrink < 1.0, shrink, 1.0), broadcast(1.0)
    for lag in range(order):
        power *= shrink
        for i in range(size):
            for j in range(size):
                gamma[lag, i, j] *= power


@primitive
def _in_levels(gamma: Cube, stationary: bool, ar: Cube) -> None:
    size = ar.shape[2]
    for i in range(ar.shape[1]):
        for j in range(size):
            is_difference = j > 0 or not stationary
            if is_difference and j == i % size:
                ar[0, i, j] = 1.0
            for lag in range(len(gamma)):
                ar[lag, i, j] += gamma[lag, i, j]
                if is_difference:
                    ar[lag + 1, i, j] -= gamma[lag, i, j]
