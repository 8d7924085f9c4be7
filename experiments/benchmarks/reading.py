"""The cost of the way in: a large CSV against pandas, and a dated window against a bare array."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Table
from experiments.benchmarks.timing import Timed, Work, figure, in_new_process, microseconds, ratio

_BYTES, _READERS = 52e6, ("cm.read_series", "pd.read_csv")
# Each in a process of its own, which has imported both libraries before the clock starts.
_READ = """
import re, time, pandas as pd, clio_mc as cm

def peak():  # ru_maxrss would start at the parent's.
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])

read, _ = {reader}, cm.read_series
before, start = peak(), time.process_time()
table = read({path!r})
print(time.process_time() - start, peak() - before)
"""
_WINDOW = 250


def _layouts() -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables that take a little more than `_BYTES` as text."""
    random = np.random.default_rng(0)

    def walks(rows: int, columns: int) -> pd.DataFrame:
        values = 100 + random.standard_normal((rows, columns)).cumsum(axis=0) / 10
        return pd.DataFrame(values.round(4)).add_prefix("y")

    minutes = pd.date_range("2015-01-01", periods=900_000, freq="min", name="date")
    yield "Minutes, 5 series", walks(len(minutes), 5).set_axis(minutes)
    days = pd.bdate_range("1950-01-02", periods=14_000, name="date")
    yield "Trading days, 500 series", walks(len(days), 500).set_axis(days)
    firms = [f"firm{i}" for i in range(2000)]
    months = pd.date_range("1980-01-31", periods=500, freq="ME")
    rows = pd.MultiIndex.from_product([firms, months], names=["firm", "date"])
    yield "Months of 2,000 firms, 4 variables", walks(len(rows), 4).set_axis(rows)


def large_files() -> Iterator[Block]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.csv"
        for title, table in _layouts():
            text = table.to_csv().encode()
            path.write_bytes(text[: text.rfind(b"\n", 0, int(_BYTES)) + 1])
            rounds = [[_cost(reader, path) for reader in _READERS] for _ in range(3)]
            rows.append([title])
            for pair in np.transpose(rounds):
                ours, theirs = map(Timed, pair)
                rows[-1] += [figure(ours), figure(theirs), ratio(ours, theirs)]
    yield Heading(f"Reading a CSV of {_BYTES / 1e6:.0f} MB")
    yield Table(["Layout", "CPU s", "pandas", "Ratio", "Peak MB", "pandas", "Ratio"], rows)


def _cost(reader: str, path: Path) -> tuple[float, float]:
    code = _READ.format(reader=reader, path=str(path))
    seconds, size = map(float, in_new_process(code).split())
    return seconds, size / 1e6


def _rolling(series: Any, inference: str | None) -> Work:
    """The windows are cut beforehand, and are too many for any to be remembered."""
    windows = [series[start : start + _WINDOW] for start in range(len(series) - _WINDOW)]
    return lambda count: [
        cm.ADF().fit(windows[i % len(windows)], inference=inference, workers=1).statistic
        for i in range(count)
    ]


def dated_windows() -> Iterator[Block]:
    y, rows = np.random.default_rng(0).standard_normal(2 * _WINDOW).cumsum(), []
    indexes = {
        "Trading days": pd.bdate_range("2020-01-01", periods=len(y)),
        "Month ends": pd.date_range("1970-01-31", periods=len(y), freq="ME"),
        "Quarters": pd.period_range("1880Q1", periods=len(y), freq="Q"),
        "Quarters as text": pd.period_range("1880Q1", periods=len(y), freq="Q").astype(str),
        "Years": pd.RangeIndex(1500, 1500 + len(y)),
        "Hours in Tokyo": pd.date_range("2020-01-01", periods=len(y), freq="h", tz="Asia/Tokyo"),
    }
    samples = {"A bare array": y} | {name: pd.Series(y, index) for name, index in indexes.items()}
    times = [
        microseconds({name: _rolling(each, inference) for name, each in samples.items()}, rounds=5)
        for inference in ("simulated", None)
    ]
    for name in samples:
        cells = [(figure(t[name]), ratio(t[name], t["A bare array"])) for t in times]
        rows.append([name, *cells[0], *cells[1]])
    yield Heading(f"ADF on a rolling window of {_WINDOW} values")
    yield Table(["Index", "With a p-value, µs", "Ratio", "Statistic alone, µs", "Ratio"], rows)
