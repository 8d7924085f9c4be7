"""What a named study is made of."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import clio_mc
from clio_mc.study.run import Run
from clio_mc.study.runner import run
from clio_mc.study.study import Study, as_study
from clio_mc.typeset.document import Block, Paragraph, Picture, Table, picture
from clio_mc.typeset.pivot import pivot

LEGEND = Paragraph(
    "Each cell has this simulation's estimate, then the published figure in brackets. A * marks "
    "a gap wider than three combined standard errors plus the published rounding."
)


@dataclass(frozen=True)
class Session:
    """The settings of one `reproduce`, and where its draws go."""

    name: str
    folder: Path
    replications: int | None = None
    workers: int | None = None
    max_dimension: int = 6

    def run(self, study: Study) -> Run:
        """Draws are filed under a hash of their study, so no other's are ever in the way."""
        if self.replications is not None:
            study = as_study(study, self.replications)
        identity = json.dumps([clio_mc.__version__, study.to_dict()]).encode()
        path = self.folder / "draws" / f"{self.name}-{hashlib.sha256(identity).hexdigest()[:8]}.h5"
        return run(study, path, workers=self.workers, progress=True)


class Outcome(NamedTuple):
    cells: pd.DataFrame  # the design, then estimate, mcse, published and agrees
    blocks: Sequence[Block]  # the body of the page


class Reproduction(NamedTuple):
    """A module of `clio_mc.studies` lists these by name in `REPRODUCTIONS`."""

    title: str
    simulate: Callable[[Session], Outcome]
    differences: str  # the known causes of disagreement, in a sentence or two


def published(file_name: str) -> pd.DataFrame:
    path = resources.files("clio_mc.studies") / "published" / file_name
    if not path.is_file():  # a table that a method needs too
        path = resources.files("clio_mc.methods.cointegration") / file_name
    with path.open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", keep_default_na=False, na_values=[""])


def judge(
    cells: pd.DataFrame, design: Sequence[str], rounding: Any, published_mcse: Any = 0.0
) -> pd.DataFrame:
    """The columns to report, with `agrees`. `rounding` is half the last printed digit."""
    cells = cells.assign(published_mcse=published_mcse)
    allowed = 3 * np.hypot(cells["mcse"], cells["published_mcse"]) + rounding
    agrees = ((cells["estimate"] - cells["published"]).abs() <= allowed).astype(object)
    cells["agrees"] = agrees.where(cells["published"].notna(), None)
    counts = [column for column in ("replications", "failed") if column in cells]
    return cells[[*design, "estimate", "mcse", "published", "published_mcse", "agrees", *counts]]


def share_error(share: Any, replications: int) -> Any:
    """The standard error of a published share."""
    return np.sqrt(share * (1 - share) / replications)


def side_by_side(
    cells: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    digits: int,
    published_digits: int,
) -> Table:
    def text(cell: Any) -> str:
        printed = "-" if pd.isna(cell["published"]) else f"{cell['published']:.{published_digits}f}"
        return f"{cell['estimate']:.{digits}f} [{printed}]{'*' if cell['agrees'] is False else ' '}"

    return pivot(cells, rows, columns, text)


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def agreement_picture(cells: pd.DataFrame, name: str) -> Picture:
    """Estimates against published figures."""
    figure = new_figure(5.0, 4.4)
    axes = figure.subplots()
    for agrees, marker, label in ((True, ".", "agrees"), (False, "x", "differs")):
        part = cells[cells["agrees"].isin([agrees])]
        axes.plot(part["published"], part["estimate"], marker, label=f"{label} ({len(part)})")
    start = cells["published"].min()
    axes.axline((start, start), slope=1, color="0.7", linewidth=0.8, zorder=0)
    axes.set(xlabel="published", ylabel="simulated")
    axes.legend(frameon=False)
    return picture(figure, "Every cell against its published figure.", f"{name}-agreement.png")
