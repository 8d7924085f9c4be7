"""The moments with which the panel tests are standardised."""

from typing import Any

import numpy as np
import pandas as pd

from .support import (
    PEDRONI_NAMES,
    Outcome,
    Reading,
    Reproduction,
    Session,
    adjustments,
    pedroni_moments,
    pooled_moments,
)
from .tables import both_ways, by_batches, compare, with_limits, with_table_error

Draws = dict[str, Any]
PEDRONI_GROUP_T = 7  # its place among a unit's components


def _mean_and_variance(draws: Draws) -> dict[str, float]:
    return {"mean": draws["statistic"].mean(), "variance": draws["statistic"].var()}


def im_pesaran_shin(session: Session) -> Outcome:
    run = session.run()
    found = by_batches(run, _mean_and_variance).rename(columns={"test": "trend"})
    about = f"Moments of the ADF t-ratio from {run.replications:,} random walks in each cell."
    found, rows = with_table_error(found, 50_000), ["trend", "moment", "nobs"]
    return compare(session, found, "im_pesaran_shin_2003.csv", about, rows, ["lags"], digits=3)


def _adjustments(draws: Draws) -> dict[str, float]:
    mu_star, sigma_star = adjustments([pooled_moments(draws)], [1])
    return {"mu_star": mu_star, "sigma_star": sigma_star}


def levin_lin_chu(session: Session) -> Outcome:
    run, unsmoothed = session.run(), session.run(nobs=[25, 50, 100, 500], bartlett=[0])
    finite = with_table_error(by_batches(run, _adjustments), 25_000)
    limits = with_limits(by_batches(unsmoothed, _adjustments), ["test", "trend", "moment"], "nobs")
    limits = limits[limits["nobs"] == np.inf].assign(published_mcse=0.0)
    found, computed = both_ways(pd.concat([finite.astype({"nobs": float}), limits]))
    about = (
        f"From {run.replications:,} pairs of random walks at each size, with no lagged differences "
        "and 3.21 nobs^⅓ Bartlett lags. The limits do not depend on the Bartlett lags, and are "
        "extrapolated by a quadratic in 1/nobs from simulations with none."
    )
    table, rows = "levin_lin_chu_2002.csv", ["trend", "nobs"]
    return compare(session, found, table, about, rows, ["moment"], digits=3, computed=computed)


def hadri(session: Session) -> Outcome:
    run = session.run()
    found = by_batches(run, _mean_and_variance).rename(columns={"test": "trend"})
    about = (
        f"Moments of one unit's KPSS statistic, from {run.replications:,} draws of white noise at "
        "lengths 25 to 500, extrapolated by a quadratic in 1/length."
    )
    found, rows = with_limits(found, ["trend", "moment"]), ["trend", "length"]
    return compare(session, found, "hadri_2000.csv", about, rows, ["moment"], digits=5)


def _under_the_null(draws: Any, cell: dict[str, Any]) -> Draws:
    """Pedroni's components, with Σ(Δu)²/T as the variance in the t statistics."""
    components = draws["printed"]["components"].copy()
    level, cross = components[:, 0], components[:, 1]
    components[:, 2] += cross**2 / level / (cell["length"] - 1)
    components[:, PEDRONI_GROUP_T] = cross / np.sqrt(level * components[:, 2])
    return {"components": components}


def _pedroni_terms(draws: Draws) -> dict[str, float]:
    terms = zip(("mean", "variance"), pedroni_moments(draws["components"]), strict=True)
    return {
        f"{moment} {name}": value
        for moment, values in terms
        for name, value in zip(PEDRONI_NAMES, values, strict=True)
    }


def pedroni(session: Session) -> Outcome:
    run = session.run().derive("computed", _under_the_null)
    terms = with_table_error(by_batches(run, _pedroni_terms, 20), 100_000)
    terms[["moment", "statistic"]] = terms["moment"].str.split(expand=True)
    about = (
        f"The terms that standardise each statistic, from {run.replications:,} single units of "
        "length 1,000 with no lags. Standard errors come from 20 batches."
    )
    (found, computed), rows = both_ways(terms), ["trend", "regressors", "moment"]
    return compare(
        session, found, "pedroni_1999.csv", about, rows, ["statistic"], computed=computed
    )


REPRODUCTIONS = {
    "im-pesaran-shin": Reproduction(
        "Im, Pesaran and Shin (2003): moments of the ADF t-ratio",
        im_pesaran_shin,
        "With a trend, 10 rows and 4 lags there are three degrees of freedom, so an estimate of the "
        "variance has no finite standard error.",
        "The moments that standardise the mean t-ratio",
        assumed="that the table rests on 50,000 draws",
    ),
    "levin-lin-chu": Reproduction(
        "Levin, Lin and Chu (2002): mean and standard deviation adjustments",
        levin_lin_chu,
        "With a constant or a trend, the published mean adjustments are smaller in size by a share "
        "of about 1/(2 nobs).",
        "The table fits one variance with another divisor",
        Reading(
            "one of the two variances in the ratio s is divided by nobs - 1.",
            "20 tries",
            "No cell was held out.",
        ),
        assumed="that each finite row rests on 25,000 draws, and that the limits are exact",
    ),
    "hadri": Reproduction(
        "Hadri (2000): limiting moments of the LM statistic",
        hadri,
        "The published moments are exact, so any gap is this simulation's error.",
        "Exact limiting moments",
    ),
    "pedroni": Reproduction(
        "Pedroni (1999): moments of the panel cointegration statistics",
        pedroni,
        "As printed, with many regressors, the means of the t statistics are up to 1% larger in size "
        "than the table's, and their variances up to 6%. With one regressor and a trend, the "
        "variances of panel v and panel rho are 18% and 10% above the table either way. It matches "
        "moments first rounded to three decimals, which turns the variance of Σu²/T², 0.0012, into 0.001. "
        "The few other gaps are in panel statistics, whose moments rest on heavy tails, so that the "
        "errors from batches are rough.",
        "The table's t statistics fit a variance that imposes the null",
        Reading(
            "the t statistics use Σ(Δu)²/T, the residuals' variance under the null.",
            "4 tries",
            "No cell was held out.",
        ),
        assumed="that the table rests on 100,000 draws of length 1,000",
    ),
}
