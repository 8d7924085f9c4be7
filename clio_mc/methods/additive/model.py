"""Nielsen's cointegrated VAR with additive corrections."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_kernels.vecm.additive import Questions, additive_vecm
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, OneOrMore, Rows
from clio_mc.core.plan import Output, Plan, count
from clio_mc.engine.single import evaluate
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.checks import NO_DRIFT, too_short_for
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.nulls import Null
from clio_mc.methods.additive.terms import (
    Dated,
    Term,
    by_walk,
    correction_cost,
    corrections,
    dated_terms,
    free_elements,
    position,
    term_table,
)
from clio_mc.methods.base import Request
from clio_mc.methods.systems.johansen import Johansen, null_walks
from clio_mc.methods.systems.labels import RANK_LABELS
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.vecm.equations import echelon, matrix_option, null_space
from clio_mc.methods.vecm.estimates import VECM, as_estimated
from clio_mc.methods.vecm.model import Restricted
from clio_mc.methods.vecm.restrictions import resolve
from clio_mc.results.axes import panels, period_axis
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result, extended

TYPICAL_TURNS = 20
FIRST_TRACE = Output("statistic", tail="right", derive=lambda values: values["trace"][:, 0])
_TREND_IN_RELATION = (
    "If the trends that wald tests make up a cointegrating relation's, and beta is estimated, it "
    "rejects too often in any sample. Compare loglike with and without those trends instead."
)


class AdditiveVECM(Restricted, VECM):
    """Nielsen (2004): maximum likelihood for x[t] = z[t] + theta D[t], where z is a VECM and
    D holds outliers, level shifts and a trend that do not pass through its dynamics.

    Results: those of `vecm` for the `corrected` series z; `theta` and `theta_se`, with a row
    for each variable and a column for each of `terms`; the rank tests `trace` and
    `max_eigen`, from the `loglikes` of every rank, with rank 0's trace as `statistic`; `lr`,
    if alpha or beta is restricted; and `wald`, if asked for. Each likelihood has its own theta.
    """

    name = "additive_vecm"
    title = "Cointegrated VAR with additive corrections"
    _hypotheses = (
        "the rank is at most that of the row; for lr and wald, the restrictions hold",
        "it is higher; they do not",
    )

    outliers: Dated = ()
    """Periods with an additive outlier, or a table of them by variable. "1914..1918" is a span."""
    shifts: Dated = ()
    """The first period of each new level, or a table of them by variable."""
    trends: OneOrMore[Label] = ()
    """Variables with an additive linear trend. It needs trend "rc" or "n"."""
    theta_R: Rows = ()  # noqa: N815
    """R in R vec(theta) = 0, which is imposed. Terms run outliers, shifts, trend."""
    wald: OneOrMore[str] | Rows = ()
    """Terms to test jointly, as "shift 1945" or "shift 1921: m"; or R in R vec(theta) = 0."""
    conditional_se: bool = False
    """Take the VECM as known in theta's covariance, as Nielsen does. It flatters shifts and trends."""
    rank_tests: bool = True
    """Whether to fit every rank, and test it."""

    def additive_terms(self, layout: Layout) -> list[Term]:
        modelled = self.endogenous(layout)
        terms = dated_terms("outlier", self.outliers, layout, modelled, self.order)
        terms += dated_terms("shift", self.shifts, layout, modelled, self.order)
        if not self.trends:
            return terms
        if self.trend not in ("n", "rc"):
            raise InputError(
                f'trend "{self.trend}" already lets the series drift; with additive trends use "rc".'
            )
        trending = {position(variable, layout, modelled) for variable in self.trends}
        return [*terms, Term("trend", 0, tuple(sorted(trending)))]

    def _theta_rows(self, name: str, rows: Any, terms: int, size: int) -> Floats:
        meaning = f"for the {size} variable(s) in each of {terms} additive term(s)"
        return matrix_option(name, rows, terms * size, meaning)

    def _wald_rows(self, layout: Layout, terms: list[Term], basis: Floats) -> Floats:
        """The independent combinations of the free parameters that `wald` names."""
        names = self._variable_names(layout)
        if self.wald and isinstance(self.wald[0], str):
            elements, width = {}, basis.shape[1]
            rows = np.eye(width).reshape(len(terms), len(names), width)
            for term, block in zip(terms, rows, strict=True):
                elements[term.name(layout)] = block
                elements |= {f"{term.name(layout)}: {names[i]}": block[[i]] for i in term.variables}
            if missing := [name for name in self.wald if name not in elements]:
                raise unknown("additive term", missing[0], elements)
            asked = np.vstack([elements[str(name)] for name in self.wald])
        else:
            asked = self._theta_rows("wald", self.wald, len(terms), len(names))
        tested = echelon(asked @ basis.T)[0]
        if self.wald and not len(tested):
            raise InputError("what wald tests is already imposed; test something that is free.")
        return tested

    def _plan(self, layout: Layout, fixed: Floats | None = None, with_theta: bool = True) -> Plan:
        restrictions, terms = self.resolved_restrictions(layout), self.additive_terms(layout)
        model, size = self.kernel_model(layout, restrictions, fixed), len(self.endogenous(layout))
        unrestricted = resolve(size, len(self.beta_names(layout)), 0)
        basis = free_elements(terms, size)
        imposed = self._theta_rows("theta_R", self.theta_R, len(terms), size)
        basis = null_space(imposed @ basis.T) @ basis
        tested, df = self._wald_rows(layout, terms, basis), restrictions.df

        outputs = []
        if self.rank_tests:
            tests = [Output(name, (size,), tail="right") for name in ("trace", "max_eigen")]
            outputs += [FIRST_TRACE, *tests, Output("loglikes", (size + 1,))]
        if df:
            outputs += [Output("lr", tail="right", law=chi_square(df)), count("lr_df", df)]
        outputs += [count("status"), *self._estimates(layout, restrictions), self._nobs(layout)]
        if terms and with_theta:
            outputs += [Output(name, (size, len(terms))) for name in ("theta", "theta_se")]
        if len(tested):
            outputs += [
                Output("wald", tail="right", law=chi_square(len(tested))),
                count("wald_df", len(tested)),
            ]
        bound = additive_vecm.bind(
            model._replace(spans=unrestricted.spans, subspaces=unrestricted.subspaces),
            model,
            restrictions.reporting,
            corrections(
                term_table(terms, layout.length),
                basis,
                model.design,
                self.deterministic_terms(layout)[2],
            ),
            Questions(self.rank_tests, df > 0, basis, tested, self.conditional_se),
        )
        step = correction_cost(layout.length, size, self.order, len(basis))
        fits = 1 + (size if self.rank_tests else self.rank)
        turn = fits * (self._cost(layout, unrestricted) + step)
        turn += self._cost(layout, restrictions) if df else 0
        outputs.append(count("additive_parameters", len(basis)))
        plan = Plan(bound, outputs, turn * (TYPICAL_TURNS if terms else 1))
        return self._with_responses(layout, plan)

    def _null(self, layout: Layout) -> Hypothesis:
        """Outliers and shifts leave Johansen's limits as they are. No statistic depends on theta,
        so the bootstrap resamples the corrected series.
        """
        plain, null = johansen_of(self), self._free_system(layout)
        about = null.assumptions
        assert about
        steps = np.diff(term_table(self.additive_terms(layout), layout.length), prepend=0).T
        others = about.regressors or (lambda values: values[:, :0])

        def bootstrap(data: Data, scheme: str) -> Sequence[Null]:
            plan = self.plan(layout)
            corrected = self.corrected(data, evaluate(plan, data.values)[0])
            restricted = null._replace(fitters=lambda _values: [as_estimated(self, layout)])
            model = plain.hypothesis(layout) if self.rank_tests else restricted
            return bootstrap_nulls(model, plan, corrected, scheme)

        watched = [NO_DRIFT] * (self.trend == "c")
        if not self.rank_tests:
            watched = [too_short_for(about.size * self.order)]
        return null._replace(
            assumptions=about._replace(
                checks=[*about.checks, *watched],
                regressors=lambda values: np.hstack([others(values), steps]),
            ),
            fitters=None,
            bootstrap=bootstrap,
            nulls=lambda values: self._nulls_by_rank(layout, values),
            limits=lambda: {} if self.trends else plain.null_model(layout).limits(),
        )

    def _nulls_by_rank(self, layout: Layout, values: Floats | None) -> Sequence[Null]:
        """For rank r, its p - r common trends, with the corrections and regressors."""
        terms, exog = self.additive_terms(layout), layout.variables(self.exog)
        fixed = None if values is None else values[:, exog].T
        # With no data to hold fixed, the regressors are walks too.
        drawn = len(exog) if values is None else 0
        nulls = []
        for trends in range(layout.dimension - len(exog), 0, -1):
            method = AdditiveVECM(
                **self.model_dump(include={"order", "trend", "seasonal", "impulse"}),
                exog=tuple(range(trends, trends + drawn)),
                rank=0,
                outliers=by_walk(terms, "outlier", layout, trends),
                shifts=by_walk(terms, "shift", layout, trends),
                trends=tuple(range(min(len(self.trends), trends))),
            )
            plan = method._plan(layout.with_dimension(trends + drawn), fixed, with_theta=False)
            process, words = null_walks(self.trend, trends + drawn, layout.length)
            nulls.append(Null(process, plan, layout.length, words))
        return nulls

    def corrected(self, data: Data, values: Any) -> Data:
        table = term_table(self.additive_terms(data.layout), data.layout.length)
        corrected = data.values.copy()
        if len(table):
            corrected[:, self.endogenous(data.layout)] -= table.T @ values["theta"].T
        return Data(corrected, data.layout)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        corrected = self.corrected(data, values)
        report: dict[str, Any] = {
            "terms": [term.name(data.layout) for term in self.additive_terms(data.layout)],
            "corrected": corrected.values,
        }
        if "trace_pvalue" in values:
            report["selected_rank"] = int(np.argmax([*(values["trace_pvalue"] > 0.05), True]))
        report |= super()._report(corrected, values)
        if "forecasts" in report and report["terms"]:  # Shifts and trends go on; outliers do not.
            terms, length = self.additive_terms(data.layout), data.layout.length
            future = term_table(terms, length + len(report["forecasts"]))[:, length:]
            report["forecasts"] = report["forecasts"] + future.T @ values["theta"].T
        return report

    def _follow_up(self, result: Result, request: Request) -> Result:
        """The errors in β and in the drift multiply to the order of a relation's own trend."""
        size = len(result.sigma)
        touched = (
            row.startswith("trend") if isinstance(row, str) else any(row[-size:])
            for row in self.wald
        )
        return extended(result, [_TREND_IN_RELATION]) if self.trends and any(touched) else result

    def _labels(self, result: Result) -> Labels:
        layout = result.sample.layout
        variable = Axis("variable", self._variable_names(layout))
        return {
            **RANK_LABELS,
            "theta": about("additive terms", variable, Axis("term", result.terms), transposed=True),
            **super()._labels(result),
            "loglikes": about("log-likelihood", Axis("rank")),
            "corrected": about(
                "the series less those terms", PERIOD, Axis("variable", layout.names)
            ),
            "lr": about("restrictions on alpha and beta"),
            "wald": about("additive terms"),
            "selected_rank": about("the first that the trace test does not reject at 5%"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        data = result.sample
        columns = self.endogenous(data.layout)
        shown = result.corrected[:, columns]
        if self.trends:  # Put back, since it is part of the series and not a fault in it.
            shown = shown + np.outer(np.arange(1, data.layout.length + 1), result.theta[:, -1])
        made = panels(figure, self._variable_names(data.layout))
        for axes, observed, corrected in zip(made, data.values[:, columns].T, shown.T, strict=True):
            time = period_axis(axes, data.layout)
            axes.plot(time, observed, color="0.6", label="observed")
            axes.plot(time, corrected, label="corrected")
        made[0].legend(frameon=False)


def johansen_of(method: CointegratedVAR) -> Johansen:
    """The rank tests of the same VAR, with no corrections."""
    return Johansen(**method.model_dump(include=set(CointegratedVAR.model_fields)))
