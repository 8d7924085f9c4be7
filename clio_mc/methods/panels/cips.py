"""Pesaran's test for unit roots in a panel with a common factor."""

import functools
import math
from typing import Any, Literal

import numpy as np

from clio_kernels.panels.cips import cips
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.inference.checks import DEPENDENCE
from clio_mc.inference.hypotheses import Hypothesis, unit_roots
from clio_mc.methods.panels.blocks import BlockLags
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.panels.units import unit_outputs
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_BOUNDS = {"n": (-6.12, 4.16), "c": (-6.19, 2.61), "ct": (-6.42, 1.70)}  # Pesaran's -K1 and K2


class CIPS(BlockLags):
    """Pesaran (2007): the mean over the units of the t-ratio of π in

        Δy[t] = C d[t] + π y[t-1] + c ȳ[t-1] + Σ_{j≥0} dj Δȳ[t-j] + Σ_{j≥1} γj Δy[t-j] + e[t],

    where ȳ, the mean of the units, stands in for one common factor.

    Results: `statistic`, and each unit's t-ratio and lags, `unit_statistics` and `unit_lags`.
    """

    name = "cips"
    title = "Pesaran's CIPS panel unit-root test"
    _hypotheses = ("every unit has a unit root", "some units are stationary")

    trend: Literal["n", "c", "ct"] = "c"
    """Each unit's deterministic terms: none, a constant, or a linear trend as well."""
    truncated: bool = False
    """Hold each t-ratio within Pesaran's bounds before averaging, which matters in short samples."""

    def _panel_plan(self, spans: Spans) -> Plan:
        terms = POLYNOMIAL_TERMS[self.trend]
        lags, cost = self._lags_by_group(spans, unlagged=terms + 3, block=2)
        bounds = _BOUNDS[self.trend] if self.truncated else (-math.inf, math.inf)
        kernel = cips.bind(spans.units(False), terms, [*lags, max(lags)], self._rule, list(bounds))
        return Plan(kernel, [Output("statistic", tail="left"), *unit_outputs(spans)], cost)

    def _null(self, layout: Layout) -> Hypothesis:
        """A factor with equal loadings leaves the law unchanged, so none is simulated."""
        null = unit_roots(layout, self._allowance, unit=1)
        assert null.assumptions
        process, words = null.simulated()
        watched = [check for check in null.assumptions.checks if check is not DEPENDENCE]
        return null._replace(
            assumptions=null.assumptions._replace(checks=watched, examined=_net_of_factor),
            nulls=functools.partial(self._nulls_in_place, layout, process=process, words=words),
        )

    def _check(self, data: Data) -> None:
        super()._check(data)
        if np.ptp(_mean_steps(data.values)) <= 1e-13 * np.nanmax(np.abs(data.values)):
            raise InputError(
                "the mean of the units is constant or a straight line, as it is for shares or for "
                "deviations from each period's mean. cips needs it to stand in for the common "
                "factor: give the series as they were, or use ips."
            )

    def _check_results(self, data: Data, values: dict[str, Any]) -> None:
        if not np.isfinite(values["unit_statistics"]).any():
            raise InputError(
                "every unit is an exact function of its own past and of the mean of the units. "
                "Look for repeated columns, or for units that share no period."
            )
        super()._check_results(data, values)

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "statistic": about("mean of the units' t-ratios")}


def _mean_steps(values: Floats) -> Floats:
    steps = np.diff(values, axis=0)
    return np.asarray(np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1))


def _net_of_factor(values: Floats) -> Floats:
    """Each unit less its own multiple of the mean of the units."""
    steps, common = np.diff(values, axis=0), _mean_steps(values)
    moves = np.where(np.isfinite(steps), common[:, None], np.nan)
    moves -= np.nanmean(moves, axis=0)
    loadings = np.nansum(moves * steps, axis=0) / np.nansum(moves * moves, axis=0)
    return np.asarray(values - np.outer(np.append(0, common.cumsum()), loadings))
