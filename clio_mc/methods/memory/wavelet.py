"""The estimate of d from how the variance of wavelet details grows with their scale."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import special

from clio_kernels.memory.wavelet import wavelet
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Output, Plan
from clio_mc.methods.base import Method
from clio_mc.methods.terms import trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

_FEWEST_DETAILS = 2


class Wavelet(Method):
    """Abry and Veitch (1998), Veitch and Abry (1999): the variance of the wavelet details at
    octave j grows as 2^(2dj). Its logarithm, less the bias of a logarithm, is regressed on j by
    weighted least squares, from `first_octave` to the last that has two details.

    Results: `d`, `se` (for Gaussian, independent details), `hurst`, and `variances` by octave.
    """

    name = "wavelet"
    title = "Wavelet estimate of d"

    moments: Annotated[int, Field(ge=1, le=10)] = 2
    """Of Daubechies's wavelet, which is blind to trends of a lower degree; 1 is Haar's."""
    first_octave: Annotated[int, Field(ge=1, le=20)] = 2
    """The finest scale used is 2 to this power. A later one is less biased and less precise."""

    def _plan(self, layout: Layout) -> Plan:
        taps, needed = 2 * self.moments, _FEWEST_DETAILS
        for _ in range(self.first_octave + 1):
            needed = 2 * (needed - 1) + taps
        layout.require_length(
            needed, "two octaves of this wavelet", "a smaller first_octave or moments"
        )
        halves = self._counts(layout.length) / 2
        octaves = np.arange(1, len(halves) + 1)
        precisions = (octaves >= self.first_octave) / special.zeta(2, halves)
        centred = (octaves - np.average(octaves, weights=precisions)) * 2 * math.log(2)
        information = precisions @ centred**2
        weights = precisions * centred / information
        outputs = [
            Output("d"),
            Output("se", constant=information**-0.5),
            Output("hurst"),
            Output("variances", (len(octaves),), detail=True),
        ]
        filters, constant = _daubechies(self.moments), trend_basis("c", layout.length)
        bound = wavelet.bind(constant, filters, weights, float(weights @ _log_bias(halves)))
        return Plan(bound, outputs, 0.2 * layout.length * (taps + 2))

    def _counts(self, length: int) -> Floats:
        """The details at each octave."""
        counts = []
        while (length := length // 2 - self.moments + 1) >= _FEWEST_DETAILS:
            counts.append(length)
        return np.array(counts, float)

    def _labels(self, result: Result) -> Labels:
        return {
            "d": about("order of integration", se="se"),
            "hurst": about("Hurst exponent, d + 1/2"),
            "variances": about("variance of the details", Axis("octave", 1)),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        halves = self._counts(result.sample.layout.length) / 2
        logs = (np.log(result.variances) - _log_bias(halves)) / math.log(2)
        errors = np.sqrt(special.zeta(2, halves)) / math.log(2)
        octaves, used = np.arange(1, len(logs) + 1), slice(self.first_octave - 1, None)
        line = np.polyfit(octaves[used], logs[used], 1, w=1 / errors[used])
        axes = figure.subplots()
        axes.errorbar(octaves, logs, 1.96 * errors, fmt="o", color="0.35")
        axes.plot(octaves[used], np.polyval(line, octaves[used]), label=f"d = {result.d:.3f}")
        axes.set(title=self.title, xlabel="octave", ylabel="log₂ variance, with its 95% range")
        axes.set_xticks(octaves)
        axes.legend(frameon=False)


def _log_bias(halves: Floats) -> Floats:
    """The mean of log(χ²(n) / n), for n twice each of `halves`."""
    return special.digamma(halves) - np.log(halves)


def _daubechies(moments: int) -> Floats:
    """The scaling filter of least phase, by spectral factorisation, and its mirror."""
    roots = np.roots([math.comb(moments - 1 + k, k) for k in reversed(range(moments))])
    centres = 1 - 2 * roots.astype(complex)
    zeros = centres + np.sqrt(centres**2 - 1)
    scaling = np.poly([*[-1] * moments, *np.where(abs(zeros) < 1, zeros, 1 / zeros)]).real
    scaling *= math.sqrt(2) / scaling.sum()
    return np.array([scaling, scaling[::-1] * (-1) ** np.arange(len(scaling))])
