"""Judging estimates against published figures, and showing them side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from clio_mc.summaries.published import agrees
from clio_mc.typeset.document import Paragraph, Picture, Table, picture
from clio_mc.typeset.pivot import pivot

AS_COMPUTED = "_as_computed"
"""The ending of the columns that hold the authors' own computation."""
_STAR = "A * marks a gap wider than three combined standard errors plus the published rounding."
LEGEND = Paragraph(
    f"Each cell has this simulation's estimate, then the published figure in brackets. {_STAR}"
)
LEGEND_OF_BOTH = Paragraph(f"Each cell reads: as printed / as computed [published]. {_STAR}")


def judge(
    cells: pd.DataFrame, design: Sequence[str], rounding: Any, published_mcse: Any = 0.0
) -> pd.DataFrame:
    """The columns to report, with `agrees`. `rounding` is half the last printed digit."""
    cells = cells.assign(published_mcse=published_mcse)
    figures = cells["estimate"], cells["mcse"], cells["published"], cells["published_mcse"]
    cells["agrees"] = (
        agrees(*figures, rounding).astype(object).where(cells["published"].notna(), None)
    )
    counts = [column for column in ("replications", "failed") if column in cells]
    return cells[[*design, "estimate", "mcse", "published", "published_mcse", "agrees", *counts]]


def with_reading(
    cells: pd.DataFrame, computed: pd.DataFrame, design: Sequence[str]
) -> pd.DataFrame:
    """Judged cells, with those of the authors' own computation beside them."""
    columns = {name: name + AS_COMPUTED for name in ("estimate", "mcse", "agrees")}
    beside = computed[[*design, *columns]].rename(columns=columns)
    both = cells.merge(beside, on=list(design), validate="one_to_one")
    if len(both) != len(cells):
        raise ValueError(f"{len(cells) - len(both)} cells lack the authors' computation")
    return both


def share_error(share: Any, replications: int) -> Any:
    """The standard error of a share."""
    return np.sqrt(share * (1 - share) / replications)


def published_share_error(cells: pd.DataFrame, draws: int) -> Any:
    """That of published shares of `draws` replications, if they and ours estimate the same share.

    Pooling gives a published 0 or 1 the error that it has.
    """
    ours = cells["replications"] - cells["failed"]
    pooled = (ours * cells["estimate"] + draws * cells["published"]) / (ours + draws)
    return share_error(pooled, draws)


def side_by_side(
    cells: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    digits: int,
    published_digits: int,
) -> Table:
    def star(cell: Any, ending: str) -> str:
        return "*" if cell[f"agrees{ending}"] is False else " "

    def text(cell: Any) -> str:
        printed = "-" if pd.isna(cell["published"]) else f"{cell['published']:.{published_digits}f}"
        ours = f"{cell['estimate']:.{digits}f}"
        if f"estimate{AS_COMPUTED}" not in cell:
            return f"{ours} [{printed}]{star(cell, '')}"
        theirs = f"{cell[f'estimate{AS_COMPUTED}']:.{digits}f}"
        return f"{ours}{star(cell, '')}/ {theirs}{star(cell, AS_COMPUTED)}[{printed}]"

    return pivot(cells, rows, columns, text)


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def agreement_picture(cells: pd.DataFrame, name: str) -> Picture:
    """Estimates against published figures."""
    has_reading = f"estimate{AS_COMPUTED}" in cells
    titles = {"": "as printed", AS_COMPUTED: "as computed"} if has_reading else {"": ""}
    figure = new_figure(1 + 4.0 * len(titles), 4.4)
    panes = figure.subplots(1, len(titles), sharey=True, squeeze=False)[0]
    for axes, (ending, title) in zip(panes, titles.items(), strict=True):
        for verdict, marker, label in ((True, ".", "agrees"), (False, "x", "differs")):
            part = cells[cells[f"agrees{ending}"].isin([verdict])]
            found = part[f"estimate{ending}"]
            axes.plot(part["published"], found, marker, label=f"{label} ({len(part)})")
        start = cells["published"].min()
        axes.axline((start, start), slope=1, color="0.7", linewidth=0.8, zorder=0)
        axes.set(xlabel="published", title=title)
        axes.legend(frameon=False)
    panes[0].set_ylabel("simulated")
    return picture(figure, "Every cell against its published figure.", f"{name}-agreement.png")
