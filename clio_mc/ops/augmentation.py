"""Least squares with lags of the dependent variable, as many as a rule may choose."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.unitroot.adf import AIC, BIC, FIXED, SIGNIFICANT, T_STAT
from clio_mc.formulas import linear
from clio_mc.formulas.arrays import as_array, if_needed
from clio_mc.formulas.program import UnsupportedError
from clio_mc.ops import series
from clio_mc.ops.regression import classical_errors, ols

_RULES = {"fixed": FIXED, "aic": AIC, "bic": BIC, "t-stat": T_STAT}


class AugmentedRegression(NamedTuple):
    """As `Regression`, for the columns of x alone. `criterion` is log SSR on the rows that the most
    lags leave, plus the rule's penalty for the lags chosen: it compares one x with another.
    """

    coefficients: Any
    se: Any
    t: Any
    ssr: Any
    nobs: Any
    covariance: Any
    lags: Any
    criterion: Any


def augmented(d: Any, x: Any, lags: int, rule: str = "fixed") -> AugmentedRegression:
    """Regress d[t] on x[t] and d[t-1], ..., d[t-lags]. The rows of x line up with all of d's.

    With the rule "aic", "bic" or "t-stat", `lags` is the most. As in `cm.ADF`, the candidates
    are compared on one sample, and the winner is refitted on its longest.
    """
    if rule not in ("fixed", "aic", "bic", "t-stat"):
        raise ValueError('the rule must be "fixed", "aic", "bic" or "t-stat"')
    y = np.asarray(d) * 1.0
    given = np.column_stack((np.asarray(x), y))[:, :-1]
    common, k, rows = np.hstack((given[lags:], series.lags(y, lags))), given.shape[1], len(y) - lags
    penalty = (np.log(rows) if rule == "bic" else 2.0 if rule == "aic" else 0.0) / rows
    chosen, least = lags, np.inf
    for p in range(lags, -1, -1):
        fit = ols(y[lags:], common[:, : k + p])
        if rule == "t-stat" or np.log(fit.ssr) + penalty * p <= least:
            chosen, least = p, np.log(fit.ssr) + penalty * p
        if rule == "fixed" or (rule == "t-stat" and abs(fit.t[-1]) >= SIGNIFICANT):
            break
    fit = ols(y[chosen:], np.hstack((given[chosen:], series.lags(y, chosen))))
    b, se, covariance = fit.coefficients[:k], fit.se[:k], fit.covariance[:k, :k]
    return AugmentedRegression(b, se, b / se, fit.ssr, fit.nobs, covariance, chosen, least)


def _augmented_on_lanes(
    call: Callable[..., Any], d: Any, x: Any, lags: Any, rule: Any = "fixed"
) -> AugmentedRegression:
    """From one matrix of cross products, whatever the number of candidates."""
    if not isinstance(rule, str) or rule not in _RULES:
        raise UnsupportedError("a rule for the lags that is not known in advance")
    d = as_array(d)
    factor, chosen, criterion = linear.augmented_factor(linear.columns(x), d, lags, _RULES[rule])
    found = linear.coefficients(factor)
    ssr, nobs, spare = call(_sizes, [factor, d.shape[0], chosen], {})
    errors = if_needed(
        "errors",
        lambda: call(classical_errors, [found, linear.inverse_moments(factor), ssr, spare], {}),
    )
    se, t, covariance = errors if len(errors) == 3 else [errors] * 3
    return AugmentedRegression(found, se, t, ssr, nobs, covariance, chosen, criterion)


def _sizes(factor: Any, length: Any, lags: Any) -> Any:
    return factor[-1, -1] ** 2, length - lags, length - 2 * lags


augmented.on_lanes = _augmented_on_lanes  # type: ignore[attr-defined]
