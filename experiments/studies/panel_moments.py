"""The moments with which the panel tests are standardised."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.core.plan import Arrays
from clio_mc.methods.panels.pooled import adjustments, pooled_moments
from clio_mc.study.run import Run

from .support import Outcome, Reproduction, Session, extrapolate
from .tables import compare, null_study, with_limits

BATCHES = 50


def moments(run: Run, measure: Callable[[Arrays], dict[str, float]]) -> pd.DataFrame:
    """`measure` of each statistic's draws, with errors from its spread over batches of them."""
    rows = []
    for cell, parameters in enumerate(run.cells.to_dict("records")):
        for name, draws in run.draws(cell).items():
            kept = np.flatnonzero(draws["status"] == 0)
            samples = [kept, *np.array_split(kept, min(BATCHES, max(len(kept) // 10, 1)))]
            found = pd.DataFrame(measure({k: v[s] for k, v in draws.items()}) for s in samples)
            counts = {"replications": run.replications, "failed": run.replications - len(kept)}
            for moment, values in found.items():
                estimate = {"moment": moment, "estimate": values[0], "mcse": values[1:].sem()}
                rows.append(parameters | {"trend": name} | estimate | counts)
    return pd.DataFrame(rows)


def _mean_and_variance(draws: Arrays) -> dict[str, float]:
    return {"mean": draws["statistic"].mean(), "variance": draws["statistic"].var()}


def _adjustments(draws: Arrays) -> dict[str, float]:
    mu_star, sigma_star = adjustments([pooled_moments(draws)], [1])
    return {"mu_star": mu_star, "sigma_star": sigma_star}


def im_pesaran_shin(session: Session) -> Outcome:
    cases = [
        {"nobs": rows, "lags": lags, "length": rows + lags + 1}
        for rows in (10, 15, 20, 25, 30, 40, 50, 60, 70, 100)
        for lags in range(5)
    ]
    study = cm.Study(
        title="Im-Pesaran-Shin",
        seed=2003,
        replications=100_000,
        keep=["statistic"],
        grid={"cases": cases},
        process=cm.processes.RandomWalk(),
        statistics={t: {"method": "adf", "trend": t, "lags": "$lags"} for t in ("c", "ct")},
    )
    run = session.run(study)
    about = f"Moments of the ADF t-ratio from {run.replications:,} random walks in each cell."
    found, rows = moments(run, _mean_and_variance), ["trend", "moment", "nobs"]
    return compare(session, found, "im_pesaran_shin_2003.csv", about, rows, ["lags"], digits=3)


def _llc_moments(session: Session, sizes: list[int], kernel_lags: int | None) -> pd.DataFrame:
    """The adjustments are ratios of moments of sums over units, so two units serve as well as many."""
    unadjusted = {"lags": 0, "kernel_lags": kernel_lags, "mu_star": 0, "sigma_star": 1}
    study = cm.Study(
        title="Levin-Lin-Chu",
        seed=2002,
        replications=50_000,
        keep=["delta", "se", "s_n", "sigma2", "nobs"],
        grid={"cases": [{"nobs": rows, "length": rows + 1} for rows in sizes]},
        process=cm.processes.RandomWalk(dimension=2),
        statistics={t: cm.method("llc", trend=t, **unadjusted) for t in ("n", "c", "ct")},
    )
    return moments(session.run(study), _adjustments)


def levin_lin_chu(session: Session) -> Outcome:
    finite = _llc_moments(session, [25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 250], None)
    limits = extrapolate(_llc_moments(session, [25, 50, 100, 500], 0), ["trend", "moment"])
    about = (
        f"From {finite['replications'].max():,} pairs of random walks at each size, with no lagged "
        "differences and 3.21 nobs^⅓ Bartlett lags. The limits do not depend on the Bartlett lags, "
        "and are extrapolated by a quadratic in 1/nobs from simulations with none."
    )
    found = pd.concat([finite.astype({"nobs": float}), limits])
    rows = ["trend", "nobs"]
    return compare(session, found, "levin_lin_chu_2002.csv", about, rows, ["moment"], digits=3)


def hadri(session: Session) -> Outcome:
    methods = {trend: cm.KPSS(trend=trend, lags=0) for trend in ("c", "ct")}
    noise = cm.processes.ARMA()
    run = session.run(
        null_study("Hadri", 2000, 500_000, methods, [25, 50, 100, 500], process=noise)
    )
    found = with_limits(moments(run, _mean_and_variance), ["trend", "moment"])
    about = (
        f"Moments of one unit's KPSS statistic, from {run.replications:,} draws of white noise at "
        "lengths 25 to 500, extrapolated by a quadratic in 1/length."
    )
    rows = ["trend", "length"]
    return compare(session, found, "hadri_2000.csv", about, rows, ["moment"], digits=5)


REPRODUCTIONS = {
    "im-pesaran-shin": Reproduction(
        "Im, Pesaran and Shin (2003): moments of the ADF t-ratio",
        im_pesaran_shin,
        "The table's own simulation error is not counted. With a trend, 10 rows and 4 lags there are "
        "three degrees of freedom, so an estimate of the variance has no finite standard error.",
    ),
    "levin-lin-chu": Reproduction(
        "Levin, Lin and Chu (2002): mean and standard deviation adjustments",
        levin_lin_chu,
        "With a constant or a trend, the published mean adjustments are smaller in size by a share "
        "of about 1/(2 nobs), as if one variance had another divisor; the cause is not confirmed. "
        "The table's own simulation error is not counted.",
    ),
    "hadri": Reproduction(
        "Hadri (2000): limiting moments of the LM statistic",
        hadri,
        "The published moments are exact, so any gap is this simulation's error.",
    ),
}
