"""Lags, trends, long-run variances and eigenvalues, written in the subset that runs on lanes."""

from typing import Any

import numpy as np


def lags(x: Any, count: int) -> Any:
    """Lags 1 to `count` of x as columns, for the rows from `count` on: it lines up with x[count:].

    For several variables, all their first lags come first.
    """
    series = np.ascontiguousarray(np.asarray(x))
    length = len(series)
    width = 1 if series.ndim == 1 else series.shape[-1]
    if not 0 <= count <= length:
        raise ValueError("the number of lags must lie between 0 and the length")
    table = series.reshape(length, width) if series.ndim == 1 else series
    lagged = np.empty((length - count, count * width))
    for lag in range(count):
        lagged[:, lag * width : (lag + 1) * width] = table[count - lag - 1 : length - lag - 1]
    return lagged


def deterministic(length: int, trend: str = "c") -> Any:
    """The columns 1, t and t², for t from 1, as far as `trend` ("n", "c", "ct" or "ctt") has them."""
    terms = np.ones((length, _terms(trend)))
    for power in range(1, _terms(trend)):
        terms[:, power] = terms[:, power - 1] * np.arange(1, length + 1)
    return terms


def detrend(y: Any, trend: str = "c", cbar: float | None = None) -> Any:
    """y, (time,) or (time, variable), less its `deterministic` terms.

    They are fitted by least squares or, given `cbar`, by GLS at the root 1 + cbar / length
    (Elliott, Rothenberg and Stock 1996, who take -7 for "c" and -13.5 for "ct").
    """
    series = np.asarray(y)
    if series.ndim == 1:
        return _detrended(series, trend, cbar)
    detrended = np.empty(series.shape)
    for i in range(series.shape[1]):
        detrended[:, i] = _detrended(series[:, i], trend, cbar)
    return detrended


def long_run_variance(u: Any, lags: int, kernel: str = "bartlett") -> Any:
    """γ(0) + Σ k(j / (lags + 1)) (γ(j) + γ(j)'), with γ(j) = Σ u[t] u[t-j]' / length.

    Nothing is demeaned. For (time, variable) it is a matrix. `kernel` is "bartlett", "parzen" or
    "qs", the quadratic spectral, which weighs every lag.
    """
    series = np.ascontiguousarray(np.asarray(u) * 1.0)
    length = len(series)
    if lags < 0 or kernel not in ("bartlett", "parzen", "qs"):
        raise ValueError('the lags must be 0 or more, and the kernel "bartlett", "parzen" or "qs"')
    half = 0.5 * (series.T @ series)
    for j in range(1, length if kernel == "qs" else min(lags + 1, length)):
        half = half + _weight(kernel, j / (lags + 1)) * (series[j:].T @ series[: length - j])
    if series.ndim == 1:
        return 2 * half / length
    return (half + half.T) / length


def eigenvalues(a: Any, b: Any = None) -> Any:
    """The roots of |a - λ b| = 0, largest first, for symmetric a and positive definite b.

    By default b is the identity.
    """
    if b is None:
        return np.linalg.eigvalsh(a)[::-1]
    whitener = np.linalg.inv(np.linalg.cholesky(b))
    return np.linalg.eigvalsh(whitener @ a @ whitener.T)[::-1]


def _terms(trend: str) -> int:
    if trend not in ("n", "c", "ct", "ctt"):
        raise ValueError('the trend must be "n", "c", "ct" or "ctt"')
    return 0 if trend == "n" else len(trend)


def _detrended(y: Any, trend: str, cbar: float | None) -> Any:
    length, terms = len(y), _terms(trend)
    if not terms:
        return y * 1.0
    u = y - y[0] * 1.0  # Else a high level would cost digits.
    time = np.arange(length) / length - 0.5 * (length - 1) / length
    if cbar is not None:
        basis, root = np.ones((length, terms)), 1 + cbar / length
        for power in range(1, terms):
            basis[:, power] = time**power
        quasi = np.concatenate((basis[:1], basis[1:] - root * basis[:-1]))
        weights = np.ascontiguousarray(np.linalg.solve(quasi.T @ quasi, quasi.T))
        return u - basis @ (weights @ np.concatenate((u[:1], u[1:] - root * u[:-1])))
    u = u - u.mean()
    for power in range(1, terms):  # About the middle, t and t² less its mean are orthogonal.
        term = time**power - (time**power).mean()
        u = u - term * ((term @ u) / (term @ term))
    return u


def _weight(kernel: str, x: float) -> float:
    if kernel == "bartlett":
        return 1 - x
    if kernel == "parzen":
        return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3
    z = 1.2 * np.pi * x
    return 3 / z**2 * (np.sin(z) / z - np.cos(z))
