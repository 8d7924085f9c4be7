"""The least-squares partitions of a regression into regimes (Bai and Perron 2003).

The data are (column, time), with the dependent variable last. A mean has no other column.
A date is the number of rows before the break. Sums of squares come from recursive residuals,
so they are only ever added to, and a large break costs no digits.
"""

import math

from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import (
    WIDTH,
    Lanes,
    Matrix,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    gather,
    lane,
    maximum,
    where,
)
from clio_kernels.windows.updating import add_row, start_fit

# A fit whose residuals are under 1e-10 of the variation is taken to be exact.
EXACT = 1e-20


@primitive
def _running_sums(data: Matrix, first: int, step: int, out: Vector, work: Workspace) -> None:
    """out[n] is the residual sum of squares of the n + 1 rows first, first + step, ..."""
    y, others = data[len(data) - 1], len(data) - 2
    if others < 0:
        origin, total, squares = y[first], broadcast(0.0), broadcast(0.0)
        out[0], share = 0.0, 1.0
        for n in range(1, len(out)):
            value = y[first + step * n] - origin
            surprise, share = value - total * share, 1.0 / (n + 1)
            total += value
            squares += (n * share * surprise) * surprise
            out[n] = squares
        return
    mark = work.mark()
    factor, row = work.empty((others, others + 2)), work.empty(others)
    line = start_fit(factor)
    for n in range(len(out)):
        t = first + step * n
        for i in range(others):
            row[i] = data[i, t]
        line = add_row(factor, line, row, data[others, t], y[t], broadcast(1.0))
        out[n] = line.residual
    work.release(mark)


@primitive
def partition(data: Matrix, shortest: int, sums: Vector, dates: Matrix, work: Workspace) -> None:
    """With m breaks, the least sum of squares is sums[m], and its dates start row m - 1 of `dates`.

    Regimes are taken in the order of their first rows, so no table of them all is needed.
    """
    length, most = data.shape[1], len(dates)
    # best[m, t] is the least sum for the rows up to t with m breaks, the latest at before[m, t].
    best, before = work.empty((most, length)), work.empty((most, length))
    run = work.empty(length)
    _running_sums(data, 0, 1, best[0], work)
    best[1:], before[1:] = math.inf, 0.0
    for first in range(shortest, length - 2 * shortest + 1 if most > 1 else 0):
        _running_sums(data, first, 1, run[: length - shortest - first], work)
        for m in range(1, min(most, first // shortest + 1)):
            earlier, least, latest = best[m - 1, first - 1], best[m, first:], before[m, first:]
            for n in range(shortest - 1, length - shortest - first):
                better = earlier + run[n] < least[n]
                least[n] = where(better, earlier + run[n], least[n])
                latest[n] = where(better, first, latest[n])
    _running_sums(data, length - 1, -1, run[: length - shortest], work)
    sums[0], dates[:] = best[0, length - 1], 0.0
    for m in range(most):
        sums[m + 1], dates[m, m] = _last_break(best[m], run, (m + 1) * shortest, length - shortest)
    trace_dates(before, dates)


@inline
def trace_dates(before: Matrix, dates: Matrix) -> None:
    """From each partition's last date, on the diagonal, back to its first."""
    for m in range(len(dates)):
        for k in range(m, 0, -1):
            # A lane that has failed has no dates to follow, and must still read within the table.
            dates[m, k - 1] = gather(before[k], where(dates[m, k] > 0.0, dates[m, k] - 1.0, 0.0))


@primitive
def further_break(
    data: Matrix, dates: Vector, shortest: int, total: Lanes, work: Workspace
) -> Lanes:
    """The largest F for one break within a regime. It is zero if none is long enough, or has noise."""
    mark, length, size = work.mark(), data.shape[1], max(len(data) - 1, 1)
    forward, backward, largest = work.empty(length), work.empty(length), broadcast(0.0)
    for regime in range(len(dates) + 1):
        starts = dates[regime - 1] if regime else broadcast(0.0)
        stops = dates[regime] if regime < len(dates) else broadcast(length)
        waiting = stops - starts >= 2 * shortest
        for i in range(WIDTH):  # Lanes with the same regime, as under a null, are done together.
            start, stop = int(lane(starts, i)), int(lane(stops, i))
            same, rows = waiting & (starts == start) & (stops == stop), stop - start
            if not any_lane(same):
                continue
            _running_sums(data, start, 1, forward[:rows], work)
            _running_sums(data, stop - 1, -1, backward[: rows - shortest], work)
            whole = forward[rows - 1]
            split = _last_break(forward[:rows], backward, shortest, rows - shortest)[0]
            f = (rows - 2 * size) * (whole - split) / maximum(split, EXACT * total)
            largest = where(same & (whole > EXACT * total) & (f > largest), f, largest)
            waiting &= ~same
    work.release(mark)
    return largest


@inline
def _last_break(forward: Vector, backward: Vector, first: int, last: int) -> tuple[Lanes, Lanes]:
    """The least sum of the two running sums, and its date, from `first` to `last`."""
    least, date = broadcast(math.inf), broadcast(first)
    for candidate in range(first, last + 1):
        total = forward[candidate - 1] + backward[len(forward) - 1 - candidate]
        better = total < least
        least, date = where(better, total, least), where(better, candidate, date)
    return least, date
