"""MacKinnon, Haug and Michelis (1999): the limiting critical values of Johansen's tests."""

import pandas as pd

import clio_mc as cm
from clio_mc.methods.systems.johansen import null_walks
from clio_mc.study.study import Study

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
# Cases with the same null share their samples.
CASES = (("n", "rc", "rt"), ("c",), ("ct",))


def study(max_dimension: int) -> Study:
    """The bias at a finite size goes with dimension / nobs, so the sizes grow with the dimension."""
    cases = [
        {
            "dimension": dimension,
            "nobs": rows,
            "length": rows + 1,
            "null": null_walks(trends[0], dimension, rows + 1)[0],
            "tests": {trend: cm.Johansen(order=1, trend=trend) for trend in trends},
        }
        for trends in CASES
        for dimension in range(1, max_dimension + 1)
        for rows in (10 * max(dimension, 4) * multiple for multiple in (1, 2, 3, 6, 12))
    ]
    return cm.Study(
        title="Johansen",
        seed=1999,
        replications=100_000,
        keep=[f"{test}[0]" for test in TESTS],
        grid={"cases": cases},
        process="$null",
        statistics="$tests",
    )


def simulate(session: Session) -> Outcome:
    run = session.run(study(session.max_dimension))
    found = pd.concat(
        run.quantiles([0.99, 0.95, 0.9], output=f"{test}[0]").assign(test=test) for test in TESTS
    )
    found = found.assign(trend=found["statistic"], level=(1 - found["probability"]).round(2))
    design = ["test", "trend", "dimension", "level"]
    limits = published("mackinnon_haug_michelis_1999.csv").merge(extrapolate(found, design))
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
    )
}
