"""The distributions of shocks. Each has unit variance unless its options say otherwise."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from clio_kernels.processes.errors import Shocks
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Floats
from clio_mc.core.options import Options, PositiveReal, Rows
from clio_mc.core.showing import Coerced
from clio_mc.processes.base import Process
from clio_mc.processes.volatility import Volatility


class Distribution(Options):
    kind: ClassVar[str]

    def shocks(self, factor: Floats) -> Shocks:
        return Shocks(0.0, 1.0, (), factor, ())


class Normal(Distribution):
    """Independent standard normal errors."""

    kind = "normal"


class StudentT(Distribution):
    """Independent Student t errors, scaled to unit variance where they have one (df > 2)."""

    kind = "t"
    df: PositiveReal
    """Degrees of freedom."""

    def shocks(self, factor: Floats) -> Shocks:
        return Shocks(self.df, math.sqrt(1 - 2 / self.df) if self.df > 2 else 1.0, (), factor, ())


class GARCH(Distribution):
    """e[t] = √h[t] z[t], h[t] = omega + alpha e[t-1]² + beta h[t-1] (Bollerslev 1986).

    h starts at its unconditional mean, or at 1 if it has none.
    """

    kind = "garch"
    alpha: Annotated[float, Field(ge=0)]
    """Weight of the last squared error."""
    beta: Annotated[float, Field(ge=0)] = 0.0
    """Weight of the last variance."""
    omega: PositiveReal | None = None
    """By default 1 - alpha - beta, which gives unit variance."""
    df: Annotated[float, Field(gt=2)] | None = None
    """Draw z from Student's t with these degrees of freedom, not from the normal."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.omega is None and self.alpha + self.beta >= 1:
            raise InputError(
                "with alpha + beta ≥ 1 there is no unconditional variance; give omega."
            )
        return self

    def shocks(self, factor: Floats) -> Shocks:
        slack = 1 - self.alpha - self.beta
        omega = slack if self.omega is None else self.omega
        innovations = StudentT(df=self.df) if self.df else Normal()
        garch = (omega, self.alpha, self.beta, omega / slack if slack > 0 else 1.0)
        return innovations.shocks(factor)._replace(garch=garch)


def _as_distribution(given: Any) -> Distribution:
    if isinstance(given, Distribution):
        return given
    kinds = {distribution.kind: distribution for distribution in (Normal, StudentT, GARCH)}
    options = dict(given) if isinstance(given, Mapping) else {"kind": given}
    if not isinstance(kind := options.pop("kind", None), str) or kind not in kinds:
        raise unknown("kind", kind, kinds)
    return kinds[kind](**options)


Errors = Annotated[
    Coerced[Distribution],
    PlainValidator(_as_distribution),
    PlainSerializer(lambda errors: {"kind": errors.kind, **errors.chosen_options()}),
]


class Shocked(Process):
    """A process that is driven by the engine's shocks."""

    errors: Errors = Normal()
    """The distribution of the shocks."""
    covariance: PositiveReal | Rows = 1.0
    """Of the shocks: a variance common to all variables, or a matrix."""
    volatility: Volatility = None
    """How their standard deviation changes over the sample: by a break, a trend or a given path."""

    def shocks(self, length: int) -> Shocks:
        """For `draw_shocks`. Periods drawn before the `length` that are kept are like the first."""
        shocks = self.errors.shocks(covariance_root(self.covariance, self.width))
        if self.volatility is None:
            return shocks
        return shocks._replace(volatility=self.volatility.deviations(length))


def covariance_root(covariance: Any, dimension: int) -> Floats:
    """A lower-triangular root of a covariance, which may be singular; no rows for the identity."""
    if covariance == 1.0:
        return np.empty((0, 0))
    if isinstance(covariance, float):
        covariance = covariance * np.eye(dimension)
    matrix = rectangular("covariance", covariance, (dimension, dimension))
    if not np.allclose(matrix, matrix.T, rtol=1e-10, atol=0):
        raise InputError("covariance is not symmetric; mirror its elements.")
    root = np.zeros_like(matrix)
    for j in range(dimension):
        rest = matrix[j:, j] - root[j:, :j] @ root[j, :j]
        if rest[0] > 1e-13 * abs(matrix[j, j]):
            root[j:, j] = rest / math.sqrt(rest[0])
    scale = np.sqrt(np.abs(np.diag(matrix)))
    if np.any(np.abs(root @ root.T - matrix) > 1e-6 * np.outer(scale, scale)):
        raise InputError(
            "covariance has a negative eigenvalue; check its variances and correlations."
        )
    return root


def rectangular(name: str, rows: Any, shape: tuple[int, ...]) -> Floats:
    """`rows` as an array, which must have the given shape."""
    try:
        array = np.array(rows, float)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length; give them all the same.") from None
    if array.shape != shape and (array.size or math.prod(shape)):
        found, wanted = (" by ".join(map(str, sizes)) for sizes in (array.shape, shape))
        raise InputError(f"{name} must be {wanted}, not {found}.")
    return array.reshape(shape)
