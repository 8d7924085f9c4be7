"""A result as captioned tables: its tests, estimates, other arrays and single values."""

import itertools
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.laws import LEVELS, StandardLaw
from clio_mc.results.labelled import Labelled, Test, is_table
from clio_mc.results.labels import PERIOD
from clio_mc.typeset.document import Table

_MOST_ROWS, _EXCERPT_ROWS = 40, 6
_ESTIMATE = ["estimate", "std. error", "t-ratio"]


class Section(NamedTuple):
    caption: str
    table: Table  # with no header, it is a list, and its cells may run over several lines


def sections(result: Labelled) -> Iterator[Section]:
    yield from _tests(result)
    # A list that labels an axis is in sight already.
    in_sight = [axis.labels for about in result.labels.values() for axis in about.axes]
    left = {
        name: value
        for name, value in result.in_order()
        if name not in (*result.contents.tails, *result.owners, "inference", "null_distribution")
        and not result.about(name).repeats
        and not any(value is labels for labels in in_sight if not isinstance(labels, int))
        and not (isinstance(value, np.ndarray) and not value.size)
    }
    long = [name for name, value in left.items() if _is_long(result, name, value)]
    short = [name for name in left if name not in long]
    estimates = [name for name in short if result.se_key(name) and np.ndim(left[name]) < 2]
    arrays = [name for name in short if _is_table_of_numbers(left[name], name)]
    tables = [name for name in short if is_table(left[name]) and left[name]]
    yield from _estimates(result, estimates)
    yield from _arrays(result, [name for name in arrays if name not in estimates])
    yield from (Section(_caption(result, name), _records(left[name])) for name in tables)
    yield from (_matrix(result, name) for name in long if result.about(name).excerpt)
    if single := [name for name in short if name not in (*estimates, *arrays, *tables)]:
        rows = [[name, _single(left[name]), result.about(name).words] for name in single]
        yield Section("", Table([], rows, 3))
    if long:
        rows = [[name, _extent(result, name), result.about(name).words] for name in long]
        yield Section("Also, by to_pandas(name) or plot(name):", Table([], rows, 3))


def _is_table_of_numbers(value: Any, name: str) -> bool:
    """The places of breaks read better beside their dates."""
    return isinstance(value, np.ndarray) and name != "break_index"


def _is_long(result: Labelled, name: str, value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return False
    about = result.about(name)
    is_dated = any(axis.name == PERIOD.name for axis in about.axes)
    return is_dated or not about.printed or value.ndim > 2 or max(value.shape) > _MOST_ROWS


def _extent(result: Labelled, name: str) -> str:
    sizes = " × ".join(axis or str(len(labels)) for axis, labels in result.axes(name))
    return f"{sizes}, with {se}" if (se := result.se_key(name)) else sizes


def _caption(result: Labelled, name: str) -> str:
    return f"{name}: {words}" if (words := result.about(name).words) else name


def _row_name(result: Labelled, name: str) -> str:
    return f"{name} ({words})" if (words := result.about(name).words) else name


def _tests(result: Labelled) -> Iterator[Section]:
    """The single ones in one table, and each of the others in its own."""
    groups: dict[str, list[Test]] = {}
    for test in result.tests():
        groups.setdefault(test.name if test.place else "", []).append(test)
    for name, tests in groups.items():
        header = [*(tests[0].place or [""]), "value"]
        labels = len(header) - 1
        rows = [
            [*map(str, test.place.values() or [_row_name(result, test.name)]), *_verdict(test)]
            for test in tests
        ]
        if all(test.pvalue is not None for test in tests):
            header += ["p-value", "tail", *(f"crit. {level:.0%}" for level in LEVELS)]
        if any(isinstance(test.law, StandardLaw) for test in tests):
            header.append("against")
            for row, test in zip(rows, tests, strict=True):
                row.append(test.law.description if isinstance(test.law, StandardLaw) else "")
        yield Section(name and _caption(result, name), Table(header, rows, labels))


def _verdict(test: Test) -> list[str]:
    if test.pvalue is None:
        return [number(test.statistic)]
    points = [number(point, 3) for point in test.critical_values]
    pvalue = "≤ " * test.is_bound + pvalue_text(test.pvalue)
    return [number(test.statistic), pvalue, test.tail, *points]


def _estimates(result: Labelled, names: Sequence[str]) -> Iterator[Section]:
    """A vector that has words of its own gets a table of its own."""
    shared = []
    for name in names:
        values, errors = (np.ravel(result.values[key]) for key in (name, result.se_key(name)))
        ratios = [number(x / se, 2) if se > 0 else "" for x, se in zip(values, errors, strict=True)]
        cells = np.column_stack([*_numbers([values, errors]), ratios]).tolist()
        if not (axes := result.axes(name)):
            shared.append([_row_name(result, name), *cells[0]])
            continue
        (axis, labels), words = axes[0], result.about(name).words
        rows = [
            [f"{label}" if words else f"{name} {label}", *row]
            for label, row in zip(labels, cells, strict=True)
        ]
        if words:
            yield Section(_caption(result, name), Table([axis, *_ESTIMATE], rows))
        else:
            shared += rows
    if shared:
        yield Section("", Table(["", *_ESTIMATE], shared))


def _arrays(result: Labelled, names: Sequence[str]) -> Iterator[Section]:
    """Vectors along one named axis stand side by side."""
    groups: dict[Any, list[str]] = {}
    for name in names:
        (axis, labels), *others = result.axes(name)
        groups.setdefault(name if others or not axis else (axis, *labels), []).append(name)
    for group in groups.values():
        (axis, labels), *others = result.axes(group[0])
        if others:
            yield _matrix(result, group[0])
            continue
        columns = [labels, *(_numbers(result.values[name]) for name in group)]
        rows = [list(map(str, row)) for row in zip(*columns, strict=True)]
        captions = [_caption(result, name) for name in group if result.about(name).words]
        yield Section("\n".join(captions), Table([axis, *group], rows))


def _matrix(result: Labelled, name: str) -> Section:
    axes, values, se = result.axes(name), result.values[name], result.se_key(name)
    errors = result.errors(name)
    if result.about(name).excerpt:  # Evenly spaced rows, and a column for each of the rest.
        (down, labels), *others = axes
        kept = np.unique(np.linspace(0, len(labels) - 1, _EXCERPT_ROWS).round().astype(int))
        places = [", ".join(map(str, x)) for x in itertools.product(*(xs for _, xs in others))]
        axes = [(down, [labels[i] for i in kept]), (", ".join(axis for axis, _ in others), places)]
        values, errors = (array[kept].reshape(len(kept), -1) for array in (values, errors))
    cells, width = _numbers(values), -1
    if se:  # A fixed element has none. Padding keeps the estimates in line.
        cells, texts = _numbers([values, errors])
        errors = np.where(np.nan_to_num(errors) == 0, "", "(" + texts + ")")
        width = max(map(len, errors.flat))
        cells = cells + np.vectorize(lambda text: " " + text.ljust(width), [object])(errors)
    if result.about(name).transposed:
        axes, cells = axes[::-1], cells.T
    (down, labels), (across, headings) = axes
    corner = f"{down} \\ {across}" if down and across else ""
    header = [corner, *(f"{heading}" + " " * (width + 1) for heading in headings)]
    rows = [[str(label), *row] for label, row in zip(labels, cells, strict=True)]
    return Section(_caption(result, name) + " (standard errors)" * bool(se), Table(header, rows))


def _records(records: Sequence[Mapping[str, Any]]) -> Table:
    def cell(name: str, value: Any) -> str:
        is_pvalue = name.endswith("pvalue") and value is not None
        return pvalue_text(value) if is_pvalue else number(value)

    header = list(records[0])
    rows = [[cell(name, row[name]) for name in header] for row in records[:_MOST_ROWS]]
    more = [[f"and {len(records) - _MOST_ROWS} more", *[""] * (len(header) - 1)]]
    return Table(header, rows + more * (len(records) > _MOST_ROWS))


def _single(value: Any) -> str:
    if hasattr(value, "source"):
        return f"a {type(value).__name__} process"
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple) for item in value)
        text = ("; " if nested else ", ").join(map(_single, value)) or "none"
    elif isinstance(value, Mapping):
        text = ", ".join(f"{name}: {_single(item)}" for name, item in value.items())
    else:
        text = "none" if value is None else str(value)
    return textwrap.fill(text, 60, max_lines=6, placeholder=" ...")


def number(value: Any, places: int = 4) -> str:
    """With these decimal places, unless that would leave it too few digits or too many."""
    if isinstance(value, complex):
        imaginary = abs(value.imag) > 1e-7 * abs(value)
        return f"{value.real:.{places}f}" + f"{value.imag:+.{places}f}i" * bool(imaginary)
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if value != value:
        return "n/a"
    size = abs(value)
    if size >= 1e7 or (0 < size < 10 ** (1 - places) and places > 3):
        return f"{value:.2e}"
    return f"{value:.{1 if size >= 1e4 else places}f}"


def _numbers(values: Any) -> Any:
    """An array of texts with one number of places, which is greater if most values are small."""
    sizes = [abs(x) for x in np.ravel(values).tolist() if isinstance(x, float) and abs(x) > 0]
    places = 6 if sizes and np.median(sizes) < 0.02 else 4
    texts = [number(value, places) for value in np.ravel(values).tolist()]
    return np.array(texts, object).reshape(np.shape(values))


def pvalue_text(pvalue: float) -> str:
    return f"{pvalue:.4f}" if pvalue >= 1e-4 else f"{pvalue:.1e}"
