"""Which of a table's columns are series, and which only label, describe or date its rows."""

from collections.abc import Mapping, Sequence

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, folded
from clio_mc.core.periods import DAY
from clio_mc.data.cells import are_measurements, as_text, is_missing
from clio_mc.data.encodings import time_encoding
from clio_mc.data.grid import Column, distinct, texts_of
from clio_mc.data.headings import bare, is_year, mentions_time, names_units, part_role, role
from clio_mc.data.names import find_groups, require_distinct
from clio_mc.data.periods.dates import SPREADSHEET_ZERO
from clio_mc.data.periods.timeline import UNIX_ZERO, Timeline
from clio_mc.data.request import Request
from clio_mc.data.roles import position_notes
from clio_mc.data.tables.keys import Keys
from clio_mc.data.tables.numbers import holds_numbers
from clio_mc.data.tables.table import Table

_SAMPLE = 1000
_ONLY_TIME = "that only encode time"


def choose_columns(
    table: Table, keys: Keys | None, request: Request
) -> tuple[dict[str, int], list[str]]:
    """The series by name, and a note on any columns that are not series."""
    series, others, clocks, columns = [], [], [], table.block.columns
    for i, name in enumerate(table.names):
        if i in table.time or (keys and i in keys.columns):
            continue
        counts = (role(name) == "counter" or (not name and i == 0)) and _counts(columns[i], name)
        is_part = role(name) not in (None, "counter") and not are_measurements(
            texts_of(columns[i][:50])
        )
        if table.time and (counts or is_part):
            clocks += [i] * bool(name)
        elif holds_numbers(columns[i], request.missing or ()):
            series.append(i)
        elif name:
            others.append(i)
    names = {i: table.names[i] or f"y{place}" for place, i in enumerate(series, 1)}
    if request.columns is not None:
        return _wanted(table, names | {i: table.names[i] for i in others + clocks}, request.columns)
    others += (attributes := _attributes(table, series, keys))
    chosen = [(name, i) for i, name in names.items() if i not in attributes]
    if not chosen:
        raise no_numbers()
    require_distinct([name for name, _ in chosen])
    notes = _left_out("with no series of numbers", [table.names[i] for i in sorted(others)])
    return dict(chosen), notes + _left_out(_ONLY_TIME, [table.names[i] for i in clocks])


def _left_out(which: str, names: Sequence[str]) -> list[str]:
    return [f"Columns {which} were left out: {', '.join(map(repr, names))}."] * bool(names)


def no_numbers() -> InputError:
    return InputError("has no column of numbers to read. Check that it is the right file or sheet.")


def _wanted(
    table: Table, names: dict[int, str], wanted: Sequence[str | int]
) -> tuple[dict[str, int], list[str]]:
    """A column also answers to what another line of the header calls it."""
    asked = {folded(str(item)) for item in wanted} - set(map(folded, names.values()))
    for row in table.header.others if asked else ():
        names |= {i: text for i in names if folded(text := as_text(row.at(i))) in asked}
    order, spelled = list(names), list(names.values())
    places = find_groups(spelled, wanted)
    require_distinct([spelled[place] for place in places])
    chosen = {spelled[place]: order[place] for place in places}
    for name, i in chosen.items():
        column = table.block.columns[i]
        if not holds_numbers(column) and all(map(is_missing, distinct(column)[1])):
            raise InputError(f"the column {name!r} has no values. Choose another.")
    if not chosen:
        raise no_numbers()
    return chosen, position_notes({"columns": wanted}, spelled)


def _counts(column: Column, name: str) -> bool:
    """Whether it numbers the rows. Under "index" or "t", whole numbers may also be prices or heat."""
    texts = texts_of(column[:_SAMPLE])
    if not all(text.isdecimal() for text in texts):
        return False
    steps = np.diff(np.array(texts, float))
    if bare(name) not in ("index", "t", "time") or not steps.any():
        return True
    return bool(
        np.unique(steps[steps != 0], return_counts=True)[1].max() > 0.7 * np.count_nonzero(steps)
    )


def _attributes(table: Table, series: Sequence[int], keys: Keys | None) -> list[int]:
    """Numbers that describe the observations: SDMX's attributes, or a second code for the units."""
    headings = {i: bare(table.names[i]) for i in series}
    if "obsvalue" in headings.values():
        return [i for i in series if headings[i] != "obsvalue"]
    has_value = "value" in headings.values()
    suspects = [
        i
        for i in series
        if headings[i] != "value" and keys
        if has_value or names_units(table.names[i]) or headings[i].endswith("code")
    ]
    return [i for i in suspects if keys and _is_fixed(table.block.columns[i], keys)]


def _is_fixed(column: Column, keys: Keys) -> bool:
    codes, of_series = distinct(column)[0], np.zeros(len(keys.parts), np.int64)
    of_series[keys.places] = codes
    return bool((of_series[keys.places] == codes).all())


def without_clocks(
    series: Mapping[str, Floats], timeline: Timeline | None
) -> tuple[dict[str, Floats], list[str]]:
    """The series that are not time itself, in some other encoding than that of `timeline`."""
    sample = timeline and timeline.take(slice(_SAMPLE))
    clocks = [name for name, values in series.items() if _is_clock(name, values[:_SAMPLE], sample)]
    if not clocks or len(clocks) == len(series):
        return dict(series), []
    notes = _left_out(_ONLY_TIME, clocks)
    if timeline is None and (np.diff(series[clocks[0]]) < 0).all():
        notes.append(f"By {clocks[0]!r} the rows run backwards, but they were taken as they come.")
    return {name: values for name, values in series.items() if name not in clocks}, notes


def _is_clock(name: str, values: Floats, timeline: Timeline | None) -> bool:
    part = part_role(name)
    if timeline is None and part is not None and role(name) not in (None, "counter"):
        return not are_measurements(texts_of(values[:50]))
    if time_encoding(values):
        return True
    if len(values) < 5 or not (values[0] >= 1000 or part or mentions_time(name)):
        return False
    if not np.isfinite(values).all() or not np.ptp(values):
        return False
    if timeline is None:
        steps = np.abs(np.diff(values))
        is_steady = abs(values[-1] - values[0]) >= 0.999 * steps.sum() and steps.min() > 0
        is_fraction = is_year(values[0]) and steps.max() < min(0.1, 1.2 * steps.min())
        return is_steady and (is_fraction or (mentions_time(name) and _is_near(steps, 0.2)))
    order = timeline.instants.argsort(kind="stable")
    values, timeline = values[order], timeline.take(order)
    steps, moves = np.diff(values), np.diff(timeline.instants) > 0
    if steps[~moves].any() or not moves.any():
        return False
    if part and not (values % 1).any():  # It counts up, and starts again.
        return bool(np.count_nonzero(steps == 1) > 0.7 * np.count_nonzero(steps))
    return bool((steps >= 0).all()) and _tracks(name, values, timeline)


def _is_near(values: Floats, share: float) -> bool:
    usual = np.median(values)
    return bool(np.mean(np.abs(values - usual) <= share * usual) > 0.7)


def _tracks(name: str, values: Floats, timeline: Timeline) -> bool:
    """Whether rising values are the periods' years, packed dates, or days or seconds from an epoch."""
    years = timeline.months() / 12
    days = (years - 1) * 365.2425 if timeline.per_year else timeline.serials / DAY
    readings = [values / scale for scale in (1, 10, 100, 10_000)]
    readings += [1 + (SPREADSHEET_ZERO / DAY + values) / 365.2425]
    readings += [1 + (UNIX_ZERO / DAY + values / 86_400 / 1000**k) / 365.2425 for k in range(4)]
    if any(is_year(year[0]) and (np.abs(year - years) <= 1.01).all() for year in readings):
        # Over a short span a price can stay that near, but will not keep pace.
        return (
            np.ptp(years) > 3 or np.corrcoef(values, days)[0, 1] > 0.999 or not (values % 1).any()
        )
    return mentions_time(name) and np.corrcoef(values, days)[0, 1] > 0.999_99
