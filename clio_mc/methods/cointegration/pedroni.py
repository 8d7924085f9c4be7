"""Pedroni's tests of cointegration in a panel."""

import csv
import functools
from pathlib import Path
from typing import Any, Literal

import numpy as np

from clio_kernels.cointegration.pedroni import COMPONENTS, STATISTICS, Unit, pedroni
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.data.roles import Cast, within_units
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.hypotheses import Hypothesis, unit_roots
from clio_mc.inference.nulls import DEFAULT_SEED
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.cointegration.static import regression_cost
from clio_mc.methods.smoothing import Kernel
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression, autoregression_cost, trend_basis
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.methods.unitroot.windows import lag_window, window_cost
from clio_mc.processes.base import Process
from clio_mc.processes.linear import RandomWalk
from clio_mc.processes.panels import NullUnits
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

NAMES = ("panel_v", "panel_rho", "panel_t", "panel_adf", "group_rho", "group_t", "group_adf")
# Each statistic over √N is a product of the averaged components, raised to these powers.
_POWERS = np.zeros((STATISTICS, COMPONENTS))
_POWERS[:3, :3] = (-1, 0, 0), (-1, 1, 0), (-0.5, 1, -0.5)
_POWERS[3, 3:6] = -0.5, 1, -0.5
_POWERS[4:, 6:] = np.eye(3)
# The error of a simulated mean moves a standardised statistic by about √(units / draws).
_MOST_DRAWS, _FEWEST_DRAWS, _BUDGET_NANOSECONDS = 100_000, 10_000, 5e8
# With fewer rows to spare than this, a unit's statistics may have no variance to simulate.
_SPARE_ROWS = 8


class Pedroni(Augmented):
    """Pedroni (1999, 2004): seven tests on the residuals of each unit's own cointegrating
    regression, of a panel's first variable on its others. Columns that are not labelled by
    variable and unit are unit 1's y, x1, ..., then unit 2's, and so on.

    Results: `panel_v`, which rejects when large; `panel_rho`, `panel_t`, `panel_adf`,
    `group_rho`, `group_t` and `group_adf`, which reject when small; `statistic`, which is
    `group_adf`; `units` and `nobs`. Each is (Z - mean √N) / √variance, with `means` and
    `variances` simulated for this length and these options. `components` are the unit averages
    that they are made of, and `by_unit` has each unit's Za, Zt and ADF t-ratio.

    The null is simulated for this number of units; the asymptotic one is standard normal.
    """

    name = "pedroni"
    title = "Pedroni's tests of cointegration in a panel"
    _hypotheses = ("no unit is cointegrated", "the units are cointegrated")
    variable_range = (2, None)

    regressors: Positive = 1
    """The number of x columns that follow each unit's y."""
    trend: Literal["n", "c", "ct"] = "c"
    """Each unit's deterministic terms: none, a constant, or a linear trend as well."""
    kernel: Kernel = "bartlett"
    """The weights of the autocovariances."""
    kernel_lags: Count | Literal["auto", "schwert"] = "schwert"
    """Lags of the long-run variances: a number, Newey and West's choice, or 4 (rows/100)^¼."""
    demean: bool = False
    """First take each period's mean across units off every variable."""
    standardize: bool = True
    """Centre and scale each statistic by its simulated moments; if false, give it raw."""
    moments: Literal["simulated", "table"] = "simulated"
    """Simulate the moments for this length, or take the limits in Pedroni's (1999) Table 2."""

    def _in_roles(self, data: Data) -> Cast:
        return within_units(data, self.regressors, self.name)

    def _plan(self, layout: Layout) -> Plan:
        units, left_over = divmod(layout.dimension, self.regressors + 1)
        if left_over:
            raise InputError(
                f"{layout.dimension} columns do not divide into units of y and {self.regressors} "
                "regressor(s). Give each unit's columns side by side, and set regressors."
            )
        if self.demean and units == 1:
            raise InputError("demean would leave nothing of a single unit; turn it off.")
        unit, cost = self._unit(layout)
        outputs = [
            Output("statistic", tail="left", derive=lambda values: values["group_adf"]),
            *(Output(name, tail="right" if name == "panel_v" else "left") for name in NAMES),
            Output("components", (COMPONENTS,)),
            Output("by_unit", (units, 3), detail=True),
            count("units", units),
            count("nobs", layout.length - 1),
        ]
        bound = pedroni.bind(unit, self.demean, *self._moments(layout))
        return Plan(bound, outputs, units * cost)

    def _unit(self, layout: Layout) -> tuple[Unit, float]:
        """How a unit is fitted, and the cost of that."""
        size, length, rows = self.regressors + 1, layout.length, layout.length - 1
        width = self.regressors + POLYNOMIAL_TERMS[self.trend]
        lags = self._most_lags(layout, width)
        window = lag_window(self.kernel, self.kernel_lags, rows)
        layout.require_length(
            max(width + 2 * lags + _SPARE_ROWS, window.lags + 3),
            f"{self.name} with {self.regressors} regressor(s) and {lags} lags",
            "fewer lags",
        )
        bases = (
            trend_basis(self.trend, length),
            trend_basis("c" if self.trend == "ct" else "n", rows),
        )
        unit = Unit(size, *bases, window, autoregression(length, "n", lags), self._rule)
        cost = 2 * (regression_cost(length, size) + window_cost(window, rows))
        return unit, cost + autoregression_cost(length, 1, lags)

    def _null(self, layout: Layout) -> Hypothesis:
        def simulated() -> tuple[Process, str]:
            walks = NullUnits(units=layout.dimension, integrated=True)
            return walks, "independent Gaussian random walks"

        def limits() -> Laws:
            return {test.name: [NORMAL] for test in self.plan(layout).tests if self.standardize}

        null = unit_roots(
            layout, self._allowance._replace(demeans=self.demean), self.regressors + 1
        )
        return null._replace(simulated=simulated, limits=limits)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names = data.layout.units or data.layout.names[:: self.regressors + 1]
        report: dict[str, Any] = {
            "by_unit": [
                {"unit": name, **dict(zip(("Za", "Zt", "adf"), row.tolist(), strict=True))}
                for name, row in zip(names, values["by_unit"], strict=True)
            ]
        }
        if self.standardize:
            report["means"], report["variances"] = self._moments(data.layout)
        return report

    def _moments(self, layout: Layout) -> tuple[Floats, Floats]:
        if not self.standardize:
            return np.zeros(STATISTICS), np.ones(STATISTICS)
        if self.moments == "table":
            return _tabulated_moments(self.trend, self.regressors)
        draws = np.clip(_BUDGET_NANOSECONDS / self._unit(layout)[1], _FEWEST_DRAWS, _MOST_DRAWS)
        alone = self.with_options(standardize=False, demean=False)
        return _simulated_moments(alone, layout.length, int(draws))

    def _labels(self, result: Result) -> Labels:
        statistic = Axis("statistic", NAMES)
        return {
            "components": about(
                "the units' averages that make up the statistics", Axis("component"), printed=False
            ),
            "means": about("each statistic's simulated mean term", statistic),
            "variances": about("its variance", statistic),
            "by_unit": about("each unit's own tests"),
        }


def moments(components: Floats) -> tuple[Floats, Floats]:
    """Each statistic's mean and variance terms, by the delta method, from single units' components."""
    average = components.mean(axis=0)
    means = np.prod(average**_POWERS, axis=1)
    gradients = means[:, None] * _POWERS / average
    return means, np.var(components @ gradients.T, axis=0, ddof=1)


def _tabulated_moments(trend: str, regressors: int) -> tuple[Floats, Floats]:
    """The ADF statistics have the limits of the other t statistics."""
    with Path(__file__).with_name("pedroni_1999.csv").open(encoding="utf-8") as file:
        table = {
            (row["moment"], row["statistic"]): float(row["published"])
            for row in csv.DictReader(line for line in file if line[0] != "#")
            if (row["trend"], row["regressors"]) == (trend, str(regressors))
        }
    if not table:
        raise InputError(
            "Pedroni's table has 1 to 7 regressors, or 2 to 7 with no deterministic terms. "
            "Use moments='simulated'."
        )
    means, variances = (
        np.array([table[moment, name.replace("adf", "t")] for name in NAMES])
        for moment in ("mean", "variance")
    )
    return means, variances


@functools.lru_cache(maxsize=256)
def _simulated_moments(method: Pedroni, length: int, replications: int) -> tuple[Floats, Floats]:
    walks = RandomWalk(dimension=method.regressors + 1)
    plan = method.plan(walks.layout(length)).keeping(["components"])
    simulator = Simulator(walks, {"unit": plan}, length, DEFAULT_SEED)
    draws = run_in_memory(simulator, replications, 1, False)["unit"]
    found = moments(draws["components"][draws["status"] == 0])
    for part in found:
        part.flags.writeable = False  # Every result shares them.
    return found
