"""Panels, labels and legends for the figures of a report."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from clio_mc.typeset.pivot import label

Figures = Iterator[tuple[str, Figure]]
"""(caption, figure), or nothing where there are no data for one."""
MOST_PANELS = 12


def new_panels(count: int, sharey: bool = False) -> tuple[Figure, list[Any]]:
    across = min(count, 3 if count != 4 else 2)
    down = math.ceil(count / across)
    figure = Figure(
        figsize=(max(3.4 * across, 6), 0.4 + (2.8 if count > 1 else 3.6) * down),
        layout="constrained",
    )
    panels = list(figure.subplots(down, across, squeeze=False, sharey=sharey).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def finish(figure: Figure, y: str) -> None:
    """Add the label of the vertical axes, and one legend beside all panels."""
    lines = {
        name: line
        for axes in figure.axes
        for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if lines:
        figure.set_figwidth(figure.get_figwidth() + 1.8)
        figure.legend(
            lines.values(), lines.keys(), loc="outside right center", frameon=False, fontsize=8
        )
    figure.supylabel(y, fontsize=10)


def plain(text: str) -> str:
    """Matplotlib reads $...$ as mathematics, and hides a label that starts with _."""
    return " " * text.startswith("_") + text[:70].replace("$", r"\$")


def words(values: Mapping[str, Any], names: Sequence[str]) -> str:
    parts = (
        label(values[n]) if n in ("statistic", "output") else f"{n} = {label(values[n])}"
        for n in names
    )
    return plain(", ".join(parts))


def spread(items: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of them, evenly from first to last."""
    return (
        [items[i] for i in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]
        if items
        else []
    )
