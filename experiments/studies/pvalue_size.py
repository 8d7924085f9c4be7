"""How often the p-values of `fit` reject a true null at 5%, how often it warns, and what mends them.

`audited.py` lists the tests. With `--only`, the other tests keep the rows that the folder has.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm

from .audited import AUDITED, Audited
from .support import (
    Block,
    Examined,
    Heading,
    Outcome,
    Paragraph,
    Rate,
    Reproduction,
    Session,
    Table,
    judge,
    pivot,
    share_error,
)

LEVEL, LENGTHS = 0.05, (25, 50, 200)
_DESIGN = ["test", "data", "length", "measure", "draws"]
_SAMPLES = (5000, 2000, 1000, 500)
_DRAWS, _DRAWS_FOR_POWER, _WARP = 39, 99, 1
# In nanoseconds of its plan's cost: what a rate may take, at most and with full draws, and a null.
_BUDGET, _FULL_BUDGET, _NULL_BUDGET = 5e9, 1.25e9, 2.5e8
Row = dict[str, Any]


def _affordable(cost: float, budget: float, counts: Iterable[int]) -> int:
    return max(count for count in [*counts, 0] if count * cost <= budget) or 200


def _null_draws(cost: float) -> int:
    """Fewer than `fit` would take, where those are costly."""
    return max(_affordable(cost, _NULL_BUDGET, [49_999, 9_999, 4_999, 1_999]), 999)


def _row(measure: str, rate: Rate, draws: int = 0, **more: Any) -> Row:
    """The pooled critical value of the warp-speed method doubles the variance, near the level."""
    error = share_error(rate.estimate, rate.replications) * (2**0.5 if draws == _WARP else 1)
    return {"measure": measure, "draws": draws, **rate._asdict(), "mcse": error, **more}


def _examined(entry: Audited, process: Any, length: int, session: Session) -> Examined:
    return Examined(entry.method, entry.test, entry.element, process, length, session.workers)


def _by_default(entry: Audited, name: str, null: Examined, session: Session) -> Iterator[Row]:
    cost = null.default_cost()
    count = session.replications or _affordable(cost, _BUDGET, _SAMPLES)
    size, draws = null.by_default(count, _null_draws(cost))
    is_exact = draws and entry.is_exact and name == "Gaussian"
    nominal = {"published": LEVEL, "published_mcse": share_error(LEVEL, draws)} if is_exact else {}
    yield _row("size", size, **nominal)
    yield _row("note", null.notes(session.replications or 2000))


def _default_rows(entry: Audited, session: Session) -> Iterator[Row]:
    for length in LENGTHS:
        for name, (process, _) in entry.data.cases.items():
            null = _examined(entry, process, length, session)
            with contextlib.suppress(cm.InputError):  # The sample is too short for this test.
                for row in _by_default(entry, name, null, session):
                    yield {"data": name, "length": length, **row}


def _bootstrap_rows(entry: Audited, session: Session) -> Iterator[Row]:
    length = entry.data.length
    for name, pair in entry.data.cases.items():
        if name == "GARCH":
            continue
        null, alternative = (_examined(entry, process, length, session) for process in pair)
        if name in entry.in_full or 5000 * null.bootstrap_cost(_DRAWS) <= _FULL_BUDGET:
            count, draws = 5000, (_DRAWS, _DRAWS_FOR_POWER)
        else:
            count = _affordable(null.bootstrap_cost(_WARP), _BUDGET, _SAMPLES)
            draws = _WARP, _WARP
        count = session.replications or count
        fewer = min(count, max(count // 5, 200))
        rows = [
            *_by_default(entry, name, null, session),
            _row("power", alternative.by_default(fewer, _null_draws(null.default_cost()))[0]),
        ]
        for scheme in null.schemes:
            kind = "wild" if scheme == "wild" else "resampled"
            rows.append(_row(f"{kind} size", null.by_bootstrap(scheme, draws[0], count), draws[0]))
            power = alternative.by_bootstrap(scheme, draws[1], fewer)
            rows.append(_row(f"{kind} power", power, draws[1]))
        yield from ({"data": name, "length": length, **row} for row in rows)


def _cells(session: Session, rows_of: Callable[[Audited, Session], Iterable[Row]]) -> pd.DataFrame:
    stored = session.folder / f"{session.name}.csv"
    rows = [
        {"test": test, **row}
        for test in session.chosen(AUDITED)
        for row in rows_of(AUDITED[test], session)
    ]
    found = pd.DataFrame(rows).reindex(
        columns=[*_DESIGN, *Rate._fields, "mcse", "published", "published_mcse"]
    )
    if session.only and stored.exists():
        kept = pd.read_csv(stored)
        found = pd.concat([kept[kept["test"].isin(AUDITED.keys() - set(found["test"]))], found])
    order = np.argsort(found["test"].map(list(AUDITED).index).to_numpy(), kind="stable")
    found = found.iloc[order].reset_index(drop=True)
    return judge(found, _DESIGN, 0, found["published_mcse"].fillna(0))


def _by_data(cells: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A row for each test, condition and length, under what its data are."""
    cells = cells.assign(percent=100 * cells["estimate"])
    rows = []
    for (test, data, length), part in cells.groupby(["test", "data", "length"], sort=False):
        last = part[part["measure"].str.endswith("size")].iloc[-1]
        row = {"test": test, "data": data, "length": length, "words": AUDITED[test].data.words}
        row |= {"samples": last["replications"], "draws": last["draws"]}
        row["is_off"] = part["agrees"].isin([False]).any()
        rows.append(row | dict(zip(part["measure"], part["percent"], strict=True)))
    yield from pd.DataFrame(rows).groupby("words", sort=False)


def _missing(cells: pd.DataFrame) -> list[Block]:
    tests = [test for test in AUDITED if test not in set(cells["test"])]
    return [Paragraph(f"Not in this run: {'; '.join(tests)}.")] if tests else []


def default_size(session: Session) -> Outcome:
    def text(row: Any) -> str:
        return f"{row['size']:.1f}{'*' * row['is_off']} ({row['note']:.0f})"

    cells = _cells(session, _default_rows)
    blocks: list[Block] = [
        Paragraph(
            "The percentage of samples in which a true null is rejected at 5%, and in brackets the "
            "percentage in which fit notes that its null does not fit. A * marks a test that should "
            "be exact, and is more than three standard errors from 5. The size rests on the stated "
            "samples (near 5, the standard error is 0.3 with 5,000), and the note on 2,000."
        ),
        _CONDITIONS,
    ]
    for words, rows in _by_data(cells):
        table = pivot(rows, ["test", "length", "samples"], ["data"], text)
        blocks += [Heading(words.partition(", against")[0]), table]
    return Outcome(cells, [*blocks, *_missing(cells)])


def bootstrap_size(session: Session) -> Outcome:
    def pair(row: Any, kind: str) -> list[str]:
        size, power = (row.get(f"{kind} {what}".strip(), np.nan) for what in ("size", "power"))
        mark = " " if 3 <= round(size, 1) <= 8 else "*"
        return ["", ""] if np.isnan(size) else [f"{size:.1f}{mark}", f"{power:.0f}"]

    def line(row: Any) -> list[str]:
        rates = [*pair(row, ""), f"{row['note']:.0f}", *pair(row, "resampled"), *pair(row, "wild")]
        draws = "warp" if row["draws"] == _WARP else str(row["draws"])
        return [row["test"], row["data"], *rates, f"{row['samples']:,}", draws]

    cells = _cells(session, _bootstrap_rows)
    blocks: list[Block] = [
        Paragraph(
            "Percentages, for tests at 5%: the size and power by default, how often fit notes that its "
            "null does not fit, and the size and power of each bootstrap. Resampled is the sieve, "
            "residual or Gaussian one. A * marks a size outside 3 to 8. Power is not adjusted for size, "
            f"and has a fifth of the samples. A bootstrap has {_DRAWS} draws for its size and "
            f"{_DRAWS_FOR_POWER} for its power, or else uses the warp-speed method. "
            "Near 5 the standard error is 0.3 with 5,000 samples, or 0.4 at warp speed."
        ),
        _CONDITIONS,
    ]
    columns = ["test", "data", "size", "power", "note", "resampled", "power", "wild", "power"]
    for words, rows in _by_data(cells):
        lines = [line(row) for row in rows.to_dict("records")]
        lengths = " and ".join(f"{length}" for length in rows["length"].unique())
        blocks += [
            Heading(f"{words}; length {lengths}"),
            Table([*columns, "samples", "draws"], lines, 2),
        ]
    return Outcome(cells, [*blocks, *_missing(cells)])


_CONDITIONS = Paragraph(
    "The drift is half a standard deviation a period. AR and MA are the errors' coefficients. σ falls "
    "to a fifth after 20% of the sample, or rises threefold after 80%. GARCH has α = 0.2 and β = 0.7. "
    "Correlated variables have shocks with a correlation of 0.5, within each unit of a panel. "
    "The factor's loadings run from 0.5 to 1.5. The shifts are of 5σ in level and slope, after 30% "
    "and 70%. A condition that would make a null false is left out."
)

REPRODUCTIONS = {
    "default-size": Reproduction(
        "The size of default p-values",
        default_size,
        "The figure compared with is the nominal 5%, where the data are those that fit simulates. "
        "Elsewhere the tests are only asymptotic, and the tables show how far off they are.",
        note="Every test, on data that its null does and does not fit",
        is_audit=True,
    ),
    "bootstrap-size": Reproduction(
        "The size and power of bootstrap p-values",
        bootstrap_size,
        "The figure compared with is the nominal 5%, for default p-values on the data that fit "
        "simulates. No bootstrap is exact.",
        note="Every test's remedy, with power beside size",
        is_audit=True,
    ),
}
