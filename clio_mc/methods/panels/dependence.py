"""Pesaran's test of dependence across the units of a panel."""

import functools
import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from clio_mc import ops
from clio_mc.core.errors import InputError
from clio_mc.core.laws import NORMAL
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, Plan, count
from clio_mc.formulas.plans import formula_plan
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.checks import VARIANCE, Check, Signs, is_near_one
from clio_mc.inference.hypotheses import Hypothesis, stationarity
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import Fitter
from clio_mc.methods.formula import statistic
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.panels.units import UnitByUnit, ragged_plan
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_FEWEST_SHARED = 4  # rows, for a pair of units to count


def _residuals(y: Any, present: Any, trend: str, lags: int) -> Any:
    """Of each unit's autoregression, as (time, unit), and zero in the rows that it lacks."""
    e, terms = np.zeros(present.shape), ops.deterministic(len(present), trend)
    for i in range(y.shape[1]):
        rows = present[:, i]
        u = y[:, i] - (y[lags:, i] @ rows) / rows.sum()
        x = np.column_stack([terms, ops.lags(u, lags)])
        e[:, i] = ops.ols(u[lags:] * rows, x * rows[:, None]).residuals
    return e


def _correlations(e: Any, present: Any) -> Any:
    """Of each pair over the rows that both have."""
    shared = np.maximum(present.T @ present, 1)
    sums = e.T @ present
    squares = (e * e).T @ present - sums * sums / shared
    return (e.T @ e - sums * sums.T / shared) / np.sqrt(np.maximum(squares * squares.T, 1e-300))


@statistic(variables=(2, None))
def _cd(y: Any, present: Any, weights: Any, trend: str, lags: int) -> Any:
    """`weights` has the root of the rows that each pair shares, above the diagonal. If it is None,
    all share every row, and the correlations add up without being formed.
    """
    e = _residuals(y, present, trend, lags)
    rows, units = e.shape
    if weights is None:
        total = e @ (1 / np.sqrt((e * e).sum(axis=0)))
        return (total @ total - units) * np.sqrt(rows / (2 * units * (units - 1)))
    return (weights * _correlations(e, present)).sum() / np.sqrt((weights > 0).sum())


def _is_serial(signs: Signs) -> Any:
    """A common autocorrelation ρ multiplies the variance of CD by (1 + ρ²) / (1 - ρ²)."""
    bar = max(0.25, 2.5 / math.sqrt(signs.units * signs.length))
    return (abs(signs.autocorrelation) > bar) & np.logical_not(is_near_one(signs))


_CHECKS = (
    Check(
        "serial correlation",
        _is_serial,
        advice="Or set lags, so that each unit's shocks are tested.",
    ),
    Check(
        "roots near one, with which independent series look correlated",
        is_near_one,
        (),
        "Set lags, or test the differences: the bootstrap does not mend this.",
    ),
    VARIANCE,
)


class CrossDependence(UnitByUnit):
    """Pesaran (2004): CD = Σ √T ρ / √(pairs), where ρ is the correlation of a pair of units over the
    T periods that they share. By default the series are taken as given, and might be a model's
    residuals. With `lags` or a trend, it is the residuals of each unit's own autoregression.

    Results: `statistic`, `asymptotic_pvalue`, `pairs`, `correlations`, and their `mean_correlation`
    and `mean_absolute_correlation`.
    """

    name = "cross_dependence"
    title = "Pesaran's CD test of dependence across units"
    _hypotheses = ("the units are independent", "they are correlated on average")

    trend: Literal["c", "ct"] = "c"
    """What to take out of each unit: its mean, or a linear trend as well."""
    lags: Count = 0
    """The order of each unit's autoregression in levels. Series with unit roots need at least 1."""

    def _panel_plan(self, spans: Spans) -> Plan:
        needed = max(2 * self.lags + POLYNOMIAL_TERMS[self.trend] + 2, self.lags + _FEWEST_SHARED)
        design, mend = f"{self.name} with {self.lags} lags", "fewer lags" * (self.lags > 0)
        spans.by_group(lambda unit: unit.require_length(needed, design, mend))
        options = self._options(spans)
        units, weights = len(spans), options["weights"]
        pairs = units * (units - 1) // 2 if weights is None else np.count_nonzero(weights)
        if not pairs:
            raise InputError(
                f"no two units share {_FEWEST_SHARED} periods, so none can be compared."
            )
        layout = Layout.unlabelled(len(options["present"]) + self.lags, units)
        outputs = [Output("statistic", tail="both"), count("pairs", int(pairs))]
        return formula_plan(_cd, layout, outputs, **options)

    def _options(self, spans: Spans) -> dict[str, Any]:
        stops = np.add(spans.starts, spans.lengths)
        time = np.arange(self.lags, stops.max())[:, None]
        present = ((time >= np.add(spans.starts, self.lags)) & (time < stops)).astype(float)
        weights = None if present.all() else np.sqrt(_shared_rows(present))
        return {"present": present, "weights": weights, "trend": self.trend, "lags": self.lags}

    def _plan_for(self, data: Data) -> Plan:
        """A compiled formula takes a missing value for a failure, so ragged data go through NumPy."""
        plan = super()._plan_for(data)
        if np.isfinite(data.values).all():
            return plan
        options = self._options(self._spans(data.layout, data.values))

        def compute(values: Floats) -> dict[str, Any]:
            return {"statistic": _cd.function(np.nan_to_num(values), **options)}

        return Plan(compute, [o for o in plan.outputs if o.name != "status"], plan.cost)

    def _shocks(self, values: Floats) -> Floats:
        """The residuals that are correlated, with NaN where a unit has none."""
        present = self._options(Spans.of(Layout.unlabelled(*values.shape), values))["present"]
        e = _residuals(np.nan_to_num(values), present, self.trend, self.lags)
        return np.where(present, e, np.nan)

    def _null(self, layout: Layout) -> Hypothesis:
        null = stationarity(layout, self._allowance, unit=1)
        process, words = null.simulated()

        def fitters(values: Floats | None) -> list[Fitter]:
            assert null.fitters
            (fitter,) = null.fitters(values)
            return [
                fitter.apart(layout.dimension)._replace(words="each unit by itself, AR({order})")
            ]

        def bootstrap(data: Data, scheme: str) -> Sequence[Null]:
            """Its samples have no missing value, so those of a ragged panel take the kernel too."""
            plan = ragged_plan(self, self._spans(layout, data.values))
            return bootstrap_nulls(null._replace(fitters=fitters), plan, data, scheme)

        assert null.assumptions
        return null._replace(
            assumptions=null.assumptions._replace(checks=_CHECKS, examined=self._shocks),
            nulls=functools.partial(self._nulls_in_place, layout, process=process, words=words),
            limits=lambda: {"statistic": [NORMAL]},
            fitters=fitters,
            bootstrap=bootstrap,
        )

    def _check(self, data: Data) -> None:
        super()._check(data)
        present = self._options(self._spans(data.layout, data.values))["present"]
        for i, name in enumerate(data.layout.names):
            try:
                unit = np.nan_to_num(data.values[:, i : i + 1])
                _residuals(unit, present[:, i : i + 1], self.trend, self.lags)
            except np.linalg.LinAlgError:
                raise InputError(
                    f"the unit {name!r} is an exact function of its own past. Leave it out, or use "
                    "fewer lags."
                ) from None

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        e = self._shocks(data.values)
        present = 1.0 * np.isfinite(e)
        counted = _shared_rows(present) > 0
        correlations = _correlations(np.nan_to_num(e), present)
        known = counted | counted.T | np.eye(len(counted), dtype=bool)
        return {
            "asymptotic_pvalue": float(NORMAL.pvalue(values["statistic"], "both")),
            "mean_correlation": float(correlations[counted].mean()),
            "mean_absolute_correlation": float(np.abs(correlations[counted]).mean()),
            "correlations": np.where(known, correlations, np.nan),
        }

    def _labels(self, result: Result) -> Labels:
        names = result.sample.layout.names
        return {
            "statistic": about("CD"),
            "pairs": about("of units compared"),
            "asymptotic_pvalue": about("by the normal limit"),
            "mean_correlation": about("over those pairs"),
            "mean_absolute_correlation": about("in which opposite signs do not cancel"),
            "correlations": about(
                "of each pair", Axis("unit", names), Axis("other", names), printed=len(names) <= 6
            ),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        names, axes = result.sample.layout.names, figure.subplots()
        figure.set_size_inches(7, 6)
        shades = axes.imshow(result.correlations, cmap="RdBu_r", vmin=-1, vmax=1)
        figure.colorbar(shades, label="correlation")
        axes.set_title(self.title)
        if len(names) <= 40:
            axes.set_xticks(range(len(names)), names, rotation=90, parse_math=False)
            axes.set_yticks(range(len(names)), names, parse_math=False)


def _shared_rows(present: Floats) -> Floats:
    """For each pair that has enough, above the diagonal."""
    shared = np.triu(present.T @ present, 1)
    return np.where(shared >= _FEWEST_SHARED, shared, 0.0)
