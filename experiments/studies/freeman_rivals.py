"""Freeman et al.'s (1998) design, with the other tests that are meant to survive unit roots.

    y1[t] = a1 y1[t-1] + e1[t],    y2[t] = a2 y2[t-1] + b y1[t-1] + e2[t]

The null is that y1 does not cause y2. Their one test in the other direction, at a1 = 0.5 and
a2 = 1, is the case a1 = 1, a2 = 0.5 here.
"""

from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import (
    Block,
    Heading,
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    judge,
    new_figure,
    picture,
    pivot,
    published,
    published_share_error,
    varied,
)

PLOTTED = 100  # A bootstrap in every replication is slow, so it is run at this size alone.
LEVEL, BOOTSTRAP_DRAWS = 0.05, 199
OLS = cm.Granger(order=2, trend="n")


def bootstrap_pvalue(y: Any, rng: np.random.Generator) -> float:
    """That of `OLS.fit(y, inference="bootstrap")`, with ties broken at random.

    The decision at 5% is the same, and any size can then be had exactly.
    """
    seed = int(rng.integers(2**62))
    result = OLS.fit(y, inference="bootstrap", replications=BOOTSTRAP_DRAWS, seed=seed, workers=1)
    return float(result.pvalue - rng.random() / (BOOTSTRAP_DRAWS + 1))


def simulate(session: Session) -> Outcome:
    plain, bootstrap = session.run(), {"bootstrap": cm.Statistic(bootstrap_pvalue, tail="left")}
    nested = session.run(
        varied("freeman-rivals", {"T": [PLOTTED]}, statistics=bootstrap, replications=800)
    )
    parts = []
    for run, nominal in ((plain, "nominal"), (nested, LEVEL)):
        size = run.rejection_rates(critical_value=nominal).query("b == 0")
        power = run.rejection_rates(critical_value={"null": {"b": 0}}).query("b != 0")
        parts += [size.assign(measure="size"), power.assign(measure="size-adjusted power")]
    rates = pd.concat(parts).rename(columns={"statistic": "test"})
    rates = rates.merge(_published_sizes(), how="left")
    design = ["measure", "a1", "a2", "T", "test"]
    cells = judge(rates, design, 0.005, published_share_error(rates, 1000))
    blocks: list[Block] = [
        Paragraph(
            f"Rejection rates at the 5% level from {plain.replications:,} replications, in a VAR(2) "
            "with no deterministic terms and T + 2 values. Toda-Yamamoto adds one lag and is judged as F. "
            "The Toda-Phillips sequences (TP) take the rank from trace tests. The bootstrap is the residual "
            f"bootstrap of F-OLS, with {BOOTSTRAP_DRAWS} draws in each of {nested.replications:,} "
            "replications. Power is at b = 0.1, with critical values from the same design at b = 0. "
            "Only the sizes of F-OLS and W-FM were published; they are compared in the table of cells."
        )
    ]
    for measure, part in cells.groupby("measure", sort=False):
        table = pivot(part, design[1:-1], ["test"], lambda cell: f"{cell['estimate']:.3f}")
        blocks += [Heading(str(measure).capitalize()), table]
    return Outcome(cells, [*blocks, _size_and_power(cells, session.name)])


def _published_sizes() -> pd.DataFrame:
    table = published("freeman_1998.csv").query("table == 1")
    forward = table["causing"] == "y1"
    table = table.assign(
        a1=table["a1"].where(forward, table["a2"]), a2=table["a2"].where(forward, table["a1"])
    )
    return table[["a1", "a2", "b", "T", "test", "rejection_rate"]].rename(
        columns={"rejection_rate": "published"}
    )


def _size_and_power(cells: pd.DataFrame, name: str) -> Picture:
    figure = new_figure(9, 4)
    labels = [f"{a1:g}\n{a2:g}" for a1, a2 in cells[["a1", "a2"]].drop_duplicates().to_numpy()]
    panels = cells[cells["T"] == PLOTTED].groupby("measure", sort=False)
    for axes, (measure, part) in zip(figure.subplots(1, 2), panels, strict=True):
        for k, (test, rates) in enumerate(part.groupby("test", sort=False)):
            at = np.arange(len(labels)) + 0.1 * (k - 3)
            axes.errorbar(
                at, rates["estimate"], 2 * rates["mcse"], fmt="osD^v<P"[k], ms=4, label=test
            )
        axes.axhline(LEVEL, color="0.6", linewidth=0.8)
        axes.set_xticks(range(len(labels)), labels)
        axes.set(title=measure, xlabel="a1 over a2", ylim=(0, None))
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    return picture(figure, f"T = {PLOTTED}, with two standard errors each way.", f"{name}.png")


REPRODUCTIONS = {
    "freeman-rivals": Reproduction(
        "Beyond Freeman et al. (1998): Toda-Yamamoto, Toda-Phillips and the bootstrap",
        simulate,
        "Toda-Yamamoto holds its size everywhere, but has far less power when y1 is persistent. The "
        "Toda-Phillips sequences over-reject, most in short samples.",
        "Freeman et al.'s sizes again, beside those of three rival tests",
    )
}
