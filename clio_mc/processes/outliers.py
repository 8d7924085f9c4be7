"""A process seen through additive outliers."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from clio_kernels.processes.linear import linear_process
from clio_kernels.processes.outliers import random_outliers
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore, Positive
from clio_mc.processes.base import Process, Source, as_process
from clio_mc.processes.linear import LinearProcess, PerVariable, RandomWalk


def _as_linear(given: Any) -> LinearProcess:
    process = as_process(given)
    plain = type(process).source in (LinearProcess.source, RandomWalk.source)
    if not isinstance(process, LinearProcess) or not plain:
        raise InputError(
            f"outliers can be added to a random walk, ARIMA, VAR or VECM, not to {process.kind}."
        )
    return process


class AdditiveOutliers(Process):
    """x[t] = y[t] + size in the given periods, and ± size in others at random (Franses and
    Haldrup 1994). Unlike a large shock, an outlier does not reach later values.
    """

    kind = "additive_outliers"
    process: Annotated[
        LinearProcess,
        PlainValidator(_as_linear),
        PlainSerializer(lambda process: process.specification()),
    ] = RandomWalk()
    """y: a random walk, ARIMA, VAR or VECM."""
    size: PerVariable
    """Of an outlier: one number, or one for each variable."""
    periods: OneOrMore[Positive] = ()
    """Periods, from 1, that have an outlier in every replication."""
    probability: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Of an outlier of either sign in any one period."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._sizes()
        return self

    @property
    def width(self) -> int:
        return self.process.width

    def _sizes(self) -> Floats:
        return self.process.by_variable("size", (self.size,))[:, 0]

    def cost(self, length: int) -> float:
        return self.process.cost(length) + length

    def source(self, length: int) -> Source:
        if max(self.periods, default=0) > length:
            raise InputError(
                f"there is an outlier in period {max(self.periods)}, but the length is {length}. "
                "Move it, or use a longer series."
            )
        shocks, recursion = (
            self.process.shocks(length),
            self.process.recursion(length, self.process.burn_in),
        )
        added = np.outer(self._sizes(), np.isin(np.arange(1, length + 1), self.periods))
        recursion = recursion._replace(
            mean=added + recursion.mean if len(recursion.mean) else added
        )
        if self.probability:
            return random_outliers.bind(shocks, recursion, self._sizes(), self.probability)
        return linear_process.bind(shocks, recursion)
