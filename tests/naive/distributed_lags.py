"""ARDL models in levels, and dynamic least squares, with every candidate fitted afresh."""

import itertools

import numpy as np

from tests.naive.regression import deterministic, ols, residuals
from tests.naive.unitroot import long_run_variance

TRENDS = {1: "n", 2: "c", 3: "c", 4: "ct", 5: "ct"}


def _best(candidates, regression, rule):
    def criterion(candidate):
        y, x = regression(candidate)
        penalty = 2 if rule == "aic" else np.log(len(y))
        return len(y) * np.log(ols(y, x).ssr) + penalty * x.shape[1]

    return min(candidates, key=criterion)


def _in_levels(z, orders, terms, first):
    t = np.arange(first, len(z))
    lags = [z[t - j, i] for i, order in enumerate(orders) for j in range(i == 0, order + 1)]
    return z[t, 0], np.column_stack([*lags, terms[t]])


def ardl_bounds(z, case, orders, most=None, others=None):
    """Every test is a Wald test on sums of the coefficients in levels."""
    size, terms = z.shape[1], deterministic(TRENDS[case], len(z))
    terms = terms if others is None else np.column_stack([others, terms])
    if isinstance(orders, str):
        every = itertools.product(range(1, most + 1), repeat=size)
        orders = _best(every, lambda candidate: _in_levels(z, candidate, terms, most), orders)
    y, x = _in_levels(z, orders, terms, max(orders))
    fit, inverse = ols(y, x), np.linalg.pinv(x)
    owners = np.repeat(np.arange(size), np.array(orders) + (np.arange(size) > 0))
    sums = np.zeros((size + (case in (2, 4)), x.shape[1]))
    sums[owners, np.arange(len(owners))] = 1
    sums[size:, -1] = 1
    pi = sums @ fit.coefficients - np.eye(len(sums))[0]
    covariance = sums @ inverse @ inverse.T @ sums.T * fit.ssr / (len(y) - x.shape[1])

    def f(part):
        return pi[part] @ np.linalg.solve(covariance[part, part], pi[part]) / len(pi[part])

    gradient = np.column_stack([pi[1:] / pi[0] ** 2, -np.eye(len(pi) - 1) / pi[0]])
    return {
        "statistic": f(slice(None)),
        "t": pi[0] / np.sqrt(covariance[0, 0]),
        "f_regressors": f(slice(1, size)),
        "adjustment": pi[0],
        "adjustment_se": np.sqrt(covariance[0, 0]),
        "long_run": -pi[1:] / pi[0],
        "long_run_se": np.sqrt(np.diag(gradient @ covariance @ gradient.T)),
        "orders": orders,
        "nobs": len(y),
    }


def _dynamic(z, trend, lags, leads, t):
    steps = [z[t + j, 1:] - z[t + j - 1, 1:] for j in range(-lags, leads + 1)]
    return z[t, 0], np.column_stack([z[t, 1:], deterministic(trend, len(z))[t], *steps])


def dols(z, trend, lags, leads, most, kernel_lags):
    ranges = [range(most + 1) if isinstance(n, str) else [n] for n in (lags, leads)]
    common = np.arange(max(ranges[0]) + 1, len(z) - max(ranges[1]))
    rule = lags if isinstance(lags, str) else leads
    lags, leads = _best(
        itertools.product(*ranges), lambda pair: _dynamic(z, trend, *pair, common), rule
    )
    y, x = _dynamic(z, trend, lags, leads, np.arange(lags + 1, len(z) - leads))
    u, width = residuals(y, x), z.shape[1] - 1 + deterministic(trend, 1).shape[1]
    variance = long_run_variance(u, "bartlett", kernel_lags)[0]
    return {
        "statistic": np.mean(np.cumsum(u) ** 2) / len(u) / variance,
        "coefficients": ols(y, x).coefficients[:width],
        "se": np.sqrt(variance * (np.linalg.pinv(x) ** 2).sum(axis=1))[:width],
        "long_run_variance": variance,
        "lags": lags,
        "leads": leads,
        "nobs": len(y),
    }
