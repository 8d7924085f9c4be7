"""Submit a study to Slurm, as an array of shards and a merge that follows them.

The same command submits again whichever shards have work left and are not still queued.
Scripts and logs go in the folder RUN.h5.slurm.
"""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from clio_mc.cli import flags
from clio_mc.cli.commands.run import add_study

if TYPE_CHECKING:
    from clio_mc.cluster.slurm import Request

_PASSED_ON = {
    "mem": "memory for each job, as 2G",
    "mem-per-cpu": "or for each core",
    "partition": "the queue",
    "account": "the account to charge",
    "qos": "the quality of service",
    "constraint": "the nodes' features; one CPU type gives bit-identical draws",
}


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    add_study(parser)
    add = parser.add_argument
    add("--shards", type=flags.whole, default=10, metavar="N", help="jobs in all (default: 10)")
    add(
        "--replications", type=flags.whole, metavar="R", help="for each cell (default: the study's)"
    )
    add("--dry-run", action="store_true", help="print the scripts, and submit nothing")
    add = parser.add_argument_group("resources").add_argument
    add(
        "--cpus-per-task",
        "--cpus",
        "--workers",
        type=flags.whole,
        default=1,
        metavar="N",
        help="cores for each shard (default: 1)",
    )
    add("--time", help="for each job, as 2h or 1-12:00:00; shards stop cleanly just before")
    for name, about in _PASSED_ON.items():
        add(f"--{name}", dest=name, metavar="X", help=about)
    add("--job-name", metavar="NAME", help="default: the output's name")
    add("--max-running", type=flags.whole, metavar="N", help="the most shards to run at once")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--sbatch",
        metavar="OPTION=X",
        help="another option of sbatch, as mail-type=END",
        **repeated,
    )
    add("--setup", metavar="LINE", help="a line of shell for each job to run first", **repeated)


def execute(options: argparse.Namespace) -> None:
    from clio_mc.core.errors import whole_number
    from clio_mc.core.limits import MAX_SHARDS
    from clio_mc.engine.progress import waiting
    from clio_mc.study.merging import output_path
    from clio_mc.study.runner import Runner, Settings
    from clio_mc.study.study import as_study
    from clio_mc.study.submission import Submission

    total = whole_number("--shards", options.shards, 1, MAX_SHARDS)
    output = output_path(options.output or options.study.with_suffix(".h5")).absolute()
    with waiting("Checking the study"):
        study = as_study(options.study, options.replications)
        runner = Runner(study, output, Settings(allow_mixed=options.allow_mixed))
        request = _request(options, output.stem)
        submission = Submission(runner, options.study.absolute(), total, request)
    if not submission.is_needed:
        print(f"{output} is complete, so there is nothing to submit.")
        return
    for line in submission.preview() if options.dry_run else submission.submit():
        print(line, flush=True)


def _request(options: argparse.Namespace, name: str) -> "Request":
    from clio_mc.cluster.slurm import Request
    from clio_mc.core.errors import whole_number

    passed = [f"--{key}={value}" for key in _PASSED_ON if (value := vars(options)[key])]
    passed += [f"--{option.lstrip('-')}" for option in options.sbatch]
    most = options.max_running
    return Request(
        options.job_name or "".join(c if c.isalnum() or c in "._" else "-" for c in name),
        whole_number("--cpus-per-task", options.cpus_per_task, 1, 4096),
        options.time,
        None if most is None else whole_number("--max-running", most, 1),
        passed,
        options.setup,
    )
