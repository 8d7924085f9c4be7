"""Panels of growth rates and their regressors."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import OneOrMore, Positive
from clio_mc.processes.base import Process, Source

_Variance = Annotated[float, Field(ge=0)]
_Root = Annotated[float, Field(gt=-1, lt=1)]


class GrowthPanel(Process):
    """Growth with random coefficients (Uysal, equation 3.1), and its regressors:

        g[i,t] = λ[t] + x[i,t]'β[t] + μ[i] + v[i,t],     x[i,t] = x[i] + noise + feedback v[i,t].

    All is Gaussian, x[i] is standard, and v starts from its stationary law. The columns are
    growth:1 to growth:N, then x1:1 to x1:N, and so on.
    """

    kind = "growth_panel"
    units: Positive
    """The number of units."""
    effects: Annotated[OneOrMore[float], Field(min_length=1)] = (0.0, 0.0)
    """The mean of the time effect, then of each regressor's coefficient."""
    effect_variances: OneOrMore[_Variance] = (0.0,)
    """Of those coefficients from period to period: one number, or one for each."""
    individual: _Variance = 0.0
    """The variance of the individual effects."""
    permanent: _Variance = 1.0
    """The variance of the innovations to growth."""
    permanent_rho: _Root = 0.0
    """Their AR(1) coefficient."""
    transitory: _Variance = 0.0
    """The variance of the innovations to a stationary part of the level."""
    transitory_rho: _Root = 0.0
    """Its AR(1) coefficient."""
    measurement_error: _Variance = 0.0
    """The variance of white noise in the level."""
    regressor_noise: _Variance = 0.0
    """The variance of the regressors from period to period."""
    feedback: float = 0.0
    """The response of each regressor to the period's shock, which makes it endogenous."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.effect_variances) not in (1, len(self.effects)):
            raise InputError(
                f"effect_variances takes one number, or {len(self.effects)}: one an effect."
            )
        if self.width > 10**6:
            raise InputError("a growth panel may have at most a million columns.")
        return self

    @property
    def width(self) -> int:
        return self.units * len(self.effects)

    def layout(self, length: int) -> Layout:
        variables = ["growth", *(f"x{i}" for i in range(1, len(self.effects)))]
        return Layout(length, tuple(f"{v}:{i + 1}" for v in variables for i in range(self.units)))

    def cost(self, length: int) -> float:
        return 5e4 + length * (1e4 + 10 * self.width)

    def _shocks(self, random: np.random.Generator, length: int) -> Floats:
        """v, as (time, unit)."""

        def autoregression(variance: float, root: float) -> Floats:
            path = variance**0.5 * random.standard_normal((length + 1, self.units))
            path[0] /= np.sqrt(1 - root**2)
            for t in range(length if root else 0):
                path[t + 1] += root * path[t]
            return path

        level = autoregression(self.transitory, self.transitory_rho)
        level += autoregression(self.measurement_error, 0)
        return autoregression(self.permanent, self.permanent_rho)[1:] + np.diff(level, axis=0)

    def source(self, length: int) -> Source:
        units, terms = self.units, len(self.effects)

        def draw(random: np.random.Generator) -> Floats:
            shocks = self._shocks(random, length)
            noise = self.regressor_noise**0.5 * random.standard_normal((length, terms - 1, units))
            x = random.standard_normal((terms - 1, units)) + noise + self.feedback * shocks[:, None]
            beta = random.normal(self.effects, np.sqrt(self.effect_variances), (length, terms))
            growth = beta[:, :1] + np.einsum("tk,tki->ti", beta[:, 1:], x) + shocks
            growth += self.individual**0.5 * random.standard_normal(units)
            return np.hstack([growth, x.reshape(length, -1)])

        return draw
