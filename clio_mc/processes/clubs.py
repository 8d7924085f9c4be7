"""A stochastic extension of Uysal's growth model."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore, PositiveReal
from clio_mc.processes.base import Process, Source
from clio_mc.processes.economy import Economy


class GrowthClubs(Process):
    """The log outputs of countries that share an `Economy`, each in the equilibrium that its
    first human capital leads to. Countries with one rate of growth are a club.

    The thesis has no shocks. Here inventions arrive as Poisson counts, and each country has
    AR(1) noise of its own. With a stream of inventions for each type, the cointegrating rank is
    the countries less the clubs. With one stream for all types, it is the countries less one.
    """

    kind = "growth_clubs"
    human_capital: Annotated[OneOrMore[PositiveReal], Field(min_length=1, max_length=2000)] = (
        0.6, 0.6, 0.7, 0.7,
    )  # fmt: skip
    """Each country's at the start."""
    economy: Economy = Economy()
    """What the countries have in common."""
    one_stream: bool = False
    """Share one count of inventions among the types, in fixed proportions."""
    noise: PositiveReal = 0.1
    """The standard deviation of the innovations to a country's noise."""
    noise_root: Annotated[float, Field(gt=-1, lt=1)] = 0.5
    """Its AR(1) coefficient."""
    history: Annotated[float, Field(gt=0, le=1e6)] = 50.0
    """The periods of invention before the sample, in which the leading type comes to dominate."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for start in self.human_capital:
            self.economy.settle(start)
        return self

    @property
    def width(self) -> int:
        return len(self.human_capital)

    def cost(self, length: int) -> float:
        return 1e5 + length * (200 + 50 * self.width)

    def source(self, length: int) -> Source:
        from scipy.signal import lfilter

        economy, shares = self.economy, np.array(self.economy.type_shares)
        states = [economy.settle(start) for start in self.human_capital]
        rates = economy.inventions * shares

        def draw(random: np.random.Generator) -> Floats:
            if self.one_stream:
                arrivals = random.poisson(economy.inventions, (length, 1)) * shares
            else:
                arrivals = random.poisson(rates, (length, len(rates))).astype(float)
            frontiers = self.history * rates + arrivals.cumsum(axis=0)
            paths = {state: economy.log_output(state, frontiers) for state in set(states)}
            shocks = self.noise * random.standard_normal((length, len(states)))
            shocks[0] /= np.sqrt(1 - self.noise_root**2)
            noise = lfilter([1], [1, -self.noise_root], shocks, axis=0)
            return np.column_stack([paths[state] for state in states]) + noise

        return draw
