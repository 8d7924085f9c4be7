"""Published tables of the residual-based, panel and broken-trend tests of cointegration."""

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.methods.cointegration.engle_granger import EngleGranger
from clio_mc.methods.cointegration.pedroni import NAMES, moments
from clio_mc.methods.cointegration.phillips_ouliaris import PhillipsOuliaris

from .support import Outcome, Reproduction, Session
from .tables import compare, critical_values, with_limits

WALKS = {"kind": "random_walk", "dimension": "$dimension"}
BREAKS = {"0.3": [0.3], "0.5": [0.5], "0.3 0.7": [0.3, 0.7]}
BATCHES = 20


def engle_granger(session: Session) -> Outcome:
    sizes = [{"nobs": rows, "length": rows + 1} for rows in (25, 50, 100, 250, 500)]
    study = cm.Study(
        title="Engle-Granger",
        seed=1987,
        replications=100_000,
        keep=["statistic"],
        grid={"dimension": [2, 3, 4, 5, 6], "cases": sizes},
        process=WALKS,
        statistics={trend: EngleGranger(trend=trend, lags=0) for trend in ("c", "ct", "ctt")},
    )
    run = session.run(study)
    found = with_limits(critical_values(run, ["trend"]), ["trend", "dimension", "level"], "nobs")
    about = (
        f"Quantiles of tau from {run.replications:,} sets of independent random walks at each size. "
        "The dimension counts the dependent variable, and nobs the rows of the second regression. "
        "The limits are extrapolated by a quadratic in 1/nobs."
    )
    rows = ["trend", "dimension", "nobs"]
    return compare(session, found, "mackinnon_2010_cointegration.csv", about, rows, digits=3)


def phillips_ouliaris(session: Session) -> Outcome:
    study = cm.Study(
        title="Phillips-Ouliaris",
        seed=1990,
        replications=30_000,
        keep=["statistic"],
        grid={"dimension": [2, 3, 4, 5, 6], "length": [50, 100, 200, 500]},
        process=WALKS,
        statistics={
            f"{test} {trend}": PhillipsOuliaris(test_type=test, trend=trend, lags=0)
            for test in ("Za", "Zt", "Pu", "Pz")
            for trend in ("n", "c", "ct")
        },
    )
    run, names = session.run(study), ["test", "trend"]
    left, right = critical_values(run, names), critical_values(run, names, tail="right")
    found = pd.concat([left[left["test"].str[0] == "Z"], right[right["test"].str[0] == "P"]])
    rows = [*names, "dimension"]
    found = with_limits(found, [*rows, "level"])
    about = (
        f"Limiting quantiles, extrapolated from {run.replications:,} sets of independent random "
        "walks at each of the lengths 50 to 500, with no lags. The dimension counts the dependent "
        "variable."
    )
    limits = found[found["length"] == np.inf]
    return compare(session, limits, "phillips_ouliaris_1990.csv", about, rows)


def johansen_mosconi_nielsen(session: Session) -> Outcome:
    cases = [
        {"length": length}
        | {
            f"at {name}": [round(share * length) for share in shares]
            for name, shares in BREAKS.items()
        }
        for length in (50, 100, 200, 400)
    ]
    study = cm.Study(
        title="Johansen-Mosconi-Nielsen",
        seed=2000,
        replications=100_000,
        keep=["statistic"],
        grid={"trends": [1, 2, 3, 4], "cases": cases},
        process={"kind": "random_walk", "dimension": "$trends"},
        statistics={
            f"{trend} {name}": {
                "method": "johansen_breaks",
                "order": 1,
                "trend": trend,
                "break_period": f"$at {name}",
            }
            for trend in ("rc", "rt")
            for name in BREAKS
        },
    )
    run, rows = session.run(study), ["trend", "breaks", "trends"]
    found = with_limits(critical_values(run, rows[:2], tail="right"), [*rows, "level"])
    about = (
        f"Limiting quantiles of the trace statistic, extrapolated from {run.replications:,} "
        "replications at each of the lengths 50 to 400. Breaks are given as shares of the sample, "
        "and trends counts the common trends. The cases rc and rt are the paper's Hc and Hl."
    )
    limits = found[found["length"] == np.inf]
    return compare(session, limits, "johansen_mosconi_nielsen_2000.csv", about, rows)


def pedroni(session: Session) -> Outcome:
    raw = {"method": "pedroni", "regressors": "$regressors", "standardize": False}
    study = cm.Study(
        title="Pedroni",
        seed=1999,
        replications=20_000,
        keep=["components"],
        length=1000,
        grid={"cases": [{"regressors": k, "dimension": k + 1} for k in range(1, 8)]},
        process=WALKS,
        statistics={
            trend: raw | {"trend": trend, "lags": 0, "kernel_lags": 0} for trend in ("n", "c", "ct")
        },
    )
    run, found = session.run(study), []
    for regressors in run.cells["regressors"]:
        for trend, draws in run.draws(regressors=regressors).items():
            units = draws["components"][draws["status"] == 0]
            batches = [
                moments(part) for part in np.array_split(units, min(BATCHES, len(units) // 2))
            ]
            errors = np.std(batches, axis=0, ddof=1) / np.sqrt(len(batches))
            cell = {"trend": trend, "regressors": regressors, "statistic": NAMES}
            counts = {"replications": run.replications, "failed": run.replications - len(units)}
            found += [
                pd.DataFrame(cell | counts | {"moment": moment, "estimate": value, "mcse": error})
                for moment, value, error in zip(
                    ("mean", "variance"), moments(units), errors, strict=True
                )
            ]
    about = (
        f"The terms that standardise each statistic, from {run.replications:,} single units of "
        f"length 1,000 with no lags. Standard errors come from {BATCHES} batches."
    )
    rows = ["trend", "regressors", "moment"]
    return compare(session, pd.concat(found), "pedroni_1999.csv", about, rows, ["statistic"])


REPRODUCTIONS = {
    "engle-granger": Reproduction(
        "MacKinnon (2010): Engle-Granger critical values",
        engle_granger,
        "The published values come from fitted surfaces, whose own error is not counted.",
    ),
    "phillips-ouliaris": Reproduction(
        "Phillips and Ouliaris (1990): critical values",
        phillips_ouliaris,
        "The table's own simulation error is not known, and is not counted. Za is up to 5% larger "
        "in size than the table, as are the limits that the arch package simulated; the others are "
        "within 4%, on either side.",
    ),
    "johansen-mosconi-nielsen": Reproduction(
        "Johansen, Mosconi and Nielsen (2000): rank tests with breaks",
        johansen_mosconi_nielsen,
        "The limits are about 0.6% above the published values, and at most 2%. Those come from a "
        "fitted surface and a gamma approximation, whose errors are not counted.",
    ),
    "pedroni": Reproduction(
        "Pedroni (1999): moments of the panel cointegration statistics",
        pedroni,
        "With many regressors the means of the t statistics are up to 1% larger in size, and their "
        "variances up to 6%, because each unit's variance is estimated here; the table matches a known "
        "one. The other variances rest on heavy tails, and the table's own error is not counted. With "
        "one regressor and a trend, the variances of panel v and panel rho are 18% and 10% above "
        "the table. It matches moments first rounded to three decimals, which turns the variance of "
        "Σu²/T², 0.0012, into 0.001.",
    ),
}
