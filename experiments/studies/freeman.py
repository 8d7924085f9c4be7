"""Freeman, Houser, Kellstedt and Williams (1998): size and power of causality tests.

    y1[t] = a1 y1[t-1] + e1[t],    y2[t] = a2 y2[t-1] + b y1[t-1] + e2[t]

Each sample has 100 presample values and T rows in a VAR(2) with no deterministic terms.
"""

from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import (
    LEGEND_OF_BOTH,
    Block,
    Heading,
    Outcome,
    Paragraph,
    Picture,
    Reading,
    Reproduction,
    Session,
    agreement_picture,
    judge,
    new_figure,
    picture,
    published,
    published_share_error,
    side_by_side,
    varied,
    with_reading,
)

DESIGN = ["table", "a1", "a2", "b", "causing", "caused", "T"]
TESTS = ["F-OLS", "W-OLS", "W-FM fixed", "W-FM Andrews", "W-FM Schwert"]


def judged(rates: pd.DataFrame) -> pd.DataFrame:
    printed = published("freeman_1998.csv").rename(columns={"rejection_rate": "published"})
    rates = printed[DESIGN].drop_duplicates().merge(rates).merge(printed, how="left")
    return judge(rates, [*DESIGN, "test"], 0.005, published_share_error(rates, 1000))


def as_computed(session: Session, printed: dict[str, Any]) -> cm.Run:
    """Where y2 is tested as the cause, the series are independent, and so can change places."""
    cases = [
        case | {"first": case["a1"], "second": case["a2"]}
        if case["causing"] == "y1"
        else case | {"first": case["a2"], "second": case["a1"]}
        for case in printed["grid"]["cases"]
    ]
    schwert = printed["statistics"]["W-FM Schwert"]["bandwidth"]
    changes = {
        "title": "Freeman et al., as computed",
        "replications": 5_000,
        "length": "$T",
        "keep": None,
        "process": printed["process"] | {"coefficients": [[["$first", 0], ["$b", "$second"]]]},
        "statistics": {
            "p": {"function": "clio_mc.studies.as_computed:freeman", "schwert": schwert}
        },
    }
    return session.run(varied("freeman-1998", {"cases": cases}, **changes))


def simulate(session: Session) -> Outcome:
    run = session.run()
    f_test = run.rejection_rates(statistics="OLS").assign(test="F-OLS")
    wald = run.rejection_rates(output="wald")
    rates = pd.concat([f_test, wald.assign(test=wald["statistic"].replace("OLS", "W-OLS"))])
    theirs = as_computed(session, run.study)
    computed = pd.concat(
        theirs.rejection_rates(critical_value=0.05, output=f"statistic[{i}]").assign(test=test)
        for i, test in enumerate(TESTS)
    )
    cells = with_reading(judged(rates), judged(computed), [*DESIGN, "test"])
    blocks: list[Block] = [
        Paragraph(
            f"Rejection rates at the 5% level, from {run.replications:,} replications as printed and "
            f"{theirs.replications:,} as computed; the paper used 1,000."
        ),
        LEGEND_OF_BOTH,
    ]
    for table, title in ((1, "Table 1: size"), (2, "Table 2: power")):
        blocks.append(Heading(title))
        for tests in (TESTS[:2], TESTS[2:]):
            part = cells[(cells["table"] == table) & cells["test"].isin(tests)]
            blocks.append(side_by_side(part, ["a1", "a2", "b", "causing", "T"], ["test"], 3, 2))
    missing = Paragraph(
        "Table 2's Schwert column is missing from the copy consulted. The paper's text gives two of "
        "its cells: 0.28 at a1 = a2 = 1, T = 100, and 0.54 at a1 = a2 = 0.5, T = 500."
    )
    return Outcome(cells, [*blocks, missing, figure_1(run), agreement_picture(cells, session.name)])


def figure_1(run: cm.Run) -> Picture:
    draws = run.draws(table=1, a1=1, a2=1, T=100)
    figure, grid = new_figure(), np.linspace(0, 12, 241)
    axes = figure.subplots()
    for name in ("W-FM fixed", "W-FM Andrews", "W-FM Schwert"):
        wald = np.sort(draws[name]["wald"][draws[name]["status"] == 0])
        axes.plot(grid, np.searchsorted(wald, grid) / len(wald), label=name)
    axes.plot(grid, 1 - np.exp(-grid / 2), "k--", label="χ²(2)")
    axes.set(xlabel="Wald statistic", ylabel="cumulative probability", xlim=(0, 12), ylim=(0, 1.01))
    axes.legend(frameon=False, loc="lower right")
    caption = "Figure 1: the distribution of W-FM for two random walks at T = 100, and its chi-square bound."
    return picture(figure, caption, "freeman-1998-figure-1.png")


REPRODUCTIONS = {
    "freeman-1998": Reproduction(
        "Freeman et al. (1998): FM-VAR and OLS causality tests",
        simulate,
        "As printed, W-FM is more powerful than published where y2 is I(2) (a1 = a2 = 1, b = 0.1), "
        "and the OLS tests reject less at T = 25. The published 0.44 for F-OLS in that I(2) design "
        "at T = 50 is probably a misprint: W-OLS, which is nearly the same test, has 0.52.",
        "Their software centred the autocovariances, and their T counts values, not rows",
        Reading(
            "there are T values, and so n = T - 2 rows. Past lag 0, each of the two slices in an "
            "autocovariance is centred on its own mean, as the kernels of COINT 2.1 do; the paper says "
            "that it used COINT. W-FM's variance is that of the FM residuals, and the OLS tests take "
            "T - 4 degrees of freedom.",
            "about 1,800 tries",
            "The last choice was made on 14 cells, and none was held out. The same centring was found "
            "afterwards in a port of COINT to R.",
        ),
    )
}
