"""Schwert's (1989) warning: a negative moving average makes Phillips-Perron reject a true unit root."""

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

M_TESTS = {"mza": "MZα", "mzt": "MZt", "msb": "MSB", "mpt": "MPT"}


def simulate(session: Session) -> Outcome:
    run = session.run()
    rates = [run.rejection_rates(output="statistic").rename(columns={"statistic": "test"})]
    rates += [run.rejection_rates(output=key).assign(test=name) for key, name in M_TESTS.items()]
    cells = judge(pd.concat(rates).assign(published=np.nan), ["length", "ma", "test"], 0.0)
    about = Paragraph(
        f"How often each test rejects a true unit root at 5%, in {run.replications:,} draws of "
        "Δy[t] = e[t] + ma e[t-1]. Every test has a constant and its defaults: Newey and West's "
        "lags for Phillips-Perron, AIC for ADF, and MAIC for the rest. Critical values are "
        "simulated for a random walk of the same length, as `fit` does."
    )
    table = pivot(cells, ["length", "ma"], ["test"], lambda cell: f"{cell['estimate']:.3f}")
    return Outcome(cells, [about, table, _sizes(cells)])


def _sizes(cells: pd.DataFrame) -> Picture:
    figure, by_length = new_figure(9, 3.6), cells.groupby("length")
    panes = figure.subplots(1, len(by_length), sharey=True)
    for axes, (length, part) in zip(panes, by_length, strict=True):
        for test in ("Phillips-Perron", "ADF", "DF-GLS", "MZα"):
            axes.plot("ma", "estimate", ".-", data=part[part["test"] == test], label=test)
        axes.axhline(0.05, color="0.6", linewidth=0.8)
        axes.set(title=f"length {length}", xlabel="ma")
    panes[0].set_ylabel("rejections of a true null")
    panes[-1].legend(frameon=False)
    return picture(figure, "The size of each test; the grey line is 5%.", "moving-average-size.png")


REPRODUCTIONS = {
    "moving-average": Reproduction(
        "The size of unit-root tests under moving-average errors",
        simulate,
        "No published table is compared. The standard errors leave out that of the critical values.",
    )
}
