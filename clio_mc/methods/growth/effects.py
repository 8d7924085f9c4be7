"""Year-by-year growth regressions and their mean effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Hypothesis, walks
from clio_mc.inference.nulls import Null
from clio_mc.methods.growth import system as systems
from clio_mc.methods.growth.bootstrap import wild_nulls
from clio_mc.methods.growth.panel import Blocks, GrowthMethod
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

ESTIMATORS = ("ols", "md", "gls")


class GrowthEffects(GrowthMethod):
    """Uysal, chapter 1 and its appendix B: B = G X'(XX')⁻¹, a row for each period.

    `statistic` tests that every slope is the same in all periods, and `constancy` each term
    alone. `mean_effects` has a row for each estimator: the simple average (B.11), minimum
    distance (B.13) and random-coefficient GLS (B.19). `t_ratios` count only the sampling error
    across units; `quasi_t_ratios` add that of drawing the periods' coefficients.
    """

    name = "growth_effects"
    title = "Growth regressions by year, and mean effects"
    _hypotheses = ("the regressors' effects are the same in every period", "they vary")

    debiased: bool = False
    """Take the estimates' sampling variance out of the coefficients' variance over time."""

    def _panel_plan(self, layout: Layout, blocks: Blocks) -> Plan:
        units, periods, terms = self._sizes(layout, blocks)
        if terms < 2:
            raise InputError(f"{self.name} needs a regressor besides growth. Add a variable.")

        def compute(values: Floats) -> dict[str, Any]:
            growth, (regressors,) = self._split(values, blocks)
            system = systems.fit_system(growth, regressors)
            return _joint_test(system) | systems.yearly_values(system) | self._means(system)

        joint = systems.hotelling(periods - 1, terms - 1, units - terms)
        outputs = [
            Output("statistic", tail="right", law=joint),
            *systems.yearly_outputs(units, periods, terms),
            *(Output(name, (3, terms)) for name in ("mean_effects", "t_ratios", "quasi_t_ratios")),
            count("df", (periods - 1) * (terms - 1)),
            count("nobs", units),
        ]
        return Plan(compute, outputs, 4e5 + 8 * units * (periods + terms) ** 2)

    def _null(self, layout: Layout) -> Hypothesis:
        return Hypothesis(walks(layout.dimension), schemes=("wild",), bootstrap=self._bootstrap)

    def _bootstrap(self, data: Data, scheme: str) -> Sequence[Null]:
        growth, (regressors,) = self._split(data.values, self._complete(data))
        residuals = growth - growth.mean(axis=0)

        def tests(signs: Floats) -> dict[str, Floats]:
            return _joint_test(systems.fit_system(signs * residuals, regressors))

        return wild_nulls(self._plan_for(data), tests, growth, regressors, regressors)

    def _means(self, system: systems.System) -> dict[str, Floats]:
        """All three estimators are Σ_j W_j b_j, over the periods rotated to be uncorrelated.

        With Σ = U diag(s) U' and a = U'1, the rotated coefficients b_j have mean a_j β and
        covariance s_j I + Λ, so the NT by NT matrix of (B.18) is never formed.
        """
        terms, periods = system.scores.shape
        variances, rotation = np.linalg.eigh(system.sigma)
        loads, identity = rotation.sum(axis=0), np.eye(terms)
        spread = np.cov(system.scores)  # Λ
        if self.debiased:
            noise = (np.trace(system.sigma) - system.sigma.sum() / periods) / (periods - 1)
            roots, axes = np.linalg.eigh(spread)
            spread = axes * np.maximum(roots - noise, 0) @ axes.T
        sampling = variances[:, None, None] * identity
        assumed = np.stack([np.broadcast_to(identity, sampling.shape), sampling, sampling + spread])
        precisions = np.linalg.inv(assumed) * loads[:, None, None]
        totals = np.einsum("j,ejab->eab", loads, precisions)
        weights = np.linalg.solve(totals[:, None], precisions)
        effects = np.einsum("ejab,bj->ea", weights, system.scores @ rotation) @ system.to_terms.T

        def ratios(covariances: Floats) -> Floats:
            spreads = (weights @ covariances @ weights.swapaxes(2, 3)).sum(axis=1)
            return effects / np.array([system.se(covariance) for covariance in spreads])

        return {
            "mean_effects": effects,
            "t_ratios": ratios(sampling),
            "quasi_t_ratios": ratios(sampling + spread),
        }

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        report = super()._report(data, values)
        significant = (np.abs(values["coefficients"]) > 1.96 * values["se"]).sum(axis=0)
        effects, t, quasi = (values[key] for key in ("mean_effects", "t_ratios", "quasi_t_ratios"))
        table = [
            {"term": term, "estimator": name}
            | {
                "effect": effects[e, i],
                "se": effects[e, i] / t[e, i],
                "t": t[e, i],
                "quasi_t": quasi[e, i],
            }
            for i, term in enumerate(report["terms"])
            for e, name in enumerate(ESTIMATORS)
        ]
        return report | {"significant_periods": significant, "table": table}

    def _labels(self, result: Result) -> Labels:
        term = Axis("term", result.terms)
        by_estimator = about("", Axis("estimator", ESTIMATORS), term, repeats=True)
        return {
            **super()._labels(result),
            **dict.fromkeys(("mean_effects", "t_ratios", "quasi_t_ratios"), by_estimator),
            "significant_periods": about("those with a t-ratio beyond 1.96", term),
            "table": about("mean effects; quasi_t allows for their varying over time"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        systems.plot_coefficients(result, figure)


def _joint_test(system: systems.System) -> dict[str, Floats]:
    return {"statistic": systems.changes_wald(system.scores[1:], system.sigma).sum()}
