"""Flags of the commands that read a stored run."""

import argparse
import json
import re
from collections.abc import Callable
from typing import Any

from clio_mc.cli import flags

Add = Callable[..., None]
_NOT_CHOICES = ("run", "path", "execute", "published")
_OUTSIDE_BRACKETS = re.compile(r",(?![^\[\]]*\])")


class Merge(argparse.Action):
    """A flag that may be repeated, each time giving more entries of one table."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, getattr(namespace, self.dest, {}) | values)


def group(parser: argparse.ArgumentParser, title: str) -> Add:
    """Adds flags that leave no value unless they are given."""
    section = parser.add_argument_group(title)

    def add(flag: str, about: str, **settings: Any) -> None:
        section.add_argument(flag, help=about, default=argparse.SUPPRESS, **settings)

    return add


def given(options: argparse.Namespace) -> dict[str, Any]:
    return {key: value for key, value in vars(options).items() if key not in _NOT_CHOICES}


def add_selection(add: Add) -> None:
    add("--statistics", "default: all", type=flags.listed, metavar="A,B")
    add(
        "--of",
        "outputs or elements, for all or by statistic, as d or ols=coefficients[0],fm=beta",
        dest="output",
        type=_outputs,
        metavar="OUTPUT",
    )
    add_where(add)


def add_where(add: Add) -> None:
    add(
        "--where", "only these cells; may be repeated", type=_where, action=Merge, metavar="KEY=X,Y"
    )


def add_judging(add: Add) -> None:
    add(
        "--critical-value",
        "nominal, asymptotic, a number, or a surface's file (default: the study's)",
        type=value,
        metavar="X",
    )
    add(
        "--null",
        "adjust for size, by the cells with these values",
        dest="critical_value",
        type=lambda text: {"null": values(text)},
        metavar="KEY=X",
    )
    add(
        "--truth",
        "for bias, rmse and coverage: a number, grid key or formula",
        type=value,
        metavar="X",
    )
    add("--confidence", "of the intervals (default: 0.95)", type=value, metavar="P")
    add("--standard-error", "the output that holds it", type=_outputs, metavar="OUTPUT")
    add("--interval", "the outputs that hold its ends", type=flags.listed, metavar="LOW,HIGH")


def value(text: str) -> Any:
    for read in (json.loads, float):
        try:
            return read(text)
        except ValueError:
            continue
    return text


def values(text: str) -> dict[str, Any]:
    pairs = [part.partition("=") for part in _items(text)]
    if not all(sign for _, sign, _ in pairs):
        raise argparse.ArgumentTypeError("write grid values as rho=1.0")
    return {key.strip(): value(item.strip()) for key, _, item in pairs}


def _items(text: str) -> list[str]:
    items = _OUTSIDE_BRACKETS.split(text) if "[" in text else flags.listed(text)
    return [item.strip() for item in items]


def _by_key(text: str) -> dict[str, list[str]]:
    """ "a=1,2,b=3" gives a two items and b one. Items before any key are under ""."""
    found: dict[str, list[str]] = {}
    key = ""
    for item in _items(text):
        if "=" in item:
            key, _, item = item.partition("=")
        found.setdefault(key.strip(), []).append(item.strip())
    return found


def _where(text: str) -> dict[str, Any]:
    if "" in (found := _by_key(text)):
        raise argparse.ArgumentTypeError("write the cells' values as length=50,100")
    return {key: list(map(value, items)) for key, items in found.items()}


def _outputs(text: str) -> Any:
    found = _by_key(text)
    if "" in found and len(found) > 1:
        raise argparse.ArgumentTypeError("name every output's statistic, as in ols=d,fm=d, or none")
    return found.get("", found)
