"""What a named study is made of."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import clio_mc
from clio_mc.core.errors import unknown
from clio_mc.engine.progress import progress
from clio_mc.study.files import read_toml
from clio_mc.study.run import Run
from clio_mc.study.runner import run
from clio_mc.study.study import Study, as_study
from clio_mc.typeset.document import Block


@dataclass(frozen=True)
class Session:
    """The settings of one `reproduce`, and where its draws go."""

    name: str
    folder: Path
    replications: int | None = None
    workers: int | None = None
    max_dimension: int = 6
    only: Sequence[str] = ()

    def chosen(self, tests: Collection[str]) -> Iterator[str]:
        """Those of an audit's tests whose first word `only` has, or all. It shows the progress."""
        methods = {test.split()[0] for test in tests}
        for name in set(self.only) - methods:
            raise unknown("test", name, sorted(methods))
        chosen = [test for test in tests if test.split()[0] in (self.only or methods)]
        with progress(self.name, len(chosen), True) as advance:
            for test in chosen:
                yield test
                advance(1)

    def run(self, study: Study | str | None = None, /, **grid: Any) -> Run:
        """Run a study, or the file of that name in `designs/`, by default the session's own.

        `grid` replaces lists of a file's grid. Draws are filed under a hash of their study, so no
        other's are ever in the way.
        """
        if not isinstance(study, Study):
            study = varied(study or self.name, grid)
        if self.replications is not None:
            study = as_study(study, self.replications)
        identity = json.dumps([clio_mc.__version__, study.to_dict()]).encode()
        path = self.folder / "draws" / f"{self.name}-{hashlib.sha256(identity).hexdigest()[:8]}.h5"
        return run(study, path, workers=self.workers, progress=True)


class Outcome(NamedTuple):
    cells: pd.DataFrame  # the design, then estimate, mcse, published and agrees
    blocks: Sequence[Block]  # the body of the page


class Reading(NamedTuple):
    """What a table's authors seem to have computed, where that is not the method as printed."""

    what: str
    tries: str = ""  # how many readings were tried, unless the paper itself gives this one
    checks: str = ""  # the cells on which it was chosen and checked


class Reproduction(NamedTuple):
    """A module of `clio_mc.studies` lists these by name in `REPRODUCTIONS`."""

    title: str
    simulate: Callable[[Session], Outcome]
    differences: str  # for the page: the known causes of disagreement, or the findings
    note: str = ""  # the same in a dozen words, for the index
    reading: Reading | None = None
    assumed: str = (
        ""  # what the comparison takes from no source, as "that the table rests on 5,000 draws"
    )
    is_audit: bool = False  # whether it can be run for some tests alone


def varied(name: str, lists: Mapping[str, Any] | None = None, /, **keys: Any) -> Study:
    """The study in `designs/NAME.toml`, with some lists of its grid, or some keys, replaced."""
    with resources.as_file(resources.files("clio_mc.studies") / "designs" / f"{name}.toml") as path:
        table = read_toml(path)
    return Study.from_dict(table | {"grid": {**table.get("grid", {}), **(lists or {})}} | keys)


def published(file_name: str) -> pd.DataFrame:
    path = resources.files("clio_mc.studies") / "published" / file_name
    if not path.is_file():  # a table that a method needs too
        path = resources.files("clio_mc.methods.cointegration") / file_name
    with path.open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", keep_default_na=False, na_values=[""])
