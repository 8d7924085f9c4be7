"""Numbers that are time itself, told from their values alone."""

from typing import Literal

import numpy as np

from clio_mc.core.layout import Floats
from clio_mc.data.headings import is_year

_FEWEST, _ENOUGH = 12, 400
_DAYS_IN = ((28, 31), (89, 92), (365, 366))  # a month, a quarter, a year


def time_encoding(values: Floats) -> Literal["dates", "days"] | None:
    """Dates are 1974.083, 197401, 19740131 or Unix time; days count from an unknown epoch.

    The values must fit a calendar exactly, which a smooth series such as a population does not.
    """
    if len(values) < _FEWEST or not values[0] >= 1000 or not np.isfinite(values[:_ENOUGH]).all():
        return None
    values = values[:_ENOUGH] if values[0] < values[1] else values[:_ENOUGH][::-1]
    if (steps := np.diff(values)).min() <= 0:
        return None
    if _are_fractional_years(values, steps) or _are_packed(values, steps):
        return "dates"
    for seconds in (steps / 1000**k for k in range(4) if 3e8 < values[0] / 1000**k < 4e9):
        is_even = np.mean(seconds == seconds.min()) > 0.7 and not (seconds % 60).any()
        if is_even or _are_days(seconds / 86_400):
            return "dates"
    return "days" if values[0] > 10_000 and _are_days(steps) else None


def _are_fractional_years(values: Floats, steps: Floats) -> bool:
    if not is_year(values[0]):
        return False
    steps = steps.round(6)
    is_dotted = np.isin(steps, (0.01, 0.89)).all() or np.isin(steps, (0.1, 0.7)).all()
    return bool(is_dotted or any(np.abs(steps - 1 / k).max() < 0.0101 for k in (4, 12)))


def _are_packed(values: Floats, steps: Floats) -> bool:
    if is_year(values[0] / 10):
        return bool(np.isin(steps, (1, 7)).all() and np.isin(values % 10, range(1, 5)).all())
    if is_year(values[0] / 100):
        return bool(np.isin(steps, (1, 89)).all() and np.isin(values % 100, range(1, 13)).all())
    months, days = np.divmod(values % 10_000, 100)
    is_date = np.isin(months, range(1, 13)) & np.isin(days, range(1, 32))
    return is_year(values[0] / 10_000) and bool(is_date.all())


def _are_days(steps: Floats) -> bool:
    """Whether they part months, quarters or years, or the working days of weeks."""
    if (steps % 1).any() or not np.ptp(steps):
        return False
    if any(least <= steps.min() and steps.max() <= most for least, most in _DAYS_IN):
        return True
    weekdays = np.unique(steps.cumsum() % 7)
    return bool(np.mean(steps == 1) > 0.65 and steps.max() <= 10 and len(weekdays) in (5, 6))
