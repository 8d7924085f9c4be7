"""The nominal laws of users' statistics, which a run keeps as quantiles beside its study.

A report cannot simulate them as it does a built-in method's, since reading a file must never run
code that it names.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_kernels.compiler import Bound
from clio_mc.core.errors import InputError
from clio_mc.core.laws import LEVELS, Law
from clio_mc.core.layout import Layout
from clio_mc.inference.nulls import Null, Sampling, default_replications, simulated_laws
from clio_mc.inference.response import TabulatedLaw, sketch
from clio_mc.methods.base import Method
from clio_mc.store.blueprint import StoredCell
from clio_mc.store.format import digest

KEY = "nominal_laws"
"""Of the stored study."""
# A nominal value is simulated from as many draws as the run has, within these limits.
USUAL_DRAWS, MOST_DRAWS = 50_000, 1_000_000
_FEWEST_IN_PYTHON = 1000


def as_stated(study: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in study.items() if key != KEY}


def name_of(cell: StoredCell, statistic: str) -> str:
    """Shared by the cells in which it has the same law."""
    stated = json.dumps(cell.statistics[statistic].method, sort_keys=True)
    return digest(stated, str(cell.length), str(len(cell.variables)))


def null_of(method: Method, cell: StoredCell) -> Null:
    return method.null_model(Layout(cell.length, cell.variables)).simulated()[0]


def is_compiled(null: Null) -> bool:
    return isinstance(null.plan.compute, Bound)


def draws_for(null: Null, replications: int) -> int:
    """Python may be slow, so there the law costs no more than one of the run's cells."""
    if not is_compiled(null):
        return min(max(replications, _FEWEST_IN_PYTHON), USUAL_DRAWS) - 1
    if replications > USUAL_DRAWS:
        return min(replications, MOST_DRAWS) - 1
    return default_replications(null)


def tabulate(null: Null, draws: int, workers: int | None) -> dict[str, Any]:
    """Rounded, so that shards on different processors agree."""
    laws, tests = simulated_laws(null, Sampling(draws, workers=workers)), {}
    for test in null.plan.tests:
        _, levels, values, errors = sketch(laws[test.name], test.tail or "right", 0, LEVELS)
        known = np.isfinite(values[:-2])
        tests[test.name] = {
            "tail": test.tail,
            "description": laws[test.name].description,
            "levels": np.array(levels)[known].tolist(),
            "values": [float(f"{value:.9g}") for value in values[:-2][known]],
            "errors": [float(f"{error:.3g}") for error in errors[:-2][known]],
        }
    return {"draws": draws, "tests": tests}


def kept_law(study: Mapping[str, Any], cell: StoredCell, statistic: str, test: str) -> Law | None:
    if not (entry := study.get(KEY, {}).get(name_of(cell, statistic))):
        return None
    try:
        table = entry["tests"][test]
        columns = [np.array(table[name], float) for name in ("levels", "values", "errors")]
        words = f"{table['description']} ({name_of(cell, statistic)})"
        return TabulatedLaw(table["tail"], columns[0], columns[1], columns[2], words)
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError(f"the run keeps no nominal law of {test}. Give it a tail.") from None
