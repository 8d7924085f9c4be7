"""Least squares in which several groups of regressors each have their own number of lags.

Every combination is compared, on the rows that the largest leaves, and none is refitted: going
down the tree of choices, a step takes a column out of the moments of those that remain. The
winner's moments then gain the rows at either end that it can use.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import (
    Integers,
    IntegerTable,
    Lanes,
    Matrix,
    Vector,
    Workspace,
    broadcast,
    floor,
    maximum,
    minimum,
    sqrt,
    where,
)
from clio_kernels.linalg.augmented import add_rows, leave_out
from clio_kernels.linalg.cholesky import COLLAPSE, cholesky, solve_lower
from clio_kernels.linalg.products import gram, short_dot


class Candidates(NamedTuple):
    """The columns run [some that are always in, the groups, more that are, dependent variable].
    A group enters from its first column on, in steps of `width` columns.
    """

    starts: Integers  # each group's first column, then the one after the last group
    fewest: Integers  # steps, by group
    width: int
    penalty: float  # on log SSR, for each column
    spans: IntegerTable  # by column, its first row and the one after its last


class Subset(NamedTuple):
    factor: Matrix  # of all the columns, with the identity's row for each that is left out
    steps: Vector  # by group
    first: Lanes  # row
    nobs: Lanes
    spare: Lanes  # degrees of freedom


@primitive
def best_subset(columns: Matrix, candidates: Candidates, work: Workspace) -> Subset:
    """`columns` is (column, time), and finite even outside the spans."""
    (size, length), spans, starts = columns.shape, candidates.spans, candidates.starts
    low, high, groups = 0, length, len(candidates.fewest)
    for j in range(size):
        low, high = max(low, spans[j, 0]), min(high, spans[j, 1])
    factor, steps = work.empty((size, size)), work.empty(groups)
    gram(columns[:, low:high], factor)
    first, stop, count, optional = broadcast(low), broadcast(high), broadcast(size - 1), 0
    for g in range(groups):
        steps[g] = candidates.fewest[g]
        optional += starts[g + 1] - starts[g] - candidates.fewest[g] * candidates.width
    if optional:
        mark = work.mark()
        failed = _search(factor, candidates, steps, work)
        used, edges = work.empty(size), work.empty((size, low + length - high))
        used[:], first, stop, count = 1.0, failed, broadcast(length), broadcast(-1.0)
        for g in range(groups):
            for j in range(starts[g], starts[g + 1]):
                used[j] = where(steps[g] * candidates.width > j - starts[g], 1.0, 0.0)
        for j in range(size):
            first = maximum(first, used[j] * spans[j, 0])
            stop, count = minimum(stop, length + used[j] * (spans[j, 1] - length)), count + used[j]
        for k in range(edges.shape[1]):
            t = k if k < low else k - low + high
            for j in range(size):
                edges[j, k] = where((first <= t) & (stop > t), columns[j, t], failed)
        add_rows(factor, edges, work)
        for j in range(starts[0], starts[groups]):
            leave_out(factor, j, used[j] == 0.0)
        work.release(mark)
    cholesky(factor)
    return Subset(factor, steps, first, stop - first, stop - first - count)


@primitive
def _search(moments: Matrix, candidates: Candidates, steps: Vector, work: Workspace) -> Lanes:
    """Write the best steps, passing over singular models. Returns 0, or NaN if all are."""
    size, groups, width, starts = len(moments), len(steps), candidates.width, candidates.starts
    shift = size - 1 - starts[groups]
    # With the groups last. stack[g] is net of what is always in, and of the steps up to group g.
    stack, floors = work.empty((groups, size, size)), work.empty(size)
    for i in range(size):
        a = i if i == size - 1 else (i + starts[groups]) % (size - 1)
        for j in range(i + 1):
            b = j if j == size - 1 else (j + starts[groups]) % (size - 1)
            stack[0, i, j] = moments[max(a, b), min(a, b)]
        floors[i] = COLLAPSE * moments[a, a]
    _take_out(stack[0], 0, starts[0] + shift, floors)
    dearer, taken, weights = (
        math.exp(candidates.penalty * width),
        work.reals(groups),
        work.reals(groups),
    )
    best, winner, visited = broadcast(math.inf), broadcast(math.nan), 0.0
    g, is_new = 0, True
    while g >= 0:
        own, at = stack[g], starts[g] + shift
        if is_new:
            for i in range(at if g else size, size):
                own[i, at : i + 1] = stack[g - 1, i, at:]
            taken[g], weights[g] = candidates.fewest[g], weights[g - 1] if g else 1.0
            _take_out(own, at, at + candidates.fewest[g] * width, floors)
        else:
            at += int(taken[g]) * width
            if at == starts[g + 1] + shift:
                g -= 1
                continue
            _take_out(own, at, at + width, floors)
            taken[g], weights[g] = taken[g] + 1.0, weights[g] * dearer
        is_new = g < groups - 1
        if is_new:
            g += 1
        else:
            score = own[size - 1, size - 1] * weights[g]
            best, winner = where(score < best, score, best), where(score < best, visited, winner)
            visited += 1.0
    failed = 0.0 * winner
    for g in range(groups - 1, -1, -1):  # The models were counted as by a milometer.
        choices = (starts[g + 1] - starts[g]) // width - candidates.fewest[g] + 1
        earlier = floor((winner + 0.5) / choices)
        steps[g], winner = candidates.fewest[g] + winner - earlier * choices, earlier
    return failed


@inline
def _take_out(moments: Matrix, first: int, stop: int, floors: Vector) -> None:
    """Make the later columns' moments net of these."""
    for k in range(first, stop):
        scale = 1.0 / where(moments[k, k] > floors[k], moments[k, k], math.nan)
        for i in range(k + 1, len(moments)):
            slope = moments[i, k] * scale
            for j in range(k + 1, i + 1):
                moments[i, j] -= slope * moments[j, k]


@primitive
def standard_error(factor: Matrix, weights: Vector, variance: Lanes) -> Lanes:
    """Of a combination of the coefficients whose moments have this factor. It spoils `weights`."""
    solve_lower(factor, weights)
    return sqrt(variance * short_dot(weights, weights))
