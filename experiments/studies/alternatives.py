"""The critical values of the Φ tests, HEGY, KSS and the Fourier tests."""

import pandas as pd

import clio_mc as cm

from .support import Outcome, Reading, Reproduction, Session
from .tables import compare, critical_values, with_limits, with_table_error

_LIMITS = " Limits are extrapolated by a quadratic in 1/length."


def _about(run: cm.Run, process: str = "a random walk") -> str:
    return f"Quantiles from {run.replications:,} draws of {process} at each size, with no lags."


def dickey_fuller_phi(session: Session) -> Outcome:
    run = session.run()
    found = critical_values(run, tail="right", outputs=run.study["keep"])
    found = with_limits(with_table_error(found, 50_000), ["output", "level"])
    about = _about(run) + _LIMITS
    return compare(session, found, "dickey_fuller_1981.csv", about, ["output", "length"])


def hegy(session: Session) -> Outcome:
    run, levels, outputs = session.run(), [0.01, 0.025, 0.05, 0.1], ["statistic", "nyquist"]
    ratios = critical_values(run, ["terms"], levels=levels, outputs=outputs)
    outputs = ["harmonic_1", "all_seasonal", "all_roots"]
    joint = critical_values(run, ["terms"], levels=levels, outputs=outputs, tail="right")
    found = with_table_error(pd.concat([ratios, joint], ignore_index=True), 24_000)
    regressors = found["terms"].map({"n": 4, "c": 5, "ct": 6, "c+s": 8, "ct+s": 9})
    is_ratio = found["output"].isin(["statistic", "nyquist"])
    scale = (1 - is_ratio * regressors / found["nobs"]) ** -0.5
    computed = found.assign(**{k: found[k] * scale for k in ("estimate", "mcse", "published_mcse")})
    about = _about(run, "a quarterly seasonal random walk") + " +s stands for seasonal dummies."
    rows = ["output", "terms", "nobs"]
    return compare(session, found, "hegy_1990.csv", about, rows, computed=computed)


def kapetanios_shin_snell(session: Session) -> Outcome:
    run, table = session.run(), "kapetanios_shin_snell_2003.csv"
    found = with_table_error(critical_values(run, ["trend"]), 50_000)
    found = with_limits(found, ["trend", "level"])
    return compare(session, found, table, _about(run) + _LIMITS, ["trend", "length"])


def enders_lee(session: Session) -> Outcome:
    run, rows = session.run(), ["trend", "length", "frequency"]
    found = with_table_error(critical_values(run, ["trend"]), 100_000)
    found = with_limits(found, ["trend", "frequency", "level"])
    return compare(session, found, "enders_lee_2012.csv", _about(run) + _LIMITS, rows)


def becker_enders_lee(session: Session) -> Outcome:
    run, rows = session.run(), ["trend", "length", "frequency"]
    found = with_table_error(critical_values(run, ["trend"], tail="right"), 50_000)
    about = _about(run, "white noise")
    return compare(session, found, "becker_enders_lee_2006.csv", about, rows, digits=4)


REPRODUCTIONS = {
    "dickey-fuller-phi": Reproduction(
        "Dickey and Fuller (1981): critical values of the joint tests",
        dickey_fuller_phi,
        "The table is itself a simulation.",
        "Critical values of the three F statistics",
        assumed="that the table rests on 50,000 draws",
    ),
    "hegy": Reproduction(
        "Hylleberg, Engle, Granger and Yoo (1990): seasonal unit roots",
        hegy,
        "Nearly all the F statistics agree. The table's t-ratios are further out than "
        "those of least squares, by up to 12% at 48 rows. The reading below explains most of that, "
        "but goes too far where there is a trend without dummies.",
        "The table's t-ratios seem to have no correction for degrees of freedom",
        Reading(
            "the t-ratios divide the residual sum of squares by the rows, and not by the degrees of "
            "freedom. The F statistics are as printed.",
            "1 try",
            "No cell was held out.",
        ),
        assumed="that the tables rest on 24,000 draws, and that their sizes count the regression's rows",
    ),
    "kapetanios-shin-snell": Reproduction(
        "Kapetanios, Shin and Snell (2003): limiting critical values",
        kapetanios_shin_snell,
        "The table is itself a simulation.",
        "The limiting critical values",
        assumed="that the table rests on 50,000 draws",
    ),
    "enders-lee": Reproduction(
        "Enders and Lee (2012): the Fourier ADF test",
        enders_lee,
        "The table is for a given frequency, and not for one that is chosen.",
        "Critical values at each given frequency",
        assumed="that the table rests on 100,000 draws, at lengths of 100, 200, 500 and near the limit",
    ),
    "becker-enders-lee": Reproduction(
        "Becker, Enders and Lee (2006): the Fourier KPSS test",
        becker_enders_lee,
        "The table is for a given frequency, and not for one that is chosen.",
        "Critical values at each given frequency",
        assumed="that the table rests on 50,000 draws, at lengths of 100, 500 and 1,000",
    ),
}
