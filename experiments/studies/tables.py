"""The common kind of study: simulated null quantiles beside a published table of them.

run = session.run()  # designs/NAME.toml
found = with_table_error(critical_values(run), draws=20_000)
found = with_limits(found, ["trend", "level"])
return compare(session, found, "dfgls.csv", "What was done.", ["trend", "length"])
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import (
    LEGEND,
    LEGEND_OF_BOTH,
    Outcome,
    Paragraph,
    Session,
    agreement_picture,
    extrapolate,
    judge,
    published,
    side_by_side,
    with_reading,
)


def critical_values(
    run: cm.Run,
    names: Sequence[str] = ("test",),
    *,
    levels: Sequence[float] = (0.01, 0.05, 0.1),
    tail: Literal["left", "right"] = "left",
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


def by_batches(
    run: cm.Run, measure: Callable[[dict[str, Any]], Mapping[Any, float]], batches: int = 50
) -> pd.DataFrame:
    """Each `moment` that `measure` finds in a statistic's draws, with an error from its spread
    over batches of them.
    """
    rows = []
    for cell, parameters in enumerate(run.cells.to_dict("records")):
        for name, draws in run.draws(cell).items():
            kept = np.flatnonzero(draws["status"] == 0)
            samples = [kept, *np.array_split(kept, min(batches, max(len(kept) // 10, 2)))]
            found = pd.DataFrame(measure({k: v[s] for k, v in draws.items()}) for s in samples)
            counts = {"replications": run.replications, "failed": run.replications - len(kept)}
            for moment, values in found.items():
                estimate = {"moment": moment, "estimate": values[0], "mcse": values[1:].sem()}
                rows.append(parameters | {"test": name} | estimate | counts)
    return pd.DataFrame(rows)


def both_ways(found: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the statistics named `printed` and `computed`."""
    return found[found["test"] == "printed"], found[found["test"] == "computed"]


def with_table_error(found: pd.DataFrame, draws: int | pd.Series) -> pd.DataFrame:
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
    computed: pd.DataFrame | None = None,
) -> Outcome:
    """The page that judges `found` against a published CSV, whose keys are `rows` and `columns`.

    `digits` is the number of decimals published; a column `digits` in the file overrides it
    for the rounding allowed. A column `published_mcse` of `found` is counted. `computed` has the
    same cells as the authors computed them.
    """
    design = [*rows, *columns]

    def judged(estimates: pd.DataFrame, is_exact: bool = False) -> pd.DataFrame:
        merged = published(file_name).merge(estimates, on=design, validate="many_to_one")
        rounding = 0.5 * 10.0 ** -merged.get("digits", digits)
        return judge(
            merged, design, rounding, 0.0 if is_exact else merged.get("published_mcse", 0.0)
        )

    def agreeing(estimates: pd.DataFrame) -> int:
        return int(judged(estimates, is_exact=True)["agrees"].sum())

    cells, legend = judged(found), LEGEND
    if computed is not None:
        cells, legend = with_reading(cells, judged(computed), design), LEGEND_OF_BOTH
    if "published_mcse" in found:
        both = "" if computed is None else f" as printed and {agreeing(computed)} as computed"
        about += f" Were the table free of simulation error, {agreeing(found)} would agree{both}."
    table = side_by_side(cells, rows, columns, digits + 1, digits)
    return Outcome(cells, [Paragraph(about), legend, table, agreement_picture(cells, session.name)])
