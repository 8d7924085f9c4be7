"""The search for the smallest t-ratio over pairs of dates, under any rule for the lags.

A candidate is an anchor and a date, both rows from 0: two breaks, or the ends of a window.
With one break there is one anchor, which means nothing. A test supplies two primitives:

    state = prepare(y, model, lags, choice, work)
    scan(state, run, scores, residuals)

`scan` sets scores[date] = t·|t| for a run of dates: that ranks candidates with no square root.
An infinite score skips a candidate, and NaN fails the lane. If `residuals` has rows, it also
sets residuals[date, k] to the residual sum of squares with only k lags, on the same sample, for
k from `run.fewest` up.
"""

import math
from typing import Any, NamedTuple

from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import (
    IntegerTable,
    Lanes,
    Matrix,
    Reals,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    minimum,
    sqrt,
    where,
)
from clio_kernels.linalg.autoregression import Design, autoregression_moments
from clio_kernels.linalg.detrend import ROUNDING
from clio_kernels.linalg.products import dot
from clio_kernels.unitroot.adf import FIXED, T_STAT, choose_lags

_KINKS_OF_TWO_STEPS = 4
# Who chooses the lags: nobody but the whole series; each candidate, on one common sample; or each
# candidate, testing the last lag of every regression on that regression's own longest sample.
ONCE, EACH, PRUNE = range(3)


class Grid(NamedTuple):
    limits: IntegerTable  # by lags: first anchor, last anchor, least gap to the date, last date
    either_side: bool  # whether the date may also come before the anchor
    dates: int  # how many of (anchor, date) to report, from the right


class LagRule(NamedTuple):
    rule: int
    design: Design  # of the regression that chooses once; it holds the most lags
    # To choose for each candidate: by (lags, distance from anchor to date), the factor by which
    # the residual sum of squares may grow on dropping down to those lags. Else it has no rows.
    allowance: Table
    choice: int = ONCE


class Run(NamedTuple):
    anchor: int
    start: int
    stop: int
    lags: int
    fewest: int
    wanted: Reals  # by date; where it is zero, no lane needs the score


class Found(NamedTuple):
    statistic: Lanes
    lags: Lanes
    anchor: Lanes
    date: Lanes


@inline
def search(
    prepare: Any,
    scan: Any,
    series: Matrix,
    model: Any,
    grid: Grid,
    rule: LagRule,
    profile: Vector,
    work: Workspace,
) -> Found:
    """`profile`, unless empty, gets the smallest t-ratio by date and then by anchor."""
    lags = lags_for_all(series, rule, work) if rule.choice == ONCE else broadcast(rule.design.lags)
    lags += unless_noiseless(series[0])
    failed = broadcast(math.nan)
    best = Found(failed, failed, failed, failed)
    scores = work.empty(len(profile))
    for most in range(rule.design.lags + 1):
        mine = lags == most
        if any_lane(mine):
            mark = work.mark()
            state = prepare(series[0], model, most, rule.choice, work)
            found = _sweep(scan, state, series.shape[1], most, grid, rule, scores, work)
            best = _either(mine, found, best)
            for i in range(len(profile)):
                ratio = where(scores[i] < math.inf, _t_ratio(scores[i]), math.nan)
                profile[i] = where(mine, ratio, profile[i])
            work.release(mark)
    return best


@primitive
def lags_for_all(series: Matrix, rule: LagRule, work: Workspace) -> Lanes:
    """The fixed lags, or those that the rule chooses for the whole sample with no break."""
    if rule.rule == FIXED:
        return broadcast(rule.design.lags)
    mark = work.mark()
    moments = autoregression_moments(series, rule.design, work)
    lags = choose_lags(moments, series.shape[1] - rule.design.first, rule.rule, work)
    work.release(mark)
    return lags


@primitive
def unless_noiseless(y: Vector) -> Lanes:
    """Zero, or NaN for a series made of straight lines with up to two steps between them."""
    size, kinks = sqrt(dot(y, y) / len(y)), broadcast(0.0)
    for t in range(2, len(y)):
        bend = (y[t] - y[t - 1]) - (y[t - 1] - y[t - 2])
        kinks += where(abs(bend) > 2.0 * ROUNDING * size, 1.0, 0.0)
    return where(kinks > min(_KINKS_OF_TWO_STEPS, len(y) // 3), 0.0, math.nan)


@inline
def score(xx: Lanes, xy: Lanes, yy: Lanes, floors: Vector, df: int) -> Lanes:
    """t·|t| in the regression of y on x; NaN if either pivot falls to its floor."""
    determinant = xx * yy - xy * xy
    sound = (xx > floors[0]) & (determinant > floors[1] * xx)
    return where(sound, df * xy * abs(xy) / determinant, math.nan)


@inline
def write(found: Found, dates: int, out: Vector) -> None:
    """out: the statistic, the lags, and the last `dates` of (anchor, date), counted from 1."""
    out[0], out[1] = found.statistic, found.lags
    if dates:
        out[2] = found.anchor + 1.0
        out[1 + dates] = found.date + 1.0


@inline
def _t_ratio(score: Lanes) -> Lanes:
    root = sqrt(abs(score))
    return where(score < 0.0, -root, root)


@inline
def _either(mask: Any, yes: Found, no: Found) -> Found:
    return Found(
        where(mask, yes.statistic, no.statistic),
        where(mask, yes.lags, no.lags),
        where(mask, yes.anchor, no.anchor),
        where(mask, yes.date, no.date),
    )


@inline
def _sweep(
    scan: Any,
    state: Any,
    length: int,
    most: int,
    grid: Grid,
    rule: LagRule,
    profile: Vector,
    work: Workspace,
) -> Found:
    limits, choosing = grid.limits[most], rule.choice != ONCE
    scores, lags, wanted = work.empty(length), work.empty(length), work.reals(length)
    residuals = work.empty((length * choosing, most + 1))
    wanted[:], profile[:] = 1.0, math.inf
    least = broadcast(math.inf)
    its_lags, its_anchor, its_date = broadcast(most), broadcast(0.0), broadcast(0.0)
    for anchor in range(limits[0], limits[1] + 1):
        for before in range(1 + grid.either_side):
            start = limits[0] if before else anchor + limits[2]
            stop = 1 + (anchor - limits[2] if before else limits[3])
            run = Run(anchor, start, stop, most, (most - 1) * (rule.choice == PRUNE), wanted)
            scan(state, run, scores, residuals)
            if choosing:
                _choose(run, rule, residuals, lags)
                _refit(scan, state, run, rule, lags, scores, residuals, work)
            for date in range(start, stop):
                better = scores[date] < least
                least = minimum(least, scores[date])
                its_lags = where(better, lags[date], its_lags) if choosing else its_lags
                its_anchor = where(better, anchor, its_anchor)
                its_date = where(better, date, its_date)
            for date in range(start, stop if len(profile) else start):
                profile[date] = minimum(profile[date], scores[date])
                profile[length + anchor] = minimum(profile[length + anchor], scores[date])
    return Found(_t_ratio(least), its_lags, its_anchor, its_date)


@primitive
def _choose(run: Run, rule: LagRule, residuals: Matrix, chosen: Vector) -> None:
    """Drop lags from the longest down, while the residual sum of squares grows little enough."""
    # A significant lag ends the t-ratio rule; a criterion goes on to compare the rest.
    goes_on = 0.0 if rule.rule == T_STAT else 1.0
    for date in range(run.start, run.stop):
        best, bar = broadcast(run.lags), residuals[date, run.lags]
        for lags in range(run.lags - 1, run.fewest - 1, -1):
            bar *= rule.allowance[lags, abs(date - run.anchor)]
            drop = residuals[date, lags] <= bar
            best, bar = where(drop, lags, best), where(drop, residuals[date, lags], bar * goes_on)
        chosen[date] = best


@inline
def _refit(
    scan: Any,
    state: Any,
    run: Run,
    rule: LagRule,
    chosen: Vector,
    scores: Vector,
    residuals: Matrix,
    work: Workspace,
) -> None:
    """Score each candidate that chose fewer lags again, on the longer sample that they leave.

    Pruning tests the last lag there in its turn.
    """
    mark = work.mark()
    trial, wanted = work.empty(len(scores)), work.reals(len(scores))
    for lags in range(run.lags - 1, -1, -1):
        prunes = rule.choice == PRUNE and lags > 0
        stop = run.start
        for date in range(run.start, run.stop):
            wanted[date] = any_lane(chosen[date] == lags)
            stop = date + 1 if wanted[date] else stop
        if stop > run.start:
            shorter = Run(run.anchor, run.start, stop, lags, lags - 1, wanted)
            scan(state, shorter, trial, residuals[: len(residuals) * prunes])
        for date in range(run.start, stop):
            mine = chosen[date] == lags
            scores[date] = where(mine, trial[date], scores[date])
            if prunes:
                bar = residuals[date, lags] * rule.allowance[lags - 1, abs(date - run.anchor)]
                drop = mine & (residuals[date, lags - 1] <= bar)
                chosen[date] = where(drop, lags - 1.0, chosen[date])
    work.release(mark)
