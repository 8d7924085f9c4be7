"""What the figures of methods on one series share."""

from typing import Any

from clio_mc.core.layout import Floats
from clio_mc.results.axes import period_axis
from clio_mc.results.result import Result


def panels_over_time(result: Result, figure: Any, count: int) -> tuple[Any, Floats]:
    """Stacked axes, and each period's place along them."""
    figure.set_figheight(max(4.5, 1.9 * count))
    panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    panels[0].set_title(result.method.title)
    return panels, period_axis(panels[-1], result.sample.layout)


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
