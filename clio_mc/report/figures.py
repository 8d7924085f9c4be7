"""Figures of a summary: curves along the grid, and heat maps of selections."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.errors import unknown
from clio_mc.report.canvas import (
    Figures,
    finish,
    line_style,
    most_panels,
    new_panels,
    omitted,
    plain,
    spread,
)
from clio_mc.report.factors import as_labels, completing, distinct, factors
from clio_mc.report.labels import Labels
from clio_mc.report.subject import Subject

_MOST_MARKERS = 12
_LEAST_SHOWN = 0.005  # A value that is never chosen this often would be a column of zeros.


def curves(subject: Subject, width: float) -> Figures:
    """An estimate against one grid key, a line for each statistic and a panel for the rest."""
    summary, labels, overlay = subject.summary, subject.labels, subject.choices.overlay
    if (x := _abscissa(subject)) is None:
        return
    rest = completing(summary, [x, *filter(None, [overlay])])
    by_line = [overlay] if overlay else [name for name in rest if name in ("statistic", "output")]
    by_line = by_line or [name for name in rest if name != "measure"][-1:]
    by_panel = [name for name in rest if name not in by_line]
    groups = _groups(summary, by_panel)
    shown = spread(groups, most_panels(width))
    titles = [labels.words(group.iloc[0], by_panel) for group in shown]
    figure, panels = new_panels(titles, width, share="measure" not in by_panel)
    names = list(dict.fromkeys(labels.words(r, by_line) for r in summary.to_dict("records")))
    for axes, group in zip(panels, shown, strict=True):
        scale = 100 if subject.in_percent(group.iloc[0]) else 1
        for line in _groups(group, by_line):
            line, name = line.sort_values(x), labels.words(line.iloc[0], by_line)
            style = line_style(names.index(name), is_marked=len(line) <= _MOST_MARKERS)
            y, margin = scale * line["estimate"], 2 * scale * line["mcse"]
            axes.plot(line[x], y, label=plain(name), **style)
            axes.fill_between(line[x], y - margin, y + margin, color="0.85", linewidth=0, zorder=0)
        for level in group["level"].dropna().unique() if subject.kind == "rejection" else ():
            axes.axhline(scale * level, color="0.6", linewidth=0.5, zorder=0)
    what = subject.title if subject.kind != "measures" else "estimate"
    is_percent = subject.choices.percent and subject.kind != "measures"
    finish(
        figure,
        labels.name(x),
        ("size-adjusted power" if subject.nulls else what) + " (%)" * is_percent,
    )
    caption = f"The {subject.title} against {labels.name(x)}, with two standard errors each way."
    yield caption + omitted(len(shown), len(groups)), figure


def _abscissa(subject: Subject) -> str | None:
    """By default the key that leads away from the null, or else the one with most values."""
    summary, x = subject.summary, subject.choices.x if subject.kind != "required" else None
    numeric = [n for n in factors(summary) if summary[n].dtype.kind in "if" and n != "level"]
    if x is not None and x not in numeric:
        raise unknown("numeric grid key", x, numeric)
    varying = [n for n in completing(summary, []) if n in numeric and n != subject.choices.overlay]
    return x or max(
        varying,
        key=lambda name: (name in subject.null_values, name != "length", distinct(summary, [name])),
        default=None,
    )


def selections(
    shares: pd.DataFrame, counts: Sequence[str], labels: Labels, width: float
) -> Figures:
    """Heat maps: two counts against each other for each cell, or one count against the cells."""
    for part in _groups(shares, ["statistic"]):
        used = [name for name in counts if name in part and part[name].notna().all()]
        varying = [name for name in used if part[name].nunique() > 1]
        if not varying:
            continue
        part = part.astype(dict.fromkeys(used, int))
        design = completing(part.drop(columns=[name for name in counts if name in part]), [])
        part = part.assign(_cell=[labels.words(r, design) for r in part.to_dict("records")])
        if len(varying) == 1:
            table = part.pivot_table("estimate", "_cell", varying[0], "sum", sort=False)
            shows = table.max() >= min(_LEAST_SHOWN, table.max().max())
            maps = {"": table.loc[:, shows].sort_index(axis=1)}
        else:
            maps = {
                cell["_cell"].iloc[0]: cell.pivot_table("estimate", varying[1], varying[0], "sum")
                for cell in spread(_groups(part, design), most_panels(width))
            }
        figure, panels = new_panels(list(maps), width)
        for axes, table in zip(panels, maps.values(), strict=True):
            _heat_map(axes, table.iloc[spread(range(len(table)), 24)].fillna(0.0))
        finish(figure, labels.name(varying[0]), labels.name(varying[1]) if varying[1:] else "")
        name = labels.value("statistic", part["statistic"].iloc[0])
        yield (
            f"How often {name} selects each value of {' and '.join(varying[:2])}, in per cent.",
            figure,
        )


def _groups(frame: pd.DataFrame, names: Sequence[str]) -> list[pd.DataFrame]:
    if not names:
        return [frame]
    return [
        frame.loc[rows.index]
        for _, rows in as_labels(frame, names).groupby(list(names), sort=False)
    ]


def _heat_map(axes: Any, table: pd.DataFrame) -> None:
    axes.imshow(table, cmap="Greys", vmin=0, vmax=1, aspect="auto")
    for (row, column), share in np.ndenumerate(table.to_numpy()):
        colour = "white" if share > 0.55 else "black"
        axes.text(
            column, row, f"{100 * share:.0f}", ha="center", va="center", fontsize=6, color=colour
        )
    axes.set_xticks(range(table.shape[1]), table.columns)
    axes.set_yticks(range(len(table)), [plain(str(name)) for name in table.index])
