"""A test's null, stated once. Its simulation, its bootstrap and its notes all follow from that.

`unit_roots`, `stationarity`, `broken_unit_root` and `restricted_system` state the usual ones.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from clio_kernels.bootstrap.model import Shape
from clio_kernels.bootstrap.reduced_rank import BY_BIC, Blocks, restricted_var
from clio_kernels.bootstrap.regression import Units
from clio_kernels.bootstrap.shifts import broken_sieve
from clio_kernels.bootstrap.sieve import Sieve, sieve
from clio_kernels.breaks.dating import Dating
from clio_kernels.linalg.autoregression import Design
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.inference import checks
from clio_mc.inference.assumptions import Assumptions, spans_of
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import Fitter
from clio_mc.inference.verdicts import Laws
from clio_mc.processes.base import Process
from clio_mc.processes.linear import ARMA, VAR, RandomWalk
from clio_mc.processes.panels import NullUnits

Simulated = Callable[[], tuple[Process, str]]


class Hypothesis(NamedTuple):
    """Its parts are functions, since each costs time to set up and a call of `fit` needs few."""

    simulated: Simulated  # a process under which it holds, and that in words
    assumptions: Assumptions | None = None  # what that process assumes, and the data may contradict
    schemes: tuple[str, ...] = ()  # of the bootstrap, the default first
    # The model to resample, or one for each element of the tests, given any data's missing values.
    fitters: Callable[[Floats | None], Sequence[Fitter]] | None = None
    # In place of `fitters` on data; and in a simulation too, if no kernel fits the model.
    bootstrap: Callable[[Data, str], Sequence[Null]] | None = None
    limits: Callable[[], Laws] | None = None  # the limiting laws, if `LIMITS` does not have them
    # In place of `simulated`, where the null differs by element or holds some of any data fixed.
    nulls: Callable[[Floats | None], Sequence[Null]] | None = None
    ignores_data: bool = False  # whether `nulls` does, so that samples of one layout share them

    def watching(self, *watched: checks.Check) -> "Hypothesis":
        """The same, with these checks of the data in place of its own."""
        about = self.assumptions._replace(checks=watched) if self.assumptions and watched else None
        return self._replace(assumptions=about)

    def also_watching(self, *watched: checks.Check) -> "Hypothesis":
        return self.watching(*self.assumptions.checks, *watched) if self.assumptions else self

    def ignoring_overdifferencing(self) -> "Hypothesis":
        """For a test that stationary series suit too, or that a negative moving average only makes
        reject less. Either shows as a negative correlation of the differences.
        """
        assert self.assumptions
        return self.watching(*map(checks.by_lags_alone, self.assumptions.checks))

    def net_of_its_path(self) -> "Hypothesis":
        """Check one series less the shifts that its bootstrap finds, for a test that they leave valid."""
        assert self.assumptions

        def examined(values: Floats) -> Floats:
            assert self.fitters
            try:
                return values - self.fitters(None)[0].fit(values).path()
            except InputError:  # A note must not cost the user a p-value that needs no bootstrap.
                return values

        return self._replace(assumptions=self.assumptions._replace(examined=examined))

    def beside(self, columns: Sequence[int], *watched: checks.Check, **view: Any) -> "Hypothesis":
        """The same, with `Assumptions.beside`."""
        assert self.assumptions
        return self._replace(assumptions=self.assumptions.beside(columns, *watched, **view))


class Allowance(NamedTuple):
    """What a statistic allows for by itself."""

    terms: int | None = None  # how many of 1, t, t², ... leave it unchanged, if that is known
    # Its lagged differences, or that a rule chooses them, or that it has a lag window instead.
    lags: int | Literal["rule", "window"] | None = None
    most: int | None = None  # the lags that the user lets a rule choose
    demeans: bool = False  # whether it takes out each period's mean over the units
    bears_drift: bool = False  # whether a drift makes it reject less, as it does a left-tailed one


class Block(NamedTuple):
    """Some equations of a VAR. Both lists are columns of the sample."""

    equations: Sequence[int]
    variables: Sequence[int]  # those whose past enters
    rank: int | None = None  # of these equations' rows of Π; by default BIC chooses


def walks(dimension: int) -> Simulated:
    words = "a Gaussian random walk" if dimension == 1 else "independent Gaussian random walks"
    return lambda: (RandomWalk(dimension=dimension), words)


def unit_roots(layout: Layout, allows: Allowance, unit: int | None = None) -> Hypothesis:
    """Every series has a unit root, and none is cointegrated with others.

    In a panel, `unit` is the number of adjacent columns that each unit has.
    """
    size, lags = unit or layout.dimension, allows.lags
    serial = {"rule": checks.MOVING_AVERAGE, "window": checks.NEGATIVE, None: checks.UNCORRECTED}
    watched = [serial[lags] if not isinstance(lags, int) else checks.TOO_FEW_LAGS]
    if (allows.terms or 0) < 2:
        watched.append(checks.CLEAR_DRIFT if allows.bears_drift else checks.DRIFT)
    return _sieve_hypothesis(
        walks(layout.dimension) if unit is None else _units(layout.dimension, integrated=True),
        _assumptions(layout, allows, size, False, watched),
        allows,
    )


def broken_unit_root(layout: Layout, allows: Allowance, dating: Dating) -> Hypothesis:
    """One series has a unit root, and may shift at dates that least squares picks among `dating`'s."""
    plain, (first, last, gap, latest) = unit_roots(layout, allows._replace(terms=2)), dating.limits
    about = plain.assumptions
    assert about
    is_known = first == last and first + gap == latest

    def fitters(values: Floats | None) -> list[Fitter]:
        assert plain.fitters
        (fitter,) = plain.fitters(values)
        bar = 0.0 if is_known else 2 * math.log(layout.length) + 3
        return [
            fitter._replace(
                kernel=broken_sieve.bind(*fitter.kernel.options, dating, bar),
                cost=fitter.cost + 0.3 * layout.length**dating.breaks,
                words=fitter.words + ", and the shifts that the data show",
            )
        ]

    def regressors(values: Floats) -> Floats:
        time = np.arange(layout.length)
        return np.column_stack([time == latest + 1, *[time > latest] * dating.slope]).astype(float)

    about = about._replace(regressors=regressors if is_known else None)
    return plain._replace(assumptions=about, fitters=fitters)


def stationarity(layout: Layout, allows: Allowance, unit: int | None = None) -> Hypothesis:
    """The first series is stationary, given any others, which have unit roots.

    In a panel that holds of each unit, and `unit` is its number of adjacent columns.
    """
    size = unit or layout.dimension
    watched = [checks.PERSISTENCE if allows.lags in ("window", "rule") else checks.ANY_PERSISTENCE]
    return _sieve_hypothesis(
        _noise(layout.dimension, size, is_panel=unit is not None),
        _assumptions(layout, allows, size, True, watched),
        allows,
    )


def restricted_system(
    layout: Layout,
    design: Design,
    nulls: Sequence[Sequence[Block]],
    words: str,
    watched: Sequence[checks.Check] = (),
) -> Hypothesis:
    """The VAR of `design` holds with these blocks: one list, or one for each element of the tests.

    `words` say what is imposed, as in "under rank {}"; the braces take the element.
    """
    size, order = layout.dimension, design.first

    def fitters(_values: Floats | None) -> list[Fitter]:
        shape = Shape(order, size, order, 0)
        cost = 0.2 * layout.length * (size * (order + 1) + len(design.basis)) ** 2
        model = "the VAR estimated " + words.replace("rank {}", "each rank")
        return [
            Fitter(restricted_var.bind(design, _table(blocks, size)), shape, cost, model, label)
            for element, blocks in enumerate(nulls)
            for label in [words.format(element)]
        ]

    def regressors(values: Floats) -> Floats:
        free, exog = design.basis[: design.unrestricted, : layout.length], values[:, design.exog]
        powers = sum(np.allclose(np.diff(row, k + 1), 0) for k, row in enumerate(free[:3]))
        return np.column_stack([free[powers:].T, exog - exog.mean(axis=0) * (powers > 0)])

    columns, watched = (
        tuple(design.variables.tolist()),
        [*watched, checks.TOO_LOW_ORDER, checks.VARIANCE],
    )
    assumptions = Assumptions(
        layout.length, columns, len(columns), design.polynomial, design.lags, watched
    )
    if len(design.basis) + len(design.exog) > design.polynomial:
        assumptions = assumptions._replace(regressors=regressors)
    return Hypothesis(walks(size), assumptions, ("residual", "wild"), fitters)


def _table(blocks: Sequence[Block], size: int) -> Blocks:
    def padded(rows: Sequence[int]) -> list[int]:
        return [*rows, *[-1] * (size - len(rows))]

    return Blocks(
        np.array([padded(block.equations) for block in blocks]),
        np.array([padded(block.variables) for block in blocks]),
        np.array([BY_BIC if block.rank is None else block.rank for block in blocks]),
    )


def _units(count: int, integrated: bool) -> Simulated:
    words = f"{count} independent Gaussian {'random walks' if integrated else 'white noises'}"
    return lambda: (NullUnits(units=count, integrated=integrated), words)


def _noise(dimension: int, size: int, is_panel: bool) -> Simulated:
    if size > 1:
        roots = np.diag(np.tile([0.0] + [1.0] * (size - 1), dimension // size))
        return lambda: (
            VAR(coefficients=roots[None].tolist()),
            "Gaussian noise regressed on random walks",
        )
    return (
        _units(dimension, integrated=False)
        if is_panel
        else lambda: (ARMA(), "Gaussian white noise")
    )


def _assumptions(
    layout: Layout, allows: Allowance, size: int, stationary: bool, watched: list[checks.Check]
) -> Assumptions:
    watched = [*watched, checks.VARIANCE, *[checks.DEPENDENCE] * (layout.dimension > size)]
    lags = allows.lags if isinstance(allows.lags, int) else 0
    terms = 1 if allows.terms is None else allows.terms
    columns = tuple(range(layout.dimension))
    return Assumptions(
        layout.length, columns, size, terms, lags, watched, stationary, allows.demeans
    )


def _sieve_hypothesis(simulated: Simulated, about: Assumptions, allows: Allowance) -> Hypothesis:
    def fitters(values: Floats | None) -> list[Fitter]:
        design, size = sieve_design(about, allows, values), about.size
        cost = len(about.columns) * (0.2 * about.length * size * (design.most + 4) ** 2 + 500)
        if about.stationary:
            model = "stationary errors" if size > 1 else "a stationary series"
            words = f"{model}, AR({{order}})"
        else:
            model = "a unit root" if len(about.columns) == 1 else "unit roots"
            words = f"{model} with {'V' * (size > 1)}AR({{lags}}) differences"
        words += ", by whole periods" * (len(about.columns) > size)
        return [Fitter(sieve.bind(design), Shape(design.most + 1, size, 1, 0), cost, words)]

    # Periods drawn with replacement repeat, which in a panel passes for dependence across units.
    schemes = ("wild", "sieve") if len(about.columns) > about.size else ("sieve", "wild")
    return Hypothesis(simulated, about, schemes, fitters)


def sieve_design(about: Assumptions, allows: Allowance, values: Floats | None) -> Sieve:
    """The sieve has the test's own lags, if those are fixed."""
    spans, size = spans_of(about, values), about.size
    length = int(np.diff(spans).min())
    # Not knowing the statistic, allow for a trend in the fit, but give the samples none without cause.
    terms = 2 if allows.terms is None and not about.stationary else about.terms
    Layout.unlabelled(length, 1).require_length(max(terms, 1) + 2 * size + 4, "the bootstrap")
    schwert = int((4 if about.stationary or size > 1 else 12) * (length / 100) ** 0.25)
    most = max(min(schwert, (length - terms) // (5 * size) - 1), int(about.stationary))
    if isinstance(allows.lags, int):
        fewest = most = min(allows.lags, (length - terms - 3) // size - 2)
    elif about.stationary:
        fewest = 1
    else:
        fewest = 0
        most = most if allows.most is None else min(most, allows.most)
    drifting = len(about.columns) - len(spans) * about.stationary
    # A drift that is resampled by mistake makes such a test reject more, so it needs more evidence.
    z = 2.7 if allows.bears_drift and drifting == 1 else 1.8
    bar = checks.drift_bar(drifting, length, z) if drifting and (allows.terms or 0) < 2 else 0.0
    return Sieve(Units(size, spans, about.stationary, terms), fewest, most, bar)
