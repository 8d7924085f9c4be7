"""Print a run's critical values, and fit a response surface to each test's."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from clio_mc.cli import flags, summary_flags, surface_flags


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.add_argument("run", type=Path, metavar="RUN.h5")
    parser.add_argument("--statistics", type=flags.listed, metavar="A,B", help="default: all")
    summary_flags.add_where(summary_flags.group(parser, "the cells"))
    surface_flags.add_surface(parser)


def execute(options: argparse.Namespace) -> None:
    import json

    from clio_mc.core.laws import LEVELS
    from clio_mc.simulation.null_cells import checked_levels
    from clio_mc.study.run import load, view_of
    from clio_mc.summaries.surfaces import families, only, required_surface, stored_values

    view = view_of(load(options.run).select(**vars(options).get("where", {})))
    levels, names, records = checked_levels(options.levels or LEVELS), options.statistics, []
    if options.save:
        surface_flags.check_destination(options.save)
    for family in [only(view, names)] if options.save else families(view, names):
        found = stored_values(view, family, levels, options.powers)
        records.append({"statistic": family.statistic, "cells": family.values} | found.to_dict())
        if not options.json:
            title = ", ".join([family.statistic, *(f"{k} = {v}" for k, v in family.values.items())])
            print(f"{title}\n{'=' * len(title)}\n\n{found}\n")
        if options.save:
            required_surface(found).save(options.save)
    if options.json:
        print(json.dumps(records, indent=2))
