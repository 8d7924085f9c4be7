"""A summary set beside a published table."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clio_mc.core.errors import InputError, unknown

RESULTS = ("critical_value", "truth", "estimate", "mcse", "replications", "failed")
"""The columns of a summary that do not say which row it is."""
_ABOUT_FIGURE = ("published_mcse", "published_replications")
_FIGURE = re.compile(r"([-+]?\d*\.?(\d*))(?:e([-+]?\d+))?\s*(%?)", re.IGNORECASE)
_BLANKS = ("", "-", "–", "—", ".", "na", "n/a", "nan", "none")


def agrees(estimate: Any, mcse: Any, published: Any, published_mcse: Any, rounding: Any) -> Any:
    """Within three combined standard errors, plus `rounding`: half the last printed digit."""
    return abs(estimate - published) <= 3 * np.hypot(mcse, published_mcse) + rounding


def read_published(given: Any, keys: Collection[str], statistics: Collection[str]) -> pd.DataFrame:
    """Text, indexed by line, with a row for each figure and that figure as `published`."""
    if isinstance(given, pd.DataFrame):
        table = given.reset_index(drop=True).map(str).rename(columns=str)
    elif isinstance(given, str | os.PathLike):
        table = _read_csv(Path(given))
    else:
        raise InputError(f"a CSV file or a DataFrame is needed, not {given!r:.80}.")
    if table.empty or table.columns.has_duplicates:
        raise InputError("it needs a heading that names each column once, and a row below it.")
    others = [name for name in table if name not in (*keys, *_ABOUT_FIGURE)]
    if "published" in table:
        return table
    if (wide := [name for name in others if name in statistics]) and "statistic" not in table:
        kept = [name for name in table if name not in wide]
        melted = table.melt(kept, wide, "statistic", "published", ignore_index=False)
        return melted.sort_index(kind="stable")
    if len(others) != 1:
        raise InputError(
            "name the column of figures `published`, or have a column for each statistic. The "
            f"others should be among: {', '.join(keys)}."
        )
    return table.rename(columns={others[0]: "published"})


def compare(
    summary: pd.DataFrame, table: pd.DataFrame, replications: int | None, percent: bool
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each published figure, and the names of those that match nothing."""
    factors = [name for name in summary if name not in RESULTS]
    keys = [name for name in table if name in factors]
    stray = [name for name in table if name not in (*keys, "published", *_ABOUT_FIGURE)]
    places: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for record in summary.to_dict("records"):
        places.setdefault(tuple(as_key(record[name]) for name in keys), []).append(record)
    is_share = "level" in summary and "power" not in summary and summary["estimate"].min() >= 0
    is_share = is_share or ("output" not in summary and "statistic" in summary)  # frequencies
    table = table[~table["published"].str.strip().str.lower().isin(_BLANKS)]
    figures, rounding, scales = _figures(table["published"], percent)
    if is_share and (figures > 1).any():
        raise InputError("a published rate is above 1. If they are in per cent, say so (percent).")
    rows, unmatched = [], []
    for i, (line, entry) in enumerate(table.iterrows()):
        found = places.get(tuple(as_key(entry[name]) for name in keys), [])
        if len(found) > 1:
            lacking = [name for name in factors if len({repr(r[name]) for r in found}) > 1]
            guess = f" {unknown('column', stray[0], lacking)}" if stray else ""
            raise InputError(
                f"row {line} matches {len(found)} estimates. Add a column for "
                f"{', '.join(lacking)}, or select some cells first.{guess}"
            )
        if not found:
            unmatched.append(f"row {line} ({', '.join(f'{k} = {entry[k]}' for k in keys)})")
        ours = found[0] if found else {name: as_key(entry[name], str) for name in keys}
        error = _error(entry, figures[i], scales[i], ours, is_share, replications)
        ours = {"estimate": math.nan, "mcse": math.nan} | ours
        verdict = agrees(ours["estimate"], ours["mcse"], figures[i], error, rounding[i])
        theirs = {"published": figures[i], "published_mcse": error, "row": line}
        theirs |= {"agrees": bool(verdict) if found else None, "matched": bool(found)}
        rows.append({name: entry[name] for name in stray} | ours | theirs)
    counts = [name for name in ("replications", "failed") if name in summary]
    order = [*stray, *factors, "estimate", "mcse", "published", "published_mcse", "agrees"]
    frame = pd.DataFrame(rows, columns=[*order, *counts, "matched", "row"])
    return frame.astype({"agrees": object}), unmatched


def _error(
    entry: Any, figure: float, scale: float, ours: Any, is_share: bool, replications: int | None
) -> float:
    """The published figure's own standard error, as far as it is known."""
    error, count = (as_key(entry.get(name, "")) for name in _ABOUT_FIGURE)
    if isinstance(error, float):
        return error * scale
    if not (theirs := count if isinstance(count, float) else replications):
        return 0.0
    if is_share:  # Pooled with ours, which gives a published 0 or 1 the error that it has.
        draws = ours.get("replications", 0) - ours.get("failed", 0)
        hits = draws * ours["estimate"] if draws else 0
        pooled = (hits + theirs * figure) / (draws + theirs)
        return math.sqrt(max(pooled * (1 - pooled), 0) / theirs)
    return ours.get("mcse", math.nan) * math.sqrt(ours.get("replications", math.nan) / theirs)


def _figures(texts: Any, percent: bool) -> tuple[Any, Any, Any]:
    """Each figure, half its last digit, and what turned it from per cent."""
    values, places, scales, keeps_zeros = [], [], [], False
    for line, text in texts.items():
        match = _FIGURE.fullmatch(text.strip().replace("−", "-").replace("–", "-"))
        if not match or not any(character.isdigit() for character in match[1]):
            raise InputError(f"row {line} has {text!r:.40} where a number is needed.")
        decimals = match[1].partition(".")[2]
        values.append(float(f"{match[1]}e{match[3] or 0}"))
        places.append(len(decimals) - int(match[3] or 0))
        scales.append(0.01 if percent or match[4] else 1.0)
        keeps_zeros = keeps_zeros or (len(decimals) > 1 and decimals.endswith("0"))
    # A spreadsheet drops trailing zeros, and 0.1 beside 0.123 must not pass as known to 0.05.
    digits = np.array(places if keeps_zeros else [max(places, default=0)] * len(places), float)
    return np.multiply(values, scales), 0.5 * 10**-digits * scales, scales


def as_key(value: Any, text_as: Callable[[str], str] = str.casefold) -> Any:
    """A label in the one form that its spellings share: 100 and "100.0", "5%" and 0.05."""
    if isinstance(value, Sequence | dict) and not isinstance(value, str):
        return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)
    text = " ".join(str(value).replace("−", "-").split())
    try:
        if text.startswith(("[", "{")):
            return as_key(json.loads(text))
        number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return text_as(text)
    return "" if math.isnan(number) else float(f"{number:.10g}")


def _read_csv(path: Path) -> pd.DataFrame:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError("is not a CSV file. Save it as one.")
    lines = [
        (number, line)
        for number, line in enumerate(io.StringIO(text, newline=None), 1)
        if line.strip(" \t\n,;") and not line.lstrip(' "').startswith("#")
    ]
    delimiter = max(",;\t", key=lines[0][1].count) if lines else ","
    rows = {}
    for number, line in lines:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if delimiter != ",":  # Where commas do not part the columns, they are decimal marks.
            cells = [re.sub(r"^([-−+]?\d*),(\d+\s*%?)$", r"\1.\2", cell.strip()) for cell in cells]
        rows[number] = [cell.strip() for cell in cells]
    header = rows.pop(lines[0][0]) if lines else []
    while header and not header[-1]:
        header.pop()
    for number, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(f"row {number} has more cells than the heading. Check its commas.")
        rows[number] = (cells + [""] * len(header))[: len(header)]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)
