"""A stored run, as users hold it: its draws, its summaries and its report."""

import os
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError, unknown, whole_number
from clio_mc.core.layout import Floats
from clio_mc.engine.draws import Draws
from clio_mc.processes.base import as_process
from clio_mc.report.page import Choices, report
from clio_mc.simulation.simulate import sample
from clio_mc.store.reader import StoredRun
from clio_mc.summaries.summaries import Summaries


def load(path: str | os.PathLike[str]) -> "Run":
    """Open a file that `run` wrote."""
    return Run(StoredRun(Path(path).absolute()))


class Run(Summaries):
    """The draws of a study. Each summary is a pandas table, with a row for each cell and
    statistic: see `Summaries` for its columns.
    """

    def draws(self, cell: int | None = None, /, **values: Any) -> dict[str, Draws]:
        """One cell's draws, as `simulate` returns them. Pick it by number or by grid values."""
        number = self._find(cell, values)
        return {
            name: Draws(self._stored.arrays(number, name), dict(statistic.messages))
            for name, statistic in self._stored.cells[number].statistics.items()
        }

    def sample(self, replication: int, cell: int | None = None, /, **values: Any) -> Floats:
        """Rebuild the data of one replication, as (time, variable)."""
        found = self._stored.cells[self._find(cell, values)]
        seed = self._stored.study["seed"]
        return sample(
            as_process(found.process), length=found.length, seed=seed, replication=replication
        )

    def report(self, path: str | os.PathLike[str] | None = None, **choices: Any) -> str:
        """A table as text, Markdown, CSV or LaTeX, or a page with figures as HTML.

        It is returned, and written to `path` if one is given, whose ending then sets the
        format. The choices are the flags of `clio-mc report`: `format`, `summary`, `rows`,
        `columns`, `statistics`, `output`, `level`, `probabilities`, `critical_value`, `truth`,
        `digits`, `errors`, `x` and `figures`.
        """
        return report(self, self._stored, Choices(**choices), None if path is None else Path(path))

    def __repr__(self) -> str:
        cells = self._stored.cells
        statistics = ", ".join(cells[0].statistics)
        size = f"{len(cells)} cell(s), {self.replications:,} replications"
        return f"<Run {self.path.name} of {statistics}: {size}>"

    def _find(self, number: int | None, values: dict[str, Any]) -> int:
        cells = self._stored.cells
        if number is not None:
            return whole_number("the cell", number, 0, len(cells) - 1)
        for name in values.keys() - cells[0].parameters.keys():
            raise unknown("grid key", name, cells[0].parameters)
        found = [
            i
            for i, cell in enumerate(cells)
            if all(cell.parameters[k] == v for k, v in values.items())
        ]
        if len(found) != 1:
            raise InputError(
                f"{len(found)} cells have the values {values}; pick one of those in `cells`."
            )
        return found[0]
