"""The common kind of study: simulated null quantiles beside a published table of them.

run = session.run(null_study("DF-GLS", 1996, 100_000, {"c": ..., "ct": ...}, [50, 100, 200]))
found = with_table_error(critical_values(run, ["trend"]), draws=20_000)
found = with_limits(found, ["trend", "level"])
return compare(session, found, "dfgls.csv", "What was done.", ["trend", "length"])
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clio_mc.core.laws import Tail
from clio_mc.methods.base import Method
from clio_mc.processes.base import Process
from clio_mc.processes.linear import RandomWalk
from clio_mc.reproduce.limits import extrapolate
from clio_mc.reproduce.reproduction import (
    LEGEND,
    Outcome,
    Session,
    agreement_picture,
    judge,
    published,
    side_by_side,
)
from clio_mc.study.run import Run
from clio_mc.study.study import Study
from clio_mc.typeset.document import Paragraph


def null_study(
    title: str,
    seed: int,
    replications: int,
    methods: Mapping[str, Method],
    lengths: Sequence[int],
    *,
    process: Process | None = None,
    outputs: Sequence[str] = ("statistic",),
) -> Study:
    """Every method at every length, on one random walk unless `process` says otherwise."""
    return Study(
        title=title,
        seed=seed,
        replications=replications,
        keep=list(outputs),
        grid={"length": list(lengths)},
        process=process or RandomWalk(),
        statistics=methods,
    )


def critical_values(
    run: Run,
    names: Sequence[str],
    *,
    levels: Sequence[float] = (0.01, 0.05, 0.1),
    tail: Tail = "left",
    outputs: Sequence[str] = ("statistic",),
) -> pd.DataFrame:
    """Quantiles by the grid's keys, `output` and `level`.

    The statistics' names are split at spaces into columns of text called `names`: with
    ["test", "trend"], the statistic "tau ct" has test "tau" and trend "ct".
    """
    level_of = {level if tail == "left" else 1 - level: level for level in levels}
    found = pd.concat(
        [run.quantiles(list(level_of), output=output) for output in outputs], ignore_index=True
    )
    found[list(names)] = [name.split(" ", len(names) - 1) for name in found.pop("statistic")]
    return found.assign(level=found.pop("probability").map(level_of))


def with_table_error(found: pd.DataFrame, draws: int) -> pd.DataFrame:
    """Add `published_mcse`: our own error, rescaled to a table that rests on `draws` replications."""
    share = (found["replications"] - found["failed"]) / draws
    return found.assign(published_mcse=found["mcse"] * np.sqrt(share))


def with_limits(found: pd.DataFrame, design: Sequence[str], size: str = "length") -> pd.DataFrame:
    """`found`, and each design's limit as a row whose `size` is infinite.

    A limit takes the `published_mcse`, if there is one, of its design's largest size.
    """
    limits = extrapolate(found, design, size)
    if "published_mcse" in found:
        largest = found.sort_values(size).drop_duplicates(list(design), keep="last")
        limits = limits.merge(largest[[*design, "published_mcse"]])
    return pd.concat([found.astype({size: float}), limits], ignore_index=True)


def compare(
    session: Session,
    found: pd.DataFrame,
    file_name: str,
    about: str,
    rows: Sequence[str],
    columns: Sequence[str] = ("level",),
    *,
    digits: int = 2,
) -> Outcome:
    """The page that judges `found` against a published CSV, whose keys are `rows` and `columns`.

    `digits` is the number of decimals published; a column `digits` in the file overrides it
    for the rounding allowed. A column `published_mcse` of `found` is counted.
    """
    design = [*rows, *columns]
    merged = published(file_name).merge(found, on=design, validate="many_to_one")
    rounding = 0.5 * 10.0 ** -merged.get("digits", digits)
    cells = judge(merged, design, rounding, merged.get("published_mcse", 0.0))
    table = side_by_side(cells, rows, columns, digits + 1, digits)
    return Outcome(cells, [Paragraph(about), LEGEND, table, agreement_picture(cells, session.name)])
