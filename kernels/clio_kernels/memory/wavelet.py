"""Abry and Veitch's (1998) regression of the wavelet variance on its octave."""

from clio_kernels.compiler import kernel
from clio_kernels.elementary import log
from clio_kernels.lanes import Matrix, Reals, Table, Vector, Workspace, broadcast, where
from clio_kernels.linalg.detrend import detrend
from clio_kernels.linalg.products import dot


@kernel
def wavelet(
    series: Matrix,
    out: Vector,
    work: Workspace,
    constant: Table,
    filters: Table,
    weights: Reals,
    bias: float,
) -> None:
    """out: d = Σ weight × log variance - bias, H, and the details' variance at each octave.

    `filters` are the scaling and the wavelet filter. None reaches past the ends of the series.
    """
    x, taps = work.empty(series.shape[1]), filters.shape[1]
    detrend(series[0], constant, x)
    count, d, rounding = len(x), broadcast(-bias), 1e-26 * dot(x, x)
    for octave in range(len(weights)):
        count, squares = (count - taps) // 2 + 1, broadcast(0.0)
        for k in range(count):
            smooth = detail = broadcast(0.0)
            for j in range(taps):
                smooth += filters[0, j] * x[2 * k + j]
                detail += filters[1, j] * x[2 * k + j]
            x[k], squares = smooth, squares + detail * detail
        out[2 + octave] = where(squares > rounding, squares / count, 0.0)
        d += weights[octave] * log(out[2 + octave])
    out[0], out[1] = d, d + 0.5
