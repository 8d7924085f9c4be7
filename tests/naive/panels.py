import numpy as np

from tests.naive import adf, unitroot
from tests.naive.regression import deterministic, lagged_differences, ols, residuals


def units(panel, demean=False):
    panel = panel - panel.mean(axis=1, keepdims=True) if demean else panel
    return [y[np.isfinite(y)] for y in panel.T]


def ips(series, trend, lags, max_lags, mean, variance):
    t_bar = np.mean([adf.adf(y, trend, lags, max_lags)["statistic"] for y in series])
    return {"statistic": (t_bar - mean) * np.sqrt(len(series) / variance), "t_bar": t_bar}


def llc(series, trend, rule, max_lags, mu_star, sigma_star):
    changes, levels, ratios = [], [], []
    for y in series:
        lags = unitroot.choose_lags(y, trend, rule, max_lags)
        others = np.column_stack(
            [deterministic(trend, len(y))[lags + 1 :], lagged_differences(y, lags, lags + 1)]
        )
        e, v = residuals(np.diff(y)[lags:], others), residuals(y[lags:-1], others)
        sigma = np.sqrt(np.mean(residuals(e, v[:, None]) ** 2))
        steps = np.diff(y) - np.diff(y).mean() * (trend == "ct")
        omega, _ = unitroot.long_run_variance(steps, "bartlett", round(3.21 * np.cbrt(len(steps))))
        changes.append(e / sigma)
        levels.append(v / sigma)
        ratios.append(np.sqrt(omega) / sigma)
    e, v = np.concatenate(changes), np.concatenate(levels)
    delta = e @ v / (v @ v)
    variance = np.mean((e - delta * v) ** 2)
    se = np.sqrt(variance / (v @ v))
    shift = mu_star * np.dot(ratios, [len(part) for part in changes]) * se / variance
    return {
        "statistic": (delta / se - shift) / sigma_star,
        "delta": delta,
        "t_delta": delta / se,
        "s_n": np.mean(ratios),
        "nobs": len(e),
    }


def breitung(series, trend, rule, max_lags, convention="filter"):
    top = bottom = 0
    for y in series:
        lags = unitroot.choose_lags(y, trend, rule, max_lags)
        steps, earlier = np.diff(y)[lags:], lagged_differences(y, lags, lags + 1)
        n, drift = len(steps), np.ones((len(steps), int(trend == "ct")))
        gamma = ols(steps, np.column_stack([earlier, drift])).coefficients[:lags] if lags else []
        filtered = np.convolve(y, np.r_[1, -np.array(gamma)], "valid")
        d, x = np.diff(filtered), filtered[:-1] - filtered[0]
        if convention == "stata" and trend == "c" and lags:
            x = residuals(y[lags:-1] - y[lags], earlier)
        variance = d @ d / (n - 1)
        if trend == "ct":
            variance, x = d.var(ddof=1), (x - np.arange(n) * d.mean())[:-1]
            d = np.array(
                [np.sqrt(1 - 1 / (n - t)) * (d[t] - d[t + 1 :].mean()) for t in range(n - 1)]
            )
        top, bottom = top + x @ d / variance, bottom + x @ x / variance
    return {"statistic": top / np.sqrt(bottom)}


def hadri(series, trend, lags, heteroskedastic, df_adjust):
    tops, bottoms = [], []
    for y in series:
        terms = deterministic(trend, len(y))
        e = residuals(y, terms)
        omega, _ = unitroot.long_run_variance(e, "bartlett", lags)
        tops.append((e.cumsum() ** 2).sum() / len(y) ** 2)
        bottoms.append(omega * len(y) / (len(y) - terms.shape[1] * df_adjust))
    lm = np.mean(np.divide(tops, bottoms)) if heteroskedastic else sum(tops) / sum(bottoms)
    mean, variance = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}[trend]
    return {"statistic": (lm - mean) * np.sqrt(len(series) / variance), "lm": lm}
