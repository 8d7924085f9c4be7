"""Additive terms: the options that name them, and their tables for the kernels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from clio_kernels.linalg.autoregression import Design
from clio_kernels.vecm.corrections import Corrections
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Label, OneOrMore


def _keyed_by_text(value: Any) -> Any:
    """JSON and TOML have no other keys, and a position reads the same as text."""
    return {str(key): item for key, item in value.items()} if isinstance(value, Mapping) else value


Dated = Annotated[OneOrMore[Label] | dict[str, OneOrMore[Label]], BeforeValidator(_keyed_by_text)]
"""Periods for every variable, or for each variable its own."""


class Term(NamedTuple):
    kind: str  # "outlier", "shift" or "trend"
    row: int  # where it starts
    variables: tuple[int, ...]  # those it enters, by position among the modelled ones

    def name(self, layout: Layout) -> str:
        return "trend" if self.kind == "trend" else f"{self.kind} {layout.period(self.row)}"

    def values(self, length: int) -> Floats:
        time = np.arange(length)
        shapes = {"outlier": time == self.row, "shift": time >= self.row, "trend": time + 1}
        return shapes[self.kind].astype(float)


def dated_terms(
    kind: str, given: Any, layout: Layout, modelled: list[int], first: int
) -> list[Term]:
    """In order of time. `first` is the regression's first row."""
    by_variable = given.items() if isinstance(given, Mapping) else [(i, given) for i in modelled]
    entered: dict[int, set[int]] = {}
    for variable, periods in by_variable:
        for row in _rows(periods, layout):
            if row < first:
                raise InputError(
                    f"the {kind} in period {layout.period(row)} comes before the regression's "
                    f"first row, period {layout.period(first)}. Leave it out, or start the sample later."
                )
            entered.setdefault(row, set()).add(position(variable, layout, modelled))
    return [Term(kind, row, tuple(sorted(entered[row]))) for row in sorted(entered)]


def position(variable: str | int, layout: Layout, modelled: list[int]) -> int:
    if (column := layout.variable(variable)) not in modelled:
        raise InputError(f"{layout.names[column]!r} is in exog, so it can have no additive term.")
    return modelled.index(column)


def _rows(periods: Sequence[str | int], layout: Layout) -> Iterator[int]:
    for period in periods:
        start, dots, end = str(period).partition("..")
        first, last = layout.row(start), layout.row(end if dots else start)
        if last < first:
            raise InputError(f"the periods {period} run backwards; put the earlier one first.")
        yield from range(first, last + 1)


def term_table(terms: Sequence[Term], length: int) -> Floats:
    return np.reshape([term.values(length) for term in terms], (len(terms), length))


def free_elements(terms: Sequence[Term], size: int) -> Floats:
    """A row of the identity for each element of vec θ that a term enters."""
    elements = [j * size + i for j, term in enumerate(terms) for i in term.variables]
    return np.eye(len(terms) * size)[elements]


def corrections(table: Floats, basis: Floats, design: Design, restricted: Floats) -> Corrections:
    """For the terms in `table`, with vec θ in the span of `basis`'s rows."""
    size, first, length = len(design.variables), design.first, table.shape[1]
    lagged = np.stack([table[:, first - lag : length - lag] for lag in range(first + 1)], axis=1)
    given = design.basis[: design.unrestricted, first:length]
    lagged = lagged - lagged @ given.T @ given
    # Where the series are random walks, θ is seen through the terms' differences alone.
    seen = basis.reshape(len(basis), len(table), size).mT @ (lagged[:, 0] - lagged[:, 1])
    if len(basis) and np.linalg.matrix_rank(seen.reshape(len(basis), -1), tol=1e-8) < len(basis):
        raise InputError(
            "the additive terms cannot be told apart from one another or from the impulses. "
            "Leave out any that repeats another, such as a shift in the period of an impulse."
        )
    if (spare := length - first - _regressors(design) - size - math.ceil(len(basis) / size)) < 0:
        raise InputError(
            f"with {len(basis)} additive parameter(s) the sample is {-spare} period(s) too "
            "short. Use a longer series, fewer terms or a lower order."
        )
    lagged = lagged.reshape(-1, length - first)
    parameters, elements = np.nonzero(basis)
    entries = np.column_stack([parameters, elements % size, elements // size])
    return Corrections(
        table, lagged @ lagged.T, len(basis), entries, basis[parameters, elements], restricted
    )


def _regressors(design: Design) -> int:
    return len(design.basis) + len(design.exog) + len(design.variables) * (design.lags + 1)


def correction_cost(length: int, size: int, order: int, parameters: int) -> float:
    """Rough nanoseconds for θ's part of one turn."""
    filtering = 0.5 * length * (size * size * (order + 1) + parameters)
    return filtering + parameters**2


def by_walk(terms: list[Term], kind: str, layout: Layout, walks: int) -> dict[str, Any]:
    """The periods of each walk's terms. A term enters as many walks as it does variables."""
    return {
        str(i): [layout.period(t.row) for t in terms if t.kind == kind and i < len(t.variables)]
        for i in range(walks)
    }
