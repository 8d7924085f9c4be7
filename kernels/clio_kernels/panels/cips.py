"""Pesaran's (2007) cross-sectionally augmented Dickey-Fuller regressions, with ȳ the units' mean:

Δy[t] = C d[t] + π y[t-1] + c ȳ[t-1] + Σ_{j≥0} dj Δȳ[t-j] + Σ_{j≥1} γj Δy[t-j] + e[t].
"""

from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Integers, Matrix, Reals, Vector, Workspace, broadcast, where
from clio_kernels.linalg.detrend import centre
from clio_kernels.panels.regression import Lags, fill_lag, fill_terms, fit_unit
from clio_kernels.panels.units import Units, record_unit, unit_series


@kernel
def cips(
    series: Matrix,
    out: Vector,
    work: Workspace,
    units: Units,
    terms: int,
    most_lags: Integers,
    rule: int,
    bounds: Reals,
) -> None:
    """out: the mean of the t-ratios of π, each held within `bounds`; then the units' own results.

    `most_lags` has each group's, and last the greatest of them.
    """
    mean, total = _mean_of_units(series, units, work), broadcast(0.0)
    levels, differences = work.empty(len(mean)), work.empty(len(mean))
    space, filled = (
        work.empty((terms + 2 * most_lags[len(most_lags) - 1] + 4, len(mean) - 1)),
        (-1, -1),
    )
    for i in range(len(series)):
        mark, start, length = work.mark(), units.starts[i], units.lengths[i]
        design = Lags(terms + 2, 2, most_lags[units.groups[i]], rule)
        columns = space[: design.at + 2 * design.most + 2, : length - 1]
        if filled != (start, length):  # Units that cover the same periods share these columns.
            filled = start, length
            fill_terms(columns[:terms])
            centre(mean[start : start + length], terms, levels, differences)
            columns[terms] = levels
            for lag in range(design.most + 1):
                fill_lag(columns[terms + max(2 * lag, 1)], differences, lag)
        centre(unit_series(series, units, i)[0], terms, levels, differences)
        for lag in range(1, design.most + 1):
            fill_lag(columns[terms + 2 * lag + 1], differences, lag)
        columns[len(columns) - 2] = levels
        fill_lag(columns[len(columns) - 1], differences, 0)
        fit = fit_unit(columns, design, work)
        total += where(
            fit.tau < bounds[0], bounds[0], where(fit.tau > bounds[1], bounds[1], fit.tau)
        )
        record_unit(out, units, i, fit.tau + 0.0 * fit.lags, fit.lags)
        work.release(mark)
    out[0] = total / len(series)


@primitive
def _mean_of_units(series: Matrix, units: Units, work: Workspace) -> Vector:
    """It moves by the mean of the differences observed, so it does not jump as units come and go."""
    length = series.shape[1]
    mean, counts = work.zeros(length), work.reals(length)
    counts[:] = 0.0
    for i in range(len(series)):
        y, start = series[i], units.starts[i]
        if start == 0:
            mean[0] += y[0]
            counts[0] += 1.0
        for t in range(start + 1, start + units.lengths[i]):
            mean[t] += y[t] - y[t - 1]
            counts[t] += 1.0
    mean[0] /= counts[0]
    for t in range(1, length):
        mean[t] = mean[t - 1] + mean[t] * (1.0 / max(counts[t], 1.0))
    return mean
