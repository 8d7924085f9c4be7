"""Gregory and Hansen's and Bai and Perron's searches, by fitting every candidate afresh."""

import functools
import itertools

import numpy as np

from tests.naive.adf import adf
from tests.naive.regression import deterministic, ols


def shifted_regression(data, model, date):
    x = np.column_stack([deterministic("ct" if "trend" in model else "c", len(data)), data[:, 1:]])
    shifts = (x if "regime" in model else x[:, :1]) * (np.arange(len(data)) >= date)[:, None]
    return ols(data[:, 0], np.column_stack([x, shifts]))


def _phillips(u, lags):
    fit, n = ols(u[1:], u[:-1, None]), len(u) - 1
    e, squares = fit.residuals, u[:-1] @ u[:-1]
    one_sided = sum((1 - j / (lags + 1)) * (e[j:] @ e[:-j]) / n for j in range(1, lags + 1))
    corrected = fit.coefficients[0] - 1 - n * one_sided / squares
    return {"Zt": corrected / np.sqrt((e @ e / n + 2 * one_sided) / squares), "Za": n * corrected}


def gregory_hansen(data, model, dates, lags, max_lags, kernel_lags):
    residuals = [shifted_regression(data, model, date).residuals for date in dates]
    tests = [adf(u, "n", lags, max_lags) | _phillips(u, kernel_lags) for u in residuals]
    found = {}
    for name, prefix in ("Za", "Za_"), ("Zt", "Zt_"), ("statistic", ""):
        best = int(np.argmin([test[name] for test in tests]))
        found |= {name: tests[best][name], f"{prefix}break_index": dates[best]}
    return found | {"lags": tests[best]["lags"]}


def bai_perron(data, trend, shortest, most):
    length = len(data)
    x = np.column_stack([deterministic(trend, length), data[:, 1:]])
    size = x.shape[1]
    ssr = functools.cache(lambda a, b: ols(data[a:b, 0], x[a:b]).ssr)

    def best(start, stop, breaks):
        inside = range(start + shortest, stop - shortest + 1)
        edges = [(start, *dates, stop) for dates in itertools.combinations(inside, breaks)]
        allowed = [e for e in edges if min(np.diff(e)) >= shortest]
        return min((sum(ssr(*regime) for regime in itertools.pairwise(e)), e) for e in allowed)

    def sup_f(start, stop, breaks):
        if stop - start < (breaks + 1) * shortest:
            return 0.0
        gain = ssr(start, stop) / best(start, stop, breaks)[0] - 1
        return (stop - start - (breaks + 1) * size) * gain / breaks

    sums, edges = zip(*(best(0, length, breaks) for breaks in range(most + 1)), strict=True)
    tests = [sup_f(0, length, breaks) for breaks in range(1, most + 1)]
    return {
        "sup_f": tests,
        "udmax": max(tests),
        "sequential": [max(sup_f(*r, 1) for r in itertools.pairwise(e)) for e in edges[:-1]],
        "ssr": sums,
        "partitions": [[*e[1:-1], *[0] * (most + 2 - len(e))] for e in edges[1:]],
    }
