"""Lee and Strazicich's LM regression with one or two breaks, at every date.

The trend is fitted in differences, so u = ΔS is Δy less its regime's mean, and zero on the row
after a break. S and u change with the candidate, but their moments follow from running sums
of y and from their own values near the regimes' ends, at a cost that does not grow with T.
"""

from typing import NamedTuple

from clio_kernels.breaks.dummies import SLOPE, Shifts, count_dummies
from clio_kernels.breaks.search import Grid, LagRule, Run, score, search, write
from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import Lanes, Matrix, Reals, Vector, Workspace, broadcast
from clio_kernels.linalg.cholesky import COLLAPSE
from clio_kernels.linalg.detrend import centre
from clio_kernels.linalg.products import add_multiple, dot


class _Series(NamedTuple):
    y: Vector
    dy: Vector
    sums: Matrix  # of y, t y and y² over the rows before each
    products: Matrix  # Σ Δy[t] Δy[t-h], by (lags, h)
    floors: Vector


class _Regimes(NamedTuple):
    """Regime r has the levels from starts[r] to starts[r + 1] - 1, where S = y - origin - drift t."""

    starts: Reals
    origins: Vector
    drifts: Vector
    s: Vector  # filled near the ends of each regime only, as u is
    u: Vector


class _State(NamedTuple):
    series: _Series
    regimes: _Regimes
    moments: Matrix  # of [u[t-1], ..., u[t-lags], S[t-1], u[t]], lower triangle
    row: Vector
    shifts: Shifts


@kernel
def lm_search(
    series: Matrix, out: Vector, work: Workspace, shifts: Shifts, grid: Grid, rule: LagRule
) -> None:
    """out: as `write` has it, then the profile if there is room."""
    found = search(prepare, scan, series, shifts, grid, rule, out[2 + grid.dates :], work)
    write(found, grid.dates, out)


@primitive
def prepare(raw: Vector, shifts: Shifts, most: int, _choice: int, work: Workspace) -> _State:
    length, count = len(raw), 3 if shifts.anchor else 2
    y, dy, sums = work.empty(length), work.empty(length), work.zeros((length + 1, 3))
    centre(raw, 2, y, dy)
    for t in range(length):
        sums[t + 1, 0], sums[t + 1, 1] = sums[t, 0] + y[t], sums[t, 1] + t * y[t]
        sums[t + 1, 2] = sums[t, 2] + y[t] * y[t]
    products, floors = work.empty((most + 1, most + 1)), work.empty(2)
    for h in range(most + 1):
        products[most, h] = dot(dy[most + 1 - h :], dy[most + 1 :])
        for t in range(most, h, -1):
            products[t - 1, h] = products[t, h] + dy[t] * dy[t - h]
    floors[0], floors[1] = COLLAPSE * sums[length, 2], COLLAPSE * products[0, 0]
    paths = work.empty((2, length))
    regimes = _Regimes(
        work.reals(count + 1), work.empty(count), work.empty(count), paths[0], paths[1]
    )
    regimes.starts[0], regimes.starts[count] = 0, length
    moments, row = work.empty((most + 2, most + 2)), work.empty(most + 2)
    return _State(_Series(y, dy, sums, products, floors), regimes, moments, row, shifts)


@primitive
def scan(state: _State, run: Run, scores: Vector, residuals: Matrix) -> None:
    series, regimes, m, lags = state.series, state.regimes, state.moments, run.lags
    breaks, common = len(regimes.drifts) - 1, not state.shifts.date & SLOPE
    df = len(series.y) - 2 * lags - 3 - breaks * count_dummies(state.shifts.date)
    regimes.starts[1] = run.anchor + 1
    for date in range(run.start, run.stop):
        if not run.wanted[date]:
            continue
        regimes.starts[breaks] = date + 1
        _detrend(series, regimes, common, lags)
        _lag_moments(series, regimes, lags, m)
        _net_of_terms(series, regimes, lags, common, m, state.row[: lags + 2])
        for j in range(lags + 1):
            xx, xy, yy = m[lags, lags], m[lags + 1, lags], m[lags + 1, lags + 1]
            if len(residuals):
                residuals[date, j] = yy - xy * xy / xx
            if j < lags:
                _eliminate(m[j:, j:], state.row[: lags + 1 - j])
            else:
                scores[date] = score(xx, xy, yy, series.floors, df)


@inline
def _eliminate(m: Matrix, column: Vector) -> None:
    """Regress the first variable out of the len(column) after it."""
    for i in range(len(column)):
        column[i] = m[i + 1, 0]
    _remove(m[1:, 1:], column, 1.0 / m[0, 0])


@inline
def _ends(regimes: _Regimes, r: int) -> tuple[int, int]:
    return int(regimes.starts[r]), int(regimes.starts[r + 1]) - 1


@inline
def _detrend(series: _Series, regimes: _Regimes, common: bool, lags: int) -> None:
    y, drifts, count = series.y, regimes.drifts, len(regimes.drifts)
    total = broadcast(0.0)
    for r in range(count):
        start, end = _ends(regimes, r)
        total += y[end] - y[start]
        drifts[r] = (y[end] - y[start]) * (1.0 / max(end - start, 1))
    if common:
        drifts[:] = total * (1.0 / (len(y) - count))
    reached = broadcast(0.0)
    for r in range(count):
        start, end = _ends(regimes, r)
        drift = drifts[r]
        origin = regimes.origins[r] = y[start] - drift * start - reached
        for k in range(min(lags, end - start) + 1):
            for t in (start + k, end - k):
                regimes.s[t], regimes.u[t] = y[t] - origin - drift * t, series.dy[t] - drift
        reached, regimes.u[start] = regimes.s[end], 0.0


@inline
def _lag_product(series: _Series, regimes: _Regimes, lags: int, h: int) -> Lanes:
    """Σ u[t] u[t-h] = Σ Δy[t] Δy[t-h] - Σ m[t] Δy[t-h] - Σ u[t] m[t-h], where m = Δy - u."""
    y, dy, s, last = series.y, series.dy, regimes.s, len(series.y) - 1
    total = series.products[lags, h]
    for r in range(len(regimes.drifts)):
        start, end = _ends(regimes, r)
        earlier = y[end - h] - y[max(start, lags) - h]
        later = s[min(end + h, last)] - s[min(max(start + h, lags), last)]
        total -= regimes.drifts[r] * (earlier + later)
        if r:
            total -= dy[start] * dy[start - h]
        if r and start + h <= last:
            total -= dy[start] * regimes.u[start + h]
    return total


@inline
def _lag_moments(series: _Series, regimes: _Regimes, lags: int, m: Matrix) -> None:
    """Every moment but Σ S[t-1]². Those of later lags differ from those of u[t] by end terms."""
    s, u, before, last = regimes.s, regimes.u, lags, len(series.y) - 1
    with_level = broadcast(0.0)
    for h in range(lags + 1):
        total = _lag_product(series, regimes, before, h)
        if h:
            m[lags + 1, h - 1], m[lags, h - 1] = total, with_level
        else:
            with_level = 0.5 * (s[last] * s[last] - s[before] * s[before] - total)
            m[lags + 1, lags + 1], m[lags + 1, lags] = total, with_level
        with_level += total + s[before] * u[before - h] - s[last] * u[last - h]
        for i in range(lags - h):
            total += u[before - i] * u[before - i - h] - u[last - i] * u[last - i - h]
            m[i + h, i] = total


@inline
def _level_sums(
    series: _Series, regimes: _Regimes, r: int, start: int, stop: int
) -> tuple[Lanes, Lanes]:
    """Σ S[t] and Σ S[t]² for start ≤ t < stop, within regime r."""
    origin, drift, rows = regimes.origins[r], regimes.drifts[r], float(stop - start)
    middle = 0.5 * (start + stop - 1)
    low, high = series.sums[start], series.sums[stop]
    y, ty = high[0] - low[0], high[1] - low[1]
    total = y - rows * (origin + drift * middle)
    timed = ty - origin * (rows * middle) - drift * (rows * (middle**2 + (rows**2 - 1.0) / 12.0))
    return total, high[2] - low[2] - origin * (y + total) - drift * (ty + timed)


@inline
def _net_of_terms(
    series: _Series, regimes: _Regimes, lags: int, common: bool, m: Matrix, row: Vector
) -> None:
    """Add Σ S[t-1]². Take out the regimes' means, or their common one, and each break's row."""
    s, u, count = regimes.s, regimes.u, len(regimes.drifts)
    m[lags, lags], row[:], rows = 0.0, 0.0, 0
    for r in range(count):
        start, end = _ends(regimes, r)
        start = max(start, lags)
        total, squares = _level_sums(series, regimes, r, start, end)
        m[lags, lags] += squares
        for j in range(lags):
            row[j] += s[end - 1 - j] - s[start - 1 - j]
        row[lags] += total
        row[lags + 1] += s[end] - s[start]
        rows += end - start
        if not common or r == count - 1:
            _remove(m, row, broadcast(1.0 / rows))
            row[:], rows = 0.0, 0
    for r in range(count - 1):
        _, end = _ends(regimes, r)
        for j in range(lags):
            row[j] = u[end - j]
        row[lags] = s[end]
        m[lags, lags] += s[end] * s[end]  # Unlike the other moments, this lacked the row.
        _remove(m, row[: lags + 1], broadcast(1.0))


@inline
def _remove(m: Matrix, row: Vector, weight: Lanes) -> None:
    for i in range(len(row)):
        add_multiple(m[i, : i + 1], -weight * row[i], row)
