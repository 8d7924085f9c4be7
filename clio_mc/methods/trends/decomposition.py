"""The system-based permanent-transitory decomposition."""

from functools import partial
from typing import Any

import numpy as np

from clio_kernels.vecm.estimates import vecm
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.trends.breaks import break_report, first_after
from clio_mc.methods.trends.shocks import components, permanent_shares, typical_responses
from clio_mc.methods.vecm.dynamics import derived
from clio_mc.methods.vecm.estimates import Horizon
from clio_mc.methods.vecm.fitted import Fitted
from clio_mc.methods.vecm.model import Restricted
from clio_mc.results.axes import panels, period_axis
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

_UNIT = 1 - 1e-6


class PermanentTransitory(Restricted):
    """Uysal (chapter 3): each series as the work of a VECM's p - r permanent shocks, and of
    its r transitory ones, which are assumed only to be uncorrelated with them.

    Results, by horizon and variable: the permanent shocks' `variance_shares` in forecast
    errors and `cycle_shares` in those of the Beveridge-Nelson cycle; `permanent_responses`
    and `transitory_responses` to a typical shock. By period and variable: `permanent`,
    `transitory` and the `baseline` of initial values and deterministic terms, which add up
    to the series.
    """

    name = "permanent_transitory"
    title = "System-based permanent-transitory decomposition"
    variable_range = (2, None)

    horizon: Horizon = 40
    """The last period of the responses and shares."""
    break_period: Label | None = None
    """The last period before a break: it adds an unrestricted step, and impulses for the transition."""

    def _break_terms(self, layout: Layout) -> dict[str, Floats]:
        if self.break_period is None:
            return {}
        row, time = first_after(self.break_period, layout, self.order), np.arange(layout.length)
        impulses = {f"impulse {layout.period(t)}": time == t for t in range(row, row + self.order)}
        return {name: 1.0 * term for name, term in {"step": time >= row, **impulses}.items()}

    def _plan_for(self, data: Data) -> Plan:
        self.plan(data.layout)
        return self._plan(data.layout, with_errors=True)

    def _plan(self, layout: Layout, with_errors: bool = False) -> Plan:
        size = len(self.endogenous(layout))
        if not 0 < self.rank < size:
            raise InputError(
                f"{size} variable(s) have both kinds of shock only at a rank above 0 and below "
                f"{size}, but the rank is {self.rank}. Change it."
            )
        restrictions = self.resolved_restrictions(layout)
        reporting = restrictions.reporting
        reporting = reporting._replace(precision=reporting.precision and with_errors)
        restrictions = restrictions._replace(reporting=reporting)
        shares = [
            Output(
                name,
                (self.horizon + 1, size),
                derive=derived(partial(permanent_shares, horizon=self.horizon, in_cycle=in_cycle)),
            )
            for name, in_cycle in (("variance_shares", False), ("cycle_shares", True))
        ]
        outputs = [
            count("status"),
            *self._estimates(layout, restrictions),
            *shares,
            self._nobs(layout),
        ]
        cost = (self.horizon + 1) * self.order * (300 + 3 * size**3)
        bound = vecm.bind(self.kernel_model(layout, restrictions), reporting)
        return Plan(bound, outputs, cost + self._cost(layout, restrictions))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        fitted = Fitted(self, data, values)
        moduli = np.abs(fitted.dynamics.roots())
        if np.count_nonzero(moduli > _UNIT) > fitted.dynamics.size - self.rank:
            raise InputError(
                f"the fitted model has a root of modulus {moduli[0]:.4f} besides its unit roots, "
                "so no shock is transitory. Try a lower rank, or other deterministic terms."
            )
        before = [(self.order, 0), (0, 0)]
        permanent, transitory = (
            np.pad(part, before) for part in components(fitted.dynamics, fitted.residuals)
        )
        alpha_basis = self.resolved_restrictions(data.layout).subspaces.alpha
        responses = typical_responses(fitted.dynamics, self.horizon)
        return break_report(self.break_period, data.layout) | {
            "permanent_responses": responses[0],
            "transitory_responses": responses[1],
            "permanent": permanent,
            "transitory": transitory,
            "baseline": fitted.y - permanent - transitory,
            "residuals": fitted.residuals,
            "gamma_se": fitted.report(alpha_basis)["gamma_se"],
        }

    def _labels(self, result: Result) -> Labels:
        horizon = Axis("horizon")
        variable = Axis("variable", self._variable_names(result.sample.layout))
        return {
            **self._estimate_labels(result.sample.layout),
            "variance_shares": about(
                "of permanent shocks in forecast errors", horizon, variable, printed=False
            ),
            "cycle_shares": about(
                "of permanent shocks in the cycle's", horizon, variable, printed=False
            ),
            "permanent_responses": about(
                "to a typical permanent shock", horizon, variable, printed=False
            ),
            "transitory_responses": about(
                "to a typical transitory shock", horizon, variable, printed=False
            ),
            "permanent": about("the work of permanent shocks", PERIOD, variable),
            "transitory": about("the work of transitory shocks", PERIOD, variable),
            "baseline": about("initial values and deterministic terms", PERIOD, variable),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        layout, kinds = result.sample.layout, ("permanent", "transitory")
        titles = [f"response to a typical {kind} shock" for kind in kinds]
        made = panels(figure, [*titles, *(f"{kind} component" for kind in kinds)])
        for axes, key in zip(made, [*(f"{kind}_responses" for kind in kinds), *kinds], strict=True):
            axes.axhline(0, color="0.7", linewidth=0.8)
            time = period_axis(axes, layout) if key in kinds else range(self.horizon + 1)
            lines = axes.plot(time, result[key], linewidth=1.2)
        figure.set_size_inches(9, 6)
        legend = figure.legend(
            lines, self._variable_names(layout), loc="outside lower center", ncols=6, frameon=False
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
