"""`partitions` for breaks in a mean, from partial sums: a regime of n rows that add up to s
explains s²/n of the sum of squares.

That takes no division, but a large break costs it digits. A lane that has lost too many gets NaN,
and is left to the recursive residuals.
"""

import math

from clio_kernels.breaks.partitions import trace_dates
from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import Lanes, Matrix, Reals, Vector, Workspace, broadcast, gather, where

# The least share of the total that a residual sum of squares may be.
_WEAK = 1e-4


@primitive
def partition_mean(
    y: Vector, shortest: int, reciprocals: Reals, sums: Vector, dates: Matrix, work: Workspace
) -> None:
    """As `partition`. `reciprocals`[n] is 1/n."""
    length, most, mark = len(y), len(dates), work.mark()
    partial = work.empty(length + 1)
    squares = _partial_sums(y, partial)
    # best[m, t] is the most that m breaks explain of the rows up to t, the latest at before[m, t].
    best, before = work.empty((most, length)), work.empty((most, length))
    for stop in range(shortest, length - shortest + 1):
        best[0, stop - 1] = partial[stop] * partial[stop] * reciprocals[stop]
    for m in range(1, most):
        for stop in range((m + 1) * shortest, length - shortest + 1):
            best[m, stop - 1], before[m, stop - 1] = _last_break(
                best[m - 1], partial[: stop + 1], reciprocals, m * shortest, stop - shortest
            )
    sums[0] = squares - partial[length] * partial[length] * reciprocals[length]
    weak = sums[0] < _WEAK * squares
    dates[:] = 0.0
    for m in range(most):
        explained, dates[m, m] = _last_break(
            best[m], partial, reciprocals, (m + 1) * shortest, length - shortest
        )
        sums[m + 1] = squares - explained
        weak |= sums[m + 1] < _WEAK * squares
    trace_dates(before, dates)
    sums[0] = where(weak, math.nan, sums[0])
    work.release(mark)


@primitive
def split_mean(y: Vector, shortest: int, scales: Reals, sums: Vector, dates: Matrix) -> None:
    """For a single break, which explains a CUSUM's square times `scales`[date]. It stores nothing,
    so that the series and the ziggurat's table both stay in the first-level cache.
    """
    length, origin = len(y), y[0]
    even = odd = squares = other_squares = broadcast(0.0)
    for t in range(length & 1, length, 2):  # In pairs, so that no sum waits for the last.
        a, b = y[t] - origin, y[t + 1] - origin
        even, squares, odd, other_squares = (
            even + a,
            squares + a * a,
            odd + b,
            other_squares + b * b,
        )
    offset, squares = (even + odd) * (1.0 / length), squares + other_squares
    mean, cusum, most = origin + offset, broadcast(0.0), broadcast(-1.0)
    date = candidate = broadcast(shortest)
    for t in range(shortest - 1):
        cusum += y[t] - mean
    for t in range(shortest, length - shortest + 1):
        cusum += y[t - 1] - mean
        explained = cusum * cusum * scales[t]
        better = explained > most
        most, date = where(better, explained, most), where(better, candidate, date)
        candidate += 1.0
    whole = squares - length * offset * offset
    sums[0], sums[1] = where(whole - most < _WEAK * squares, math.nan, whole), whole - most
    dates[0, 0] = date


@primitive
def further_break_in_mean(y: Vector, dates: Vector, shortest: int, work: Workspace) -> Lanes:
    """As `further_break`. Each lane searches its own regimes, in one pass for all."""
    length, mark = len(y), work.mark()
    partial, squares = work.empty(length + 1), work.empty(length + 1)
    _partial_sums(y, partial)
    squares[0] = largest = flaw = broadcast(0.0)
    for t in range(length):
        squares[t + 1] = squares[t] + (y[t] - y[0]) * (y[t] - y[0])
    for regime in range(len(dates) + 1):
        start = dates[regime - 1] if regime else broadcast(0.0)
        stop = dates[regime] if regime < len(dates) else broadcast(length)
        rows, origin = stop - start, gather(partial, start)
        mean = (gather(partial, stop) - origin) / rows
        # A date explains rows × cusum² / (rows before × rows after). Fractions spare a division.
        above, below = broadcast(0.0), broadcast(1.0)
        for date in range(
            (regime + 1) * shortest, length - (len(dates) - regime + 1) * shortest + 1
        ):
            early, late = date - start, stop - date
            cusum = partial[date] - origin - early * mean
            is_allowed = (early >= shortest) & (late >= shortest)
            better = is_allowed & (cusum * cusum * below > above * early * late)
            above, below = where(better, cusum * cusum, above), where(better, early * late, below)
        explained = rows * above / below
        left = gather(squares, stop) - gather(squares, start) - rows * mean * mean - explained
        flaw = where(left > _WEAK * squares[length], flaw, math.nan)
        f = (rows - 2.0) * explained / left
        largest = where(f > largest, f, largest)
    work.release(mark)
    return largest + flaw


@inline
def _partial_sums(y: Vector, partial: Vector) -> Lanes:
    """Of y less its first value. Returns the sum of its squares."""
    origin, odd = y[0], len(y) & 1
    partial[0] = partial[1] = total = squares = other_squares = broadcast(0.0)
    for t in range(odd, len(y), 2):  # In pairs, so that each sum waits half as often.
        a, b = y[t] - origin, y[t + 1] - origin
        partial[t + 1], total = total + a, total + (a + b)
        partial[t + 2], squares, other_squares = total, squares + a * a, other_squares + b * b
    return squares + other_squares


@inline
def _last_break(
    earlier: Vector, partial: Vector, reciprocals: Reals, first: int, last: int
) -> tuple[Lanes, Lanes]:
    """The most that is explained if the last regime starts at a date from `first` to `last`."""
    stop, most = len(partial) - 1, broadcast(-1.0)
    date = candidate = broadcast(first)
    for start in range(first, last + 1):
        rest = partial[stop] - partial[start]
        explained = earlier[start - 1] + rest * rest * reciprocals[stop - start]
        better = explained > most
        most, date = where(better, explained, most), where(better, candidate, date)
        candidate += 1.0
    return most, date
