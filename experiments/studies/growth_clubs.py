"""How well tests of rank and convergence find the clubs in Uysal's growth model, given shocks."""

from typing import Any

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
    judge,
    new_figure,
    picture,
    pivot,
)

DESIGN = ["clubs", "streams", "length"]
GAP_TEST = cm.ADF(trend="c", lags=1)


@cm.statistic(variables=4, tail={"within": "left", "across": "left"})
def gaps(y: Any) -> Any:
    """ADF tests of the first country's gaps to the second, of its club, and to the last."""
    return {
        "within": cm.ops.apply(GAP_TEST, y[:, 0] - y[:, 1]).statistic,
        "across": cm.ops.apply(GAP_TEST, y[:, 0] - y[:, 3]).statistic,
    }


def _true_ranks(run: cm.Run) -> pd.DataFrame:
    parts = []
    for name in ("trace test", "modified HQ"):
        found = run.derive("right", f"1.0 * ('{name}'.rank == $truth)")
        parts.append(found.means(statistics="right").assign(measure=name))
    return pd.concat(parts)


def _verdicts(run: cm.Run) -> pd.DataFrame:
    point = GAP_TEST.fit(run.sample(0, 0)[:, 0], inference="asymptotic").critical_values[0.05]
    pairs = run.rejection_rates(
        statistics="gaps", output=["within", "across"], critical_value=point
    )
    system = run.rejection_rates(statistics="system", output="conditional")
    names = {"within": "first and second converge", "across": "first and last converge"}
    return pd.concat(
        [
            pairs.assign(measure=pairs["output"].map(names)),
            system.assign(measure="not all converge"),
        ]
    )


def simulate(session: Session) -> Outcome:
    run = session.run()
    ranks, verdicts = _true_ranks(run), _verdicts(run)
    found = pd.concat([ranks, verdicts], ignore_index=True).assign(published=np.nan)

    def text(cell: Any) -> str:
        return f"{cell['estimate']:.3f}"

    blocks: list[Block] = [
        Paragraph(
            f"Shares of {run.replications:,} samples of four countries' log output, from "
            "cm.processes.GrowthClubs. With a stream of inventions for each type of good, the true "
            "cointegrating rank is 4 less the clubs. With one stream it is 3. The first two countries "
            "are always of one club, and the last is of another if there is one."
        ),
        Heading("How often the true rank is chosen"),
        Paragraph(
            "By Johansen's 5% trace tests in a VAR(2), and by Uysal's criterion of chapter 4."
        ),
        pivot(ranks, DESIGN, ["measure"], text),
        _figure(ranks),
        Heading("How often each verdict on convergence is reached"),
        Paragraph(
            "A pair converges if a 5% ADF test, with a constant and one lag, rejects a unit root in "
            "its gap. Not all converge if Uysal's likelihood ratio of chapter 3 rejects conditional "
            "convergence at 5%. Every test is judged by its limit."
        ),
        pivot(verdicts, DESIGN, ["measure"], text),
    ]
    return Outcome(judge(found, [*DESIGN, "measure"], 0.0), blocks)


def _figure(ranks: pd.DataFrame) -> Picture:
    figure = new_figure(8, 3.6)
    panes = figure.subplots(1, 2, sharey=True)
    for axes, (name, part) in zip(panes, ranks.groupby("measure", sort=False), strict=True):
        for marker, ((clubs, streams), curve) in zip("osD^", part.groupby(DESIGN[:2]), strict=True):
            label = f"{clubs} club{'s' * (clubs > 1)}{', one stream' * (streams == 'one')}"
            axes.plot(curve["length"], curve["estimate"], marker=marker, label=label)
        axes.set(title=name, xlabel="length", ylim=(0, 1.02))
    panes[0].set_ylabel("share choosing the true rank")
    panes[0].legend(frameon=False)
    return picture(figure, "Finding the number of clubs.", "growth-clubs-rank.png")


REPRODUCTIONS = {
    "growth-clubs": Reproduction(
        "Finding the clubs of Uysal's growth model by tests of rank and convergence",
        simulate,
        "The thesis has no shocks, so this is an extension of it, and no table is compared. "
        "The rank is found in about 95% of samples of 200 periods, but seldom with 50, where pairwise "
        "tests already tell the clubs apart. The likelihood ratio assumes one common trend, and misses "
        "clubs with trends of their own up to half the time.",
    )
}
