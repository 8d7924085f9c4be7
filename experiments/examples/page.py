"""What the examples share: their data files, their command line, and the page that they write."""

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

import clio_mc as cm
from experiments.studies.support import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Table,
    as_html,
    as_text,
    picture,
)

DATA = Path(__file__).parent / "data"


class Input(NamedTuple):
    """A data file, and what serves without it: a shipped one, or a function that simulates one."""

    about: str  # what the real file holds, and where it is to be had
    default: Path | Callable[[], pd.DataFrame]


class Example:
    """Its command line takes the data files and then the output folder, and needs none of them."""

    def __init__(self, name: str, title: str, description: str | None, **inputs: Input) -> None:
        self._name, self._title, self._inputs = name, title, inputs
        self.parser = argparse.ArgumentParser(
            description=description, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        for key, (about, default) in inputs.items():
            instead = "a simulated sample" if callable(default) else f"the shipped {default.name}"
            self.parser.add_argument(key, nargs="?", type=Path, help=f"{about} Default: {instead}.")
        self.parser.add_argument(
            "folder", nargs="?", type=Path, help=f"For the page. Default: example-pages/{name}."
        )

    def publish(
        self, arguments: list[str] | None, contents: Callable[[argparse.Namespace], Iterable[Block]]
    ) -> int:
        """Write the page with its figures beside it, print its text, and return the exit status."""
        options = self._parse(arguments)
        page = options.folder / f"{self._name}.html"
        try:
            options.folder.mkdir(parents=True, exist_ok=True)  # first, so a bad path wastes no work
            warnings = self._fill_in(options)
            title = self._title + " (simulated data)" * bool(warnings)
            blocks = [Heading(title, 1), *warnings, *contents(options)]
            page.write_text(as_html(title, blocks), encoding="utf-8")
            for block in blocks:
                if isinstance(block, Picture):
                    page.with_name(block.file_name).write_bytes(block.png)
        except (cm.InputError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        with contextlib.suppress(BrokenPipeError):  # as under `| head`
            text = as_text([*blocks, *warnings])
            print(f"{text}\nThe page, with its figures, is {page}", flush=True)
        return 0

    def _parse(self, arguments: list[str] | None) -> argparse.Namespace:
        options = self.parser.parse_args(arguments)
        given = [key for key in self._inputs if getattr(options, key)]
        if given and not options.folder:
            last = getattr(options, given[-1])
            if last.is_dir() or not (last.suffix or last.exists()):  # It is no data file.
                options.folder = last
                setattr(options, given[-1], None)
        options.folder = options.folder or Path("example-pages", self._name)
        return options

    def _fill_in(self, options: argparse.Namespace) -> list[Block]:
        """Set the files that were left out, with a warning for each that is simulated."""
        warnings: list[Block] = []
        for key, (about, default) in self._inputs.items():
            if getattr(options, key):
                continue
            if callable(default):
                simulated, default = default(), options.folder / f"simulated-{key}.csv"
                simulated.to_csv(default, float_format="%.6g")
                warnings.append(
                    Paragraph(
                        f"SIMULATED: the results for {default.name} say nothing about history, or "
                        f"about the paper's figures. Pass a file of its form instead. {about}"
                    )
                )
            setattr(options, key, default)
        return warnings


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


def serial_correlation(series: Any, lags: int) -> cm.Result:
    """Greasley and Oxley's LM(SC): of the first order, in the ADF regression with a trend."""
    return cm.VARDiagnostics(test="breusch_godfrey", order=lags + 1, trend="ct").fit(series)
