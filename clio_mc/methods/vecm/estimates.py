"""The vector error-correction model, and likelihood-ratio tests of restrictions on it."""

import itertools
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from clio_kernels.bootstrap.calls import Callee
from clio_kernels.bootstrap.model import Shape
from clio_kernels.bootstrap.vecm import estimated_vecm
from clio_kernels.vecm.estimates import vecm
from clio_mc.core.errors import InputError
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, OneOrMore, Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.core.showing import Coerced
from clio_mc.inference.bootstraps import chosen_scheme
from clio_mc.inference.checks import STRONG_DYNAMICS, too_short_for
from clio_mc.inference.hypotheses import Block, Hypothesis, restricted_system
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import Fitter, resampled
from clio_mc.methods.base import Request
from clio_mc.methods.vecm.bands import Interval, response_bands
from clio_mc.methods.vecm.dynamics import DEFAULT_HORIZON, Dynamics, Shocks, derived
from clio_mc.methods.vecm.equations import matrix_option
from clio_mc.methods.vecm.fitted import Fitted
from clio_mc.methods.vecm.model import KnownRank, Restricted
from clio_mc.results.axes import panels
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result, extended

Horizon = Annotated[Count, Field(le=10_000)]


class VECM(KnownRank):
    """Johansen (1995): Gaussian maximum likelihood, at a given rank, for

        Δy[t] = alpha beta' y[t-1] + Σ Γj Δy[t-j] + deterministic terms + e[t].

    The top rank × rank block of `beta` is the identity, and a restricted constant or trend
    is its last row. `gamma` is [Γ1 Γ2 ...]. `sigma` and the standard errors (`alpha_se`,
    `beta_se`, ...) divide by `nobs`. On data there are also the companion `roots`,
    `impulse_responses`, `variance_decomposition`, `forecasts` of the levels with their
    `forecasts_se`, and the fitted model as a `process`. With inference="bootstrap" the responses
    get bands, `impulse_responses_lower` and `impulse_responses_upper`.
    """

    name = "vecm"
    title = "Vector error-correction model"

    horizon: Horizon | None = None
    """The last period of impulse responses and forecasts. By default 20 on data, and none in simulations."""
    shocks: Shocks = "cholesky"
    """Orthogonal in the order of the columns; Pesaran and Shin's; or one unit in one error."""
    future_exog: Coerced[tuple[OneOrMore[float], ...]] = ()
    """The values of `exog` in each period to be forecast. Without them it has no forecasts."""
    coverage: Share = 0.95
    """Of the bands that inference="bootstrap" gives the impulse responses."""
    interval: Interval = "hall"
    """The bands' ends: the draws' quantiles reflected about the estimate, or as they are."""

    def _plan(self, layout: Layout, fixed: Floats | None = None) -> Plan:
        restrictions = self.resolved_restrictions(layout)
        tests = self._tests(restrictions.df)
        reporting = restrictions.reporting._replace(tested=bool(tests))
        outputs = [
            count("status"),
            *tests,
            *self._estimates(layout, restrictions),
            self._nobs(layout),
        ]
        bound = vecm.bind(self.kernel_model(layout, restrictions, fixed), reporting)
        return self._with_responses(layout, Plan(bound, outputs, self._cost(layout, restrictions)))

    def _with_responses(self, layout: Layout, plan: Plan) -> Plan:
        if self.horizon is None:
            return plan
        size = len(self.endogenous(layout))
        shape = self.horizon + 1, size, size
        paths = [Output(name, shape, derive=derived(find)) for name, find in self._paths().items()]
        cost = (self.horizon + 1) * self.order * (200 + 2 * size**3)
        return Plan(plan.compute, [*plan.outputs, *paths], plan.cost + cost)

    def _paths(self) -> dict[str, Callable[[Dynamics], Floats]]:
        horizon = DEFAULT_HORIZON if self.horizon is None else self.horizon
        return {
            "impulse_responses": lambda dynamics: dynamics.responses(horizon, self.shocks),
            "variance_decomposition": lambda dynamics: dynamics.variance_decomposition(horizon),
        }

    def _tests(self, df: int) -> list[Output]:
        return []

    def _free_system(self, layout: Layout) -> Hypothesis:
        columns = self.endogenous(layout)
        model = [[Block(columns, columns)]]
        return restricted_system(layout, self._design(layout), model, "", [STRONG_DYNAMICS])

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        fitted = Fitted(self, data, values)
        unplanned = self._paths() if self.horizon is None else {}
        return fitted.report(self.resolved_restrictions(data.layout).subspaces.alpha) | {
            "long_run_impact": fitted.dynamics.long_run_impact(),
            **{name: find(fitted.dynamics) for name, find in unplanned.items()},
            **self._forecasts(fitted),
            "process": fitted.process(),
        }

    def _follow_up(self, result: Result, request: Request) -> Result:
        if request.inference != "bootstrap":
            return result
        scheme = chosen_scheme(self.name, ("residual", "wild"), request.bootstrap)
        (values, layout), estimate = result.sample, result.impulse_responses
        model = as_estimated(self, layout).fit(values)
        draws = Null(
            resampled(model, scheme),
            self.with_options(horizon=len(estimate) - 1).plan(layout),
            layout.length,
            f"the {scheme} bootstrap of the fitted model",
        )
        low, high, words = response_bands(
            estimate, draws, request.sampling, self.coverage, self.interval
        )
        notes = [words + " An explosive root makes them unreliable." * bool(model.explosion(""))]
        return extended(result, notes, impulse_responses_lower=low, impulse_responses_upper=high)

    def _forecasts(self, fitted: Fitted) -> dict[str, Floats]:
        if self.exog or self.future_exog:
            meaning = "one for each column in exog"
            future = matrix_option("future_exog", self.future_exog, len(self.exog), meaning)
            return fitted.forecasts(future) if len(future) else {}
        return fitted.forecasts(
            np.empty((DEFAULT_HORIZON if self.horizon is None else self.horizon, 0))
        )

    def _labels(self, result: Result) -> Labels:
        layout, root = result.sample.layout, Axis("root", 1)
        names, estimates = self._variable_names(layout), self._estimate_labels(layout)
        variable, shock = Axis("variable", names), Axis("shock", names)
        paths, band = (Axis("horizon"), variable, shock), f"{100 * self.coverage:g}% band"
        hint = "; a bootstrap gives bands" * ("impulse_responses_lower" not in result)
        return {
            **estimates,
            "deterministic": about(
                "unrestricted terms",
                estimates["alpha"].axes[0],
                Axis("term", result.deterministic_names),
                transposed=True,
            ),
            "long_run_impact": about("lasting effect of a unit error", variable, shock),
            "roots": about("of the companion matrix", root),
            "moduli": about("", root),
            "forecasts": about("of the levels", Axis("periods ahead", 1), variable, printed=False),
            "relations": about("the cointegrating relations", PERIOD, Axis("relation", 1)),
            "impulse_responses": about(f"to {self.shocks} shocks{hint}", *paths),
            "impulse_responses_lower": about(f"{band}, lower end", *paths),
            "impulse_responses_upper": about(f"{band}, upper end", *paths),
            "variance_decomposition": about(
                "shares of the forecast errors", Axis("periods ahead", 1), variable, shock
            ),
            "process": about("the fitted model, for cm.simulate"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        names = self._variable_names(result.sample.layout)
        titles = [f"{shock} → {variable}" for variable, shock in itertools.product(names, names)]
        keys = [f"impulse_responses{end}" for end in ("", "_lower", "_upper")]
        paths = [result[key].reshape(-1, len(titles)).T for key in keys if key in result]
        for axes, path, *band in zip(panels(figure, titles, len(names)), *paths, strict=True):
            axes.axhline(0, color="0.7", linewidth=0.8)
            axes.plot(path)
            if band:
                axes.fill_between(range(len(path)), *band, alpha=0.2, linewidth=0)
        bands = f", with {100 * self.coverage:g}% bootstrap bands" * (len(paths) > 1)
        figure.supxlabel(f"periods after the shock{bands}")


class VECMRestriction(Restricted, VECM):
    """The likelihood-ratio test of linear restrictions on alpha and beta, at a given rank.

    Restrictions common to all vectors have Johansen's closed form; others are estimated by
    switching, from several starts. `df` comes from the rank of the Jacobian of alpha beta'
    (Boswijk and Doornik 2004), and `identified` says whether the restrictions tell the
    vectors apart. The other results are those of `vecm`, under the restrictions.
    """

    name = "vecm_restriction"
    title = "Likelihood-ratio test of restrictions on a VECM"
    _hypotheses = ("the restrictions hold", "alpha and beta are free, at the same rank")

    def _plan(self, layout: Layout, fixed: Floats | None = None) -> Plan:
        if not self._is_restricted():
            raise InputError('give a restriction to test, such as beta="1 -1 *", H= or alpha_R=.')
        return super()._plan(layout, fixed)

    def _null(self, layout: Layout) -> Hypothesis:
        short = too_short_for(len(self.endogenous(layout)) * self.order)
        null = self._free_system(layout).also_watching(short)
        return null._replace(fitters=lambda _values: [as_estimated(self, layout)])

    def _tests(self, df: int) -> list[Output]:
        test = Output("statistic", tail="right", law=chi_square(df)) if df else Output("statistic")
        return [test, count("df", df)]

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        # Restrictions that only identify the vectors cannot be rejected.
        untestable = {} if values["df"] else {"pvalue": 1.0}
        identified = self.resolved_restrictions(data.layout).identified
        return {**untestable, "identified": identified, **super()._report(data, values)}

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "statistic": about("likelihood ratio"),
            "identified": about("whether the restrictions tell the vectors apart"),
        }


def as_estimated(method: VECM, layout: Layout) -> Fitter:
    """The model as estimated, under its restrictions, for resampling."""
    restrictions = method.resolved_restrictions(layout)
    model = method.kernel_model(layout, restrictions)
    bare = restrictions.reporting._replace(tested=False, precision=False)
    return Fitter(
        estimated_vecm.bind(Callee(vecm.bind(model, bare)), model.design, model.scale, method.rank),
        Shape(method.order, layout.dimension, method.order, 0),
        2 * method.plan(layout).cost,
        "the restricted model",
        "under the restrictions",
    )
