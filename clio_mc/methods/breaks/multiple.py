"""The search for several breaks in a regression: its plan, and the nulls of its tests."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from clio_kernels.breaks.bai_perron import Design, Held, bai_perron
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Arrays, Output, Plan
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.engine.single import evaluate
from clio_mc.inference import checks
from clio_mc.inference.hypotheses import Allowance, Hypothesis, stationarity
from clio_mc.inference.nulls import DEFAULT_SEED, Null
from clio_mc.inference.resampling import resampled
from clio_mc.methods.breaks.regimes import fit_regimes
from clio_mc.processes.panels import NullUnits

_FREE = Held(np.empty((0, 0)), np.empty((0, 0), np.int64))
# WDmax's weights need only be fixed, and near the ratios of critical values.
_WEIGHT_LENGTH, _WEIGHT_DRAWS, _WEIGHT_NANOSECONDS = 120, (2_000, 50_000), 8e8


@dataclass(frozen=True)
class Partitions:
    """The first column on `terms` of 1 and t, and on the other columns."""

    length: int
    terms: int
    regressors: int
    shortest: int  # rows in a regime
    most: int  # breaks
    headline: int | None  # the breaks whose sup F is `statistic`; else that is UDmax
    level: float

    @property
    def size(self) -> int:
        """The coefficients in a regime."""
        return self.terms + self.regressors

    @property
    def cost(self) -> float:
        middle = (self.length - 2 * self.shortest) ** 2 / 2 * (self.most > 1)
        if (self.terms, self.regressors) == (1, 0):
            return 20 + self.most * (0.3 * self.length + 0.1 * middle)
        row = self.size * (1 + 0.15 * self.size)
        return 100 + 2 * (
            middle * (row + 0.1 * self.most) + row * self.length * (4 * self.most - 2)
        )

    def plan(self, held: Held = _FREE, weights: Floats | None = None) -> Plan:
        most, headline = self.most, self.headline

        def statistic(values: Arrays) -> Any:
            return values["sup_f"][:, headline - 1] if headline else values["udmax"]

        def break_index(values: Arrays) -> Any:
            return values["partitions"][:, (headline or 0) - 1, :headline]

        outputs = [
            Output("statistic", tail="right", derive=statistic),
            Output("sup_f", (most,), tail="right"),
            Output("udmax", tail="right"),
            Output("wdmax", tail="right"),
            Output("sequential", (most,), tail="right"),
            Output("ssr", (most + 1,)),
            Output("partitions", (most, most), "count"),
        ]
        if headline:
            outputs.append(Output("break_index", (headline,), "count", derive=break_index))
        weights = _weights(self) if weights is None else weights
        reciprocals = 1 / np.maximum(np.arange(self.length + 1), 1)
        design = Design(
            self.terms, self.shortest, weights, reciprocals, reciprocals + reciprocals[::-1]
        )
        return Plan(bai_perron.bind(design, held), outputs, self.cost)

    def criteria(self, ssr: Floats) -> dict[str, Floats]:
        """Yao's (1988) BIC and Liu, Wu and Zidek's (1997), which count each date as a parameter."""
        length, breaks = self.length, np.arange(self.most + 1)
        used = (breaks + 1) * self.size + breaks
        with np.errstate(all="ignore"):
            return {
                "bic": np.log(ssr / length) + used * math.log(length) / length,
                "lwz": np.log(ssr / (length - used))
                + used * 0.299 * math.log(length) ** 2.1 / length,
            }

    def columns(self, values: Floats) -> Floats:
        """The regressors, as (time, column)."""
        powers = np.arange(1.0, self.length + 1)[:, None] ** np.arange(self.terms)
        return np.column_stack([powers, values[:, 1:]])

    def residuals(self, values: Floats, dates: Sequence[int]) -> Floats:
        values = values - values[0] * (self.terms > 0)
        regimes = fit_regimes(values[:, 0], self.columns(values), dates)
        return np.concatenate([regime.residuals for regime in regimes])

    def hypothesis(self) -> Hypothesis:
        """No break; and for F(l + 1 | l), only the l that were estimated. The regressors stay as they are."""
        errors = stationarity(Layout.unlabelled(self.length, 1), Allowance(min(self.terms, 1)))
        plan = self.plan()

        def found(values: Floats) -> Held:
            dates = evaluate(plan, values)[0]["partitions"]
            return Held(values[:, 1:].T, dates.astype(np.int64))

        def by_model(values: Floats, held: Held) -> tuple[Floats, dict[str, Floats]]:
            """The residuals with 0, 1, ... breaks, as (time, model), and the criteria beside AR(1) errors.

            A break that is left in passes for serial correlation, and a false one hides it.
            """
            dates = [held.dates[m - 1, :m].tolist() for m in range(self.most + 1)]
            e = np.column_stack([self.residuals(values, some) for some in dates])
            ssr, products = (e * e).sum(axis=0), (e[1:] * e[:-1]).sum(axis=0)
            return e, self.criteria(ssr - np.maximum(products, 0) ** 2 / ssr)

        def nulls(values: Floats | None) -> Sequence[Null]:
            held = self._typical() if values is None else found(values)
            process, words = errors.simulated()
            words += ", given the regressors" * (self.regressors > 0)
            return [Null(process, self.plan(held), self.length, words)]

        def bootstrap(data: Data, scheme: str) -> Sequence[Null]:
            """Breaks that the strict criterion finds are left out of every null's errors, for power."""
            held = found(data.values)
            e, criteria = by_model(data.values, held)
            residuals = e[:, np.maximum(np.arange(self.most), criteria["lwz"].argmin())]
            layout = Layout.unlabelled(*residuals.shape)
            fitters = stationarity(layout, Allowance(min(self.terms, 1)), unit=1).fitters
            assert fitters
            fitted = fitters(None)[0].fit(residuals)
            words = f"the {scheme} bootstrap of each null's own errors, AR({len(fitted.ar)})"
            return [Null(resampled(fitted, scheme), self.plan(held), self.length, words)]

        def examined(values: Floats) -> Floats:
            e, criteria = by_model(values, found(values))
            return e[:, [criteria["bic"].argmin()]]

        assert errors.assumptions
        watched = checks.ANY_PERSISTENCE, checks.VARIANCE
        assumptions = errors.assumptions._replace(checks=watched, examined=examined)
        return Hypothesis(
            errors.simulated, assumptions, errors.schemes, bootstrap=bootstrap, nulls=nulls
        )

    def _typical(self) -> Held:
        """With no data: one fixed draw of Gaussian regressors, and regimes of equal length."""
        regressors = np.random.default_rng(DEFAULT_SEED).standard_normal(
            (self.regressors, self.length)
        )
        breaks = np.arange(1, self.most + 1)
        return Held(regressors, np.tril(self.length * breaks // (breaks[:, None] + 1)))


def _weights(search: Partitions) -> Floats:
    """The critical value of sup F(1) over that of sup F(m)."""
    if search.most == 1:
        return np.ones(1)
    # A long sample is shortened, as far as leaves a regime four rows for each coefficient.
    shrink = max(min(search.length / _WEIGHT_LENGTH, search.shortest / (4 * search.size)), 1)
    length, shortest = math.ceil(search.length / shrink), int(search.shortest / shrink)
    terms, regressors, most = search.terms, search.regressors, search.most
    return _simulated_weights(
        Partitions(length, terms, regressors, shortest, most, None, search.level)
    )


@functools.lru_cache(maxsize=256)
def _simulated_weights(search: Partitions) -> Floats:
    plan = search.plan(search._typical(), np.ones(search.most)).keeping(["sup_f"])
    simulator = Simulator(NullUnits(units=1, integrated=False), {"": plan}, search.length, 1998)
    count = int(np.clip(_WEIGHT_NANOSECONDS / search.cost, *_WEIGHT_DRAWS))
    draws = run_in_memory(simulator, count, 1, False)[""]
    points = np.quantile(draws["sup_f"][draws["status"] == 0], 1 - search.level, axis=0)
    return np.asarray(points[0] / points)
