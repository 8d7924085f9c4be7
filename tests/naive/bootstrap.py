"""The models behind the bootstraps, by the textbook's formulas."""

import numpy as np


def residuals_of(target, regressors):
    return target - regressors @ np.linalg.lstsq(regressors, target, rcond=None)[0]


def sieve(y, terms, orders):
    """The lags' coefficients, from the ADF regression, and the residuals with the null imposed.

    BIC chooses among the orders, or the modified AIC if the differences are clearly negative.
    """
    rows = len(y) - 1
    powers = np.vander(np.arange(rows) / rows, terms, increasing=True)
    w = residuals_of(np.diff(y), powers[:, : terms - 1])
    level = residuals_of(y[:-1], powers)
    is_negative = w[1:] @ w[:-1] < -0.25 * w @ w

    def regress(lags):
        past = np.array([np.append(np.zeros(j), w[:-j]) for j in range(1, lags + 1)])
        past = past.reshape(lags, rows).T
        x = np.column_stack([level, past, powers])
        slopes = np.linalg.lstsq(x, w, rcond=None)[0]
        variance, weights = np.mean((w - x @ slopes) ** 2), slopes[1 : lags + 1]
        bias = slopes[0] ** 2 * (level @ level) / variance
        penalty = 2 * (bias + lags) if is_negative else np.log(rows) * lags
        return np.log(variance) + penalty / rows, weights, w - past @ weights

    return min(map(regress, orders), key=lambda found: found[0])[1:]


def rank_restricted_residuals(y, order, trend, rank, extra=()):
    """Johansen's estimates: β from the eigenvectors of S11⁻¹ S10 S00⁻¹ S01, then least squares."""
    rows = np.arange(order, len(y))
    one, time = np.ones(len(rows)), 1.0 * rows
    free = {"n": [], "rc": [], "c": [one], "rt": [one], "ct": [one, time]}[trend]
    tied = {"rc": [one], "rt": [time]}.get(trend, [])
    lagged = [y[rows - lag] - y[rows - lag - 1] for lag in range(1, order)]
    others = np.column_stack([np.empty((len(rows), 0)), *lagged, *free, *(x[rows] for x in extra)])
    steps, levels = y[rows] - y[rows - 1], np.column_stack([y[rows - 1], *tied])
    r0, r1 = residuals_of(steps, others), residuals_of(levels, others)
    product = np.linalg.solve(r1.T @ r1, r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1))
    values, vectors = np.linalg.eig(product)
    beta = vectors[:, np.argsort(-values.real)[:rank]].real
    return residuals_of(steps, np.column_stack([levels @ beta, others]))


def shocks(y, ar, forcing):
    """What drove y[t] = forcing[t] + Σ ar[j] y[t-1-j] + shock[t]."""
    order = len(ar)
    fitted = [sum(ar[j] @ y[t - 1 - j] for j in range(order)) for t in range(order, len(y))]
    return y[order:] - np.array(fitted) - forcing


def dickey_fuller_t(y):
    x = np.column_stack([y[:-1], np.ones(len(y) - 1)])
    slopes, (ssr,), *_ = np.linalg.lstsq(x, np.diff(y), rcond=None)
    return slopes[0] / np.sqrt(ssr / (len(x) - 2) * np.linalg.inv(x.T @ x)[0, 0])


def variance_break(e, date):
    regimes = np.split(e**2, [date])
    ratio = len(e) * np.log(np.mean(e**2)) - sum(len(r) * np.log(r.mean()) for r in regimes)
    return 2 * ratio / max(np.concatenate([r / r.mean() for r in regimes]).var(), 2)


def symptoms(y, lags):
    """Of one series with a unit root, for a test with a constant and no lags of its own."""
    w = np.diff(y) - np.diff(y).mean()
    root = w[1:] @ w[:-1] / (w @ w)
    e = np.append(w[0] * np.sqrt(1 - root**2), w[1:] - root * w[:-1])
    sizes = np.abs(e) / np.abs(e).mean() - 1
    recent = np.convolve(sizes, [0, 1, 1, 1, 1])[: len(sizes)]
    past = [np.append(np.zeros(j), w[:-j]) for j in range(1, lags + 1)]
    short, long = (
        residuals_of(w, np.column_stack([np.ones(len(w)), y[:-1], *some])) for some in ([], past)
    )
    return {
        "drift": len(w) * (np.diff(y).mean() * (1 - root)) ** 2 / np.mean(e**2),
        "autocorrelation": root,
        "all_lags": (short @ short / (long @ long) - 1) * (len(w) - 2 - lags),
        "variance": max(
            variance_break(e, k) for k in range(len(e) // 10, len(e) - len(e) // 10 + 1)
        ),
        "clustering": sizes @ recent / (sizes @ sizes) * np.sqrt(len(sizes) / 4),
        "kurtosis": np.mean(e**4) / np.mean(e**2) ** 2,
    }
