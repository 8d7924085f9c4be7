"""The flags of the commands that test a file's series: how to read it, and how to judge."""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from clio_mc.cli import flags
from clio_mc.core.errors import InputError, nearest
from clio_mc.data.datasets import shipped

_READING, _FITTING = "read:", "fit:"


def add_sample(parser: argparse.ArgumentParser, with_diff: bool) -> None:
    kinds = "text, a workbook, Stata, gretl, parquet, or a zip or gzip of one"
    parser.add_argument("file", metavar="FILE", help=f"{kinds}; or one of {', '.join(shipped())}")
    add = _group(parser, "the sample", _READING)
    add("--columns", "the series to use (default: all)", "A,B", type=flags.listed)
    add("--start", "the first period", "PERIOD")
    add("--end", "the last period", "PERIOD")
    add("--log", "take natural logarithms", action="store_true")
    add("--log-only", "or only of these", "A,B", type=flags.listed, dest=_READING + "log")
    if with_diff:
        add("--diff", "then difference; give it twice for second differences", action="count")
    add("--unit", "the column that names a long panel's units", "COLUMN", type=flags.listed)
    add("--units", "the units to use (default: all)", "A,B", type=flags.listed)

    add = _group(parser, "the file, where it leaves something open", _READING)
    add("--time", "the column of periods; or YEAR,PART; or none", "COLUMN", type=flags.listed)
    # The Fourier tests have a --frequency of their own.
    about = "annual, quarterly, monthly, ..., where the file has several"
    add("--frequency --file-frequency", about, "NAME")
    add("--sheet", "by name, or by number from 1", "SHEET")
    add("--header", "the line that names the columns, or 0 for none", "LINE", type=flags.whole)
    add("--separator", "one character, tab or space", "X")
    add("--decimal", "the decimal mark", "MARK", choices=(".", ","))
    add("--missing", "more marks of a missing value, as --missing=-999", "A,B", type=flags.listed)
    add("--dates", "the order of day, month and year", choices=("dmy", "mdy"))
    add("--century", "of the earliest two-digit year, as 1900", "YEAR", type=flags.whole)
    add("--encoding", "such as cp1250", "NAME")

    add = _group(parser, "inference", _FITTING)
    add("--inference", "simulated (default), asymptotic, bootstrap, none, or SURFACE.json", "KIND")
    add("--bootstrap", "the bootstrap's scheme, such as sieve or wild", "SCHEME")
    add("--seed", "of the simulated null", "SEED", type=flags.whole)
    flags.add_effort(parser, "of the simulated null (default: up to 49,999)")


def _group(parser: argparse.ArgumentParser, title: str, prefix: str) -> Any:
    section = parser.add_argument_group(title)

    def add(names: str, about: str, metavar: str | None = None, **settings: Any) -> None:
        settings = {"dest": prefix + names.split()[0][2:], "default": argparse.SUPPRESS} | settings
        settings |= {"metavar": metavar} if metavar else {}
        section.add_argument(*names.split(), help=about, **settings)

    return add


def series(options: argparse.Namespace, outputs: Iterable[Any]) -> Any:
    """The file's series, once it is sure that none of `outputs` would replace the file."""
    from clio_mc.data.files import read_series

    source = _source(options.file)
    for target in filter(None, outputs):
        if os.path.exists(target) and os.path.samefile(target, source):
            raise InputError(f"{target} holds the data. Choose another name for the output.")
    return read_series(source, **flags.given(options, _READING))


def take_log(options: argparse.Namespace) -> Any:
    """What --log asked for, which `series` then leaves to the caller."""
    return vars(options).pop(_READING + "log", False)


def fitting(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `fit`."""
    found = flags.given(options, _FITTING)
    found |= {"replications": options.replications, "workers": options.workers}
    if "bootstrap" in found:
        found.setdefault("inference", "bootstrap")
    if found.get("inference") == "none":
        found["inference"] = None
    elif found.get("inference", "").endswith(".json"):
        from clio_mc.inference.surface import Surface

        found["inference"] = Surface.load(found["inference"])
    return found


def _source(name: str) -> str | Path:
    """A file of that name comes before a shipped data set."""
    if os.path.exists(name) and not os.path.isdir(name):
        return name
    if name in shipped():
        return shipped()[name]
    guess = nearest(name, shipped()) if name.isidentifier() else None
    advice = f"Did you mean the data set {guess!r}?" if guess else "Check the path."
    raise InputError(f"{name}: there is no such file. {advice}")
