"""The series and models of `uk_money_demand`, with Nielsen's (2004) figures for them."""

from typing import Any

import pandas as pd

import clio_mc as cm

NAMES = ["m", "y", "R", "dp"]
VAR: dict[str, Any] = {"order": 3, "trend": "rt", "impulse": 1973}
MODEL: dict[str, Any] = VAR | {
    "outliers": [1880, "1914..1923", 1931, "1940..1945"],
    "shifts": {"y": 1921},
    "rank_tests": False,
}
# For each hypothesis, its options, and the paper's likelihood ratio and coefficient of R.
RANK_1: dict[str, tuple[dict[str, Any], str]] = {
    "H0": ({}, "-, 7.72"),
    "H1": ({"beta": "1 * * * 0"}, "0.15, 7.81"),
    "H2": ({"beta": "1 -1 * * *"}, "1.35, 7.95"),
    "H3": ({"beta": "1 -1 * 0 *"}, "2.54, 8.46"),
    "H4": ({"beta": "1 -1 * 0 *", "alpha": "* 0 0 *"}, "6.15, 8.20"),
}
RANK_2: dict[str, tuple[dict[str, Any], str]] = {
    "H0*": ({"rank": 2, "beta": ["1 * * 0 *", "0 * * 1 *"]}, "-, 8.42, -0.89"),
    "H1*": (
        {"rank": 2, "beta": ["1 -1 * 0 *", "0 0 * 1 0"], "alpha": ["* 0 0 *", "0 0 0 *"]},
        "7.89, 8.22, -0.98",
    ),
}
H4_WITH_TRENDS = MODEL | {"trend": "rc", "trends": NAMES, "beta": "1 -1 * 0 *", "alpha": "* 0 0 *"}
# The paper's Table 5.
OUTLIERS = {
    "m": {1880: -0.033, 1914: 0.041, 1920: -0.083, 1921: -0.081},
    "y": {
        1919: -0.109, 1920: -0.192, 1940: 0.072, 1941: 0.140, 1942: 0.141, 1943: 0.145,
        1944: 0.105, 1945: 0.056,
    },
    "R": {1916: 0.016, 1917: 0.013, 1920: 0.026, 1921: 0.022, 1931: 0.014},
    "dp": {
        1880: 0.078, 1915: 0.123, 1916: 0.111, 1917: 0.206, 1918: 0.177, 1919: 0.159, 1920: 0.174,
        1921: -0.053, 1922: -0.143, 1923: -0.050, 1931: -0.030, 1940: 0.054, 1941: 0.068, 1942: 0.044,
    },
}  # fmt: skip
H5: dict[str, Any] = H4_WITH_TRENDS | {
    "outliers": {name: list(years) for name, years in OUTLIERS.items()},
    "trends": ["m", "y"],
}


def series() -> pd.DataFrame:
    uk = cm.dataset("hendry")
    columns = [
        uk["m"] - uk["pgdp"] - uk["pop"],
        uk["gdp"] - uk["pop"],
        uk["Rna"],
        uk["pgdp"].diff(),
    ]
    return pd.DataFrame(dict(zip(NAMES, columns, strict=True))).dropna()


def fit(data: pd.DataFrame, options: dict[str, Any], **more: Any) -> cm.Result:
    return cm.AdditiveVECM(**options | more).fit(data)


def corrected(data: pd.DataFrame, result: cm.Result) -> pd.DataFrame:
    return pd.DataFrame(result.corrected, data.index, NAMES)
