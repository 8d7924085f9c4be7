import itertools

import numpy as np

from tests.naive.adf import adf, choose_lags
from tests.naive.regression import deterministic, lagged_differences, ols, residuals


def dummies(length, dates, models):
    """(time, term); a date is the last period of the old regime, from 1."""
    t, columns = np.arange(1.0, length + 1), []
    for date, model in zip(dates, models, strict=True):
        columns += [1.0 * (t > date)] * (model != "trend")
        columns += [np.maximum(t - date, 0)] * (model != "intercept")
    return np.column_stack([deterministic("ct", length), *columns])


def dickey_fuller(y, terms, lags, first):
    """Regressors: the lagged level, the terms, then the lags."""
    x = [y[first - 1 : -1], terms[first:], lagged_differences(y, lags, first)]
    return ols(np.diff(y)[first - 1 :], np.column_stack(x))


def score_regression(y, terms, lags, first):
    steps = np.diff(terms[:, 1:], axis=0)
    s = np.append(0, np.cumsum(residuals(np.diff(y), steps)))
    x = [s[first - 1 : -1], steps[first - 1 :], lagged_differences(s, lags, first)]
    return ols(np.diff(y)[first - 1 :], np.column_stack(x))


def with_lags(regress, rule, most, prune=False):
    """The lags by `rule` and the fit with them; `regress(lags, first)` fits one regression."""
    lags = rule
    if isinstance(rule, str):
        fits = [regress(k, (k if prune else most) + 1) for k in range(most + 1)]
        rows = len(fits[0].residuals)
        penalty = 2 if rule == "aic" else np.log(rows)
        lags = int(np.argmin([rows * np.log(fit.ssr) + penalty * k for k, fit in enumerate(fits)]))
        if rule == "t-stat":
            lags = max([0, *(k for k, fit in enumerate(fits) if abs(fit.t[-1]) >= 1.645)])
    return lags, regress(lags, lags + 1)


def perron(y, model, date, lags, max_lags=None):
    y = np.ravel(y)
    terms = dummies(len(y), [date], [model])
    if model != "trend":
        terms = np.column_stack([terms, np.arange(len(y)) == date])
    lags, fit = with_lags(lambda k, first: dickey_fuller(y, terms, k, first), lags, max_lags)
    return {"statistic": fit.t[0], "lags": lags, "nobs": len(fit.residuals), "break_index": date}


def perron_additive(y, model, date, lags, max_lags=None):
    t = np.arange(np.size(y))
    u = residuals(np.ravel(y), dummies(len(t), [date], [model]))

    def impulses(k):
        return 1.0 * (t[:, None] == t[date : date + (k + 1) * (model != "trend")])

    def on_common_rows(k, first):
        """A dummy takes its row out, so the criteria count only the others."""
        x = np.column_stack([u[first - 1 : -1], lagged_differences(u, k, first)])
        kept = ~impulses(first - 1)[first:].any(axis=1)
        return ols(np.diff(u)[first - 1 :][kept], x[kept])

    lags, _ = with_lags(on_common_rows, lags, max_lags)
    fit = dickey_fuller(u, impulses(lags), lags, lags + 1)
    return {"statistic": fit.t[0], "lags": lags, "nobs": len(fit.residuals), "break_index": date}


def candidates(y, regression, models, trim, lags, max_lags=None, choice="once"):
    """The lags and the fit at every admissible date or pair of dates."""
    y = np.ravel(y)
    if isinstance(lags, str) and choice == "once":
        lags = choose_lags(y, "ct", lags, max_lags)
    most, cut = max_lags if isinstance(lags, str) else lags, int(trim * len(y) + 1e-9)
    first = max(cut + 1, most + 2 + (set(models) != {"intercept"}))
    last = len(y) - max(cut, 1 + ("both" in models))
    pick = itertools.combinations if len(set(models)) == 1 else itertools.permutations
    found = {}
    for dates in pick(range(first, last + 1), len(models)):
        if len(dates) == 1 or abs(dates[0] - dates[1]) > 1:
            terms = dummies(len(y), dates, models)
            found[dates] = with_lags(
                lambda k, t, z=terms: regression(y, z, k, t), lags, max_lags, choice == "prune"
            )
    return found


def break_search(*arguments, **options):
    found = candidates(*arguments, **options)
    dates = min(found, key=lambda dates: found[dates][1].t[0])
    lags, fit = found[dates]
    return {
        "statistic": fit.t[0],
        "break_index": np.squeeze(dates),
        "lags": lags,
        "nobs": len(fit.residuals),
    }


def convergence(pair, breaks, model, trim, lags, max_lags):
    gap = pair[:, 0] - pair[:, 1]
    if breaks:
        found = break_search(gap, dickey_fuller, [model] * breaks, trim, lags, max_lags)
    else:
        found = {k: v for k, v in adf(gap, "ct", lags, max_lags).items() if k != "normalized_bias"}
    dates, lags = np.atleast_1d(found.get("break_index", [])), found["lags"]
    terms = dummies(len(gap), dates, [model] * breaks)
    x = np.column_stack([gap[lags:-1], terms[lags + 1 :], lagged_differences(gap, lags, lags + 1)])
    fit = ols(np.diff(gap)[lags:], x)
    # The deterministic part's value in the last period, and its slope there.
    restrictions = np.zeros((2, x.shape[1]))
    restrictions[:, 1 : 1 + terms.shape[1]] = terms[-1], terms[-1] - terms[-2]
    values = restrictions @ fit.coefficients
    weights = restrictions @ np.linalg.pinv(x)
    covariance = weights @ weights.T * fit.ssr / (len(x) - x.shape[1])
    return found | {
        "trend_t": values[1] / np.sqrt(covariance[1, 1]),
        "equality": values @ np.linalg.solve(covariance, values),
        "trend_slope": -values[1] / fit.coefficients[0],
    }
