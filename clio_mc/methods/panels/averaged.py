"""Panel tests whose alternative lets each unit have its own root."""

import abc
from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from clio_kernels.compiler import Bound
from clio_kernels.panels.averaged import UnitLaws, fisher_adf, fisher_pp, im_pesaran_shin
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL, StandardLaw, chi_square
from clio_mc.core.layout import Data, Floats
from clio_mc.core.options import PositiveReal
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.inference.limits import file_stem, limiting_law
from clio_mc.methods.panels.base import AugmentedPanel, Calibrated, WindowedPanel
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.terms import Trend
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_HYPOTHESES = ("every unit has a unit root", "some units are stationary")
# A unit's p-value is interpolated between quantiles at these normal scores.
_SMALLEST_PVALUE = 1e-5
_SCORES = np.linspace(1, -1, 65) * NormalDist().inv_cdf(_SMALLEST_PVALUE)
_PROBABILITIES = np.array([NormalDist().cdf(score) for score in _SCORES])


class ImPesaranShin(AugmentedPanel, Calibrated):
    """Im, Pesaran and Shin (2003): W = √N (t̄ - E t) / √(Var t), where t̄ is the mean of the units'
    ADF t-ratios. Their moments are simulated for each length, with the same lags or rule.

    Results: `statistic`, `t_bar`, `mean_t`, `var_t`, `unit_statistics` and `unit_lags`.
    """

    name = "ips"
    title = "Im-Pesaran-Shin panel unit-root test"
    _hypotheses = _HYPOTHESES

    trend: Literal["c", "ct"] = "c"
    """Each unit's deterministic terms: a constant, or a linear trend as well."""
    mean_t: float | None = None
    """A table's mean of one t-ratio, in place of the simulated one. The p-value is then normal."""
    var_t: PositiveReal | None = None
    """The variance that goes with `mean_t`."""

    @model_validator(mode="after")
    def _check_moments(self) -> Self:
        if (self.mean_t is None) != (self.var_t is None):
            raise InputError("give both mean_t and var_t, or neither to have them simulated.")
        return self

    def _panel_plan(self, spans: Spans) -> Plan:
        if self.mean_t is not None and self.var_t is not None:
            return self._raw_plan(spans, self.mean_t, self.var_t)
        moments = np.average(self._summaries(spans), 0, list(spans.groups.values()))
        return self._raw_plan(spans, *moments.tolist())

    def _raw_plan(self, spans: Spans, mean: float = 0.0, variance: float = 1.0) -> Plan:
        # With fewer degrees of freedom a t-ratio has no variance.
        regressions, cost = self._regressions(spans, self.trend, df=3)
        moments = Output("mean_t", constant=mean), Output("var_t", constant=variance)
        law = None if self.mean_t is None else NORMAL
        outputs = self._outputs(spans, law, Output("t_bar"), *moments)
        kernel = im_pesaran_shin.bind(self._units(spans), regressions, mean, variance)
        return Plan(kernel, outputs, cost)

    def _summarise(self, draws: Arrays) -> Floats:
        return np.array([draws["t_bar"].mean(), draws["t_bar"].var()])

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "t_bar": about("mean of the units' t-ratios"),
            "mean_t": about("mean of one under the null"),
            "var_t": about("its variance"),
        }


class _Fisher(Calibrated):
    _hypotheses = _HYPOTHESES
    _tail = "right"

    trend: Trend = "c"
    """Each unit's deterministic terms: none, a constant, and a linear and a quadratic trend."""
    unit_pvalue: Literal["simulated", "limit"] = "simulated"
    """The units' null: simulated at their lengths, or the Dickey-Fuller limit as in other programs."""

    @abc.abstractmethod
    def _kernel(self, spans: Spans, laws: UnitLaws) -> tuple[Bound, float]:
        """The bound kernel and its cost."""

    def _limit(self, units: int) -> StandardLaw:
        return chi_square(2 * units)

    def _panel_plan(self, spans: Spans) -> Plan:
        if self.unit_pvalue == "limit":
            return self._raw_plan(
                spans, np.tile(_limit_quantiles(self.trend), (len(spans.groups), 1))
            )
        return self._raw_plan(spans, np.array(self._summaries(spans)))

    def _raw_plan(self, spans: Spans, quantiles: Floats | None = None) -> Plan:
        if quantiles is None:
            quantiles = np.tile(_SCORES, (len(spans.groups), 1))
        laws = UnitLaws(quantiles, 1 / np.diff(quantiles), _SCORES, np.log(_PROBABILITIES))
        kernel, cost = self._kernel(spans, laws)
        # Independent uniform p-values make both laws exact. Demeaned units are not independent.
        outputs = self._outputs(
            spans,
            None if self.demean else self._limit(len(spans)),
            Output("choi_z", tail="left", law=None if self.demean else NORMAL),
            count("df", 2 * len(spans)),
            Output("unit_pvalues", (len(spans),), detail=True),
        )
        return Plan(kernel, outputs, cost + 30 * len(spans))

    def _summarise(self, draws: Arrays) -> Floats:
        return np.quantile(draws["unit_statistics"], _PROBABILITIES)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        at_floor = values["unit_pvalues"] < _SMALLEST_PVALUE * (1 + 1e-9)
        return super()._report(data, values) | {"unit_pvalue_is_bound": at_floor}


def _limit_quantiles(trend: str) -> Floats:
    """Past the ends of the shipped law, they go on in a straight line against the normal scores."""
    law = limiting_law(file_stem("adf", trend), "statistic", 1)
    assert law
    known = np.array([law.critical_value(p, "left") for p in _PROBABILITIES])
    inside = np.flatnonzero(np.isfinite(known))
    for beyond, end in (slice(inside[0]), inside[:3]), (slice(inside[-1] + 1, None), inside[-3:]):
        known[beyond] = np.polyval(np.polyfit(_SCORES[end], known[end], 1), _SCORES[beyond])
    return known


class FisherADF(AugmentedPanel, _Fisher):
    """Maddala and Wu (1999) and Choi (2001): -2 Σ log p and Z = Σ Φ⁻¹(p) / √N, from the units'
    ADF p-values. Each p comes from the null simulated at that unit's length, with the same options.

    Results: `statistic`, `df`, `choi_z`, `unit_statistics`, `unit_pvalues` and `unit_lags`.
    """

    name = "fisher"
    title = "Fisher-ADF panel unit-root test"

    def _kernel(self, spans: Spans, laws: UnitLaws) -> tuple[Bound, float]:
        regressions, cost = self._regressions(spans, self.trend)
        return fisher_adf.bind(self._units(spans), regressions, laws), cost


class FisherPP(WindowedPanel, _Fisher):
    """Maddala and Wu (1999) and Choi (2001): -2 Σ log p and Z = Σ Φ⁻¹(p) / √N, from the p-values of
    the units' Phillips-Perron t-ratios, each from the null simulated at that unit's length.

    Results: `statistic`, `df`, `choi_z`, `unit_statistics`, `unit_pvalues` and `unit_lags`.
    """

    name = "fisher_pp"
    title = "Fisher-PP panel unit-root test"

    def _kernel(self, spans: Spans, laws: UnitLaws) -> tuple[Bound, float]:
        windows, cost = self._windows(spans, self.trend, lagged_levels=1)
        return fisher_pp.bind(self._units(spans), windows, laws), cost
