"""Freeman, Houser, Kellstedt and Williams (1998): size and power of causality tests.

    y1[t] = a1 y1[t-1] + e1[t],    y2[t] = a2 y2[t-1] + b y1[t-1] + e2[t]

Each sample has 100 presample values and T rows in a VAR(2) with no deterministic terms.
"""

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.core.laws import chi_square
from clio_mc.study.run import Run
from clio_mc.study.study import Study

from .support import (
    LEGEND,
    Block,
    Heading,
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    agreement_picture,
    judge,
    new_figure,
    picture,
    published,
    share_error,
    side_by_side,
)

DESIGN = ["table", "a1", "a2", "b", "causing", "caused", "T"]
# The paper counts the lags with any weight, which is one less than b in k(j/b).
FIXED_BANDWIDTH = 4
SCHWERT_BANDWIDTH = {25: 3, 50: 4, 100: 5, 500: 7}


def study() -> Study:
    cases = [
        {
            **case,
            "length": case["T"] + 2,
            "matrix": [[case["a1"], 0], [case["b"], case["a2"]]],
            "schwert": SCHWERT_BANDWIDTH[case["T"]],
        }
        for case in published("freeman_1998.csv")[DESIGN].drop_duplicates().to_dict("records")
    ]
    ols = {"method": "granger", "order": 2, "trend": "n", "causing": "$causing"}
    modified = {**ols, "estimator": "fm", "kernel": "parzen"}
    return cm.Study(
        title="Freeman et al. (1998)",
        seed=1998,
        replications=20_000,
        keep=["statistic", "wald"],
        grid={"cases": cases},
        process={"kind": "var", "coefficients": ["$matrix"], "burn_in": 100},
        statistics={
            "OLS": ols,
            "W-FM fixed": {**modified, "bandwidth": FIXED_BANDWIDTH},
            "W-FM Andrews": {**modified, "bandwidth": "andrews"},
            "W-FM Schwert": {**modified, "bandwidth": "$schwert"},
        },
    )


def simulate(session: Session) -> Outcome:
    run = session.run(study())
    f_test = run.rejection_rates(statistics="OLS").assign(test="F-OLS")
    wald = run.rejection_rates(output="wald")
    rates = pd.concat([f_test, wald.assign(test=wald["statistic"].replace("OLS", "W-OLS"))])
    printed = published("freeman_1998.csv").rename(columns={"rejection_rate": "published"})
    rates = run.cells[DESIGN].merge(rates).merge(printed, how="left")
    cells = judge(rates, [*DESIGN, "test"], 0.005, share_error(rates["published"], 1000))
    blocks: list[Block] = [
        Paragraph(
            f"Rejection rates at the 5% level from {run.replications:,} replications; the paper used 1,000."
        ),
        LEGEND,
    ]
    for table, title in ((1, "Table 1: size"), (2, "Table 2: power")):
        rows = ["a1", "a2", "b", "causing", "T"]
        blocks += [
            Heading(title),
            side_by_side(cells[cells["table"] == table], rows, ["test"], 3, 2),
        ]
    missing = Paragraph(
        "Table 2's Schwert column is missing from the copy consulted. The paper's text gives two of "
        "its cells: 0.28 at a1 = a2 = 1, T = 100, and 0.54 at a1 = a2 = 0.5, T = 500."
    )
    return Outcome(cells, [*blocks, missing, figure_1(run), agreement_picture(cells, session.name)])


def figure_1(run: Run) -> Picture:
    draws = run.draws(table=1, a1=1, a2=1, T=100)
    figure, grid = new_figure(), np.linspace(0, 12, 241)
    axes = figure.subplots()
    for name in ("W-FM fixed", "W-FM Andrews", "W-FM Schwert"):
        wald = np.sort(draws[name]["wald"][draws[name]["status"] == 0])
        axes.plot(grid, np.searchsorted(wald, grid) / len(wald), label=name)
    axes.plot(grid, chi_square(2).pvalue(grid, "left"), "k--", label="χ²(2)")
    axes.set(xlabel="Wald statistic", ylabel="cumulative probability", xlim=(0, 12), ylim=(0, 1.01))
    axes.legend(frameon=False, loc="lower right")
    caption = "Figure 1: the distribution of W-FM for two random walks at T = 100, and its chi-square bound."
    return picture(figure, caption, "freeman-1998-figure-1.png")


REPRODUCTIONS = {
    "freeman-1998": Reproduction(
        "Freeman et al. (1998): FM-VAR and OLS causality tests",
        simulate,
        "W-FM is more powerful than published where y2 is I(2) (a1 = a2 = 1, b = 0.1), for a "
        "reason not found. Most other gaps are in the OLS tests at T = 25.",
    )
}
