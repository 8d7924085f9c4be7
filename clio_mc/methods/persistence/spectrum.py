"""The spectrum, and the length of the cycle at its peak."""

import math
from typing import Any, Literal

import numpy as np

from clio_kernels.linalg.fourier import transform_size
from clio_kernels.persistence.ratios import spectrum
from clio_mc.core.layout import Data, Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.base import Method
from clio_mc.methods.persistence.windows import Window, lag_window, window_width
from clio_mc.methods.terms import trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class Spectrum(Method):
    """The lag-window estimate f(ω) = 1 + 2 Σ k(j/b) ρ[j] cos jω, which is 1 for white noise.

    Its peak is sought on a grid of at least 512 steps from 0 to π, among cycles no longer
    than the sample. If the spectrum falls from zero on, there is no cycle: `period` is then
    the longest searched, and `at_bound` is true.

    Results: `period` (2π/ω at the peak), `frequency`, `density` at `frequencies`, `bandwidth`
    and `nobs`.
    """

    name = "spectrum"
    title = "Normalised spectrum"

    difference: bool = False
    """Use the differences, as for a series with a unit root."""
    trend: Literal["c", "ct", "ctt"] = "c"
    """Deterministic terms to take out, after any differencing."""
    kernel: Literal["bartlett", "parzen"] = "bartlett"
    """The lag window."""
    bandwidth: Window = "chatfield"
    """b in k(j/b); Chatfield's is 2√n."""

    def _plan(self, layout: Layout) -> Plan:
        n = layout.length - self.difference
        width = window_width(self.bandwidth, n)
        layout.require_length(max(width + 2, 8), f"a window of {width}", "a smaller bandwidth")
        circle = transform_size(max(1024, 8 * width))
        outputs = [
            Output("period"),
            Output("frequency", derive=lambda values: 2 * math.pi / values["period"]),
            count("bandwidth", width),
            count("nobs", n),
            Output("density", (circle // 2 + 1,), detail=True),
        ]
        compute = spectrum.bind(
            self.difference,
            trend_basis(self.trend, n),
            lag_window(self.kernel, width),
            np.cos(2 * np.pi * np.arange(circle) / circle),
            math.ceil(circle / n),
        )
        return Plan(compute, outputs, width * (0.04 * n + 0.08 * circle) + circle)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        density = values["density"]
        peak = round(2 * (len(density) - 1) / values["period"])
        return {
            "frequencies": np.linspace(0, np.pi, len(density)),
            "at_bound": bool(density[peak] < density[peak - 1]),
        }

    def _labels(self, result: Result) -> Labels:
        frequency = Axis("frequency", result.frequencies.tolist())
        return {
            "period": about("of the cycle at the peak"),
            "frequency": about("in radians"),
            "density": about("1 for white noise", frequency),
            "frequencies": about("", frequency, repeats=True),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        axes = figure.subplots()
        axes.axhline(1, color="0.7", linewidth=0.8, label="white noise")
        axes.plot(result.frequencies, result.density)
        if not result.at_bound:
            axes.axvline(result.frequency, color="k", ls=":", label=f"period {result.period:.1f}")
        axes.set(title=self.title, xlabel="frequency (radians)", xlim=(0, np.pi), ylim=(0, None))
        axes.legend(frameon=False)
