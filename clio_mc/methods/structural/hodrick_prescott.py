"""The Hodrick-Prescott filter."""

from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field

from clio_kernels.structural.hodrick_prescott import hodrick_prescott
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.data.checks import require_noise
from clio_mc.methods.base import Method
from clio_mc.methods.figures import plot_trend_and_cycle
from clio_mc.results.labels import PERIOD, Labels, about
from clio_mc.results.result import Result


class HPFilter(Method):
    """Hodrick and Prescott (1997): the trend τ that minimises Σ (y - τ)² + λ Σ (Δ²τ)².

    It is the smoothed level of a smooth trend whose irregular has λ times the variance of
    the slope's shocks. Missing values are left out of the first sum. `smoothing` may also
    be called `lambda`, as it is on the command line.

    Results: `trend`, `cycle`, `cycle_sd` and `cycle_autocorrelation` (at lag 1).
    """

    model_config = ConfigDict(validate_by_name=True, loc_by_alias=False)

    name = "hp_filter"
    title = "Hodrick-Prescott filter"
    _allows_gaps = True

    smoothing: Annotated[float, Field(ge=1e-6, le=1e12, alias="lambda")] = 1600.0
    """λ: by custom 1600 for quarterly data, and 100 or 6.25 for annual."""

    def __init__(self, /, *unnamed: Any, **options: Any) -> None:
        if "lambda" in options:  # So that errors know the option by one name.
            if "smoothing" in options:
                raise InputError("lambda and smoothing are the same option. Give one of them.")
            options["smoothing"] = options.pop("lambda")
        super().__init__(*unnamed, **options)

    def _plan(self, layout: Layout) -> Plan:
        return self._filter(layout, np.ones(layout.length))

    def _plan_for(self, data: Data) -> Plan:
        plan, missing = self.plan(data.layout), np.isnan(data.values[:, 0])
        return self._filter(data.layout, 1.0 - missing) if missing.any() else plan

    def _filter(self, layout: Layout, observed: Floats) -> Plan:
        from scipy.linalg import cholesky_banded

        layout.require_length(4, "the filter")
        length = layout.length
        rows, bands = np.full(length - 2, self.smoothing), np.zeros((3, length))
        for lag, products in enumerate(([1, 4, 1], [-2, -2], [1])):
            bands[lag, : length - lag] = np.convolve(rows, products)
        bands[0] += observed
        outputs = [
            Output("cycle_sd"),
            Output("cycle_autocorrelation"),
            Output("trend", (length,), detail=True),
            Output("cycle", (length,), detail=True),
        ]
        factor = cholesky_banded(bands, lower=True)
        return Plan(hodrick_prescott.bind(observed, factor), outputs, 5.0 * length)

    def _check(self, data: Data) -> None:
        require_noise(data, [0])

    def _labels(self, result: Result) -> Labels:
        return {"trend": about("", PERIOD), "cycle": about("", PERIOD)}

    def _plot(self, result: Result, figure: Any) -> None:
        plot_trend_and_cycle(result, figure)
