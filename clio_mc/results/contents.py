"""The plain values that a result is made of."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from clio_mc.core.layout import Data


class Contents(NamedTuple):
    method: Any  # as the user gave it
    hypotheses: tuple[str, str] | None  # the null and the alternative, in words
    draw: Callable[[Any, Any], None]  # puts a result on a Matplotlib figure
    sample: Data
    values: Mapping[str, Any]
    tails: Mapping[str, str]  # by test, where it rejects
    notes: tuple[str, ...]
