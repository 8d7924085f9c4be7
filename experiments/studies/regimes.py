"""Critical values of the tests on windows: the M test, SADF and GSADF."""

import pandas as pd

from .support import Outcome, Reproduction, Session
from .tables import compare, critical_values, with_limits, with_table_error


def leybourne_kim_taylor(session: Session) -> Outcome:
    run = session.run()
    found = critical_values(run)
    long = found["length"] >= 50
    found = pd.concat([found[~long].astype({"length": float}), with_limits(found[long], ["level"])])
    about = (
        f"Quantiles of M with a constant and no lags, from {run.replications:,} random walks at each "
        "length. The limit is extrapolated from lengths of 50 and more by a quadratic in 1/length."
    )
    return compare(session, found, "leybourne_kim_taylor_2007.csv", about, ["length"], digits=3)


def bubbles(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(critical_values(run, tail="right"), 5_000)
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
        "Small gaps; the table's own error is unknown, and not counted",
    ),
    "bubbles": Reproduction(
        "Phillips, Shi and Yu (2012): SADF and GSADF",
        bubbles,
        "None beyond the error of the table. It is the working paper's; copies of the 2015 article's "
        "table contradict one another, and are left out.",
        "Critical values of SADF and GSADF",
    ),
}
