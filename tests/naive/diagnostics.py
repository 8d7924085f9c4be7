import numpy as np

from tests.naive.regression import deterministic, lagged_differences, residuals
from tests.naive.var import concentrated


def canonical_vectors(r0, r1):
    """Johansen's eigenvectors as columns, with v' r1' r1 v = I."""
    q1, root = np.linalg.qr(r1)
    return np.linalg.solve(root, np.linalg.svd(q1.T @ np.linalg.qr(r0)[0])[0])


def fit(y, order, trend, rank=None, extra=None):
    """The residuals and the regressors of a VECM."""
    terms = deterministic(trend, len(y))[order:]
    free = terms.shape[1] - trend.startswith("r")
    levels = np.column_stack([y[order - 1 : -1], terms[:, free:]])
    if rank is not None and rank < y.shape[1]:
        levels = levels @ canonical_vectors(*concentrated(y, order, trend, order, extra))[:, :rank]
    x = np.column_stack([lagged_differences(y, order - 1, order), terms[:, :free], levels])
    x = x if extra is None else np.column_stack([x, extra[order:]])
    return residuals(np.diff(y, axis=0)[order - 1 :], x), x


def padded_lags(e, lags):
    return np.column_stack([np.vstack([0 * e[:j], e[:-j]]) for j in range(1, lags + 1)])


def autocorrelation(e, x, lags):
    (n, p), m = e.shape, lags * e.shape[1]
    left = residuals(e, np.column_stack([x, padded_lags(e, lags)]))
    s = np.sqrt((p**2 * m**2 - 4) / (p**2 + m**2 - 5)) if p > 1 else 1
    df_denom = (n - x.shape[1] - m - (p - m + 1) / 2) * s - (p * m / 2 - 1)
    wilks = np.linalg.det(left.T @ left) / np.linalg.det(e.T @ e)
    return (wilks ** (-1 / s) - 1) * df_denom / (p * m)


def breusch_godfrey(e, x, lags):
    left = residuals(e, np.column_stack([x, padded_lags(e, lags)]))
    return len(e) * (e.shape[1] - np.trace(np.linalg.solve(e.T @ e, left.T @ left)))


def portmanteau(e, lags):
    n, inverse = len(e), np.linalg.inv(e.T @ e)
    covariances = {j: e[j:].T @ e[:-j] for j in range(1, lags + 1)}
    return n**2 * sum(
        np.trace(c.T @ inverse @ c @ inverse) / (n - j) for j, c in covariances.items()
    )


def arch(e, lags, first):
    i, j = np.tril_indices(e.shape[1])
    products = e[:, i] * e[:, j]
    x = np.column_stack([np.ones(len(e)), padded_lags(products, lags)])[first:]
    full, short = residuals(products[first:], x), residuals(products[first:], x[:, :1])
    return len(x) * (len(i) - np.trace(np.linalg.solve(short.T @ short, full.T @ full)))


def doornik_hansen(e):
    n = len(e)
    e = (e - e.mean(axis=0)) / e.std(axis=0)
    values, vectors = np.linalg.eigh(e.T @ e / n)
    e = e @ vectors @ np.diag(values**-0.5) @ vectors.T
    skewness, kurtosis = (e**3).mean(axis=0), (e**4).mean(axis=0)
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = -1 + np.sqrt(2 * (beta - 1))
    y = skewness * np.sqrt((omega2 - 1) / 2 * (n + 1) * (n + 3) / (6 * (n - 2)))
    z1 = np.arcsinh(y) / np.sqrt(np.log(np.sqrt(omega2)))
    delta = (n - 3) * (n + 1) * (n**2 + 15 * n - 4)
    a = (n - 2) * (n + 5) * (n + 7) * (n**2 + 27 * n - 70) / (6 * delta)
    c = (n - 7) * (n + 5) * (n + 7) * (n**2 + 2 * n - 5) / (6 * delta)
    k = (n + 5) * (n + 7) * (n**3 + 37 * n**2 + 11 * n - 313) / (12 * delta)
    alpha, chi = a + skewness**2 * c, (kurtosis - 1 - skewness**2) * 2 * k
    z2 = (np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)
    return z1 @ z1 + z2 @ z2


def var_diagnostics(y, test, lags, **model):
    e, x = fit(y, **model)
    if test == "portmanteau":
        return {"statistic": portmanteau(e, lags)}
    alone = {
        "autocorrelation": lambda u: autocorrelation(u, x, lags),
        "breusch_godfrey": lambda u: breusch_godfrey(u, x, lags),
        "arch": lambda u: arch(u, lags, lags),
        "doornik_hansen": doornik_hansen,
    }[test.removesuffix("_univariate")]
    found = {"statistics": [alone(column[:, None]) for column in e.T]}
    if test != "arch_univariate":
        found["statistic"] = arch(e, lags, 0) if test == "arch" else alone(e)
    return found
