"""The options of reading, checked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.errors import InputError, unknown, whole_number
from clio_mc.data.cells import as_text
from clio_mc.data.periods.labels import frequency_named


class Request(NamedTuple):
    """See `read_series`."""

    columns: Sequence[str | int] | None = None
    start: Any = None
    end: Any = None
    log: bool | Sequence[str | int] = False
    diff: int = 0
    time: Sequence[str | int] | None = None  # empty for none
    unit: Sequence[str | int] = ()
    units: Sequence[str | int] | None = None
    frequency: str | None = None
    sheet: str | int | None = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: Sequence[str] | None = None
    dates: str | None = None
    century: int | None = None
    encoding: str | None = None

    def checked(self) -> "Request":
        """From what a user may give: one item for a list, or a number for a mark."""
        for name, choices in (("decimal", (".", ",")), ("dates", ("dmy", "mdy"))):
            if (value := getattr(self, name)) not in (None, *choices):
                raise unknown(f"value of {name}", value, map(repr, choices))
        if not isinstance(self.separator, str | None) or not isinstance(self.encoding, str | None):
            raise InputError(
                'the separator and the encoding are given as text, such as ";" and "cp1252".'
            )
        century = self.century
        if century is not None and (century := whole_number("century", century, 1000, 9900)) % 100:
            raise InputError(f"century must be a round year such as 1900, not {century}.")
        time, missing = _listed(self.time), _listed(self.missing)
        diff = int(self.diff) if isinstance(self.diff, bool) else self.diff
        return self._replace(
            columns=_listed(self.columns),
            log=bool(self.log) if isinstance(self.log, int | np.bool_) else _listed(self.log) or [],
            diff=whole_number("diff", diff, 0, 9),
            time=[] if time == ["none"] else time,
            unit=_listed(self.unit) or (),
            units=_listed(self.units),
            frequency=None if self.frequency is None else frequency_named(self.frequency),
            header=None if self.header is None else whole_number("header", self.header, 0),
            missing=None if missing is None else [as_text(mark) for mark in missing],
            century=century,
        )


def _listed(given: Any) -> list[Any] | None:
    if given is None:
        return None
    items = given if isinstance(given, list | tuple) or np.ndim(given) else [given]
    return [item.item() if isinstance(item, np.generic) else item for item in items]
