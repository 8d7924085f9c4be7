"""Growth regressions with the regressors' early averages as instruments."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.laws import fisher_f
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, OneOrMore, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Hypothesis, walks
from clio_mc.inference.nulls import Null
from clio_mc.methods.growth import system as systems
from clio_mc.methods.growth.bootstrap import wild_nulls
from clio_mc.methods.growth.panel import Blocks, GrowthMethod, first_dependent
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class GrowthIV(GrowthMethod):
    """Uysal, section 1.3.3: later averages instrumented by those of the `initial` periods.

    `statistic` is the Durbin-Wu-Hausman test in its regression form: the Wald test that the
    first-stage residuals enter no period's equation. `average` is its F form for average growth.
    """

    name = "growth_iv"
    title = "Growth regressions by instrumental variables"
    _hypotheses = ("the regressors are exogenous, so that OLS is consistent", "some are not")

    initial: Positive = 10
    """The number of periods at the start whose averages are the instruments."""
    exog: OneOrMore[Label] = ()
    """Regressors that are their own instruments, as any that never changes must be."""

    def _stretches(self) -> list[slice]:
        split = self.levels + self.initial
        return [slice(int(self.levels), split), slice(split, None)]

    def _endogenous(self, blocks: Blocks) -> list[int]:
        """Their places among the regressors."""
        exog = Layout(0, blocks.variables).variables(self.exog)
        found = [i - 1 for i in range(1, len(blocks.variables)) if i not in exog]
        if not found or 0 in exog:
            raise InputError("exog must name only regressors, and leave one to be instrumented.")
        return found

    def _instruments(self, early: Floats, late: Floats, endogenous: list[int]) -> Floats:
        instruments = late.copy()
        instruments[:, endogenous] = early[:, endogenous]
        return instruments

    def _first_stage(
        self, early: Floats, late: Floats, endogenous: list[int]
    ) -> tuple[systems.System, Floats]:
        """The regressions on the instruments, and every regressor's fitted values."""
        first = systems.fit_system(late[:, endogenous], self._instruments(early, late, endogenous))
        fitted = late.copy()
        fitted[:, endogenous] -= first.residuals
        return first, fitted

    def _panel_plan(self, layout: Layout, blocks: Blocks) -> Plan:
        endogenous = self._endogenous(blocks)
        doubted = len(endogenous)
        units, periods, terms = self._sizes(layout, blocks, doubted)

        def compute(values: Floats) -> dict[str, Any]:
            growth, (early, late) = self._split(values, blocks)
            first, fitted = self._first_stage(early, late, endogenous)
            system = systems.fit_system(growth, late, fitted)
            effects = system.coefficients.mean(axis=0)
            return {
                **_exogeneity_tests(growth, late, first.residuals),
                **systems.yearly_values(system),
                "mean_effects": effects,
                "t_ratios": effects / system.se(np.eye(terms) * system.sigma.mean()),
                "first_stage": first.coefficients,
                "first_stage_t": first.coefficients / systems.yearly_values(first)["se"],
            }

        df = units - terms - doubted
        outputs = [
            Output("statistic", tail="right", law=systems.hotelling(periods, doubted, df)),
            Output("average", tail="right", law=fisher_f(doubted, df)),
            *systems.yearly_outputs(units, periods, terms),
            *(Output(name, (terms,)) for name in ("mean_effects", "t_ratios")),
            *(
                Output(name, (doubted, terms), detail=True)
                for name in ("first_stage", "first_stage_t")
            ),
            count("df", periods * doubted),
            count("nobs", units),
        ]
        return Plan(compute, outputs, 7e5 + 16 * units * (periods + terms) ** 2)

    def _null(self, layout: Layout) -> Hypothesis:
        return Hypothesis(walks(layout.dimension), schemes=("wild",), bootstrap=self._bootstrap)

    def _bootstrap(self, data: Data, scheme: str) -> Sequence[Null]:
        blocks = self._complete(data)
        growth, (early, late) = self._split(data.values, blocks)
        first, fitted = self._first_stage(early, late, self._endogenous(blocks))
        residuals = systems.fit_system(growth, late).residuals

        def tests(signs: Floats) -> dict[str, Floats]:
            return _exogeneity_tests(signs * residuals, late, first.residuals)

        return wild_nulls(self._plan_for(data), tests, growth, late, fitted)

    def _check(self, data: Data) -> None:
        super()._check(data)
        blocks = self._complete(data)
        endogenous = self._endogenous(blocks)
        _, (early, late) = self._split(data.values, blocks)
        instruments = self._instruments(early, late, endogenous)
        if (column := first_dependent(np.hstack([instruments, late[:, endogenous]]))) is not None:
            regressor = [*range(late.shape[1]), *endogenous][column]
            raise InputError(
                f"the instruments fit {blocks.variables[regressor + 1]!r} exactly, as when it "
                "does not change over time. Name it in exog."
            )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        blocks = self._complete(data)
        names = [blocks.variables[i + 1] for i in self._endogenous(blocks)]
        rows = zip(blocks.terms, values["mean_effects"], values["t_ratios"], strict=True)
        table = [
            {"term": term, "effect": effect, "se": effect / t, "t": t} for term, effect, t in rows
        ]
        return super()._report(data, values) | {"instrumented": names, "table": table}

    def _labels(self, result: Result) -> Labels:
        term, instrumented = Axis("term", result.terms), Axis("instrumented", result.instrumented)
        return {
            **super()._labels(result),
            **dict.fromkeys(("mean_effects", "t_ratios"), about("", term, repeats=True)),
            "statistic": about("Durbin-Wu-Hausman"),
            "first_stage": about("regressions on the instruments", instrumented, term),
            "first_stage_t": about("their t-ratios", instrumented, term),
            "table": about("mean effects"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        systems.plot_coefficients(result, figure)


def _exogeneity_tests(growth: Floats, regressors: Floats, controls: Floats) -> dict[str, Floats]:
    system = systems.fit_system(growth, np.hstack([regressors, controls]))
    added = system.scores[-controls.shape[1] :]
    return {
        "statistic": systems.wald(added, system.sigma).sum(),
        "average": np.mean(added.sum(axis=1) ** 2) / system.sigma.sum(),
    }
