"""Summaries of several rejection rates: differences, and where power reaches a target."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import Any

from clio_mc.core.errors import InputError, located, unknown
from clio_mc.summaries.columns import Column, Outputs, labelled, row
from clio_mc.summaries.critical import Judge, Rate
from clio_mc.summaries.estimates import Estimate
from clio_mc.summaries.pairing import scaled, standard_error
from clio_mc.summaries.rules import null_cells

_NORMAL = NormalDist()
Rows = Iterator[dict[str, Any]]


def differences(
    judge: Judge,
    names: tuple[str, str],
    output: Outputs,
    against: Mapping[str, Any] | None,
    levels: Sequence[float],
) -> Rows:
    firsts, seconds = (
        judge.tests(name, output.get(name) if isinstance(output, Mapping) else output)
        for name in names
    )
    with located("against"):
        bases = None if against is None else null_cells(against, firsts[0].run.points)
    by_place = {(column.number, column.position): column for column in seconds}
    if len(by_place) < len(seconds):
        raise InputError("a difference takes one output of each statistic. Name one.")
    count = 0
    for first in firsts:
        second = by_place.get((first.number, first.position))
        # An element that was asked for by name is set against whatever the other was asked for.
        second = second or next((c for c in seconds if c.number == first.number and c.given), None)
        second = second or (by_place.get((first.number, ())) if first.given else None)
        if second is None:
            continue
        if bases:
            second = second._replace(number=bases[first.number])
        if second == first or second.statistic not in second.cell.statistics:
            continue
        ours, theirs = judge.rates(first, levels), judge.rates(second, levels)
        if len(ours) != len(theirs):
            raise InputError("one of the tests has a critical value for one level. Ask for one.")
        for a, b in zip(ours, theirs, strict=True):
            error = standard_error([*a.terms, *scaled(b.terms, -1)])
            draws = min(a.found.draws, b.found.draws)
            keys = {"statistic": " - ".join(dict.fromkeys(names)), "output": first.label}
            found = Estimate(a.found.estimate - b.found.estimate, error, draws)
            count += 1
            yield labelled(first, keys | {"level": a.level}, found)
    if not count:
        raise InputError(
            "there is nothing to subtract. Name two tests of one shape, or one test and the "
            "cells that it is set `against`."
        )


def required(
    judge: Judge, columns: Sequence[Column], key: str, powers: Sequence[float], level: float
) -> Rows:
    """The probit of the rate is interpolated along each curve, outwards from its lowest point."""
    points = [column.cell.parameters for column in columns]
    numeric = [name for name in points[0] if all(type(p[name]) in (int, float) for p in points)]
    if key not in numeric:
        raise unknown("numeric grid key", key, numeric)
    if len({point[key] for point in points}) < 2:
        raise InputError(
            f"the grid has one value of {key}. Add others, on both sides of the power."
        )
    others = [name for name in points[0] if not _goes_with(name, key, points)]
    curves: dict[str, list[Column]] = {}
    for column, point in zip(columns, points, strict=True):
        identity = [column.statistic, column.label, *(point[name] for name in others)]
        curves.setdefault(repr(identity), []).append(column)
    for curve in curves.values():
        curve.sort(key=lambda column: column.cell.parameters[key])
        rates = [(c.cell.parameters[key], judge.rates(c, [level])[0]) for c in curve]
        rates = [pair for pair in rates if pair[1].found.draws] or rates
        lowest = min(range(len(rates)), key=lambda i: rates[i][1].found.estimate)
        draws = min(rate.found.draws for _, rate in rates)
        for power in powers:
            sides = {"below": rates[lowest::-1], "above": rates[lowest:]}
            found = {side: at for side, part in sides.items() if (at := _crossing(part, power))}
            for side, at in found.items() or [("", (math.nan, math.nan))]:
                asked = {"level": rates[0][1].level, "power": power, "side": side}
                whole = row(curve[0], asked, Estimate(*at, draws))
                dropped = points[0].keys() - others
                dropped = {f"grid_{n}" if f"grid_{n}" in whole else n for n in dropped}
                yield {name: value for name, value in whole.items() if name not in dropped}


def _goes_with(name: str, key: str, points: Sequence[Mapping[str, Any]]) -> bool:
    """Whether it moves with `key` alone, as lags may with the length in a list of cases."""
    pairs = {(point[key], repr(point[name])) for point in points}
    return len(pairs) == len({x for x, _ in pairs}) and len({value for _, value in pairs}) > 1


def _crossing(curve: Sequence[tuple[float, Rate]], power: float) -> tuple[float, float] | None:
    """The first value at which the rate rises through `power`, and its error by the delta method."""
    for (x0, before), (x1, after) in itertools.pairwise(curve):
        if before.found.estimate < power <= after.found.estimate:
            z0, z1 = _probit(before.found), _probit(after.found)
            share = min(max((_NORMAL.inv_cdf(power) - z0) / (z1 - z0), 0), 1) if z1 > z0 else 0.5
            slope = (x1 - x0) / (z1 - z0) if z1 > z0 else math.nan
            terms = scaled(before.terms, -slope * (1 - share) / _NORMAL.pdf(z0))
            terms += scaled(after.terms, -slope * share / _NORMAL.pdf(z1))
            # A rate of 0 or 1 says nothing of how steep the curve is, so gives no error.
            is_known = before.found.estimate > 0 and after.found.estimate < 1
            return x0 + share * (x1 - x0), standard_error(terms) if is_known else math.nan
    return None


def _probit(rate: Estimate) -> float:
    margin = 0.5 / max(rate.draws, 2)
    return _NORMAL.inv_cdf(min(max(rate.estimate, margin), 1 - margin))
