"""Figures for print: a journal column wide, legible in black and white, with TrueType fonts."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from clio_mc.typeset.mathematics import SPAN, in_unicode, readable, render

_TALLEST = 6.3  # inches, which leaves a page room for the legend and a caption
_LONGEST_TEXT = 70
# Dashes and markers tell lines apart. The colours, all dark in grey, only help.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#00795a", "#8e4a8b", "#6b6b6b", "#8a6d00")
_DASHES = (
    *("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (9, 2))),
    *((0, (4, 1, 1, 1, 1, 1)), (0, (2, 3)), (0, (8, 1.5, 2.5, 1.5)), (0, (1, 3))),
)
_MARKERS = "os^Dv<>Pph"
# Publishers refuse Type 3 fonts, which are Matplotlib's default.
_EMBEDDING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


class Plot(Figure):
    """A Matplotlib figure that shows itself in a notebook."""

    def savefig(self, *arguments: Any, **settings: Any) -> None:
        with matplotlib.rc_context(_EMBEDDING), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|constrained_layout")
            super().savefig(*arguments, **settings)

    def png(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png()


Figures = Iterator[tuple[str, Plot]]
"""(caption, figure), or nothing where there are no data for one."""


def most_panels(width: float) -> int:
    return 8 if width < 5 else 12


def new_panels(titles: Sequence[str], width: float, share: bool = False) -> tuple[Plot, list[Any]]:
    """`width` is in inches. With `share`, the panels have the same axes."""
    count = len(titles)
    across = min(count, 2 if count == 4 or width < 5 else 3) if count > 2 or width >= 5 else 1
    down = math.ceil(count / across)
    height = min(0.85 * width / across, 3.2 if count == 1 else 1.9 if across == 1 else 2.5)
    figure = Plot(figsize=(width, min(0.3 + height * down, _TALLEST)), layout="constrained")
    panels = list(figure.subplots(down, across, squeeze=False, sharey=share).flat)
    for spare in panels[count:]:
        spare.remove()
    for axes, title in zip(panels, titles, strict=False):
        axes.set_title(plain(title, int(15 * width / across)), fontsize=8, pad=3)
        axes.tick_params(labelsize=7, length=2.5, pad=2)
        # Matplotlib's own count assumes short labels, and those such as 0.0025 would collide.
        axes.locator_params(axis="x", nbins=max(int(width / across / 0.6), 3))
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels[:count]


def line_style(number: int, is_marked: bool = False) -> dict[str, Any]:
    style: dict[str, Any] = {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }
    if is_marked or number >= len(_DASHES):
        style |= {
            "marker": _MARKERS[number % len(_MARKERS)],
            "markevery": None if is_marked else 0.2,
        }
    return style | {
        "linewidth": 1.0,
        "markersize": 3,
        "markerfacecolor": "w",
        "markeredgewidth": 0.7,
    }


def finish(figure: Plot, x: str, y: str) -> None:
    """Label the axes, and put one legend above all panels."""
    lines = {
        name: line
        for axes in figure.axes
        for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if len(lines) > 1:
        widest = 0.6 + 0.062 * max(len(in_unicode(name.replace("$", ""))) for name in lines)
        across = max(min(int(figure.get_figwidth() / widest), len(lines)), 1)
        down = math.ceil(len(lines) / across)
        figure.set_figheight(figure.get_figheight() + 0.1 + 0.15 * down)
        figure.legend(
            lines.values(),
            lines.keys(),
            loc="outside upper center",
            ncols=math.ceil(len(lines) / down),
            frameon=False,
            fontsize=7,
            handlelength=3.2,
            columnspacing=1.2,
        )
    if len(figure.axes) == 1:
        figure.axes[0].set_xlabel(plain(x), fontsize=8)
        figure.axes[0].set_ylabel(plain(y), fontsize=8)
    else:
        figure.supxlabel(plain(x), fontsize=8)
        figure.supylabel(plain(y), fontsize=8)


def plain(text: str, columns: int = _LONGEST_TEXT) -> str:
    """Matplotlib reads $...$ as mathematics, and hides a label that starts with _."""

    def formula(source: str) -> str:
        try:
            MathTextParser("path").parse(f"${source}$")
        except ValueError:  # It knows less than TeX does.
            return in_unicode(source).replace("$", r"\$")
        return f"${source}$"

    if not SPAN.search(text):
        text = text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
    if len(readable(text)) > columns:
        is_listed = SPAN.search(text) or max(map(len, text.split(", "))) <= columns
        text = text.replace(", ", ",\n") if is_listed else textwrap.fill(text, columns)
    return " " * text.startswith("_") + render(text, lambda t: t.replace("$", r"\$"), formula)


def spread(items: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of them, evenly from first to last."""
    return (
        [items[i] for i in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]
        if items
        else []
    )


def omitted(shown: int, total: int) -> str:
    return f" {shown} of {total} panels are shown." if shown < total else ""
