"""The figures that suit a report's subject, by name."""

from collections.abc import Callable, Iterator

from clio_mc.core.errors import InputError, unknown
from clio_mc.report import distributions, figures
from clio_mc.report.canvas import Figures, Plot
from clio_mc.report.subject import Subject
from clio_mc.summaries.columns import columns_of, is_test, statistics_of
from clio_mc.summaries.published import RESULTS
from clio_mc.summaries.summaries import SELECTED, Summaries


def gallery(subject: Subject, width: float) -> Iterator[tuple[str, str, Plot]]:
    """(name, caption, figure)."""
    for name, draw in _recipes(subject, width).items():
        for number, (caption, figure) in enumerate(draw()):
            yield name + (f"-{number + 1}" if number else ""), caption, figure


def plot(subject: Subject, name: str | None) -> Plot:
    """The figure of that name, or the first that the run has."""
    recipes = _recipes(subject, subject.choices.width)
    if name is not None and name not in recipes:
        raise unknown("figure", name, recipes)
    for draw in [recipes[name]] if name else recipes.values():
        for _, figure in draw():
            return figure
    raise InputError(
        f"this run has no {name or 'such'} figure. Curves need a numeric grid key that varies, "
        "and size-power curves a null."
    )


def _recipes(subject: Subject, width: float) -> dict[str, Callable[[], Figures]]:
    view, choices, labels, kind = subject.view, subject.choices, subject.labels, subject.kind
    if kind == "frequencies":
        shares = subject.summary
        counts = shares.columns[shares.columns.get_loc("statistic") + 1 :]
        named = [name for name in counts if name not in RESULTS]
        return {"selection": lambda: figures.selections(shares, named, labels, width)}
    recipes: dict[str, Callable[[], Figures]] = {}
    if kind != "quantiles":
        recipes["power" if kind == "rejection" else kind] = lambda: figures.curves(subject, width)
    if kind in ("difference", "required"):
        return recipes
    if kind == "rejection":
        columns = subject.tests
    else:
        summarised = subject.summary.groupby("statistic", sort=False)["output"].agg(list)
        columns = columns_of(view, None, summarised.to_dict())
    tests = [column for column in columns if is_test(column.output, column.about)]
    recipes["discrepancy"] = lambda: distributions.discrepancies(tests, subject, width)
    recipes["size-power"] = lambda: distributions.size_power(tests, subject, width)
    recipes["density"] = lambda: distributions.densities(columns, subject, width)
    selecting = [
        name
        for number, name in statistics_of(view, choices.statistics)
        for key, about in view.cell(number).statistics[name].outputs.items()
        if key in SELECTED and about.is_count and not about.shape and about.constant is None
    ]
    if selecting:
        recipes["selection"] = lambda: figures.selections(
            Summaries(view).frequencies(statistics=selecting), SELECTED, labels, width
        )
    return recipes
