"""The options of a search over the lags of several groups of regressors."""

import math
from collections.abc import Sequence

import numpy as np

from clio_kernels.linalg.subsets import Candidates


def candidates(
    before: int,
    ranges: Sequence[tuple[int, int]],
    spans: Sequence[tuple[int, int]],
    rule: str,
    width: int = 1,
) -> Candidates:
    """`before` columns come first. Then each group has its fewest and most steps of `width`."""
    fewest, most = np.array(ranges).T
    rows = min(stop for _, stop in spans) - max(first for first, _ in spans)
    penalty = (math.log(rows) if rule == "bic" else 2.0) / rows
    starts = before + width * np.append(0, most.cumsum())
    return Candidates(starts, fewest.copy(), width, penalty, np.array(spans))


def search_cost(given: Candidates, length: int) -> float:
    """Rough nanoseconds per replication: the moments, their factor, and each node of the tree."""
    size, most = len(given.spans), np.diff(given.starts) // given.width
    nodes = np.cumprod(most - given.fewest + 1.0)
    left = given.starts[-1] - given.starts[:-1] + 1.0
    searching = (nodes * (1.5 + 0.04 * given.width * left**2)).sum()
    return float(200 + 0.03 * length * size * (size + 12) + 0.04 * size**3 + searching)
