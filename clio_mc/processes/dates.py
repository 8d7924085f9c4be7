"""The dates at which a process changes.

A date is a share of the length, between 0 and 1, or a number of periods. Either way it
counts the periods before the change.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore

Dates = OneOrMore[Annotated[float, Field(gt=0)]]


def for_each_date(name: str, values: tuple[float, ...], dates: tuple[float, ...]) -> Floats:
    if len(values) not in (1, len(dates)):
        raise InputError(
            f"{name} has {len(values)} values for {len(dates)} date(s); give one, or one for each."
        )
    return np.broadcast_to(np.array(values), len(dates))


def as_periods(name: str, dates: tuple[float, ...], length: int, last: int) -> NDArray[np.int64]:
    periods = np.array([math.floor(round(d * length, 9)) if d < 1 else d for d in dates], float)
    if np.any(periods % 1) or np.any(np.diff(periods, prepend=0, append=last + 1) <= 0):
        raise InputError(
            f"{name} must be whole periods that increase from 1 to {last}, or such shares of the "
            f"length, {length}; they come to {', '.join(f'{period:g}' for period in periods)}."
        )
    return periods.astype(np.int64)
