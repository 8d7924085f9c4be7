"""Response surfaces (MacKinnon 1994): a quantile as b0 + b1/T + b2/T² + ..., at length T."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.laws import Law, SimulatedLaw, Tail, extremity
from clio_mc.core.layout import Floats

_FAR = (1, 2, 5, 10, 20, 30, 50, 70, 100, 150, 200, 250, 300, 400, 500, 600, 750, 1000, 1250)
_HALF = (*_FAR, *range(1500, 5000, 500))
GRID = tuple(parts / 10_000 for parts in (*_HALF, 5000, *(10_000 - k for k in _HALF[::-1])))
"""The levels at which a surface is fitted."""
_DRAWS_IN_TAIL = 10
_HIGHEST_POWER = 3


class Sketch(NamedTuple):
    """What a surface needs of the draws at one length."""

    length: int
    levels: Sequence[float]
    values: Floats  # a critical value for each level, then the mean and the variance
    errors: Floats


def fitted_levels(draws: int, levels: Sequence[float]) -> list[float]:
    """`levels`, and those of the grid that have enough draws beyond them."""
    reached = [p for p in GRID if round(min(p, 1 - p) * (draws + 1), 6) >= _DRAWS_IN_TAIL]
    return sorted({*reached, *levels})


def sketch(law: SimulatedLaw, tail: Tail, length: int, levels: Sequence[float] = ()) -> Sketch:
    draws, levels = law.draws, fitted_levels(len(law.draws), levels)
    squares = (draws - draws.mean()) ** 2
    values = [*(law.critical_value(p, tail) for p in levels), draws.mean(), squares.mean()]
    errors = [law.critical_value_error(p, tail) for p in levels]
    errors += [math.sqrt(spread / len(draws)) for spread in (squares.mean(), squares.var())]
    return Sketch(length, levels, np.array(values), np.array(errors))


@dataclass(frozen=True, eq=False)
class Response:
    """One statistic's surfaces. The rows are those of a `Sketch`, and the columns go with `powers`.

    Row i's coefficients have covariance scales[i]² `covariance`.
    """

    tail: Tail
    lengths: Sequence[int]
    powers: Sequence[float]  # of 1/T, from 0
    levels: Floats
    coefficients: Floats
    covariance: Floats
    scales: Floats
    chi_square: Floats  # the sum of a row's squared standardised residuals

    def at(self, length: float) -> tuple[Floats, Floats]:
        """Each row's value and standard error. The length may be infinite."""
        terms = _terms([length], self.powers)[0]
        return self.coefficients @ terms, self.scales * math.sqrt(terms @ self.covariance @ terms)

    def law(self, length: float, description: str) -> "TabulatedLaw":
        values, errors = self.at(length)
        return TabulatedLaw(self.tail, self.levels, values[:-2], errors[:-2], description)


def fit_response(
    sketches: Sequence[Sketch], tail: Tail, powers: Sequence[float] | None = None
) -> Response:
    """Feasible GLS. Without `powers`, AIC picks a degree that leaves a degree of freedom.

    Draws at different lengths are independent, so the weights are diagonal. A standard error
    in the tail is itself noisy, so each is smoothed to a length's factor times a level's.
    """
    levels = sorted(set.intersection(*(set(part.levels) for part in sketches)))
    rows = [[*map(part.levels.index, levels), -2, -1] for part in sketches]
    values = np.array([part.values[row] for part, row in zip(sketches, rows, strict=True)])
    errors = np.array([part.errors[row] for part, row in zip(sketches, rows, strict=True)])
    errors = np.maximum(errors, 1e-12 * (np.abs(values).max(axis=0) + 1e-100))  # Ties give zero.
    by_length = np.median(errors / errors.mean(axis=0), axis=1)
    scales = np.sqrt(np.mean((errors / by_length[:, None]) ** 2, axis=0))
    lengths = [part.length for part in sketches]

    def fitted(powers: Sequence[float]) -> Response:
        terms = _terms(lengths, powers)
        weights = gls_weights(terms, by_length)
        coefficients = weights @ values
        misfit = np.sum(((values - terms @ coefficients) / errors) ** 2, axis=0)
        covariance = weights * by_length**2 @ weights.T
        return Response(
            tail, lengths, powers, np.array(levels), coefficients.T, covariance, scales, misfit
        )

    if powers is not None:
        return fitted([0, *powers])
    degrees = range(1, min(_HIGHEST_POWER, len(lengths) - 2) + 1)
    candidates = [fitted(list(range(degree + 1))) for degree in degrees]
    return min(candidates, key=lambda fit: fit.chi_square[:-2].mean() + 2 * len(fit.powers))


def gls_weights(terms: Floats, errors: Floats) -> Floats:
    """The matrix that turns independent estimates with these errors into coefficients."""
    weighted = terms / errors[:, None]
    sizes = np.linalg.norm(weighted, axis=0)
    return np.linalg.pinv(weighted / sizes) / sizes[:, None] / errors


def _terms(lengths: Sequence[float], powers: Sequence[float]) -> Floats:
    return (1 / np.array(lengths, float))[:, None] ** np.array(powers, float)


class TabulatedLaw(Law):
    """Critical values at many levels, joined by a monotone cubic in the log odds of the level.

    One fine table of that curve is read both ways. It serves its own tail only.
    """

    def __init__(
        self, tail: Tail, levels: Floats, values: Floats, errors: Floats, description: str
    ) -> None:
        # Most extreme last. Sorting mends any crossing of neighbouring surfaces.
        odds = _log_odds(levels[::-1])
        self._odds, self._values = _refined(odds, np.sort(extremity(values, tail)))
        self._errors = np.interp(self._odds, odds, errors[::-1])
        self._range, self._description = (levels[0], levels[-1]), description

    @property
    def description(self) -> str:
        return self._description

    def pvalue(self, statistic: Any, tail: Tail) -> Any:
        odds = np.interp(extremity(statistic, tail), self._values, self._odds, left=-np.inf)
        return 1 / (1 + np.exp(odds))

    def critical_value(self, level: float, tail: Tail) -> float:
        """NaN at a level beyond the table."""
        return float(extremity(self._read(self._values, level), tail))

    def critical_value_error(self, level: float, tail: Tail) -> float:
        return self._read(self._errors, level)

    def pvalue_error(self, statistic: float, tail: Tail) -> float:
        x = extremity(statistic, tail)
        error = np.interp(x, self._values, self._errors)
        ends = np.interp([x - error, x + error], self._values, self._odds)
        return float(-np.diff(1 / (1 + np.exp(ends)))[0] / 2) + 0.0

    def is_bound(self, statistic: float, tail: Tail) -> bool:
        return not self._values[0] <= extremity(statistic, tail) <= self._values[-1]

    def _read(self, column: Floats, level: float) -> float:
        if not self._range[0] <= level <= self._range[1]:
            return math.nan
        return float(np.interp(_log_odds(level), self._odds, column))


def _refined(x: Floats, y: Floats, pieces: int = 8) -> tuple[Floats, Floats]:
    """More points on a rising curve. Harmonic means as slopes keep it so (Butland 1980)."""
    widths, rises, u = np.diff(x)[:, None], np.diff(y)[:, None], np.arange(pieces) / pieces
    chords = np.maximum(rises / widths, 1e-300)
    slopes = np.vstack([chords[:1], 2 / (1 / chords[:-1] + 1 / chords[1:]), chords[-1:]])
    bends = widths * u * (1 - u) * (slopes[:-1] * (1 - u) - slopes[1:] * u)
    curve = y[:-1, None] + rises * u**2 * (3 - 2 * u) + bends
    return np.append(x[:-1, None] + widths * u, x[-1]), np.append(curve, y[-1])


def _log_odds(level: Any) -> Any:
    return np.log((1 - level) / level)
