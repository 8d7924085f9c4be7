"""A regression's estimates in each regime, and intervals for the dates between the regimes."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clio_mc import ops
from clio_mc.core.layout import Floats


class Regime(NamedTuple):
    basis: Floats  # the regressors are basis @ root, and its columns are orthonormal
    root: Floats
    coefficients: Floats
    residuals: Floats

    def scores_variance(self, lags: int) -> Floats:
        """That of basis'u: classical, or with `lags` Newey and West's (1987)."""
        rows, size = self.basis.shape
        if not lags:
            return np.eye(size) * float(self.residuals @ self.residuals) / rows
        return np.asarray(rows * ops.long_run_variance(self.basis * self.residuals[:, None], lags))

    def standard_errors(self, lags: int) -> Floats:
        (rows, size), inverse = self.basis.shape, np.linalg.inv(self.root)
        variances = np.diag(inverse @ self.scores_variance(lags) @ inverse.T)
        return np.sqrt(variances * rows / (rows - size))


def fit_regimes(y: Floats, x: Floats, dates: Sequence[int]) -> list[Regime]:
    """A date is the number of rows before its break."""
    regimes = []
    for start, stop in itertools.pairwise([0, *dates, len(y)]):
        basis, root = np.linalg.qr(x[start:stop])
        explained = basis.T @ y[start:stop]
        residuals = y[start:stop] - basis @ explained
        regimes.append(Regime(basis, root, np.linalg.solve(root, explained), residuals))
    return regimes


def date_interval(old: Regime, new: Regime, lags: int, coverage: float) -> tuple[float, float]:
    """How many periods the interval reaches back from the estimate, and forward (Bai 1997).

    The regressors' moments Q and the scores' variance Ω may differ between the regimes. With δ the
    change in the coefficients, an error into one of them is in units of δ'Ωδ / (δ'Qδ)² there.
    """
    signals, noises = [], []
    for regime in old, new:
        change, rows = regime.root @ (new.coefficients - old.coefficients), len(regime.basis)
        signals.append(float(change @ change) / rows)
        noises.append(float(change @ regime.scores_variance(lags) @ change) / rows)
    if not min(signals) > 0:
        return math.inf, math.inf
    early, late = (
        max(noise / signal, 1e-12 * signal) for noise, signal in zip(noises, signals, strict=True)
    )
    tail = (1 - coverage) / 2
    # An estimate that is too late puts the true date before it.
    return (
        _error_quantile(tail, late / early) * late / signals[1],
        _error_quantile(tail, early / late) * early / signals[0],
    )


def _error_quantile(tail: float, ratio: float) -> float:
    """The x beyond which W(s) - s/2 has, with probability `tail`, the maximum of a two-sided process
    whose other side has a maximum that is exponential with rate `ratio`.
    """
    from scipy import optimize, special  # Importing them would slow every start.

    ratio = min(max(ratio, 1e-6), 1e6)
    c = (1 + 2 * ratio) / (ratio * (1 + ratio))

    def excess(x: float) -> float:
        # Φ(-a √x) exp(a² x / 2), in a form that cannot overflow.
        near, far = (special.erfcx(a * math.sqrt(x / 2)) / 2 for a in (0.5, 0.5 + ratio))
        scaled = (c * (1 + 2 * ratio) - 2 + x / 2) * near - c * far - math.sqrt(x / (2 * math.pi))
        return float(scaled * math.exp(-x / 8) - tail)

    return float(optimize.brentq(excess, 0, 1000)) if excess(0) > 0 else 0.0
