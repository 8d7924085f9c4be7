"""The columns that tell one series' rows from another's: its unit, and perhaps its variable."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Role
from clio_mc.data.cells import as_text, is_number
from clio_mc.data.grid import Block, Ints, distinct, texts_of
from clio_mc.data.headings import bare, names_units, names_variables


class Keys(NamedTuple):
    columns: Sequence[int]
    headings: Sequence[str]
    places: Ints  # of each row's series, among `parts`
    parts: list[tuple[str, ...]]  # each series' cells in those columns

    @classmethod
    def of(cls, names: Sequence[str], block: Block, columns: Sequence[int]) -> "Keys":
        places = np.zeros(block.length, np.int64)
        for i in columns:
            codes, cells = distinct(block.columns[i])
            if "" in cells:
                line = block.lines[(codes == cells.index("")).argmax()]
                raise InputError(f"line {line} does not name its unit. Fill it in on every line.")
            places = codes if i == columns[0] else pd.factorize(_crossed(places, codes))[0]
        # Places are given in order of appearance, so each is first seen at a new maximum.
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(places), prepend=-1))
        parts = list(zip(*(texts_of(block.columns[i][firsts]) for i in columns), strict=True))
        return cls(columns, [names[i] for i in columns], places, parts)

    @property
    def names(self) -> list[str]:
        return list(map(":".join, self.parts))

    def roles(self, variable: str = "value") -> dict[str, Role] | None:
        """By name. Of several columns the last is the unit's, unless the headings say otherwise."""
        if not self.columns or (len(self.columns) == 1 and not self._are_units()):
            return None
        at = unit_position(self.headings)
        return {
            name: Role(":".join(parts[:at] + parts[at + 1 :]) or variable, parts[at])
            for name, parts in zip(self.names, self.parts, strict=True)
        }

    def _are_units(self) -> bool:
        return names_units(self.headings[0])


def unit_position(headings: Sequence[str]) -> int:
    """Which of several keys names the units."""
    ranks = [names_units(heading) - names_variables(heading) for heading in headings]
    # Beside a country, a column headed "unit" is one of measurement.
    return max(range(len(ranks)), key=lambda i: (ranks[i], bare(headings[i]) != "unit", i))


def identifying(
    names: Sequence[str], block: Block, candidates: Sequence[int], periods: Ints, share: float
) -> list[int]:
    """The fewest candidates that tell apart `share` of the rows within periods, the unit's last."""
    codes = {i: distinct(block.columns[i])[0] for i in candidates}
    found: list[int] = []
    places, count = pd.factorize(periods)[0], 0
    while codes:
        crossed = {i: _crossed(places, own) for i, own in codes.items()}
        counts = {i: _count_distinct(own) for i, own in crossed.items()}
        enough = block.length * (1 if found else share)
        is_word = {i: not is_number(as_text(block.columns[i][0])) for i in codes}
        best = max(codes, key=lambda i: (counts[i], counts[i] < enough and is_word[i]))
        if counts[best] <= count:
            break
        found.append(best)
        if counts[best] >= enough:
            # Where the headings do not say, the units are the more numerous.
            found.reverse()
            found.append(found.pop(unit_position([names[i] for i in found])))
            return found
        places, count = pd.factorize(crossed[best])[0], counts[best]
        codes = dict(sorted(codes.items(), key=lambda item: not is_word[item[0]]))
        del codes[best]
    return []


def _crossed(first: Ints, second: Ints) -> Ints:
    return first * (int(second.max(initial=0)) + 1) + second


def _count_distinct(codes: Ints) -> int:
    if (most := int(codes.max())) > 16 * len(codes):
        return len(pd.unique(codes))
    seen = np.zeros(most + 1, bool)
    seen[codes] = True
    return int(np.count_nonzero(seen))
