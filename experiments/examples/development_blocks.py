"""The part of `industrial_revolution` that compares industries (section 4.3).

A development block is a group that shares stochastic trends and whose members cause one another.
"""

import itertools
from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import pandas as pd

import clio_mc as cm
from experiments.examples.page import drawn, serial_correlation, tabulated
from experiments.studies.support import Block, Heading, Paragraph, Table

LEVEL = 0.05


def unit_roots(industries: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for name in industries:
        output = industries[name].dropna()
        test = cm.ADF(trend="ct", lags=1).fit(output)
        rows[name] = {
            "ADF(1)": test.statistic,
            "p-value": test.pvalue,
            "LM(SC) p": serial_correlation(output, 1).pvalue,
            "growth, % a year": 100 * output.diff().mean(),
            "order": "I(1)" if test.pvalue > LEVEL else "I(0)",
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("industry")


def common_trends(name: str, group: pd.DataFrame, order: int, replications: int) -> list[Block]:
    heading = Heading(f"Tables 9 to 12: common trends in {name}")
    if group.shape[1] < 2:
        return [heading, Paragraph("Fewer than two of these industries are I(1).")]
    try:
        result = cm.Johansen(order=order).fit(group, replications=replications)
    except cm.InputError as error:  # Hoffmann's 15 series, say, are too many for 46 years.
        return [
            heading,
            Paragraph(f"Not tested: {error} Smaller sectors can be named with --group."),
        ]
    conflict = (
        " Full rank contradicts the unit-root tests, as breaks or bends in trends can make it."
    )
    keys = ("max_eigen", "max_eigen_pvalue", "trace", "trace_pvalue")
    return [
        heading,
        tabulated(pd.DataFrame({key: result[key] for key in keys}).rename_axis("rank")),
        Paragraph(
            f"The I(1) members are {', '.join(group)}. The trace test finds {result.rank} "
            f"relation(s), and so {group.shape[1] - result.rank} common trend(s). Its p-values are "
            "simulated at this length; the paper's limits find too many relations in short samples."
            + conflict
            * (result.rank == group.shape[1])
        ),
    ]


def causality(industries: pd.DataFrame, order: int) -> list[Block]:
    names = list(industries)
    pvalues = pd.DataFrame(index=names, columns=names, dtype=float)
    for pair in itertools.permutations(names, 2):
        test = cm.TodaYamamoto(order=order, causing=pair[0])
        pvalues.loc[pair] = test.fit(industries[list(pair)].dropna()).pvalue
    causes, rows = pvalues <= LEVEL, []
    for name, row in pvalues.iterrows():
        rows.append([name, *("" if pd.isna(p) else f"{p:.3f}{'*' * (p <= LEVEL)}" for p in row)])
    links = {
        "leading": causes & ~causes.T,
        "following": causes.T & ~causes,
        "both ways": causes & causes.T,
    }
    tests = len(names) * (len(names) - 1)
    return [
        Heading("Table 13: Toda and Yamamoto's p-values that the row does not cause the column"),
        Table(["", *names], rows),
        Heading("Table 14: causal links"),
        tabulated(pd.DataFrame({kind: found.sum(axis=1) for kind, found in links.items()})),
        Paragraph(
            f"Of {tests} tests at 5%, {causes.sum(axis=None)} reject, and about {LEVEL * tests:.1f} "
            "would by chance alone."
        ),
    ]


def development_blocks(
    industries: pd.DataFrame, groups: Mapping[str, Sequence[str]], order: int, replications: int
) -> list[Block]:
    for absent in {name for members in groups.values() for name in members} - set(industries):
        raise cm.InputError(
            f"there is no industry {absent!r}. Choose from {', '.join(industries)}."
        )
    roots = unit_roots(industries)
    integrated = industries.loc[:, roots["order"] == "I(1)"]
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    (industries - industries.bfill().iloc[0]).plot(ax=axes, xlabel="")
    blocks: list[Block] = [
        Heading("Table 8: unit roots, by industry"),
        tabulated(roots),
        drawn(figure, "Log output, from each industry's first year.", "industries.png"),
    ]
    for name, members in {"all industries": list(industries), **groups}.items():
        blocks += common_trends(name, integrated.filter(members).dropna(), order, replications)
    return blocks + (causality(integrated, order) if integrated.shape[1] > 1 else [])
