"""A stored run, as users hold it: its draws, its summaries and its report."""

import copy
import dataclasses
import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from clio_mc.core.errors import InputError, located, unknown, whole_number
from clio_mc.core.layout import Floats
from clio_mc.engine.draws import Draws
from clio_mc.engine.progress import shown_as
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.surface import Surface
from clio_mc.report.choices import chosen
from clio_mc.report.page import glance, report
from clio_mc.report.subject import Subject
from clio_mc.simulation.building import ready_process
from clio_mc.store.reader import StoredRun
from clio_mc.study.cells import check_name
from clio_mc.summaries import published as papers
from clio_mc.summaries.columns import Names, Outputs
from clio_mc.summaries.derived import Derived, recipes
from clio_mc.summaries.kept_laws import as_stated
from clio_mc.summaries.matching import beside_published
from clio_mc.summaries.summaries import Summaries
from clio_mc.summaries.surfaces import surface_of
from clio_mc.summaries.tidy import Tidy
from clio_mc.summaries.view import View

Location = str | os.PathLike[str]


@shown_as("Opening the run")
def load(path: Location) -> "Run":
    """Open a file that `run` wrote."""
    return Run(StoredRun(Path(path).absolute()))


class Run(Summaries):
    """The draws of a study. Each summary is a pandas table, with a row for each cell and
    statistic: see `Summaries` for its columns.
    """

    def __init__(self, stored: StoredRun, view: View | None = None) -> None:
        self._view = view or View(stored, recipes(stored.study.get("derived", {})))
        super().__init__(self._view)
        self._stored = stored

    @property
    def path(self) -> Path:
        return self._stored.path

    @property
    def study(self) -> dict[str, Any]:
        """The study as it was stated, which `Study.from_dict` takes."""
        return copy.deepcopy(as_stated(self._stored.study))

    @property
    def provenance(self) -> dict[str, Any]:
        return copy.deepcopy(self._stored.provenance)

    @property
    def replications(self) -> int:
        return self._stored.replications

    @property
    def cells(self) -> pd.DataFrame:
        """The grid's values, a row for each cell, by its number."""
        points, numbers = self._view.points, self._view.numbers
        return pd.DataFrame([points[number] for number in numbers], index=numbers)

    def select(self, /, **values: Any) -> "Run":
        """The run with only the cells that have these grid values, or one of a list of them.

        Null cells that are left out still give their critical values.
        """
        return self._with(chosen=self._view.matching(values))

    def derive(self, name: str, how: Any, *, tail: str | None = None) -> "Run":
        """The run with one more statistic, made from the draws of the others. Nothing is stored.

        `how` is a formula, a dict of them by output, or a function of `draws[statistic][output]`
        and, if it wants them, of the cell's grid values. Each test also offers its `pvalue`. The
        function returns an array, or a dict of them. Truth values are a test's decisions, an
        output named `pvalue` is judged at any level, and `tail` makes any other a test.
        """
        check_name(str(name))
        recipe = Derived(name, how, tail)
        recipe.check([self._view.cell(number) for number in self._view.numbers])
        return self._with(derived={**self._view.derived, name: recipe})

    @shown_as("Reading the draws")
    def draws(self, cell: int | None = None, /, **values: Any) -> dict[str, Draws]:
        """One cell's draws, as `simulate` returns them. Pick it by number or by grid values."""
        number, found = self._find(cell, values), {}
        for name, statistic in self._view.cell(number).statistics.items():
            names = [*statistic.outputs, "status"]
            [arrays] = self._view.blocks(number, name, names, self.replications)
            found[name] = Draws(dict(zip(names, arrays, strict=True)), dict(statistic.messages))
        return found

    def sample(self, replication: int, cell: int | None = None, /, **values: Any) -> Floats:
        """Rebuild the data of one replication, as (time, variable)."""
        found, study = self._stored.cells[self._find(cell, values)], self._stored.study
        process, common = (
            ready_process(found.process, found.length),
            "common_random_numbers" in study,
        )
        simulator = Simulator(process, {}, found.length, study["seed"], common)
        return simulator.sample(whole_number("replication", replication, 0), 1)[0].copy()

    @shown_as("Summarising")
    def surface(
        self, statistic: str | None = None, /, *, powers: Any = None, **values: Any
    ) -> Surface:
        """The response surface of a test's quantiles, from three lengths or more.

        It covers every length and dimension of the run. Other grid keys, such as a trend, need
        their `values`. `powers` are those of 1/length, by default a polynomial chosen by AIC.
        """
        return surface_of(view_of(self.select(**values)), statistic, powers)

    @shown_as("Reading the draws")
    def to_frame(self, *, statistics: Names = None, output: Outputs = None) -> pd.DataFrame:
        """The draws, a row for each cell, statistic and replication: the grid's values,
        `statistic`, `replication`, `status`, and the outputs, of which `statistic` is `value`.
        """
        return Tidy(self._view, statistics, output).frame()

    @shown_as("Reading the draws")
    def export(self, path: Location, *, statistics: Names = None, output: Outputs = None) -> None:
        """Write `to_frame` as .csv, .parquet or Stata's .dta, in bounded memory."""
        if Path(path).resolve() == self.path.resolve():
            raise InputError(f"{path} is the run itself. Choose another name.")
        Tidy(self._view, statistics, output).export(Path(path))

    def compare(
        self,
        published: Location | pd.DataFrame,
        summary: pd.DataFrame | None = None,
        *,
        replications: int | None = None,
        percent: bool = False,
        **choices: Any,
    ) -> pd.DataFrame:
        """Each figure of a published table beside this run's, with whether it `agrees`: within
        three combined standard errors and the published rounding.

        The table has columns named as a summary's, and its figures in `published`, or in a
        column for each statistic. Those columns decide the summary, which takes `choices` such as
        `critical_value` or `truth`; or give any `summary` yourself. `replications` are the
        authors'. A row that matches nothing is kept, with `matched` false, and named in a warning.
        """
        with located(
            "the published table" if isinstance(published, pd.DataFrame) else str(published)
        ):
            summary, table = beside_published(self, self._view, published, summary, choices)
            count = replications and whole_number("replications", replications, 1)
            found, unmatched = papers.compare(summary, table, count, percent)
        if unmatched:
            more = f", and {len(unmatched) - 20} more" * (len(unmatched) > 20)
            warnings.warn(
                f"nothing in the run matches {'; '.join(unmatched[:20])}{more}", stacklevel=2
            )
        return found

    @shown_as("Summarising")
    def report(self, path: Location | None = None, **choices: Any) -> str:
        """A table as text, Markdown, CSV or LaTeX, or a page with figures as HTML.

        It is returned, and written to `path` if one is given, whose ending then sets the
        format. The choices are the flags of `clio-mc report`, such as `summary`, `rows`, `columns`,
        `where`, `percent`, `errors` and `labels`. They override the study's `report` table.
        """
        asked, target = chosen(self._stored.study, choices), None if path is None else Path(path)
        return report(self._view, self.path, self._stored.provenance, asked, target)

    @shown_as("Summarising")
    def plot(self, name: str | None = None, **choices: Any) -> Any:
        """One of the report's figures, as a Matplotlib figure: "power", "size-power",
        "discrepancy", "density" or "selection". The choices are those of `report`.
        """
        from clio_mc.report.gallery import plot

        return plot(Subject(self._view, chosen(self._stored.study, choices)), name)

    def _repr_html_(self) -> str:
        return glance(self._view, self.path)

    def __repr__(self) -> str:
        numbers = self._view.numbers
        statistics = ", ".join(self._view.cell(numbers[0]).statistics)
        size = f"{len(numbers)} cell(s), {self.replications:,} replications"
        return f"<Run {self.path.name} of {statistics}: {size}>"

    def _with(self, **changes: Any) -> "Run":
        return Run(self._stored, dataclasses.replace(self._view, **changes))

    def _find(self, number: int | None, values: dict[str, Any]) -> int:
        if number is not None:
            return whole_number("the cell", number, 0, len(self._stored.cells) - 1)
        points = self._view.points
        for name in values.keys() - points[0].keys():
            raise unknown("grid key", name, points[0])
        found = [i for i in self._view.numbers if all(points[i][k] == v for k, v in values.items())]
        if len(found) != 1:
            raise InputError(
                f"{len(found)} cells have the values {values}; pick one of those in `cells`."
            )
        return found[0]


def view_of(run: Run) -> View:
    return run._view
