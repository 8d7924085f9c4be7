"""Simulate a test's critical values; with three lengths or more, fit a response surface.

With -o the draws are stored as a study's are, so the same command resumes or extends the run,
and prints its table once the shards are merged.
"""

import argparse
import contextlib
import hashlib
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clio_mc.cli import flags, surface_flags
from clio_mc.cli.commands import run, submit
from clio_mc.core.errors import InputError

if TYPE_CHECKING:
    from clio_mc.methods.base import Method
    from clio_mc.simulation.critical_values_table import CriticalValues
    from clio_mc.simulation.null_cells import Request
    from clio_mc.study.study import Study

_ASKED = ("length", "dimension", "levels", "replications", "precision", "keep")


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    add, wholes = parser.add_argument, surface_flags.each(flags.whole)
    add("--length", type=wholes, required=True, metavar="T,...", help="values in the series")
    add("--dimension", type=wholes, metavar="D,...", help="variables (default: the fewest)")
    flags.add_effort(parser, "at each length (default: up to 199,999)")
    about = "simulate until no standard error is larger"
    add("--precision", type=surface_flags.real, metavar="SE", help=about)
    add("--keep", type=flags.listed, metavar="TEST,...", help="default: all the method's tests")
    add("--process", metavar="KIND", help="simulate under this kind, or this table in JSON")
    add("--seed", type=flags.whole)
    surface_flags.add_surface(parser)
    add("-o", "--output", type=Path, metavar="RUN.h5", help="store the draws here")
    run.add_running(parser)
    run.add_allow_mixed(parser)
    about = "queue it under Slurm; all that follows goes to `clio-mc submit`"
    add("--submit", nargs=argparse.REMAINDER, help=about)
    add("--write-study", type=Path, metavar="FILE.toml", help="write it as a study, and stop")
    flags.add_method(parser)
    flags.add_options(parser, arguments)


def execute(options: argparse.Namespace) -> int:
    from clio_mc.inference.surface import FEWEST_LENGTHS
    from clio_mc.simulation.critical_values import critical_values

    method = flags.chosen_method(options)
    if options.save:
        if len(set(options.length)) < FEWEST_LENGTHS:
            raise InputError(f"--save needs a surface, so give at least {FEWEST_LENGTHS} lengths.")
        surface_flags.check_destination(options.save)
    given = _given(options, *_ASKED)
    if options.process:
        dimension = max(options.dimension or method.variable_range[:1])
        given["process"] = _process(options.process, dimension)
    if options.output or options.write_study:
        return _as_study(options, method, given)
    for name in (
        _given(options, "shard", "dask", "time_limit", "submit") or ["dry_run"] * options.dry_run
    ):
        raise InputError(f"--{name.replace('_', '-')} needs a file for the draws. Add -o RUN.h5.")
    given |= _given(options, "powers", "seed", "workers")
    return _show(critical_values(method, **given, progress=True), options)


def _given(options: argparse.Namespace, *keys: str) -> dict[str, Any]:
    return {key: value for key in keys if (value := vars(options).get(key)) is not None}


def _show(found: "CriticalValues", options: argparse.Namespace) -> int:
    print(json.dumps(found.to_dict(), indent=2) if options.json else found)
    if options.save:
        if found.surface is None:
            raise InputError("nothing was simulated, so there is no surface. Give --process.")
        found.surface.save(options.save)
    return 0


def _as_study(options: argparse.Namespace, method: "Method", given: dict[str, Any]) -> int:
    from clio_mc.inference.surface import checked_powers
    from clio_mc.simulation.null_cells import request
    from clio_mc.study.run import load, view_of
    from clio_mc.study.writing import write_study
    from clio_mc.summaries.surfaces import only, stored_values

    asked, powers = request(method, **given), vars(options).get("powers")
    checked_powers(powers, len(asked.lengths))
    study = _study(asked, options)
    if options.write_study:
        write_study(study, options.write_study)
        print(f"Wrote {options.write_study}")
        return 0
    if options.submit is not None:
        return _submit(study, options)
    options.after_interrupt = run.GO_ON
    is_whole = not (options.shard or options.dry_run)
    with contextlib.redirect_stdout(sys.stderr if is_whole else sys.stdout):
        status = run.execute(
            argparse.Namespace(**vars(options) | {"study": study, "replications": None})
        )
    if status or not is_whole:
        return status
    view = view_of(load(options.output))
    wanted = {(label, cell.dimension) for cell in asked.cells for label in cell.tests}
    return _show(stored_values(view, only(view, None), asked.levels, powers, wanted), options)


def _study(asked: "Request", options: argparse.Namespace) -> "Study":
    from clio_mc.engine.cores import worker_count
    from clio_mc.inference.nulls import DEFAULT_SEED
    from clio_mc.simulation.null_cells import study_table
    from clio_mc.study.pilot import replications_for
    from clio_mc.study.study import Study, as_study, cells_of

    study = Study.from_dict(study_table(asked, _given(options, "seed").get("seed", DEFAULT_SEED)))
    if options.precision is None:
        return study
    table, workers = (
        study.to_dict() | {"precision": options.precision},
        worker_count(options.workers),
    )
    return as_study(study, replications_for(table, cells_of(study), workers, asked.levels))


def _submit(study: "Study", options: argparse.Namespace) -> int:
    """The file is named by its content, so that another command cannot change a queued job's."""
    from clio_mc.study.writing import as_toml, write_study

    parser = argparse.ArgumentParser(prog="clio-mc submit", allow_abbrev=False)
    submit.configure(parser, options.submit)
    name = f"{options.output.stem}-{hashlib.sha256(as_toml(study).encode()).hexdigest()[:8]}.toml"
    # A study looks for a user's functions beside itself.
    path = (Path() if ":" in options.method else options.output.parent) / name
    shared = ["--dry-run"] * options.dry_run + ["--allow-mixed"] * options.allow_mixed
    asked = parser.parse_args(
        [*shared, *options.submit, f"--output={options.output}", "--", str(path)]
    )
    write_study(study, path)
    submit.execute(asked)
    return 0


def _process(text: str, dimension: int) -> Any:
    if not text.lstrip().startswith("{"):
        return {"kind": text} | ({"dimension": dimension} if dimension > 1 else {})
    try:
        return json.loads(text)
    except ValueError:
        raise InputError('--process is not JSON, as {"kind": "arima", "ma": [0.5]} is.') from None
