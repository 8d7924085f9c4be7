"""Write a run's draws as a tidy table: .csv, .parquet or Stata's .dta.

There is a row for each cell, statistic and replication.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from clio_mc.cli import summary_flags


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.add_argument("run", type=Path, metavar="RUN.h5")
    parser.add_argument("-o", "--output", dest="path", type=Path, metavar="FILE", required=True)
    summary_flags.add_selection(summary_flags.group(parser, "what to write"))


def execute(options: argparse.Namespace) -> None:
    from clio_mc.study.run import load

    path, choices = options.path, summary_flags.given(options)
    load(options.run).select(**choices.pop("where", {})).export(path, **choices)
    print(f"Wrote {path}")
