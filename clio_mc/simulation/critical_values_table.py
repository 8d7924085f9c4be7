"""What `critical_values` returns."""

import html
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from clio_mc.inference.surface import Surface
from clio_mc.methods.base import Method
from clio_mc.typeset.document import Block, Paragraph, Table, as_text, html_table
from clio_mc.typeset.pivot import pivot

_REJECTS = {"left": "below", "right": "above", "both": "if its size is above"}


@dataclass(frozen=True, eq=False, repr=False)
class CriticalValues:
    """`table` has a row for each output, dimension, length and level, with the critical value
    as `estimate` and its standard error as `mcse`. `surface` is None below three lengths.
    """

    method: Method | str  # the name of a user's function, if a stored run is all there is
    table: pd.DataFrame
    surface: Surface | None

    def to_dict(self) -> dict[str, Any]:
        """The table and the surface's diagnostics, as JSON values."""
        method = self.method
        return {
            "method": method if isinstance(method, str) else method.name,
            "options": {}
            if isinstance(method, str)
            else method.model_dump(mode="json", by_alias=True),
            "critical_values": _records(self.table),
            "surface": self.surface and _records(self._diagnostics(self.surface)),
        }

    def __repr__(self) -> str:
        return as_text(self._blocks()).rstrip()

    def _repr_html_(self) -> str:
        return "\n".join(
            html_table(block) if isinstance(block, Table) else f"<p>{html.escape(block[0])}</p>"
            for block in self._blocks()
        )

    def _diagnostics(self, surface: Surface) -> pd.DataFrame:
        return surface.diagnostics(self.table["level"].unique().tolist())

    def _blocks(self) -> Iterator[Block]:
        yield Paragraph(f"Critical values of {self.method!r}, with standard errors in brackets.")
        for (output, tail), part in self.table.groupby(["output", "tail"], sort=False):
            source = "Under" if part["replications"].any() else "From the standard law"
            nulls = "; ".join(part["null"].unique())
            yield Paragraph(f"{output}: reject {_REJECTS[tail]} these. {source} {nulls}.")
            counts = [name for name in ("replications", "failed") if part[name].any()]
            shown = part.assign(
                level=part["level"].map(_percent), **{n: part[n].map("{:,}".format) for n in counts}
            )
            yield pivot(shown, ["dimension", "length", *counts], ["level"], _with_error)
        if not self.table["replications"].all():
            yield Paragraph("Give a process to simulate a test that has a standard law.")
        if self.surface:
            yield from _surface_blocks(self._diagnostics(self.surface))


def _surface_blocks(fits: pd.DataFrame) -> Iterator[Block]:
    yield Paragraph("Response surfaces by GLS, in the length T. A small p-value means a poor fit.")
    terms = [name for name in fits if name.startswith("1/T")]
    rows = [
        [
            *(fit["output"], str(fit["dimension"]), _percent(fit["level"])),
            _with_error({"estimate": fit["limit"], "mcse": fit["mcse"]}),
            *("" if math.isnan(fit[term]) else f"{fit[term]:.5g}" for term in terms),
            *(f"{fit['chi_square']:.1f}", str(fit["df"]), f"{fit['pvalue']:.3f}"),
        ]
        for fit in fits.to_dict("records")
    ]
    header = ["output", "dimension", "level", "limit", *terms, "chi-square", "df", "p-value"]
    yield Table(header, rows, 3)
    if fits["pvalue"].min() < 0.01 / len(fits):
        yield Paragraph(
            "The fit is rejected, so do not trust the limit. Add lengths, drop the shortest, try "
            "other powers, or fix any lags or windows that jump with the length."
        )


def _percent(level: float) -> str:
    return f"{100 * level:g}%"


def _with_error(cell: Mapping[str, Any]) -> str:
    """To the error's second digit."""
    if not cell["mcse"] > 0:
        return f"{cell['estimate']:.4f}"
    digits = min(max(1 - math.floor(math.log10(cell["mcse"])), 0), 10)
    return f"{cell['estimate']:.{digits}f} ({cell['mcse']:.{digits}f})"


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
