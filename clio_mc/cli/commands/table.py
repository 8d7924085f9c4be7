"""Run several tests on every series of a file, and set them out as a paper's table.

Each series is tested on its own span. Entries show lags, break dates and stars.
"""

import argparse
import contextlib
from collections.abc import Sequence
from typing import Any

from clio_mc.cli import flags, sample_flags
from clio_mc.core.errors import InputError, located, unknown

_TABLE = "table:"


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    add = parser.add_argument_group("the tests").add_argument
    usual = "adf,phillips_perron,kpss"
    add("--tests", type=flags.listed, default=usual, metavar="A,B", help=f"default: {usual}")
    for flag, metavar, reader, about in [
        ("--diff", "0,1", _orders, "levels (0, the default), first differences (1), or both"),
        ("--trend", "c,ct", flags.listed, "deterministic terms; with several, each is run"),
        ("--statistics", "A,B", flags.listed, "which to show, where a test has several"),
        ("--diff-trend", "c", flags.listed, "those for differences, if they are others"),
        (
            "--lags",
            "X",
            flags.literal,
            "a number, or a rule such as bic, for each test that takes it",
        ),
    ]:
        dest = _TABLE + flag[2:].replace("-", "_")
        add(flag, type=reader, metavar=metavar, help=about, dest=dest, default=argparse.SUPPRESS)
    add(
        "--set",
        action="append",
        default=[],
        metavar="[TEST.]OPTION=X",
        help="any option, as max_lags=8 or zivot_andrews.model=both; may be repeated",
    )
    sample_flags.add_sample(parser, with_diff=False)
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="also write .tex, .docx, .xlsx, .csv, .md, .html or .txt; may be repeated",
    )
    add("--pvalues", action="store_true", help="show them, as well as the stars")
    add("--caption", metavar="TEXT", help="the table's title")
    add("--label", metavar="KEY", default="", help="for LaTeX's \\ref")


def execute(options: argparse.Namespace) -> None:
    from clio_mc.applied.fitting import table
    from clio_mc.applied.output import CAPTION, destination
    from clio_mc.methods.catalogue import method, method_class
    from clio_mc.methods.stated import as_method

    own: dict[str, dict[str, Any]] = {
        name if ":" in name else name.replace("-", "_"): {} for name in options.tests
    }
    shared = flags.given(options, _TABLE)
    for setting in options.set:
        target, _, value = setting.partition("=")
        test, _, option = target.replace("-", "_").rpartition(".")
        if not option or not value:
            raise InputError(f"--set takes OPTION=X or TEST.OPTION=X, not {setting!r}.")
        if test and test not in own:
            raise unknown("test in this table,", test, own)
        known = [
            field for name in own if ":" not in name for field in method_class(name).model_fields
        ]
        if not test and option not in known:
            raise unknown("option of these tests,", option, dict.fromkeys(known))
        (own[test] if test else shared)[option] = flags.literal(value)
    tests = []
    for name, stated in own.items():
        with located(name) if stated else contextlib.nullcontext():
            is_own = ":" in name
            tests.append(
                as_method({"function": name, **stated}) if is_own else method(name, **stated)
            )
    paths = [destination(path) for path in options.output]
    fitting = sample_flags.fitting(options) | {"pvalues": options.pvalues}
    shared["log"] = sample_flags.take_log(options)
    made = table(sample_flags.series(options, paths), tests, **fitting | shared)
    print(made)
    for path in paths:
        made.save(path, options.caption or CAPTION, options.label)
        print(f"Wrote {path}")


def _orders(text: str) -> list[int]:
    return [flags.whole(item) for item in flags.listed(text)]
