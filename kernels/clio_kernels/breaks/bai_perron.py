"""Bai and Perron's (1998) tests for several breaks in all q coefficients of a regression.

With S(m) the least sum of squares with m breaks, sup F(m) = (T - (m + 1) q) (S(0) / S(m) - 1) / m.
F(l + 1 | l) is the largest sup F(1) within the regimes of l breaks.
"""

import math
from typing import NamedTuple

from clio_kernels.breaks.means import further_break_in_mean, partition_mean, split_mean
from clio_kernels.breaks.partitions import EXACT, further_break, partition
from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import (
    IntegerTable,
    Lanes,
    Matrix,
    Reals,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    isnan,
    maximum,
    where,
)
from clio_kernels.linalg.detrend import unless_noise


class Design(NamedTuple):
    terms: int  # of 1 and t
    shortest: int  # rows in a regime
    weights: Reals  # of WDmax, one for each number of breaks
    reciprocals: Reals  # of 0 to T
    scales: Reals  # 1/k + 1/(T - k) at each date k


class Held(NamedTuple):
    """What a null holds at the data's values. Each is empty otherwise.

    With dates, the series are errors alone: row l, or the last, is those of the model with l breaks.
    """

    regressors: Table  # (variable, time)
    dates: IntegerTable  # laid out as the kernel's own


@kernel
def bai_perron(series: Matrix, out: Vector, work: Workspace, design: Design, held: Held) -> None:
    """out: sup F(m), UDmax, WDmax, F(l + 1 | l), S(m), and the dates for each m, padded with zeros."""
    most, length = len(design.weights), series.shape[1]
    sup_f, sequential = out[:most], out[most + 2 : 2 * most + 2]
    sums, dates = out[2 * most + 2 : 3 * most + 3], work.empty((most, most))
    data = _regression(series, design.terms, held, work)
    size = max(len(data) - 1, 1)
    _partition(data, design, sums, dates, work)
    failure = unless_noise(sums[0], series[0])
    out[most], out[most + 1] = 0.0, 0.0
    for m in range(most):
        left = where(sums[m + 1] > EXACT * sums[0], sums[m + 1], math.nan) + failure
        sup_f[m] = (length - (m + 2) * size) / (m + 1) * (sums[0] - left) / left
        out[most] = maximum(out[most], sup_f[m])
        out[most + 1] = maximum(out[most + 1], design.weights[m] * sup_f[m])
        out[3 * most + 3 + m * most : 3 * most + 3 + (m + 1) * most] = dates[m]
    sequential[0] = sup_f[0]
    for m in range(1, most):
        if len(held.dates):
            data[len(data) - 1] = series[min(m, len(series) - 1)]
            for k in range(m):
                dates[m - 1, k] = float(held.dates[m - 1, k])
        sequential[m] = _further_break(data, dates[m - 1, :m], design.shortest, sums[0], work)


@primitive
def _regression(series: Matrix, terms: int, held: Held, work: Workspace) -> Matrix:
    """[terms, regressors, y], each less its first value if there is a constant. A mean is y alone."""
    length = series.shape[1]
    others = len(held.regressors) if len(held.dates) else len(series) - 1
    if terms == 1 and not others and not len(held.dates):
        return series
    at = terms if others or terms > 1 else 0
    data = work.empty((at + others + 1, length))
    for t in range(length):
        for k in range(at):
            data[k, t] = t if k else 1.0
        for i in range(others):
            data[at + i, t] = (
                broadcast(held.regressors[i, t]) if len(held.dates) else series[i + 1, t]
            )
    data[at + others] = series[0]
    for i in range(at, len(data) if at else 0):
        for t in range(length - 1, -1, -1):
            data[i, t] -= data[i, 0]
    return data


@primitive
def _partition(data: Matrix, design: Design, sums: Vector, dates: Matrix, work: Workspace) -> None:
    sums[0] = math.nan
    if len(data) == 1 and len(dates) == 1:
        split_mean(data[0], design.shortest, design.scales, sums, dates)
    elif len(data) == 1:
        partition_mean(data[0], design.shortest, design.reciprocals, sums, dates, work)
    undone = isnan(sums[0])
    if any_lane(undone):
        other_sums, other_dates = work.empty(len(sums)), work.empty(dates.shape)
        partition(data, design.shortest, other_sums, other_dates, work)
        for m in range(len(sums)):
            sums[m] = where(undone, other_sums[m], sums[m])
        for m in range(len(dates)):
            for k in range(len(dates)):
                dates[m, k] = where(undone, other_dates[m, k], dates[m, k])


@primitive
def _further_break(
    data: Matrix, dates: Vector, shortest: int, total: Lanes, work: Workspace
) -> Lanes:
    f = broadcast(math.nan)
    if len(data) == 1:
        f = further_break_in_mean(data[0], dates, shortest, work)
    if any_lane(isnan(f)):
        f = where(isnan(f), further_break(data, dates, shortest, total, work), f)
    return f
