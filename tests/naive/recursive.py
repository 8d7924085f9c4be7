import numpy as np

from tests.naive.adf import choose_lags
from tests.naive.breaks import dickey_fuller, with_lags
from tests.naive.regression import deterministic


def gls_detrend(y, trend, a):
    z = deterministic(trend, len(y))
    quasi_y, quasi_z = (np.concatenate([x[:1], x[1:] - a * x[:-1]]) for x in (y, z))
    return y - z @ np.linalg.lstsq(quasi_z, quasi_y, rcond=None)[0]


def windows(y, trend, shortest, lags, max_lags=None, choice="each", cbar=None, every_start=True):
    """The lags and the fit by (first, last) period, from 1."""
    y = np.ravel(y)
    if isinstance(lags, str) and choice == "once":
        lags = choose_lags(y, trend, lags, max_lags)
    found = {}
    for start in range(len(y) - shortest + 1 if every_start else 1):
        for stop in range(start + shortest, len(y) + 1):
            part, terms = y[start:stop], deterministic("n" if cbar else trend, stop - start)
            if cbar:
                part = gls_detrend(part, trend, 1 + cbar / len(y))
            found[start + 1, stop] = with_lags(
                lambda k, t, u=part, z=terms: dickey_fuller(u, z, k, t),
                lags,
                max_lags,
                choice == "prune",
            )
    return found


def extreme(found, pick):
    start, end = pick(found, key=lambda window: found[window][1].t[0])
    lags, fit = found[start, end]
    return {
        "statistic": fit.t[0],
        "start_index": start,
        "end_index": end,
        "lags": lags,
        "nobs": len(fit.residuals),
    }


def profile(found, pick, length):
    ratios = [
        [fit.t[0] for (_, end), (_, fit) in found.items() if end == t + 1] for t in range(length)
    ]
    return np.array([pick(at_end, default=np.nan) for at_end in ratios])
