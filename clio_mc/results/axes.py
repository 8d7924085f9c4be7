"""Matplotlib axes as the results' figures lay them out."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_mc.core.layout import Floats, Layout


def panels(figure: Any, titles: Sequence[str], columns: int = 0) -> list[Any]:
    columns = columns or math.ceil(math.sqrt(len(titles)))
    rows = math.ceil(len(titles) / columns)
    figure.set_size_inches(max(8, 2.4 * columns), max(4.5, 1.9 * rows))
    made = [figure.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
    for axes, title in zip(made, titles, strict=True):
        axes.set_title(title, fontsize="medium", parse_math=False)
    return made


def period_axis(axes: Any, layout: Layout) -> Floats:
    """Rising numbers stand at their own values. Other labels are written under a few rows."""
    labels = [layout.period(row) for row in range(layout.length)]
    with contextlib.suppress(ValueError):
        if (np.diff(time := np.array(labels, float)) > 0).all():
            axes.locator_params("x", integer=True, nbins=8, steps=[1, 2, 5, 10])
            return time
    ticks = np.unique(np.linspace(0, layout.length - 1, 6).astype(int))
    axes.set_xticks(ticks, [labels[row] for row in ticks], parse_math=False)
    return np.arange(float(layout.length))


def plot_with_band(axes: Any, x: Any, estimate: Any, se: Any, **style: Any) -> None:
    """A line with its pointwise 95% interval."""
    (line,) = axes.plot(x, estimate, **style)
    reach = 1.96 * np.asarray(se)
    axes.fill_between(
        x, estimate - reach, estimate + reach, color=line.get_color(), alpha=0.2, lw=0
    )
