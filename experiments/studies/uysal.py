"""Uysal, Tables 4.1 to 4.5: the order and rank chosen for two independent random walks."""

import itertools

import pandas as pd

import clio_mc as cm

from .as_computed import CRITERIA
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
    with_reading,
)

PROCEDURES = ("joint", "johansen")
PUBLISHED_REPLICATIONS = 10_000
DESIGN = ["table", "T", "criterion", "procedure", "rank", "order"]


def judged(shares: pd.DataFrame) -> pd.DataFrame:
    """A choice that was never made has a share of 0."""
    shares[["criterion", "procedure"]] = shares["statistic"].str.split(expand=True)
    printed = published("uysal.csv")
    printed["published"] = printed["count_of_10000"] / PUBLISHED_REPLICATIONS
    counts = shares[["T", "criterion", "procedure", "replications", "failed"]].drop_duplicates()
    shares = printed.merge(counts).merge(shares, how="left").fillna({"estimate": 0.0, "mcse": 0.0})
    error = published_share_error(shares, PUBLISHED_REPLICATIONS)
    return judge(shares, DESIGN, 0.5 / PUBLISHED_REPLICATIONS, error)


def computed_shares(run: cm.Run) -> pd.DataFrame:
    parts = []
    for (i, criterion), procedure in itertools.product(enumerate(CRITERIA), PROCEDURES):
        names = {f"{procedure}_{choice}[{i}]": choice for choice in ("order", "rank")}
        shares = run.frequencies(list(names)).rename(columns=names)
        parts.append(shares.assign(statistic=f"{criterion} {procedure}"))
    return pd.concat(parts, ignore_index=True)


def simulate(session: Session) -> Outcome:
    run, his = session.run(), session.run("uysal-as-computed")
    cells = with_reading(
        judged(run.frequencies(["order", "rank"])), judged(computed_shares(his)), DESIGN
    )
    blocks: list[Block] = [
        Paragraph(
            f"Choices in 10,000 samples, as the thesis counts them, from {run.replications:,} "
            f"replications as printed and {his.replications:,} as computed. The truth is order 1 and "
            "rank 0. The joint procedure minimises the criterion over both. The Johansen one takes "
            "the order from it at full rank, then the rank from 5% trace tests."
        ),
        LEGEND_OF_BOTH,
    ]
    shares = ("estimate", "estimate_as_computed", "published")
    counts = cells.assign(**{name: PUBLISHED_REPLICATIONS * cells[name] for name in shares})
    for table, part in counts.groupby("table"):
        rows = ["T", "criterion", "procedure", "rank"]
        ordered = part.sort_values(rows[:3], ascending=[True, True, False], kind="stable")
        blocks += [Heading(f"Table {table}"), side_by_side(ordered, rows, ["order"], 0, 0)]
    return Outcome(
        cells, [*blocks, _correct_choices(cells), agreement_picture(cells, session.name)]
    )


def _correct_choices(cells: pd.DataFrame) -> Picture:
    figure = new_figure(8, 3.8)
    correct = cells[(cells["order"] == 1) & (cells["rank"] == 0)].sort_values("T")
    for axes, procedure in zip(figure.subplots(1, 2, sharey=True), PROCEDURES, strict=True):
        for criterion in CRITERIA:
            part = correct[
                (correct["criterion"] == criterion) & (correct["procedure"] == procedure)
            ]
            (line,) = axes.plot(part["T"], part["estimate"], label=criterion)
            axes.plot(part["T"], part["estimate_as_computed"], ":", color=line.get_color())
            axes.plot(part["T"], part["published"], "o", color=line.get_color(), fillstyle="none")
        axes.set(title=procedure, xlabel="T")
    figure.axes[0].set_ylabel("share choosing order 1, rank 0")
    figure.axes[1].legend(frameon=False, loc="lower right")
    return picture(
        figure,
        "How often the truth is chosen: as printed (solid), as computed (dotted), published (circles).",
        "uysal-truth.png",
    )


REPRODUCTIONS = {
    "uysal": Reproduction(
        "Uysal: joint selection of VAR order and cointegrating rank",
        simulate,
        "The tables cannot come from the printed criterion: under AIC they never choose rank 1, "
        "which it chooses about a third of the time.",
        "The tables fit a divisor that changes with the rank, and a sample for each order",
        Reading(
            "there are T values, and order k uses its own n = T - k rows. The residuals' moments are "
            "divided by n - k at ranks 0 and 1, but by n at rank 2, which favours full rank. In the "
            "Johansen rows the order minimises the same criterion at rank 2, with plain HQ in Table "
            "4.5. The rank is then 2 if its own test exceeds 3.84, else 1 if the trace exceeds 12.53.",
            "105 tries",
            "It was chosen on the 72 cells with T = 60, and the other 216 were held out.",
        ),
    )
}
