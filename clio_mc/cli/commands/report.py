"""Turn a run into a table, or into a page with figures.

With -o, the ending sets the format: .txt, .md, .csv, .tex or .html.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clio_mc.cli import flags, summary_flags


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    names: dict[str, Any] = {"type": flags.listed, "metavar": "A,B"}
    parser.add_argument("run", type=Path, metavar="RUN.h5")
    parser.add_argument(
        "-o", "--output", dest="path", type=Path, metavar="FILE", help="default: standard output"
    )
    add = summary_flags.group(parser, "what to summarise")
    add(
        "--summary",
        "rejection, difference, required, quantiles, frequencies, means, or measures such as "
        "bias,rmse,coverage (default: what suits the run)",
        **names,
    )
    summary_flags.add_selection(add)
    summary_flags.add_judging(add)
    add("--level", "of the tests (default: 0.05)", **names)
    add(
        "--no-size",
        "show the level, not the size, under the null",
        dest="size",
        action="store_false",
    )
    add("--against", "for a difference between cells", type=summary_flags.values, metavar="KEY=X")
    add("--power", "for required, with --x (default: 0.8)", **names)
    add("--probabilities", "of the quantiles", **names)

    add = summary_flags.group(parser, "the table")
    add("--format", "terminal, markdown, csv, latex or html")
    add("--rows", "grid keys, or statistic, level, ..., to run down the rows", **names)
    add("--columns", "those to run across the columns", **names)
    add("--digits", "decimal places (default: 3, or 1 in per cent)", type=flags.whole, metavar="N")
    add("--percent", "give rates in per cent", action=argparse.BooleanOptionalAction)
    add(
        "--errors",
        "standard errors in brackets, or the largest in the note",
        type=_errors,
        metavar="brackets|note",
    )
    add("--no-errors", "leave out the standard errors", dest="errors", action="store_false")
    add(
        "--labels",
        r"your name for a key, statistic or KEY=VALUE, as in c:'$\bar c$'; may be repeated",
        type=_label,
        action=summary_flags.Merge,
        metavar="NAME:TEXT",
    )
    add("--caption", "default: the study's title", metavar="TEXT")
    add("--tex-label", "default: tab: and the file's name", metavar="LABEL")

    add = summary_flags.group(parser, "the figures")
    add("--figures", "save them in this folder, as PDF", type=Path, metavar="DIR")
    add("--x", "the grid key along the curves", metavar="KEY")
    add("--overlay", "what the lines of one panel differ in (default: statistic)", metavar="KEY")
    add("--width", "in inches (default: 3.3, a journal's column)", metavar="INCHES")


def execute(options: argparse.Namespace) -> None:
    from clio_mc.study.run import load

    text = load(options.run).report(options.path, **summary_flags.given(options))
    print(f"Wrote {options.path}" if options.path else text.rstrip("\n"))


def _errors(text: str) -> Any:
    return True if text == "brackets" else text


def _label(text: str) -> dict[str, str]:
    name, sign, label = text.partition(":")
    if not sign:
        raise argparse.ArgumentTypeError("write a label as length:T")
    return {name.strip(): label.strip()}
