"""Cells from the files of Stata and gretl, and from parquet and Arrow files."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.periods import Period
from clio_mc.data.grid import Grid
from clio_mc.data.headings import role
from clio_mc.data.sources.frames import from_frame
from clio_mc.data.sources.optional import library
from clio_mc.data.sources.unpacking import require_size

_GRETL_WEEKS = {5: "1111100", 6: "1111110", 7: "1111111"}


@contextlib.contextmanager
def _guarded(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in the parser.
        raise InputError(f"cannot be read as {what} ({error}). Save it again.") from None


def stata(raw: bytes) -> Grid:
    """A number with value labels shows its labels, and has its codes beside them."""
    with _guarded("a Stata file"):
        coded = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
        try:
            frame = pd.read_stata(io.BytesIO(raw))
        except ValueError:  # Two codes may share a value label.
            frame = coded
    codes = {
        name: coded[name].to_numpy(float)
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype)
    }
    return from_frame(frame)._replace(codes=codes)


def arrow(raw: bytes) -> Grid:
    what = "a parquet file" if raw.startswith(b"PAR1") else "an Arrow file"
    with _guarded(what):
        if raw.startswith(b"PAR1"):
            file = library("pyarrow.parquet", what).ParquetFile(io.BytesIO(raw))
            about = file.metadata
            require_size(8 * about.num_rows * about.num_columns, "unpacks to")
            groups = map(about.row_group, range(about.num_row_groups))
            require_size(sum(group.total_byte_size for group in groups), "unpacks to")
            table = file.read()
        else:
            file, size = library("pyarrow.ipc", what).open_file(io.BytesIO(raw)), 0
            for batch in map(file.get_batch, range(file.num_record_batches)):
                require_size(size := size + batch.nbytes, "unpacks to")
            table = file.read_all()
        return from_frame(table.to_pandas(date_as_object=False))


def gretl(raw: bytes) -> Grid:
    with _guarded("a gretl file"):
        if b"<!ENTITY" in raw:
            raise ValueError("it defines entities")
        root = ElementTree.fromstring(raw)
        names = [variable.attrib["name"] for variable in root.iterfind("variables/variable")]
        rows = root.findall("observations/obs")
        cells = [(row.text or "").replace("NA", "nan").split() for row in rows]
        frame = pd.DataFrame(np.array(cells, float).reshape(len(rows), len(names)), columns=names)
        codes = {}
        for table in root.iterfind("string-tables/valstrings"):
            name, words = table.attrib["owner"], (table.text or "").split('"')[1::2]
            codes[name] = frame[name].to_numpy()
            frame[name] = frame[name].map(dict(enumerate(words, 1)))
        kind, frequency = root.get("type"), int(root.get("frequency", "1").rpartition(":")[2])
        if kind == "stacked-time-series":
            unit, period = np.divmod(np.arange(len(rows)), frequency)
            frame.index = pd.Index(unit + 1, name="panel unit")
            if not any(role(name) in ("year", "date") for name in names):
                about = next((info.attrib for info in root.iter("panel-info")), {})
                start, per_year = about.get("time-start", "1"), int(about.get("time-frequency", 1))
                frame.insert(0, "period", _gretl_periods(start, per_year, frequency)[period])
        elif rows[0].get("label"):
            frame.index = pd.Index([row.get("label") for row in rows])
        elif kind == "time-series":
            frame.index = _gretl_periods(root.attrib["startobs"], frequency, len(rows))
    note = f"The gretl file describes itself as {kind or 'cross-section'} data."
    grid = from_frame(frame)._replace(codes=codes, notes=[note])
    return grid._replace(keys=["panel unit"]) if kind == "stacked-time-series" else grid


def _gretl_periods(first: str, frequency: int, length: int) -> Any:
    if len(first) == 10 and frequency in _GRETL_WEEKS:
        return pd.bdate_range(first, periods=length, freq="C", weekmask=_GRETL_WEEKS[frequency])
    if len(first) == 10 and frequency == 52:
        return pd.date_range(first, periods=length, freq="7D")
    year, _, part = first.replace(".", ":").partition(":")
    if frequency in (4, 12):
        start = int(year) * frequency + int(part or 1) - 1
        return pd.Index([str(Period(frequency, start + i)) for i in range(length)], name="period")
    start, step = (int(year), frequency) if frequency in (1, 10) else (1, 1)  # 10 is decennial.
    return pd.RangeIndex(start, start + step * length, step, name="period")
