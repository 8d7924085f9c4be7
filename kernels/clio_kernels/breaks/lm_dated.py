"""Lee and Strazicich's LM regression at the dates that least squares gives."""

from clio_kernels.bootstrap.calls import as_integers, reshaped
from clio_kernels.breaks.dating import Dating, least_squares_dates
from clio_kernels.breaks.dummies import SLOPE, Shifts
from clio_kernels.breaks.lm import prepare, scan
from clio_kernels.breaks.search import Grid, LagRule, search, write
from clio_kernels.compiler import kernel
from clio_kernels.lanes import WIDTH, Matrix, Vector, Workspace, lane, where
from clio_kernels.linalg.detrend import centre


@kernel
def lm_dated(
    series: Matrix, out: Vector, work: Workspace, shifts: Shifts, grid: Grid, rule: LagRule
) -> None:
    """out: as `lm_search`. Each lane's dates are searched as a grid of one candidate."""
    most, length, profile = rule.design.lags, series.shape[1], out[2 + grid.dates :]
    y, found = work.empty((2, length)), work.empty(2 + grid.dates)
    centre(series[0], 2, y[0], y[1])
    dating = Dating(grid.limits[most], grid.dates, shifts.date & SLOPE > 0)
    anchor, date = least_squares_dates(y[0], dating, work)
    limits = reshaped(as_integers(work.reals(4 * (most + 1))), (most + 1, 4))
    for i in range(WIDTH + (len(profile) > 0)):
        mark, is_profile = work.mark(), i == WIDTH  # A last pass over all dates, for show.
        first, second = int(lane(anchor, i % WIDTH)), int(lane(date, i % WIDTH))
        limits[most, 0], limits[most, 1] = first, first
        limits[most, 2], limits[most, 3] = second - first, second
        if is_profile:
            limits[:] = grid.limits
        candidates, shown = Grid(limits, False, grid.dates), profile[: len(profile) * is_profile]
        write(
            search(prepare, scan, series, shifts, candidates, rule, shown, work), grid.dates, found
        )
        for k in range(0 if is_profile else len(found)):
            out[k] = where((anchor == first) & (date == second), found[k], out[k])
        work.release(mark)
