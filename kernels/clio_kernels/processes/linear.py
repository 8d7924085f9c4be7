"""Random walks and vector ARIMA processes."""

from typing import NamedTuple

from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import Matrix, RealCube, Reals, Table, Vector, Workspace, broadcast
from clio_kernels.processes.errors import Shocks, draw_shocks
from clio_kernels.random.normal import fill_normal, to_normal
from clio_kernels.random.streams import Stream, advance, load, save


class Recursion(NamedTuple):
    ar: RealCube  # (lag, equation, variable)
    ma: Reals  # the same for every equation
    presample: Table  # (variable, lag), oldest first
    forcing: Table  # (variable, burn-in + T), added inside the recursion; may have no rows
    burn_in: int
    integration: int
    mean: Table  # (variable, T), added to the result; may have no rows
    # Weights of a random part of the presample, a row for each of its values: on the moving
    # average's presample shocks, then on as many fresh normals as there are rows. May have none.
    start: Table


@kernel
def gaussian_walk(stream: Stream, series: Matrix, work: Workspace, drift: Reals) -> None:
    """The null of most tests, in one pass: y[t] = y[t-1] + drift + N(0, 1), from zero."""
    state = load(stream)
    for i in range(len(series)):
        y, level, step = series[i], broadcast(0.0), drift[i]
        for t in range(len(y)):
            word, state = advance(state)
            level += step + to_normal(word)
            y[t] = level
    save(stream, state)


@primitive
def autoregress(path: Matrix, ar: RealCube) -> None:
    """Turn shocks into a VAR in place. The first len(ar) periods of `path` are presample."""
    size, order = len(path), len(ar)
    if size == 1 and order == 1:  # The usual alternative: keep its state in a register.
        y, level, root = path[0], path[0, 0], ar[0, 0, 0]
        for t in range(1, len(y)):
            level = y[t] + root * level
            y[t] = level
        return
    for t in range(order, path.shape[1]):
        for i in range(size):
            level = path[i, t]
            # The newest lag comes last, so that the rest need not wait for it.
            for lag in range(order - 1, -1, -1):
                for j in range(size):
                    level += ar[lag, i, j] * path[j, t - 1 - lag]
            path[i, t] = level


@primitive
def cumulate(x: Vector) -> None:
    total = broadcast(0.0)
    for t in range(len(x)):
        total += x[t]
        x[t] = total


@primitive
def add_table(series: Matrix, table: Table) -> None:
    for i in range(len(table)):
        for t in range(table.shape[1]):
            series[i, t] += table[i, t]


@primitive
def _moving_average(shocks: Matrix, ma: Reals, out: Matrix) -> None:
    """The first len(ma) periods of `shocks` are presample."""
    for i in range(len(out)):
        for t in range(out.shape[1]):
            average = shocks[i, len(ma) + t]
            for lag in range(len(ma)):
                average += ma[lag] * shocks[i, len(ma) + t - 1 - lag]
            out[i, t] = average


@primitive
def _add_random_start(
    stream: Stream, presample: Matrix, shocks: Matrix, start: Table, work: Workspace
) -> None:
    """Its normals come after the shocks, which are therefore the same whatever the start."""
    (size, order), lags = presample.shape, shocks.shape[1]
    sources = work.empty(start.shape[1])
    for i in range(size):
        for lag in range(lags):
            sources[i * lags + lag] = shocks[i, lag]
    fill_normal(stream, sources[size * lags :])
    for i in range(size):
        for lag in range(order):
            for k in range(len(sources)):
                presample[i, lag] += start[i * order + lag, k] * sources[k]


@primitive
def draw_linear(
    stream: Stream, series: Matrix, work: Workspace, shocks: Shocks, recursion: Recursion
) -> None:
    (size, length), order = series.shape, len(recursion.ar)
    dropped = order + recursion.burn_in
    path = work.empty((size, dropped + length)) if dropped else series
    driven = drawn = path[:, order:]
    if len(recursion.ma):
        drawn = work.empty((size, len(recursion.ma) + driven.shape[1]))
        draw_shocks(stream, shocks, drawn)
        _moving_average(drawn, recursion.ma, driven)
    else:
        draw_shocks(stream, shocks, driven)
    add_table(driven, recursion.forcing)
    if order:
        path[:, :order] = recursion.presample
        if len(recursion.start):
            early = drawn[:, : len(recursion.ma)]
            _add_random_start(stream, path[:, :order], early, recursion.start, work)
        autoregress(path, recursion.ar)
    if dropped:
        series[:] = path[:, dropped:]
    for _ in range(recursion.integration):
        for i in range(size):
            cumulate(series[i])
    add_table(series, recursion.mean)


@kernel
def linear_process(
    stream: Stream, series: Matrix, work: Workspace, shocks: Shocks, recursion: Recursion
) -> None:
    draw_linear(stream, series, work, shocks, recursion)
