"""Simulate a test's critical values; with three lengths or more, fit a response surface."""

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from clio_mc.cli import flags
from clio_mc.core.errors import InputError

_PASSED_ON = ("length", "dimension", "levels", "replications", "precision", "keep", "powers")


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    parser.conflict_handler = "resolve"  # A method's own option wins over a flag of ours.
    add, wholes, reals = parser.add_argument, _each(flags.whole), _each(_real)
    add("--length", type=wholes, required=True, metavar="T,...", help="values in the series")
    add("--dimension", type=wholes, metavar="D,...", help="variables (default: the fewest)")
    add("--levels", type=reals, metavar="P,...", help="default: 0.01,0.05,0.1")
    flags.add_effort(parser, "at each length (default: up to 199,999)")
    add("--precision", type=_real, metavar="SE", help="simulate until no standard error is larger")
    add("--keep", type=flags.listed, metavar="TEST,...", help="default: all the method's tests")
    add("--process", metavar="KIND", help="simulate under this kind, or this table in JSON")
    add("--powers", type=reals, metavar="K,...", help="of 1/T in the surface (default: by AIC)")
    add("--save", type=Path, metavar="FILE.json", help="write the surface here")
    add("--seed", type=flags.whole)
    add("--json", action="store_true", help="print the table as JSON")
    flags.add_method(parser, arguments)


def execute(options: argparse.Namespace) -> None:
    from clio_mc.simulation.critical_values import FEWEST_LENGTHS, critical_values

    method = flags.chosen_method(options)
    if options.save:
        if len(set(options.length)) < FEWEST_LENGTHS:
            raise InputError(f"--save needs a surface, so give at least {FEWEST_LENGTHS} lengths.")
        _check_destination(options.save)
    given = {
        key: value
        for key in (*_PASSED_ON, "seed", "workers")
        if (value := vars(options).get(key)) is not None
    }
    if options.process:
        given["process"] = _process(
            options.process, max(options.dimension or method.variable_range[:1])
        )
    found = critical_values(method, **given, progress=True)
    print(json.dumps(found.to_dict(), indent=2) if options.json else found)
    if options.save:
        if found.surface is None:
            raise InputError("nothing was simulated, so there is no surface. Give --process.")
        found.surface.save(options.save)


def _check_destination(path: Path) -> None:
    """Before the work, which may be long. Only another surface is ever replaced."""
    from clio_mc.inference.surface import Surface

    if not path.absolute().parent.is_dir():
        raise InputError(f"there is no folder {path.parent} for --save. Make it first.")
    if path.exists():
        try:
            Surface.load(path)
        except InputError:
            raise InputError(
                f"{path} exists and is not a surface. Choose another name, or delete it."
            ) from None


def _process(text: str, dimension: int) -> Any:
    if not text.lstrip().startswith("{"):
        return {"kind": text} | ({"dimension": dimension} if dimension > 1 else {})
    try:
        return json.loads(text)
    except ValueError:
        raise InputError('--process is not JSON, as {"kind": "arima", "ma": [0.5]} is.') from None


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _each(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [read(item) for item in flags.listed(text)]
