"""Critical values of the tests on windows: the M test, SADF and GSADF."""

import pandas as pd

import clio_mc as cm

from .support import Outcome, Reproduction, Session
from .tables import compare, critical_values, null_study, with_limits, with_table_error

LENGTHS = [*range(20, 100, 10), *range(100, 200, 20), *range(200, 401, 50)]


def leybourne_kim_taylor(session: Session) -> Outcome:
    methods = {"c": cm.LeybourneKimTaylor(lags=0)}
    run = session.run(
        null_study("Leybourne, Kim and Taylor (2007)", 2007, 15_000, methods, LENGTHS)
    )
    found = critical_values(run, ["trend"])
    long = found["length"] >= 50
    found = pd.concat([found[~long].astype({"length": float}), with_limits(found[long], ["level"])])
    about = (
        f"Quantiles of M with a constant and no lags, from {run.replications:,} random walks at each "
        "length. The limit is extrapolated from lengths of 50 and more by a quadratic in 1/length."
    )
    return compare(session, found, "leybourne_kim_taylor_2007.csv", about, ["length"], digits=3)


def bubbles(session: Session) -> Outcome:
    cases = [
        {"length": length, "min_window": share, "drift": 1 / length}
        for length, share in ((100, 0.4), (200, 0.2))
    ]
    study = cm.Study(
        title="Phillips, Shi and Yu (2012)",
        seed=2012,
        replications=100_000,
        keep=["statistic"],
        grid={"cases": cases},
        process={"kind": "random_walk", "drift": "$drift"},
        statistics={
            name.upper(): {"method": name, "min_window": "$min_window"}
            for name in ("sadf", "gsadf")
        },
    )
    run = session.run(study)
    found = with_table_error(critical_values(run, ["test"], tail="right"), 5_000)
    about = (
        f"Upper quantiles from {run.replications:,} random walks with a drift of 1/length; "
        "the paper used 5,000."
    )
    return compare(
        session, found, "phillips_shi_yu_2012.csv", about, ["test", "length", "min_window"]
    )


REPRODUCTIONS = {
    "leybourne-kim-taylor": Reproduction(
        "Leybourne, Kim and Taylor (2007): the M test",
        leybourne_kim_taylor,
        "Up to 0.07 either way, but 0.23 at 1% with 30 values. The table's own error is not counted, "
        "since its copy does not state its draws. No table for the trend case was found.",
    ),
    "bubbles": Reproduction(
        "Phillips, Shi and Yu (2012): SADF and GSADF",
        bubbles,
        "None beyond the error of the table. It is the working paper's; copies of the 2015 article's "
        "table contradict one another, and are left out.",
    ),
}
