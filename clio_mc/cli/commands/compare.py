"""Set a run beside a published table in a CSV file.

A figure agrees if it is within three combined standard errors, plus the published rounding.
"""

import argparse
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clio_mc.cli import flags, summary_flags
from clio_mc.core.errors import InputError

_NUMBERS = ("estimate", "mcse", "published", "published_mcse")


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.add_argument("run", type=Path, metavar="RUN.h5")
    parser.add_argument("published", type=Path, metavar="PUBLISHED.csv")
    parser.add_argument(
        "-o", "--output", dest="path", type=Path, metavar="FILE.csv", help="also write it here"
    )
    add = summary_flags.group(parser, "the published table")
    add("--replications", "the authors', for their standard errors", type=flags.whole, metavar="R")
    add("--percent", "its figures are in per cent", action="store_true")
    add = summary_flags.group(parser, "what to compare")
    summary_flags.add_selection(add)
    summary_flags.add_judging(add)
    add(
        "--level", "unless the table has one (default: 0.05)", type=summary_flags.value, metavar="P"
    )


def execute(options: argparse.Namespace) -> None:
    from clio_mc.study.run import load
    from clio_mc.typeset.document import Block, Paragraph, Table, as_text, write_csv
    from clio_mc.typeset.pivot import label

    if options.path and options.path.resolve() in (
        options.run.resolve(),
        options.published.resolve(),
    ):
        raise InputError(f"{options.path} is one of the files compared. Choose another output.")
    choices = summary_flags.given(options)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        found = (
            load(options.run)
            .select(**choices.pop("where", {}))
            .compare(options.published, **choices)
        )
    factors = list(found.columns[: found.columns.get_loc("estimate")])
    factors = [name for name in factors if found[name].dropna().map(label).nunique() > 1]
    rows = [
        [
            *(label(row[name]) for name in factors),
            *(_number(row[name]) for name in _NUMBERS),
            _verdict(row),
        ]
        for row in found.to_dict("records")
    ]
    tally = f"{found['agrees'].isin([True]).sum()} of {found['matched'].sum()} figures agree."
    blocks: list[Block] = [Table([*factors, *_NUMBERS, ""], rows, len(factors)), Paragraph(tally)]
    blocks += [Paragraph(f"Warning: {warning.message}.") for warning in caught or ()]
    print(as_text(blocks), end="")
    if options.path:
        write_csv(found, options.path)


def _number(value: float) -> str:
    return f"{value:.4f}" if value == value else ""


def _verdict(row: dict[str, Any]) -> str:
    return "" if row["agrees"] else "differs" if row["matched"] else "unmatched"
