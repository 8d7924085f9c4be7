"""The shocks that drive a process."""

from typing import NamedTuple

from clio_kernels.compiler import primitive
from clio_kernels.lanes import Matrix, Reals, Table, Vector, broadcast, sqrt
from clio_kernels.random.normal import fill_normal, fill_student
from clio_kernels.random.streams import Stream


class Shocks(NamedTuple):
    df: float  # of Student's t; 0 for normal
    scale: float  # brings a draw to unit variance
    garch: Reals  # (omega, alpha, beta, first variance), or empty
    factor: Table  # a lower-triangular root of the covariance, or empty for the identity
    volatility: Reals  # multiplies the last periods, and its first value any before; may be empty


@primitive
def _impose_garch(e: Vector, garch: Reals) -> None:
    variance = broadcast(garch[3])
    for t in range(len(e)):
        e[t] *= sqrt(variance)
        variance = garch[0] + garch[1] * e[t] * e[t] + garch[2] * variance


@primitive
def draw_shocks(stream: Stream, shocks: Shocks, out: Matrix) -> None:
    """Fill `out`, (variable, time), with independent series, then mix them by the factor."""
    size, length = out.shape
    for i in range(size):
        if shocks.df:
            fill_student(stream, out[i], shocks.df)
            for t in range(length):
                out[i, t] *= shocks.scale
        else:
            fill_normal(stream, out[i])
        if len(shocks.garch):
            _impose_garch(out[i], shocks.garch)
        if len(shocks.volatility):
            early = length - len(shocks.volatility)
            for t in range(length):
                out[i, t] *= shocks.volatility[max(t - early, 0)]
    for i in range(len(shocks.factor) - 1, -1, -1):
        for t in range(length):
            mixed = broadcast(0.0)
            for j in range(i + 1):
                mixed += shocks.factor[i, j] * out[j, t]
            out[i, t] = mixed
