"""Simulate published tables and set them beside the originals.

Each study leaves NAME.csv, NAME.md and NAME.html in the output folder, and its draws in
draws/ there.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from clio_mc.cli import flags


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="see `clio-mc list` (default: the four main ones)"
    )
    parser.add_argument("--all", action="store_true", help="run every study")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("results"), metavar="DIR", help="default: results"
    )
    parser.add_argument(
        "--max-dimension",
        type=flags.whole,
        default=6,
        metavar="D",
        help="of the johansen study, up to 12 (default: 6)",
    )
    parser.add_argument(
        "--only",
        type=lambda text: text.split(","),
        default=(),
        metavar="TESTS",
        help="of default-size and bootstrap-size, such as adf,kpss; other tests keep their rows",
    )
    flags.add_effort(parser, "for each cell (default: each study's own)")


def execute(options: argparse.Namespace) -> None:
    from clio_mc.core.errors import InputError, whole_number
    from clio_mc.reproduce.catalogue import select
    from clio_mc.reproduce.pages import summary, write_index, write_pages
    from clio_mc.reproduce.reproduction import Session
    from clio_mc.typeset.document import as_text

    chosen = select(options.names, options.all)
    dimension = whole_number("--max-dimension", options.max_dimension, 1, 12)
    if options.replications is not None:  # Fewer give a quantile no standard error.
        whole_number("--replications", options.replications, 20)
    if options.only and not all(study.is_audit for study in chosen.values()):
        raise InputError("--only is for default-size and bootstrap-size. Name those alone.")
    outcomes = {}
    for name, reproduction in chosen.items():
        session = Session(
            name, options.output, options.replications, options.workers, dimension, options.only
        )
        outcomes[name] = outcome = reproduction.simulate(session)
        print(as_text(write_pages(name, reproduction, outcome, options.output)), flush=True)
        write_index(options.output)
    if ending := summary(outcomes):
        print(as_text(ending))
    print(f"Tables, pages and draws are in {options.output}. Start with index.md.")
