"""Uysal (chapter 2): growth with a cost of adopting new capital goods, and Figures 2.1 to 2.3.

The thesis has no numbers, so these are illustrations, at the defaults of `cm.processes.Economy`.

    python -m experiments.examples.uysal_model [FOLDER]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import Example, drawn, tabulated
from experiments.studies.support import Block, Heading, Paragraph, Picture

ECONOMY = cm.processes.Economy()
GRATEFUL = ECONOMY.with_options(gratitude=0.66)
REFORMED = ECONOMY.with_options(environment=1.15)
GROWTH, SKILL = np.linspace(0.25, 1.15, 100), np.linspace(0.55, 0.78, 2000)


def equilibria(economy: cm.processes.Economy) -> pd.DataFrame:
    return pd.DataFrame(economy.equilibria()).set_index("growth")


def curves(caption: str, file_name: str, changed: cm.processes.Economy | None = None) -> Picture:
    figure, axes = plt.subplots(figsize=(6.5, 4.5), layout="constrained")
    for economy, prime, colour in [(ECONOMY, "", "C0"), (changed, "′", "C1")]:
        if economy is None:
            continue
        households = np.array([economy.steady_state(g).human_capital for g in GROWTH])
        firms = np.array([economy.growth(h) for h in SKILL])
        if not prime or economy.gratitude != ECONOMY.gratitude:
            axes.plot(households, GROWTH, color=colour, label=f"HA{prime}: households")
        if not prime or economy.environment != ECONOMY.environment:
            axes.plot(SKILL, firms, "--", color=colour, label=f"EG{prime}: firms")
        found = equilibria(economy)
        axes.plot(
            found["human_capital"], found.index, "*", color=colour, markersize=9 if prime else 16
        )
    axes.set(xlabel="human capital", ylabel="growth in a generation")
    axes.legend(frameon=False, loc="upper left")
    return drawn(figure, f"{caption} Stars are equilibria.", file_name)


def hours() -> Picture:
    figure, axes = plt.subplots(figsize=(6.5, 3.5), layout="constrained")
    for growth in (1.0, 0.4, 0.2):
        state = ECONOMY.steady_state(growth)
        path = ECONOMY.hours_path(state.hours, state.hours + 0.02, growth, 25)
        words = "stable" if state.stable else "unstable"
        axes.plot(path, ".-", linewidth=1, label=f"growth {growth:g}: {words}")
    axes.set(xlabel="generation", ylabel="share of time at work")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return drawn(figure, "Hours after one generation works a little longer.", "hours.png")


def neoclassical() -> Paragraph:
    economy = ECONOMY.with_options(labour_share=0, type_shares=[1 / 3] * 3)
    (state,) = economy.equilibria()
    books = [economy.accounts(state, time) for time in (50, 51)]
    early, late = (np.log(b.output / b.capital**economy.capital_share) for b in books)
    return Paragraph(
        f"With no labour in production and equal shares, all {state.types} types are adopted and "
        f"there is one equilibrium. Output grows by {state.growth:.3f} a generation, and A in "
        f"Y = A κ^α by {late - early:.3f}, which is μ φ s (1 - α)."
    )


def contents() -> list[Block]:
    states = ECONOMY.equilibria()
    accounts = {f"growth {s.growth:g}": ECONOMY.accounts(s, 5)._asdict() for s in states}
    during = REFORMED.settle(states[0].human_capital)
    return [
        Paragraph("The thesis has no numbers. These are illustrations, at declared parameters."),
        Heading("Equilibria"),
        tabulated(equilibria(ECONOMY)),
        curves("Figure 2.1: several equilibria.", "equilibria.png"),
        Heading("Their accounts in the fifth generation"),
        tabulated(pd.DataFrame(accounts)),
        hours(),
        Heading(f"More gratitude: θ = {GRATEFUL.gratitude:g}"),
        tabulated(equilibria(GRATEFUL)),
        curves("Figure 2.2: a rise in θ moves HA to the right.", "gratitude.png", GRATEFUL),
        Heading(f"A better environment: G = {REFORMED.environment:g}"),
        tabulated(equilibria(REFORMED)),
        Paragraph(
            f"An economy that grew by {states[0].growth:g} moves to {during.growth:g}. When G "
            f"returns to 1, its growth is {ECONOMY.settle(during.human_capital).growth:g}."
        ),
        curves("Figure 2.3: a rise in G moves EG to the left.", "environment.png", REFORMED),
        Heading("The neoclassical case"),
        neoclassical(),
    ]


def main(arguments: list[str] | None = None) -> int:
    example = Example("uysal-model", "Modernisation costs and long-run growth", __doc__)
    return example.publish(arguments, lambda _: contents())


if __name__ == "__main__":
    sys.exit(main())
