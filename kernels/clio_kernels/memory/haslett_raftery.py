"""Haslett and Raftery's (1989) approximation to the likelihood of fractional noise."""

import math

from clio_kernels.compiler import kernel, primitive
from clio_kernels.elementary import exp, log
from clio_kernels.lanes import Lanes, Matrix, Table, Vector, Workspace, any_lane, broadcast, sqrt
from clio_kernels.linalg.products import dot
from clio_kernels.memory.brent import advance, begin
from clio_kernels.memory.likelihood import noise_variances
from clio_kernels.persistence.series import stationary_part


@primitive
def _sums(x: Vector, d: Lanes, terms: int, work: Workspace) -> tuple[Lanes, Lanes, Lanes]:
    """The squared prediction errors about the GLS mean, Σ log of their variances, and that mean.

    The first `terms` predictions are exact. Later ones give as many lags their weights in
    (1 - L)^d, and the mean of all earlier values the sum of the remaining weights.
    """
    mark = work.mark()
    weights, scaled = work.empty(terms + 1), work.empty(terms)  # the lag 0 comes last
    weights[terms] = total = broadcast(1.0)
    for j in range(terms):
        weights[terms - 1 - j] = weights[terms - j] * ((j - d) * (1.0 / (j + 1)))
        total += weights[terms - 1 - j]
    gain = unit = broadcast(1.0)  # `unit` is the prediction error of a constant
    squares = cross = precision = determinant = distant = broadcast(0.0)
    variance = noise_variances(d)
    for t in range(terms):
        scaled[t] = gain * x[t]  # Hosking's (1981) coefficients, as in the exact likelihood
        error = dot(weights[terms - t :], scaled[: t + 1]) / gain
        squares, cross = squares + error * error / variance, cross + error * unit / variance
        precision, determinant = precision + unit * unit / variance, determinant + log(variance)
        partial, gain = d / (t + 1 - d), gain * (1.0 - d * (1.0 / (t + 1)))
        variance, unit = variance * (1.0 - partial * partial), unit * (1.0 - partial)
    for t in range(terms, len(x)):
        error, unit = dot(weights, x[t - terms : t + 1]), total
        if t > terms:
            tail = terms * weights[0] / d * (1.0 - exp(d * math.log(terms / (t + 1))))
            distant += x[t - terms - 1]
            error, unit = error + tail * distant * (1.0 / (t - terms)), unit + tail
        squares, cross = squares + error * error, cross + error * unit
        precision += unit * unit
    work.release(mark)
    return squares - cross * cross / precision, determinant, cross / precision


@kernel
def haslett_raftery(
    series: Matrix, out: Vector, work: Workspace, constant: Table, terms: int, high: float
) -> None:
    """out: d, from 0 to `high`, the mean, σ² and the log-likelihood."""
    x = stationary_part(series[0], False, constant, work)
    rows, origin, scale = len(x), series[0, 0] - x[0], sqrt(dot(x, x) / len(x))
    for t in range(rows):
        x[t] /= scale
    search = begin(0.0, high)
    while any_lane(search.active):
        squares, determinant, _ = _sums(x, search.trial, terms, work)
        search = advance(search, rows * log(squares) + determinant, 1e-6)
    squares, determinant, mean = _sums(x, search.best.x, terms, work)
    out[0], out[1], out[2] = search.best.x, origin + scale * mean, squares * scale * scale / rows
    out[3] = -0.5 * (rows * (log(2.0 * math.pi * out[2]) + 1.0) + determinant)
