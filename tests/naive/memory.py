import numpy as np
from scipy import optimize, signal, special

from tests.naive.regression import deterministic, ols, residuals


def toeplitz(column):
    index = np.arange(len(column))
    return column[np.abs(index[:, None] - index)]


def arfima_autocovariances(d, ar, ma, count, terms=1500):
    """Those of fractional noise, convolved with those of the ARMA part."""
    weights = signal.lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, terms)[0])
    lags = np.abs(np.arange(1 - terms, count + terms - 1))
    noise = special.gamma(1 - 2 * d) * special.rgamma(1 - d) * special.rgamma(d)
    noise = noise * special.poch(lags + 1 - d, 2 * d - 1) if d else 1.0 * (lags == 0)
    return np.convolve(noise, np.correlate(weights, weights, "full"), "valid")


def transform(x, m):
    frequencies = 2 * np.pi * np.arange(1, m + 1) / len(x)
    return frequencies, np.exp(1j * np.outer(frequencies, np.arange(1, len(x) + 1))) @ x


def periodogram(y, m, modified=False, trend="c"):
    if modified:
        frequencies, sums = transform(y[1:] - y[0], m)
        sums += np.exp(1j * frequencies) / (1 - np.exp(1j * frequencies)) * (y[-1] - y[0])
    else:
        frequencies, sums = transform(residuals(y, deterministic(trend, len(y))), m)
    return frequencies, np.abs(sums) ** 2 / len(y)


def gph(y, m, **options):
    frequencies, power = periodogram(y, m, **options)
    x = -np.log(4 * np.sin(frequencies / 2) ** 2)
    fit = ols(np.log(power), np.column_stack([x, np.ones(m)]))
    se = np.pi / np.sqrt(6 * m * x.var())
    d = fit.coefficients[0]
    return {"d": d, "se": fit.se[0], "se_asymptotic": se, "statistic": d / se}


def least(function, low, high):
    options = {"xatol": 1e-10}
    return optimize.minimize_scalar(function, bounds=(low, high), options=options).x


def local_whittle(y, m, modified=False, trend="c"):
    """The modified form is that of the differences, plus 1."""
    frequencies, power = periodogram(np.diff(y) if modified else y, m, trend=trend)

    def criterion(d):
        return np.log(np.mean(frequencies ** (2 * d) * power)) - 2 * d * np.log(frequencies).mean()

    return {"d": least(criterion, -4, 4) + modified}


def whittle(y, d, ar=(), ma=()):
    """The criterion and σ²."""
    frequencies, power = periodogram(y, (len(y) - 1) // 2)
    z = np.exp(1j * frequencies)
    response = np.polyval([*ma[::-1], 1], z) / np.polyval([*np.negative(ar[::-1]), 1], z)
    shape = np.abs(response) ** 2 * np.abs(1 - z) ** (-2 * d)
    return np.log(np.mean(power / shape)) + np.log(shape).mean(), np.mean(power / shape)


def arfima(y, d, ar=(), ma=(), mean="gls"):
    """The profile likelihoods at these parameters, from the whole covariance matrix."""
    n, r = len(y), toeplitz(arfima_autocovariances(d, ar, ma, len(y)))
    weights, determinant = np.linalg.solve(r, np.ones(n)), np.linalg.slogdet(r)[1]
    centre = {"gls": weights @ y / weights.sum(), "sample": y.mean(), "zero": 0.0}[mean]
    sigma2 = (y - centre) @ np.linalg.solve(r, y - centre) / n
    return {
        "mean": centre,
        "sigma2": sigma2,
        "loglike": -0.5 * (n * np.log(2 * np.pi * sigma2) + determinant + n),
        "modified": (1 / n - 0.5) * determinant
        - 0.5 * ((n - 3) * np.log(sigma2) + np.log(weights.sum())),
    }


def blocks(x, size):
    return x[: len(x) // size * size].reshape(-1, size)


def hurst(sizes, fluctuations):
    slope = np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0]
    return {"hurst": slope, "d": slope - 0.5}


def rescaled_range(y, sizes, lags):
    def spread(x):
        return np.ptp(np.cumsum(x - x.mean()))

    means = [np.mean([spread(b) / b.std() for b in blocks(y, size) if np.ptp(b)]) for size in sizes]
    x = y - y.mean()
    squares = x @ x + 2 * sum((1 - j / (lags + 1)) * x[j:] @ x[:-j] for j in range(1, lags + 1))
    return hurst(sizes, means) | {"statistic": spread(y) / np.sqrt(squares)}


def peng(y, sizes, degree):
    path = np.cumsum(y - y.mean())
    left = [residuals(blocks(path, n).T, np.vander(np.arange(n) / n, degree + 1)) for n in sizes]
    return hurst(sizes, [np.sqrt(np.mean(part**2)) for part in left])


def haslett_raftery(y, d, terms):
    """Row t of `rows` gives the prediction error at t over its standard deviation."""
    n, exact = len(y), toeplitz(arfima_autocovariances(d, [], [], terms))
    root, weights = np.linalg.cholesky(exact), (-1.0) ** np.arange(terms + 1)
    weights *= special.binom(d, np.arange(terms + 1))
    rows = np.zeros((n, n))
    rows[:terms, :terms] = np.linalg.inv(root)
    for t in range(terms, n):
        rows[t, t - terms : t + 1] = weights[::-1]
        remaining = terms * weights[-1] / d * (1 - (terms / (t + 1)) ** d)
        rows[t, : t - terms] = remaining / max(t - terms, 1)
    fit = ols(rows @ y, rows.sum(axis=1, keepdims=True))
    loglike = -0.5 * n * (np.log(2 * np.pi * fit.ssr / n) + 1) - np.log(np.diag(root)).sum()
    return {"mean": fit.coefficients[0], "sigma2": fit.ssr / n, "loglike": loglike}


def wavelet(y, moments, first):
    """For Haar's filter and Daubechies's of four taps, which have closed forms."""
    root = np.sqrt(3)
    low = {1: np.ones(2), 2: np.array([1 + root, 3 + root, 3 - root, 1 - root]) / 4}[moments]
    low, details = low / np.sqrt(2), []
    high = low[::-1] * [1, -1, 1, -1][: len(low)]
    while len(y) >= len(low) + 2:
        details.append(np.correlate(y, high)[::2])
        y = np.correlate(y, low)[::2]
    details = details[first - 1 :]
    n = np.array([len(part) for part in details])
    logs = np.log2([np.mean(part**2) for part in details])
    logs -= special.digamma(n / 2) / np.log(2) - np.log2(n / 2)
    errors = np.sqrt(special.polygamma(1, n / 2)) / np.log(2)
    line, covariance = np.polyfit(np.arange(len(n)), logs, 1, w=1 / errors, cov="unscaled")
    return {"d": line[0] / 2, "se": np.sqrt(covariance[0, 0]) / 2}
