"""Changes over time in the standard deviation of shocks (Cavaliere and Taylor 2007)."""

import abc
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore, Options, PositiveReal
from clio_mc.core.showing import Coerced
from clio_mc.processes.dates import Dates, as_periods, for_each_date


class Profile(Options):
    kind: ClassVar[str]

    def __repr__(self) -> str:
        return repr(_as_table(self))

    @abc.abstractmethod
    def deviations(self, length: int) -> Floats:
        """What multiplies the shocks of each period."""


class _Break(Profile):
    kind = "break"
    at: Dates = (0.5,)
    """The last period of each old regime, as a share of the length or a period from 1."""
    ratio: OneOrMore[PositiveReal]
    """The standard deviation after a break over that before: one number, or one for each."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for_each_date("ratio", self.ratio, self.at)
        return self

    def deviations(self, length: int) -> Floats:
        steps = np.ones(length)
        periods = as_periods("the volatility's at", self.at, length, length - 1)
        steps[periods] = for_each_date("ratio", self.ratio, self.at)
        return steps.cumprod()


class _Trend(Profile):
    kind = "trend"
    ratio: PositiveReal
    """The last standard deviation over the first. Those between lie on a line."""

    def deviations(self, length: int) -> Floats:
        return np.linspace(1.0, self.ratio, length)


class _Path(Profile):
    kind = "path"
    values: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=1)]
    """The standard deviation in each period."""

    def deviations(self, length: int) -> Floats:
        if len(self.values) != length:
            raise InputError(
                f"the volatility's path has {len(self.values)} values, but the length is {length}. "
                'Give one for each period, or use the kind "break" or "trend", which suit any length.'
            )
        return np.array(self.values)


def _as_profile(given: Any) -> Profile | None:
    if given is None or isinstance(given, Profile):
        return given
    if isinstance(given, list | tuple):
        return _Path(values=tuple(given))
    if not isinstance(given, Mapping) or "kind" not in given:
        raise InputError(
            'give a table such as {"kind": "break", "at": 0.2, "ratio": 3} or '
            '{"kind": "trend", "ratio": 3}, or a standard deviation for each period.'
        )
    kinds, options = {profile.kind: profile for profile in (_Break, _Trend, _Path)}, dict(given)
    if not isinstance(kind := options.pop("kind"), str) or kind not in kinds:
        raise unknown("kind", kind, kinds)
    return kinds[kind](**options)


def _as_table(profile: Profile | None) -> dict[str, Any] | None:
    return None if profile is None else {"kind": profile.kind, **profile.chosen_options()}


Volatility = Annotated[
    Coerced[Profile | None], PlainValidator(_as_profile), PlainSerializer(_as_table)
]
