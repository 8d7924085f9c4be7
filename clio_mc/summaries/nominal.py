"""The null distribution that `fit` would use on a sample of a stored cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError, located
from clio_mc.core.functions import is_function
from clio_mc.core.laws import Law
from clio_mc.core.layout import Layout
from clio_mc.core.plan import split_element
from clio_mc.inference.choice import choose, limiting_laws
from clio_mc.inference.nulls import Sampling, simulated_laws
from clio_mc.inference.surface import Surface, law_of
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.stated import as_method
from clio_mc.store.blueprint import StoredStatistic
from clio_mc.summaries import kept_laws
from clio_mc.summaries.columns import Column
from clio_mc.summaries.kept_laws import MOST_DRAWS, USUAL_DRAWS

# Tables are used whatever the lags; the rest only says where a function is kept.
_FREE_OF_SURFACE = ("lags", "max_lags", "fingerprint")


def law_for(column: Column, source: str | Surface) -> Law:
    """`source` is "nominal", "asymptotic" or a surface."""
    test, element = split_element(column.output)
    if column.position:
        element = int(np.ravel_multi_index(column.position, column.about.shape))
    cell = column.cell
    with located(f"statistics.{column.statistic}"):
        if isinstance(source, Surface):
            check_surface(source, cell.statistics[column.statistic].method)
            label = f"{test}[{element}]" if column.position else column.output
            return law_of(source, label, cell.length, len(cell.variables))
        laws = _nominal_laws(column, test, source == "asymptotic")
    return laws[test][min(element, len(laws[test]) - 1)]


def stated_method(found: StoredStatistic) -> dict[str, Any]:
    """As a study states it, without what the store adds."""
    return {k: v for k, v in found.method.items() if k != "fingerprint"}


def check_surface(surface: Surface, stated: Mapping[str, Any]) -> None:
    made, used = (
        {key: value for key, value in table.items() if key not in _FREE_OF_SURFACE}
        for table in (surface.study["method"], stated)
    )
    if made != used:
        raise InputError(f"the surface was made for {made}, not {used}. Make one for this test.")


def _nominal_laws(column: Column, test: str, is_limit: bool) -> Laws:
    stated, count = column.cell.statistics[column.statistic].method, column.run.replications
    if "derived" in stated:
        raise InputError(
            "a derived statistic has no nominal law. Give it a critical value or a null cell, or "
            "derive a `pvalue`."
        )
    if "function" in stated and is_limit:
        raise InputError(
            'no limiting distribution is known for a user\'s statistic. Use "nominal".'
        )
    if "function" in stated:
        return {test: [_users_law(column, test)]}
    model = as_method(stated).null_model(Layout(column.cell.length, column.cell.variables))
    if not is_limit:
        draws = min(count, MOST_DRAWS) - 1 if count > USUAL_DRAWS else None
        return choose(model, "simulated", None, Sampling(draws, insists=False)).laws
    if laws := limiting_laws(model._replace(tests=[t for t in model.tests if t.name == test])):
        return laws
    raise InputError('no limiting distribution is known for it. Use "nominal".')


def _users_law(column: Column, test: str) -> Law:
    """Reading a file must never run code that it names. Only a pilot has the function itself."""
    cell, run = column.cell, column.run
    if is_function((stated := cell.statistics[column.statistic].method)["function"]):
        null = kept_laws.null_of(as_method(stated), cell)
        return simulated_laws(null, Sampling(kept_laws.draws_for(null, run.replications)))[test]
    if law := kept_laws.kept_law(run.study, cell, column.statistic, test):
        return law
    raise InputError(
        "this user's statistic has no nominal law in the run. Give it a critical value or a null "
        'cell; or decorate it with @cm.statistic, and run the study with it judged as "nominal".'
    )
