"""The critical values of the GLS tests, KPSS and Schmidt-Phillips."""

import clio_mc as cm

from .support import Outcome, Reproduction, Session
from .tables import compare, critical_values, null_study, with_limits

TRENDS = ("c", "ct")


def _about(replications: int, process: str, lengths: list[int]) -> str:
    return (
        f"Quantiles from {replications:,} draws of {process} at each length, with no lags. Limits "
        f"are extrapolated by a quadratic in 1/length from {', '.join(map(str, lengths))}."
    )


def elliott_rothenberg_stock(session: Session) -> Outcome:
    tests = {"dfgls": cm.DFGLS, "point_optimal": cm.ERSPointOptimal}
    methods = {f"{t} {trend}": tests[t](trend=trend, lags=0) for t in tests for trend in TRENDS}
    lengths = [50, 100, 200, 400, 1000]
    run = session.run(null_study("Elliott-Rothenberg-Stock", 1996, 200_000, methods, lengths))
    found = with_limits(critical_values(run, ["test", "trend"]), ["test", "trend", "level"])
    about = _about(run.replications, "a random walk", lengths)
    rows = ["test", "trend", "length"]
    return compare(session, found, "elliott_rothenberg_stock_1996.csv", about, rows)


def ng_perron(session: Session) -> Outcome:
    methods = {trend: cm.NgPerron(trend=trend, lags=0) for trend in TRENDS}
    lengths, outputs = [100, 200, 400, 1600], ["mza", "mzt", "msb", "mpt"]
    run = session.run(null_study("Ng-Perron", 2001, 200_000, methods, lengths, outputs=outputs))
    found = critical_values(run, ["trend"], outputs=outputs)
    found = with_limits(found, ["output", "trend", "level"])
    about = _about(run.replications, "a random walk", lengths)
    rows = ["output", "trend", "length"]
    return compare(session, found, "ng_perron_2001.csv", about, rows, digits=3)


def kpss(session: Session) -> Outcome:
    methods = {trend: cm.KPSS(trend=trend, lags=0) for trend in TRENDS}
    lengths, noise = [50, 100, 250, 1000], cm.processes.ARMA()
    run = session.run(null_study("KPSS", 1992, 500_000, methods, lengths, process=noise))
    found = critical_values(run, ["trend"], levels=[0.1, 0.05, 0.025, 0.01], tail="right")
    found = with_limits(found, ["trend", "level"])
    about = _about(run.replications, "white noise", lengths)
    return compare(session, found, "kpss_1992.csv", about, ["trend", "length"], digits=3)


def schmidt_phillips(session: Session) -> Outcome:
    methods = {form: cm.SchmidtPhillips(test_type=form, lags=0) for form in ("tau", "rho")}
    lengths = [25, 50, 100, 200, 500, 1000]
    run = session.run(null_study("Schmidt-Phillips", 1992, 200_000, methods, lengths))
    found = with_limits(critical_values(run, ["test_type"]), ["test_type", "level"])
    about = _about(run.replications, "a random walk", lengths)
    return compare(session, found, "schmidt_phillips_1992.csv", about, ["test_type", "length"])


REPRODUCTIONS = {
    "elliott-rothenberg-stock": Reproduction(
        "Elliott, Rothenberg and Stock (1996): DF-GLS and point-optimal critical values",
        elliott_rothenberg_stock,
        "The table's own simulation error is not counted. Its finite-length point-optimal rows "
        "fit ω² = S(1)/T, which imposes the null; here ω² comes from the ADF regression, as it "
        "does on data, and is smaller in short samples. Its DF-GLS limit with a trend is suspect: "
        "the 1% point lies beyond that for length 200.",
    ),
    "ng-perron": Reproduction(
        "Ng and Perron (2001): the limits of the M tests",
        ng_perron,
        "The table's own simulation error is not counted, and seems large. "
        "MZt has the limit of DF-GLS, and MPT that of the point-optimal test, yet "
        "the published 5% points differ from those of Elliott, Rothenberg and Stock: -1.98 "
        "against -1.95, and 5.48 against 5.62.",
    ),
    "kpss": Reproduction(
        "Kwiatkowski, Phillips, Schmidt and Shin (1992): limiting critical values",
        kpss,
        "The table's own simulation error is not counted.",
    ),
    "schmidt-phillips": Reproduction(
        "Schmidt and Phillips (1992): critical values of the LM test",
        schmidt_phillips,
        "The table's own simulation error is not counted, and its last row is probably for a large "
        "finite length.",
    ),
}
