"""Perron's (1989) warning: a test that ignores a break takes a stationary series for a unit root."""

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

DESIGN = ["shift", "breaks", "size"]


def simulate(session: Session) -> Outcome:
    run = session.run()
    rates = run.rejection_rates().rename(columns={"statistic": "test"})
    cells = judge(rates.assign(published=np.nan), [*DESIGN, "test"], 0.0)
    about = Paragraph(
        f"How often each test rejects a false unit root at 5%, in {run.replications:,} draws of "
        "100 values: an AR(1) with root 0.6 about a broken trend. One break comes at the "
        "middle; two come at 30% and 70%, and the second undoes the first. Sizes are in standard "
        "deviations of a shock. No test has lags. Zivot-Andrews allows one break and the last two "
        "tests two, in the intercept, and in the slope as well where that shifts."
    )
    table = pivot(cells, DESIGN, ["test"], lambda cell: f"{cell['estimate']:.3f}")
    return Outcome(cells, [about, table, _curves(cells)])


def _curves(cells: pd.DataFrame) -> Picture:
    figure = new_figure(8, 5.5)
    panes = np.ravel(figure.subplots(2, 2, sharey=True))
    for axes, ((shift, count), part) in zip(panes, cells.groupby(["shift", "breaks"]), strict=True):
        for test, curve in part.groupby("test", sort=False):
            axes.plot(curve["size"], curve["estimate"], ".-", label=test)
        axes.set(title=f"{'one break' if count == 1 else 'two breaks'} in {shift}", xlabel="size")
    figure.supylabel("power")
    panes[0].legend(frameon=False)
    return picture(figure, "Power as the breaks grow.", "break-power-curves.png")


REPRODUCTIONS = {
    "break-power": Reproduction(
        "The power of unit-root tests under one and two breaks",
        simulate,
        "No published table is compared. The standard errors leave out that of the critical values.",
    )
}
