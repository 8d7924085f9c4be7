"""Null distributions: each gives both p-values and critical values, so the two agree."""

import abc
import functools
import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from clio_mc.core.layout import Floats

Tail: TypeAlias = Literal["left", "right", "both"]
"""With "both", the size of the statistic is compared with one positive critical value."""
LEVELS = (0.01, 0.05, 0.1)
_PLOTTED_DRAWS = 2_000


def extremity(statistic: Any, tail: Tail) -> Any:
    """The statistic turned so that large values reject. It also turns a critical value back."""
    return -statistic if tail == "left" else abs(statistic) if tail == "both" else statistic


class Law(abc.ABC):
    """The errors are Monte Carlo standard errors."""

    @property
    @abc.abstractmethod
    def description(self) -> str: ...

    @abc.abstractmethod
    def pvalue(self, statistic: Any, tail: Tail) -> Any: ...

    @abc.abstractmethod
    def critical_value(self, level: float, tail: Tail) -> float: ...

    def pvalue_error(self, statistic: float, tail: Tail) -> float:
        return 0.0

    def critical_value_error(self, level: float, tail: Tail) -> float:
        return 0.0

    def is_bound(self, statistic: float, tail: Tail) -> bool:
        """Whether the statistic lies past what is known, so that its p-value is an upper bound."""
        return False

    def usual_values(self, tail: Tail) -> list[tuple[float, float]]:
        """The critical value and its error at each of `LEVELS`, worked out once."""
        known = vars(self).setdefault("_usual_values", {})
        if tail not in known:
            known[tail] = [
                (self.critical_value(p, tail), self.critical_value_error(p, tail)) for p in LEVELS
            ]
        return known[tail]

    def thinned(self) -> "Law":
        """Enough of it to plot, for a result to keep."""
        return self


@dataclass(frozen=True)
class StandardLaw(Law):
    """A normal, t, chi-square or F variable, times `scale`."""

    family: Literal["normal", "t", "chi-square", "F"]
    df: tuple[float, ...] = ()
    scale: float = 1.0

    @property
    def description(self) -> str:
        df = f"({', '.join(f'{df:g}' for df in self.df)})" if self.df else ""
        divisor = round(1 / self.scale)
        if math.isclose(divisor * self.scale, 1):
            return f"{self.family}{df}" + f" / {divisor}" * (divisor > 1)
        return f"{self.scale:.3g} × {self.family}{df}"

    def pvalue(self, statistic: Any, tail: Tail) -> Any:
        x = np.asarray(statistic) / self.scale
        if self.family in ("normal", "t"):
            return self._beyond(extremity(x, tail)) * (2 if tail == "both" else 1)
        return 1 - self._beyond(x) if tail == "left" else self._beyond(x)

    def critical_value(self, level: float, tail: Tail) -> float:
        from scipy import special  # scipy.stats would add half a second to every start.

        beyond = {"left": 1 - level, "right": level, "both": level / 2}[tail]
        inverses = {
            "normal": lambda: -special.ndtri(beyond),
            "t": lambda: -special.stdtrit(*self.df, beyond),
            "chi-square": lambda: special.chdtri(*self.df, beyond),
            "F": lambda: special.fdtri(*self.df, 1 - beyond),
        }
        return float(inverses[self.family]()) * self.scale

    def _beyond(self, x: Any) -> Any:
        from scipy import special

        if self.family in ("normal", "t"):
            return special.stdtr(*self.df, -x) if self.df else special.ndtr(-x)
        return (special.fdtrc if self.family == "F" else special.chdtrc)(*self.df, np.maximum(x, 0))


NORMAL = StandardLaw("normal")


def chi_square(df: float) -> StandardLaw:
    return StandardLaw("chi-square", (df,))


def fisher_f(df: float, df_denom: float) -> StandardLaw:
    return StandardLaw("F", (df, df_denom))


class SimulatedLaw(Law):
    """Of R draws, p = (1 + the number at least as extreme) / (R + 1) (Dufour 2006)."""

    def __init__(self, draws: Floats, description: str) -> None:
        self.draws, self._description = draws, description
        self._sorted: dict[Tail, Floats] = {}

    @property
    def description(self) -> str:
        return self._description

    def pvalue(self, statistic: Any, tail: Tail) -> Any:
        ranked = self._ranked(tail)
        beyond = len(ranked) - ranked.searchsorted(extremity(statistic, tail))
        return (1 + beyond) / (len(ranked) + 1)

    def critical_value(self, level: float, tail: Tail) -> float:
        """The least extreme draw whose p-value is at most `level`; NaN with too few draws."""
        ranked = self._ranked(tail)
        beyond = math.floor(level * (len(ranked) + 1) + 1e-9) - 1
        return float(extremity(ranked[-beyond], tail)) if beyond >= 1 else math.nan

    def pvalue_error(self, statistic: float, tail: Tail) -> float:
        p = self.pvalue(statistic, tail)
        return math.sqrt(p * (1 - p) / len(self.draws))

    def critical_value_error(self, level: float, tail: Tail) -> float:
        ranked = self._ranked(tail)
        low, high, spread = quantile_interval(1 - level, len(ranked))
        return float(ranked[high] - ranked[low]) * spread

    def is_bound(self, statistic: float, tail: Tail) -> bool:
        return bool(extremity(statistic, tail) > self._ranked(tail)[-1])

    def thinned(self) -> Law:
        return self._thinned

    @functools.cached_property
    def _thinned(self) -> Law:
        """Evenly spaced order statistics."""
        step = -(-len(self.draws) // _PLOTTED_DRAWS)
        return SimulatedLaw(np.sort(self.draws)[step // 2 :: step].copy(), self._description)

    def _ranked(self, tail: Tail) -> Floats:
        if tail not in self._sorted:
            self._sorted[tail] = np.sort(extremity(self.draws, tail))
        return self._sorted[tail]


def quantile_interval(probability: float, draws: int) -> tuple[int, int, float]:
    """Two ranks about a quantile, and the multiple of their gap that is its standard error.

    The rank of the true quantile is binomial; the slope of the order statistics over two
    of its standard deviations each way carries that error over to the statistic.
    """
    deviation = math.sqrt(draws * probability * (1 - probability))
    middle = probability * (draws - 1)
    low = max(math.floor(middle - 2 * deviation), 0)
    high = min(math.ceil(middle + 2 * deviation), draws - 1)
    return low, high, deviation / (high - low) if high > low else math.nan
