"""The limiting laws that ship with the package, and which methods have them.

`python -m experiments.surfaces` makes the files.
"""

import functools
import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from clio_mc.core.laws import Law
from clio_mc.core.plan import Output
from clio_mc.inference import surface_file
from clio_mc.inference.response import Response
from clio_mc.inference.verdicts import Laws

FOLDER = Path(__file__).parent / "surfaces"


class Limit(NamedTuple):
    """An option in neither `keys` nor `free` must be at its default for the limit to hold."""

    keys: tuple[str, ...]  # options that choose among the files
    free: tuple[str, ...]  # options that leave the limit as it is
    source: str = ""  # the method whose files serve, if another
    outputs: Mapping[str, str] = {}  # the files' name for a test or a `test_type`, if another


_LAGS = ("lags", "max_lags")
_WINDOW = ("lags", "kernel", "test_type")
_TREND = ("trend",)
LIMITS = {
    "adf": Limit(_TREND, _LAGS),
    "phillips_perron": Limit(_TREND, _WINDOW, "adf", {"rho": "normalized_bias"}),
    "ng_perron": Limit(_TREND, (*_LAGS, "select_on"), outputs={"statistic": "mzt"}),
    "dfgls": Limit(_TREND, (*_LAGS, "select_on"), "ng_perron", {"statistic": "mzt"}),
    "ers_point_optimal": Limit(_TREND, _LAGS, "ng_perron", {"statistic": "mpt"}),
    "schmidt_phillips": Limit(("test_type",), _WINDOW),
    "kpss": Limit(_TREND, ("lags", "kernel")),
    "zivot_andrews": Limit(("model",), (*_LAGS, "lag_choice")),
    "engle_granger": Limit(_TREND, _LAGS),
    "phillips_ouliaris": Limit(
        _TREND, _WINDOW, "engle_granger", {"Za": "normalized_bias", "Pu": "Pu", "Pz": "Pz"}
    ),
}


def file_stem(name: str, *values: Any) -> str:
    return "-".join([name, *map(str, values)]).lower()


def registered_laws(
    name: str,
    options: Mapping[str, Any],
    chosen: Collection[str],
    tests: Sequence[Output],
    dimension: int,
) -> Laws:
    """The limits of a method's tests, as far as `LIMITS` and the files have them.

    `chosen` names the `options` that are not at their defaults.
    """
    limit = LIMITS.get(name)
    if limit is None or set(chosen) - {*limit.keys, *limit.free}:
        return {}
    stem = file_stem(limit.source or name, *(options[key] for key in limit.keys))
    laws: Laws = {}
    for test in tests:
        output = limit.outputs.get(options.get("test_type", test.name), test.name)
        if law := limiting_law(stem, output, dimension):
            laws[test.name] = [law]
    return laws


@functools.cache
def limiting_law(stem: str, output: str, dimension: int) -> Law | None:
    if (response := shipped(stem, output, dimension)) is None:
        return None
    cells = _file(stem)[0]["cells"]
    null = next(cell["null"] for cell in cells if cell["dimension"] == dimension)
    return response.law(math.inf, f"the limit under {null}, from a response surface")


def shipped(stem: str, output: str, dimension: int) -> Response | None:
    return _file(stem)[1].get((output, dimension))


@functools.cache
def _file(stem: str) -> tuple[dict[str, Any], surface_file.Responses]:
    path = FOLDER / f"{stem}.json"
    return surface_file.from_table(surface_file.read(path)) if path.exists() else ({}, {})
