"""Uysal's (chapter 2) economy of overlapping generations, which pays to adopt new capital goods.

Numbers in brackets are the thesis's equations. docs/methods/modernisation.md lists its misprints.
"""

import math
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from clio_mc.core.errors import InputError, whole_number
from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore, Options, PositiveReal, Share

_NotNegative = Annotated[float, Field(ge=0)]
_Rate = Annotated[float, Field(gt=0, le=20)]


class SteadyState(NamedTuple):
    """What parents choose when wages grow at a constant rate."""

    growth: float  # g
    hours: float  # (22)
    human_capital: float  # (23)
    types: int  # how many types of good firms then adopt, from the easiest
    stable: bool  # whether every path of hours that starts nearby converges


class Accounts(NamedTuple):
    """One period of a steady state. The last three are of one parent."""

    output: float  # (37)
    capital: float  # (43)
    wages: float
    rent: float
    profit: float
    income: float  # (27)
    consumption: float  # (29)
    saving: float  # (28)
    wage: float  # for a unit of time and of human capital
    consumption_now: float  # (24)
    consumption_retired: float  # (25)


class Economy(Options):
    """Parents work l of their time and school their children in the rest, for a share θ of the
    children's earnings. Firms adopt a type z of good if its profit covers the time that workers
    need to learn it, and output grows with the most often invented type that they adopt.

    The thesis gives no numbers, and no form to that time. Here it is Γ = z / (G h^ε), and the
    defaults are an illustration with three equilibria. A period is a generation.
    """

    _offers = (
        *("accounts", "adopted", "equilibria", "growth", "hours_path"),
        *("log_output", "roots", "settle", "steady_state"),
    )

    gratitude: Share = 0.6
    """θ, the share of earnings that goes to one's parents."""
    schooling_elasticity: Share = 0.5
    """γ in h = m (1 - l)^γ. From 1 up, the first-order condition is no longer a maximum."""
    schooling_scale: PositiveReal = 1.0
    """m."""
    interest: _Rate = 0.7
    """r, the world's."""
    impatience: _Rate = 0.3
    """ρ."""
    risk_aversion: Annotated[float, Field(ge=0.1)] = 2.0
    """σ."""
    population: PositiveReal = 1.0
    """L, the size of a generation."""
    productivity: PositiveReal = 1.0
    """A."""
    capital_share: Share = 0.3
    """α."""
    labour_share: _NotNegative = 0.6
    """β. With 0, wages and the cost of adoption vanish: the neoclassical case."""
    quality_step: Annotated[float, Field(gt=0, le=1)] = 0.1
    """μ, the gain in log quality from one good of a type to the next."""
    inventions: Annotated[float, Field(gt=0, le=1e6)] = 20.0
    """s, the goods invented in a period."""
    type_shares: Annotated[OneOrMore[PositiveReal], Field(min_length=1)] = (0.2, 0.3, 0.5)
    """φ, each type's share of the inventions."""
    difficulties: OneOrMore[_NotNegative] = (0.0, 0.0008, 0.001)
    """z for each type, rising from 0."""
    environment: PositiveReal = 1.0
    """G, which lowers the cost of adoption."""
    learning_elasticity: Annotated[float, Field(ge=0, le=50)] = 4.0
    """ε, with which human capital lowers it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.capital_share + self.labour_share >= 1:
            raise InputError(
                "capital_share and labour_share must sum to less than 1, to leave a profit."
            )
        if not math.isclose(sum(self.type_shares), 1):
            raise InputError(f"type_shares must sum to 1, not {sum(self.type_shares):g}.")
        costs = list(self.difficulties)
        if len(costs) != len(self.type_shares) or costs != sorted(costs) or costs[0]:
            raise InputError("difficulties needs a value for each of type_shares, rising from 0.")
        if self.quality_step * self.inventions * max(self.type_shares) > 20:
            raise InputError("growth would pass 20 a period. Lower quality_step or inventions.")
        return self

    def hours_path(self, before: float, first: float, growth: float, periods: int) -> Floats:
        """Hours from the `first` generation's on, after one that worked `before`: by (19) to (21),

            l[t+1] = κ (1 - l[t-1])^γ (1 - l[t])^(1-γ),    κ = (1 - θ) e^r / (γ θ e^g),

        but at most 1. Any first choice starts an equilibrium path (Proposition 1).
        """
        if not (0 <= before <= 1 and 0 <= first <= 1):
            raise InputError("hours are shares of a parent's time, from 0 to 1.")
        path, gamma = [before, first], self.schooling_elasticity
        for _ in range(whole_number("periods", periods, 1) - 1):
            schooling = (1 - path[-2]) ** gamma * (1 - path[-1]) ** (1 - gamma)
            path.append(min(self._odds(growth) * schooling, 1.0))
        return np.array(path[1:])

    def roots(self, growth: float) -> Any:
        """Of that recursion about its steady state: x² + κ (1 - γ) x + κ γ = 0."""
        odds, gamma = self._odds(growth), self.schooling_elasticity
        return np.roots([1, odds * (1 - gamma), odds * gamma])

    def steady_state(self, growth: float) -> SteadyState:
        """The households' curve, HA. It is an equilibrium only if firms then give this growth."""
        hours = 1 - 1 / (1 + self._odds(growth))
        skill = self.schooling_scale * (1 - hours) ** self.schooling_elasticity
        stable = bool(np.abs(self.roots(growth)).max() < 1)
        return SteadyState(growth, hours, skill, self.adopted(skill), stable)

    def adopted(self, human_capital: float) -> int:
        """The number of types for which profit (35) covers the cost (8) times e^r, in the long run.

        The cost is in wages, which the n leading types drive. The level of output then cancels, to
        leave Γ β n e^r ≤ (1 - α - β) (e^μ - 1) l. The first type to fail ends the count.
        """
        if not 0 < human_capital <= self.schooling_scale:
            raise InputError(
                f"human capital lies between 0 and schooling_scale, {self.schooling_scale:g}, "
                f"so it cannot be {human_capital:g}."
            )
        hours = 1 - (human_capital / self.schooling_scale) ** (1 / self.schooling_elasticity)
        gain = (1 - self.capital_share - self.labour_share) * math.expm1(self.quality_step) * hours
        ease = self.environment * human_capital**self.learning_elasticity
        for easier, difficulty in enumerate(self.difficulties):
            shares = self.type_shares[: easier + 1]
            leaders = shares.count(max(shares))
            if difficulty * self.labour_share * leaders * math.exp(self.interest) > gain * ease:
                return easier
        return len(self.difficulties)

    def growth(self, human_capital: float) -> float:
        """The firms' curve, EG: μ φ* s (42), with φ* the largest share among the adopted types."""
        return self._growth_with(self.adopted(human_capital))

    def equilibria(self) -> list[SteadyState]:
        """Every crossing of the two curves, from the slowest. EG has one step for each type."""
        steps = sorted({self._growth_with(n + 1) for n in range(len(self.type_shares))})
        states = map(self.steady_state, steps)
        return [state for state in states if self._growth_with(state.types) == state.growth]

    def settle(self, human_capital: float) -> SteadyState:
        """The equilibrium that firms and households reach from here, by answering each other."""
        for _ in self.type_shares:
            state = self.steady_state(self.growth(human_capital))
            if self._growth_with(state.types) == state.growth:
                return state
            human_capital = state.human_capital
        raise InputError(
            "firms and households answer each other in a cycle, since more schooling leaves too "
            "few hours to pay for adoption. Raise learning_elasticity, or start elsewhere."
        )

    def accounts(self, state: SteadyState, time: float) -> Accounts:
        """At a date from which wages grow at the state's rate, as they do in the long run."""
        alpha, beta, r, g = self.capital_share, self.labour_share, self.interest, state.growth
        if not 0 < time * self._growth_with(state.types) < 600:
            raise InputError("time must be positive, and early enough for output not to overflow.")
        frontiers = np.array(self.type_shares[: state.types]) * self.inventions * time  # (38)
        output = math.exp(self.log_output(state, frontiers))
        wages, theta = beta * output, self.gratitude
        earnings, slope = (
            wages / self.population,
            math.exp((r - self.impatience) / self.risk_aversion),
        )
        now = earnings * (1 - theta + theta * math.exp(g - r)) / (1 + slope * math.exp(-r))
        saving = self.population * ((1 - theta) * earnings - now)
        return Accounts(
            output=output,
            capital=alpha * output / r,
            wages=wages,
            rent=alpha * output,
            profit=(1 - alpha - beta) * output,
            income=wages + saving * math.exp(r - g),
            consumption=self.population * now * (1 + slope * math.exp(-g)),
            saving=saving,
            wage=earnings / (state.hours * state.human_capital),
            consumption_now=now,
            consumption_retired=now * slope,
        )

    def log_output(self, state: SteadyState, frontiers: Floats) -> Floats:
        """(37), given the number of goods of each type along the last axis of `frontiers`."""
        alpha, step = self.capital_share, self.quality_step
        labour = state.human_capital * state.hours * self.population  # (33)
        scale = math.log(self.productivity) + self.labour_share * math.log(labour)
        each = (scale + math.log(alpha / self.interest)) / (1 - alpha)  # log x, (34)
        best = step * np.asarray(frontiers)[..., : state.types]
        qualities = np.logaddexp.reduce(best + np.log(-np.expm1(-best)), axis=-1)
        return scale + alpha * each + qualities - math.log(math.expm1(step))

    def _odds(self, growth: float) -> float:
        """κ, the steady ratio of work to schooling."""
        if not abs(growth) <= 20:
            raise InputError(
                f"growth is a period's change in the log wage; {growth:g} is too large."
            )
        kept = (1 - self.gratitude) * math.exp(self.interest - growth)
        return kept / (self.schooling_elasticity * self.gratitude)

    def _growth_with(self, types: int) -> float:
        return self.quality_step * self.inventions * max(self.type_shares[:types])
