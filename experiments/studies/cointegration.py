"""Published tables of the residual-based and broken-trend tests of cointegration."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainccinv

from .support import Outcome, Reading, Reproduction, Session
from .tables import by_batches, compare, critical_values, with_limits, with_table_error


def engle_granger(session: Session) -> Outcome:
    run = session.run()
    found = with_limits(critical_values(run, ["trend"]), ["trend", "dimension", "level"], "nobs")
    about = (
        f"Quantiles of tau from {run.replications:,} sets of independent random walks at each size. "
        "The dimension counts the dependent variable, and nobs the rows of the second regression. "
        "The limits are extrapolated by a quadratic in 1/nobs."
    )
    rows = ["trend", "dimension", "nobs"]
    return compare(session, found, "mackinnon_2010_cointegration.csv", about, rows, digits=3)


def phillips_ouliaris(session: Session) -> Outcome:
    run, known = session.run(), session.run("phillips-ouliaris-as-computed")
    left, right = critical_values(run), critical_values(run, tail="right")
    left, right = left[left["test"].str[0] == "Z"], right[right["test"].str[0] == "P"]
    rows = ["test", "trend", "dimension"]
    found = with_limits(with_table_error(pd.concat([left, right]), 10_000), [*rows, "level"])
    ratios = critical_values(known, tail="right", outputs=["Pu", "Pz"])
    computed = pd.concat([left[left["length"] == 500], ratios.assign(test=ratios["output"])])
    about = (
        f"Limiting quantiles, extrapolated as printed from {run.replications:,} sets of independent "
        "random walks at each of the lengths 50 to 500, with no lags. The dimension counts the "
        "dependent variable."
    )
    limits, computed = found[found["length"] == np.inf], with_table_error(computed, 10_000)
    return compare(session, limits, "phillips_ouliaris_1990.csv", about, rows, computed=computed)


def _gamma_points(draws: dict[str, Any]) -> dict[float, float]:
    mean, variance = draws["statistic"].mean(), draws["statistic"].var()
    shape, scale = mean**2 / variance, variance / mean
    return {level: scale * gammainccinv(shape, level) for level in (0.01, 0.05, 0.1)}


def johansen_mosconi_nielsen(session: Session) -> Outcome:
    run, rows = session.run(), ["trend", "breaks", "trends"]

    def limits(finite: pd.DataFrame) -> pd.DataFrame:
        found = with_limits(with_table_error(finite, 100_000), [*rows, "level"])
        return found[found["length"] == np.inf]

    gamma = by_batches(run, _gamma_points).rename(columns={"moment": "level"})
    gamma[rows[:2]] = gamma["test"].str.split(n=1, expand=True)
    about = (
        f"Limiting quantiles of the trace statistic, extrapolated from {run.replications:,} "
        "replications at each of the lengths 50 to 400. Breaks are given as shares of the sample, "
        "and trends counts the common trends. The cases rc and rt are the paper's Hc and Hl."
    )
    found, table = critical_values(run, rows[:2], tail="right"), "johansen_mosconi_nielsen_2000.csv"
    return compare(session, limits(found), table, about, rows, computed=limits(gamma))


REPRODUCTIONS = {
    "engle-granger": Reproduction(
        "MacKinnon (2010): Engle-Granger critical values",
        engle_granger,
        "The published values come from fitted surfaces, whose own error is not counted.",
        "MacKinnon's critical values of the Engle-Granger test",
    ),
    "phillips-ouliaris": Reproduction(
        "Phillips and Ouliaris (1990): critical values",
        phillips_ouliaris,
        "The limits of Za are up to 5% larger in size than the table, as are those that the arch "
        "package simulated. The others are within 4%, on either side.",
        "The table fits a length of 500, and not the limit",
        Reading(
            "the length is 500, with no extrapolation. Za and Zt are as on data, and Pu and Pz take "
            "the covariance of the steps as known.",
            "2 tries",
            "No cell was held out.",
        ),
        assumed="that the table rests on 10,000 draws of length 500",
    ),
    "johansen-mosconi-nielsen": Reproduction(
        "Johansen, Mosconi and Nielsen (2000): rank tests with breaks",
        johansen_mosconi_nielsen,
        "The limits are about 0.6% above the published values, and at most 2%. The gamma law "
        "explains little of that. The gaps left, with three or four trends, are probably the error of "
        "the authors' fitted surface, which is not counted.",
        "A gamma law from a fitted surface, about half a per cent too low",
        Reading(
            "the points are those of the gamma law with the statistic's mean and variance, which is "
            "what the authors' response surface approximates.",
        ),
        assumed="that each of the authors' moments rests on 100,000 draws",
    ),
}
