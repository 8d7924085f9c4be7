"""Granger causality in one equation: in levels, in differences, or with error correction."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, Self

import numpy as np

from clio_kernels.causality.equation import DIFFERENCES, ECM, LEVELS, Lags, equation_causality
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL, StandardLaw, chi_square, fisher_f
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.checks import OWN_MOVING_AVERAGE, VARIANCE
from clio_mc.inference.hypotheses import Allowance, Hypothesis, unit_roots
from clio_mc.inference.resampling import Fitter
from clio_mc.methods.cointegration.static import dynamic_trend, polynomial_terms, regression_cost
from clio_mc.methods.smoothing import schwert_lags
from clio_mc.methods.systems.direction import Directed
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, autoregression, trend_basis
from clio_mc.processes.base import Process
from clio_mc.processes.linear import VAR
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_FORMS = {"levels": LEVELS, "differences": DIFFERENCES, "ecm": ECM}


class Causality(Directed):
    """The three tests of Giles, Giles and McCann (1993), as in Greasley and Oxley (2010). One
    variable is regressed on its own lags and on those of `causing`:

    - "levels" and "ecm" are for cointegrated series. "ecm" is in differences, adds the lagged
      residual of the caused variable's regression on all others, and tests that too.
    - "differences" is for series that are integrated but not cointegrated.

    Results: `statistic` (F) and `wald`, with `df` and `df_denom`; with "ecm", `short_run` (the
    Wald statistic of the lags alone) and `adjustment` (the term's t-ratio); `fpe_without` and
    `fpe_with` the causing variables, and `fpe_falls`, a sign of causality; `own_lags`,
    `causing_lags` and `nobs`. Choosing `causing_lags` favours rejection, so the null is then
    simulated with that choice, and `wald_nominal_pvalue` is the chi-square one that ignores it.
    """

    name = "causality"
    title = "Granger causality in one equation"

    form: Literal["levels", "differences", "ecm"] = "ecm"
    """Levels, differences, or differences with the error-correction term."""
    trend: Trend = "c"
    """Terms in the levels. An equation in differences has their differences, and a constant."""
    own_lags: Count | Literal["fpe"] = "fpe"
    """Lags of the caused variable and of any bystanders: a number, or chosen first by FPE."""
    causing_lags: Positive | Literal["fpe"] = "fpe"
    """Lags of the causing variables: a number, or chosen by FPE given the own lags."""
    max_lags: Positive | None = None
    """The most that FPE may choose, from 1. By default 4 (length/100)^¼, less in short samples."""

    def _plan(self, layout: Layout) -> Plan:
        trend = self.trend if self.form == "levels" else dynamic_trend(self.trend)
        has_term = self.form == "ecm"
        own, causing = self._lags(layout, POLYNOMIAL_TERMS[trend] + has_term)
        first = max(own.most, causing.most) + (self.form != "levels")
        lagged = len(causing.variables) * causing.most
        width = POLYNOMIAL_TERMS[trend] + has_term + len(own.variables) * own.most + lagged
        static_width = has_term * (layout.dimension + POLYNOMIAL_TERMS[self.trend])
        layout.require_length(
            max(first + width, static_width) + 1,
            f"{self.name} with {width} regressors",
            "fewer lags",
        )
        rows, df = layout.length - first, lagged + has_term
        ratio = fisher_f(df, rows - width)
        if own.fewest < own.most:
            ratio = StandardLaw("chi-square", (df,), 1 / df)
        tests = [
            ("statistic", ratio),
            ("wald", chi_square(df)),
            *[("short_run", chi_square(lagged)), ("adjustment", NORMAL)] * has_term,
        ]
        outputs = [
            Output(
                name,
                tail="both" if law is NORMAL else "right",
                law=law if causing.fewest == causing.most else None,
            )
            for name, law in tests
        ]
        outputs += [Output("fpe_without"), Output("fpe_with")]
        outputs += [
            *map(count, ("own_lags", "causing_lags", "df", "df_denom")),
            count("nobs", rows),
        ]
        basis = polynomial_terms(trend, layout.length, first).basis
        static_basis = trend_basis(self.trend if has_term else "n", layout.length)
        bound = equation_causality.bind(_FORMS[self.form], own, causing, basis, static_basis)
        return Plan(bound, outputs, regression_cost(layout.length, width + 1) + 0.1 * width**3)

    def _lags(self, layout: Layout, terms: int) -> tuple[Lags, Lags]:
        causing, caused = self._groups(layout)
        if len(caused) > 1:
            raise InputError(
                f"{self.name} tests one equation, so name one variable in caused. For several "
                "at once, use granger, toda_yamamoto or toda_phillips."
            )
        own = caused + [i for i in range(layout.dimension) if i not in causing + caused]
        affordable = (layout.length // 2 - terms - 1) // (layout.dimension + 1)
        most = self.max_lags or max(min(schwert_lags(layout.length, 4), affordable), 1)

        def span(variables: list[int], lags: int | str) -> Lags:
            return Lags(
                np.array(variables), *((1, most) if isinstance(lags, str) else (lags, lags))
            )

        return span(own, self.own_lags), span(causing, self.causing_lags)

    def _null(self, layout: Layout) -> Hypothesis:
        null = unit_roots(layout, Allowance(2, lags=0)).watching(VARIANCE)
        null = null.beside(self._groups(layout)[1], OWN_MOVING_AVERAGE)
        if self.form != "differences":
            null = null._replace(simulated=lambda: self._lagged_copies(layout))
        return null._replace(
            schemes=("residual", "wild"), fitters=lambda _values: self._fitters(layout)
        )

    def _lagged_copies(self, layout: Layout) -> tuple[Process, str]:
        (causing, caused), matrix = self._groups(layout), np.eye(layout.dimension)
        matrix[causing] = matrix[caused[0]]
        words = "Gaussian random walks, with each causing variable the lagged caused one plus noise"
        return VAR(coefficients=matrix[None].tolist()), words

    def _fitters(self, layout: Layout) -> Sequence[Fitter]:
        """The VAR has the longest lags that the test may take, as far as the sample allows."""
        own, causing = self._lags(layout, POLYNOMIAL_TERMS[self.trend] + 1)
        affordable = max(layout.length // 2 // (layout.dimension + 1), 1)
        fewest, most = max(own.fewest, causing.fewest), max(own.most, causing.most)
        order = max(fewest, min(most, affordable)) + (self.form != "levels")
        trend, ranks = {
            "levels": (self.trend, (None, None)),
            "differences": (dynamic_trend(self.trend), (0, 0)),
            "ecm": ({"ct": "rt", "ctt": "ct"}.get(self.trend, self.trend), (0, None)),
        }[self.form]
        require_rows(layout, "the bootstrap", layout.dimension, order, POLYNOMIAL_TERMS[trend])
        design = autoregression(layout.length, trend, order - 1, range(layout.dimension))
        null = self._without_causality(layout, design, ranks)
        assert null.fitters
        return null.fitters(None)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        report = {"fpe_falls": values["fpe_with"] < values["fpe_without"]}
        if "pvalue_mcse" in values:
            nominal = chi_square(values["df"]).pvalue(values["wald"], "right")
            report["wald_nominal_pvalue"] = float(nominal)
        return report | super()._report(data, values)

    def _shorter_searches(self, layout: Layout) -> Iterable[Self]:
        most = self.max_lags or schwert_lags(layout.length, 4)
        return (self.with_options(max_lags=lags) for lags in reversed(range(1, most)))

    def _labels(self, result: Result) -> Labels:
        return {
            "statistic": about("F"),
            "short_run": about("the lags alone"),
            "adjustment": about("t-ratio of the ecm"),
            "fpe_without": about("final prediction error without the causing variables"),
            "fpe_with": about("and with them"),
            "wald_nominal_pvalue": about("chi-square, which ignores the choice of lags"),
        }
