"""The size of the rank test under additive outliers, with and without Nielsen's (2004) correction.

Two variables have three outliers in the first, a quarter, a half and three quarters of the way
through. An outlier looks like a deviation that is corrected at once, and so like cointegration.
"""

import numpy as np
import pandas as pd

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

CORRECTIONS = ("none", "innovational", "additive")


def simulate(session: Session) -> Outcome:
    run = session.run()
    parts = [run.select(rank=rank).rejection_rates(output=f"trace[{rank}]") for rank in (0, 1)]
    rates = pd.concat(parts).rename(columns={"statistic": "correction"})
    cells = judge(rates.assign(published=np.nan), ["rank", "length", "size", "correction"], 0.0)
    about = Paragraph(
        f"How often the trace test rejects the true rank at 5%, in {run.replications:,} draws. At rank "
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
    panes = np.ravel(figure.subplots(2, 2, sharex=True, sharey="row"))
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
