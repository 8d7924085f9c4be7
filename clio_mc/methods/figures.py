"""What the figures of methods on one series share."""

import contextlib
from typing import Any

import numpy as np

from clio_mc.core.layout import Floats, Layout
from clio_mc.results.result import Result


def panels_over_time(result: Result, figure: Any, count: int) -> tuple[Any, Floats]:
    """Stacked axes, and each period's place along them."""
    figure.set_figheight(max(4.5, 1.9 * count))
    panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    panels[0].set_title(result.method.title)
    return panels, period_axis(panels[-1], result.sample.layout)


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


def series_name(result: Result, column: int = 0) -> str:
    """Escaped, so that Matplotlib will not read it as mathematics."""
    return result.sample.layout.names[column].replace("$", r"\$")


def plot_trend_and_cycle(result: Result, figure: Any) -> None:
    (upper, lower), time = panels_over_time(result, figure, 2)
    (data,) = upper.plot(time, result.sample.values[:, 0], color="0.6", linewidth=0.9)
    (trend,) = upper.plot(time, result.trend)
    upper.legend([data, trend], [series_name(result), "trend"], frameon=False)
    lower.axhline(0, color="0.7", linewidth=0.8)
    lower.plot(time, result.cycle, linewidth=1)
    lower.set_ylabel("cycle")


def plot_with_band(axes: Any, x: Any, estimate: Any, se: Any, **style: Any) -> None:
    """A line with its pointwise 95% interval."""
    (line,) = axes.plot(x, estimate, **style)
    reach = 1.96 * np.asarray(se)
    axes.fill_between(
        x, estimate - reach, estimate + reach, color=line.get_color(), alpha=0.2, lw=0
    )
