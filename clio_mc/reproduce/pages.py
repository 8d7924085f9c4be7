"""The files that a reproduction leaves, and their index."""

from collections.abc import Container
from pathlib import Path

import pandas as pd

from clio_mc.reproduce.catalogue import reproductions
from clio_mc.reproduce.reproduction import Outcome, Reproduction
from clio_mc.typeset.document import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Table,
    as_html,
    as_markdown,
    write_csv,
)

_INDEX_TITLE = "# Reproduced tables\n"


def write_pages(
    name: str, reproduction: Reproduction, outcome: Outcome, folder: Path
) -> list[Block]:
    compared, agreeing = _tally(outcome.cells)
    verdict = f"{agreeing} of {compared} published cells agree. " if compared else ""
    blocks = [
        Heading(reproduction.title, 1),
        Paragraph(verdict + reproduction.differences),
        *outcome.blocks,
    ]
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(outcome.cells, folder / f"{name}.csv")
    (folder / f"{name}.md").write_text(as_markdown(blocks), encoding="utf-8")
    (folder / f"{name}.html").write_text(as_html(reproduction.title, blocks), encoding="utf-8")
    for block in blocks:
        if isinstance(block, Picture):
            (folder / block.file_name).write_bytes(block.png)
    return blocks


def write_index(folder: Path, just_run: Container[str]) -> Table:
    """List every study that has a table in the folder, and return the counts of those just run."""
    lines = [
        _INDEX_TITLE,
        "Written by `clio-mc reproduce`. A cell agrees if it lies within three combined standard",
        "errors, plus the published rounding, of the published figure.\n",
        "| Study | Compared | Agree | Differences |\n|:--|--:|--:|:--|",
    ]
    counts = []
    for name, reproduction in reproductions().items():
        if (table := folder / f"{name}.csv").exists():
            tally = _tally(pd.read_csv(table))
            compared, agreeing = map(str, tally) if tally[0] else "--"
            cause = as_markdown([Paragraph(reproduction.differences)]).strip()
            lines.append(f"| [{name}]({name}.md) | {compared} | {agreeing} | {cause} |")
            counts.append([name, compared, agreeing])
    index = folder / "index.md"
    if not index.exists() or index.read_bytes().startswith(_INDEX_TITLE.strip().encode()):
        index.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Table(["study", "compared", "agree"], [row for row in counts if row[0] in just_run])


def _tally(cells: pd.DataFrame) -> tuple[int, int]:
    verdicts = cells["agrees"].dropna()
    return len(verdicts), int(verdicts.astype(bool).sum())
