"""Turn a run into a table, or into a page with figures.

With -o, the ending sets the format: .txt, .md, .csv, .tex or .html.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clio_mc.cli import flags


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    def add(flag: str, about: str, **settings: Any) -> None:
        parser.add_argument(flag, help=about, default=argparse.SUPPRESS, **settings)

    names: dict[str, Any] = {"type": flags.listed, "metavar": "A,B"}
    parser.add_argument("run", type=Path, metavar="RUN.h5")
    parser.add_argument(
        "-o", "--output", dest="path", type=Path, metavar="FILE", help="default: standard output"
    )
    add("--format", "terminal, markdown, csv, latex or html")
    add(
        "--summary",
        "rejection, quantiles, frequencies, means, bias or rmse (default: what suits the run)",
    )
    add("--rows", "grid keys, or statistic, level, ..., to run down the rows", **names)
    add("--columns", "those to run across the columns", **names)
    add("--statistics", "default: all", **names)
    add("--of", "the output to summarise (default: statistic)", dest="output", metavar="OUTPUT")
    add("--level", "of the tests (default: 0.05)", **names)
    add("--probabilities", "of the quantiles", **names)
    add(
        "--critical-value",
        "nominal, asymptotic or a number (default: the study's)",
        type=_value,
        metavar="X",
    )
    add(
        "--null",
        "adjust for size, by the cells with these values",
        dest="critical_value",
        type=_null,
        metavar="KEY=X",
    )
    add("--truth", "for bias and rmse: a number or a grid key", type=_value, metavar="X")
    add("--digits", "decimal places (default: 3)", type=flags.whole, metavar="N")
    add("--no-errors", "leave out the standard errors", dest="errors", action="store_false")
    add("--x", "the grid key along the curves", metavar="KEY")
    add("--figures", "also save the figures in this folder, as PDF", type=Path, metavar="DIR")


def execute(options: argparse.Namespace) -> None:
    from clio_mc.study.run import load

    choices = {
        key: value for key, value in vars(options).items() if key not in ("run", "path", "execute")
    }
    text = load(options.run).report(options.path, **choices)
    print(f"Wrote {options.path}" if options.path else text.rstrip("\n"))


def _value(text: str) -> Any:
    for read in (json.loads, float):
        try:
            return read(text)
        except ValueError:
            continue
    return text


def _null(text: str) -> dict[str, Any]:
    pairs = [part.partition("=") for part in flags.listed(text)]
    if not all(sign for _, sign, _ in pairs):
        raise argparse.ArgumentTypeError("write the null's grid values as rho=1.0")
    return {"null": {key.strip(): _value(value.strip()) for key, _, value in pairs}}
