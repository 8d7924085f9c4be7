"""The main findings of `uk_money_demand` on each source of data, beside Nielsen's (2004)."""

from pathlib import Path

import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.uk_money_models import H5, MODEL, NAMES, RANK_1, fit, series
from experiments.studies.support import Block, Heading, Paragraph, Table

COLUMNS = ["broad_money", "monetary_base", "real_gdp", "gdp_deflator", "bank_rate", "population"]
USUAL_SHARE = 0.25  # of base in broad money, by which Hendry rescales the opportunity cost
PUBLISHED = {
    **{f"trace, rank {r}": x for r, x in enumerate(["81.24", "31.86", "17.67", "5.60"])},
    "rank at 5%": "1",
    **{f"{name}: LR, coefficient of R": printed for name, (_, printed) in RANK_1.items()},
    "H5: coefficient of R": "8.125",
    "H5: shift in y after 1921": "-0.289",
}


def bank_series(path: Path) -> pd.DataFrame:
    uk = cm.read_series(path, COLUMNS, start=1873, end=2001)
    logs = np.log(uk)
    columns = [
        logs["broad_money"] - logs["gdp_deflator"] - logs["population"],
        logs["real_gdp"] - logs["population"],
        uk["bank_rate"] / 100 * uk["monetary_base"] / uk["broad_money"] / USUAL_SHARE,
        logs["gdp_deflator"].diff(),
    ]
    return pd.DataFrame(dict(zip(NAMES, columns, strict=True))).dropna()


def spliced(early: pd.DataFrame, late: pd.DataFrame) -> pd.DataFrame:
    """Money and income go on at the later source's growth, and the cost in proportion to its."""
    joint, added = early.index[-1], late[~late.index.isin(early.index)].copy()
    added[["m", "y"]] += (early.loc[joint] - late.loc[joint])[["m", "y"]]
    added["R"] *= early.loc[joint, "R"] / late.loc[joint, "R"]
    return pd.concat([early, added])


def findings(data: pd.DataFrame) -> list[str]:
    ranks = cm.method("additive_vecm", **MODEL | {"rank_tests": True}).fit(
        data, inference="asymptotic"
    )
    found = [f"{x:.2f}" for x in ranks.trace]
    found.append(str(np.argmax([*(ranks.trace_pvalue > 0.05), True])))
    for options, _ in RANK_1.values():
        result = fit(data, MODEL | options)
        ratio = f"{result.lr:.2f}" if "lr" in result else "-"
        found.append(f"{ratio}, {result.beta[2, 0]:.2f}")
    preferred = fit(data, H5)
    shift = preferred.theta[1, preferred.terms.index("shift 1921")]
    return [*found, f"{preferred.beta[2, 0]:.3f}", f"{shift:.3f}"]


def sources(bank_file: Path | None) -> tuple[pd.DataFrame, list[Block]]:
    """The series nearest the paper's, and the findings on each."""
    samples = {"Hendry, to 1991": (nearest := series())}
    about = (
        "To go on to 2001, pass --bank with Thomas and Dimsdale's (2017) A Millennium of "
        "Macroeconomic Data, from the Bank of England's research datasets."
    )
    if bank_file:
        bank = bank_series(bank_file)
        nearest = spliced(nearest, bank)
        samples |= {"Hendry, then the Bank": nearest, "the Bank, to 2001": bank}
        about = (
            "The paper extends Hendry's series to 2001, as the second column does with the Bank of "
            "England's. The third has the Bank's throughout. Its opportunity cost is Bank Rate times "
            "the share of base money, on Hendry's scale. The corrections are the paper's in all. "
            "The tables and figures that follow are for the second."
        )
    columns = [PUBLISHED, *map(findings, samples.values()), PUBLISHED.values()]
    table = Table(["", *samples, "Nielsen"], list(zip(*columns, strict=True)))
    return nearest, [Heading("The main findings, by source"), Paragraph(about), table]
