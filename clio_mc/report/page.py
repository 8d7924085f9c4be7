"""A run as a table or a page, in the format asked for."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from clio_mc.core.errors import InputError
from clio_mc.core.options import Count, OneOrMore, Options, Share
from clio_mc.report.factors import RESULTS
from clio_mc.report.tables import arrange
from clio_mc.store.reader import StoredRun
from clio_mc.summaries.columns import columns_of, statistics_of
from clio_mc.summaries.critical import Judge
from clio_mc.summaries.summaries import SELECTED, Summaries
from clio_mc.typeset.document import (
    Block,
    Heading,
    Paragraph,
    Table,
    as_csv,
    as_html,
    as_markdown,
    as_text,
    picture,
)
from clio_mc.typeset.latex import as_latex

_ENDINGS = {
    ".txt": "terminal",
    ".md": "markdown",
    ".csv": "csv",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
}
_TITLES = {
    "rejection": "rejection rate",
    "quantiles": "quantile",
    "frequencies": "selection frequency",
    "means": "mean",
    "bias": "bias",
    "rmse": "root mean squared error",
}


class Choices(Options):
    format: Literal["terminal", "markdown", "csv", "latex", "html"] | None = None
    summary: Literal["rejection", "quantiles", "frequencies", "means", "bias", "rmse"] | None = None
    rows: OneOrMore[str] = ()
    columns: OneOrMore[str] = ()
    statistics: OneOrMore[str] = ()
    output: str | None = None
    level: OneOrMore[Share] = (0.05,)
    probabilities: OneOrMore[Share] = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99)
    critical_value: Any = None
    truth: Any = None
    digits: Count = 3
    errors: bool = True
    x: str | None = None
    figures: Path | None = None


def report(run: Summaries, stored: StoredRun, choices: Choices, path: Path | None) -> str:
    form = choices.format or (_ENDINGS.get(path.suffix.lower()) if path else "terminal")
    if path and (
        form is None
        or path.suffix.lower() in (".h5", ".toml")
        or path.resolve() == run.path.resolve()
    ):
        raise InputError(
            f"cannot write a report as {path.name}. End the name in {', '.join(_ENDINGS)}."
        )
    kind = choices.summary or _usual_summary(stored, choices)
    summary = _summarise(run, kind, choices)
    layout = arrange(summary, choices.rows, choices.columns)
    title, note = run.study.get("title") or run.path.stem, _note(stored, kind, choices, summary)
    blocks: list[Block] = [
        Heading(title, 1),
        layout.table(choices.digits, choices.errors),
        Paragraph(note),
    ]
    pictures = (
        _pictures(run, stored, kind, choices, summary) if form == "html" or choices.figures else []
    )
    if form == "csv":  # Unless a layout is chosen, the long form, which software reads best.
        text = as_csv(layout.frame() if choices.rows or choices.columns else summary)
    elif form == "latex":
        groups = [layout.heading(key, slice(1)) for key in layout.column_keys] * (
            len(layout.columns) > 1
        )
        table = layout.table(choices.digits, choices.errors, slice(bool(groups), None))
        text = as_latex(table, title, note, groups)
    elif form == "html":
        text = as_html(title, [*blocks, *pictures, *_failures(stored), *_origin(run)])
    else:
        text = (as_markdown if form == "markdown" else as_text)([*blocks, *_failures(stored)])
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return text


def _usual_summary(stored: StoredRun, choices: Choices) -> str:
    outputs = [
        (key, about)
        for number, name in statistics_of(stored, choices.statistics)
        for key, about in stored.cells[number].statistics[name].outputs.items()
        if choices.output in (None, key)
    ]
    if choices.truth is not None:
        return "bias"
    if any(about.tail for _, about in outputs):
        return "rejection"
    selects = any(
        about.is_count and (choices.output or key in ("order", "rank")) for key, about in outputs
    )
    return "frequencies" if selects else "quantiles"


def _summarise(run: Summaries, kind: str, choices: Choices) -> pd.DataFrame:
    which: dict[str, Any] = {"statistics": choices.statistics, "output": choices.output}
    if kind == "rejection":
        return run.rejection_rates(choices.level, critical_value=choices.critical_value, **which)
    if kind == "quantiles":
        return run.quantiles(choices.probabilities, **which)
    if kind == "frequencies":
        return run.frequencies(
            choices.output and choices.output.split(","), statistics=choices.statistics
        )
    if kind == "means":
        return run.means(**which)
    if choices.truth is None:
        raise InputError(f"{kind} needs the true value: give truth as a number or a grid key.")
    return (run.bias if kind == "bias" else run.rmse)(choices.truth, **which)


def _note(stored: StoredRun, kind: str, choices: Choices, summary: pd.DataFrame) -> str:
    outputs = set(summary["output"]) - {"statistic"} if "output" in summary else set()
    note = _TITLES[kind].capitalize() + (f" of {min(outputs)}" if len(outputs) == 1 else "")
    if kind == "rejection":
        judge = Judge(stored, choices.critical_value)
        rules: dict[str, list[str]] = {}
        for name in summary["statistic"].unique():
            rules.setdefault(judge.describe(name), []).append(name)
        said = [
            rule + (f" ({', '.join(names)})" if len(rules) > 1 else "")
            for rule, names in rules.items()
        ]
        levels = ", ".join(f"{100 * level:g}%" for level in choices.level)
        note += f" at the {levels} level, with {' and '.join(said)}"
    fewest = summary["replications"].min()
    note += f". {fewest:,} to " if fewest < stored.replications else ". "
    note += f"{stored.replications:,} replications a cell"
    note += ", less any that failed." if summary["failed"].any() else "."
    return note + " Monte Carlo standard errors are in brackets." * choices.errors


def _pictures(
    run: Summaries, stored: StoredRun, kind: str, choices: Choices, summary: pd.DataFrame
) -> list[Block]:
    blocks: list[Block] = []
    for name, drawn in _figures(run, stored, kind, choices, summary):
        for number, (caption, figure) in enumerate(drawn):
            stem = name + (f"-{number + 1}" if number else "")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph|constrained_layout")
                blocks.append(picture(figure, caption, f"{stem}.png"))
                if choices.figures:
                    choices.figures.mkdir(parents=True, exist_ok=True)
                    figure.savefig(choices.figures / f"{stem}.pdf")
    return blocks


def _figures(
    run: Summaries, stored: StoredRun, kind: str, choices: Choices, summary: pd.DataFrame
) -> Iterator[tuple[str, Any]]:
    from clio_mc.report import distributions, figures

    judge = Judge(stored, choices.critical_value)
    if kind == "frequencies":
        counts = list(summary.columns[summary.columns.get_loc("statistic") + 1 :])
        yield (
            "selection",
            figures.selections(summary, [name for name in counts if name not in RESULTS]),
        )
        return
    if kind != "quantiles":
        yield (
            "power" if kind == "rejection" else kind,
            figures.curves(summary, _TITLES[kind], choices.x),
        )
    columns = columns_of(stored, choices.statistics, choices.output)
    tests = [column for column in columns if column.about.tail]
    yield "discrepancy", distributions.discrepancies(tests, judge)
    yield "size-power", distributions.size_power(tests, judge)
    yield "density", distributions.densities(columns, judge)
    pairs = statistics_of(stored, choices.statistics)
    outputs = (
        item
        for number, name in pairs
        for item in stored.cells[number].statistics[name].outputs.items()
    )
    if any(key in SELECTED and about.is_count and not about.shape for key, about in outputs):
        yield (
            "selection",
            figures.selections(run.frequencies(statistics=choices.statistics), SELECTED),
        )


def _failures(stored: StoredRun) -> list[Block]:
    rows = [
        [str(number), name, str(replication), message[:200]]
        for number, cell in enumerate(stored.cells)
        for name, statistic in cell.statistics.items()
        for replication, message in sorted(statistic.messages.items())[:1]
    ]
    header = ["cell", "statistic", "replication", "message"]
    return [Heading("First exceptions"), Table(header, rows[:20], labels=4)] if rows else []


def _origin(run: Summaries) -> list[Block]:
    facts = {
        key: value for key, value in run.study.items() if value not in (None, "", {})
    } | run.provenance
    rows = [[key, json.dumps(value, ensure_ascii=False)[:600]] for key, value in facts.items()]
    return [Heading("Study and provenance"), Table(["key", "value"], rows, labels=2)]
