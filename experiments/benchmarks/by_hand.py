"""The KSS test and the ESTAR process as their author would speed them up: one fused Numba loop with
NumPy's fastest generator, and kernels on lanes."""

import math
from typing import Any

import numba
import numpy as np

from clio_kernels.compiler import kernel
from clio_kernels.formulas.functions import exp
from clio_kernels.lanes import Matrix, Vector, Workspace, broadcast, sqrt
from clio_kernels.random.normal import fill_normal
from clio_kernels.random.streams import Stream


@numba.njit(inline="always")
def kss_loop(y: Any) -> float:
    mean = 0.0
    for value in y:
        mean += value
    mean /= len(y)
    xx = xd = dd = 0.0
    for t in range(1, len(y)):
        x, d = (y[t - 1] - mean) ** 3, y[t] - y[t - 1]
        xx += x * x
        xd += x * d
        dd += d * d
    return xd / math.sqrt((dd - xd * xd / xx) / (len(y) - 2) * xx)


@numba.njit
def experiment(rng: Any, count: int, length: int, theta: float) -> Any:
    """On a random walk, if `theta` is zero."""
    y, draws = np.zeros(length), np.empty(count)
    for i in range(count):
        if theta:
            for t in range(1, length):
                y[t] = y[t - 1] * math.exp(-theta * y[t - 1] ** 2) + rng.standard_normal()
        else:
            for t in range(1, length):
                y[t] = y[t - 1] + rng.standard_normal()
        draws[i] = kss_loop(y)
    return draws


@kernel
def kss_kernel(series: Matrix, out: Vector, work: Workspace) -> None:
    y, mean = series[0], broadcast(0.0)
    for t in range(len(y)):
        mean += y[t]
    mean /= len(y)
    xx = xd = dd = broadcast(0.0)
    for t in range(1, len(y)):
        u, d = y[t - 1] - mean, y[t] - y[t - 1]
        x = u * u * u
        xx += x * x
        xd += x * d
        dd += d * d
    out[0] = xd / sqrt((dd - xd * xd / xx) / (len(y) - 2) * xx)


@kernel
def estar_kernel(stream: Stream, series: Matrix, work: Workspace, theta: float) -> None:
    y, level = series[0], broadcast(0.0)
    fill_normal(stream, y)
    y[0] = level
    for t in range(1, len(y)):
        y[t] = level = level * exp(-theta * level * level) + y[t]
