"""The bounds test of a relationship in levels."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from clio_kernels.bootstrap.ardl import ardl_under_null
from clio_kernels.bootstrap.calls import Callee
from clio_kernels.bootstrap.model import Shape
from clio_kernels.cointegration.ardl import ardl_bounds
from clio_mc.core.laws import LEVELS
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.engine.single import evaluate
from clio_mc.inference import checks
from clio_mc.inference.assumptions import Assumptions
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.inference.nulls import Null, simulated_laws
from clio_mc.inference.resampling import Fitter
from clio_mc.inference.verdicts import Laws, key, verdicts
from clio_mc.methods.base import Request
from clio_mc.methods.cointegration.ardl_model import TRENDS, DistributedLag
from clio_mc.methods.cointegration.subsets import search_cost
from clio_mc.methods.terms import autoregression, dummies
from clio_mc.processes.base import Process
from clio_mc.processes.linear import VAR, RandomWalk
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result, extended

_TESTS = {"statistic": "F", "t": "t", "f_regressors": "F of regressors"}
_BOUNDS = {"lower": "I(0)", "upper": "I(1)"}
_PARTS = ("pvalue", "critical_values")
_TOO_LOW = checks.TOO_LOW_ORDER._replace(
    cause="serial correlation in the residuals", advice="Raise the orders, or max_order."
)


class ARDLBounds(DistributedLag):
    """Pesaran, Shin and Smith (2001): tests on the levels in

        Δy[t] = terms + πy y[t-1] + πx'x[t-1] + Σ φj Δy[t-j] + Σ ωj'Δx[t-j] + e[t],

    whether x is I(0) or I(1). `statistic` is the F of πy, πx and any restricted term; `t` tests πy,
    and `f_regressors` πx (McNown, Sam and Goh 2018). Each has `lower_pvalue`, `upper_pvalue` and
    critical values to match, as in `t_lower_critical_values`; `bounds` has all of them, and
    `verdict` their sum. Other results: the `long_run` coefficients -πx/πy; the `adjustment` πy;
    the `coefficients` of `regressors`; `orders`; `nobs`.
    """

    name = "ardl_bounds"
    title = "ARDL bounds test"
    _hypotheses = (
        "there is no relationship in levels",
        "the first variable adjusts to a long-run relation with the others",
    )

    bound: Literal["upper", "lower"] = "upper"
    """Which gives `pvalue` and `critical_values`: that with I(1) regressors, or with I(0)."""
    level: Share = 0.05
    """The significance level of the verdict."""

    def _plan(self, layout: Layout, fixed: Floats | None = None) -> Plan:
        equation = self._equation(layout, fixed)[0]
        size = len(equation.variables)
        outputs = [
            *(Output(name, tail="left" if name == "t" else "right") for name in _TESTS),
            *(Output(name) for name in ("adjustment", "adjustment_se")),
            *(Output(name, (size - self.case % 2,)) for name in ("long_run", "long_run_se")),
            Output("orders", (size,), "count"),
            count("nobs"),
        ]
        cost = search_cost(equation.candidates, layout.length)
        return Plan(ardl_bounds.bind(equation), outputs, cost)

    def _process(self, layout: Layout, bound: str) -> tuple[Process, str]:
        if bound == "upper":
            return RandomWalk(dimension=layout.dimension), "independent Gaussian random walks"
        roots = np.diag(np.arange(layout.dimension) == self._variables(layout)[0]) * 1.0
        return VAR(coefficients=roots[None].tolist()), "a Gaussian random walk beside white noise"

    def _bound_null(self, layout: Layout, values: Floats | None, bound: str) -> Null:
        """The data's `exog` stand in every replication."""
        method, plan = self, self.plan(layout)
        if values is not None and self.exog:
            fixed = values[:, layout.variables(self.exog)].T
            fixed = fixed - fixed[:, :1] * (self.case > 2)
            method = self.with_options(exog=())
            layout = layout.with_dimension(len(self._variables(layout)))
            plan = method._plan(layout, fixed)
        process, words = method._process(layout, bound)
        words += f" (the {bound} bound)" + ", each choosing its orders" * isinstance(
            self.orders, str
        )
        return Null(process, plan, layout.length, words)

    def _null(self, layout: Layout) -> Hypothesis:
        def cumulated_residuals(values: Floats) -> Floats:
            orders = evaluate(self.plan(layout), values)[0]["orders"]
            return np.cumsum(self._regression(Data(values, layout), orders)["residuals"])[:, None]

        length, y = layout.length, self._variables(layout)[0]
        watched = _TOO_LOW, checks.VARIANCE
        residual = Assumptions(length, (0,), 1, 1, 0, watched, examined=cumulated_residuals)
        return Hypothesis(
            lambda: self._process(layout, self.bound),
            # A short regression fits its few large shocks, which hides them from the residuals.
            residual.beside([y], checks.OWN_MOVING_AVERAGE, checks.VARIANCE),
            ("residual", "wild"),
            lambda _values: [self._fitter(layout)],
            nulls=lambda values: [self._bound_null(layout, values, self.bound)],
            ignores_data=not self.exog,
        )

    def _fitter(self, layout: Layout) -> Fitter:
        equation, first = self._equation(layout)
        order, variables = min(first, 2), self._variables(layout)
        extra = dummies(layout, order, self.seasonal, self.impulse)
        needed = order + len(variables) * (order + 1) + len(extra) + len(equation.exog) + 2
        layout.require_length(needed, "the bootstrap's VAR", "fewer variables")
        trend = TRENDS[self.case]
        design = autoregression(
            layout.length, trend, order - 1, variables, exog=equation.exog, extra=extra
        )
        system = restricted_system(layout, design, [[Block(variables[1:], variables)]], "")
        assert system.fitters
        (marginal,) = system.fitters(None)
        return Fitter(
            ardl_under_null.bind(equation, first, Callee(marginal.kernel), order),
            Shape(first, layout.dimension, first, variables[0] + 1),
            marginal.cost + self.plan(layout).cost,
            "the equation without its levels, with a VAR for the regressors",
            "under the null",
        )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        names = [data.layout.names[i] for i in self._variables(data.layout)[1:]]
        restricted = {2: ["constant"], 4: ["t"]}.get(self.case, [])
        regression = self._regression(data, values["orders"])
        return {"long_run_regressors": names + restricted, **regression}

    def _follow_up(self, result: Result, request: Request) -> Result:
        if result.inference == "bootstrap":
            pvalues = [[result[key(test, "pvalue")]] for test in _TESTS]
            return extended(result, verdict=self._verdict(pvalues, result))
        if result.inference != "simulated":
            return result
        (values, layout), other = result.sample, "lower" if self.bound == "upper" else "upper"
        null = self._bound_null(layout, values, other)
        laws: Laws = {test: [law] for test, law in simulated_laws(null, request.sampling).items()}
        found: dict[str, Any] = {self.bound: result, other: verdicts(null.plan, dict(result), laws)}
        bounds = {
            key(test, f"{bound}_{part}"): found[bound][key(test, part)]
            for test in _TESTS
            for bound in _BOUNDS
            for part in _PARTS
        }
        pvalues = [[bounds[key(test, f"{bound}_pvalue")] for bound in _BOUNDS] for test in _TESTS]
        table = [_row(result, bounds, test, bound) for test in _TESTS for bound in _BOUNDS]
        return extended(result, **bounds, bounds=table, verdict=self._verdict(pvalues, result))

    def _verdict(self, pvalues: Sequence[Sequence[float]], result: Result) -> str:
        """F alone also rejects in two degenerate cases, which the other tests tell apart."""
        rejects = [max(bounds) <= self.level for bounds in pvalues]
        accepts = [min(bounds) > self.level for bounds in pvalues]
        layout = result.sample.layout
        name = layout.names[self._variables(layout)[0]]
        if all(rejects):
            return "level relationship"
        if accepts[0]:
            return "no level relationship"
        if rejects[0] and accepts[1]:
            return f"degenerate: {name} is not shown to adjust"
        if rejects[0] and accepts[2]:
            return "degenerate: the regressors' levels are not shown to matter"
        return "inconclusive"

    def _labels(self, result: Result) -> Labels:
        layout = result.sample.layout
        names = [layout.names[i] for i in self._variables(layout)]
        hidden = (key(t, f"{bound}_{part}") for t in _TESTS for bound in _BOUNDS for part in _PARTS)
        return {
            **dict.fromkeys([*hidden, "adjustment"], about(repeats=True)),
            "statistic": about("F of all the levels"),
            "t": about(f"level of {names[0]}"),
            "f_regressors": about("the others' levels"),
            "bounds": about("with regressors that are all I(0), and all I(1)"),
            "verdict": about(f"at {100 * self.level:g}%"),
            "long_run": about(
                f"the relation for {names[0]}", Axis("regressor", result.long_run_regressors)
            ),
            "coefficients": about(
                f"regression of Δ{names[0]}", Axis("regressor", result.regressors), se="se"
            ),
            "orders": about("lags in levels", Axis("variable", names)),
            "residuals": about("", PERIOD),
        }


def _row(result: Result, bounds: Mapping[str, Any], test: str, bound: str) -> dict[str, Any]:
    pvalue, points = (bounds[key(test, f"{bound}_{part}")] for part in _PARTS)
    row = {"test": _TESTS[test], "regressors": _BOUNDS[bound], "value": result[test]}
    return row | {"pvalue": pvalue} | {f"crit. {level:.0%}": points[level] for level in LEVELS}
