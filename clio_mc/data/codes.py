"""Numbers, such as -999, that stand for a missing value."""

import numpy as np

from clio_mc.core.layout import Floats

_PLAIN = {-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999}
_CODES = _PLAIN | {-9, -9.99, -99, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999}


def suspected_code(values: Floats) -> int | None:
    """The first row with such a number, if it lies far from the others, or apart and in a run."""
    ends = {float(end.reduce(values, initial=np.nan)) for end in (np.fmin, np.fmax)}
    if not ends & _CODES:
        return None
    rest = values[~np.isin(values, list(_CODES)) & np.isfinite(values)]
    for code in sorted(ends & _CODES):
        coded = values == code
        runs = np.count_nonzero(coded[1:] & coded[:-1])
        if len(rest) < 5:
            is_code: bool | np.bool_ = code in _PLAIN and runs > 1
        else:
            spread, beyond = np.ptp(rest), max(rest.min() - code, code - rest.max())
            is_code = abs(code - np.median(rest)) > 3 * spread or code < -9.99 < 0 < rest.min()
            is_code &= code != 99.99 or runs > 0
            is_code |= beyond > spread / 4 and runs > 1
            is_code |= code in _PLAIN and (runs > 1 or (code % 1 > 0 and beyond > spread / 4))
        if is_code:
            return int(coded.argmax())
    return None
