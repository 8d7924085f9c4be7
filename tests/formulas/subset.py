"""The subset, a function for each part. Plain Python on the same function is each one's twin."""

import math
from typing import NamedTuple

import numpy as np

import clio_mc as cm

WEIGHTS = np.array([0.5, 0.3, 0.2])


def arithmetic(y, power=1.7):
    a, b = y[3], y[-2]
    return {
        "powers": [a**2, a**-3, abs(a) ** 1.5, abs(a) ** power, 2**b, a**0, np.square(a)],
        "elementary": [np.exp(a), np.log(abs(a)), np.sin(40 * a), np.cos(40 * a), np.tanh(b)],
        "ends": [np.exp(-1e4 * abs(a)), 1 / np.exp(1e4 * abs(a)), np.exp(np.log(0 * abs(a)))],
        "far": [np.sin(2.0**30 * np.floor(a)), math.sqrt(abs(b)), math.erf(a), -a, +b],
        "whole": [np.floor(a), np.ceil(a), int(a), round(b), a // 0.7, a % 0.7, np.sign(b)],
        "truths": [(a > 0) + (b > 0), (a > 0) * 2, ~(a > b), a > 0 and b > 0, -1 < a < 1, not a],
        "picks": [min(a, b, 0), max(a, b), a if a > b else 2.0, np.clip(a, -1, 1), a or b],
    }


def slices(y):
    table = y[:12].reshape(4, 3)
    first, *rest = y[:3]
    return {
        "steps": np.concatenate([y[::7], y[::-9], y[-3:], y[5:2], y[8:2:-2], y[-100:2], y[38:99]]),
        "table": table.T[1:, ::2],
        "column": table[:, 1] * table[-1, 0] + table[..., None][2, 0, 0],
        "picked": np.r_[y[[0, -1, 5]], table[:, [2, 0]].ravel(), y[np.arange(len(y)) > 36]],
        "own": [y[np.argmin(y)], y[np.argmax(y) - len(y)], WEIGHTS[np.argmax(y[:3])]],
        "unpacked": [first, rest[1], np.roll(y, 2)[1], np.flip(y)[0], np.append(y, 1.0)[-1]],
    }


def reductions(y):
    table = y[:30].reshape(10, 3)
    return {
        "moments": [y.sum(), y.mean(), y.var(), y.std(ddof=1), np.ptp(y), np.prod(y[:5]), sum(y)],
        "extremes": [y.min(), np.max(y), y.argmin(), np.argmax(abs(y)), min(y), table.argmax()],
        "axes": np.hstack([table.sum(0), table.mean(axis=1), table.var(0), table.argmin(axis=0)]),
        "centred": (table - table.mean(axis=0, keepdims=True))[0],
        "running": np.cumsum(y)[-3:] + np.maximum.accumulate(y)[-3:] + table.cumsum(axis=0)[4],
        "differences": np.r_[
            np.diff(y, 2)[:2], np.diff(table, axis=0)[0], np.diff(y, prepend=0)[0]
        ],
        "counts": [(y > 0).sum(), (y > 0).mean(), (y > 0).any(), np.all(y > -3)],
        "ranks": np.r_[np.sort(y)[::9], np.median(y), np.quantile(y, [0.15, 1.0])],
        "where": np.where(y > 0, y, 0.5 * y)[:4],
    }


def matrices(y):
    x = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])
    moments = x.T @ x
    return {
        "solve": np.linalg.solve(moments, x.T @ y[2:]),
        "lstsq": np.linalg.lstsq(x, y[2:], rcond=None)[0],
        "inverse": np.diag(np.linalg.inv(y[:9].reshape(3, 3))),
        "sizes": [np.linalg.det(y[:9].reshape(3, 3)), np.trace(moments), np.linalg.norm(y)],
        "factor": np.linalg.cholesky(moments),
        "eigenvalues": np.log(np.linalg.eigvalsh(moments)),
        "products": np.outer(y[:2], WEIGHTS) @ x[0] + np.dot(WEIGHTS, y[:3]),
        "correlation": np.corrcoef(y[1:], y[:-1])[0, 1],
        "stacked": np.vstack([y[:2], np.stack([y[2:4], y[4:6]], axis=1)]),
    }


class Pair(NamedTuple):
    low: float
    high: float


def _ordered(a, b):
    if a > b:
        return Pair(b, a)
    return Pair(low=a, high=b)


def _shift(x, by):
    x += by


def changes_in_place(y):
    y -= y[0]
    copy, view = y.copy(), y[5:10]
    view *= 2
    y[1:] = y[:-1] + y[1:]
    y[y < 0] = 0.0
    _shift(copy[:3], 1.0)
    design = np.ones((4, 2))
    design[:, 1] = y[6:10]
    counts = np.zeros(2, dtype=int)
    counts[0] = copy[7]
    return np.concatenate([y[:12], copy[:6], design.ravel(), counts])


def branches(y, kind="b"):
    def scaled(x, by=2):
        return by * x

    if kind == "a":
        return np.unique(y)
    if y[0] > 0:
        u, level = y - y.mean(), 1
    elif y[1] > 0:
        u, level = scaled(y), 2.5
    else:
        u, level = y, y[2]
    if u[3] > 1:
        return {"value": -1, "pair": u[:2]}
    return {"value": level * _ordered(y[4], y[5]).high, "pair": u[2:4]}


def loops(y):
    run = longest = 0
    previous, state, wrapped = 0.0, np.zeros(2), 0.0
    for t, value in enumerate(y):
        wrapped += y[t - 1] * t
        state = np.array([0.5 * state[1] + value, state[0]])
        if t % 7 == 3:
            continue
        run = run + 1 if value > previous else 0
        longest, previous = max(longest, run), value
    for first in range(len(y)):
        if abs(y[first]) > 3:
            break
    halvings, x = 0, abs(y[-1])
    while x > 0.01:
        x, halvings = x / 2, halvings + 1
    short = 0
    for j in (1, 2, 3):
        if y[j] > 1:
            break
        if y[j] < 0:
            continue
        short += j
    return [longest, wrapped, first, halvings, short, *state]


def _first_crossing(y):
    for t in range(1, len(y)):
        for back in range(1, t):
            if y[t] - y[t - back] > 4:
                return t + back / 100
    return -1


def searches(y):
    squares = []
    for k in range(5, len(y) - 5):
        squares.append(k * y[:k].var() + (len(y) - k) * y[k:].var())
    date = int(np.argmin(squares)) + 5
    windows = [y[t : t + 10].std() for t in range(len(y) - 9)]
    best = None
    for width in (2, 3, 5):
        trial = (y[:width].mean(), width)
        if best is None or trial[0] < best[0]:
            best = trial
    return {
        "date": [date, squares.index(min(squares)), y[date:].mean() - y[:date].mean()],
        "others": [max(windows), sum(y[j:] @ y[:-j] for j in range(1, 12)), _first_crossing(y)],
        "best": best,
    }


def named_arrays(y):
    """Each is cheap to work out again, which would be wrong for all but the last."""
    z = y.copy()
    doubled, running = 2 * z, np.cumsum(y)
    z[3] = 7.0
    level = y[0]
    shifted = y - level
    for t in range(12):
        level = level + shifted[t]
    first = y @ y
    z[:5] = first
    kept = y[1:] - y[:-1]
    table = y[:36].reshape(12, 3)
    return [doubled.sum(), running.sum(), shifted @ y, level, z @ z, table.sum(), kept @ kept]


def regressions(y, most=10):
    d, criteria = np.diff(y), np.zeros(most + 1)
    for p in range(most + 1):
        x = np.column_stack([y[most:-1], cm.ops.lags(d, p)[most - p :]])
        criteria[p] = np.log(cm.ops.ols(d[most:], x).ssr) + 0.5 * p / len(x)
    lags = criteria.argmin()
    fit = cm.ops.ols(d[lags:], np.column_stack([y[lags:-1], cm.ops.lags(d, lags)]))
    high = cm.ops.ols(y[1:] + 1e5, np.column_stack([np.ones(len(d)), y[:-1] + 1e5]))
    return {
        "chosen": [lags, fit.nobs, fit.t[0], fit.se[-1], fit.residuals[-1], fit.covariance[0, 0]],
        "ill_conditioned": high.t[1],
    }


def operations(y):
    pair = np.column_stack([y[1:], np.diff(y) ** 2])
    variance = cm.ops.long_run_variance(pair, 3, "parzen")
    johansen = cm.ops.apply(cm.Johansen(order=1), pair)
    return {
        "detrended": [cm.ops.detrend(y, "ctt")[3], cm.ops.detrend(pair, "ct", -13.5)[5, 1]],
        "variances": [cm.ops.long_run_variance(y, 4), cm.ops.long_run_variance(y, 2, "qs")],
        "eigenvalues": cm.ops.eigenvalues(variance, pair.T @ pair),
        "lags": cm.ops.lags(pair, 2)[1] + cm.ops.deterministic(5, "ct")[4, 1],
        "applied": [johansen.statistic, johansen["max_eigen"][1], johansen.nobs],
    }
