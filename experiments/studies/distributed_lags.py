"""The bounds of the ARDL test, and the critical values of Shin's test."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import Outcome, Reproduction, Session
from .tables import compare, critical_values, with_limits, with_table_error

_COLUMNS = ["level", "bound"]


def _roots(first: int, others: int, regressors: int) -> Any:
    """The one matrix of a VAR whose variables are each a walk (1) or white noise (0)."""
    return [np.diag([first] + [others] * regressors).tolist()]


def _bounds(session: Session, most: int, nobs: Sequence[int]) -> cm.Run:
    cases = [
        {"regressors": k, "bound": bound, "orders": [1] + [0] * k, "roots": _roots(1, root, k)}
        for k in range(1, most + 1)
        for root, bound in enumerate(["lower", "upper"])
    ]
    return session.run("ardl-bounds", cases=cases, nobs=list(nobs))


def _quantiles(run: cm.Run, name: str, **which: Any) -> pd.DataFrame:
    return critical_values(run, [name], **which).drop(columns=["orders", "roots"], errors="ignore")


def _about(run: cm.Run) -> str:
    return (
        f"Quantiles from {run.replications:,} draws. The steps of a random walk are regressed on its "
        "level and on regressors that are white noise (the lower bound) or random walks (the upper)."
    )


def pesaran_shin_smith(session: Session) -> Outcome:
    run = _bounds(session, 10, [1000])
    f, t = _quantiles(run, "case", tail="right"), _quantiles(run, "case", outputs=["t"])
    found = with_table_error(pd.concat([f.assign(test="F"), t.assign(test="t")]), 40_000)
    about, rows = (
        _about(run) + " There are 1,000 rows, as in the paper.",
        ["test", "case", "regressors"],
    )
    return compare(session, found, "pesaran_shin_smith_2001.csv", about, rows, _COLUMNS)


def narayan(session: Session) -> Outcome:
    run, rows = _bounds(session, 7, [30, 50, 80]), ["nobs", "case", "regressors"]
    found = with_table_error(_quantiles(run, "case", tail="right"), 40_000)
    return compare(session, found, "narayan_2005.csv", _about(run), rows, _COLUMNS, digits=3)


def shin(session: Session) -> Outcome:
    run = session.run(cases=[{"regressors": k, "roots": _roots(0, 1, k)} for k in range(1, 6)])
    found = with_table_error(_quantiles(run, "trend", tail="right"), 20_000)
    found = with_limits(found, ["trend", "regressors", "level"])
    about = (
        f"Limiting quantiles, extrapolated from {run.replications:,} regressions of white noise on "
        "random walks at each of the lengths 100 to 1,000, with no leads or lags."
    )
    rows = ["trend", "regressors", "length"]
    return compare(session, found, "shin_1994.csv", about, rows, digits=3)


REPRODUCTIONS = {
    "pesaran-shin-smith": Reproduction(
        "Pesaran, Shin and Smith (2001): the bounds of F and t",
        pesaran_shin_smith,
        "The tables are themselves simulations, of 40,000 draws.",
        "Both bounds, in five cases, for 1 to 10 regressors",
    ),
    "narayan": Reproduction(
        "Narayan (2005): the bounds of F in short samples",
        narayan,
        "Two figures look like slips, in the paper or in its copy, since each is out of line with "
        "its column: 2.483 at 30 rows in case V, and 2.303 at 80 rows in case II.",
        "Both bounds at 30, 50 and 80 observations",
        assumed="that the tables' sizes count the regression's rows",
    ),
    "shin": Reproduction(
        "Shin (1994): a test whose null is cointegration",
        shin,
        "The table is itself a simulation. Its 10% point with a trend and four regressors is 5% "
        "below the one found here, which is not explained.",
        "The limiting critical values",
        assumed="that the table rests on 20,000 draws",
    ),
}
