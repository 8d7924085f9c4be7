"""Random walks, ARIMA models and vector autoregressions."""

import abc
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.processes.linear import Recursion, gaussian_walk, linear_process
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.options import Count, OneOrMore, Positive, Rows
from clio_mc.core.showing import Coerced
from clio_mc.processes.base import Source
from clio_mc.processes.errors import Shocked, covariance_root, rectangular
from clio_mc.processes.initial import Start, stationary_start

PerVariable = Coerced[float | tuple[float, ...]]
Initial = Literal["zero", "stationary"] | float
MAX_DIMENSION = 2000


class LinearProcess(Shocked):
    """Time counts from 1 at the first value kept. Earlier values are zero unless given."""

    burn_in: Count = 0
    """Values drawn and dropped before the first."""
    mean: OneOrMore[PerVariable] = ()
    """Coefficients of 1, t, t², ... in a polynomial added to the series."""
    seasonal: Coerced[tuple[PerVariable, ...]] = ()
    """A repeating pattern added to the series, one value a season."""

    @abc.abstractmethod
    def _autoregression(self) -> Floats:
        """The coefficients in levels, as (lag, equation, variable)."""

    def _forcing(self) -> tuple[PerVariable, ...]:
        """Coefficients of 1, t, ... inside the equation."""
        return ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.width > MAX_DIMENSION:
            raise InputError(f"a process may have at most {MAX_DIMENSION} variables.")
        covariance_root(self.covariance, self.width)
        self.recursion(0, burn_in=0)
        return self

    def source(self, length: int) -> Source:
        return linear_process.bind(self.shocks(length), self.recursion(length, self.burn_in))

    def cost(self, length: int) -> float:
        return (length + self.burn_in) * (self.width + 0.2 * self._autoregression().size)

    def recursion(self, length: int, burn_in: int) -> Recursion:
        ar, time = self._autoregression(), np.arange(1 - burn_in, length + 1.0)
        mean = self._polynomial("mean", self.mean, time[burn_in:])
        if self.seasonal:
            pattern = self.by_variable("seasonal", self.seasonal)
            mean = pattern[:, np.arange(length) % len(self.seasonal)] + (mean if len(mean) else 0)
        forcing = self._polynomial("intercept, trend or drift", self._forcing(), time)
        presample = np.zeros((self.width, len(ar)))
        return Recursion(ar, (), presample, forcing, burn_in, 0, mean, np.empty((0, 0)))

    def _polynomial(self, name: str, terms: tuple[PerVariable, ...], time: Floats) -> Floats:
        coefficients = self.by_variable(name, terms)
        if not coefficients.any():
            return np.empty((0, 0))
        return np.asarray(np.polynomial.polynomial.polyval(time, coefficients.T))

    def by_variable(self, name: str, terms: tuple[PerVariable, ...]) -> Floats:
        """(variable, term), from terms that are each one number or one per variable."""
        table = np.zeros((self.width, len(terms)))
        for k, term in enumerate(terms):
            if isinstance(term, tuple) and len(term) != self.width:
                raise InputError(
                    f"{name} has {len(term)} values where there are {self.width} "
                    "variables; give one number, or one for each."
                )
            table[:, k] = term
        return table


class RandomWalk(LinearProcess):
    """y[t] = y[t-1] + drift + e[t]."""

    kind = "random_walk"
    dimension: Positive = 1
    """The number of walks."""
    drift: PerVariable = 0.0
    """The mean step: one number, or one for each walk."""

    @property
    def width(self) -> int:
        return self.dimension

    def _autoregression(self) -> Floats:
        return np.empty((0, self.dimension, self.dimension))

    def _forcing(self) -> tuple[PerVariable, ...]:
        return (self.drift,)

    def recursion(self, length: int, burn_in: int) -> Recursion:
        recursion = super().recursion(length, burn_in)
        if burn_in:  # Summing starts after the burn-in, so a walk that remembers it is a VAR.
            size = self.dimension
            return recursion._replace(ar=np.eye(size)[None], presample=np.zeros((size, 1)))
        return recursion._replace(integration=1)

    def source(self, length: int) -> Source:
        if self.chosen_options().keys() <= {"dimension", "drift"}:
            return gaussian_walk.bind(np.broadcast_to(self.drift, self.dimension))
        return super().source(length)


class _Equation(LinearProcess):
    intercept: PerVariable = 0.0
    """The constant in each equation."""
    trend: PerVariable = 0.0
    """The coefficient of t in each equation."""

    def _forcing(self) -> tuple[PerVariable, ...]:
        return self.intercept, self.trend

    def _started(self, recursion: Recursion, initial: Initial, length: int) -> Recursion:
        """From the stationary law, or from a multiple of its deviation away from its mean."""
        if initial == "zero" or not len(recursion.ar) or not length:
            return recursion
        shocks = self.shocks(length)
        root = shocks.factor if len(shocks.factor) else np.eye(self.width)
        root = root * (shocks.garch[3] ** 0.5 if len(shocks.garch) else 1)
        root = root * (shocks.volatility[0] if len(shocks.volatility) else 1)
        forcing = self.by_variable("intercept or trend", self._forcing())
        forcing[:, 0] -= recursion.burn_in * forcing[:, 1]
        start, shape = self._stationary_start(recursion, root, forcing), recursion.presample.shape
        if initial == "stationary":
            weights = np.hstack([start.on_shocks, start.root])
            return recursion._replace(presample=start.mean.reshape(shape), start=weights)
        return recursion._replace(
            presample=(start.mean + initial * start.deviations).reshape(shape)
        )

    def _stationary_start(self, recursion: Recursion, root: Floats, forcing: Floats) -> Start:
        return stationary_start(np.asarray(recursion.ar), (), root @ root.T, forcing)


class ARMA(_Equation):
    """y[t] = intercept + trend t + Σ ar[j] y[t-j] + e[t] + Σ ma[j] e[t-j].

    The shocks before the first value are drawn, not zero.
    """

    kind = "arma"
    ar: OneOrMore[float] = ()
    """Autoregressive coefficients, from lag 1. Unit and explosive roots are allowed."""
    ma: OneOrMore[float] = ()
    """Moving-average coefficients, from lag 1."""
    dimension: Positive = 1
    """The number of series, each with these coefficients."""
    initial: Initial = "zero"
    """The values before the first: zero, a draw from the stationary law, or this many stationary
    deviations from the mean. At a unit or explosive root the level starts at zero."""

    @property
    def width(self) -> int:
        return self.dimension

    def _autoregression(self) -> Floats:
        return np.reshape(self.ar, (-1, 1, 1)) * np.eye(self.dimension)

    def recursion(self, length: int, burn_in: int) -> Recursion:
        recursion = super().recursion(length, burn_in)._replace(ma=self.ma)
        return self._started(recursion, self.initial, length)

    def _stationary_start(self, recursion: Recursion, root: Floats, forcing: Floats) -> Start:
        """The series share their coefficients, so one of them gives the law of all."""
        ar = np.reshape(self.ar, (-1, 1, 1))
        level, step = (stationary_start(ar, self.ma, np.eye(1), unit[None]) for unit in np.eye(2))
        return Start(
            (forcing @ [level.mean, step.mean]).ravel(),
            np.kron(np.eye(self.dimension), level.on_shocks),
            np.kron(root, level.root),
            np.kron(np.linalg.norm(root, axis=1), level.deviations),
        )


class ARIMA(ARMA):
    """An ARMA series summed d times, after its burn-in is dropped."""

    kind = "arima"
    d: Count = 1
    """The order of integration."""

    def recursion(self, length: int, burn_in: int) -> Recursion:
        return super().recursion(length, burn_in)._replace(integration=self.d)


class _System(_Equation):
    initial: Rows | Initial = ()
    """The values before the first, as (order, variable), oldest first; or as for `ARMA`."""

    def recursion(self, length: int, burn_in: int) -> Recursion:
        recursion = super().recursion(length, burn_in)
        if not isinstance(self.initial, tuple):
            return self._started(recursion, self.initial, length)
        if not self.initial:
            return recursion
        presample = rectangular("initial", self.initial, (len(recursion.ar), self.width))
        return recursion._replace(presample=presample.T)


class VAR(_System):
    """y[t] = intercept + trend t + Σ A[j] y[t-j] + e[t]."""

    kind = "var"
    coefficients: Coerced[tuple[Rows, ...]]
    """The matrices A1, A2, ..., each with a row per equation."""

    @property
    def width(self) -> int:
        if not self.coefficients or not self.coefficients[0]:
            raise InputError("coefficients is empty; give at least the matrix of lag 1.")
        return len(self.coefficients[0])

    def _autoregression(self) -> Floats:
        return _square_matrices("coefficients", self.coefficients, self.width)


class VECM(_System):
    """Δy[t] = intercept + trend t + alpha beta' y[t-1] + Σ gamma[j] Δy[t-j] + e[t].

    For a restricted constant or trend, make `intercept` or `trend` a multiple of alpha.
    """

    kind = "vecm"
    alpha: Coerced[tuple[OneOrMore[float], ...]]
    """Adjustment coefficients, (variable, rank)."""
    beta: Coerced[tuple[OneOrMore[float], ...]]
    """Cointegrating vectors, (variable, rank)."""
    gamma: Coerced[tuple[Rows, ...]] = ()
    """The matrices of the lagged differences."""

    @property
    def width(self) -> int:
        if not self.alpha:
            raise InputError("alpha is empty; give it a row for each variable.")
        return len(self.alpha)

    def _autoregression(self) -> Floats:
        size = self.width
        shape = size, len(self.alpha[0])
        impact = rectangular("alpha", self.alpha, shape) @ rectangular("beta", self.beta, shape).T
        gamma = _square_matrices("gamma", self.gamma, size)
        return np.diff([-np.eye(size) - impact, *gamma, np.zeros((size, size))], axis=0)


def _square_matrices(name: str, matrices: Any, size: int) -> Floats:
    checked = [rectangular(f"{name}[{j}]", rows, (size, size)) for j, rows in enumerate(matrices)]
    return np.reshape(checked, (len(checked), size, size))
