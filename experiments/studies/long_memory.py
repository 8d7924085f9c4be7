"""Estimators of d compared, in the manner of Rea, Oxley, Reale and Mendes (2008)."""

import numpy as np
import pandas as pd

import clio_mc as cm

from .support import (
    Block,
    Heading,
    Outcome,
    Paragraph,
    Picture,
    Reproduction,
    Session,
    Table,
    judge,
    new_figure,
    picture,
    pivot,
    varied,
)

ACCEPTABLE_WIDTH = 0.1
DESIGN = ["measure", "estimator", "d", "shifts", "size", "length"]


def accuracy(run: cm.Run) -> pd.DataFrame:
    low, high = (run.quantiles(probability, output="d") for probability in (0.025, 0.975))
    width = high.assign(
        estimate=high["estimate"] - low["estimate"], mcse=np.hypot(low["mcse"], high["mcse"])
    )
    return pd.concat(
        [run.bias("$d", output="d").assign(measure="bias"), width.assign(measure="width")]
    )


def breaks(session: Session) -> pd.DataFrame:
    cases = [
        {
            "shifts": shifts,
            "size": size,
            "dates": [(i + 1) / (shifts + 1) for i in range(shifts)],
            "levels": [size * (-1) ** i for i in range(shifts)],
        }
        for shifts in (1, 4)
        for size in (0.5, 1.0)
    ]
    changes = {
        "title": "Breaks as long memory",
        "keep": ["d", "statistic"],
        "grid": {"cases": cases, "length": [100, 1000]},
        "process": {"kind": "broken_trend", "breaks": "$dates", "level": "$levels"},
    }
    run = session.run(varied("long-memory", **changes))
    rates = run.rejection_rates(statistics=["GPH", "local Whittle", "rescaled range"])
    return pd.concat(
        [run.means(output="d").assign(measure="mean d"), rates.assign(measure="rejects")]
    )


def simulate(session: Session) -> Outcome:
    run = session.run()
    low_frequency = {
        name: run.study["statistics"][name] for name in ("GPH", "Kim-Phillips", "local Whittle")
    }
    past_half = session.run(varied("long-memory", {"d": [0.8, 1.4]}, statistics=low_frequency))
    parts = [accuracy(run), accuracy(past_half), breaks(session)]
    found = pd.concat(parts, ignore_index=True)
    cells = judge(
        found.rename(columns={"statistic": "estimator"}).assign(published=np.nan), DESIGN, 0
    )

    def table(measure: str, rows: list[str]) -> Table:
        part = cells[cells["measure"] == measure]
        return pivot(part, [*rows, "length"], ["estimator"], lambda cell: f"{cell['estimate']:.3f}")

    blocks: list[Block] = [
        Paragraph(
            f"Each estimator, with its default options, on {cells['replications'].max():,} exact draws "
            "of ARFIMA(0, d, 0). Whittle and the two likelihoods are told the true model, "
            "which favours them. Kim and Phillips's estimator is meant for d above ½, where it is set "
            "beside GPH and local Whittle. Those stick near 1 when d is larger."
        ),
        Heading("Bias"),
        table("bias", ["d"]),
        Heading("Width of the central 95% of the estimates"),
        table("width", ["d"]),
        Paragraph(
            f"Rea et al., as Greasley and Oxley report them, ask for a width below {ACCEPTABLE_WIDTH}. "
            "Under 4,000 values only Whittle and a likelihood estimator met that; Peng's did from 4,000, "
            "and a periodogram regression from 7,000."
        ),
        _figure(cells),
        Heading("Breaks posing as long memory"),
        Paragraph(
            "White noise, so that d is 0, about a mean that shifts up and down at even intervals. The "
            "size of a shift is in standard deviations. First, the mean estimate of d."
        ),
        table("mean d", ["shifts", "size"]),
        Paragraph("Next, how often a 5% test rejects short memory."),
        table("rejects", ["shifts", "size"]),
    ]
    return Outcome(cells, blocks)


def _figure(cells: pd.DataFrame) -> Picture:
    figure = new_figure(9, 4)
    bias, width = figure.subplots(1, 2, sharex=True)
    for axes, measure, guide in ((bias, "bias", 0), (width, "width", ACCEPTABLE_WIDTH)):
        shown = cells[(cells["measure"] == measure) & (cells["d"] == 0.4)]
        for estimator, part in shown.groupby("estimator", sort=False):
            axes.semilogx(part["length"], part["estimate"], ".-", label=estimator)
        axes.axhline(guide, color="k", linestyle=":", linewidth=1)
        axes.set(xlabel="length", ylabel=measure)
    width.set_yscale("log")
    figure.legend(*bias.get_legend_handles_labels(), loc="outside right center", frameon=False)
    return picture(figure, "Bias and 95% width at d = 0.4.", "long-memory-accuracy.png")


REPRODUCTIONS = {
    "long-memory": Reproduction(
        "Estimators of long memory, and breaks that pass for it",
        simulate,
        "Rea et al.'s tables were not available, so no cell is compared. As reported, only Whittle and "
        "maximum likelihood reach a width of 0.1 under 4,000 values, and Peng's estimator comes near it "
        "there. GPH on √T frequencies is still far wider at 8,000; their periodogram estimator's band "
        "is not given.",
    )
}
