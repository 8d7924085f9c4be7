"""Statistics and processes from the literature, as a user would write them."""

import numpy as np

import clio_mc as cm


@cm.statistic(tail="left")
def kss(y):
    """Kapetanios, Shin and Snell's (2003) test."""
    u = y - y.mean()
    x, d = u[:-1] ** 3, np.diff(u)
    b = (x @ d) / (x @ x)
    r = d - b * x
    return b / np.sqrt((r @ r) / (len(d) - 1) / (x @ x))


@cm.statistic(tail="left")
def fourier_adf(y, lags=1, frequencies=5):
    d, t = np.diff(y), np.arange(lags + 2, len(y) + 1)
    known = np.column_stack([y[lags:-1], np.ones(len(t)), t, cm.ops.lags(d, lags)])
    least = np.inf
    for k in range(1, frequencies + 1):
        angle = 2 * np.pi * k * t / len(y)
        fit = cm.ops.ols(d[lags:], np.column_stack([known, np.sin(angle), np.cos(angle)]))
        if fit.ssr < least:
            least, tau, frequency = fit.ssr, fit.t[0], k
    return {"statistic": tau, "frequency": frequency}


@cm.statistic(tail="left")
def union(y, ratio=1.94 / 2.86):
    ols = cm.ops.apply(cm.ADF(lags=0), y).statistic
    gls = cm.ops.apply(cm.DFGLS(lags=0), y).statistic
    return min(gls, ratio * ols)


@cm.process
def estar(e, theta=0.1):
    y = np.zeros_like(e)
    for t in range(1, len(e)):
        y[t] = y[t - 1] * np.exp(-theta * y[t - 1] ** 2) + e[t]
    return y


@cm.process
def threshold(e, below=0.5, above=1.0):
    y = np.zeros_like(e)
    for t in range(1, len(e)):
        if y[t - 1] < 0:
            y[t] = below * y[t - 1] + e[t]
        else:
            y[t] = above * y[t - 1] + e[t]
    return y


@cm.process(dimension=2)
def threshold_cointegration(e, alpha=(-0.3, 0.1), band=1.0):
    y = np.zeros_like(e)
    for t in range(1, len(e)):
        gap = y[t - 1, 0] - y[t - 1, 1]
        y[t] = y[t - 1] + e[t]
        if abs(gap) > band:
            y[t] += np.array(alpha) * gap
    return y
