"""MacKinnon, Haug and Michelis (1999): the limiting critical values of Johansen's tests."""

import pandas as pd

from .support import (
    LEGEND,
    Block,
    Heading,
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    extrapolate,
    judge,
    new_figure,
    picture,
    published,
    side_by_side,
)

TESTS = {"trace": "Trace", "max_eigen": "Maximum eigenvalue"}


def simulate(session: Session) -> Outcome:
    run = session.run(dimension=list(range(1, session.max_dimension + 1)))
    found = pd.concat(
        run.quantiles([0.99, 0.95, 0.9], output=f"{test}[0]").assign(test=test) for test in TESTS
    )
    found = found.assign(trend=found["statistic"], level=(1 - found["probability"]).round(2))
    design = ["test", "trend", "dimension", "level"]
    limits = published("mackinnon_haug_michelis_1999.csv").merge(
        extrapolate(found, design, "multiple")
    )
    cells = judge(limits, design, 0.005)
    about = Paragraph(
        f"Each limit is extrapolated by a quadratic in 1/T from five sizes, with {run.replications:,} "
        "replications at each. The dimension is the number of common trends. Under trend c the "
        "data drift, and under ct they have a quadratic trend."
    )
    blocks: list[Block] = [about, LEGEND]
    for test, title in TESTS.items():
        part = cells[cells["test"] == test]
        blocks += [Heading(title), side_by_side(part, ["trend", "dimension"], ["level"], 2, 2)]
    return Outcome(cells, [*blocks, _gaps(cells)])


def _gaps(cells: pd.DataFrame) -> Picture:
    figure = new_figure(8, 3.8)
    for axes, (test, title) in zip(figure.subplots(1, 2, sharey=True), TESTS.items(), strict=True):
        chosen = cells[(cells["test"] == test) & (cells["level"] == 0.05)]
        for offset, (trend, part) in enumerate(chosen.groupby("trend", sort=False), -2):
            gap, error = (
                100 * (part["estimate"] / part["published"] - 1),
                200 * part["mcse"] / part["published"],
            )
            axes.errorbar(part["dimension"] + 0.12 * offset, gap, error, fmt=".", label=trend)
        axes.axhline(0, color="0.6", linewidth=0.8)
        axes.set(title=title, xlabel="dimension")
    figure.axes[0].set_ylabel("simulated less published, %")
    figure.axes[1].legend(frameon=False, ncols=2)
    return picture(
        figure, "The gaps at the 5% level, with two standard errors each way.", "johansen-gaps.png"
    )


REPRODUCTIONS = {
    "johansen": Reproduction(
        "MacKinnon, Haug and Michelis (1999): Johansen's critical values",
        simulate,
        "The published limits have a simulation error of their own, which is not counted.",
        "The limits of the trace and maximum-eigenvalue tests",
    )
}
