"""Fractionally integrated series."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from clio_kernels.linalg.fourier import bit_reversed, transform_cost, transform_size, twiddle_table
from clio_kernels.processes.fractional import circulant_process
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.options import OneOrMore, Positive, PositiveReal
from clio_mc.processes.base import Process, Source

_LARGEST_ROOT = 0.9999
Memory = Annotated[float, Field(ge=-0.5, le=10)]


class ARFIMA(Process):
    """φ(L) (1 - L)^d y[t] = θ(L) e[t], with Gaussian errors (Granger and Joyeux 1980).

    Below d = ½ the series is an exact draw from its stationary distribution, with no
    burn-in or truncation. From ½ on it is such a series summed from its first value.
    """

    kind = "arfima"
    d: Memory
    """The order of integration."""
    ar: OneOrMore[float] = ()
    """Stationary autoregressive coefficients, from lag 1."""
    ma: OneOrMore[float] = ()
    """Moving-average coefficients, from lag 1."""
    covariance: PositiveReal = 1.0
    """The variance of the shocks."""
    mean: OneOrMore[float] = ()
    """Coefficients of 1, t, t², ... in a polynomial added to the series."""
    dimension: Annotated[Positive, Field(le=2000)] = 1
    """The number of independent series."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (root := largest_root(self.ar)) > _LARGEST_ROOT:
            raise InputError(
                f"ar has a root of modulus {root:.5g}, above {_LARGEST_ROOT}. "
                "For a unit root, add 1 to d instead."
            )
        return self

    @property
    def width(self) -> int:
        return self.dimension

    def _size(self, length: int) -> int:
        return transform_size(2 * (length + filter_reach(self.ar, self.ma)))

    def cost(self, length: int) -> float:
        return self.dimension * (self._size(length) + transform_cost(self._size(length)))

    def source(self, length: int) -> Source:
        eigenvalues = self._eigenvalues(length)
        size, time = len(eigenvalues), np.arange(1.0, length + 1)
        mean = np.polynomial.polynomial.polyval(time, self.mean) if self.mean else ()
        amplitudes = bit_reversed(np.sqrt(eigenvalues / size))
        return circulant_process.bind(amplitudes, twiddle_table(size), self._integration, mean)

    @property
    def _integration(self) -> int:
        return math.floor(self.d + 0.5)

    def _eigenvalues(self, length: int) -> Floats:
        """Fractional noise always embeds (Craigmile 2003), and so then does any filter of it."""
        size, d = self._size(length), self.d - self._integration
        lags = np.arange(1, size // 2 + 1)
        variance = self.covariance * math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
        noise = np.fft.hfft(np.cumprod([variance, *((lags - 1 + d) / (lags - d))]), size)
        response = np.fft.fft([1, *self.ma], size) / np.fft.fft([1, *np.negative(self.ar)], size)
        return np.maximum(noise, 0) * np.abs(response) ** 2


def largest_root(ar: Any) -> float:
    return float(np.abs(np.roots([1, *np.negative(ar)])).max(initial=0))


def filter_reach(ar: Any, ma: Any) -> int:
    """The lag past which the weights of θ(L) / φ(L) are lost in rounding."""
    root = largest_root(ar) if len(ar) else 0
    return len(ma) + 8 * len(ar) + (math.ceil(-42 / math.log(root)) if root else 0)
