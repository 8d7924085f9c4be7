"""The draws as a tidy table, a row for each cell, statistic and replication, and its files."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core import limits
from clio_mc.core.errors import InputError
from clio_mc.summaries.columns import Column, Names, Outputs, beside, columns_of, statistics_of
from clio_mc.summaries.stata import write_stata
from clio_mc.summaries.view import View
from clio_mc.typeset.document import as_csv

_VALUES = 2**19  # held at once


class Tidy:
    """Text columns are categorical. Counts are floats where a statistic may lack them."""

    def __init__(self, run: View, statistics: Names, output: Outputs) -> None:
        self._run = run
        if output is None:
            output = {}
            for number, name in statistics_of(run, statistics):
                output[name] = [*output.get(name, ()), *run.cell(number).statistics[name].outputs]  # type: ignore[misc]
        self._groups: dict[tuple[int, str], list[Column]] = {}
        for column in columns_of(run, statistics, output):
            self._groups.setdefault((column.number, column.statistic), []).append(column)
        self._types: dict[str, Any] = {}
        for name in dict.fromkeys(_name(c) for group in self._groups.values() for c in group):
            counts = (
                any(_name(c) == name and c.about.is_count for c in g) for g in self._groups.values()
            )
            self._types[name] = np.int32 if all(counts) else np.float64
        results = dict.fromkeys(["statistic", "replication", "status", *self._types])
        labels = [
            {key: value for key, value in row.items() if key not in results} | {"statistic": name}
            for number, name in self._groups
            for row in [beside(run.cell(number).parameters, results)]
        ]
        self._labels = pd.DataFrame(labels, dtype=object).apply(_typed)
        self.rows = len(self._groups) * run.replications

    def frame(self) -> pd.DataFrame:
        need = 16 * self.rows * (len(self._types) + self._labels.shape[1] + 2)
        mend = "Select some cells or outputs, or write a file with `export`."
        limits.require_memory(need, f"a table of {self.rows:,} rows", mend)
        return pd.concat(self.pieces(), ignore_index=True)

    def pieces(self) -> Iterator[pd.DataFrame]:
        step = max(_VALUES // (len(self._types) + self._labels.shape[1]), 1)
        for i, ((number, statistic), columns) in enumerate(self._groups.items()):
            names, start = list(dict.fromkeys(column.output for column in columns)), 0
            for *arrays, status in self._run.blocks(number, statistic, [*names, "status"], step):
                count = len(status)
                values = {_name(c): c.pick(arrays[names.index(c.output)]) for c in columns}
                for column in columns:  # Where a count is stored as a float, failure is NaN too.
                    if column.about.is_count and self._types[_name(column)] is np.float64:
                        values[_name(column)] = np.where(status, np.nan, values[_name(column)])
                data = {
                    name: self._labels[name].array.take(np.full(count, i)) for name in self._labels
                }
                data |= {"replication": np.arange(start, start + count), "status": status}
                data |= {
                    name: values[name].astype(kind) if name in values else np.full(count, np.nan)
                    for name, kind in self._types.items()
                }
                start += count
                yield pd.DataFrame(data)

    def export(self, path: Path) -> None:
        """The file appears whole or not at all."""
        if (write := _WRITERS.get(path.suffix.lower())) is None:
            raise InputError(
                f"cannot export as {path.name}. End the name in {', '.join(_WRITERS)}."
            )
        partial = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write(partial, self.pieces(), self.rows)
            partial.replace(path)
        except OSError as error:
            raise InputError(
                f"cannot write {path} ({error.strerror or error}). Check the path and the disk."
            ) from None
        finally:
            if os.path.lexists(partial):
                partial.unlink()


def _name(column: Column) -> str:
    """`statistic` holds the statistic's name, as in summaries, so the output of that name is `value`."""
    if column.output == "statistic" and "value" not in column.outputs:
        return column.label.replace("statistic", "value")
    return (
        f"output_{column.label}" if column.label in ("statistic", "replication") else column.label
    )


def _typed(values: pd.Series) -> pd.Series:
    if (typed := values.infer_objects()).dtype.kind in "bif":
        return typed
    texts = [v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values]
    return pd.Series(pd.Categorical(texts, list(dict.fromkeys(texts))))


def _write_csv(path: Path, pieces: Iterator[pd.DataFrame], rows: int) -> None:
    """Numbers keep every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for i, piece in enumerate(pieces):
            labels = piece.iloc[:1, : piece.columns.get_loc("replication")]
            header, numbers = as_csv(piece.iloc[:0]), piece.iloc[:, labels.shape[1] :]
            prefix = as_csv(labels, exact=True).removeprefix(as_csv(labels.iloc[:0]))
            columns = [map(repr, numbers[name].tolist()) for name in numbers]
            lines = (",".join(row).replace("nan", "") + "\n" for row in zip(*columns, strict=True))
            file.write(header * (i == 0) + "".join(f"{prefix[:-1]},{line}" for line in lines))


def _write_parquet(path: Path, pieces: Iterator[pd.DataFrame], rows: int) -> None:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError("parquet needs pyarrow: pip install pyarrow. Or export as .csv.") from None
    tables = (pyarrow.Table.from_pandas(piece, preserve_index=False) for piece in pieces)
    first = next(tables)
    with pyarrow.parquet.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


_WRITERS: dict[str, Callable[[Path, Iterator[pd.DataFrame], int], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".dta": write_stata,
}
