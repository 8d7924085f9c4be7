"""The plain values that a result is made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from clio_mc.core.laws import Law
from clio_mc.core.layout import Data
from clio_mc.results.labels import Labels


class Contents(NamedTuple):
    method: Any  # as the user gave it
    hypotheses: tuple[str, str] | None  # the null and the alternative, in words
    draw: Callable[[Any, Any], None]  # puts a result on a Matplotlib figure
    label: Callable[[Any], Labels]  # says what a result's values are, when they are to be shown
    sample: Data
    values: Mapping[str, Any]
    tails: Mapping[str, str]  # by test, where it rejects
    laws: Mapping[str, Sequence[Law]]  # by test, its null distributions, thinned for plots
    notes: tuple[str, ...]
