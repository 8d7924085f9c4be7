"""The critical values of the GLS tests, KPSS and Schmidt-Phillips."""

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import Outcome, Reading, Reproduction, Session
from .tables import compare, critical_values, with_limits, with_table_error


def _about(run: cm.Run, process: str = "a random walk") -> str:
    lengths = ", ".join(map(str, run.cells["length"].unique()))
    return (
        f"Quantiles from {run.replications:,} draws of {process} at each length, with no lags. "
        f"Limits are extrapolated by a quadratic in 1/length from {lengths}."
    )


def elliott_rothenberg_stock(session: Session) -> Outcome:
    run, sums = session.run(), session.run("elliott-rothenberg-stock-limits")
    finite = with_table_error(critical_values(run), 20_000)
    found = with_limits(finite[finite["test"] != "computed"], ["test", "trend", "level"])
    limits = with_table_error(critical_values(sums, outputs=["dfgls", "point_optimal"]), 20_000)
    computed = pd.concat(
        [
            finite[finite["test"] != "point_optimal"].replace(
                {"test": {"computed": "point_optimal"}}
            ),
            limits.assign(test=limits["output"], length=np.inf),
        ]
    )
    table, rows = "elliott_rothenberg_stock_1996.csv", ["test", "trend", "length"]
    return compare(session, found, table, _about(run), rows, computed=computed)


def ng_perron(session: Session) -> Outcome:
    run = session.run()
    found = critical_values(run, ["trend"], outputs=run.study["keep"])
    found = with_limits(with_table_error(found, 20_000), ["output", "trend", "level"])
    rows = ["output", "trend", "length"]
    return compare(session, found, "ng_perron_2001.csv", _about(run), rows, digits=3)


def kpss(session: Session) -> Outcome:
    run = session.run()
    found = critical_values(run, ["trend"], levels=[0.1, 0.05, 0.025, 0.01], tail="right")
    found = with_limits(with_table_error(found, 50_000), ["trend", "level"])
    about = _about(run, "white noise")
    return compare(session, found, "kpss_1992.csv", about, ["trend", "length"], digits=3)


def schmidt_phillips(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(critical_values(run, ["test_type"]), 50_000)
    found = with_limits(found, ["test_type", "level"])
    return compare(
        session, found, "schmidt_phillips_1992.csv", _about(run), ["test_type", "length"]
    )


REPRODUCTIONS = {
    "elliott-rothenberg-stock": Reproduction(
        "Elliott, Rothenberg and Stock (1996): DF-GLS and point-optimal critical values",
        elliott_rothenberg_stock,
        "As printed, the point-optimal test takes ω² from the ADF regression, as it must on data. "
        "That is smaller in short samples than the variance which the table fits. The limit of "
        "DF-GLS with a trend stays apart at 1% and 5%, and is suspect: its 1% point lies beyond that "
        "for length 200. Detrending the 500 steps by GLS mends those two cells, and loses two others.",
        "The table fits a variance that imposes the null, and limits at 500 steps",
        Reading(
            "at finite lengths the point-optimal statistic has ω² = S(1)/T, which imposes the null. "
            "The limits are Riemann sums of the limiting functionals, with a known variance.",
            "9 tries",
            "No cell was held out.",
        ),
        assumed="that the table rests on 20,000 draws, and its limits on walks of 500 steps",
    ),
    "ng-perron": Reproduction(
        "Ng and Perron (2001): the limits of the M tests",
        ng_perron,
        "The gaps are not explained. MZt has the limit of DF-GLS, and MPT that of the point-optimal "
        "test, yet the published 5% points differ from those of Elliott, Rothenberg and Stock: -1.98 "
        "against -1.95, and 5.48 against 5.62.",
        "Unexplained; the table also differs from others of the same limits",
        assumed="that the table rests on 20,000 draws",
    ),
    "kpss": Reproduction(
        "Kwiatkowski, Phillips, Schmidt and Shin (1992): limiting critical values",
        kpss,
        "The table is itself a simulation.",
        "The limiting critical values",
        assumed="that the table rests on 50,000 draws",
    ),
    "schmidt-phillips": Reproduction(
        "Schmidt and Phillips (1992): critical values of the LM test",
        schmidt_phillips,
        "The table's last row is probably for a large finite length.",
        "Critical values of both forms of the LM test",
        assumed="that the table rests on 50,000 draws",
    ),
}
