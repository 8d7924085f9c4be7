"""Relations and unit roots that are not there (Greasley and Oxley 2010, sections 2 and 6)."""

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.core.laws import NORMAL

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
    share_error,
    side_by_side,
)

# A random walk plus noise of the same variance is an ARIMA(0, 1, 1) with this coefficient.
WALK_PLUS_NOISE = (5**0.5 - 3) / 2
ROOTS = [0, 0.25, 0.5, 0.75, 0.8, 0.9, 0.99]
NOISE_DEVIATIONS = [1, 3, 10, 30, 100]


def _table(cells: pd.DataFrame, rows: list[str], columns: list[str]) -> Table:
    return pivot(cells, rows, columns, lambda cell: f"{cell['estimate']:.3f}")


def granger_newbold(session: Session) -> Outcome:
    designs = [
        (series, form, regressors, 50)
        for series in ("random walks", "ARIMA(0,1,1)")
        for form in ("levels", "changes")
        for regressors in range(1, 6)
    ]
    designs += [("random walks", "levels", 1, length) for length in (25, 100, 250, 1000)]
    cases = [
        {
            "series": series,
            "form": form,
            "regressors": regressors,
            "length": length,
            "dimension": regressors + 1,
            "d": int(form == "levels"),
            "ma": 0 if series == "random walks" else WALK_PLUS_NOISE,
        }
        for series, form, regressors, length in designs
    ]
    measures = {"durbin_watson": "mean Durbin-Watson", "adjusted_r_squared": "mean adjusted R²"}
    run = session.run(
        cm.Study(
            title="Granger and Newbold (1974)",
            seed=1974,
            replications=50_000,
            keep=["f_statistic", *measures],
            grid={"cases": cases},
            process={"kind": "arima", "d": "$d", "ma": ["$ma"], "dimension": "$dimension"},
            statistics={"regression": cm.StaticRegression()},
        )
    )
    found = pd.concat(
        [
            run.rejection_rates(output="f_statistic").assign(measure="F rejects"),
            *(run.means(output=key).assign(measure=name) for key, name in measures.items()),
        ],
        ignore_index=True,
    )
    design = ["series", "form", "regressors", "length", "measure"]
    is_quoted = (found[design] == ["random walks", "levels", 1, 50, "F rejects"]).all(axis=1)
    quoted = published("spurious.csv").set_index("study").at["granger-newbold", "low"]
    found["published"] = np.where(is_quoted, quoted, np.nan)
    cells = judge(found, design, 0.005, share_error(found["published"], 100))
    pairs = cells.query("series == 'random walks' and form == 'levels' and regressors == 1")

    figure = new_figure()
    axes = figure.subplots()
    for length in (25, 100, 1000):
        draws = run.draws(series="random walks", form="levels", regressors=1, length=length)
        ratios, grid = np.sort(np.sqrt(draws["regression"]["f_statistic"])), np.linspace(0, 30, 301)
        axes.plot(grid, 1 - np.searchsorted(ratios, grid) / len(ratios), label=f"length {length}")
    axes.plot(grid, NORMAL.pvalue(grid, "both"), "k--", label="standard normal")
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
    pairs = [(0.5, root) for root in ROOTS] + [(root, root) for root in (0, 0.25, 0.75, 0.9, 0.99)]
    cases = [{"y": y, "x": x, "matrix": [[y, 0], [0, x]]} for y, x in pairs]
    run = session.run(
        cm.Study(
            title="Granger, Hyung and Jeon (2001)",
            seed=2001,
            replications=20_000,
            keep=["statistic"],
            grid={"cases": cases, "length": [100, 500, 2000]},
            process={"kind": "var", "coefficients": ["$matrix"], "burn_in": 500},
            statistics={"regression": cm.StaticRegression()},
        )
    )
    found = run.rejection_rates(critical_value=1.96)
    low, high = published("spurious.csv").set_index("study").loc["granger-hyung-jeon"]
    found["published"] = np.where(
        (found["y"] == 0.5) & (found["x"] > 0.75), (low + high) / 2, np.nan
    )
    cells = judge(found, ["y", "x", "length"], (high - low) / 2 + 0.005)

    def limit(product: pd.Series) -> pd.Series:
        return NORMAL.pvalue(1.96 * np.sqrt((1 - product) / (1 + product)), "both")

    limits = pd.DataFrame(pairs, columns=["y", "x"]).assign(length="limit")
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
    cases = [
        {"noise_sd": sd, "series": name, "noise": has_noise * sd**2, "walk": has_walk}
        for sd in NOISE_DEVIATIONS
        for name, has_noise, has_walk in (("X", 1, 0), ("Y", 1, 1), ("Z", 0, 1))
    ]
    run = session.run(
        cm.Study(
            title="I(0) + I(0) = I(1)",
            seed=500,
            replications=20_000,
            length=500,
            keep=["statistic"],
            grid={"cases": cases},
            process={"kind": "structural", "sigma2_irregular": "$noise", "sigma2_level": "$walk"},
            statistics={
                "no lags": cm.ADF(lags=0),
                "lags by BIC": cm.ADF(lags="bic"),
                "lags by AIC": cm.ADF(lags="aic"),
            },
        )
    )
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
    ),
    "granger-hyung-jeon": Reproduction(
        "Granger, Hyung and Jeon (2001): spurious regression with stationary series",
        granger_hyung_jeon,
        "Only the range that Greasley and Oxley quote is compared, and they give no sample size.",
    ),
    "granger-jeon": Reproduction(
        "Granger and Jeon: two I(0) series that seem to sum to an I(1)",
        granger_jeon,
        "The example is unpublished, and Greasley and Oxley give no variances, so several are tried.",
    ),
}
