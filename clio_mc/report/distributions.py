"""Figures of the draws themselves, a line for each cell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from clio_mc.core.errors import InputError
from clio_mc.core.laws import extremity
from clio_mc.core.layout import Floats
from clio_mc.report.canvas import MOST_PANELS, Figures, finish, new_panels, plain, spread, words
from clio_mc.report.factors import completing
from clio_mc.summaries.columns import Column
from clio_mc.summaries.critical import Judge

MOST_LINES, MOST_DRAWS = 10, 200_000
_SIZES = np.concatenate([np.arange(1, 10) / 1000, np.arange(2, 199) / 200])


def discrepancies(columns: Sequence[Column], judge: Judge) -> Figures:
    """Davidson and MacKinnon's (1998) p-value discrepancy plot."""

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        law, is_first = judge.law(column), not axes.lines
        pvalues = np.sort(law.pvalue(draws, column.tail))
        axes.plot(_SIZES, np.searchsorted(pvalues, _SIZES, "right") / len(draws) - _SIZES, **style)
        if is_first:  # A simulated law adds its own error, which is binomial too.
            at_median = law.pvalue_error(law.critical_value(0.5, column.tail), column.tail)
            band = 2 * np.sqrt(_SIZES * (1 - _SIZES) * (1 / len(draws) + 4 * at_median**2))
            axes.fill_between(_SIZES, -band, band, color="0.88", linewidth=0)

    if chosen := _with_law(_null_columns(columns, judge), judge):
        caption = (
            "P-value discrepancy: the rejection rate less the nominal level. Under the null an exact "
            "test stays near the grey band, two standard errors wide each way."
        )
        yield caption, _lines(chosen, draw, "nominal level", "rejection rate less level")


def size_power(columns: Sequence[Column], judge: Judge) -> Figures:
    """Davidson and MacKinnon's (1998) size-power curves."""

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        null = extremity(_draws(judge.null_of(column) or column), column.tail)
        if len(null):
            below = np.searchsorted(
                np.sort(extremity(draws, column.tail)), np.quantile(null, 1 - _SIZES), "right"
            )
            axes.plot(_SIZES, 1 - below / len(draws), **style)
        axes.axline((0, 0), slope=1, color="0.7", linewidth=0.8, zorder=0)

    nulls = {column[1:] for column in _null_columns(columns, judge)}
    if chosen := [column for column in columns if column[1:] not in nulls]:
        yield (
            f"Size-power curves: power against true size, for up to {MOST_LINES} cells.",
            _lines(chosen, draw, "true size", "power"),
        )


def densities(columns: Sequence[Column], judge: Judge) -> Figures:
    lawful = {column[1:] for column in _with_law(columns, judge)}

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        draws = abs(draws) if column.about.tail == "both" else draws
        low, high = np.quantile(draws, [0.002, 0.998])
        if not high - low > 1e-9 * abs(high):
            axes.axvline(low, **style)
            return
        edges = np.linspace(low, high, int(np.clip(len(draws) ** 0.4, 10, 70)))
        middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
        axes.plot(middles, np.histogram(draws, edges)[0] / (len(draws) * width), **style)
        if len(axes.lines) == 1 and column[1:] in lawful:
            law = judge.law(column)
            ends = [law.critical_value(level, column.tail) for level in (0.002, 0.998)]
            if np.isfinite(ends).all():
                edges = np.linspace(min(ends), max(ends), 50)
            mass = np.abs(np.diff(law.pvalue(edges, column.tail)))
            axes.plot(
                (edges[1:] + edges[:-1]) / 2,
                mass / np.diff(edges),
                "k--",
                linewidth=1,
                label="reference law",
            )

    if chosen := [column for column in columns if not column.about.is_count]:
        caption = f"Densities for up to {MOST_LINES} cells. A dashed line is the nominal law of the first."
        yield caption, _lines(chosen, draw, "value", "density")


def _draws(column: Column) -> Floats:
    return next(column.slabs(), np.empty(0))[:MOST_DRAWS]


def _by_statistic(columns: Sequence[Column]) -> list[tuple[str, list[tuple[str, Column]]]]:
    """For each statistic, a few of its cells, each with a label."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        name = column.statistic + ("" if column.label == "statistic" else f", {column.label}")
        groups.setdefault(plain(name), []).append(column)
    labelled = []
    for name, members in spread(list(groups.items()), MOST_PANELS):
        cells = pd.DataFrame([column.cell.parameters for column in members])
        keys = completing(cells, []) if len(cells.columns) else []
        lines = [
            (words(c.cell.parameters, keys) or "simulated", c) for c in spread(members, MOST_LINES)
        ]
        labelled.append((name, lines))
    return labelled


def _lines(columns: Sequence[Column], draw: Any, x: str, y: str) -> Figure:
    """A panel for each statistic, with `draw(axes, column, draws, style)` for each cell."""
    groups = _by_statistic(columns)
    figure, panels = new_panels(len(groups))
    colours: dict[str, str] = {}
    for axes, (title, lines) in zip(panels, groups, strict=True):
        for name, column in lines:
            colour = colours.setdefault(name, f"C{len(colours)}")
            if len(draws := _draws(column)) > 1:
                draw(axes, column, draws, {"label": name, "color": colour, "linewidth": 1.2})
        axes.set_title(title, fontsize=10)
        axes.set_xlabel(x)
    finish(figure, y)
    return figure


def _with_law(columns: Sequence[Column], judge: Judge) -> list[Column]:
    """Those whose statistic has a nominal law: a user's own has none."""
    known: dict[str, bool] = {}
    for column in columns:
        if column.about.tail and column.statistic not in known:
            try:
                known[column.statistic] = bool(judge.law(column))
            except InputError:
                known[column.statistic] = False
    return [column for column in columns if column.about.tail and known[column.statistic]]


def _null_columns(columns: Sequence[Column], judge: Judge) -> list[Column]:
    """Leaves out the cells that are known to be alternatives."""
    return [
        column for column in columns if (judge.null_of(column) or column).number == column.number
    ]
