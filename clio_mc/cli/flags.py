"""Flags that several commands share, and those made from a method's own options."""

import argparse
import contextlib
import csv
import json
import typing
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from clio_mc.methods.catalogue import method_class

if TYPE_CHECKING:
    from clio_mc.methods.base import Method

_PREFIX = "option:"


def whole(text: str) -> int:
    """A count, also as 1e6, 100_000 or 100,000."""
    try:
        plain = text.replace(",", "")
        if plain.isdecimal():
            return int(plain)
        if float(plain).is_integer():
            return int(float(plain))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def listed(text: str) -> list[str]:
    """Items between commas. One that holds a comma goes in double quotation marks."""
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [item.strip() for item in items if item.strip()]


def add_effort(parser: argparse.ArgumentParser, replications: str) -> None:
    parser.add_argument("--replications", type=whole, metavar="R", help=replications)
    parser.add_argument(
        "--workers", type=whole, metavar="N", help="cores to use (default: all allowed)"
    )


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "method",
        metavar="METHOD",
        help="see `clio-mc list`, or your own as MODULE:NAME; METHOD --help shows its options",
    )


def add_options(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """A flag for each option of the method that `arguments` starts with.

    Call it last. A built-in method's option then takes its name from any flag of the command's.
    """
    if not arguments or arguments[0].startswith("-"):
        return
    if ":" in arguments[0]:
        _add_own_options(parser, arguments[0])
        return
    from clio_mc.core.options import describe

    method = method_class(arguments[0])
    parser.conflict_handler = "resolve"
    group = parser.add_argument_group(f"options of {method.name}", method.title)
    for name, field in method.model_fields.items():
        flag = "--" + (field.alias or name).replace("_", "-")
        takes = describe(field.annotation, field.metadata)
        default = (
            ""
            if field.is_required() or field.default in (None, ())
            else f"; default {field.default}"
        )
        about = f"{field.description or ''} ({takes}{default})".replace("%", "%%")
        settings: dict[str, Any] = {
            "dest": _PREFIX + (field.alias or name),
            "default": argparse.SUPPRESS,
        }
        if field.annotation is bool:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=about, **settings)
        else:
            group.add_argument(
                flag, type=_reader(field.annotation), metavar="X", help=about, **settings
            )


def _add_own_options(parser: argparse.ArgumentParser, path: str) -> None:
    from clio_mc.core.functions import as_function

    group = parser.add_argument_group(f"options of {path}")
    for parameter in list(as_function(path).parameters.values())[1:]:
        if parameter.name == "rng" or parameter.kind in (
            parameter.VAR_KEYWORD,
            parameter.VAR_POSITIONAL,
        ):
            continue
        default = parameter.default
        about = (
            "required" if default is parameter.empty else f"default {default}".replace("%", "%%")
        )
        settings: dict[str, Any] = {"dest": _PREFIX + parameter.name, "default": argparse.SUPPRESS}
        is_switch = isinstance(default, bool)
        settings |= (
            {"action": argparse.BooleanOptionalAction}
            if is_switch
            else {"type": literal, "metavar": "X"}
        )
        flag = "--" + parameter.name.replace("_", "-")
        is_taken = flag in parser._option_string_actions
        group.add_argument(f"--own-{flag[2:]}" if is_taken else flag, help=about, **settings)


def literal(text: str) -> Any:
    """A number, JSON, a list written a,b, or else the text."""
    try:
        return json.loads(text)
    except ValueError:
        with contextlib.suppress(ValueError):
            return float(text)
        return [literal(item) for item in listed(text)] if "," in text else text


def chosen_method(options: argparse.Namespace) -> "Method":
    if ":" in options.method:
        from clio_mc.core.functions import as_function
        from clio_mc.methods.stated import as_method

        return as_method({"function": as_function(options.method), **given(options, _PREFIX)})
    return method_class(options.method)(**given(options, _PREFIX))


def given(options: argparse.Namespace, prefix: str) -> dict[str, Any]:
    """The values of the flags whose destinations start with `prefix`, by the rest."""
    return {
        key.removeprefix(prefix): value
        for key, value in vars(options).items()
        if key.startswith(prefix)
    }


def _reader(annotation: Any) -> Any:
    """Lists are written a,b and anything deeper as JSON. Validation converts the words."""

    def read(text: str) -> Any:
        if text.lstrip().startswith(("[", "{")):
            try:
                return json.loads(text)
            except ValueError:
                raise argparse.ArgumentTypeError(
                    f"{text!r} is not JSON, as [[1, 0], [0, 1]] is"
                ) from None
        is_list = typing.get_origin(annotation) is tuple or (
            "," in text and "tuple" in str(annotation)
        )
        return listed(text) if is_list else int(text) if text.isdecimal() else text

    return read
