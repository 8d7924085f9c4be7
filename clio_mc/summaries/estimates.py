"""Estimates from a stream of draws, each with its Monte Carlo standard error.

Draws come as slabs, so memory does not grow with their number.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.laws import Tail, extremity, quantile_interval
from clio_mc.core.layout import Floats

Slabs = Callable[[], Iterable[Floats]]
"""Starts a fresh pass over the successful draws."""


class Estimate(NamedTuple):
    estimate: float
    mcse: float
    draws: int


_NO_ESTIMATE = Estimate(math.nan, math.nan, 0)


def share(hits: int, draws: int) -> Estimate:
    if not draws:
        return _NO_ESTIMATE
    return Estimate(hits / draws, math.sqrt(hits * (draws - hits) / draws**3), draws)


def rejection_rate(slabs: Slabs, critical_value: float, tail: Tail, error: float = 0.0) -> Estimate:
    """`error` is the critical value's own, from independent draws.

    It reaches the rate through the slope of the rate over two such errors each way.
    """
    edges = extremity(critical_value, tail) + error * np.array([0, -2, 2] if error else [0])
    hits, draws = np.zeros(len(edges), int), 0
    for slab in slabs():
        turned = extremity(slab, tail)
        hits += [np.count_nonzero(turned > edge) for edge in edges]
        draws += len(slab)
    rate = share(int(hits[0]), draws)
    if math.isnan(critical_value):
        return _NO_ESTIMATE._replace(draws=draws)
    if error and draws:
        return rate._replace(mcse=math.hypot(rate.mcse, (hits[1] - hits[2]) / (4 * draws)))
    return rate


def frequencies(slabs: Iterable[Sequence[Any]]) -> dict[tuple[int, ...], Estimate]:
    """The share of each combination of some counts that occurs."""
    tally: Counter[tuple[int, ...]] = Counter()
    for columns in slabs:
        if len(columns[0]):
            lowest = [int(column.min()) for column in columns]
            offsets = [column - low for column, low in zip(columns, lowest, strict=True)]
            spans = [int(offset.max()) + 1 for offset in offsets]
            if math.prod(spans) < 2**62:  # One code for each combination sorts far faster.
                codes, hits = np.unique(np.ravel_multi_index(offsets, spans), return_counts=True)
                found = np.transpose(np.unravel_index(codes, spans)) + lowest
            else:
                found, hits = np.unique(np.transpose(columns), axis=0, return_counts=True)
            tally.update(dict(zip(map(tuple, found.tolist()), hits.tolist(), strict=True)))
    return {combination: share(tally[combination], tally.total()) for combination in sorted(tally)}


def mean(slabs: Slabs) -> Estimate:
    """Slabs are pooled by their own means and sums of squares (Chan, Golub and LeVeque 1983)."""
    draws, average, squares = 0, 0.0, 0.0
    for slab in slabs():
        if len(slab):
            gap, total = float(slab.mean()) - average, draws + len(slab)
            squares += float(slab.var()) * len(slab) + gap * gap * draws * len(slab) / total
            draws, average = total, average + gap * len(slab) / total
    if not draws:
        return _NO_ESTIMATE
    return Estimate(
        average, math.sqrt(squares / (draws - 1) / draws) if draws > 1 else math.nan, draws
    )


def bias(slabs: Slabs, truth: float) -> Estimate:
    return mean(lambda: (slab - truth for slab in slabs()))


def rmse(slabs: Slabs, truth: float) -> Estimate:
    squared = mean(lambda: ((slab - truth) ** 2 for slab in slabs()))
    root = math.sqrt(squared.estimate)
    return Estimate(root, squared.mcse / (2 * root) if root else 0.0, squared.draws)


def quantiles(slabs: Slabs, probabilities: Sequence[float]) -> list[Estimate]:
    """Exactly `np.quantile` of all the draws, without holding them all."""
    draws, pilot = 0, np.empty(0)
    for slab in slabs():
        draws += len(slab)
        pilot = slab if len(slab) > len(pilot) else pilot
    if not draws:
        return [_NO_ESTIMATE] * len(probabilities)
    intervals = [quantile_interval(p, draws) for p in probabilities]
    windows = _order_statistics(
        slabs, np.sort(pilot), draws, [(low, high) for low, high, _ in intervals]
    )
    found = []
    for p, (low, _, spread), window in zip(probabilities, intervals, windows, strict=True):
        value = np.interp(p * (draws - 1) - low, np.arange(len(window)), window)
        found.append(Estimate(float(value), float(window[-1] - window[0]) * spread, draws))
    return found


def _order_statistics(
    slabs: Slabs, pilot: Floats, draws: int, ranks: list[tuple[int, int]]
) -> list[Floats]:
    """The sorted draws over each inclusive range of ranks.

    The sorted pilot slab says between which values a range should lie, and one pass
    gathers what does. If it was wrong, the brackets widen.
    """
    if len(pilot) == draws:
        return [pilot[low : high + 1] for low, high in ranks]
    margin = 2 * math.sqrt(len(pilot))
    edges = np.concatenate([[-np.inf], pilot, [np.inf]])
    while True:
        brackets = []
        for low, high in ranks:
            places = np.array([low, high]) * len(pilot) / draws + [-margin, margin + 2]
            brackets.append(_Bracket(*edges[np.clip(places, 0, len(edges) - 1).astype(int)]))
        for slab in slabs():
            for bracket in brackets:
                bracket.add(slab)
        windows = [bracket.window(*span) for bracket, span in zip(brackets, ranks, strict=True)]
        if all(len(window) for window in windows):
            return windows
        margin *= 8


class _Bracket:
    """Draws equal to an end are counted, not kept, since a count may have millions of them."""

    def __init__(self, low: float, high: float) -> None:
        self._low, self._high = low, high
        self._below = self._at_low = self._at_high = 0
        self._inside: list[Floats] = []

    def add(self, slab: Floats) -> None:
        reached = slab >= self._low
        within = slab[reached & (slab <= self._high)]
        self._below += len(slab) - int(np.count_nonzero(reached))
        self._at_low += int(np.count_nonzero(within == self._low))
        self._at_high += int(np.count_nonzero((within == self._high) & (within > self._low)))
        self._inside.append(within[(within > self._low) & (within < self._high)])

    def window(self, first: int, last: int) -> Floats:
        """The draws of those ranks, or none if the bracket missed some."""
        inside = np.sort(np.concatenate(self._inside))
        places = np.arange(first, last + 1) - self._below - self._at_low
        if places[0] < -self._at_low or places[-1] >= len(inside) + self._at_high:
            return np.empty(0)
        return np.concatenate([[self._low], inside, [self._high]])[
            np.clip(places + 1, 0, len(inside) + 1)
        ]
