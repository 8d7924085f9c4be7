"""The files that a reproduction leaves, their index, and the summary that ends a run."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from clio_mc.reproduce.agreement import AS_COMPUTED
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

_INDEX_TITLE = "# Reproduced tables"
_COLUMNS = ["cells", "agree as printed", "agree as computed"]
_RULE = (
    "A cell agrees if it lies within three combined standard errors, plus the published rounding, "
    "of the published figure."
)
_TWO_COLUMNS = (
    '"As printed" is the method as its paper states it, which is what clio-mc does. Some authors '
    "computed their tables in another way, so the printed method cannot match them. "
    '"As computed" follows that way, which was inferred after the fact; each page says how.'
)


class _Tally(NamedTuple):
    compared: int
    as_printed: int
    as_computed: int | None

    @classmethod
    def of(cls, cells: pd.DataFrame) -> "_Tally":
        def agreeing(column: str) -> int:
            return int(cells[column].dropna().astype(bool).sum())

        computed = agreeing(key) if (key := f"agrees{AS_COMPUTED}") in cells else None
        return cls(int(cells["agrees"].count()), agreeing("agrees"), computed)

    def texts(self) -> list[str]:
        return ["" if count is None else str(count) for count in self]


def write_pages(
    name: str, reproduction: Reproduction, outcome: Outcome, folder: Path
) -> list[Block]:
    blocks = [
        Heading(reproduction.title, 1),
        *map(Paragraph, _opening(reproduction, _Tally.of(outcome.cells))),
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


def _opening(reproduction: Reproduction, tally: _Tally) -> Iterable[str]:
    if reading := reproduction.reading:
        yield (
            f"Of {tally.compared} published cells, {tally.as_printed} agree with the method as "
            f"printed, which is what clio-mc does, and {tally.as_computed} with what the authors "
            f"seem to have computed. {reproduction.differences}"
        )
        yield f"As computed: {reading.what}"
        if reading.tries:
            yield (
                f"That reading was inferred after the fact, from {reading.tries}, without the "
                f"authors' program. {reading.checks} It is checked here on every cell, with draws "
                "that played no part in choosing it."
            )
    else:
        verdict = f"{tally.as_printed} of {tally.compared} published cells agree. "
        yield verdict * bool(tally.compared) + reproduction.differences
    if reproduction.assumed:
        yield f"Assumed, with no source at hand: {reproduction.assumed}."


def write_index(folder: Path) -> None:
    """List every study that has a table in the folder, unless the index there is another's."""
    compared = [f"| Study | {' | '.join(map(str.capitalize, _COLUMNS))} | In short |"]
    compared.append("|:--|--:|--:|--:|:--|")
    others = ["| Study | Subject |", "|:--|:--|"]
    for name, reproduction in reproductions().items():
        if (table := folder / f"{name}.csv").exists():
            tally, link = _Tally.of(pd.read_csv(table)), f"[{name}]({name}.md)"
            if tally.compared:
                link += " †" * bool(reproduction.assumed)
                row = [link, *tally.texts(), _marked_up(reproduction.note)]
                compared.append(f"| {' | '.join(row)} |")
            else:
                others.append(f"| {link} | {_marked_up(reproduction.title)} |")
    parts = [_INDEX_TITLE, f"Written by `clio-mc reproduce`. {_RULE}", _TWO_COLUMNS]
    parts += [
        "\n".join(compared),
        "† The table's number of draws, and so its own error, is assumed.",
    ]
    parts += ["## With no published table", "\n".join(others)] * (len(others) > 2)
    index = folder / "index.md"
    if not index.exists() or index.read_bytes().startswith(_INDEX_TITLE.encode()):
        index.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def summary(outcomes: dict[str, Outcome]) -> list[Block]:
    """How the studies just run agree with their tables."""
    tallies = {name: _Tally.of(outcome.cells) for name, outcome in outcomes.items()}
    tallies = {name: tally for name, tally in tallies.items() if tally.compared}
    if not tallies:
        return []
    known, has_reading = reproductions(), any(t.as_computed is not None for t in tallies.values())
    header = ["study", *_COLUMNS] if has_reading else ["study", "cells", "agree"]
    rows = [[name, *tally.texts()][: len(header)] for name, tally in tallies.items()]
    short = [name for name, tally in tallies.items() if tally.as_printed < tally.compared]
    return [
        Heading("Agreement with the published tables", 1),
        Table(header, rows),
        Paragraph(f"{_RULE} {_TWO_COLUMNS * has_reading}"),
        *(Paragraph(f"{name}: {known[name].note}.") for name in short if known[name].note),
    ]


def _marked_up(text: str) -> str:
    return as_markdown([Paragraph(text)]).strip()
