"""Simulate a study and store its draws.

Only what the output lacks is simulated: the same command resumes an interrupted run, and a
study with more replications, cells or statistics extends a finished one. The exit status
is 75 if --time-limit ends the run early.
"""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

from clio_mc.cli import flags

OUT_OF_TIME = 75
GO_ON = "Finished work is kept: run the same command again to resume."


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.set_defaults(after_interrupt=GO_ON)
    add_study(parser)
    flags.add_effort(parser, "for each cell (default: the study's)")
    add_running(parser)


def add_running(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--shard",
        metavar="I/N",
        help="do part I of N, from 0; auto or auto/N takes I from a job array",
    )
    parser.add_argument("--dask", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    parser.add_argument(
        "--time-limit", metavar="TIME", help="stop after 90s, 30m, 2h or 1-12:00:00"
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="print the cells, disk space and time needed"
    )


def add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.toml")
    parser.add_argument("-o", "--output", type=Path, metavar="RUN.h5", help="default: STUDY.h5")
    add_allow_mixed(parser)


def add_allow_mixed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--allow-mixed", action="store_true", help="accept draws made with other package versions"
    )


def execute(options: argparse.Namespace) -> int:
    began = time.monotonic()
    from clio_mc.cluster.shards import as_shard
    from clio_mc.engine.progress import note
    from clio_mc.study.inspection import summary
    from clio_mc.study.merging import output_path
    from clio_mc.study.rehearsal import rehearse
    from clio_mc.study.runner import Runner, Settings
    from clio_mc.study.stopping import deadline
    from clio_mc.study.study import as_study

    shard = None if options.shard is None else as_shard(options.shard)
    end = deadline(options.time_limit, began)
    settings = Settings(options.workers, True, options.dask, options.allow_mixed, shard, end)
    study = as_study(options.study, options.replications, options.workers)
    runner = Runner(
        study, output_path(options.output or options.study.with_suffix(".h5")), settings
    )
    if options.dry_run:
        print(rehearse(runner))
        return 0
    is_finished = runner.run()
    made = f"{runner.simulated:,} replications simulated now"
    if not is_finished:
        note(f"stopped at the time limit, with {made}. {GO_ON}")
        return OUT_OF_TIME
    if shard and not runner.is_merged:
        print(f"{runner.path}: shard {shard} is done ({made}). Once all are, run `clio-mc merge`.")
    else:
        print(summary(runner.path, f" ({made})"))
    return 0
