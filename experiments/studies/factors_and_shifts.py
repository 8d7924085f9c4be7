"""The tables of CIPS, of Westerlund's tests, and of the tests for shifts in a regression."""

from typing import Any

import numpy as np
import pandas as pd

from .support import Outcome, Reproduction, Session
from .tables import by_batches, compare, critical_values, with_limits, with_table_error

LEVELS = (0.01, 0.05, 0.1)
SEVERAL = {f"sup_f[{m - 1}]": f"sup F({m})" for m in range(2, 6)} | {
    "udmax": "UDmax",
    "wdmax": "WDmax",
}


def pesaran(session: Session) -> Outcome:
    runs = session.run(), session.run("pesaran-truncated")
    found = pd.concat([critical_values(run, ["trend", "form"]) for run in runs], ignore_index=True)
    about = (
        f"Quantiles from {runs[0].replications:,} panels of random walks that start from zero and "
        "share one factor, with no lagged differences."
    )
    rows = ["trend", "form", "length", "units"]
    return compare(session, with_table_error(found, 50_000), "pesaran_2007.csv", about, rows)


def _westerlund_moments(draws: dict[str, Any]) -> dict[str, float]:
    """The pooled tests are functions of two means over units, and get theirs by the delta method."""
    tau, alpha = draws["group_t"], draws["group_alpha"]
    cross, squares = tau**2 / alpha, (tau / alpha) ** 2
    influences = {"group_t": (tau.mean(), tau), "group_alpha": (alpha.mean(), alpha)}
    for name, power in ("panel_t", 0.5), ("panel_alpha", 1):
        mean = cross.mean() / squares.mean() ** power
        influences[name] = mean, mean * (cross / cross.mean() - power * squares / squares.mean())
    return {
        f"{name} {moment}": value
        for name, (mean, influence) in influences.items()
        for moment, value in (("mean", mean), ("variance", np.var(influence)))
    }


def westerlund(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(by_batches(run, _westerlund_moments, 20), 10_000)
    found[["test", "moment"]] = found["moment"].str.split(expand=True)
    about = (
        f"Moments from {run.replications:,} single units of length 1,000, with no lags or leads."
    )
    rows = ["trend", "regressors", "moment"]
    return compare(session, found, "westerlund_2007.csv", about, rows, ["test"], digits=4)


def gregory_hansen(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(critical_values(run, ["model"], outputs=["statistic", "Za"]), 10_000)
    found["test"], rows = (
        found["output"].replace("statistic", "ADF"),
        ["test", "model", "regressors"],
    )
    limits = with_limits(found, [*rows, "level"]).query("length == inf")
    about = (
        f"Quantiles from {run.replications:,} sets of random walks at each length from 50 to 500, "
        "trimmed by 15%, and extrapolated by a quadratic in 1/length. Zt has the limit of ADF."
    )
    return compare(session, limits, "gregory_hansen_1996.csv", about, rows)


def bai_perron(session: Session) -> Outcome:
    several, one = session.run(), session.run("bai-perron-one-break")
    found = critical_values(several, tail="right", outputs=list(SEVERAL))
    parts = [found.assign(test=found["output"].map(SEVERAL))]
    for breaks in range(
        5
    ):  # In the limit, F(l + 1 | l) is the largest of l + 1 copies of sup F(1).
        nominal = {1 - (1 - level) ** (1 / (breaks + 1)): level for level in LEVELS}
        found = critical_values(one, levels=list(nominal), tail="right")
        name = f"F({breaks + 1}|{breaks})" if breaks else "sup F(1)"
        parts.append(found.assign(test=name, level=found["level"].map(nominal)))
    about = (
        f"Regressions of length 1,000 on a constant and Gaussian noise: {several.replications:,} for "
        f"several breaks and {one.replications:,} for one. F(l + 1 | l) is taken from the law of "
        "sup F(1), as in the table; `fit` simulates it at the sample's own dates instead."
    )
    found = with_table_error(pd.concat(parts, ignore_index=True), 10_000)
    return compare(session, found, "bai_perron_2003.csv", about, ["test", "coefficients"])


REPRODUCTIONS = {
    "pesaran": Reproduction(
        "Pesaran (2007): CIPS",
        pesaran,
        "The table's T is the length of a series, so a regression has T - 1 rows.",
        "Critical values of the panel test under a common factor",
        assumed="that the table rests on 50,000 draws",
    ),
    "westerlund": Reproduction(
        "Westerlund (2007): moments of the error-correction tests",
        westerlund,
        "The published means of the group tests are about 0.5% smaller in size, and at most 2%.",
        "The moments that standardise the four tests",
        assumed="that the table rests on 10,000 draws",
    ),
    "gregory-hansen": Reproduction(
        "Gregory and Hansen (1996): cointegration with a break",
        gregory_hansen,
        "Za converges slowly, so its limit depends on how it is extrapolated. The published points "
        "lie 2.4% inside these on average, and 1.3% outside those of a straight line through the "
        "lengths 50 to 200. P-values here use neither, being simulated at the sample's length.",
        "ADF agrees; the limit of Za depends on the extrapolation",
        assumed="that the table is as precise as 10,000 draws",
    ),
    "bai-perron": Reproduction(
        "Bai and Perron (1998, 2003): several breaks",
        bai_perron,
        "The weights of WDmax are simulated for each design, and their error of about 1% is not "
        "counted. Several breaks are simulated for up to 3 of the table's 10 coefficients.",
        "The sup F, double maximum and sequential tests",
        assumed="that the table rests on 10,000 draws",
    ),
}
