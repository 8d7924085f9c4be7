"""The parts of `uysal_growth` that describe growth: by source, by wealth and by initial income."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import drawn, tabulated
from experiments.examples.uysal_panel import REGRESSORS, Panel, beside
from experiments.studies.support import Block, Heading, Paragraph

COUNTRIES = {"US": "United States of America", "UK": "United Kingdom", "Japan": "Japan"}
ECONOMIES: dict[str, dict[str, Any]] = {  # of appendix A, with about the panel's variances
    "exogenous growth, transitory shocks": {"effects": [2, 0], "permanent": 0},
    "endogenous growth, transitory shocks": {"effects": [2, 1], "permanent": 0},
    "endogenous growth, permanent shocks too": {"effects": [2, 1], "permanent": 22},
    "the same, with individual effects": {"effects": [2, 1], "permanent": 22, "individual": 0.4},
}
EARLIER_YEARS, SAMPLES = 30, 200


def averages(panel: Panel) -> list[Block]:
    so_far = panel.growth.expanding().mean()
    mean, deviation = so_far.mean(axis=1), so_far.std(axis=1)
    figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
    pd.DataFrame({"mean": mean, "standard deviation": deviation}).plot(ax=axes, ylabel="per cent")
    return [
        Paragraph(
            f"Average growth over the whole period has a mean of {mean.iloc[-1]:.2f}% [1.88] across "
            f"the countries, and a standard deviation of {deviation.iloc[-1]:.2f}% [1.79]."
        ),
        drawn(figure, "Figure 1.1: average growth since 1960, across countries.", "averages.png"),
    ]


def _by_group(panel: Panel, table: pd.DataFrame) -> pd.DataFrame:
    groups = {"All": table, "Rich": table[panel.is_rich], "Poor": table[~panel.is_rich]}
    named = {short: table.loc[[name]] for short, name in COUNTRIES.items() if name in table.index}
    return pd.DataFrame({name: part.mean() for name, part in (named | groups).items()}).T


def shares(panel: Panel, coefficients: pd.DataFrame) -> list[Block]:
    effects = panel.endowments * coefficients.sum()
    effects["idiosyncratic"] = panel.growth.sum() - effects.sum(axis=1)
    squares = _by_group(panel, effects**2)
    blocks: list[Block] = [
        Heading("Table 1.2: the endowments"),
        beside("1.2", _by_group(panel, panel.endowments[REGRESSORS])),
        Heading("Table 1.3: shares in cumulative growth, per cent"),
        Paragraph("A group's shares are read as those of its mean squares."),
        beside("1.3", 100 * squares.div(squares.sum(axis=1), axis=0)),
    ]
    if (country := COUNTRIES["US"]) not in panel.income:
        return blocks
    parts, actual = coefficients * panel.endowments.loc[country], panel.growth[country]
    predicted = parts.sum(axis=1)
    figure, grid = plt.subplots(4, 2, figsize=(9, 9), sharex=True, layout="constrained")
    pd.DataFrame({"actual": actual, "predicted": predicted}).plot(ax=grid[0, 0], title="growth")
    sources = parts.assign(idiosyncratic=actual - predicted)
    for axes, name in zip(grid.flat[1:], sources, strict=True):
        sources[name].plot(ax=axes, title=name, xlabel="")
    return [*blocks, drawn(figure, "Figure 1.3: the sources of US growth.", "united-states.png")]


def rich_and_poor(panel: Panel, coefficients: pd.DataFrame) -> list[Block]:
    groups = _by_group(panel, panel.endowments).loc[["Rich", "Poor"]]
    table, gap, x = coefficients @ groups.T, groups.iloc[0] - groups.iloc[1], panel.endowments
    variances = (panel.growth - coefficients @ x.T).var(axis=1, ddof=0)
    table["difference"] = table["Rich"] - table["Poor"]
    table["t"] = table["difference"] / np.sqrt(variances * (gap @ np.linalg.solve(x.T @ x, gap)))
    actual = _by_group(panel, panel.growth.T)
    yearly, left = plt.subplots(figsize=(7, 3.5), layout="constrained")
    table[["Rich", "Poor"]].plot(ax=left, ylabel="per cent")
    summed, right = plt.subplots(figsize=(7, 3.5), layout="constrained")
    table[["Rich", "Poor", "difference"]].cumsum().plot(ax=right, ylabel="100 × log points")
    return [
        Heading("Table 1.4: growth of the rich and the poor"),
        Paragraph(
            "The thesis's figures fit the growth that each group's endowments predict, which is "
            f"shown here. By it the {panel.is_rich.sum()} rich countries grew faster in "
            f"{(table['difference'] > 0).sum()} years [28], and significantly so in "
            f"{(table['t'] > 1.96).sum()} [13]. Their actual growth was faster in "
            f"{(actual.loc['Rich'] > actual.loc['Poor']).sum()}. That reading was inferred after "
            "actual growth had been tried."
        ),
        beside("1.4", table, heading="year"),
        drawn(
            yearly,
            "Figure 1.4, as its text suggests: predicted growth in each year.",
            "rich-and-poor.png",
        ),
        drawn(summed, "Figure 1.5, likewise: predicted growth since 1960.", "divergence.png"),
    ]


def _initial_income(first: Any, last: Any, x: Any, years: int) -> dict[str, float]:
    """The coefficient of initial income in the regression of average growth, and its parts."""
    incomes = np.column_stack([first, last])
    left = incomes - x @ np.linalg.lstsq(x, incomes)[0]
    variance, covariance = np.cov(left.T / 100)[0]
    coefficient = 100 * (covariance / variance - 1) / years
    return {"covariance": covariance, "variance": variance, "coefficient": coefficient}


def initial_incomes(panel: Panel) -> list[Block]:
    (years, units), (first, last) = panel.growth.shape, panel.income.iloc[[0, -1]].to_numpy()
    given = {"nothing": panel.endowments.iloc[:, :1], "the endowments": panel.endowments}
    found = {name: _initial_income(first, last, x.to_numpy(), years) for name, x in given.items()}
    simulated = {}
    for name, options in ECONOMIES.items():
        process = cm.processes.GrowthPanel(units=units, transitory=7, transitory_rho=0.6, **options)
        slopes = []
        for replication in range(SAMPLES):
            data = cm.sample(process, length=EARLIER_YEARS + years, replication=replication)
            income, x = data[:, :units].cumsum(axis=0), np.vander(data[0, units:], 2)
            slopes.append(_initial_income(income[-years - 1], income[-1], x, years)["coefficient"])
        simulated[name] = {
            "mean coefficient": np.mean(slopes),
            "share below 0": np.mean(np.less(slopes, 0)),
        }
    return [
        Heading("Appendix A: the coefficient of initial income"),
        Paragraph(
            "It is negative if log incomes in 1960 and 1989 have a covariance below the variance of "
            "the first (A.3; the denominator of A.1 should be that variance). The thesis gives no "
            "figures. The coefficient is in points of growth for a unit of log income."
        ),
        tabulated(pd.DataFrame(found).T.rename_axis("given")),
        Paragraph(
            "The thesis argues that it is negative under endogenous growth too. That holds if the "
            "regressors explain every lasting difference in growth, and individual effects undo it. "
            f"Here are {SAMPLES} simulated panels of each kind, which start {EARLIER_YEARS} years "
            "before the sample."
        ),
        tabulated(pd.DataFrame(simulated).T),
    ]
