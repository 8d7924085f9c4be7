"""Misspecification tests for a VAR or a VECM."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from clio_kernels.diagnostics import var as kernels
from clio_mc.core.errors import InputError
from clio_mc.core.laws import StandardLaw, chi_square, fisher_f
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Count, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.checks import VARIANCE
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.inference.nulls import Null
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.terms import autoregression_cost
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_TESTS = {
    "autocorrelation": kernels.AUTOCORRELATION,
    "breusch_godfrey": kernels.BREUSCH_GODFREY,
    "portmanteau": kernels.PORTMANTEAU,
    "arch": kernels.ARCH,
    "arch_univariate": kernels.ARCH_UNIVARIATE,
    "doornik_hansen": kernels.DOORNIK_HANSEN,
}
_FEWEST_FOR_NORMALITY = 8


class _Laws(NamedTuple):
    system: StandardLaw | None
    equation: StandardLaw | None
    rao: tuple[float, ...] = ()


class VARDiagnostics(CointegratedVAR):
    """Tests on the residuals of a VAR in levels, or of a VECM if `rank` is given.

    - "autocorrelation": Rao's F form of the LM test for lags 1 to `lags` (Doornik 1996).
    - "breusch_godfrey": the same in its n R² form. For one series, the VAR of `order` p + 1 is
      the ADF regression with p lags.
    - "portmanteau": Hosking (1980), with the degrees of freedom of Brüggemann, Lütkepohl and
      Saikkonen (2006) under reduced rank.
    - "arch": the LM test on vech(e e'); "arch_univariate" is Engle's (1982) for each equation alone.
    - "doornik_hansen": Doornik and Hansen's (2008) test of normality.

    Results: `statistic` for the system, with `df`; `statistics` and `pvalues` for each of
    `equations`, except with "portmanteau"; `lags` and `nobs`.
    """

    name = "var_diagnostics"
    title = "Diagnostics of a VAR's residuals"
    _hypotheses = ("the errors are independent and Gaussian", "they fail in the way tested")

    test: Literal[
        "autocorrelation",
        "breusch_godfrey",
        "portmanteau",
        "arch",
        "arch_univariate",
        "doornik_hansen",
    ] = "autocorrelation"
    """The failure to look for."""
    lags: Positive | None = None
    """Lags of the residuals. By default 1, or for the portmanteau test order + √nobs."""
    rank: Count | None = None
    """The cointegrating rank. By default it is full, which is the VAR in levels."""

    def _plan(self, layout: Layout) -> Plan:
        design = self._design(layout)
        size, rows = len(design.variables), layout.length - self.order
        rank = size if self.rank is None else self.rank
        if rank > size:
            raise InputError(f"rank = {rank} exceeds the {size} variable(s) modelled; lower it.")
        regressors = design.unrestricted + len(design.exog) + size * design.lags
        regressors += rank if rank < size else len(design.basis) - design.unrestricted + size
        lags = self.lags or (self.order + math.isqrt(rows) if self.test == "portmanteau" else 1)
        layout.require_length(
            self.order + self._rows_needed(size, regressors, lags),
            f"the {self.test} test of this model",
            "fewer lags" * (lags > 1),
        )
        laws = self._laws(size, rank, rows - regressors, lags)
        outputs = [Output("statistic", tail="right", law=laws.system)] if laws.system else []
        if laws.equation:
            outputs.append(Output("statistics", (size,), tail="right", law=laws.equation))
        first_law = outputs[0].law
        assert first_law
        outputs += [
            count(name, int(df)) for name, df in zip(("df", "df_denom"), first_law.df, strict=False)
        ]
        if self.test != "doornik_hansen":
            outputs.append(count("lags", lags))
        width = (lags + 1) * (size * (size + 1) // 2 if self.test == "arch" else size)
        cost = autoregression_cost(layout.length, size, design.lags)
        cost += 0.1 * rows * width * (regressors + (size if self.test == "portmanteau" else width))
        bound = kernels.var_diagnostics.bind(design, rank, _TESTS[self.test], lags, laws.rao)
        return Plan(bound, [*outputs, count("nobs", rows)], cost)

    def _null(self, layout: Layout) -> Hypothesis:
        """Resampling keeps the residuals' law, and a random sign their size, so neither can
        stand for a null about that.
        """
        columns = self.endogenous(layout)
        model = Block(columns, columns, len(columns) if self.rank is None else self.rank)
        null = restricted_system(layout, self._design(layout), [[model]], "on these data")

        def gaussian(data: Data, scheme: str) -> Sequence[Null]:
            return bootstrap_nulls(null, self.plan(layout), data, scheme)

        if self.test == "doornik_hansen":
            return null.watching()._replace(schemes=("gaussian",), fitters=None, bootstrap=gaussian)
        if self.test.startswith("arch"):
            return null.watching()._replace(schemes=("residual",))
        return null.watching(VARIANCE)

    def _rows_needed(self, size: int, regressors: int, lags: int) -> int:
        return {
            "autocorrelation": regressors + size * (lags + 1) + 1,
            "breusch_godfrey": regressors + size * (lags + 1) + 1,
            "portmanteau": lags + 1,
            "arch": max(size * (size + 1) // 2 * (lags + 1) + 1, 2 * lags + 2),
            "arch_univariate": 2 * lags + 2,
            "doornik_hansen": _FEWEST_FOR_NORMALITY,
        }[self.test]

    def _laws(self, size: int, rank: int, spare: int, lags: int) -> _Laws:
        match self.test:
            case "autocorrelation":
                return _rao(size, spare, lags)
            case "breusch_godfrey":
                return _Laws(chi_square(lags * size * size), chi_square(lags))
            case "portmanteau":
                df = size * size * (lags - self.order + 1) - size * rank
                if df < 1:
                    raise InputError(
                        f"the portmanteau test has no degrees of freedom with lags = {lags}. "
                        f"Use well over the order, {self.order}."
                    )
                return _Laws(chi_square(df), None)
            case "arch":
                return _Laws(chi_square(lags * (size * (size + 1) // 2) ** 2), chi_square(lags))
            case "arch_univariate":
                return _Laws(None, chi_square(lags))
            case "doornik_hansen":
                return _Laws(chi_square(2 * size), chi_square(2))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        if "statistics" not in values:
            return {}
        report = {"equations": [data.layout.names[i] for i in self.endogenous(data.layout)]}
        if "statistics_pvalue" in values:
            report["pvalues"] = values["statistics_pvalue"]
        return report

    def _labels(self, result: Result) -> Labels:
        equation = Axis("equation", result.get("equations", ()))
        return {
            "statistic": about(self.test),
            "statistics": about("each equation alone", equation),
            "pvalues": about("", equation, repeats=True),
            "lags": about("of the residuals"),
        }


def _rao(size: int, spare: int, lags: int) -> _Laws:
    """Rao's F for lags × size regressors added to each equation, which had `spare` rows over."""
    added = size * lags
    df = size * added
    root = math.sqrt((df * df - 4) / (size * size + added * added - 5)) if size > 1 else 1.0
    df_denom = (spare - (size + added + 1) / 2) * root - df / 2 + 1
    system = fisher_f(df, math.floor(df_denom + 1e-9))
    return _Laws(system, fisher_f(lags, spare - lags), (root, df_denom / df, spare / lags - 1))
