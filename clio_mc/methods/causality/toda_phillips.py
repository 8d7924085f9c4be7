"""Toda and Phillips's sequential tests."""

from typing import Any, Literal

import numpy as np

from clio_kernels.causality.toda_phillips import toda_phillips
from clio_mc.core.errors import InputError
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Share
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.inference.checks import too_short_for
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.methods.systems.direction import Directed
from clio_mc.methods.systems.johansen import trace_critical_values
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.terms import autoregression_cost
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_HYPOTHESES = ("no causality", "short run", "alpha", "beta", "long run")
_JOINT, _SHORT_RUN, _ALPHA, _BETA, _LONG_RUN = range(5)
_LEAST_PVALUE = 1e-300


class TodaPhillips(Directed, CointegratedVAR):
    """Toda and Phillips (1993, 1994): causality in Johansen's VECM. Non-causality means no
    short-run effect (Γ13 = 0) and no long-run one (α1 β3' = 0). Its Wald test is chi-square
    only if α1 or β3 has full rank, so the sequences test that first:

    - "p1", for one caused variable: if α1 = 0 is rejected, test both; else the short run alone.
    - "p2", for one causing variable: the same, with β3 = 0.
    - "p3", for one of each: reject if the short run rejects, or if α1, β3 and, at a rank above
      1, their product all do. Even in the limit it can reject twice as often as it should.

    At rank 0 each tests the short run alone, and at full rank the levels VAR. Results: `pvalue`,
    the least level at which the sequence rejects, and `statistic` = -2 log pvalue; `rank`; `nobs`;
    `walds`, for both parts, Γ13, α1, β3 (its first variable's) and α1 β3'; and `steps`, a table
    of those that apply, with their p-values.
    """

    name = "toda_phillips"
    title = "Toda-Phillips sequential causality test"

    procedure: Literal["p1", "p2", "p3"] = "p1"
    """The sequence. Toda and Phillips prefer the first."""
    rank: Count | Literal["trace"] = "trace"
    """The cointegrating rank: a number, or the first that the trace test does not reject."""
    level: Share = 0.05
    """Of the trace tests, which use asymptotic critical values, and of the pretest in p1 and p2."""

    def _plan(self, layout: Layout) -> Plan:
        design, (causing, caused) = self._design(layout), self._positions(layout)
        size = len(design.variables)
        if isinstance(self.rank, int) and self.rank > size:
            raise InputError(f"rank = {self.rank} exceeds the {size} variables modelled; lower it.")
        if self.rank == 0 and self.order == 1:
            raise InputError("order 1 with rank 0 leaves nothing to test; raise either.")
        tested = size if self.rank == "trace" else 0
        critical_values = trace_critical_values(self.trend, tested, self.level)

        def statistic(values: Arrays) -> Floats:
            pvalues = _pvalues(values["walds"], self._df(values["rank"], layout))
            pvalue = self._sequence(pvalues, values["rank"], size)
            return np.abs(2 * np.log(np.maximum(pvalue, _LEAST_PVALUE)))

        outputs = [
            Output("statistic", tail="right", law=chi_square(2), derive=statistic),
            count("rank"),
            Output("walds", (len(_HYPOTHESES),)),
            count("nobs", layout.length - self.order),
        ]
        rank = size if self.rank == "trace" else self.rank
        bound = toda_phillips.bind(design, causing, caused, rank, critical_values)
        cost = autoregression_cost(layout.length, size, design.lags) + 600 + 5 * size**3
        return Plan(bound, outputs, cost)

    def _null(self, layout: Layout) -> Hypothesis:
        null = self._without_causality(layout, self._design(layout))
        return null.also_watching(too_short_for(len(self.endogenous(layout)) * self.order))

    def _modelled(self, layout: Layout) -> list[int]:
        named = layout.variables(self.causing) + layout.variables(self.caused)
        if set(named) & set(layout.variables(self.exog)):
            raise InputError("a variable in exog can be neither causing nor caused; take it out.")
        return self.endogenous(layout)

    def _positions(self, layout: Layout) -> tuple[list[int], list[int]]:
        """The two groups, counted among the modelled variables."""
        modelled, (causing, caused) = self.endogenous(layout), self._groups(layout)
        for role, group, unneeded in (("caused", caused, "p2"), ("causing", causing, "p1")):
            if len(group) > 1 and self.procedure != unneeded:
                raise InputError(
                    f"procedure {self.procedure!r} takes one {role} variable, not {len(group)}. "
                    f"Name one in {role}, or use {unneeded!r}."
                )
        return [modelled.index(i) for i in causing], [modelled.index(i) for i in caused]

    def _df(self, rank: Any, layout: Layout) -> Floats:
        """As (hypothesis, replication); 0 where there is no such test."""
        (causing, caused), size = self._groups(layout), len(self.endogenous(layout))
        pairs, rank = len(causing) * len(caused), np.atleast_1d(rank)
        short_run, long_run = np.full(len(rank), pairs * (self.order - 1)), pairs * (rank > 0)
        relations = rank * (rank < size)
        beta = relations * (len(causing) == 1)
        return np.array([short_run + long_run, short_run, len(caused) * relations, beta, long_run])

    def _sequence(self, p: Floats, rank: Any, size: int) -> Floats:
        if self.procedure == "p3":
            product = np.where(rank > 1, p[_LONG_RUN], 0)
            found = np.minimum(p[_SHORT_RUN], np.max([p[_ALPHA], p[_BETA], product], axis=0))
        else:
            pretest = p[_ALPHA if self.procedure == "p1" else _BETA]
            found = np.where(pretest < self.level, p[_JOINT], p[_SHORT_RUN])
        return np.where(rank == size, p[_JOINT], found)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        df = self._df(values["rank"], data.layout)
        pvalues = _pvalues(values["walds"][None], df)
        steps = [
            {"null": name, "wald": float(wald), "df": int(count), "pvalue": float(p)}
            for name, wald, (count,), (p,) in zip(
                _HYPOTHESES, values["walds"], df, pvalues, strict=True
            )
            if count
        ]
        return {"steps": steps} | super()._report(data, values)

    def _labels(self, result: Result) -> Labels:
        return {
            "statistic": about("-2 log p"),
            "walds": about("", Axis("null", _HYPOTHESES), repeats=True),
            "steps": about("the tests that apply at this rank"),
            "rank": about("cointegrating relations"),
        }


def _pvalues(walds: Floats, df: Floats) -> Floats:
    """As (hypothesis, replication). A test with no degrees of freedom never rejects."""
    from scipy.special import chdtrc

    return np.where(df > 0, chdtrc(np.maximum(df, 1), walds.T), 1.0)
