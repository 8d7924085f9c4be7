"""What the examples share: their command line, and the page that they write."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Picture, Table, as_html, as_text, picture


def drawn(source: Any, caption: str, file_name: str) -> Picture:
    """A result's plot, or a Matplotlib figure, as a block."""
    figure = source.plot() if isinstance(source, cm.Result) else source
    block = picture(figure, caption, file_name)
    plt.close(figure)
    return block


def tabulated(frame: pd.DataFrame) -> Table:
    """The index names the rows, and numbers have three decimals."""
    header = [name or "" for name in frame.index.names]
    header += [" ".join(name) if isinstance(name, tuple) else name for name in frame.columns]
    rows = [
        [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in frame.reset_index().itertuples(index=False)
    ]
    return Table(header, rows, frame.index.nlevels)


def command_line(description: str | None, **files: str) -> argparse.ArgumentParser:
    """It takes the data `files`, each given here with its help, and then the output folder."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name, words in files.items():
        parser.add_argument(name, type=Path, help=words)
    parser.add_argument("folder", type=Path, help="for the page and its figures")
    return parser


def publish(page: Path, title: str, contents: Callable[[], Iterable[Block]]) -> int:
    """Write the page with its figures beside it, print its text, and return the exit status."""
    try:
        page.parent.mkdir(parents=True, exist_ok=True)  # first, so that a bad path wastes no work
        blocks = [Heading(title, 1), *contents()]
        page.write_text(as_html(title, blocks), encoding="utf-8")
        for block in blocks:
            if isinstance(block, Picture):
                page.with_name(block.file_name).write_bytes(block.png)
    except (cm.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(as_text(blocks), end="")
    return 0
