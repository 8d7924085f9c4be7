"""The Monte Carlo error of a sum of rates that may share their draws.

To first order a rate's error is a sum of terms, each the mean of an indicator: of its own draws
beyond the critical value, and of the null's draws that gave that value. Terms from one source of
random numbers are correlated as their indicators are, replication by replication.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from clio_mc.core.laws import Tail, extremity
from clio_mc.core.layout import Floats
from clio_mc.summaries.columns import Column, aligned_step


class Term(NamedTuple):
    error: float  # a standard error, with the sign by which more rejections move the rate
    source: Hashable
    draws: Column | Floats | None = None  # without any, the terms of a source move as one
    critical_value: float = math.nan
    tail: Tail = "right"
    share: float = math.nan  # of the draws beyond the critical value
    law_draws: int = 0  # how many a nominal law was simulated from, if the term comes of one


def scaled(terms: Iterable[Term], weight: float) -> list[Term]:
    return [term._replace(error=weight * term.error) for term in terms]


def standard_error(terms: Iterable[Term]) -> float:
    groups: dict[Hashable, list[Term]] = {}
    for term in terms:
        if term.error:
            groups.setdefault(term.source, []).append(term)
    variance = 0.0
    for group in groups.values():
        errors = np.array([term.error for term in group])
        variance += errors @ _correlations(group) @ errors
    return math.sqrt(max(variance, 0.0))


def _correlations(terms: Sequence[Term]) -> Floats:
    if len(terms) == 1 or terms[0].draws is None:
        return np.ones((len(terms), len(terms)))
    columns = [term.draws for term in terms if isinstance(term.draws, Column)]
    step = aligned_step([column.about for column in columns]) if columns else 0
    products = np.zeros((len(terms), len(terms)))
    for parts in zip(*(_centred(term, step) for term in terms), strict=True):
        products += np.array(parts) @ np.array(parts).T
    sizes = np.sqrt(np.maximum(np.diag(products), 1e-300))
    return products / np.outer(sizes, sizes)


def _centred(term: Term, step: int) -> Iterator[Floats]:
    """A failed replication has no influence."""
    assert term.draws is not None
    for draws in term.draws.aligned(step) if isinstance(term.draws, Column) else [term.draws]:
        beyond = extremity(draws, term.tail) > extremity(term.critical_value, term.tail)
        yield np.where(np.isnan(draws), 0.0, beyond - term.share)
