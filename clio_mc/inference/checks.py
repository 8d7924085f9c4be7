"""The ways in which data may contradict a null: how each is seen, and what mends it.

A check fires if its symptom is significant and also large enough to matter. The levels are such
that the checks of one test together fire on fewer than one in ten samples of its simulated null.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Signs(NamedTuple):
    """The design of the checks, then `clio_kernels.bootstrap.symptoms`: numbers, or arrays of them."""

    length: int  # of the shortest unit
    units: int
    size: int  # variables in a unit
    added: int  # lags tried beyond the test's
    drift: Any
    curvature: Any
    autocorrelation: Any
    next_lag: Any
    later_lags: Any
    all_lags: Any
    wander: Any
    jump: Any
    variance: Any
    variance_gap: Any
    common: Any
    neighbours: Any
    clustering: Any
    kurtosis: Any

    @property
    def series(self) -> int:
        return self.units * self.size


class Check(NamedTuple):
    cause: str  # completes "The data show"
    fires: Callable[[Signs], Any]
    schemes: tuple[str, ...] = ("sieve", "residual", "wild")  # the bootstraps that mend it
    advice: str = ""  # another remedy, or a warning


def _chi_square_point(df: float, z: float) -> float:
    """The quantile that matches the normal's z (Wilson and Hilferty 1931)."""
    spread = 2 / (9 * df)
    return df * (1 - spread + z * math.sqrt(spread)) ** 3


def drift_bar(series: int, length: int, z: float = 1.8) -> float:
    """What the squared t-ratios of so many drifts pass by chance as often as a normal passes z."""
    return _chi_square_point(series, z) * (1 + (8 + 1.5 * math.log(series)) / length)


def _drifts(s: Signs, evidence: Any, z: float = 1.8) -> Any:
    return evidence > drift_bar(s.series, s.length, z)


def correlated(s: Signs, least: float, z: float = 1.8) -> Any:
    """Whether the first autocorrelation, less its bias, is past `least` and is z errors from zero."""
    root = math.copysign(1, least) * (s.autocorrelation + 1 / s.length)
    return root > max(abs(least), z / math.sqrt(s.series * s.length))


def _further_lags(s: Signs) -> Any:
    bar = 2.4 + 6 / s.length + 2 * math.sqrt((s.series - 1) / s.length)
    wald = _chi_square_point(s.series * s.size * max(s.added, 1), 2.6)
    spare = max(s.length - s.size * (s.added + 2), 1)
    is_large = s.all_lags > 0.01 * s.series * s.length
    is_next = abs(s.next_lag) > bar * math.sqrt(s.series)
    is_any = s.all_lags > wald * (1 + 8 * s.size / spare)
    return is_large & (is_next | is_any)


def _serial(s: Signs) -> Any:
    return _further_lags(s) | _moving_average(s)


def _moving_average(s: Signs) -> Any:
    """Differences alone cannot tell this from a series that is plainly stationary. The lags of
    the regression with the level can, and the longer the sample the more is asked of them.
    """
    lags = (s.next_lag + s.later_lags) / math.sqrt(s.series * max(s.added, 1))
    return correlated(s, -0.24, 1.7) & (lags < max(1.1 - 1.1 * math.log2(s.length / 50), -2.2))


def _negative(s: Signs) -> Any:
    is_clear = s.next_lag < -1.8 * math.sqrt(s.series)
    return (is_clear & correlated(s, -0.18 / s.series**0.25, 2.2)) | _moving_average(s)


def _persistent(least: float) -> Callable[[Signs], Any]:
    return lambda s: s.autocorrelation > max(least, 1.7 / math.sqrt(s.length)) / math.sqrt(s.units)


def is_near_one(s: Signs) -> Any:
    return s.autocorrelation > 1 - 2 / math.sqrt(s.length)


def _dependent(s: Signs) -> Any:
    return (abs(s.common) > 2.6) | (s.neighbours > _chi_square_point(s.units - 1, 2.3))


def _strong_dynamics(s: Signs) -> Any:
    """The rank tests' distortion grows with p² Γ / (1 - Γ) / T (Johansen 2002)."""
    root = s.autocorrelation
    is_clear = root > 2.5 / math.sqrt(s.series * s.length)
    return is_clear & (s.series**2 * root > 0.1 * s.length * (1 - root))


_NOT_WHOLLY = (
    "That mends it only in part if its root is near one, when no test can tell the series from a "
    "stationary one."
)
DRIFT = Check(
    "a drift", lambda s: _drifts(s, s.drift), advice="Or allow for a trend, if the test can."
)
# For a test that a drift makes reject less. Its other checks have more need of the false alarms.
CLEAR_DRIFT = DRIFT._replace(fires=lambda s: _drifts(s, s.drift, 2.3))
MISSING_TREND = Check(
    "a drift",
    DRIFT.fires,
    (),
    'Use trend="c" or "rt": the bootstrap of this model has none either.',
)
NO_DRIFT = Check(
    "no drift, where the null has one",
    lambda s: s.drift <= drift_bar(s.series, s.length),
    advice='Or use trend="rc", or johansen with drift=False.',
)
CURVATURE = Check("a quadratic trend", lambda s: _drifts(s, s.curvature))
NO_CURVATURE = Check(
    "no quadratic trend, where the null has one",
    lambda s: s.curvature <= drift_bar(s.series, s.length),
    advice='Or use trend="rt", or drift=False.',
)
UNCORRECTED = Check("serial correlation", _serial)
TOO_FEW_LAGS = Check(
    "serial correlation beyond the test's lags",
    _serial,
    (),
    "Use more lags, or let a rule choose them: the bootstrap has the same lags as the test.",
)
TOO_LOW_ORDER = Check(
    "serial correlation beyond the VAR's order",
    _serial,
    (),
    "Raise the order: the bootstrap has the same one.",
)
MOVING_AVERAGE = Check(
    "a negative moving average in the differences", _moving_average, advice=_NOT_WHOLLY
)
OWN_MOVING_AVERAGE = Check(
    "a negative moving average in the dependent variable's differences",
    _moving_average,
    (),
    "Unless a relationship explains that, the tests reject too often. Give more lags.",
)
NEGATIVE = Check("negative serial correlation in the differences", _negative)
PERSISTENCE = Check("strong serial correlation", _persistent(0.4))
SHORT_MEMORY = Check(
    "serial correlation, which may pass for long memory",
    lambda s: correlated(s, 0.3) | correlated(s, -0.25),
    advice="It has little power unless the sample is long. Or use fewer frequencies.",
)
OVERDIFFERENCED = Check(
    "strong negative serial correlation in the errors",
    lambda s: correlated(s, -0.27, 2.1),
    advice="That mends it only in part.",
)
UNIT_ROOTS = Check(
    "roots near one, with which the F law need not hold",
    is_near_one,
    advice="Or use toda_yamamoto.",
)
ANY_PERSISTENCE = Check("serial correlation", _persistent(0.1))
STRONG_DYNAMICS = Check("strong short-run dynamics for so short a sample", _strong_dynamics)
VARIANCE = Check(
    "a changing variance",
    lambda s: (s.variance > 8.3 + 0.45 * math.log(s.length)) & (s.variance_gap > 0.07),
    ("wild",),
)
CLUSTERING = Check("clusters of large shocks", lambda s: s.clustering > 2.2, ("wild",))
HEAVY_TAILS = Check(
    "heavy tails", lambda s: s.kurtosis > 3 + 1.9 * math.sqrt(24 / (s.series * s.length))
)
DEPENDENCE = Check("dependence across units", _dependent)
SHIFTS = Check(
    "shifts in level or slope",
    lambda s: (s.wander > 2.0) | (s.jump > 3.3 + 0.2 * math.log(s.length)),
    advice='Or use dating="least_squares".',
)


def by_lags_alone(check: Check) -> Check:
    """A check of serial correlation, less its look for a moving average. Any other is as it was."""
    return check._replace(fires=_further_lags) if check.fires is _serial else check


def too_short_for(regressors: int) -> Check:
    """For a test of a cointegrated VAR that is judged by its χ² limit."""
    return Check("too few periods for the limiting law", lambda s: s.length < 15 * regressors)
