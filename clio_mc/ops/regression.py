"""Least squares."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.formulas.matrices import DEPENDENT
from clio_mc.formulas import linear
from clio_mc.formulas.arrays import as_array, if_needed, stored


class Regression(NamedTuple):
    """The standard errors `se` and the `covariance` are the classical ones, on nobs - k degrees
    of freedom. `t` is `coefficients / se`, and `ssr` the sum of squared residuals.
    """

    coefficients: Any
    se: Any
    t: Any
    residuals: Any
    ssr: Any
    nobs: Any
    covariance: Any


def ols(y: Any, x: Any) -> Regression:
    """Regress y, (time,), on the columns of x, (time, k) or (time,). No constant is added.

    Dependent columns, or a perfect fit, fail the replication.
    """
    data = np.column_stack((np.asarray(x), np.asarray(y))) * 1.0
    nobs, k = len(data), data.shape[1] - 1
    if np.asarray(y).ndim != 1 or nobs <= k:
        raise ValueError("ols takes one series y, and fewer regressors than rows")
    root = np.linalg.qr(data)[1]
    if not np.all(np.abs(np.diag(root)) > DEPENDENT * np.sqrt((data * data).sum(axis=0))):
        raise np.linalg.LinAlgError("the regressors are dependent, or fit perfectly")
    inverse, ssr = np.linalg.inv(root[:k, :k]), root[k, k] ** 2
    coefficients = inverse @ root[:k, k].copy()
    covariance = inverse @ inverse.T * (ssr / (nobs - k))
    se = np.sqrt(np.diag(covariance))
    residuals = data[:, k] - data[:, :k].copy() @ coefficients
    return Regression(coefficients, se, coefficients / se, residuals, ssr, nobs, covariance)


def f_statistic(fit: Any, first: int, stop: int) -> Any:
    """For the null that the coefficients from `first` up to `stop` are zero."""
    b = fit.coefficients[first:stop].copy()
    return b @ np.linalg.solve(fit.covariance[first:stop, first:stop], b) / (stop - first)


def _ols_on_lanes(call: Callable[..., Any], y: Any, x: Any) -> Regression:
    """By cross products. Only the parts that the formula reads are worked out."""

    def run(function: Any, *arguments: Any) -> Any:
        return call(function, list(arguments), {})

    wants_residuals = if_needed("residuals", lambda: True) is True
    y, x = (stored(a) if wants_residuals else as_array(a) for a in (y, x))
    factor = linear.factored(linear.columns(x), y)
    found, nobs = linear.coefficients(factor), y.shape[0]
    ssr = run(_last_squared, factor)
    errors = if_needed(
        "errors", lambda: run(classical_errors, found, linear.inverse_moments(factor), ssr, nobs)
    )
    se, t, covariance = errors if len(errors) == 3 else [errors] * 3
    residuals = if_needed("residuals", lambda: stored(run(_residuals, y, linear.columns(x), found)))
    return Regression(found, se, t, residuals, ssr, nobs, covariance)


def _last_squared(factor: Any) -> Any:
    return factor[-1, -1] ** 2


def classical_errors(coefficients: Any, inverse_moments: Any, ssr: Any, nobs: Any) -> Any:
    covariance = inverse_moments * (ssr / (nobs - len(coefficients)))
    se = np.sqrt(np.diagonal(covariance))
    return se, coefficients / se, covariance


def _residuals(y: Any, x: Any, coefficients: Any) -> Any:
    return y - x @ coefficients


ols.on_lanes = _ols_on_lanes  # type: ignore[attr-defined]
