"""Every block test of a levels VAR at once."""

from typing import Any

import numpy as np

from clio_kernels.causality.table import causality_table
from clio_kernels.systems import fmvar
from clio_mc.core.laws import chi_square, fisher_f
from clio_mc.core.layout import Data, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.methods.smoothing import smoothing, smoothing_cost
from clio_mc.methods.systems.direction import with_unit_roots_noted
from clio_mc.methods.systems.fmvar import LevelsVAR
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression, autoregression_cost
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_TESTS = {"f_ols": "F-OLS", "wald_fm": "W-FM"}


class CausalityTable(LevelsVAR):
    """Freeman et al. (1998), Tables 3 and 4: for each equation of a levels VAR and each variable,
    the test that none of its lags enters, by least squares and by FM-VAR.

    Results: `f_ols` and `wald_fm`, each as (equation, block), which are `Granger`'s F-OLS and
    W-FM; their p-values by name in `table`; `df`, `df_denom`, `bandwidth` and `nobs`. The plot
    shows the p-values.
    """

    name = "causality_table"
    title = "Block tests of Granger causality"
    _hypotheses = ("no lag of the block's variable enters the equation", "some lag does")
    variable_range = (2, None)

    def _plan(self, layout: Layout) -> Plan:
        size, length, order = layout.dimension, layout.length, self.order
        modified_rows, rows = self._rows(layout, True), self._rows(layout, False)
        designs = [
            autoregression(length, self.trend, order - 1, range(size), first=length - used)
            for used in (rows, modified_rows)
        ]
        spare = rows - size * order - POLYNOMIAL_TERMS[self.trend]
        by_variable = np.arange(size * order).reshape(order, size).T.ravel()
        blocks = fmvar.Hypothesis(
            np.eye(size * order)[by_variable, None], np.zeros(order), spare / order
        )
        settings = smoothing(
            self.kernel, self.bandwidth, modified_rows, self.prewhiten, False, self.scale_free
        )
        outputs = [
            Output("f_ols", (size, size), tail="right", law=fisher_f(order, spare)),
            Output("wald_fm", (size, size), tail="right", law=chi_square(order)),
            Output("bandwidth"),
            count("df", order),
            count("df_denom", spare),
            count("nobs", rows),
        ]
        cost = 2 * autoregression_cost(length, size, order - 1) + 0.2 * size**4 * order**3
        cost += smoothing_cost(settings, rows, 2 * size)
        return Plan(causality_table.bind(*designs, blocks, settings), outputs, cost)

    def _null(self, layout: Layout) -> Hypothesis:
        """Each test has the VAR without its own block, as in `Granger`."""
        everything = range(layout.dimension)
        others = [[k for k in everything if k != i] for i in everything]
        nulls = [
            [Block([i], others[j]), Block(others[i], everything)]
            for i in everything
            for j in everything
        ]
        design = autoregression(layout.length, self.trend, self.order - 1, everything)
        null = restricted_system(layout, design, nulls, "without the block tested")
        return with_unit_roots_noted(null.ignoring_overdifferencing(), everything, self.trend)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        if "f_ols_pvalue" not in values:
            return {}
        names = list(enumerate(data.layout.names))
        table = [
            {"equation": equation, "block": block}
            | {f"{test}_pvalue": float(values[f"{test}_pvalue"][i, j]) for test in _TESTS}
            for i, equation in names
            for j, block in names
        ]
        return {"table": table}

    def _labels(self, result: Result) -> Labels:
        names = result.sample.layout.names
        pairs = Axis("equation", names), Axis("block", names)
        return {
            "f_ols": about("F test, by least squares", *pairs),
            "wald_fm": about("Wald test, by FM-VAR", *pairs),
            "table": about(repeats=True),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        names, plan = result.sample.layout.names, self.plan(result.sample.layout)
        for axes, test in zip(figure.subplots(1, 2, sharey=True), plan.tests, strict=True):
            assert test.law
            pvalues = result.get(f"{test.name}_pvalue", test.law.pvalue(result[test.name], "right"))
            axes.imshow(pvalues, cmap="Blues_r", vmin=-0.15, vmax=0.15)
            for (i, j), pvalue in np.ndenumerate(pvalues):
                axes.text(j, i, f"{pvalue:.2f}", ha="center", va="center")
            axes.set_xticks(range(len(names)), names, parse_math=False, rotation=30, ha="right")
            axes.set_yticks(range(len(names)), names, parse_math=False)
            axes.set(title=f"{_TESTS[test.name]} p-values", xlabel="lags of")
        figure.axes[0].set_ylabel("equation")
