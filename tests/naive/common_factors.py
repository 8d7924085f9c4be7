"""CIPS, CD and Westerlund's tests, one regression or pair at a time. NaN marks a unit's absence."""

import itertools

import numpy as np
import pandas as pd

from tests.naive.regression import deterministic, ols


def _best_fit(regression, lags, max_lags):
    """`regression(lags, skipped)` leaves out that many more rows at the start."""
    if isinstance(lags, str):
        fits = [regression(p, max_lags - p) for p in range(max_lags + 1)]
        rows = len(fits[0].residuals)
        penalty = 2 if lags == "aic" else np.log(rows)
        lags = int(np.argmin([rows * np.log(f.ssr) + penalty * len(f.t) for f in fits]))
    return regression(lags, 0), lags


def _step(x, t):
    return x[t] - x[t - 1]


def cips(panel, trend, lags, max_lags=None, bounds=(-np.inf, np.inf)):
    steps = pd.DataFrame(panel).diff().mean(axis=1).fillna(0).to_numpy()
    mean = np.nanmean(panel[0]) + steps.cumsum()
    found = []
    for column in panel.T:
        y, m = column[np.isfinite(column)], mean[np.isfinite(column)]

        def regression(p, skipped, y=y, m=m):
            t = np.arange(p + skipped + 1, len(y))
            x = [y[t - 1], deterministic(trend, len(y))[t], m[t - 1], _step(m, t)]
            x += [_step(series, t - j) for j in range(1, p + 1) for series in (y, m)]
            return ols(_step(y, t), np.column_stack(x))

        fit, chosen = _best_fit(regression, lags, max_lags)
        found.append((fit.t[0], chosen))
    ratios, chosen = np.transpose(found)
    mean = np.clip(ratios, *bounds).mean()
    return {"statistic": mean, "unit_statistics": ratios, "unit_lags": chosen}


def cross_dependence(panel, trend, lags):
    shocks = np.full(panel.shape, np.nan)
    for i, y in enumerate(panel.T):
        t = np.flatnonzero(np.isfinite(y))[lags:]
        x = [deterministic(trend, len(y))[t], *(y[t - j] for j in range(1, lags + 1))]
        shocks[t, i] = ols(y[t], np.column_stack(x)).residuals
    terms = []
    for a, b in itertools.combinations(shocks.T, 2):
        if (both := np.isfinite(a + b)).sum() >= 4:
            terms.append(np.sqrt(both.sum()) * np.corrcoef(a[both], b[both])[0, 1])
    return {"statistic": np.sum(terms) / np.sqrt(len(terms)), "pairs": len(terms)}


def _bartlett(u, lags):
    weighted = [2 * (1 - j / (lags + 1)) * (u[j:] @ u[:-j]) for j in range(1, lags + 1)]
    return (u @ u + sum(weighted)) / len(u)


def _error_correction(data, trend, lags, max_lags, leads, kernel_lags):
    if trend == "ct":
        data = data - np.outer(np.arange(len(data)), np.diff(data, axis=0).mean(axis=0))
    y, x = data[:, 0], data[:, 1:]

    def own(p, t):
        past = [_step(y, t - j) for j in range(1, p + 1)]
        return np.column_stack([y[t - 1], deterministic(trend, len(y))[t], x[t - 1], *past])

    def regressors(p, t):
        return np.column_stack([own(p, t), *(_step(x, t - j) for j in range(-leads, p + 1))])

    def regression(p, skipped):
        t = np.arange(p + skipped + 1, len(y) - leads)
        return ols(_step(y, t), regressors(p, t))

    fit, p = _best_fit(regression, lags, max_lags)
    t = np.arange(p + 1, len(y))
    u = _step(y, t) - own(p, t) @ fit.coefficients[: own(p, t).shape[1]]
    alpha_one = np.sqrt(_bartlett(u, kernel_lags) / _bartlett(np.diff(y), kernel_lags))
    t = t[: len(t) - leads]
    level, change = (ols(v, regressors(p, t)[:, 1:]).residuals for v in (y[t - 1], _step(y, t)))
    return {
        "alpha": fit.coefficients[0],
        "t": fit.t[0],
        "lags": p,
        "df": len(t) - len(fit.t),
        "one": alpha_one,
        "cross": level @ change,
        "squares": level @ level,
        "ssr": fit.ssr,
    }


def westerlund(panel, regressors, trend, lags, max_lags, leads, kernel_lags):
    parts = np.split(panel, panel.shape[1] // (regressors + 1), axis=1)
    parts = [part[np.isfinite(part).all(axis=1)] for part in parts]
    units = pd.DataFrame(
        _error_correction(part, trend, lags, max_lags, leads, kernel_lags) for part in parts
    )
    pooled = (units.cross / units.one).sum() / units.squares.sum()
    variance = (units.ssr / units.one**2).mean() / units.df.mean()
    return {
        "group_t": units.t.mean(),
        "group_alpha": (units.df * units.alpha / units.one).mean(),
        "panel_t": pooled / np.sqrt(variance / units.squares.sum()),
        "panel_alpha": units.df.mean() * pooled,
        "unit_alphas": units.alpha.to_numpy(),
        "unit_lags": units.lags.to_numpy(),
    }
