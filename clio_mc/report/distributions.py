"""Figures of the draws themselves, which overlay either the tests or the cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.laws import extremity
from clio_mc.core.layout import Floats
from clio_mc.report.canvas import (
    Figures,
    Plot,
    finish,
    line_style,
    most_panels,
    new_panels,
    omitted,
    plain,
    spread,
)
from clio_mc.report.factors import completing
from clio_mc.report.subject import Subject
from clio_mc.summaries.columns import Column, is_pvalue
from clio_mc.summaries.critical import is_decision

MOST_LINES, MOST_DRAWS = 9, 200_000
_SIZES = np.concatenate([np.arange(1, 10) / 1000, np.arange(2, 199) / 200])


def discrepancies(columns: Sequence[Column], subject: Subject, width: float) -> Figures:
    """Davidson and MacKinnon's (1998) p-value discrepancy plot."""
    judge = subject.judge

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        is_first, pvalues, at_median = not axes.lines, draws, 0.0
        if not is_pvalue(
            column.output
        ):  # A simulated law adds its own error, which is binomial too.
            law, tail = judge.law(column), column.tail
            pvalues = law.pvalue(draws, tail)
            at_median = law.pvalue_error(law.critical_value(0.5, tail), tail)
        rates = np.searchsorted(np.sort(pvalues), _SIZES + 1e-12, "right") / len(draws)
        axes.plot(_SIZES, rates - _SIZES, **style)
        if is_first:
            band = 2 * np.sqrt(_SIZES * (1 - _SIZES) * (1 / len(draws) + 4 * at_median**2))
            axes.fill_between(_SIZES, -band, band, color="0.88", linewidth=0)

    nulls = [column for column in columns if judge.null_of(column) in (None, column)]
    if chosen := _with_law(nulls, subject):
        figure, left_out = _lines(chosen, draw, subject, width, _overlays_tests(chosen, subject))
        finish(figure, "nominal level", "rejection rate less level")
        caption = (
            "P-value discrepancy: the rejection rate less the nominal level. Under the null an exact "
            "test stays near the grey band, two standard errors wide each way."
        )
        yield caption + left_out, figure


def size_power(columns: Sequence[Column], subject: Subject, width: float) -> Figures:
    """Davidson and MacKinnon's (1998) size-power curves."""
    judge = subject.judge

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        null = extremity(_draws(judge.null_of(column) or column), column.tail)
        if len(null):
            below = np.searchsorted(
                np.sort(extremity(draws, column.tail)), np.quantile(null, 1 - _SIZES), "right"
            )
            axes.plot(_SIZES, 1 - below / len(draws), **style)
        axes.axline((0, 0), slope=1, color="0.7", linewidth=0.5, zorder=0)

    if chosen := [column for column in columns if judge.null_of(column) not in (None, column)]:
        figure, left_out = _lines(chosen, draw, subject, width, _overlays_tests(chosen, subject))
        finish(figure, "true size", "power")
        yield f"Size-power curves: power against true size.{left_out}", figure


def densities(columns: Sequence[Column], subject: Subject, width: float) -> Figures:
    by_test = subject.choices.overlay == "statistic"
    tests = [c for c in columns if c.about.tail and not is_pvalue(c.output) and not by_test]
    lawful = set(_with_law(tests, subject))

    def draw(axes: Any, column: Column, draws: Floats, style: dict[str, Any]) -> None:
        draws = abs(draws) if column.about.tail == "both" else draws
        low, high = np.quantile(draws, [0.002, 0.998])
        if not high - low > 1e-9 * abs(high):
            axes.axvline(low, **style)
            return
        edges = np.linspace(low, high, int(np.clip(len(draws) ** 0.4, 10, 70)))
        middles, step = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
        axes.plot(middles, np.histogram(draws, edges)[0] / (len(draws) * step), **style)
        if len(axes.lines) == 1 and column in lawful:
            law = subject.judge.law(column)
            ends = [law.critical_value(level, column.tail) for level in (0.002, 0.998)]
            if np.isfinite(ends).all():
                edges = np.linspace(min(ends), max(ends), 50)
            density = np.abs(np.diff(law.pvalue(edges, column.tail))) / np.diff(edges)
            middles = (edges[1:] + edges[:-1]) / 2
            axes.fill_between(middles, density, color="0.85", linewidth=0, label="nominal law")

    if chosen := [
        column for column in columns if not (column.about.is_count or is_pvalue(column.output))
    ]:
        figure, left_out = _lines(chosen, draw, subject, width, by_test)
        finish(figure, "value", "density")
        shaded = " The nominal law of the first cell is shaded." * bool(lawful)
        yield f"Densities.{shaded}{left_out}", figure


def _draws(column: Column) -> Floats:
    return next(column.slabs(), np.empty(0))[:MOST_DRAWS]


def _overlays_tests(columns: Sequence[Column], subject: Subject) -> bool:
    is_several = len({(column.statistic, column.label) for column in columns}) > 1
    return subject.choices.overlay == "statistic" or (is_several and not subject.choices.overlay)


def _lines(
    columns: Sequence[Column], draw: Any, subject: Subject, width: float, by_test: bool
) -> tuple[Plot, str]:
    """`draw(axes, column, draws, style)` for each line; and what is left out, in words."""
    cells = pd.DataFrame([column.cell.parameters for column in columns])
    keys, labels = completing(cells, []) if len(cells.columns) else [], subject.labels
    groups: dict[str, list[tuple[str, Column]]] = {}
    for column in columns:
        test = labels.value("statistic", column.statistic)
        if column.label not in ("statistic", "pvalue"):
            test += f", {labels.value('output', column.label)}"
        cell = labels.words(column.cell.parameters, keys)
        title, name = (cell, test) if by_test else (test, cell or "simulated")
        groups.setdefault(title, []).append((name, column))
    shown = dict(spread(list(groups.items()), most_panels(width)))
    figure, panels = new_panels(list(shown), width, share=by_test)
    numbers: dict[str, int] = {}
    for axes, lines in zip(panels, shown.values(), strict=True):
        for name, column in spread(lines, MOST_LINES):
            style = line_style(numbers.setdefault(name, len(numbers)))
            if len(draws := _draws(column)) > 1:
                draw(axes, column, draws, {"label": plain(name), **style})
    most = max(map(len, shown.values()))
    lines_out = f" {MOST_LINES} of {most} lines are shown." * (most > MOST_LINES)
    return figure, omitted(len(shown), len(groups)) + lines_out


def _with_law(columns: Sequence[Column], subject: Subject) -> list[Column]:
    """Those whose statistic has a nominal law, which a derived one may lack."""
    known: dict[tuple[str, str], bool] = {}
    for column in columns:
        if (key := (column.statistic, column.output)) not in known:
            known[key] = not is_decision(column) and subject.judge.has_law(column)
    return [column for column in columns if known[column.statistic, column.output]]
