"""Relations and unit roots that are not there (Greasley and Oxley 2010, sections 2 and 6)."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .support import (
    LEGEND,
    Block,
    Heading,
    Outcome,
    Paragraph,
    Reproduction,
    Session,
    Table,
    judge,
    new_figure,
    picture,
    pivot,
    published,
    published_share_error,
    side_by_side,
)


def _table(cells: pd.DataFrame, rows: list[str], columns: list[str]) -> Table:
    return pivot(cells, rows, columns, lambda cell: f"{cell['estimate']:.3f}")


def granger_newbold(session: Session) -> Outcome:
    measures = {"durbin_watson": "mean Durbin-Watson", "adjusted_r_squared": "mean adjusted R²"}
    short = session.run()
    walks = short.study["grid"]["cases"][:1]
    run = session.run(cases=walks, regressors=[1], length=[25, 100, 250, 1000])
    runs = short, run
    parts = [
        each.rejection_rates(output="f_statistic").assign(measure="F rejects") for each in runs
    ]
    parts += [
        each.means(output=key).assign(measure=name)
        for key, name in measures.items()
        for each in runs
    ]
    found = pd.concat(parts, ignore_index=True)
    design = ["series", "form", "regressors", "length", "measure"]
    is_quoted = (found[design] == ["random walks", "levels", 1, 50, "F rejects"]).all(axis=1)
    quoted = published("spurious.csv").set_index("study").at["granger-newbold", "low"]
    found["published"] = np.where(is_quoted, quoted, np.nan)
    cells = judge(found, design, 0.005, published_share_error(found, 100))
    pairs = cells.query("series == 'random walks' and form == 'levels' and regressors == 1")

    figure = new_figure()
    axes = figure.subplots()
    for length in (25, 100, 1000):
        draws = run.draws(length=length)
        ratios, grid = np.sort(np.sqrt(draws["regression"]["f_statistic"])), np.linspace(0, 30, 301)
        axes.plot(grid, 1 - np.searchsorted(ratios, grid) / len(ratios), label=f"length {length}")
    axes.plot(grid, 2 * ndtr(-grid), "k--", label="standard normal")
    axes.set(xlabel="|t|", ylabel="share of regressions beyond it", xlim=(0, 30), ylim=(0, 1))
    axes.legend(frameon=False)
    blocks: list[Block] = [
        Paragraph(
            f"One series is regressed on a constant and others independent of it, {run.replications:,} "
            "times, with a 5% F test. The ARIMA(0,1,1) series are random walks plus noise of equal variance."
        ),
        LEGEND,
        side_by_side(cells[is_quoted], design[:4], ["measure"], 3, 2),
        Heading("Length 50"),
        _table(cells[cells["length"] == 50], design[:3], ["measure"]),
        Heading("Two random walks: more data make it worse"),
        _table(pairs.sort_values("length", kind="stable"), ["length"], ["measure"]),
        picture(figure, "The t-ratio diverges (Phillips 1986).", "granger-newbold-t.png"),
    ]
    return Outcome(cells, blocks)


def granger_hyung_jeon(session: Session) -> Outcome:
    run = session.run()
    found = run.rejection_rates(critical_value=1.96)
    low, high = published("spurious.csv").set_index("study").loc["granger-hyung-jeon"]
    found["published"] = np.where(
        (found["y"] == 0.5) & (found["x"] > 0.75), (low + high) / 2, np.nan
    )
    cells = judge(found, ["y", "x", "length"], (high - low) / 2 + 0.005)

    def limit(product: pd.Series) -> pd.Series:
        return 2 * ndtr(-1.96 * np.sqrt((1 - product) / (1 + product)))

    limits = run.cells[["y", "x"]].drop_duplicates().assign(length="limit")
    limits["estimate"] = limit(limits["y"] * limits["x"])
    figure = new_figure()
    axes, roots = figure.subplots(), np.linspace(0, 1, 101)
    axes.fill_between([0.75, 1], low, high, color="0.9", label="reported")
    axes.plot(roots, limit(0.5 * roots), "k", linewidth=1, label="limit")
    for length, part in cells[cells["y"] == 0.5].groupby("length"):
        axes.plot(part["x"], part["estimate"], "o", markersize=4, label=f"length {length}")
    axes.set(xlabel="coefficient of x", ylabel="share with |t| > 1.96", ylim=(0, None))
    axes.legend(frameon=False)
    about = Paragraph(
        f"The share of {run.replications:,} regressions of y on a constant and x with |t| > 1.96, for "
        "independent stationary AR(1) series with coefficients a and b. In the limit t is normal with "
        f"variance (1 + ab) / (1 - ab). The report is a range, {low:.0%} to {high:.0%}, for 0.5 against "
        "more than 0.75: a cell agrees if it lies within that, give or take its own error."
    )
    table = _table(pd.concat([cells.astype({"length": object}), limits]), ["y", "x"], ["length"])
    caption = "Rejections when y has a coefficient of 0.5."
    return Outcome(cells, [about, table, picture(figure, caption, "granger-hyung-jeon-rates.png")])


def granger_jeon(session: Session) -> Outcome:
    run = session.run()
    found = run.rejection_rates().rename(columns={"statistic": "test"}).assign(published=np.nan)
    cells = judge(found, ["test", "noise_sd", "series"], 0)
    rates = cells.pivot(index=["test", "noise_sd"], columns="series", values="estimate")
    # Fréchet's bound: the chance of all three verdicts is at least 1 less the chances of each failing.
    bound = (
        (rates["X"] + rates["Y"] - rates["Z"] - 1).clip(lower=0).rename("estimate").reset_index()
    )
    shown = pd.concat(
        [cells.sort_values("test", kind="stable"), bound.assign(series="paradox, at least")]
    )
    figure = new_figure()
    axes = figure.subplots()
    for test, part in bound.groupby("test"):
        axes.semilogx(part["noise_sd"], part["estimate"], "o-", label=test)
    axes.set(
        xlabel="standard deviation of X over that of ΔZ", ylabel="chance of the paradox, at least"
    )
    axes.legend(frameon=False)
    about = Paragraph(
        "X is white noise, Z a random walk with unit steps, and Y = Z + X, each of length 500. The table "
        f"has the share of {run.replications:,} samples in which a 5% ADF test with a constant rejects a "
        "unit root. The paradox is that X and Y are both found I(0), and Y - X = Z is not. Its chance is "
        "bounded from the three rates, and exceeds that bound by no more than the test's size."
    )
    table = _table(shown, ["test", "noise_sd"], ["series"])
    caption = "Enough noise hides a random walk from the test."
    return Outcome(cells, [about, table, picture(figure, caption, "granger-jeon-paradox.png")])


REPRODUCTIONS = {
    "granger-newbold": Reproduction(
        "Granger and Newbold (1974): spurious regression",
        granger_newbold,
        "Only the paper's best-known figure is compared, at second hand. It rests on 100 "
        "replications, so its own standard error is four points. The rate at length 50 is about ten "
        "points lower, and reaches theirs at length 100.",
        "One figure, from 100 draws",
    ),
    "granger-hyung-jeon": Reproduction(
        "Granger, Hyung and Jeon (2001): spurious regression with stationary series",
        granger_hyung_jeon,
        "Only the range that Greasley and Oxley quote is compared, and they give no sample size.",
        "A quoted range of rejection rates",
    ),
    "granger-jeon": Reproduction(
        "Granger and Jeon: two I(0) series that seem to sum to an I(1)",
        granger_jeon,
        "The example is unpublished, and Greasley and Oxley give no variances, so several are tried.",
    ),
}
