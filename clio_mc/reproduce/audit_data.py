"""Processes that only the audit of sizes needs."""

import numpy as np

from clio_kernels.processes.linear import Recursion
from clio_mc.core.layout import Floats
from clio_mc.processes.growth import GrowthPanel
from clio_mc.processes.linear import VAR


class VARMA(VAR):
    """A VAR whose errors are a moving average, with the same coefficients in every equation."""

    ma: tuple[float, ...] = ()
    shift: float = 0.0
    """Added to every variable in the second half of the sample."""

    def recursion(self, length: int, burn_in: int) -> Recursion:
        recursion = super().recursion(length, burn_in)._replace(ma=self.ma)
        if not self.shift:
            return recursion
        step = np.tile(self.shift * (np.arange(length) >= length // 2), (self.width, 1))
        return recursion._replace(mean=step + (recursion.mean if len(recursion.mean) else 0))


class DisturbedGrowth(GrowthPanel):
    """A growth panel whose shocks are not Gaussian, steady or independent across units."""

    sigma_break: tuple[float, float] = (1.0, 1.0)
    """After this share of the periods, σ is multiplied by this."""
    df: int | None = None
    """Of Student's t."""
    factor: bool = False
    """Add a common shock, with loadings from 0.5 to 1.5."""

    def _shocks(self, random: np.random.Generator, length: int) -> Floats:
        shocks, (share, ratio) = super()._shocks(random, length), self.sigma_break
        shocks[round(share * length) :] *= ratio
        if self.df:
            shocks *= np.sqrt((self.df - 2) / random.chisquare(self.df, shocks.shape))
        if self.factor:
            shocks += np.outer(random.standard_normal(length), np.linspace(0.5, 1.5, self.units))
        return shocks
