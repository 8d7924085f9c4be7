"""Dating breaks by least squares of Δy on ΔZ: an impulse after each break, and a mean for each
regime if the slope shifts. Under a unit root with breaks that is maximum likelihood.
"""

import math
from typing import NamedTuple

from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import Integers, Lanes, Vector, Workspace, broadcast, where


class Dating(NamedTuple):
    limits: Integers  # a row of a search's grid
    breaks: int  # 1 or 2
    slope: bool


@primitive
def least_squares_dates(y: Vector, dating: Dating, work: Workspace) -> tuple[Lanes, Lanes]:
    """The anchor and the date, each the last row of its regime. With one break the anchor is 0."""
    limits, last = dating.limits, len(y) - 1
    weights = work.reals(len(y))
    for rows in range(len(y)):
        weights[rows] = 1.0 / max(rows, 1)
    best = broadcast(-math.inf)
    its_anchor, its_date = broadcast(limits[0]), broadcast(limits[0] + limits[2])
    for anchor in range(limits[0], limits[1] + 1):
        start = anchor + 1 if dating.breaks == 2 else 0
        first_rise, first_jump = y[anchor] - y[0], y[start] - y[anchor]
        for date in range(anchor + limits[2], limits[3] + 1):
            middle, jump, final = y[date] - y[start], y[date + 1] - y[date], y[last] - y[date + 1]
            explained = _squared(first_jump) + _squared(jump)
            if dating.slope:
                explained += _squared(first_rise) * weights[anchor]
                explained += _squared(middle) * weights[date - start]
                explained += _squared(final) * weights[last - date - 1]
            else:
                explained += _squared(first_rise + middle + final) * weights[last - dating.breaks]
            better = explained > best
            best = where(better, explained, best)
            its_anchor, its_date = where(better, anchor, its_anchor), where(better, date, its_date)
    return its_anchor, its_date


@inline
def _squared(x: Lanes) -> Lanes:
    return x * x
