"""Signs that a sample is not like the independent, homoskedastic shocks of a simulated null."""

import math

from clio_kernels.bootstrap.regression import Units, driving_series, lag_factor
from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import log
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Vector,
    Workspace,
    broadcast,
    maximum,
    minimum,
    sqrt,
    where,
)
from clio_kernels.linalg.products import add_multiple, dot, short_dot

SYMPTOMS = (
    "drift",  # the sum over series of squared t-ratios of the mean difference
    "curvature",  # and of a trend in the differences
    "autocorrelation",  # of w at lag 1, averaged; of the stationary variables alone if there are any
    "next_lag",  # the sum of t-ratios of each series' first lag beyond the test's
    "later_lags",  # and of its own lags after that
    "all_lags",  # the Wald statistic of all the added lags
    "wander",  # the range of the partial sums of w over √T σ, for the last series
    "jump",  # its largest w over σ
    "variance",  # the largest likelihood ratio for one break in the shocks' variance
    "variance_gap",  # the largest gap of their cumulated squares from a line, as a share of the total
    "common",  # a t-ratio of the mean correlation between units, as in Pesaran's (2004) CD test
    "neighbours",  # the sum of squared t-ratios of correlations between adjacent units
    "clustering",  # a t-ratio of the correlation between |shock| and its sum over the last few periods
    "kurtosis",  # of the shocks, averaged
)
DRIFT, CURVATURE, AUTOCORRELATION, NEXT_LAG, LATER_LAGS, ALL_LAGS, WANDER, JUMP = range(8)
VARIANCE, VARIANCE_GAP, COMMON, NEIGHBOURS, CLUSTERING, KURTOSIS = range(8, 14)
_RECENT = 4
_STILL = 1e-6  # the least variance of a regime, such as a peg, as a share of the mean


@kernel
def symptoms(
    series: Matrix,
    out: Vector,
    work: Workspace,
    units: Units,
    lags: int,
    added: int,
    demean: bool,
) -> None:
    """The test has `lags`, and `added` more are tried. The units may be fewer than the series."""
    size, count, length = units.size, len(units.spans), series.shape[1]
    data = _demeaned(series, size, work) if demean else series
    out[:], shocks = 0.0, work.zeros((count, length))
    sizes, squares = work.zeros(length), work.zeros(length)
    for unit in range(count):
        mark, start, stop = work.mark(), units.spans[unit, 0], units.spans[unit, 1]
        y = data[unit * size : (unit + 1) * size, start:stop]
        w = driving_series(y, units, work)
        if added:
            _added_lags(lag_factor(y, w, units, lags + added, work), size, added, stop - start, out)
        for i in range(size - 1, -1, -1):
            x, e = w[i, 1:], shocks[unit, start + 1 : stop]
            root = dot(x, x[1:]) / dot(x, x)
            if i == 0 or not units.stationary:
                out[AUTOCORRELATION] += root / (count if units.stationary else count * size)
            e[:] = x
            e[0] *= sqrt(1.0 - root * root)  # Prais and Winsten's first row
            add_multiple(e[1:], -root, x)
            deviation = sqrt(dot(e, e) / len(e))
            if i or not units.stationary:
                _trends(y[i], x, deviation / (1.0 - root), out)
            out[KURTOSIS] += _standardise(
                e, deviation, sizes[start + 1 :], squares[start + 1 :]
            ) / (count * size)
        work.release(mark)
    _variance(squares[1:], count * size, out)
    _clustering(sizes[1:], out)
    _dependence(shocks, 1.0 / max(count - 1, 1) if demean else 0.0, out)


@primitive
def _demeaned(series: Matrix, size: int, work: Workspace) -> Matrix:
    means, data = work.zeros((size, series.shape[1])), work.empty(series.shape)
    for i in range(len(series)):
        add_multiple(means[i % size], broadcast(size / len(series)), series[i])
    data[:] = series
    for i in range(len(series)):
        add_multiple(data[i], broadcast(-1.0), means[i % size])
    return data


@primitive
def _added_lags(factor: Matrix, size: int, added: int, length: int, out: Vector) -> None:
    last = len(factor) - size
    at, spare = last - added * size, length - 1.0 - last
    for i in range(size):
        row = factor[last + i]
        scale = sqrt(spare / short_dot(row[last:], row[last:]))
        out[NEXT_LAG] += row[at + i] * scale
        for lag in range(1, added):
            out[LATER_LAGS] += row[at + lag * size + i] * scale
        for j in range(i):  # Given the earlier equations, so that the squares are independent.
            add_multiple(
                row[at:last], -row[last + j] / factor[last + j, last + j], factor[last + j, at:]
            )
        out[ALL_LAGS] += (
            short_dot(row[at:last], row[at:last]) * spare / (row[last + i] * row[last + i])
        )


@primitive
def _trends(y: Vector, w: Vector, long_run: Lanes, out: Vector) -> None:
    rows = len(w)
    slope = total = high = low = largest = bends = broadcast(0.0)
    for t in range(rows):
        slope += (t - 0.5 * (rows - 1)) * (y[t + 1] - y[t])
        total += w[t]
        high, low, largest = maximum(high, total), minimum(low, total), maximum(largest, abs(w[t]))
        bends += abs(w[t] - w[max(t - 1, 0)])
    drift, slope = (y[rows] - y[0]) / long_run, slope / long_run
    out[DRIFT] += drift * drift / rows
    out[CURVATURE] += slope * slope * 12.0 / rows / rows / rows
    deviation = bends * (0.5 * math.sqrt(math.pi) / (rows - 1))  # which shifts hardly change
    out[WANDER], out[JUMP] = (high - low) / (deviation * math.sqrt(rows)), largest / deviation


@primitive
def _standardise(e: Vector, deviation: Lanes, sizes: Vector, squares: Vector) -> Lanes:
    """Give e unit variance, and add to `sizes` and `squares` how far each |e| and e² is from their
    mean, as a share. Returns the kurtosis.
    """
    total, fourths, scale = broadcast(0.0), broadcast(0.0), 1.0 / deviation
    for t in range(len(e)):
        e[t] *= scale
        total, fourths = total + abs(e[t]), fourths + e[t] * e[t] * e[t] * e[t]
    scale = len(e) / total
    for t in range(len(e)):
        sizes[t] += abs(e[t]) * scale - 1.0
        squares[t] += e[t] * e[t] - 1.0
    return fourths / len(e)


@primitive
def _variance(squares: Vector, count: int, out: Vector) -> None:
    """The ratio is over the squares' own spread within the two regimes, so that heavy tails and
    correlated series seldom pass for a break; but never over less than the Gaussian spread.
    """
    rows, shortest = len(squares), max(len(squares) // 10, 3)
    cusum = early = broadcast(0.0)
    for t in range(rows):
        squares[t] = 1.0 + squares[t] / count
    total = dot(squares, squares)
    for date in range(1, rows - shortest + 1):
        square = squares[date - 1]
        cusum, early = cusum + (square - 1.0), early + square * square
        out[VARIANCE_GAP] = maximum(out[VARIANCE_GAP], abs(cusum) / rows)
        if date >= shortest:
            before = maximum(1.0 + cusum / date, _STILL)
            after = maximum(1.0 - cusum / (rows - date), _STILL)
            ratio = -2.0 * (date * log(before) + (rows - date) * log(after))
            spread = (early / (before * before) + (total - early) / (after * after)) / rows - 1.0
            out[VARIANCE] = maximum(out[VARIANCE], ratio / maximum(spread, 2.0 / count))


@primitive
def _clustering(sizes: Vector, out: Vector) -> None:
    recent = products = broadcast(0.0)
    for t in range(len(sizes)):
        products += sizes[t] * recent
        recent += sizes[t] - sizes[t - _RECENT] if t >= _RECENT else sizes[t]
    out[CLUSTERING] = products / dot(sizes, sizes) * math.sqrt(len(sizes) / _RECENT)


@primitive
def _dependence(e: Matrix, induced: float, out: Vector) -> None:
    """Demeaning induces the correlation -`induced`. Each t-ratio allows for any variances."""
    products = variance = broadcast(0.0)
    for t in range(e.shape[1] if len(e) > 1 else 0):
        total = squares = fourths = broadcast(0.0)
        for i in range(len(e)):
            square = e[i, t] * e[i, t]
            total, squares, fourths = total + e[i, t], squares + square, fourths + square * square
        products += total * total - squares
        variance += 2.0 * (squares * squares - fourths)
    out[COMMON] = products / sqrt(variance)
    for i in range(1, len(e)):
        products = variance = broadcast(0.0)
        for t in range(e.shape[1]):
            a, b = e[i - 1, t], e[i, t]
            products += a * b + 0.5 * induced * (a * a + b * b)
            variance += a * a * b * b
        out[NEIGHBOURS] += where(variance > 0.0, products * products / variance, 1.0)
