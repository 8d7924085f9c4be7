"""Harvey's structural time series models."""

import functools
import math
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Label, OneOrMore
from clio_mc.core.plan import Output, Plan, count
from clio_mc.data.checks import require_noise
from clio_mc.methods.base import Method
from clio_mc.methods.maximise import information_criteria
from clio_mc.methods.structural.components import describe, plot_components
from clio_mc.methods.structural.estimation import KINDS, Intervention, Sample
from clio_mc.methods.structural.model import Model, is_variance, parameter_names
from clio_mc.methods.terms import polynomial
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result


class Structural(Method):
    """Harvey (1989): y[t] = level[t] + cycle[t] + interventions + irregular[t], where

        level[t+1] = level[t] + slope[t] + η[t],    slope[t+1] = slope[t] + ζ[t],

    and the cycle is a pair of states turned through `frequency` and shrunk by `damping`
    each period, or an AR(2). The level, the slope and the interventions are diffuse. The
    log-likelihood is exact, with -½ log 2π for every observation (Durbin and Koopman 2012).

    Results: the parameters by name, `loglike`, `aic`, `bic`, `nobs`, `durbin_watson`,
    `r_squared` (against a random walk with drift), the table of `interventions`, and for each
    period the `smoothed_` components with their `_se`, `filtered_level`, the standardised
    `residuals`, and `auxiliary_outlier`, `auxiliary_level` and `auxiliary_slope`. A model with
    a cycle has `at_bound`, true if the search for its shape ended on a limit.
    """

    name = "structural"
    title = "Structural time series model"
    _allows_gaps = True

    model: Literal["local_level", "random_walk_drift", "local_linear_trend", "smooth_trend"] = (
        "local_level"
    )
    """The trend: no slope, a fixed slope, shocks to both level and slope, or to the slope alone."""
    cycle: bool = False
    """Add a stochastic cycle."""
    cycle_form: Literal["trigonometric", "ar2"] = "trigonometric"
    """A damped wave, or an autoregression of order 2."""
    cycle_order: Annotated[int, Field(ge=1, le=4)] = 1
    """Harvey and Trimbur's (2003) order of a trigonometric cycle. Higher ones are smoother."""
    cycle_init: Literal["stationary", "diffuse"] = "stationary"
    """How the cycle starts; a diffuse one needs its shape fixed in params."""
    period_bounds: tuple[float, float] | None = None
    """The shortest and longest period of a trigonometric cycle; by default 2 and the length."""
    params: dict[str, float] | None = None
    """Parameters to hold fixed, by their names in the result; the rest are estimated."""
    outliers: OneOrMore[Label] = ()
    """Periods with an impulse."""
    level_breaks: OneOrMore[Label] = ()
    """Periods after which the level shifts."""
    slope_breaks: OneOrMore[Label] = ()
    """Periods after which the slope changes."""
    find_interventions: bool = False
    """Search the auxiliary residuals for more outliers and breaks."""
    threshold: Annotated[float, Field(ge=2)] = 3.5
    """The size of t-ratio that an intervention needs to be found."""
    max_interventions: Count | None = None
    """The most that may be found; by default a tenth of the observations, up to 50."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        given, names = self.params or {}, parameter_names(self.model, self._cycle)
        for name, value in given.items():
            if name not in names:
                raise unknown(f"parameter of the model {self.model!r}", name, names)
            if is_variance(name) and value < 0:
                raise InputError(f"{name} is a variance, so it cannot be {value:g}.")
        if not any(given.get(name, 1) for name in names if is_variance(name)):
            raise InputError(
                "every variance is fixed at zero. Leave one free, or make it positive."
            )
        if not 0 < given.get("frequency", 1) <= math.pi:
            raise InputError("frequency is 2π over the period, so it must lie in (0, π].")
        damping = given.get("damping", 0.5)
        if not 0 <= damping <= 1 or (damping == 1 and self.cycle_init == "stationary"):
            raise InputError("damping must lie in [0, 1); 1 needs cycle_init='diffuse'.")
        if ("ar1" in given) != ("ar2" in given):
            raise InputError("ar1 and ar2 can only be fixed together. Give both, or neither.")
        if "ar1" in given and not (abs(given["ar1"]) < 1 - given["ar2"] < 2):
            raise InputError("the AR(2) must be stationary: |ar1| < 1 - ar2 and ar2 > -1.")
        if self.period_bounds and not 2 <= self.period_bounds[0] <= self.period_bounds[1]:
            raise InputError("period_bounds must be a shorter and a longer period, from 2 up.")
        if not self.cycle and (
            self.period_bounds or self.cycle_form == "ar2" or self.cycle_order > 1
        ):
            raise InputError("the cycle has options, but is not in the model. Set cycle to true.")
        if (self.period_bounds or self.cycle_order > 1) and self.cycle_form == "ar2":
            option = "period_bounds" if self.period_bounds else "cycle_order"
            raise InputError(f"{option} is for a trigonometric cycle. Leave it out.")
        if self.cycle and self.cycle_init == "diffuse" and not _has_two_states(given):
            raise InputError(
                "a diffuse cycle's likelihood grows without limit as the cycle vanishes. Fix "
                "damping above 0 and frequency below π (or ar1, and ar2 away from 0) in params, "
                "or use cycle_init='stationary'."
            )
        return self

    @property
    def _cycle(self) -> str | None:
        return self.cycle_form if self.cycle else None

    def _state_space(self, layout: Layout) -> Model:
        diffuse = self.cycle and self.cycle_init == "diffuse"
        periods, fixed = self.period_bounds or (2, layout.length), dict(self.params or {})
        if periods[0] == periods[1]:
            fixed.setdefault("frequency", 2 * math.pi / periods[0])
        return Model(self.model, self._cycle, diffuse, periods, fixed, self.cycle_order)

    def _given(self, layout: Layout) -> list[Intervention]:
        periods = self.outliers, self.level_breaks, self.slope_breaks
        return [
            Intervention(layout.row(period), kind)
            for kind, dated in zip(KINDS, periods, strict=True)
            for period in dated
        ]

    def _require_identified(self, layout: Layout, observed: Any) -> None:
        model, given = self._state_space(layout), self._given(layout)
        needed = model.diffuse_states + len(given) + len(model.free) + 3
        layout.require_length(needed, "this structural model", "a simpler model")
        if observed.sum() < needed:
            raise InputError(
                f"this structural model needs {needed} observations, but only {observed.sum()} "
                "are not missing. Use a simpler model."
            )
        trend = polynomial("c" if model.trend_states == 1 else "ct", layout.length)
        terms = np.vstack([trend, *(item.effects(layout.length)[0] for item in given)])[:, observed]
        pivots = np.abs(np.diag(np.linalg.qr(terms.T, mode="r")))
        lost = pivots <= 1e-9 * np.linalg.norm(terms, axis=1)
        for (row, kind), is_lost in zip(given, lost[len(trend) :], strict=True):
            if is_lost:
                raise InputError(
                    f"the {kind} intervention in period {layout.period(row)} cannot be estimated: "
                    "no observation shows it, or it repeats the trend or other interventions. "
                    "Leave it out."
                )

    def _plan(self, layout: Layout) -> Plan:
        self._require_identified(layout, np.ones(layout.length, bool))
        model = self._state_space(layout)
        outputs = [
            *map(Output, (*parameter_names(self.model, self._cycle), "loglike", "aic", "bic")),
            *[Output("period", derive=lambda values: 2 * np.pi / values["frequency"])]
            * (self._cycle == "trigonometric"),
            count("nobs"),
            *[count("found")] * self.find_interventions,
            Output("interventions", (len(KINDS), layout.length), detail=True),
            count("status"),
        ]
        evaluations = 1 + 10 * len(model.starts) * len(model.free) * (1 + self.find_interventions)
        cost = evaluations * (1e5 + 20 * layout.length * len(model.design) ** 2)
        return Plan(functools.partial(self._estimate, model, self._given(layout)), outputs, cost)

    def _check(self, data: Data) -> None:
        require_noise(data, [0])
        self._require_identified(data.layout, ~np.isnan(data.values[:, 0]))

    def _estimate(self, model: Model, given: list[Intervention], values: Floats) -> dict[str, Any]:
        sample = Sample(values[:, 0], model)
        rows = int(sample.observed.sum())
        if self.find_interventions:
            most = min(rows // 10, 50) if self.max_interventions is None else self.max_interventions
            room = rows - model.diffuse_states - len(given) - len(model.free) - 3
            chosen, best = sample.search(given, self.threshold, min(most, room))
        else:
            chosen, best = given, sample.estimate(given, model.starts)
        marks = np.zeros((len(KINDS), len(values)))
        for row, kind in chosen:
            marks[KINDS.index(kind), row] = 1
        estimated = len(model.free) + model.diffuse_states + len(chosen)
        return {
            **sample.rescaled(sample.model.parameters(best.x[None]), 2),
            **model.fixed,
            **information_criteria(best.value, estimated, rows),
            "loglike": best.value,
            "nobs": rows,
            "found": len(chosen) - len(given),
            "interventions": marks,
            "status": best.status,
        }

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        model = self._state_space(data.layout)
        fixed = {name: values[name] for name in parameter_names(self.model, self._cycle)}
        sample = Sample(data.values[:, 0], replace(model, fixed=fixed))
        marked = np.argwhere(values.pop("interventions").T).tolist()
        chosen = [Intervention(row, KINDS[kind]) for row, kind in marked]
        limits = {"at_bound": model.is_at_bound(fixed)} if self.cycle else {}
        return limits | describe(sample, chosen, data.layout)

    def _labels(self, result: Result) -> Labels:
        return {
            **{
                name: about("", PERIOD)
                for name, value in result.items()
                if isinstance(value, np.ndarray)
            },
            "residuals": about("standardised prediction errors", PERIOD),
            "r_squared": about("against a random walk with drift"),
            "period": about("of the cycle"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        plot_components(result, figure)


def _has_two_states(fixed: dict[str, float]) -> bool:
    """Whether the cycle's shape is given, and lets both of its first states show in the series."""
    turn = fixed.get("damping", 0) * math.sin(fixed.get("frequency", 0))
    return abs(fixed.get("ar2", turn)) > 1e-8
