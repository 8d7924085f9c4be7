"""Phillips's fully modified VAR."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.compiler import Bound
from clio_kernels.systems.fmvar import Hypothesis, Span, var_wald
from clio_mc.core.errors import InputError
from clio_mc.core.laws import StandardLaw, chi_square
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import OneOrMore, Rows
from clio_mc.core.plan import Output, Plan, count
from clio_mc.inference import hypotheses
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.nulls import Null
from clio_mc.methods.cointegration.static import polynomial_terms, term_names
from clio_mc.methods.smoothing import Bandwidth, JointlySmoothed, Kernel, smoothing, smoothing_cost
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.systems.order import Order, VARMethod
from clio_mc.methods.terms import (
    POLYNOMIAL_TERMS,
    Trend,
    autoregression,
    autoregression_cost,
)
from clio_mc.processes.errors import rectangular
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class LevelsVAR(JointlySmoothed, VARMethod):
    """The options of a VAR in levels, y[t] = Σ Jj Δy[t-j] + A y[t-1] + C d[t] + e[t]."""

    variable_range = (1, None)

    order: Order = 2
    """The VAR's order in levels; or a criterion."""
    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""
    kernel: Kernel = "parzen"
    """The weights k(j/b) of FM-VAR's long-run covariances."""
    bandwidth: Bandwidth = "andrews"
    """b, or the rule that chooses it."""
    prewhiten: bool = False
    """Filter by a VAR(1) before applying the kernel."""

    def _rows(self, layout: Layout, modified: bool) -> int:
        """FM-VAR uses Δy[t-1] even at order 1, which then costs a row."""
        terms = POLYNOMIAL_TERMS[self.trend] + (modified and self.order == 1)
        require_rows(layout, self.name, layout.dimension, self.order, terms)
        return layout.length - max(self.order, 1 + modified)

    def bind_kernel(
        self, layout: Layout, modified: bool, hypothesis: Hypothesis, wanted: Sequence[int] = ()
    ) -> tuple[Bound, float]:
        """The kernel and its cost. `wanted` are the only equations whose estimates matter."""
        size, rows = layout.dimension, self._rows(layout, modified)
        first = layout.length - rows
        design = autoregression(layout.length, self.trend, self.order - 1, range(size), first=first)
        settings = smoothing(
            self.kernel, self.bandwidth, rows, self.prewhiten, False, self.scale_free
        )
        term_weights = polynomial_terms(self.trend, layout.length, first).weights
        cost = autoregression_cost(layout.length, size, self.order - 1)
        cost += modified * smoothing_cost(settings, rows, 2 * size)
        # A chosen bandwidth and prewhitening tie every equation to the others' residuals.
        if not wanted or self.bandwidth == "andrews" or self.prewhiten:
            wanted = range(size)
        span = Span(min(wanted), max(wanted) + 1) if modified else Span(0, 0)
        return var_wald.bind(design, hypothesis, span, settings, term_weights), cost


WALD_LABELS: Labels = {"statistic": about("wald / df")}


def wald_outputs(df: int, law: StandardLaw | None = None) -> list[Output]:
    """`statistic`, with the given law or else that of `wald` over its df; then `wald` and `df`."""
    return [
        Output("statistic", tail="right", law=law or StandardLaw("chi-square", (df,), 1 / df)),
        Output("wald", tail="right", law=chi_square(df)),
        count("df", df),
    ]


class FMVAR(LevelsVAR):
    """Phillips (1995): a levels VAR corrected for any unit roots, with no pretest for them.

    Results: `coefficients`, a row [J1, ..., A, C] for each equation, with C on 1, t, t²;
    `se` for [J1, ..., A]; `sigma`, from the OLS residuals over nobs; `bandwidth`; `nobs`.
    With restrictions also `wald`, `df` and `statistic` = wald / df. Their chi-square
    p-value is conservative in the limit.
    """

    name = "fmvar"
    title = "Fully modified VAR"
    _hypotheses = ("the restrictions, if any, hold", "they do not")

    restrictions: Rows = ()
    """R in R f = r, where f is the rows of [J1, ..., A], one equation after another."""
    targets: OneOrMore[float] = ()
    """r; zero by default."""

    @model_validator(mode="after")
    def _check_targets(self) -> Self:
        if self.targets and len(self.targets) != len(self.restrictions):
            raise InputError("give one target for each row of restrictions.")
        return self

    def _plan(self, layout: Layout) -> Plan:
        size, rows, df = layout.dimension, self._rows(layout, True), len(self.restrictions)
        width = size * self.order
        weights = rectangular("restrictions", self.restrictions, (df, size * width))
        if df and np.linalg.matrix_rank(weights) < df:
            raise InputError("a restriction follows from the others; leave it out.")
        targets: Floats = np.array(self.targets or [0.0] * df)
        bound, cost = self.bind_kernel(
            layout, True, Hypothesis(weights.reshape(df, size, width), targets, rows)
        )
        outputs = [
            *(wald_outputs(df) if df else []),
            Output("bandwidth"),
            Output("coefficients", (size, width + POLYNOMIAL_TERMS[self.trend])),
            Output("se", (size, width)),
            Output("sigma", (size, size)),
            count("nobs", rows),
        ]
        return Plan(bound, outputs, cost)

    def _null(self, layout: Layout) -> hypotheses.Hypothesis:
        """The bootstrap tests that R f is what it is in the VAR resampled."""
        everything = range(layout.dimension)
        design = autoregression(layout.length, self.trend, self.order - 1, everything)
        model = [[hypotheses.Block(everything, everything)]]
        free = hypotheses.restricted_system(layout, design, model, "with BIC's rank")

        def bootstrap(data: Data, scheme: str) -> Sequence[Null]:
            assert free.fitters
            fitted = free.fitters(None)[0].fit(data.values).ar
            ar = np.pad(fitted, [(0, self.order - len(fitted)), (0, 0), (0, 0)])
            tails = ar[::-1].cumsum(axis=0)[::-1]
            targets = np.array(self.restrictions) @ np.hstack([*-tails[1:], tails[0]]).ravel()
            plan = self.with_options(targets=targets.tolist()).plan(layout)
            return bootstrap_nulls(free, plan, data, scheme)

        return free.ignoring_overdifferencing()._replace(fitters=None, bootstrap=bootstrap)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names = data.layout.names
        changes = [f"Δ{name}(-{lag})" for lag in range(1, self.order) for name in names]
        terms = term_names(self.trend)
        return {"regressors": [*changes, *(f"{name}(-1)" for name in names), *terms]}

    def _labels(self, result: Result) -> Labels:
        equation = Axis("equation", result.sample.layout.names)
        return {
            **WALD_LABELS,
            "coefficients": about(
                "of the levels VAR",
                equation,
                Axis("regressor", result.regressors),
                se="se",
                transposed=True,
            ),
            "sigma": about("covariance of the errors", equation, equation),
        }
