"""The table's columns: each test, with the shared options, in levels and in differences."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.options import plain
from clio_mc.methods.base import Method
from clio_mc.methods.bootstrap import Bootstrap
from clio_mc.methods.catalogue import method_class
from clio_mc.methods.stated import as_method

_INITIALS = {
    "phillips_perron": "PP",
    "dfgls": "DF-GLS",
    "ers_point_optimal": "ERS",
    "ng_perron": "NP",
    "schmidt_phillips": "SP",
    "zivot_andrews": "ZA",
    "lumsdaine_papell": "LP",
    "lee_strazicich": "LS",
    "leybourne_kim_taylor": "LKT",
    "dickey_fuller_phi": "DF",
    "bai_perron": "BP",
    "variance_ratio": "VR",
}


class Column(NamedTuple):
    diff: int
    test: str  # its name in the tidy table
    heading: str
    method: Method
    fitting: Mapping[str, Any]  # arguments of `fit` that are its own


def columns(
    tests: Any, diff: Any, trend: Any, diff_trend: Any, shared: Mapping[str, Any]
) -> list[Column]:
    """By order of differencing, then by trend. A test's own options come before shared ones."""
    named = _named(tests)
    for option, value in shared.items():
        named = _sharing(named, option, value)
    orders = dict.fromkeys(whole_number("diff", order, 0, 4) for order in listed(diff))
    if not orders:
        raise InputError("diff is empty. Give 0 for levels, 1 for differences, or both.")
    found = []
    for order in orders:
        trends = listed(diff_trend if order and diff_trend is not None else trend)
        for each in [_sharing(named, "trend", terms) for terms in trends] or [named]:
            found += [column._replace(diff=order) for column in each]
    return [column for i, column in enumerate(found) if column not in found[:i]]


def listed(given: Any) -> Sequence[Any]:
    if isinstance(given, str):
        return [item.strip() for item in given.split(",") if item.strip()]
    given = plain(given)
    return [] if given is None else given if isinstance(given, list) else [given]


def _named(tests: Any) -> list[Column]:
    is_keyed = isinstance(tests, Mapping) and "method" not in tests
    pairs = tests.items() if is_keyed else zip(itertools.repeat(None), listed(tests))
    found, seen = [], []
    for key, test in pairs:
        method = method_class(test)() if isinstance(test, str) else as_method(test)
        fitting = {}
        if isinstance(method, Bootstrap):
            fitting = {
                "inference": "bootstrap",
                "bootstrap": method.scheme,
                "replications": method.draws,
            }
            method = method.method
        if method.variable_range[0] > 1:
            raise InputError(
                f"{method.name} takes several series, and the table tests one at a time. "
                "Leave it out, and fit it by itself."
            )
        name, heading = _names(method)
        seen.append(name)
        again = f" {seen.count(name)}" * (seen.count(name) > 1)
        names = (name + again, heading + again) if key is None else (str(key), str(key))
        found.append(Column(0, *names, method, fitting))
    if not found:
        raise InputError("no test was named. Give some, such as adf,kpss.")
    return found


def _names(method: Method) -> tuple[str, str]:
    """In the tidy table, and in print. A user's statistic goes by its function's."""
    if function := getattr(method, "function", None):
        return function.name, function.name
    class_name = type(method).__name__
    return method.name, _INITIALS.get(method.name, re.sub("(?<=[a-z])(?=[A-Z])", " ", class_name))


def _sharing(named: Sequence[Column], option: str, value: Any) -> list[Column]:
    """With the option in each test that has it and leaves it open."""
    options = {name: None for column in named for name in type(column.method).model_fields}
    if option not in options:
        raise unknown("option of these tests,", option, options)
    found, refusals = [], []
    for column in named:
        method = column.method
        if option in type(method).model_fields and option not in method.model_fields_set:
            stated = {name: getattr(method, name) for name in method.model_fields_set}
            try:
                with located(column.test):
                    method = type(method)(**stated, **{option: value})
            except InputError as error:
                # A rule for an autoregression's lags is none for a lag window's, and the reverse.
                if option != "lags" or not isinstance(value, str):
                    raise
                refusals.append(error)
        found.append(column._replace(method=method))
    if refusals and all(new.method is old.method for new, old in zip(found, named, strict=True)):
        raise refusals[0]
    return found
