"""Panels, as (time, unit)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clio_kernels.panels.processes import Factor, Uniform, factor_panel
from clio_kernels.processes.linear import gaussian_walk, linear_process
from clio_mc.core.layout import Floats
from clio_mc.core.options import Positive
from clio_mc.processes.base import Process, Source
from clio_mc.processes.linear import ARMA, LinearProcess, PerVariable


class Panel(LinearProcess):
    """Units with their own roots, and a common factor f with standardised shocks:

        y[i,t] = rho[i] y[i,t-1] + loading[i] f[t] + u[i,t],     u[i,t] = ar[i] u[i,t-1] + e[i,t].

    f is white noise, as in Pesaran (2007). Given `factor_rho`, it is an AR(1) and loading[i] f[t]
    is added to the finished series instead, as in Bai and Ng (2004).
    """

    kind = "panel"
    units: Positive
    """The number of units."""
    rho: PerVariable = 1.0
    """The autoregressive root: one number, or one for each unit."""
    rho_spread: Annotated[float, Field(ge=0)] = 0.0
    """Each replication draws each root uniformly within this distance of `rho`."""
    unit_root_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of the units, counted from the last, whose root is 1 whatever `rho` is."""
    ar: PerVariable = 0.0
    """The AR(1) coefficient of the units' own errors: one number, or one for each."""
    loading: PerVariable = 0.0
    """The weight of the common factor: one number, or one for each unit."""
    loading_spread: Annotated[float, Field(ge=0)] = 0.0
    """Each replication draws each loading uniformly within this distance of `loading`."""
    factor_rho: float | None = None
    """The factor's own root. With it, the factor is added to the levels, not to the shocks."""

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        for name in ("rho", "ar", "loading"):
            self._by_unit(name)
        return self

    @property
    def width(self) -> int:
        return self.units

    def _autoregression(self) -> Floats:
        return np.empty((0, self.units, self.units))

    def _by_unit(self, name: str) -> Floats:
        return self.by_variable(name, (getattr(self, name),))[:, 0]

    def _uniform(self, name: str, spread: float) -> Uniform:
        return Uniform(self._by_unit(name) - spread, np.full(self.units, 2 * spread))

    def source(self, length: int) -> Source:
        roots = self._uniform("rho", self.rho_spread)
        first_walk = self.units - int(self.unit_root_share * self.units + 0.5)
        roots.lowest[first_walk:], roots.width[first_walk:] = 1.0, 0.0
        shocks = self.shocks(length)
        factor = Factor(
            shocks._replace(factor=np.empty((0, 0))),
            self._uniform("loading", self.loading_spread),
            self.factor_rho or 0.0,
            self.factor_rho is not None,
        )
        mean = self.recursion(length, burn_in=0).mean
        return factor_panel.bind(shocks, roots, self._by_unit("ar"), factor, self.burn_in, mean)

    def cost(self, length: int) -> float:
        return 1.5 * (length + self.burn_in) * (self.units + 1)


class NullUnits(Process):
    """Independent Gaussian walks or white noise, for panels wider than a linear process may be."""

    kind = "null_units"
    units: Positive
    integrated: bool

    @property
    def width(self) -> int:
        return self.units

    def source(self, length: int) -> Source:
        if self.integrated:
            return gaussian_walk.bind(np.zeros(self.units))
        noise, size = ARMA(), self.units
        recursion = noise.recursion(length, burn_in=0)._replace(
            ar=np.empty((0, size, size)), presample=np.empty((size, 0))
        )
        return linear_process.bind(noise.shocks(length), recursion)
