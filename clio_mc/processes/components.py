"""Sums of unobserved components."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from clio_kernels.processes.components import Components, structural_process
from clio_mc.core.options import Positive, PositiveReal
from clio_mc.processes.base import Process, Source

Variance = Annotated[float, Field(ge=0)]


class Structural(Process):
    """A Gaussian trend, cycle and irregular, as in the method of this name (Harvey 1989).

    The level starts from zero, the slope from `drift`, and the cycle from its stationary
    distribution. With `phi` below 1 it is a gap that converges in St. Aubyn's sense.
    """

    kind = "structural"
    sigma2_irregular: Variance = 1.0
    """The variance of the irregular."""
    sigma2_level: Variance = 1.0
    """The variance of the level's first shock."""
    sigma2_slope: Variance = 0.0
    """The variance of the slope's shocks."""
    sigma2_cycle: Variance = 0.0
    """The variance of the cycle's shocks."""
    frequency: Annotated[float, Field(ge=0, le=math.pi)] = math.pi / 4
    """Of the cycle, in radians: 2π over its period."""
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.9
    """Of the cycle."""
    drift: float = 0.0
    """The first slope."""
    phi: PositiveReal = 1.0
    """Multiplies the variance of the level's shocks each period."""
    dimension: Annotated[Positive, Field(le=2000)] = 1
    """The number of independent series."""

    @property
    def width(self) -> int:
        return self.dimension

    def cost(self, length: int) -> float:
        return 3.0 * length * self.dimension

    def source(self, length: int) -> Source:
        trend = self.sigma2_irregular, self.sigma2_level, self.sigma2_slope
        deviations = np.sqrt([*trend, self.sigma2_cycle, self.sigma2_cycle])
        return structural_process.bind(
            Components(deviations, self.drift, self.frequency, self.damping, math.sqrt(self.phi))
        )
