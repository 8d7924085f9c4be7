"""Flags of the commands that give critical values and response surfaces."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from clio_mc.cli import flags
from clio_mc.core.errors import InputError


def add_surface(parser: argparse.ArgumentParser) -> None:
    add, reals = parser.add_argument, each(real)
    add("--levels", type=reals, metavar="P,...", help="default: 0.01,0.05,0.1")
    add("--powers", type=reals, metavar="K,...", help="of 1/T in the surface (default: by AIC)")
    add("--save", type=Path, metavar="FILE.json", help="write the surface here")
    add("--json", action="store_true", help="print the table as JSON")


def check_destination(path: Path) -> None:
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


def real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def each(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [read(item) for item in flags.listed(text)]
