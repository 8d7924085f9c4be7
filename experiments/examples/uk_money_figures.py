"""The figures of `uk_money_demand`."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import drawn
from experiments.examples.uk_money_models import H5, NAMES, corrected, fit
from experiments.studies.support import Block, Heading, Picture

SUBSAMPLES = ((1874, 1933), (1934, 1974), (1975, 2001))


def by_year(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(frame.index.astype(int)).rename_axis(None)


def overview(data: pd.DataFrame) -> Picture:
    uk, velocity = by_year(cm.dataset("hendry")), data["y"] - data["m"]
    panels = {
        "A": {"log population": uk["pop"], "its growth": uk["pop"].diff()},
        "B": {"real money": data["m"], "real income": data["y"]},
        "C": {"inflation": data["dp"], "growth of nominal money": uk["m"].diff()},
        "D": {"opportunity cost": data["R"], "log velocity": velocity},
    }
    figure, grid = plt.subplots(2, 2, figsize=(10, 6), layout="constrained")
    for left, (letter, pair) in zip(grid.flat, panels.items(), strict=True):
        right = left if letter == "C" else left.twinx()
        lines = [
            axes.plot(values, color=colour, linewidth=1.1, label=name)[0]
            for axes, colour, (name, values) in zip(
                (left, right), ("C0", "C1"), pair.items(), strict=True
            )
        ]
        left.set_title(f"({letter})", loc="left")
        left.legend(
            handles=lines,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=2,
            frameon=False,
            borderpad=0,
        )
    caption = "Figure 1: the data, with (B) in logs per head. Orange is on any right-hand scale."
    return drawn(figure, caption, "data.png")


def actual_and_fitted(data: pd.DataFrame, residuals: pd.DataFrame) -> Picture:
    actual = data.diff().loc[residuals.index]
    figure, grid = plt.subplots(2, 2, figsize=(10, 6), layout="constrained")
    for axes, name in zip(grid.flat, NAMES, strict=True):
        axes.plot(actual[name], color="0.6", label="actual")
        axes.plot(actual[name] - residuals[name], linewidth=1, label="fitted")
        axes.set_title(f"change in {name}")
    grid[0, 0].legend(frameon=False)
    return drawn(figure, "Figure 2: actual and fitted values in H5.", "fitted.png")


def long_run(data: pd.DataFrame, preferred: cm.Result) -> Picture:
    """The relation's expectation is what is left of it without the errors' accumulated effect."""
    beta, errors = preferred.beta[: len(NAMES), 0], preferred.residuals
    responses = beta @ preferred.impulse_responses
    effect = sum(np.convolve(responses[:, i], errors[:, i]) for i in range(len(NAMES)))
    relation = (data @ beta).iloc[-len(errors) :]
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    left.plot(relation, color="0.6", label="observed")
    left.plot(relation - np.asarray(effect)[: len(errors)], label="expected")
    left.set_title(f"(A) m - y + {beta[2]:.2f} R")
    for first, last in SUBSAMPLES:
        part = data.loc[first:last]
        cost, velocity = part["R"], part["y"] - part["m"]
        (dots,) = right.plot(cost, velocity, ".", label=f"{first} to {part.index[-1]}")
        right.plot(
            *np.polynomial.Polynomial.fit(cost, velocity, 1).linspace(2), color=dots.get_color()
        )
    right.set(title="(B) velocity and opportunity cost", xlabel="R", ylabel="y - m")
    for axes in (left, right):
        axes.legend(frameon=False)
    return drawn(figure, "Figure 4 (A) and (B): the long-run relation in H5.", "relation.png")


def figures(data: pd.DataFrame) -> list[Block]:
    preferred, yearly = fit(data, H5, shocks="unit", horizon=len(data)), by_year(data)
    residuals = pd.DataFrame(preferred.residuals, yearly.index[-preferred.nobs :], NAMES)
    blocks: list[Block] = [
        Heading("Figures"),
        overview(yearly),
        actual_and_fitted(yearly, residuals),
        drawn(preferred, "Figure 3: observed and corrected data.", "corrected.png"),
        long_run(yearly, preferred),
    ]
    shared = {key: H5[key] for key in ("order", "trend", "impulse", "beta", "alpha")}
    for direction, panel in (("forward", "C"), ("backward", "D")):
        method = cm.method("recursive_vecm", **shared, direction=direction, min_nobs=25)
        caption = f"Figure 4 ({panel}): {direction} recursive estimates."
        blocks.append(drawn(method.fit(corrected(data, preferred)), caption, f"{direction}.png"))
    return blocks
