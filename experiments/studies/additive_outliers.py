"""The size of the rank test under additive outliers, with and without Nielsen's (2004) correction.

Two variables have three outliers in the first, a quarter, a half and three quarters of the way
through. An outlier looks like a deviation that is corrected at once, and so like cointegration.
"""

from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import (
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    judge,
    new_figure,
    picture,
    pivot,
)

LENGTHS, SIZES = (60, 200), (0, 2, 4, 6, 10)
SYSTEMS = {
    0: {"kind": "random_walk", "dimension": 2},
    1: {"kind": "vecm", "alpha": [[-0.2], [0.2]], "beta": [[1], [-1]]},
}
CORRECTIONS = ("none", "innovational", "additive")


def case(rank: int, length: int, size: int) -> dict[str, Any]:
    periods = [length // 4, length // 2, 3 * length // 4]
    stated = {"sizes": [size, 0], "periods": periods}
    return {"rank": rank, "length": length, "size": size, **stated}


def study(rank: int) -> Any:
    var = {"order": 2, "trend": "rt"}
    return cm.Study(
        title=f"The rank test under additive outliers, at rank {rank}",
        seed=2004,
        replications=5_000,
        keep=[f"trace[{rank}]"],
        grid={"cases": [case(rank, length, size) for length in LENGTHS for size in SIZES]},
        process={
            "kind": "additive_outliers",
            "process": SYSTEMS[rank],
            "size": "$sizes",
            "periods": "$periods",
        },
        statistics={
            "none": {"method": "johansen", **var},
            "innovational": {"method": "johansen", **var, "impulse": "$periods"},
            "additive": {"method": "additive_vecm", **var, "outliers": "$periods"},
        },
    )


def simulate(session: Session) -> Outcome:
    runs = [session.run(study(rank)) for rank in SYSTEMS]
    rates = pd.concat([run.rejection_rates() for run in runs]).rename(
        columns={"statistic": "correction"}
    )
    cells = judge(rates.assign(published=np.nan), ["rank", "length", "size", "correction"], 0.0)
    about = Paragraph(
        f"How often the trace test rejects the true rank at 5%, in {runs[0].replications:,} draws. At rank "
        "0 the series are independent random walks; at rank 1, beta = (1, -1) and alpha = (-0.2, 0.2). "
        "The first has three outliers of the given size, in standard deviations of a shock. The VAR "
        "has order 2 and a restricted trend. It has no correction; an unrestricted dummy at each "
        "outlier, which treats it as a large shock; or additive corrections, in both variables. Each "
        "test has the critical value that `fit` would simulate for it."
    )
    table = pivot(
        cells, ["rank", "length", "size"], ["correction"], lambda cell: f"{cell['estimate']:.3f}"
    )
    return Outcome(cells, [about, table, _sizes(cells)])


def _sizes(cells: pd.DataFrame) -> Picture:
    figure, designs = new_figure(8, 5), cells.groupby(["rank", "length"])
    panes = np.ravel(figure.subplots(len(SYSTEMS), len(LENGTHS), sharex=True, sharey="row"))
    for axes, ((rank, length), part) in zip(panes, designs, strict=True):
        for name in CORRECTIONS:
            axes.plot("size", "estimate", ".-", data=part[part["correction"] == name], label=name)
        axes.axhline(0.05, color="0.6", linewidth=0.8)
        axes.set_title(f"rank {rank}, length {length}")
    figure.supxlabel("size of the outliers")
    figure.supylabel("rejections of the true rank")
    panes[0].legend(frameon=False, title="correction")
    return picture(
        figure, "The size of each test; the grey line is 5%.", "additive-outliers-size.png"
    )


REPRODUCTIONS = {
    "additive-outliers": Reproduction(
        "The size of the rank test under additive outliers",
        simulate,
        "No published table is compared. The outliers' dates are known to the tests that correct for "
        "them. The standard errors leave out that of the critical values.",
    )
}
