"""Whether a sample contradicts what its test's null assumes, and the note that says so."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clio_kernels.bootstrap.regression import Units
from clio_kernels.bootstrap.symptoms import SYMPTOMS, symptoms
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Output, Plan
from clio_mc.engine.single import evaluate
from clio_mc.inference.checks import Check, Signs

# Of a longer sample only the end is checked, and of a larger VAR not the lags: both cost memory.
_LONGEST, _WIDEST = 2**15, 48
_SHORTEST = 12


class Assumptions(NamedTuple):
    length: int
    columns: tuple[int, ...]  # those that are modelled
    size: int  # variables in each unit
    terms: int  # of 1, t, t², ... that the test allows for
    lags: int  # lagged differences that it always has
    checks: Sequence[Check]
    stationary: bool = False  # whether each unit's first variable is
    demeans: bool = False
    # The test's dummies and regressors in a sample, as (time, term), which may explain its differences.
    regressors: Callable[[Floats], Floats] | None = None
    # What to check in place of a sample, such as the residuals that the test works on.
    examined: Callable[[Floats], Floats] | None = None
    others: tuple["Assumptions", ...] = ()  # whose checks look at the sample in another way

    def beside(
        self, columns: Sequence[int], *watched: Check, terms: int = 1, stationary: bool = False
    ) -> "Assumptions":
        """The same, with a look at some columns as they are, each by itself."""
        view = Assumptions(self.length, tuple(columns), 1, terms, 0, watched, stationary)
        return self._replace(others=(*self.others, view))


def spans_of(about: Assumptions, values: Floats | None) -> NDArray[np.int64]:
    """Each unit's first row, and the one after its last."""
    if values is None or not np.isnan(values).any():
        return np.tile([0, about.length], (len(about.columns) // about.size, 1))
    present = np.isfinite(values).reshape(len(values), -1, about.size).all(axis=2)
    starts = present.argmax(axis=0)
    return np.column_stack([starts, starts + present.sum(axis=0)])


class Examination(NamedTuple):
    """The plan that measures the symptoms of the modelled columns, and its design."""

    plan: Plan
    design: tuple[int, int, int, int]

    def signs(self, measured: Any) -> Signs:
        return Signs(*self.design, *measured)


def examination(about: Assumptions, spans: NDArray[np.int64]) -> Examination:
    size, length = about.size, int(np.diff(spans).min())
    room = min(_WIDEST, length // 2 - about.terms) // size - about.lags - 2
    added = 0 if about.stationary else max(min(4 if size == 1 else 2 + (size == 2), room), 0)
    units = Units(size, spans, about.stationary, about.terms)
    bound = symptoms.bind(units, about.lags, added, about.demeans)
    cost = len(about.columns) * about.length * (5 + 0.1 * size * (about.lags + added + 3) ** 2)
    plan = Plan(bound, [Output("symptoms", (len(SYMPTOMS),), detail=True)], cost)
    return Examination(plan, (length, len(spans), size, added))


@functools.lru_cache(maxsize=32)
def _balanced(about: Assumptions) -> Examination:
    return examination(about, spans_of(about, None))


def _net_of(values: Floats, regressors: Floats) -> Floats:
    steps, x = np.diff(values, axis=0), regressors[1:]
    x = x / np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    steps -= x @ np.linalg.lstsq(x - x.mean(axis=0), steps - steps.mean(axis=0), rcond=1e-9)[0]
    return np.vstack([values[:1], steps]).cumsum(axis=0)


def contradicted(about: Assumptions, values: Floats) -> list[Check]:
    views = about._replace(others=()), *about.others
    return list(dict.fromkeys(check for view in views for check in _contradicted(view, values)))


def _contradicted(about: Assumptions, values: Floats) -> list[Check]:
    if about.examined:
        values = about.examined(values)
    elif about.regressors:
        values = _net_of(values[:, about.columns], about.regressors(values))
    elif len(about.columns) < values.shape[1]:
        values = values[:, about.columns]
    if np.isnan(values).any():
        found = examination(about, spans_of(about, values))
    else:
        values = values[-_LONGEST:]
        plain = about._replace(length=len(values), checks=(), regressors=None, examined=None)
        found = _balanced(plain)
    if found.design[0] < _SHORTEST:
        return []
    signs = found.signs(evaluate(found.plan, values)[0]["symptoms"].tolist())
    return [check for check in about.checks if check.fires(signs)]


def misfit_notes(
    about: Assumptions, values: Floats, schemes: Sequence[str], used: str | None
) -> list[str]:
    """`schemes` are the test's bootstraps, and `used` is the one that gave its p-value, if any."""
    found = [check for check in contradicted(about, values) if used not in check.schemes]
    if not found:
        return []
    *others, last = (check.cause for check in found)
    causes = f"{', '.join(others)}{',' * (',' in ''.join(others))} and {last}" if others else last
    sentences = [f"The p-value's null does not fit these data, which show {causes}."]
    mended = [check.schemes for check in found if set(check.schemes) & set(schemes)]
    if fitting := [scheme for scheme in schemes if mended and all(scheme in s for s in mended)]:
        named = f', bootstrap="{fitting[0]}"' * (fitting[0] != schemes[0])
        sentences.append(f'Use the bootstrap (inference="bootstrap"{named}).')
    return [" ".join([*sentences, *(check.advice for check in found if check.advice)])]
