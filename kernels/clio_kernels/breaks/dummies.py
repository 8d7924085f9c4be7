"""Dickey-Fuller regressions with a trend and dummies for one or two breaks, at every date.

With the products of `tables`, a candidate costs a 2 × 2 solve for each break, whatever the length.
"""

from typing import NamedTuple

from clio_kernels.breaks.search import ONCE, PRUNE, Found, Grid, LagRule, Run, score, search, write
from clio_kernels.breaks.tables import NET_PRODUCTS, net_products, tabulate
from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import Cube, Lanes, Matrix, Vector, Workspace, broadcast
from clio_kernels.linalg.cholesky import COLLAPSE
from clio_kernels.linalg.detrend import centre

# What a break shifts, as bits.
LEVEL, SLOPE, BOTH = 1, 2, 3


class Shifts(NamedTuple):
    anchor: int  # 0 if there is one break
    date: int


class _Symmetric(NamedTuple):
    """[[a, b], [b, c]]."""

    a: Lanes
    b: Lanes
    c: Lanes


class _Dummies(NamedTuple):
    """Products of U and R with themselves, x = y[t-1] and y = Δy[t], net of other regressors."""

    uu: Lanes
    ur: Lanes
    rr: Lanes
    ux: Lanes
    rx: Lanes
    uy: Lanes
    ry: Lanes


class _Tables(NamedTuple):
    """For candidates that choose, regression 2k has k lags, and 2k + 1 has them on the rows of the
    longer regression that they are compared with.
    """

    by_date: Cube  # (regression, date, product)
    unbroken: Matrix  # (regression, [xx, xy, yy, floor of xx, floor of yy])
    shifts: Shifts


@kernel
def break_search(
    series: Matrix, out: Vector, work: Workspace, shifts: Shifts, grid: Grid, rule: LagRule
) -> None:
    """out: as `write` has it, then the profile if there is room."""
    write(find_breaks(series, shifts, grid, rule, out[2 + grid.dates :], work), grid.dates, out)


@primitive
def find_breaks(
    series: Matrix, shifts: Shifts, grid: Grid, rule: LagRule, profile: Vector, work: Workspace
) -> Found:
    return search(_prepare, _scan, series, shifts, grid, rule, profile, work)


@inline
def count_dummies(shift: int) -> int:
    return (shift & 1) + (shift >> 1)


@primitive
def _prepare(y: Vector, shifts: Shifts, most: int, choice: int, work: Workspace) -> _Tables:
    count = 1 if choice == ONCE else 2 * most + 1
    by_date = work.empty((count, len(y), NET_PRODUCTS + (2 * most + 4 if shifts.anchor else 0)))
    unbroken, levels, differences = work.empty((count, 5)), work.empty(len(y)), work.empty(len(y))
    centre(y, 2, levels, differences)
    for i in range(count):
        lags = most if choice == ONCE else i // 2
        longer = lags + 1 if choice == PRUNE else most
        first = 1 + (longer if i & 1 else lags)
        xx, xy, yy = tabulate(levels, differences, lags, first, by_date[i], work)
        unbroken[i, 0], unbroken[i, 1], unbroken[i, 2] = xx, xy, yy
        unbroken[i, 3], unbroken[i, 4] = COLLAPSE * xx, COLLAPSE * yy
    return _Tables(by_date, unbroken, shifts)


@inline
def _load(row: Vector) -> _Dummies:
    return _Dummies(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@inline
def _inverse(d: _Dummies, shift: int) -> _Symmetric:
    """Of the dummies that the model has, with zeros for one that it lacks."""
    zero = broadcast(0.0)
    if shift == LEVEL:
        return _Symmetric(1.0 / d.uu, zero, zero)
    if shift == SLOPE:
        return _Symmetric(zero, zero, 1.0 / d.rr)
    scale = 1.0 / (d.uu * d.rr - d.ur * d.ur)
    return _Symmetric(d.rr * scale, -d.ur * scale, d.uu * scale)


@inline
def _times(m: _Symmetric, u: Lanes, r: Lanes) -> tuple[Lanes, Lanes]:
    return m.a * u + m.b * r, m.b * u + m.c * r


@inline
def _net_of(moments: _Symmetric, d: _Dummies, inverse: _Symmetric) -> _Symmetric:
    """The moments of x and y after a break's dummies are regressed out."""
    xu, xr = _times(inverse, d.ux, d.rx)
    yu, yr = _times(inverse, d.uy, d.ry)
    return _Symmetric(
        moments.a - xu * d.ux - xr * d.rx,
        moments.b - xu * d.uy - xr * d.ry,
        moments.c - yu * d.uy - yr * d.ry,
    )


@inline
def _given(
    d: _Dummies, first: _Dummies, inverse: _Symmetric, cross: tuple[Lanes, Lanes, Lanes, Lanes]
) -> _Dummies:
    """A second break's dummies, net of the first's."""
    uu, ur, ru, rr = cross
    u_on_u, u_on_r = _times(inverse, uu, ru)
    r_on_u, r_on_r = _times(inverse, ur, rr)
    return _Dummies(
        d.uu - u_on_u * uu - u_on_r * ru,
        d.ur - u_on_u * ur - u_on_r * rr,
        d.rr - r_on_u * ur - r_on_r * rr,
        d.ux - u_on_u * first.ux - u_on_r * first.rx,
        d.rx - r_on_u * first.ux - r_on_r * first.rx,
        d.uy - u_on_u * first.uy - u_on_r * first.ry,
        d.ry - r_on_u * first.uy - r_on_r * first.ry,
    )


@primitive
def _scan(tables: _Tables, run: Run, scores: Vector, residuals: Matrix) -> None:
    shifts, last = tables.shifts, len(scores) - 1
    df = last - 2 * run.lags - 3 - count_dummies(shifts.anchor) - count_dummies(shifts.date)
    for lags in range(run.fewest if len(residuals) else run.lags, run.lags + 1):
        regression = 2 * lags + (lags < run.lags) if len(tables.by_date) > 1 else 0
        table, unbroken = tables.by_date[regression], tables.unbroken[regression]
        moments = inverse = _Symmetric(unbroken[0], unbroken[1], unbroken[2])
        first = _load(table[run.anchor])
        if shifts.anchor:
            inverse = _inverse(first, shifts.anchor)
            moments = _net_of(moments, first, inverse)
        for date in range(run.start, run.stop):
            if not run.wanted[date]:
                continue
            dummies = _load(table[date])
            if shifts.anchor:
                after = last - run.anchor, last - date
                cross = net_products(table[run.anchor], table[date], after[0], after[1], lags)
                dummies = _given(dummies, first, inverse, cross)
            xx, xy, yy = _net_of(moments, dummies, _inverse(dummies, shifts.date))
            if len(residuals):
                residuals[date, lags] = yy - xy * xy / xx
            if lags == run.lags:
                scores[date] = score(xx, xy, yy, unbroken[3:], df)
