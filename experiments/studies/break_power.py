"""Perron's (1989) warning: a test that ignores a break takes a stationary series for a unit root."""

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.study.study import Study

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

LENGTH, ROOT = 100, 0.6
# By what shifts: the model that allows for it, and the sizes in standard deviations of a shock.
SHIFTS = {
    "level": ("intercept", (0, 2, 4, 6, 8, 12)),
    "slope": ("both", (0, 0.1, 0.2, 0.3, 0.5, 1)),
}
DATES = {1: [0.5], 2: [0.3, 0.7]}
DESIGN = ["shift", "breaks", "size"]


def study() -> Study:
    cases = [
        {"shift": shift, "breaks": count, "size": size, "dates": dates, "model": model}
        | {"levels": 0, "slopes": 0, f"{shift}s": [size, -size][:count]}
        for shift, (model, sizes) in SHIFTS.items()
        for count, dates in DATES.items()
        for size in sizes
    ]
    allowing = {"model": "$model", "lags": 0, "trim": 0.15}
    return cm.Study(
        title="Power under breaks",
        seed=1989,
        replications=5_000,
        length=LENGTH,
        keep=["statistic"],
        grid={"cases": cases},
        process={
            "kind": "broken_trend",
            "ar": [ROOT],
            "burn_in": 50,
            "breaks": "$dates",
            "level": "$levels",
            "slope": "$slopes",
        },
        statistics={
            "ADF": cm.ADF(trend="ct", lags=0),
            "Zivot-Andrews": {"method": "zivot_andrews", **allowing},
            "Lumsdaine-Papell": {"method": "lumsdaine_papell", **allowing},
            "Lee-Strazicich": {"method": "lee_strazicich", **allowing},
        },
    )


def simulate(session: Session) -> Outcome:
    run = session.run(study())
    rates = run.rejection_rates().rename(columns={"statistic": "test"})
    cells = judge(rates.assign(published=np.nan), [*DESIGN, "test"], 0.0)
    about = Paragraph(
        f"How often each test rejects a false unit root at 5%, in {run.replications:,} draws of "
        f"{LENGTH} values: an AR(1) with root {ROOT} about a broken trend. One break comes at the "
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
