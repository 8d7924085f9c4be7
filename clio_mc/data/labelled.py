"""A pandas object given to `fit`. It means what it would to `read_series`."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError, located
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.data.cells import is_dated
from clio_mc.data.codes import suspected_code
from clio_mc.data.grid import Column, decoded
from clio_mc.data.headings import bare, mentions_time, names_units, part_role, role
from clio_mc.data.names import require_distinct, roles_of
from clio_mc.data.periods.indexes import numbers_rows, of_labels, of_standard_labels, of_times
from clio_mc.data.periods.timeline import Timeline
from clio_mc.data.reading import read
from clio_mc.data.request import Request
from clio_mc.data.roles import mentioned
from clio_mc.data.sample import Sample
from clio_mc.data.sources.frames import NOTES, column_names, from_frame, known_roles
from clio_mc.data.sources.optional import library
from clio_mc.data.tables.across import is_timeline
from clio_mc.data.tables.stubs import stubbed


class Labelled(NamedTuple):
    data: Data  # in order of time
    timeline: Timeline | None  # None where the labels are no periods
    notes: list[str]


def unwrap(given: Any, options: Mapping[str, Any]) -> Labelled:
    """`options` are the method's own that may name columns."""
    names, notes = column_names(given), list(given.attrs.get(NOTES, ()))
    dtypes = [given.dtype] if given.ndim == 1 else given.dtypes.tolist()
    is_numeric = all(dtype.kind in "fiub" for dtype in dtypes)
    values = None
    if is_numeric and given.index.nlevels == 1:
        values = np.array(given.to_numpy(float, na_value=np.nan), order="C")
        values = values.reshape(len(values), len(names))
    is_plain = values is not None and (given.ndim == 1 or _is_plain(names, values, given.index))
    if not is_plain and given.size:
        with located("the data"):
            sample = read(functools.partial(from_frame, given), Request(missing=()))
        if values is None or not _leaves_alone(sample, names, options):
            return _of_sample(sample, names, notes)
    if values is None or not values.size:
        raise InputError(f"the data have shape {given.shape}; give (time,) or (time, variable).")
    require_distinct(names)
    index = given.index
    labels, timeline, order, said = _rows(index)
    if order is not None:
        values, index = values[order], index.take(order)
    layout = Layout(len(values), names, labels, roles_of(names, known_roles(given)), index)
    coded = [] if NOTES in given.attrs else _code_notes(Data(values, layout))
    return Labelled(Data(values, layout), timeline, [*notes, *said, *coded])


def as_index(sample: Sample) -> Any:
    """Years and counts as whole numbers, and other periods as text."""
    timeline = sample.timeline
    if timeline.per_year == 1 and timeline.written is None:
        return pd.Index(timeline.serials, name=sample.heading)
    if timeline.written is not None and timeline.written.dtype.kind == "S":
        return pd.Index(_as_text(timeline.written), name=sample.heading)
    labels = timeline.labels()
    if all(label.lstrip("-").isdecimal() for label in labels):
        return pd.Index(labels.astype(np.int64), name=sample.heading)
    return pd.Index(labels, name=sample.heading)


def _as_text(labels: Column) -> Any:
    """Where pandas keeps text in Arrow, bytes go there without becoming strings on the way."""
    if getattr(pd.Index([""]).dtype, "storage", None) != "pyarrow":
        return decoded(labels)
    arrow = library("pyarrow", "text")
    return arrow.array(labels, arrow.binary()).cast(arrow.large_string()).to_pandas()


def _of_sample(sample: Sample, names: tuple[str, ...], notes: list[str]) -> Labelled:
    labels, roles = tuple(sample.timeline.labels()), roles_of(sample.names, sample.roles)
    layout = Layout(len(labels), sample.names, labels, roles, as_index(sample))
    data = Data(np.ascontiguousarray(sample.values), layout)
    is_column = sample.heading in names and role(sample.heading)
    taken = [f"The periods are from {sample.heading!r}."] * bool(is_column)
    return Labelled(data, sample.timeline, [*notes, *taken, *sample.notes, *_code_notes(data)])


def _is_plain(names: tuple[str, ...], values: Floats, index: Any) -> bool:
    """Whether the columns are surely series and no more, so that no table need be sought."""
    if _may_label(names):
        return False
    if len(names) == 1 or len(values) < 3:
        return True
    first = np.nan_to_num(values[0])
    timely = ((first >= 1000) & (first <= 2201)) | ((first >= 10_000) & (first % 0.5 == 0))
    timely[0] |= first[0] % 1 == 0 and numbers_rows(index)  # It may count the periods.
    if not timely.any():
        return True
    with np.errstate(invalid="ignore"):
        steps = np.diff(values[:12, timely], axis=0)
    is_paced = (np.diff(steps, axis=0) == 0).mean(axis=0) > 0.4
    return not (is_paced | (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any()


@functools.lru_cache(maxsize=64)
def _may_label(names: tuple[str, ...]) -> bool:
    """Whether the names speak of time or of units, or are periods themselves."""
    dated = [name for name in names if is_dated(name)]
    if (len(dated) >= 4 and is_timeline(dated)) or stubbed(list(names)):
        return True
    return len(names) > 1 and any(
        part_role(name) or mentions_time(name) or names_units(name) or bare(name) == "obsvalue"
        for name in names
    )


def _leaves_alone(sample: Sample, names: tuple[str, ...], options: Mapping[str, Any]) -> bool:
    """Whether reading found nothing but series, or took for time a trend that the method names."""
    lost = [name for name in names if name not in sample.names]
    if not set(sample.names) <= set(names) or any(role(n) not in (None, "counter") for n in lost):
        return False
    named = set(mentioned(options.get("exog")))
    return not lost or any({name, names.index(name)} & named for name in lost)


def _code_notes(data: Data) -> list[str]:
    notes = []
    for name, column in zip(data.layout.names, data.values.T, strict=True):
        if (row := suspected_code(column)) is not None:
            notes.append(
                f"{name!r} is {column[row]:g} in period {data.layout.period(row)}, which was taken "
                f"for a value. If it marks a missing one, use cm.read_series(data, missing={column[row]:g})."
            )
    return notes


class _Rows(NamedTuple):
    labels: tuple[str, ...]
    timeline: Timeline | None
    order: Any
    notes: list[str]


def _rows(index: Any) -> _Rows:
    if index.hasnans:
        raise InputError(f"row {index.isna().argmax() + 1} has no period. Give it one, or drop it.")
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return _in_order(of_times(index))
    if numbers_rows(index):
        return _of_numbers(index.to_numpy(np.int64).tobytes())
    if index.dtype.kind in "iu" and np.abs(years := index.to_numpy(np.int64)).max() <= 3000:
        return _in_order(Timeline(1, years))
    if timeline := of_standard_labels(items := index.to_numpy(object).tolist()):
        return _in_order(timeline)
    return _of_labels(tuple(items), index.name, index.dtype)


def _in_order(timeline: Timeline) -> _Rows:
    order, notes = timeline.in_order()
    timeline = timeline if order is None else timeline.take(order)
    return _Rows(tuple(timeline.labels().tolist()), timeline, order, notes)


@functools.lru_cache(maxsize=4)
def _of_numbers(numbers: bytes) -> _Rows:
    rows, notes = np.frombuffer(numbers, np.int64), []
    if len(steps := np.diff(rows)) and 0 < steps.min() < steps.max():
        notes.append(
            f"The row numbers jump after {rows[(steps > steps.min()).argmax()]}. If periods were "
            "dropped there, the series has a gap, and the result is not to be trusted."
        )
    return _Rows(tuple(map(str, rows.tolist())), None, None, notes)


@functools.lru_cache(maxsize=4)
def _of_labels(items: tuple[Any, ...], name: Any, dtype: Any) -> _Rows:
    if timeline := of_labels(pd.Index(list(items), dtype, name=name, tupleize_cols=False)):
        return _in_order(timeline)
    note = "The rows' labels are no known periods, so the rows were taken as they come."
    return _Rows(tuple(str(item).removesuffix(".0") for item in items), None, None, [note])
