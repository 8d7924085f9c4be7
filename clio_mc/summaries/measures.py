"""The performance measures of an estimator (Morris, White and Crowther 2019, Table 6).

Their errors of the empirical standard error, and of the ratio to it, assume normal estimates,
which those of a near-integrated series are not. Here both come from the delta method with the
sample's own fourth moments, which gives their formulas when the estimates are normal.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.arithmetic import grid_value, uses_grid
from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Floats
from clio_mc.core.options import plain
from clio_mc.summaries import estimates
from clio_mc.summaries.columns import Column, Outputs, elements, jointly, listed
from clio_mc.summaries.estimates import Estimate
from clio_mc.summaries.view import View, cell_values


class Settings(NamedTuple):
    truth: Any = None
    confidence: float = 0.95
    standard_error: Outputs = None
    interval: Outputs = None


class Estimator:
    """One column's measures, each a method named as in `MEASURES`."""

    def __init__(self, column: Column, settings: Settings) -> None:
        self._column, self._settings = column, settings

    @functools.cached_property
    def truth(self) -> float:
        """NaN for an element that the true values leave out."""
        return _true_value(self._settings.truth, self._column)

    def mean(self) -> Estimate:
        return estimates.mean(self._column.slabs)

    def median(self) -> Estimate:
        return estimates.quantiles(self._column.slabs, [0.5])[0]

    def bias(self) -> Estimate:
        return estimates.bias(self._column.slabs, self.truth)

    def median_bias(self) -> Estimate:
        median = self.median()
        return median._replace(estimate=median.estimate - self.truth)

    def mse(self) -> Estimate:
        return estimates.mean(lambda: ((x - self.truth) ** 2 for x in self._column.slabs()))

    def rmse(self) -> Estimate:
        return estimates.rmse(self._column.slabs, self.truth)

    def empirical_se(self) -> Estimate:
        deviation, error, draws = estimates.rmse(self._column.slabs, self.mean().estimate)
        factor = math.sqrt(draws / (draws - 1)) if draws > 1 else math.nan
        return Estimate(factor * deviation, factor * error, draws)

    def model_se(self) -> Estimate:
        """The root mean square of the estimated standard errors."""
        return estimates.rmse(self._standard_error().slabs, 0.0)

    def se_ratio(self) -> Estimate:
        centre, (spread, _, draws) = self.mean().estimate, self.empirical_se()
        model, pair = self.model_se().estimate, [self._column, self._standard_error()]
        if not (spread > 0 and model > 0):
            return Estimate(math.nan, math.nan, draws)
        influence = estimates.mean(
            lambda: ((se / model) ** 2 - ((x - centre) / spread) ** 2 for x, se in jointly(pair))
        )
        return Estimate(model / spread, model / spread * influence.mcse / 2, draws)

    def coverage(self) -> Estimate:
        hits = draws = 0
        for low, high in self._intervals():
            hits += int(np.count_nonzero((low <= self.truth) & (self.truth <= high)))
            draws += len(low)
        return estimates.share(hits, draws)

    def width(self) -> Estimate:
        return estimates.mean(lambda: (high - low for low, high in self._intervals()))

    def _intervals(self) -> Iterator[Sequence[Floats]]:
        column, ends = self._column, self._named(self._settings.interval, "interval")
        if not ends and not self._named(self._settings.standard_error, "standard_error"):
            ends = _own_interval(column.output, list(column.outputs))
        if not ends:
            z = NormalDist().inv_cdf(0.5 + self._settings.confidence / 2)
            return ((x - z * se, x + z * se) for x, se in jointly([column, self._standard_error()]))
        if len(ends) != 2:
            raise InputError('interval must name two outputs, as ["lower", "upper"] does.')
        return jointly([self._beside(end) for end in ends])

    def _standard_error(self) -> Column:
        column, named = self._column, self._named(self._settings.standard_error, "standard_error")
        if name := next(iter(named), None) or _own_error(column.output, list(column.outputs)):
            return self._beside(name)
        raise InputError(
            f"{column.statistic} has no standard error for {column.output}. Name it as "
            f"standard_error, or the ends of an interval; it has {', '.join(column.outputs)}."
        )

    def _named(self, given: Outputs, what: str) -> list[str]:
        own = given.get(self._column.statistic) if isinstance(given, Mapping) else given
        return listed(own, what)

    def _beside(self, name: str) -> Column:
        """The element of another output that goes with this one."""
        column = self._column
        if not (found := elements(column.run, column.number, column.statistic, name)):
            raise unknown(f"output of {column.statistic}", name, column.outputs)
        is_single = column.given == len(column.position) and found[0].given == len(
            found[0].position
        )
        for other in found:
            if other.position == column.position or is_single:
                return other
        raise InputError(
            f"{name} has no element for {column.label}. Name the estimate that you want, as in "
            f'output="{column.output}{list(found[0].position) or ""}".'
        )


MEASURES: dict[str, tuple[str, Callable[[Estimator], Estimate]]] = {
    "mean": ("mean", Estimator.mean),
    "median": ("median", Estimator.median),
    "bias": ("bias", Estimator.bias),
    "median_bias": ("median bias", Estimator.median_bias),
    "mse": ("MSE", Estimator.mse),
    "rmse": ("RMSE", Estimator.rmse),
    "empirical_se": ("empirical s.e.", Estimator.empirical_se),
    "model_se": ("estimated s.e.", Estimator.model_se),
    "se_ratio": ("s.e. ratio", Estimator.se_ratio),
    "coverage": ("coverage", Estimator.coverage),
    "width": ("interval width", Estimator.width),
}
"""Each measure's name in a table, and its definition."""
NEED_TRUTH = ("bias", "median_bias", "mse", "rmse", "coverage")


def usual_estimate(run: View, number: int, statistic: str) -> str | None:
    """The output that has a standard error or an interval."""
    names = list(run.cell(number).statistics[statistic].outputs)
    return next((n for n in names if _own_error(n, names) or _own_interval(n, names)), None)


def _own_error(output: str, names: list[str]) -> str | None:
    """`b_se` is the error of `b`. A bare `se` is that of the output just before it."""
    name, bracket, index = output.partition("[")
    if f"{name}_se{bracket}{index}" in names:
        return f"{name}_se{bracket}{index}"
    return "se" if names[names.index(output) + 1 :][:1] == ["se"] else None


def _own_interval(output: str, names: list[str]) -> list[str]:
    if {f"{output}_lower", f"{output}_upper"} <= set(names):
        return [f"{output}_lower", f"{output}_upper"]
    others = [name for name in names if name not in ("lower", "upper", "se")]
    is_its = others[:1] == [output] or (not others and output == "lower")
    return ["lower", "upper"] if is_its and {"lower", "upper"} <= set(names) else []


def _true_value(truth: Any, column: Column) -> float:
    values = cell_values(column.cell)
    if isinstance(truth, Mapping):
        names = [column.statistic, column.label, column.output]
        if (name := next((name for name in names if name in truth), None)) is None:
            raise InputError(f"truth has no value for {column.statistic!r}. Add one.")
        return _true_value(truth[name], column)
    if truth is None:
        raise InputError("the measure needs the true value: give truth as a number or a grid key.")
    stated = (
        truth(dict(column.cell.parameters)) if callable(truth) else _put_in(plain(truth), values)
    )
    whole, asked = column.about.shape, column.about.shape[column.given :]
    try:
        found = np.asarray(stated, float)
    except (TypeError, ValueError):
        raise InputError(f"truth must be a number, or an array of shape {asked}.") from None
    if found.shape in (whole, asked):
        return float(found[column.position[len(whole) - found.ndim :]])
    # Only a plain zero can be meant for every element: a slope's value is not the intercept's.
    if found.size == 1 and (math.prod(asked) == 1 or (np.isscalar(truth) and truth == 0)):
        return found.item()
    raise InputError(
        f"{column.output} of {column.statistic} has the shape {whole}, and truth {found.shape}. "
        f'Give a true value for each element, or name one, as in output="{column.label}".'
    )


def _put_in(truth: Any, values: Mapping[str, Any]) -> Any:
    if isinstance(truth, list):
        return [_put_in(item, values) for item in truth]
    if isinstance(truth, str):
        return grid_value(truth if uses_grid(truth) else f"${truth}", values)
    return truth
