"""The plots that any result has: its tests against their nulls, and any of its arrays."""

import itertools
import math
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.laws import LEVELS, Law, SimulatedLaw
from clio_mc.core.layout import Floats, Layout
from clio_mc.results.axes import panels, period_axis, plot_with_band
from clio_mc.results.labelled import Labelled, Test
from clio_mc.results.labels import PERIOD
from clio_mc.results.sections import number, pvalue_text

_MOST_PANELS = 36
_TAIL_SHOWN = 0.002


def plot_nulls(result: Labelled, figure: Any) -> None:
    method, tests = result.contents.method, [test for test in result.tests() if test.law]
    if not tests:
        mend = "Fit it with p-values" if result.contents.tails else "Name an array to plot"
        raise InputError(f"{method.name} has no null distribution to plot. {mend}, or print it.")
    tests = tests[:_MOST_PANELS]
    titles = [
        ", ".join([test.name, *(f"{axis} {label}" for axis, label in test.place.items())])
        for test in tests
    ]
    across = sum(test.name == tests[0].name for test in tests)
    made = panels(figure, titles, across if 1 < across <= 6 and len(tests) % across == 0 else 0)
    for axes, test in zip(made, tests, strict=True):
        _plot_null(axes, test)
    figure.suptitle(method.title)
    handles, labels = made[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)


def _plot_null(axes: Any, test: Test) -> None:
    assert test.law
    assert test.pvalue is not None
    edges, density = _density(test.law, test.tail)
    axes.stairs(density, edges, fill=True, color="0.82", label="under the null")
    critical = test.critical_values[LEVELS.index(0.05)]
    for sign in (1, -1)[: 1 + (test.tail == "both")]:
        label = "5% critical value" if sign == 1 else None
        axes.axvline(sign * critical, color="C3", linestyle="--", linewidth=1, label=label)
    # A statistic far outside would flatten the null, so it is drawn at the edge.
    reach = edges[-1] - edges[0]
    place = float(np.clip(test.statistic, edges[0] - reach, edges[-1] + reach))
    axes.axvline(place, color="C0", linewidth=2, label="on these data")
    beyond = " (off the scale)" * (place != test.statistic)
    pvalue = ("≤ " if test.is_bound else "= ") + pvalue_text(test.pvalue)
    axes.set(xlabel=f"{number(test.statistic, 3)}{beyond}, p {pvalue}", yticks=[])


def _density(law: Law, tail: Any) -> tuple[Floats, Floats]:
    """Bins' edges and heights. A surface gives only its own tail's p-values, so those are used."""
    if isinstance(law, SimulatedLaw):
        low, high = np.quantile(law.draws, [_TAIL_SHOWN, 1 - _TAIL_SHOWN])
        bins = min(math.isqrt(len(law.draws)), 40)
        counts, edges = np.histogram(law.draws, bins, (low, high))
        return edges, counts / np.diff(edges)
    levels = (_TAIL_SHOWN, 0.01, 0.1, 0.9, 0.99, 1 - _TAIL_SHOWN)
    points = np.array([law.critical_value(level, tail) for level in levels])
    points = np.append(points, -points) if tail == "both" else points
    edges = np.linspace(np.nanmin(points), np.nanmax(points), 121)
    beyond = np.asarray(law.pvalue(edges, tail))
    if tail == "both":
        beyond = np.where(edges < 0, 2 - beyond, beyond)
    return edges, np.abs(np.diff(beyond))


def plot_array(result: Labelled, name: str, figure: Any) -> None:
    """Along its periods, or else its first axis, with a panel for each element of the others."""
    frame, se = result.to_pandas(name), result.se_key(name)
    if not isinstance(result.values[name], np.ndarray) or not frame.size:
        raise InputError(f"{name} is not an array of numbers, so it has no plot. Print it instead.")
    axes_of, arrays = result.axes(name), [np.real(result.values[name]), result.errors(name)]
    along = next((i for i, (axis, _) in enumerate(axes_of) if axis == PERIOD.name), 0)
    (axis, labels), others = axes_of[along], axes_of[:along] + axes_of[along + 1 :]
    values, errors = (np.moveaxis(a, along, -1).reshape(-1, len(labels)) for a in arrays)
    places = itertools.product(*([f"{axis} {x}".strip() for x in xs] for axis, xs in others))
    titles = [", ".join(place) for place in itertools.islice(places, _MOST_PANELS)]
    is_ordered = axis == PERIOD.name or not isinstance(labels[0], str)
    made = panels(figure, titles, len(others[1][1]) if len(others) == 2 else 0)
    for i, axes in enumerate(made):
        error = errors[i]
        if is_ordered:
            time = period_axis(axes, Layout(len(labels), (), tuple(map(str, labels))))
            plot_with_band(axes, time, values[i], error, linewidth=1.2)
        else:
            axes.errorbar(range(len(labels)), values[i], 1.96 * error, fmt="o")
            axes.set_xticks(range(len(labels)), labels, rotation=90, parse_math=False)
    words = result.about(result.owners.get(name, name)).words * (name not in result.owners)
    figure.suptitle((words or name) + ", with 95% intervals" * bool(se), parse_math=False)
    figure.supxlabel(axis, fontsize="medium")
