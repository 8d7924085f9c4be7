"""Drawing a series above the statistic that was searched along it."""

from typing import Any

from clio_mc.core.layout import Data, Floats
from clio_mc.results.axes import period_axis
from clio_mc.results.result import Result


def draw_series(axes: Any, data: Data, title: str) -> Floats:
    """Draw the one series of `data`, and return where each period stands on the axis."""
    time = period_axis(axes, data.layout)
    axes.plot(time, data.values[:, 0], color="0.15", linewidth=1)
    axes.set_title(title)
    axes.set_ylabel(data.layout.names[0], parse_math=False)
    return time


def series_above_search(figure: Any, data: Data, title: str) -> tuple[Any, Any, Floats]:
    """The upper axes with the series drawn, the lower axes, and the periods' places on both."""
    figure.set_figheight(5.6)
    above, below = figure.subplots(2, 1, sharex=True)
    below.set_ylabel("t-ratio")
    return above, below, draw_series(above, data, title)


def legend_below(axes: Any) -> None:
    """Outside the axes, since a critical value runs across the whole of them."""
    axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)


def mark_critical_value(axes: Any, result: Result) -> None:
    if result.critical_values:
        critical = result.critical_values[0.05]
        axes.axhline(critical, color="C3", linestyle="--", linewidth=1, label="5% critical value")
