"""The model behind every bootstrap: an autoregression in levels, driven by its own residuals.

    y[t] = forcing[t] + Σ ar[j] y[t-1-j] + residuals[t],

after a presample, and with no lag that reaches before the sample. The variables come in units
of equal size, and an equation has the lags of its own unit alone. A period's residuals are drawn
together, which keeps their correlation. The first few variables may each add a second residual,
which is drawn apart from all others.

A fitter is a kernel like a statistic's, whose `out` is the model.
"""

from typing import NamedTuple

from clio_kernels.bootstrap.calls import reshaped
from clio_kernels.compiler import inline, primitive
from clio_kernels.lanes import Cube, Matrix, Vector, floor, gather, where
from clio_kernels.random.streams import Stream, fill_uniform


class Shape(NamedTuple):
    order: int
    unit: int  # variables in each
    first: int  # periods in the presample
    apart: int  # variables with a second residual


class Model(NamedTuple):
    ar: Cube  # (lag, equation, variable of its unit)
    forcing: Matrix  # (variable, time), the presample first
    residuals: Matrix  # (variable, time after the presample), then the second ones


@inline
def model_size(shape: Shape, size: int, length: int) -> int:
    return size * (shape.order * shape.unit + length) + (size + shape.apart) * (
        length - shape.first
    )


@inline
def model_in(values: Vector, shape: Shape, size: int, length: int) -> Model:
    """The three parts lie one after another."""
    rest = values[shape.order * size * shape.unit :]
    return Model(
        reshaped(values, (shape.order, size, shape.unit)),
        reshaped(rest, (size, length)),
        reshaped(rest[size * length :], (size + shape.apart, length - shape.first)),
    )


@primitive
def add_path(model: Model, variable: int, path: Vector, first: int) -> None:
    """Change the forcing so that `path` is added to one variable in every sample."""
    ar, unit = model.ar, model.ar.shape[2]
    own = variable % unit
    for t in range(len(path)):
        model.forcing[variable, t] += path[t]
    for i in range(variable - own, variable - own + unit):
        for lag in range(len(ar)):
            for t in range(max(lag + 1, first), len(path)):
                model.forcing[i, t] -= ar[lag, i, own] * path[t - 1 - lag]


@primitive
def resample(
    stream: Stream,
    series: Matrix,
    ar: Cube,
    forcing: Matrix,
    residuals: Matrix,
    wild: bool,
    chance: Vector,
) -> None:
    """Each period takes the residuals of a period drawn at random or, if `wild`, its own with one
    random sign. The model may be each lane's own, or shared. `chance` has a place for each residual.
    """
    first = series.shape[1] - len(chance)
    fill_uniform(stream, chance)
    series[:, :first] = forcing
    for i in range(len(series)):
        _add_draws(forcing[i, first:], residuals[i], wild, chance, series[i, first:])
    for i in range(len(residuals) - len(series)):
        fill_uniform(stream, chance)
        _add_draws(series[i, first:], residuals[len(series) + i], wild, chance, series[i, first:])
    unit = ar.shape[2]
    for start in range(0, len(series) if len(ar) else 0, unit):
        if unit == 1:
            _recur_alone(series[start], ar[:, start : start + 1], first)
        else:
            _recur(series[start : start + unit], ar[:, start : start + unit], first)


@inline
def _add_draws(x: Vector, e: Vector, wild: bool, chance: Vector, out: Vector) -> None:
    rows = len(chance)
    if wild:
        for t in range(rows):
            out[t] = x[t] + where(chance[t] < 0.5, -e[t], e[t])
    else:
        for t in range(rows):
            out[t] = x[t] + gather(e, floor(chance[t] * rows))


@inline
def _recur_alone(y: Vector, ar: Cube, first: int) -> None:
    """The newest lag comes last and stays in a register, so that the rest need not wait for it."""
    root, level = ar[0, 0, 0], y[first - 1]
    for t in range(first, len(y)):
        rest = y[t]
        for lag in range(min(len(ar), t) - 1, 0, -1):
            rest += ar[lag, 0, 0] * y[t - 1 - lag]
        level = rest + root * level
        y[t] = level


@inline
def _recur(y: Matrix, ar: Cube, first: int) -> None:
    """Two equations at a time share their loads. An odd last one is merely done twice."""
    size = len(y)
    for t in range(first, y.shape[1]):
        for i in range(0, size, 2):
            k = min(i + 1, size - 1)
            one, other = y[i, t], y[k, t]
            for lag in range(min(len(ar), t) - 1, -1, -1):
                for j in range(size):
                    past = y[j, t - 1 - lag]
                    one, other = one + ar[lag, i, j] * past, other + ar[lag, k, j] * past
            y[i, t], y[k, t] = one, other
