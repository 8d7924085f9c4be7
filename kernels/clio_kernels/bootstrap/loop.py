"""A bootstrap test as a statistic: fit the null, resample and compare, each lane on its own sample."""

import math
from typing import NamedTuple

from clio_kernels.bootstrap.calls import as_words, call, reshaped, wire
from clio_kernels.bootstrap.model import Model, Shape, model_in, model_size, resample
from clio_kernels.compiler import inline, kernel, primitive
from clio_kernels.lanes import (
    Cube,
    Integers,
    IntegerTable,
    Lanes,
    Mask,
    Matrix,
    Vector,
    Words,
    Workspace,
    any_lane,
    broadcast,
    to_bits,
    where,
)
from clio_kernels.random.streams import GOLDEN, STATE_WORDS, mix

LEFT, BOTH, RIGHT = -1, 0, 1


class Test(NamedTuple):
    callee: Integers
    size: int  # the values that it writes
    vital: Integers  # the slots that are finite unless it has failed
    status: int  # the slot that is zero unless it has, or -1


class Nulls(NamedTuple):
    fitters: IntegerTable  # a callee for each null
    shape: Shape
    judged: IntegerTable  # for each statistic: its slot, its tail, and its null


class Draws(NamedTuple):
    number: int  # 0 for the warp-speed method's single one
    wild: bool
    level: float  # a null is tried only if the first statistic of the last rejected at this level


@kernel
def bootstrap(
    series: Matrix, out: Vector, work: Workspace, test: Test, nulls: Nulls, draws: Draws
) -> None:
    """out: for each statistic judged, its p-value or its one draw; then the test's own values.

    Draws that fail are left out. If most do, so does the replication.
    """
    (size, length), shape, judged = series.shape, nulls.shape, nulls.judged
    results, observed = out[: len(judged)], out[len(judged) :]
    call(wire(test.callee, series, observed, work), work)
    sample, drawn = work.empty((size, length)), work.empty(test.size)
    statistic, digest = wire(test.callee, sample, drawn, work), _digest(series)
    results[:], going = 0.0, _succeeded(observed, test)
    failed = going & ~going
    for null in range(len(nulls.fitters)):
        if not any_lane(going):
            break
        mark, successes = work.mark(), broadcast(0.0)
        model = _fit(series, nulls.fitters[null], shape, draws.wild, work)
        for draw in range(max(draws.number, 1)):
            _draw(digest, null, draw, model, draws.wild, sample, work)
            call(statistic, work)
            one = where(_succeeded(drawn, test), 1.0, 0.0)
            successes += one
            for k in range(len(judged)):
                if judged[k, 2] == null:
                    slot, tail = judged[k, 0], judged[k, 1]
                    beyond = _extremity(drawn[slot], tail) >= _extremity(observed[slot], tail)
                    results[k] += where(beyond, one, 0.0) if draws.number else drawn[slot]
        failed |= going & (successes < 0.5 * max(draws.number, 1))
        leading = broadcast(0.0)
        for k in range(len(judged) - 1, -1, -1):
            if judged[k, 2] == null and draws.number:
                leading = results[k] = (1.0 + results[k]) / (1.0 + successes)
        going &= leading <= draws.level
        work.release(mark)
    for k in range(test.size):
        observed[k] = where(failed, math.nan, observed[k])


@kernel
def resamples(
    series: Matrix,
    out: Vector,
    work: Workspace,
    fitter: Integers,
    shape: Shape,
    null: int,
    wild: bool,
    first: int,
) -> None:
    """out: the samples that `bootstrap` draws, from number `first` on, as (draw, variable, time)."""
    size, length = series.shape
    model, digest = _fit(series, fitter, shape, wild, work), _digest(series)
    samples = reshaped(out, (len(out) // (size * length), size, length))
    for draw in range(len(samples)):
        _draw(digest, null, first + draw, model, wild, samples[draw], work)


@primitive
def _fit(series: Matrix, fitter: Integers, shape: Shape, wild: bool, work: Workspace) -> Model:
    size, length = series.shape
    fitted = work.empty(model_size(shape, size, length))
    call(wire(fitter, series, fitted, work), work)
    model = model_in(fitted, shape, size, length)
    if not wild:
        _centre(model.residuals)
    return Model(_without_idle_lags(model.ar), model.forcing, model.residuals)


@primitive
def _digest(series: Matrix) -> Words:
    """A sample seeds its own draws, so that nothing else can change them. Only the leading 32 bits
    of each difference count, since the last ones may differ between processors.
    """
    digest = to_bits(0.0)
    for i in range(len(series)):
        for t in range(1, series.shape[1]):
            digest = mix(digest + GOLDEN + (to_bits(series[i, t] - series[i, t - 1]) >> 32))
    return digest


@primitive
def _draw(
    digest: Words, null: int, draw: int, model: Model, wild: bool, sample: Matrix, work: Workspace
) -> None:
    mark, seed = work.mark(), mix(digest + ((null << 32) + draw))
    stream, chance = as_words(work.empty(STATE_WORDS)), work.empty(model.residuals.shape[1])
    for i in range(STATE_WORDS):
        seed += GOLDEN
        stream[i] = mix(seed)
    resample(stream, sample, model.ar, model.forcing, model.residuals, wild, chance)
    work.release(mark)


@inline
def _extremity(x: Lanes, tail: int) -> Lanes:
    return x * tail if tail else abs(x)


@inline
def _succeeded(values: Vector, test: Test) -> Mask:
    flaw = values[test.status] if test.status >= 0 else broadcast(0.0)
    for k in range(len(test.vital)):
        flaw += 0.0 * values[test.vital[k]]
    return flaw == 0.0


@primitive
def _centre(residuals: Matrix) -> None:
    """A random sign centres a residual; a random draw from them does not."""
    size, rows = residuals.shape
    for i in range(size):
        total = broadcast(0.0)
        for t in range(rows):
            total += residuals[i, t]
        for t in range(rows):
            residuals[i, t] -= total / rows


@primitive
def _without_idle_lags(ar: Cube) -> Cube:
    """Less the last lags that no lane uses. Those that some do leave the others' bits alone."""
    order = 0
    for lag in range(len(ar)):
        for i in range(ar.shape[1]):
            for j in range(ar.shape[2]):
                order = lag + 1 if any_lane(abs(ar[lag, i, j]) > 0.0) else order
    return ar[:order]
