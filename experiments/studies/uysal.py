"""Uysal, Tables 4.1 to 4.5: the order and rank chosen for two independent random walks."""

import pandas as pd

import clio_mc as cm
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
    judge,
    new_figure,
    picture,
    published,
    share_error,
    side_by_side,
)

MAX_ORDER = 3
CRITERIA = ("aic", "hq", "bic", "modified_hq")
PUBLISHED_REPLICATIONS = 10_000


def study() -> Study:
    return cm.Study(
        title="Uysal",
        seed=4,
        replications=200_000,
        keep=["order", "rank"],
        grid={"cases": [{"T": rows, "length": rows + MAX_ORDER} for rows in (60, 80, 100, 200)]},
        process=cm.processes.RandomWalk(dimension=2),
        statistics={
            f"{criterion} {procedure}": cm.OrderRank(
                max_order=MAX_ORDER, trend="n", criterion=criterion, procedure=procedure
            )
            for criterion in CRITERIA
            for procedure in ("joint", "johansen")
        },
    )


def simulate(session: Session) -> Outcome:
    run = session.run(study())
    shares = run.frequencies(["order", "rank"])
    shares[["criterion", "procedure"]] = shares["statistic"].str.split(expand=True)
    printed = published("uysal.csv")
    printed["published"] = printed["count_of_10000"] / PUBLISHED_REPLICATIONS
    counts = shares[["T", "criterion", "procedure", "replications", "failed"]].drop_duplicates()
    shares = printed.merge(counts).merge(shares, how="left").fillna({"estimate": 0.0, "mcse": 0.0})
    design = ["table", "T", "criterion", "procedure", "rank", "order"]
    error = share_error(shares["published"], PUBLISHED_REPLICATIONS)
    cells = judge(shares, design, 0.5 / PUBLISHED_REPLICATIONS, error)
    blocks: list[Block] = [
        Paragraph(
            f"Shares of {run.replications:,} replications; the thesis used 10,000. The truth is order "
            "1 and rank 0. The joint procedure minimises the criterion over both. The Johansen one "
            "takes the order from it at full rank, then the rank from 5% trace tests."
        ),
        Paragraph(
            "The published joint rows cannot all agree. Under AIC they never choose rank 1, which "
            "the printed formula chooses about a third of the time. Lowering the full-rank log "
            "determinant by about 2/T, as another divisor would, brings the order-1 cells close to "
            "the published ones, though not the higher orders. The printed formula is used here."
        ),
        Paragraph(
            "The Johansen rows differ in two ways. The thesis picks orders 2 and 3 more often, and "
            "its shares are those found when each order is fitted to its own longest sample rather "
            "than to common rows (AIC, T = 200: 0.838, 0.114, 0.048 in NumPy, against 0.834, 0.116, "
            "0.049 published). It also picks rank 2 twice as often, as a critical value near 2.9 "
            "for the last test would; the 5% point is 4.13."
        ),
        LEGEND,
    ]
    for table, part in cells.groupby("table"):
        rows = ["T", "criterion", "procedure", "rank"]
        ordered = part.sort_values(
            ["T", "criterion", "procedure"], ascending=[True, True, False], kind="stable"
        )
        blocks += [Heading(f"Table {table}"), side_by_side(ordered, rows, ["order"], 4, 4)]
    return Outcome(cells, [*blocks, _correct_choices(cells)])


def _correct_choices(cells: pd.DataFrame) -> Picture:
    figure = new_figure(8, 3.8)
    correct = cells[(cells["order"] == 1) & (cells["rank"] == 0)].sort_values("T")
    for axes, procedure in zip(
        figure.subplots(1, 2, sharey=True), ("joint", "johansen"), strict=True
    ):
        for criterion in CRITERIA:
            part = correct[
                (correct["criterion"] == criterion) & (correct["procedure"] == procedure)
            ]
            (line,) = axes.plot(part["T"], part["estimate"], label=criterion)
            axes.plot(part["T"], part["published"], "o", color=line.get_color(), fillstyle="none")
        axes.set(title=procedure, xlabel="T")
    figure.axes[0].set_ylabel("share choosing order 1, rank 0")
    figure.axes[1].legend(frameon=False, loc="lower right")
    return picture(
        figure,
        "How often the truth is chosen: simulated (lines), published (circles).",
        "uysal-truth.png",
    )


REPRODUCTIONS = {
    "uysal": Reproduction(
        "Uysal: joint selection of VAR order and cointegrating rank",
        simulate,
        "The published joint counts at ranks 1 and 2 do not follow from the printed criterion, and "
        "probably carry an error in the full-rank determinant; it spills into rank 0. "
        "The published orders fit criteria compared on different samples, and the rank-2 counts "
        "of the trace tests a lower critical value.",
    )
}
