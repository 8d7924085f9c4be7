"""What the authors of some tables seem to have computed, where that is not what they printed.

These are slips and shortcuts, so they are users' statistics and no options of a method. Each was
inferred from the table; its study's page says how. Mere rescalings are `derived` in the designs.
"""

from typing import Any

import numpy as np

import clio_mc as cm

CRITERIA = ("aic", "hq", "bic", "modified_hq")


@cm.statistic(variables=2)
def uysal(y: Any) -> Any:
    """Uysal's choices among orders 1 to 3, with an element for each of `CRITERIA`."""
    fits = np.array([_log_determinants(y, 1), _log_determinants(y, 2), _log_determinants(y, 3)])
    orders, ranks = np.arange(1, 4)[:, None], np.arange(3)
    n = len(y) - orders  # Each order has its own longest sample.
    traces = n * (fits - fits[:, 2:])
    tested = np.where(traces[:, 1] > 3.84, 2, np.where(traces[:, 0] > 12.53, 1, 0))
    fits = fits - 2 * np.log(np.where(ranks == 2, n, n - orders))  # the slip: two divisors
    hq, joint, order, rank = 2 * np.log(np.log(n)), np.zeros(4), np.zeros(4), np.zeros(4)
    weights: tuple[Any, ...] = 2, hq, np.log(n), hq
    for i, weight in enumerate(weights):
        short_run, long_run = 4 * (orders - 1) * weight / n, (4 * ranks - ranks**2) * weight / n
        joint[i] = np.argmin((fits + short_run + long_run * (1.7 if i == 3 else 1)).ravel())
        best = np.argmin((fits + short_run + long_run)[:, 2])
        order[i], rank[i] = best + 1, (tested * (np.arange(3) == best)).sum()
    joint_choices = {"joint_order": joint // 3 + 1, "joint_rank": joint % 3}
    return {**joint_choices, "johansen_order": order, "johansen_rank": rank}


def _log_determinants(y: Any, order: int) -> Any:
    """Of the residuals' sums of squares and products, at ranks 0, 1 and 2."""
    steps = np.diff(y, axis=0)
    z = np.column_stack((cm.ops.lags(steps, order - 1), y[order - 1 : -1], steps[order - 1 :]))
    root = np.linalg.cholesky(z.T @ z)
    explained, left = root[-2:, -4:-2], root[-2:, -2:]
    gains = np.log(1 + cm.ops.eigenvalues(explained @ explained.T, left @ left.T))  # -log(1 - λ)
    full = 2 * np.log(left[0, 0] * left[1, 1])
    return np.array([full + gains[0] + gains[1], full + gains[1], full])


@cm.statistic(variables=2, tail="left")
def freeman(y: Any, schwert: int = 5) -> Any:
    """Freeman et al.'s tests that the first series does not cause the second.

    These are the p-values of F-OLS, W-OLS, and W-FM with the fixed, Andrews's and Schwert's
    bandwidths.
    """
    steps, n = np.diff(y, axis=0)[:-1], len(y) - 2
    x, caused = np.column_stack((steps, y[1:-1])), y[2:, 1]
    inverse = np.linalg.inv(x.T @ x)
    ols = inverse @ (x.T @ y[2:])
    u = np.column_stack((y[2:] - x @ ols, steps))
    ssr, df = u[:, 1] @ u[:, 1], len(y) - 4  # The slip: df should be n - 4.
    precision = np.linalg.inv(inverse[::2, ::2])
    wald = ols[::2, 1] @ precision @ ols[::2, 1] / (ssr / df)
    pvalues = np.zeros(5)
    pvalues[0], pvalues[1] = (1 + wald / df) ** (-df / 2), np.exp(-wald / 2)
    bandwidths = np.array([4, _andrews(u), schwert])
    for i in range(3):
        delta = _one_sided(u, bandwidths[i])
        omega = delta + delta.T - u.T @ u
        bias = np.linalg.solve(omega[2:, 2:], omega[2:, 1]) @ (steps.T @ x[:, 2:] - delta[2:, 2:])
        modified = ols[:, 1] - inverse[:, 2:] @ bias
        residuals = caused - x @ modified
        variance = residuals @ residuals / n
        pvalues[2 + i] = np.exp(-(modified[::2] @ precision @ modified[::2]) / variance / 2)
    return pvalues


def _andrews(u: Any) -> Any:
    """Andrews's (1991) bandwidth for Parzen weights, from an AR(1) for each column."""
    now, before = u[1:], u[:-1]
    rho = (now * before).sum(axis=0) / (before**2).sum(axis=0)
    weight = ((now - rho * before) ** 2).sum(axis=0) ** 2 / (1 - rho) ** 4
    return 2.6614 * (len(u) * (weight * 4 * rho**2 / (1 - rho) ** 4).sum() / weight.sum()) ** 0.2


def _one_sided(u: Any, bandwidth: Any) -> Any:
    """n Σ k(j/b) Γ(j), as the kernels of COINT 2.1 have it: past lag 0, each slice is centred."""
    n, total = len(u), u.T @ u
    j = 1
    while j < bandwidth and j < n:
        x = j / bandwidth
        weight = 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3
        later, earlier = u[j:], u[: n - j]
        centring = np.outer(later.sum(axis=0), earlier.sum(axis=0)) / (n - j)
        total = total + weight * (later.T @ earlier - centring)
        j += 1
    return total


@cm.statistic(tail="left")
def perron(y: Any, model: str = "both", fraction: float = 0.5) -> Any:
    """Perron's limit, ∫W* dW / √∫W*², by Riemann sums of a walk whose variance is known.

    W* is W less its projection on z = (1, r) and the break's terms. Every ∫z dW is taken by
    parts, and ∫zz' is exact, though ∫zW is a sum.
    """
    length, rest = len(y), 1 - fraction
    w, r, date = y / np.sqrt(length), np.arange(1, length + 1) / length, round(fraction * length)
    later = w[date:]
    z_w = np.array([w.sum(), r @ w, later.sum(), (r[date:] - fraction) @ later]) / length
    z_dw = np.array([w[-1], w[-1] - z_w[0], w[-1] - w[date - 1], rest * w[-1] - z_w[2]])
    step, ramp = rest * (1 + fraction) / 2, rest**2 * (2 + fraction) / 6  # their products with r
    z_z = np.array(
        [
            [1, 1 / 2, rest, rest**2 / 2],
            [1 / 2, 1 / 3, step, ramp],
            [rest, step, rest, rest**2 / 2],
            [rest**2 / 2, ramp, rest**2 / 2, rest**3 / 3],
        ]
    )
    used = np.eye(4)[{"intercept": [0, 1, 2], "trend": [0, 1, 3], "both": [0, 1, 2, 3]}[model]]
    projection = np.linalg.solve(used @ z_z @ used.T, used @ z_w) @ used
    return ((w[-1] ** 2 - 1) / 2 - projection @ z_dw) / np.sqrt(w @ w / length - projection @ z_w)


def _quasi_ssr(y: Any, trend: str, cbar: float) -> Any:
    u = cm.ops.detrend(y, trend, cbar)
    return u[0] ** 2 + ((u[1:] - (1 + cbar / len(y)) * u[:-1]) ** 2).sum()


@cm.statistic(tail="left")
def point_optimal(y: Any, trend: str = "c") -> Any:
    """Elliott, Rothenberg and Stock's P, with the variance that the null implies, S(1) / T."""
    cbar, at_one = -7.0 if trend == "c" else -13.5, _quasi_ssr(y, trend, 0.0)
    return (_quasi_ssr(y, trend, cbar) - (1 + cbar / len(y)) * at_one) / (at_one / len(y))


@cm.statistic(tail={"dfgls": "left", "point_optimal": "left"})
def gls_limits(y: Any, trend: str = "c") -> Any:
    """Their limits, by Riemann sums of a walk whose variance is known."""
    v, c = y / np.sqrt(len(y)), 7.0 if trend == "c" else 13.5
    if trend == "ct":
        r, share = np.arange(1, len(y) + 1) / len(y), (1 + c) / (1 + c + c**2 / 3)
        v = v - r * (share * v[-1] + 3 * (1 - share) * (r * v).mean())
    area, end = (v**2).mean(), v[-1] ** 2
    return {
        "dfgls": (end - 1) / (2 * np.sqrt(area)),
        "point_optimal": c**2 * area + (c if trend == "c" else c + 1) * end,
    }


@cm.statistic(variables=(2, None), tail={"Pu": "right", "Pz": "right"})
def variance_ratios(y: Any, trend: str = "c") -> Any:
    """Phillips and Ouliaris's Pu and Pz, with the steps' covariance known to be the identity."""
    z = cm.ops.detrend(y, trend)
    inverse = len(y) ** 2 * np.linalg.inv(z.T @ z)
    return {"Pu": inverse[0, 0], "Pz": np.trace(inverse)}
