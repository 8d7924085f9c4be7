"""The fitted tests as a journal sets them out, and the note beneath."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from clio_mc.applied.columns import Column
from clio_mc.results.sections import number
from clio_mc.typeset.document import DIGIT_SPACE, Table

_FORMS = ("Levels", "First differences", "Second differences")
_TERMS = {
    "n": "no deterministic terms",
    "c": "constant",
    "ct": "constant and trend",
    "ctt": "constant and quadratic trend",
}
_LAG_RULES = {
    "aic": "AIC",
    "bic": "BIC",
    "maic": "modified AIC",
    "t-stat": "the last one's t-ratio",
    "auto": "Newey and West's rule",
    "schwert": "Schwert's rule",
}
_SHIFTS = {"intercept": "level", "trend": "slope", "both": "level and slope"}
_SOURCES = {
    "simulated": "simulation at each sample's length",
    "asymptotic": "the limiting distribution",
    "bootstrap": "the bootstrap",
    "surface": "a response surface",
}


class Cell(NamedTuple):
    """One test on one series."""

    series: str
    column: Column
    span: tuple[str, ...] = ()  # the first and last period of the levels
    records: Sequence[Mapping[str, Any]] = ()  # one for each statistic
    null: str = ""
    inference: str | None = None
    notes: Sequence[str] = ()
    error: str = ""


def arrange(cells: Sequence[Cell], pvalues: bool) -> tuple[Table, list[str]]:
    """A row for each series; and for each column of statistics, the heading above it."""
    spans = {cell.series: cell.span for cell in cells}
    header, groups = ["Series", "Sample"], []
    body = [[name, _span(span)] for name, span in spans.items()]
    for group, stacks in _groups(cells).items():
        for stack in stacks:
            found = [{record["output"]: record for record in cell.records} for cell in stack]
            for output in dict.fromkeys(name for each in found for name in each):
                entries = _entries([each.get(output) for each in found], pvalues)
                heading = stack[0].column.heading + f" {output}" * (output != "statistic")
                header.append(heading + DIGIT_SPACE * ((len(entries[0]) - len(heading)) // 2))
                groups.append(group)
                for row, entry in zip(body, entries, strict=True):
                    row.append(entry)
    return Table(header, body, 2), groups


def _span(span: tuple[str, ...]) -> str:
    return (" to " if "-" in "".join(span) else "–").join(span)


def _stacks(cells: Sequence[Cell]) -> list[Sequence[Cell]]:
    """The cells of each column. They came row by row."""
    width = sum(cell.series == cells[0].series for cell in cells)
    return [cells[i::width] for i in range(width)]


def _groups(cells: Sequence[Cell]) -> dict[str, list[Sequence[Cell]]]:
    """The terms stand in the headings if they tell a test's columns apart."""
    stacks, groups = _stacks(cells), dict[str, list[Sequence[Cell]]]()
    columns = [stack[0].column for stack in stacks]
    twice = _run_twice(columns)
    for column, stack in zip(columns, stacks, strict=True):
        terms = f", {_terms(column)}" * (column.test in twice)
        groups.setdefault(_form(column.diff) + terms, []).append(stack)
    return groups


def _run_twice(columns: Iterable[Column]) -> set[str]:
    """The tests that are run with several trends at one order of differencing."""
    runs = Counter((test, diff) for test, diff, _ in {(c.test, c.diff, _terms(c)) for c in columns})
    return {test for (test, _), count in runs.items() if count > 1}


def _form(diff: int) -> str:
    return _FORMS[diff] if diff < len(_FORMS) else f"Differences of order {diff}"


def _terms(column: Column) -> str:
    return _TERMS.get(_word(column, "trend"), "")


def _word(column: Column, option: str) -> str:
    value = getattr(column.method, option, "")
    return value if isinstance(value, str) else ""


def _entries(records: Sequence[Mapping[str, Any] | None], pvalues: bool) -> list[str]:
    """Such as -3.45** (1; 1929) [0.034], with each part padded to keep a column in line."""

    def parts(record: Mapping[str, Any] | None) -> tuple[str, str, str, str]:
        if record is None:
            return "n/a", "", "", ""
        chosen = "; ".join(
            str(record[k]) for k in ("lags", "break_period") if record[k] is not None
        )
        p, is_bound = record["pvalue"], record["pvalue_is_bound"]
        pvalue = "<0.001" if p < 0.001 else "≤" * is_bound + f"{p:.3f}"
        value = number(float(record["statistic"]), 3 if is_small else 2)
        return (
            value,
            record["stars"],
            chosen and f" ({chosen})",
            f" [{pvalue}]" * (pvalues and p >= 0),
        )

    is_small = all(abs(record["5%"]) < 1 for record in records if record)
    rows = [parts(record) for record in records]
    widths = [0, *(max(len(row[i]) for row in rows) for i in (1, 2, 3))]
    return ["".join(map(str.ljust, row, widths, DIGIT_SPACE * 4)) for row in rows]


def legend(cells: Sequence[Cell], pvalues: bool) -> str:
    """What each test is, and how to read an entry."""
    fitted = [cell for cell in cells if cell.records]
    records = [record for cell in fitted for record in cell.records]
    tests = {cell.column.heading: cell for cell in fitted}
    sentences = ["; ".join(_definition(cell.column) for cell in tests.values()) + "."]
    sentences += _by_test("Null", {name: cell.null for name, cell in tests.items()})
    sentences += _by_test("Terms", _terms_in_words([cell.column for cell in fitted]))
    rules = {name: _LAG_RULES.get(_word(c.column, "lags"), "") for name, c in tests.items()}
    sentences += _by_test("Lags by", rules)
    shown = {"lags": "the lags", "break_period": "the last period before each break"}
    if given := [words for k, words in shown.items() if any(r[k] is not None for r in records)]:
        sentences.append(f"In parentheses: {', and '.join(given)}.")
    if any(cell.inference for cell in fitted):
        sentences += ["In brackets: p-values."] * pvalues
        sentences.append("*, ** and *** mark rejection of the null at 10%, 5% and 1%.")
        sources: dict[str, dict[str, None]] = {}
        for cell in fitted:
            sources.setdefault(cell.column.heading, {})[_SOURCES.get(cell.inference or "", "")] = (
                None
            )
        sentences += _by_test("P-values from", {t: " or ".join(s) for t, s in sources.items()})
    if any(cell.column.diff for cell in fitted):
        sentences.append("The sample is that of the levels.")
    return " ".join(sentences)


def _by_test(title: str, said: Mapping[str, str]) -> list[str]:
    """Each thing that is said, once, with the tests that it holds for unless that is all."""
    sharing = {words: [t for t in said if said[t] == words] for words in said.values() if words}
    parts = [
        words + f" ({', '.join(tests)})" * (len(tests) < len(said))
        for words, tests in sharing.items()
    ]
    return [f"{title}: {'; '.join(parts)}."] * bool(parts)


def _terms_in_words(columns: Sequence[Column]) -> dict[str, str]:
    twice, found = _run_twice(columns), {}
    for test, heading in {column.test: column.heading for column in columns}.items():
        each = {_form(c.diff).lower(): _terms(c) for c in columns if c.test == test}
        words = list(set(each.values()))
        if len(words) > 1:
            words = [f"{terms} in {form}" for form, terms in each.items()]
        found[heading] = "" if test in twice else ", ".join(words)
    return found


def _definition(column: Column) -> str:
    """The test's title, with any options that the legend does not give elsewhere."""
    method, shift = column.method, _SHIFTS.get(_word(column, "model"))
    said = {"trend": _terms(column), "model": shift, "lags": _word(column, "lags") in _LAG_RULES}
    said |= {"method": True, "function": True}
    details = [f"shifts in {shift}"] * bool(shift)
    details += [f"{k} = {value}" for k, value in method.specification().items() if not said.get(k)]
    short = f"{column.heading}: " * (not f"{method.title} ".startswith(f"{column.heading} "))
    return short + method.title + f" ({', '.join(details)})" * bool(details)


def remarks(cells: Sequence[Cell], kind: str) -> Iterator[str]:
    """Each distinct "error", or each of the "notes", once, after the series and tests it concerns."""
    concerned: dict[str, list[Cell]] = {}
    for cell in cells:
        for text in cell.notes if kind == "notes" else filter(None, [cell.error]):
            concerned.setdefault(text, []).append(cell)
    for text, some in concerned.items():
        by_test: dict[str, dict[str, None]] = {}
        for cell in some:
            by_test.setdefault(cell.column.heading, {})["Δ" * cell.column.diff + cell.series] = None
        lists = {test: ", ".join(names) for test, names in by_test.items()}
        where = "; ".join(
            f"{names} ({', '.join(test for test in lists if lists[test] == names)})"
            for names in dict.fromkeys(lists.values())
        )
        yield (
            text if len(some) == len(cells) else f"{'n/a for ' * (kind == 'error')}{where}: {text}"
        )
