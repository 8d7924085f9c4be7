"""Structural models by generalised least squares on their whole covariance matrices."""

import numpy as np
from scipy import optimize, special

from tests.naive.memory import arfima_autocovariances, toeplitz


def covariances(length, params):
    """Of the level, the slope and the cycle, and of the slope with the level."""
    summed = np.tri(length, k=-1)
    slope = params.get("sigma2_slope", 0) * summed @ summed.T
    level = params.get("sigma2_level", 0) * summed @ summed.T + summed @ slope @ summed.T
    lags, shape = np.arange(length), np.zeros(length)
    if "damping" in params:
        shape = params["damping"] ** lags * np.cos(params["frequency"] * lags)
        shape /= 1 - params["damping"] ** 2
    if (order := params.get("order", 1)) > 1:  # from the weights of its moving average
        k = np.arange(3000)
        weights = special.comb(k + order - 1, k) * params["damping"] ** k
        shape = np.correlate(weights, weights, "full")[len(k) - 1 :][:length]
        shape *= np.cos(params["frequency"] * lags)
    if "ar1" in params:
        shape = arfima_autocovariances(0.0, [params["ar1"], params["ar2"]], [], length)
    return level, slope, params.get("sigma2_cycle", 0) * toeplitz(shape), slope @ summed.T


def structural(y, params, has_slope, outliers=(), levels=(), slopes=()):
    """Interventions are given by row from 0, and their coefficients come in that order."""
    time, seen = np.arange(len(y)), ~np.isnan(y)
    nothing = 0.0 * time
    effects = [(1 + nothing, 1 + nothing, nothing), (time, time, 1 + nothing)][: 1 + has_slope]
    effects += [(time == row, nothing, nothing) for row in outliers]
    effects += [(time > row, time > row, nothing) for row in levels]
    effects += [(*[np.maximum(time - row, 0)] * 2, time >= row) for row in slopes]
    x, on_level, on_slope = np.transpose(np.array(effects, float), (1, 2, 0))
    level, slope, cycle, cross = covariances(len(y), params)
    whole = level + cycle + params["sigma2_irregular"] * np.eye(len(y))
    inverse, x, y = np.linalg.inv(whole[np.ix_(seen, seen)]), x[seen], y[seen]
    spread = np.linalg.inv(x.T @ inverse @ x)
    beta = spread @ x.T @ inverse @ y
    errors = y - x @ beta
    determinants = np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(spread)[1]
    found = {
        "loglike": 0.5 * (determinants - len(y) * np.log(2 * np.pi) - errors @ inverse @ errors),
        "coefficients": beta[1 + has_slope :],
        "se": np.sqrt(np.diag(spread))[1 + has_slope :],
    }
    parts = {
        "level": (level, level, on_level),
        "slope": (slope, cross, on_slope),
        "cycle": (cycle, cycle, 0 * on_level),
    }
    for name, (own, with_y, fixed) in parts.items():
        gain = with_y[:, seen] @ inverse
        loading = fixed - gain @ x
        variance = own - gain @ with_y[:, seen].T + loading @ spread @ loading.T
        found[f"smoothed_{name}"] = fixed @ beta + gain @ errors
        found[f"smoothed_{name}_se"] = np.sqrt(np.abs(np.diag(variance)))
    return found


def hp_trend(y, smoothing):
    second, seen = np.diff(np.eye(len(y)), 2, axis=0), ~np.isnan(y)
    return np.linalg.solve(np.diag(1.0 * seen) + smoothing * second.T @ second, np.nan_to_num(y))


def _gap_innovations(gap, noise, phi, omega):
    """Those of the differences, an MA(1) with changing variance, and their variances."""
    n = len(gap) - 1
    bands = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    root = np.linalg.cholesky(np.diag(omega * phi ** np.arange(n)) + noise * bands)
    return np.linalg.solve(root, np.diff(gap)) * np.diag(root), np.diag(root) ** 2


def gap_loglike(gap, noise, phi, omega):
    errors, variances = _gap_innovations(gap, noise, phi, omega)
    return -0.5 * (len(gap) * np.log(2 * np.pi) + np.sum(np.log(variances) + errors**2 / variances))


def st_aubyn(gap):
    def parameters(x):
        return np.array([x[0] ** 2, np.exp(x[1] / len(gap)), np.exp(x[2])])

    best = min(
        (
            optimize.minimize(lambda x: -gap_loglike(gap, *parameters(x)), start, tol=1e-8)
            for start in ([0.3, 0, 0], [0.3, -5, 0])
        ),
        key=lambda found: found.fun,
    )
    at = parameters(best.x)
    variances = _gap_innovations(gap, *at)[1]
    slopes = np.array(
        [
            np.subtract(_gap_innovations(gap, *(at + h)), _gap_innovations(gap, *(at - h))) / 2e-7
            for h in 1e-7 * np.eye(3)
        ]
    )
    of_errors, of_variances = slopes[:, 0] / np.sqrt(variances), slopes[:, 1] / variances
    information = of_errors @ of_errors.T + 0.5 * of_variances @ of_variances.T
    se = np.sqrt(np.linalg.inv(information)[1, 1])
    names = ("sigma2_irregular", "phi", "sigma2_level")
    found = {"statistic": (at[1] - 1) / se, "se": se, "loglike": -best.fun}
    return found | dict(zip(names, at, strict=True))
