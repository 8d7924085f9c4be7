"""Telling whether code still computes what it did, by running a few replications again.

No hash of a function can cover all that it depends on, and a version number does not say whether
any draw has changed. What the code returns does.
"""

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.compiler import Bound
from clio_mc.core.plan import Arrays, Plan
from clio_mc.engine.simulator import Simulator

MOST_REPLAYED = 32
_FEWEST, _QUICK_SECONDS = 2, 0.03
ROUNDING = 1e-8
# With other arithmetic, an optimiser may stop a step away.
_CONVERGENCE = 1e-3
USERS_MARGIN = 1e-6  # Their code may be an optimiser, but a small edit must still show.
_NOISE = 1e-13


class Difference(NamedTuple):
    replication: int
    output: str
    then: float
    now: float

    def words(self, then: str, now: str) -> str:
        return (
            f"its {self.output} in replication {self.replication} is {self.then:.9g} {then}, "
            f"and {self.now:.9g} {now}"
        )


def replay(simulator: Simulator, start: int, stop: int) -> dict[str, Arrays]:
    """The first replications of start..stop-1, by statistic: fewer if they are slow."""
    stop = min(stop, start + MOST_REPLAYED)
    if not simulator.is_compiled or simulator.cost * MOST_REPLAYED > 1e9 * _QUICK_SECONDS:
        began = time.thread_time()
        draws = simulator.run(start, few := min(start + _FEWEST, stop))
        if few == stop or time.thread_time() - began > _QUICK_SECONDS / 4:
            return dict(draws)
    return dict(simulator.run(start, stop))


def tolerance(plan: Plan) -> float:
    """How far results may differ between machines, or between versions of the libraries."""
    iterates = any(output.name == "status" for output in plan.outputs)
    return ROUNDING if isinstance(plan.compute, Bound) and not iterates else _CONVERGENCE


def difference(
    then: Mapping[str, Any], now: Mapping[str, Any], start: int = 0, margin: float = ROUNDING
) -> Difference | None:
    """The first that is more than rounding, in the outputs and replications that both have."""
    for output in sorted(then.keys() & now.keys(), key=lambda name: (name != "status", name)):
        count = min(len(then[output]), len(now[output]))
        old, new = (np.asarray(side[output][:count], float) for side in (then, now))
        if old.shape != new.shape:
            return Difference(start, f"size of {output}", old[0].size, new[0].size)
        if np.array_equal(old, new, equal_nan=True):
            continue
        # A value near zero may be the difference of two that are as large as the others.
        sizes = np.abs(old[np.isfinite(old)])
        typical = np.median(sizes) if sizes.size else 0.0
        apart = ~np.isclose(new, old, margin, margin * typical + _NOISE, equal_nan=True)
        if apart.any():
            at = tuple(np.argwhere(apart)[0])
            return Difference(start + int(at[0]), output, old[at], new[at])
    return None
