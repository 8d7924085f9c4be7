"""Tests in a regression with lagged differences, each candidate and each restriction fitted afresh."""

from types import SimpleNamespace

import numpy as np

from tests.naive.regression import deterministic, ols, residuals
from tests.naive.unitroot import kpss


def fit(y, columns, lags, first=None, season=1):
    """y[t] - y[t - season] on `columns`, which line up with y, and on its own lags."""
    t = np.arange(season + lags if first is None else first, len(y))
    past = [y[t - j] - y[t - j - season] for j in range(1, lags + 1)]
    x, d = np.column_stack([columns[t], *past]), y[t] - y[t - season]
    found = ols(d, x)

    def f(dropped):
        restricted = residuals(d, np.delete(x, dropped, axis=1))
        return (restricted @ restricted / found.ssr - 1) * (len(t) - x.shape[1]) / len(dropped)

    return SimpleNamespace(t=found.t, ssr=found.ssr, f=f, lags=lags, nobs=len(t))


def chosen(y, columns, rule, most, season=1):
    """The winner on its longest sample, with its criterion on the common one."""
    most = most if isinstance(rule, str) else rule
    fits = [fit(y, columns, lags, season + most, season) for lags in range(most + 1)]
    rows = fits[0].nobs
    penalty = {"aic": 2, "bic": np.log(rows)}.get(rule, 0)
    criteria = [rows * np.log(each.ssr) + penalty * each.lags for each in fits]
    if rule == "t-stat":
        lags = max([0, *(each.lags for each in fits if abs(each.t[-1]) >= 1.645)])
    else:
        lags = int(np.argmin(criteria)) if penalty else most
    winner = fit(y, columns, lags, season=season)
    winner.criterion = criteria[lags]
    return winner


def _counts(found):
    return {"lags": found.lags, "nobs": found.nobs}


def _wave(length, frequency):
    angle = 2 * np.pi * frequency * np.arange(1, length + 1) / length
    return np.column_stack([np.sin(angle), np.cos(angle)])


def kss(y, trend, rule, most):
    u = residuals(y[:, 0], deterministic(trend, len(y)))
    found = chosen(u, np.roll(u, 1)[:, None] ** 3, rule, most)
    return {"statistic": found.t[0], **_counts(found)}


def dickey_fuller_phi(y, rule, most):
    x = np.column_stack([np.roll(y[:, 0], 1), deterministic("ct", len(y))])
    level, trend = chosen(y[:, 0], x[:, :2], rule, most), chosen(y[:, 0], x, rule, most)
    tests = {"phi1": level.f([0, 1]), "phi2": trend.f([0, 1, 2]), "phi3": trend.f([0, 2])}
    return {**tests, "statistic": tests["phi3"], "lags_without_trend": level.lags, **_counts(trend)}


def fourier_adf(y, trend, frequencies, rule, most):
    level, terms = np.roll(y[:, 0], 1), deterministic(trend, len(y))
    fits = {
        k: chosen(y[:, 0], np.column_stack([level, _wave(len(y), k), terms]), rule, most)
        for k in frequencies
    }
    k = min(fits, key=lambda k: fits[k].criterion)
    return {"statistic": fits[k].t[0], "f": fits[k].f([1, 2]), "frequency": k, **_counts(fits[k])}


def fourier_kpss(y, trend, frequencies, lags):
    terms = deterministic(trend, len(y))
    left = {k: residuals(y[:, 0], np.hstack([terms, _wave(len(y), k)])) for k in frequencies}
    k = min(left, key=lambda k: left[k] @ left[k])
    return {"frequency": k, **kpss(left[k], "n", lags)}


def hegy(y, seasons, trend, dummies, rule, most):
    """Each regressor applies (1 - L^S) without one frequency's factor, found by dividing."""
    y, time = y[:, 0], np.arange(len(y))

    def without(factor, delay=1):
        quotient = np.polynomial.polynomial.polydiv([1, *[0] * (seasons - 1), -1], factor)[0]
        return np.roll(np.convolve(y, quotient)[: len(y)], delay)

    pairs = range(1, (seasons + 1) // 2)
    x = [without([1, -1])]
    for k in pairs:
        x += [without([1, -2 * np.cos(2 * np.pi * k / seasons), 1], delay) for delay in (1, 2)]
    x += [-without([1, 1])] * (seasons % 2 == 0)
    added = [time % seasons == s for s in range(1, seasons)] * (dummies and trend != "n")
    found = chosen(
        y, np.column_stack([*x, deterministic(trend, len(y)), *added]), rule, most, seasons
    )
    return {
        "statistic": found.t[0],
        **({} if seasons % 2 else {"nyquist": found.t[seasons - 1]}),
        **{f"harmonic_{k}": found.f([2 * k - 1, 2 * k]) for k in pairs},
        "all_seasonal": found.f(range(1, seasons)),
        "all_roots": found.f(range(seasons)),
        **_counts(found),
    }
