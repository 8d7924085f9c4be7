"""MacKinnon (2010): critical values of the Dickey-Fuller t-ratio."""

import numpy as np
import pandas as pd

from .support import (
    LEGEND,
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    extrapolate,
    judge,
    new_figure,
    picture,
    published,
    side_by_side,
)

TRENDS = ("n", "c", "ct", "ctt")


def simulate(session: Session) -> Outcome:
    run = session.run()
    found = run.quantiles([0.01, 0.05, 0.1]).rename(
        columns={"statistic": "trend", "probability": "level"}
    )
    found = pd.concat([found.astype({"nobs": float}), extrapolate(found, ["trend", "level"])])
    cells = judge(published("mackinnon_2010.csv").merge(found), ["trend", "nobs", "level"], 5e-6)
    about = Paragraph(
        f"Quantiles of tau from {run.replications:,} random walks at each size; nobs counts the rows "
        "of the regression. The limits are extrapolated from those sizes by a quadratic in 1/nobs."
    )
    table = side_by_side(cells, ["trend", "nobs"], ["level"], 3, 3)
    return Outcome(cells, [about, LEGEND, table, _five_percent_points(cells)])


def _five_percent_points(cells: pd.DataFrame) -> Picture:
    figure = new_figure(8, 4.6)
    for axes, trend in zip(np.ravel(figure.subplots(2, 2, sharex=True)), TRENDS, strict=True):
        part = cells[(cells["trend"] == trend) & (cells["level"] == 0.05)]
        axes.plot(1 / part["nobs"], part["published"], color="0.5", label="MacKinnon")
        axes.errorbar(
            1 / part["nobs"], part["estimate"], 2 * part["mcse"], fmt=".", label="simulated"
        )
        axes.set_title(f"trend {trend}")
    figure.supxlabel("1 / nobs")
    figure.axes[1].legend(frameon=False)
    return picture(
        figure, "The 5% points, with two standard errors each way.", "dickey-fuller-points.png"
    )


REPRODUCTIONS = {
    "dickey-fuller": Reproduction(
        "MacKinnon (2010): Dickey-Fuller critical values",
        simulate,
        "The published values come from fitted surfaces, whose own error is not counted.",
        "MacKinnon's critical values of the Dickey-Fuller test",
    )
}
