"""The sieve for a unit root whose level or slope may shift under the null."""

from clio_kernels.bootstrap.model import Shape, add_path, model_in
from clio_kernels.bootstrap.sieve import Sieve, fit_sieve
from clio_kernels.breaks.dating import Dating, least_squares_dates
from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Lanes, Matrix, Vector, Workspace, broadcast, maximum, where
from clio_kernels.linalg.detrend import centre


@kernel
def broken_sieve(
    series: Matrix, out: Vector, work: Workspace, design: Sieve, dating: Dating, bar: float
) -> None:
    """A shift in level stays in the model if its squared t-ratio passes `bar`; those in slope, if
    theirs do together. The best of many dates always finds some shift.
    """
    length = series.shape[1]
    y, dy, path, rest = (
        work.empty(length),
        work.empty(length),
        work.zeros(length),
        work.empty((1, length)),
    )
    centre(series[0], 2, y, dy)
    anchor, date = least_squares_dates(y, dating, work)
    anchor = anchor if dating.breaks == 2 else broadcast(-2.0)
    sums, rows, squares = work.zeros(3), work.zeros(3), broadcast(0.0)
    for t in range(1, length):
        ordinary = where((anchor == t - 1) | (date == t - 1), 0.0, 1.0)
        squares += ordinary * dy[t] * dy[t]
        for r in range(3):
            inside = where(_regime(anchor, date, t) == r, ordinary, 0.0)
            sums[r], rows[r] = sums[r] + inside * dy[t], rows[r] + inside
    total, count = sums[0] + sums[1] + sums[2], length - 1.0 - dating.breaks
    drift, gain = total / count, -total * total / count
    squares += gain
    for r in range(3):
        slope = sums[r] / maximum(rows[r], 1.0)
        gain, sums[r] = gain + slope * sums[r], slope - drift
    gain = gain if dating.slope else broadcast(0.0)
    least = bar * (squares - gain) / (count - 1.0 - dating.breaks)
    for t in range(1, length):
        regime = _regime(anchor, date, t)
        slope = where(regime == 0, sums[0], where(regime == 1, sums[1], sums[2]))
        slope = where(gain > least, slope, 0.0)
        jump = dy[t] - drift - slope
        is_jump = ((anchor == t - 1) | (date == t - 1)) & (jump * jump > least)
        path[t] = path[t - 1] + slope + where(is_jump, jump, 0.0)
    for t in range(length):
        rest[0, t] = series[0, t] - path[t]
    model = model_in(out, Shape(design.most + 1, 1, 1, 0), 1, length)
    fit_sieve(rest, model, design, work)
    add_path(model, 0, path, 1)


@primitive
def _regime(anchor: Lanes, date: Lanes, t: int) -> Lanes:
    return where(anchor < t, 1.0, 0.0) + where(date < t, 1.0, 0.0)
