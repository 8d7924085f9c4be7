"""The stationary law of the values before the first.

The state, which stacks the lagged values and shocks, is rotated by an ordered Schur
decomposition. Its trailing block then follows a stable recursion of its own, and holds every
stationary combination of the state. The rest has unit or explosive roots, and starts at zero.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.layout import Floats

# Rounding moves a double unit root by about 1e-8.
_STABLE = 1 - 1e-7


class Start(NamedTuple):
    """Values are ordered by variable, then oldest first, and so are the moving average's shocks."""

    mean: Floats
    on_shocks: Any  # their regression on the shocks before the first
    root: Any  # of the covariance that is left
    deviations: Floats  # zero unless the whole process is stationary


def stationary_start(ar: Floats, ma: Sequence[float], covariance: Floats, forcing: Floats) -> Start:
    """`ar` is (lag, equation, variable). `forcing` is (variable, 2): the term inside the equation
    in the last period before the first, and its change each period.
    """
    from scipy.linalg import schur, solve_discrete_lyapunov

    (order, size, _), lags = ar.shape, len(ma)
    values, identity = order * size, np.eye(size)
    transition = np.eye(values + lags * size, k=-size)
    transition[values : values + size] = 0
    transition[:size] = np.hstack([*ar, *(theta * identity for theta in ma)])
    loading = np.zeros((len(transition), size))
    loading[:size] = identity
    loading[values : values + size] = identity[: size * bool(lags)]

    triangle, rotation, trending = schur(transition, sort=lambda re, im: np.hypot(re, im) > _STABLE)
    stable, basis = triangle[trending:, trending:], rotation[:, trending:]
    state, mean = np.zeros_like(transition), np.zeros(len(transition))
    if len(stable):
        driven, gap = basis.T @ loading, np.eye(len(stable)) - stable
        state = basis @ solve_discrete_lyapunov(stable, driven @ covariance @ driven.T) @ basis.T
        level, step = (basis[:size].T @ forcing).T
        mean = basis @ np.linalg.solve(gap, level - stable @ np.linalg.solve(gap, step))

    y = np.arange(values).reshape(order, size)[::-1].T.ravel()
    e = values + np.arange(lags * size).reshape(lags, size)[::-1].T.ravel()
    on_shocks = state[np.ix_(y, e)] @ np.linalg.pinv(state[np.ix_(e, e)], hermitian=True)
    variances, axes = np.linalg.eigh(state[np.ix_(y, y)] - on_shocks @ state[np.ix_(e, y)])
    # The symmetric root is unique, so the draws do not depend on the signs that LAPACK picks.
    variances[variances < 1e-13 * state.diagonal().max()] = 0
    root = axes * np.sqrt(variances) @ axes.T
    return Start(mean[y], on_shocks, root, np.sqrt(abs(state.diagonal()[y])) * (not trending))
