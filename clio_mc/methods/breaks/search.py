"""What the tests that search over dates share: the choice of lags, and the profile."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.breaks.search import EACH, PRUNE, LagRule
from clio_kernels.unitroot.adf import SIGNIFICANT
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.methods.terms import autoregression, autoregression_cost
from clio_mc.methods.unitroot.lags import Augmented


class Search(Augmented):
    """A test whose statistic is the most extreme t-ratio among many regressions."""

    _usual_lags: ClassVar[int] = 8  # the default max_lags when each candidate chooses

    lag_choice: Literal["once", "each", "prune"] = "once"
    """Whether a rule chooses the lags once, by a plain ADF regression, or for each candidate.
    With prune, each candidate tests every lag on its own longest sample, as GAUSS programs do."""

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        if self.lag_choice == "prune" and self.lags in ("aic", "bic"):
            raise InputError(
                f"lag_choice='prune' drops lags by their t-ratios, since {self.lags} cannot compare "
                "fits on different samples. Set lags to 't-stat', or lag_choice to 'each'."
            )
        return self

    @property
    def _chooses_each(self) -> bool:
        return self.lag_choice != "once" and isinstance(self.lags, str)

    def _plan_for(self, data: Data) -> Plan:
        return self._with_profile(data.layout)

    def _with_profile(self, layout: Layout) -> Plan:
        """The kernel writes the profile only where there is room, so simulations skip it."""
        plan, profile = self.plan(layout), Output("profile", (2, layout.length), detail=True)
        return replace(plan, outputs=[*plan.outputs, profile])

    def _capped(self, most: int) -> int:
        return min(most, self._usual_lags) if self._chooses_each and self.max_lags is None else most

    def _lag_rule(self, length: int, trend: str, most: int, rows: Floats, terms: int) -> LagRule:
        """`rows` is the size of the common sample, by the distance between a candidate's dates.

        The regressions have `terms` regressors besides y[t-1] and the lags.
        """
        design = autoregression(length, trend, most)
        if not self._chooses_each or not most:
            return LagRule(self._rule, design, np.empty((0, 0)))
        rows = np.maximum(rows, terms + most + 2)  # Shorter distances are never looked up.
        choice, fewer = PRUNE if self.lag_choice == "prune" else EACH, np.arange(most)[:, None]
        if self.lags == "t-stat":
            regained = (most - 1 - fewer) * (choice == PRUNE)
            allowance = 1 + SIGNIFICANT**2 / (rows + regained - terms - 2 - fewer)
        else:
            penalty = 2 if self.lags == "aic" else np.log(rows)
            allowance = np.tile(np.exp(penalty / rows), (most, 1))
        return LagRule(self._rule, design, allowance, choice)

    def _search_cost(self, length: int, most: int, one_sweep: Callable[[int], float]) -> float:
        """From the cost of a sweep by its lags. One is needed for each number that any lane picks."""
        if isinstance(self.lags, int):
            return one_sweep(most)
        picked = {
            "aic": lambda lags: 1 / (1 + (lags / 2) ** 1.5),
            "bic": lambda lags: 1 / (1 + 3 * lags**2),
            "t-stat": lambda lags: 0.5 if lags else 1.0,
        }[self.lags]
        sweeps = sum(picked(lags) * one_sweep(lags) for lags in range(most + 1))
        if self._chooses_each:
            sweeps += self._choice_cost(most, one_sweep)
        return autoregression_cost(length, 1, most) + sweeps

    def _choice_cost(self, most: int, one_sweep: Callable[[int], float]) -> float:
        """Of the sweep on the common sample, which gives the fit with every number of lags."""
        return one_sweep(most)


def share_of(share: float, length: int, rounding: Callable[[float], int] = math.floor) -> int:
    """A share of the length as a count, with 0.29 of 100 giving 29 despite floating point."""
    return rounding(round(share * length, 9))
