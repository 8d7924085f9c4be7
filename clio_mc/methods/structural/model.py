"""A structural model in state space form, and the coordinates in which it is searched.

The states are the level, the slope if there is one, and two for each order of a cycle.
Everything is in units of the standard deviation of the series' differences.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from clio_mc.core.layout import Floats
from clio_mc.methods.structural.kalman import Matrices

TREND_VARIANCES = {
    "local_level": ("sigma2_level",),
    "random_walk_drift": ("sigma2_level",),
    "local_linear_trend": ("sigma2_level", "sigma2_slope"),
    "smooth_trend": ("sigma2_slope",),
}
CYCLE_PARAMETERS = {
    None: (),
    "trigonometric": ("sigma2_cycle", "frequency", "damping"),
    "ar2": ("sigma2_cycle", "ar1", "ar2"),
}
_MOST_DAMPING = 0.999
_MOST_REPEATED_DAMPING = 0.97  # Past this, a cycle of order 4 starts with too vast a variance.
_SLOPE_UNIT = 0.05  # a slope's shocks are summed twice, so small ones matter


def parameter_names(trend: str, cycle: str | None) -> tuple[str, ...]:
    return ("sigma2_irregular", *TREND_VARIANCES[trend], *CYCLE_PARAMETERS[cycle])


def is_variance(name: str) -> bool:
    return name.startswith("sigma2")


@dataclass(frozen=True)
class Model:
    """Variances are searched as signed roots, so that zero is an ordinary point, and an AR(2)
    through its partial autocorrelations.
    """

    trend: str
    cycle: str | None
    diffuse_cycle: bool
    periods: tuple[float, float]
    fixed: dict[str, float]
    cycle_order: int = 1

    @property
    def free(self) -> list[str]:
        return [name for name in parameter_names(self.trend, self.cycle) if name not in self.fixed]

    @property
    def trend_states(self) -> int:
        return 1 if self.trend == "local_level" else 2

    @property
    def diffuse_states(self) -> int:
        return self.trend_states + 2 * self.cycle_order * self.diffuse_cycle

    @property
    def design(self) -> Floats:
        cycle = [1.0, *[0.0] * (2 * self.cycle_order - 1)] * bool(self.cycle)
        return np.array([1.0, 0.0][: self.trend_states] + cycle)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        limits = {
            "frequency": (2 * math.pi / self.periods[1], 2 * math.pi / self.periods[0]),
            "damping": (0.0, _MOST_DAMPING if self.cycle_order == 1 else _MOST_REPEATED_DAMPING),
            **dict.fromkeys(("ar1", "ar2"), (-_MOST_DAMPING, _MOST_DAMPING)),
        }
        return [limits.get(name, (-math.inf, math.inf)) for name in self.free]

    @property
    def starts(self) -> list[tuple[float, ...]]:
        """Each way of sharing out the variance, with each of a spread of cycles."""
        names = ("sigma2_irregular", "sigma2_level", "sigma2_slope", "sigma2_cycle")
        shares = [(0.3, 0.7, 0.2, 0.3), (0.3, 0.1, 1.0, 0.7), (0.6, 0.1, 0.1, 0.1)]
        shapes: list[dict[str, float]] = [{}]
        if self.cycle == "ar2":
            pairs = [(0.8, -0.5), (0.5, 0.0), (0.95, -0.8), (-0.3, -0.4)]
            shapes = [{"ar1": first, "ar2": second} for first, second in pairs]
        elif self.cycle:
            periods = np.geomspace(self.periods[0], min(self.periods[1], 30 * self.periods[0]), 8)
            shapes = [
                {"frequency": 2 * math.pi / period, "damping": 0.85} for period in periods[1:]
            ]
        points = (
            dict(zip(names, share, strict=True)) | shape
            for share, shape in itertools.product(shares, shapes)
        )
        return list(dict.fromkeys(tuple(point[name] for name in self.free) for point in points))

    def is_at_bound(self, parameters: dict[str, float]) -> bool:
        point = dict(parameters)
        if "ar1" in point:
            point["ar1"] /= 1 - point["ar2"]
        pairs = zip(self.free, self.bounds, strict=True)
        return any(min(point[name] - low, high - point[name]) < 1e-6 for name, (low, high) in pairs)

    def parameters(self, points: Floats) -> dict[str, Any]:
        """By name, at each row of (point, coordinate)."""
        found: dict[str, Any] = dict(zip(self.free, points.T, strict=True))
        for name in filter(is_variance, self.free):
            found[name] = (found[name] * (_SLOPE_UNIT if name == "sigma2_slope" else 1)) ** 2
        if "ar1" in found:
            found["ar1"] = found["ar1"] * (1 - found["ar2"])
        found |= self.fixed
        if self.cycle_order > 1 and "sigma2_cycle" in self.free:  # Each order magnifies the shocks.
            found["sigma2_cycle"] *= np.maximum(1 - found["damping"], 0.01) ** (
                2 * self.cycle_order - 2
            )
        return found

    def matrices(self, points: Floats) -> Matrices:
        given, first, size = self.parameters(points), self.trend_states, len(self.design)
        transition, disturbance, initial = np.zeros((3, len(points), size, size))
        transition[:, 0, :first] = transition[:, first - 1, first - 1] = 1
        for state, name in enumerate(("sigma2_level", "sigma2_slope")[:first]):
            disturbance[:, state, state] = given.get(name, 0)
        if self.cycle:
            blocks = (part[:, first:, first:] for part in (transition, disturbance, initial))
            (_autoregression if self.cycle == "ar2" else _rotation)(given, *blocks)
        for state in range(self.diffuse_states):
            initial[:, state] = 0
            initial[:, state, state] = 1
        irregular = np.zeros(len(points)) + given["sigma2_irregular"]
        return Matrices(transition, disturbance, initial, irregular[:, None])


def _rotation(given: dict[str, Any], transition: Floats, shocks: Floats, initial: Floats) -> None:
    """Each pair of states is turned, damped, and driven by the next (Harvey and Trimbur 2003)."""
    damping, frequency, variance = given["damping"], given["frequency"], given["sigma2_cycle"]
    order, turn = transition.shape[1] // 2, damping * (np.cos(frequency) - 1j * np.sin(frequency))
    settling = np.where(damping < 1, 1 - damping**2, 1.0)  # An undamped cycle starts diffuse.
    covariances = np.zeros((order + 1, order + 1, len(transition)), complex)
    covariances[order, order] = variance  # of the shocks, which drive the last pair
    for i, j in itertools.product(reversed(range(order)), repeat=2):
        driven = turn * covariances[i, j + 1] + np.conj(turn) * covariances[i + 1, j]
        total = driven + covariances[i + 1, j + 1]
        covariances[i, j] = total.real / settling + 1j * (total.imag / settling)
        _set_block(initial, i, j, covariances[i, j])
        _set_block(transition, i, j, turn if i == j else float(j == i + 1))
    _set_block(shocks, order - 1, order - 1, variance)


def _set_block(matrices: Floats, i: int, j: int, value: Any) -> None:
    """A complex number as the 2 × 2 matrix that multiplies by it."""
    block = matrices[:, 2 * i :, 2 * j :]
    block[:, 0, 0] = block[:, 1, 1] = np.real(value)
    block[:, 0, 1], block[:, 1, 0] = -np.imag(value), np.imag(value)


def _autoregression(
    given: dict[str, Any], transition: Floats, shocks: Floats, initial: Floats
) -> None:
    transition[:, 0, 0], transition[:, 0, 1], transition[:, 1, 0] = given["ar1"], given["ar2"], 1
    shocks[:, 0, 0] = given["sigma2_cycle"]
    correlation = given["ar1"] / (1 - given["ar2"])
    variance = given["sigma2_cycle"] / ((1 - correlation**2) * (1 - given["ar2"] ** 2))
    initial[:, 0, 0] = initial[:, 1, 1] = variance
    initial[:, 0, 1] = initial[:, 1, 0] = variance * correlation
