"""How a built-in formula takes the deterministic terms out of its series."""

from typing import Any

import numpy as np

from clio_kernels.linalg.detrend import ROUNDING
from clio_mc import ops


def net_of(y: Any, trend: str) -> Any:
    """`ops.detrend`, but NaN if all that is left is rounding error, which fails the replication."""
    u = ops.detrend(y, trend)
    noise = ROUNDING * (abs(y[0]) + abs(y[len(y) // 2]) + abs(y[-1]))
    return u + (0.0 if u @ u > len(y) * noise**2 else np.nan)
