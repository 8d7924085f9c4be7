"""What factors and their values are called in tables and figures."""

from collections.abc import Mapping, Sequence
from typing import Any

from clio_mc.core.errors import unknown
from clio_mc.summaries.measures import MEASURES
from clio_mc.summaries.view import View
from clio_mc.typeset.mathematics import with_mathematics
from clio_mc.typeset.pivot import label

# Their values need no "name = " before them.
_SELF_EVIDENT = ("statistic", "output", "measure")
_OTHER_FACTORS = ("level", "probability", "power", "side", "value", "estimate")


class Labels:
    """A user's own are given by the name of a factor, statistic, output or measure, or as
    "key=value". They may hold $mathematics$.
    """

    def __init__(self, given: Mapping[str, str] | None = None) -> None:
        self._own = {_normal(key): with_mathematics(text) for key, text in (given or {}).items()}

    def check(self, run: View) -> None:
        known = dict.fromkeys([*_SELF_EVIDENT, *_OTHER_FACTORS, *MEASURES])
        for cell in map(run.cell, range(len(run.points)) if self._own else ()):
            for key, value in cell.parameters.items():
                known |= dict.fromkeys([key, _normal(f"{key}={label(value)}")])
            for name, statistic in cell.statistics.items():
                known |= dict.fromkeys([name, *statistic.outputs])
        for key in self._own:
            if not {key, key.partition("[")[0]} & known.keys():
                raise unknown("thing to label", key, reversed(known))

    def name(self, factor: str) -> str:
        return self._own.get(factor, self._own.get(factor.removeprefix("grid_"), factor))

    def value(self, factor: str, value: Any) -> str:
        text = label(value)
        if factor == "measure":
            return self._own.get(text, MEASURES[text][0] if text in MEASURES else text)
        if factor == "statistic" and text not in self._own:  # It may be a difference.
            return " - ".join(self._own.get(part, part) for part in text.split(" - "))
        if factor in _SELF_EVIDENT:
            return self._own.get(text, text)
        return self._own.get(_normal(f"{factor.removeprefix('grid_')}={text}"), text)

    def phrase(self, factor: str, value: Any) -> str:
        """Such as "length = 50"."""
        text = self.value(factor, value)
        is_whole = factor in _SELF_EVIDENT or text != label(value) or not text
        return text if is_whole else f"{self.name(factor)} = {text}"

    def words(self, values: Mapping[str, Any], factors: Sequence[str]) -> str:
        return ", ".join(filter(None, (self.phrase(name, values[name]) for name in factors)))


def _normal(key: str) -> str:
    name, sign, value = key.partition("=")
    try:
        return f"{name.strip()}={label(float(value))}"
    except ValueError:
        return f"{name.strip()}={value.strip()}" if sign else key
