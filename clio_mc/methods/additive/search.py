"""The search for additive and innovational outliers in a cointegrated VAR."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.laws import fisher_f
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Label, OneOrMore, Share
from clio_mc.core.plan import Output, Plan, Status, count
from clio_mc.engine.single import evaluate
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.nulls import Null
from clio_mc.methods.additive.model import FIRST_TRACE, AdditiveVECM, johansen_of
from clio_mc.methods.additive.terms import Dated
from clio_mc.methods.systems.johansen import RANK_HYPOTHESES
from clio_mc.methods.systems.labels import RANK_LABELS
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.vecm.fitted import Fitted
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result

# An additive outlier disturbs its neighbours' residuals too, so several dates are tried.
_TRIED = {"additive": 3, "innovational": 1}
_PLANNING_NANOSECONDS = 1.5e6


class _Stage(NamedTuple):
    model: AdditiveVECM
    values: dict[str, Any]
    status: Status


class OutlierSearch(CointegratedVAR):
    """Outliers one at a time, by likelihood ratio, after Nielsen (2004).

    Each round fits an additive and an innovational outlier at the dates that the residuals
    point to, and keeps the one that adds most to the likelihood if it is significant.
    Results: `steps`; `outliers` and `impulse`, the periods found; `model`, the
    `additive_vecm` with them; and its `trace` statistics, with rank 0's as `statistic`.
    Their null allows for the terms that were given, but not for those found.
    """

    name = "outlier_search"
    title = "Search for outliers in a cointegrated VAR"
    _hypotheses = RANK_HYPOTHESES

    rank: Count | None = None
    """The rank during the search. By default full, which assumes nothing."""
    outliers: OneOrMore[Label] = ()
    """Periods already known to have an additive outlier. "1914..1918" is a span."""
    shifts: Dated = ()
    """Known level shifts: the first period of each new level, or a table of them by variable."""
    kind: Literal["both", "additive", "innovational"] = "both"
    """The outliers to look for."""
    level: Share = 0.05
    """The chance, at most, of finding any outlier where there is none."""
    max_outliers: Count = 10
    """The most to add."""

    def _start(self, layout: Layout) -> AdditiveVECM:
        shared = self.model_dump(exclude={"rank", "kind", "level", "max_outliers"})
        rank = len(self.endogenous(layout)) if self.rank is None else self.rank
        return AdditiveVECM(**shared, rank=rank)

    def _plan(self, layout: Layout) -> Plan:
        start, size = self._start(layout), len(self.endogenous(layout))
        outputs = [
            count("status"),
            FIRST_TRACE,
            Output("trace", (size,), tail="right"),
            Output("loglike"),
            count("found"),
            Output("additive", (layout.length,), "count"),
            Output("innovational", (layout.length,), "count"),
            Output("steps", (min(self.max_outliers, layout.length), 3), detail=True),
            count("nobs", layout.length - self.order),
        ]
        cost = 10 * (_PLANNING_NANOSECONDS + 8 * start.plan(layout).cost)
        return Plan(lambda values: self._search(start, Data(values, layout)), outputs, cost)

    def _search(self, start: AdditiveVECM, data: Data) -> dict[str, Any]:
        layout, stage = data.layout, _fit(start, data)
        found = {kind: np.zeros(layout.length) for kind in _TRIED}
        steps = np.full((min(self.max_outliers, layout.length), 3), np.nan)
        for step in steps if stage.status == Status.OK else ():
            trials = list(self._trials(stage, data))
            if not trials:
                break
            kind, row, best = max(trials, key=lambda trial: trial[2].values["loglike"])
            ratio = 2 * (best.values["loglike"] - stage.values["loglike"])
            if (pvalue := self._pvalue(ratio, best, layout)) > self.level:
                break
            step[:], found[kind][row], stage = (row, ratio, pvalue), 1, best
        total = sum(marks.sum() for marks in found.values())
        return stage.values | found | {"status": stage.status, "found": total, "steps": steps}

    def _trials(self, stage: _Stage, data: Data) -> Iterator[tuple[str, int, _Stage]]:
        model, layout = stage.model, data.layout
        taken = [term.row for term in model.additive_terms(layout) if term.kind == "outlier"]
        taken += [layout.row(period) for period in model.impulse]
        fitted = Fitted(model, model.corrected(data, stage.values), stage.values)
        for kind in _TRIED if self.kind == "both" else [self.kind]:
            ranked = self.order + np.argsort(-_scores(fitted, kind == "additive"))
            for row in ranked[~np.isin(ranked, taken)][: _TRIED[kind]].tolist():
                try:
                    trial = _fit(_with(model, kind, [layout.period(row)]), data)
                except InputError:  # No rows are left for it, or a known term is in its way.
                    continue
                if trial.status == Status.OK:
                    yield kind, row, trial

    def _pvalue(self, ratio: float, stage: _Stage, layout: Layout) -> float:
        """Wilks's F for one more regressor, times the number of candidates (Bonferroni)."""
        size, rows = len(stage.values["sigma"]), layout.length - self.order
        _, terms, restricted = stage.model.deterministic_terms(layout)
        regressors = size * self.order + len(terms) + len(restricted) + len(self.exog)
        spare = rows - regressors - stage.values["additive_parameters"] / size - size + 1
        pvalue = fisher_f(size, spare).pvalue(math.expm1(ratio / rows) * spare / size, "right")
        return float(pvalue) * rows * (2 if self.kind == "both" else 1)

    def _null(self, layout: Layout) -> Hypothesis:
        def nulls(values: Floats | None) -> Sequence[Null]:
            known = self._start(layout) if self.outliers or self.shifts else johansen_of(self)
            data = None if values is None else Data(values, layout)
            return known.null_model(layout, data).simulated()

        def bootstrap(data: Data, scheme: str) -> Sequence[Null]:
            """From the model with the outliers found. Each sample is searched anew."""
            model = self._report(data, evaluate(self.plan(layout), data.values)[0])["model"]
            corrected = model.corrected(data, _fit(model, data).values)
            ranks = johansen_of(model).hypothesis(layout)
            return bootstrap_nulls(ranks, self.plan(layout), corrected, scheme)

        return self._start(layout).hypothesis(layout)._replace(nulls=nulls, bootstrap=bootstrap)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        layout = data.layout
        outliers, impulse = (
            [layout.period(row) for row in np.flatnonzero(values[kind]).tolist()] for kind in _TRIED
        )
        steps = [
            {
                "period": layout.period(int(row)),
                "kind": "additive" if values["additive"][int(row)] else "innovational",
                "lr": float(ratio),
                "pvalue": float(pvalue),
            }
            for row, ratio, pvalue in values["steps"][: values["found"]]
        ]
        model = _with(_with(self._start(layout), "additive", outliers), "innovational", impulse)
        return {"steps": steps, "outliers": outliers, "impulse": impulse, "model": model}

    def _labels(self, result: Result) -> Labels:
        return {
            **RANK_LABELS,
            "steps": about("the outliers, in the order found"),
            "additive": about("1 at each additive outlier", PERIOD),
            "innovational": about("1 at each innovational one", PERIOD),
            "found": about("outliers added"),
        }


def _with(model: AdditiveVECM, kind: str, periods: list[str]) -> AdditiveVECM:
    option = "outliers" if kind == "additive" else "impulse"
    return model.with_options(**{option: (*getattr(model, option), *periods)})


def _fit(model: AdditiveVECM, data: Data) -> _Stage:
    return _Stage(model, *evaluate(model.plan(data.layout), data.values))


def _scores(fitted: Fitted, additive: bool) -> Floats:
    """Each row's Wald statistic for an outlier, with the model held fixed (Tsay et al. 2000)."""
    dynamics, rows = fitted.dynamics, len(fitted.residuals)
    whitener = np.linalg.inv(np.linalg.cholesky(dynamics.sigma))
    errors, lags = fitted.residuals @ whitener.T, dynamics.autoregression() if additive else []
    scores, information = np.zeros_like(errors), np.zeros((rows, *whitener.shape))
    for lag, matrix in enumerate([whitener, *(-whitener @ matrix for matrix in lags)]):
        scores[: rows - lag] += errors[lag:] @ matrix
        information[: rows - lag] += matrix.T @ matrix
    return np.sum(scores * np.linalg.solve(information, scores[..., None])[..., 0], axis=1)
