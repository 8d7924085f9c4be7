"""The sieve bootstrap for unit roots, on the residuals of an ADF regression (Paparoditis and
Politis 2005), and its wild form (Cavaliere and Taylor 2009).

The level is estimated and then dropped. A sieve fitted to the differences alone would take a
stationary series for one with a negative moving average, and so lose much power.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clio_mc.core.layout import Data, Floats
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import Fitted, in_levels, resampled


def unit_root_bootstrap(nulls: Sequence[Null], data: Data, scheme: str, terms: int) -> list[Null]:
    """For one series whose `nulls` are the plain random walk; tests with a standard law keep it.

    The trend has `terms` powers of time, from the constant.
    """
    plain = {"kind": "random_walk"}, data.layout.length
    if any((null.process.specification(), null.length) != plain for null in nulls):
        return []
    data.layout.require_length(terms + 6, "the bootstrap")
    fitted = fit_sieve(data.values[:, 0], terms)
    words = f"the {scheme} bootstrap of a unit root with AR({len(fitted.ar) - 1}) differences"
    return [
        null._replace(
            process=resampled(fitted, scheme),
            plan=replace(null.plan, keep=frozenset(t.name for t in null.plan.tests if not t.law)),
            description=words,
        )
        for null in nulls
    ]


def fit_sieve(y: Floats, terms: int) -> Fitted:
    """The regression has `terms` powers of time, from the constant. The model has no drift."""
    schwert = int(12 * (len(y) / 100) ** 0.25)
    most = max(min(schwert, (len(y) - terms) // 5 - 1), 0)
    lags = _modified_aic_lags(y, terms, most)
    while True:
        regressors, steps = _regression(y, terms, lags)
        basis, root = np.linalg.qr(regressors)
        weights = np.linalg.solve(root, basis.T @ steps)[terms + 1 :]
        if (np.abs(np.roots([1, *-weights])) < 1).all():
            break
        lags -= 1
    residuals = (steps - basis @ (basis.T @ steps))[:, None]
    presample = y[: lags + 1] - np.arange(lags + 1) * np.diff(y).mean()
    ar = in_levels(np.zeros((1, 1)), weights.reshape(-1, 1, 1))
    return Fitted(ar, presample[:, None], np.zeros_like(residuals), residuals)


def _regression(y: Floats, terms: int, lags: int) -> tuple[Floats, Floats]:
    """[terms, y[t-1], Δy[t-1], ...] and Δy[t]."""
    steps = np.lib.stride_tricks.sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    powers = np.linspace(-1, 1, len(steps))[:, None] ** np.arange(terms)
    return np.column_stack([powers, y[lags:-1] - y[0], steps[:, 1:]]), steps[:, 0]


def _modified_aic_lags(y: Floats, terms: int, most: int) -> int:
    """Ng and Perron's (2001) choice, which is long enough for a negative moving average."""
    regressors, steps = _regression(y, terms, most)
    root = np.asarray(np.linalg.qr(np.column_stack([regressors, steps]), mode="r"))
    criteria = []
    for lags in range(most + 1):
        width = terms + 1 + lags
        variance = np.sum(root[width:, -1] ** 2) / len(steps)
        sizes = np.linalg.norm(root[:, :width], axis=0)
        if (
            variance <= 1e-20 * np.mean(steps**2)
            or (abs(np.diag(root)[:width]) <= 1e-10 * sizes).any()
        ):
            break  # An exact fit would leave nothing to resample.
        slope = np.linalg.solve(root[:width, :width], root[:width, -1])[terms]
        bias = (slope * root[terms, terms]) ** 2 / variance
        criteria.append(np.log(variance) + 2 * (bias + lags) / len(steps))
    return int(np.argmin(criteria)) if criteria else 0
