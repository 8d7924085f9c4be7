"""Freeman et al. (1998, sections 4.2 and 4.3): an arms race, and presidential approval.

Their Tables 3 and 4 on substitute series, beside tests that the paper does not use. ARMS.csv has
the columns year, india and pakistan; APPROVAL.csv has month, approval and consumer_sentiment.

    python -m experiments.examples.freeman_reanalyses [ARMS.csv APPROVAL.csv] [FOLDER]
"""

import itertools
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import clio_mc as cm
from experiments.examples.page import Example, drawn
from experiments.examples.stand_ins import APPROVAL, ARMS
from experiments.studies.support import Block, Heading, Paragraph, Picture, Table

Published = Mapping[tuple[str, str], tuple[float, float]]
"""By equation and block, the p-values of F-OLS and W-FM."""

TABLE_3: Published = {
    ("india", "india"): (0.00, 0.00),
    ("india", "pakistan"): (0.65, 0.53),
    ("pakistan", "india"): (0.01, 0.00),
    ("pakistan", "pakistan"): (0.00, 0.00),
}
TABLE_4: Published = {
    ("approval", "approval"): (0.00, 0.00),
    ("approval", "sentiment"): (0.02, 0.10),
    ("sentiment", "approval"): (0.29, 0.03),
    ("sentiment", "sentiment"): (0.00, 0.00),
}


def block_tests(data: pd.DataFrame, order: int, published: Published) -> list[Block]:
    result = cm.method("causality_table", order=order).fit(data)
    rows = []
    for row in result.table:
        names = row["equation"], row["block"]
        pairs = zip((row["f_ols_pvalue"], row["wald_fm_pvalue"]), published[names], strict=True)
        rows.append([*names, *(f"{found:.3f} [{printed:.2f}]" for found, printed in pairs)])
    about = (
        f"P-values in a VAR({order}) with a constant, with the paper's in brackets. W-FM has "
        f"Parzen weights and Andrews's bandwidth, here {result.bandwidth:.1f}."
    )
    return [Paragraph(about), Table(["equation", "block", "F-OLS", "W-FM"], rows, 2)]


def other_tests(data: pd.DataFrame, order: int) -> list[Block]:
    directions = list(itertools.permutations(data.columns))
    tests: list[tuple[str, str, dict[str, Any]]] = [
        ("F-OLS, bootstrapped", "granger", {"order": order}),
        ("Toda-Yamamoto", "toda_yamamoto", {"order": order}),
        ("Toda-Phillips P1", "toda_phillips", {"order": order}),
        *((f"{form}, FPE lags", "causality", {"form": form}) for form in ("differences", "ecm")),
    ]
    rows = []
    for label, name, options in tests:
        inference = "bootstrap" if name == "granger" else "simulated"
        methods = [cm.method(name, causing=x, caused=y, **options) for x, y in directions]
        rows.append([label, *(f"{m.fit(data, inference=inference).pvalue:.3f}" for m in methods)])
    rank = cm.method("johansen", order=order).fit(data).rank
    autocorrelation, normality = (
        cm.method("var_diagnostics", order=order, test=test).fit(data).pvalue
        for test in ("autocorrelation", "doornik_hansen")
    )
    about = (
        f"P-values of other tests. The trace test finds rank {rank}. The VAR's residuals have p = "
        f"{autocorrelation:.3f} for first-order autocorrelation and {normality:.3f} for normality."
    )
    return [Paragraph(about), Table(["test", *(f"{x} → {y}" for x, y in directions)], rows)]


def chart(data: pd.DataFrame, caption: str, file_name: str) -> Picture:
    figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
    data.plot(ax=axes, xlabel="")
    return drawn(figure, caption, file_name)


def arms_race(path: Path) -> list[Block]:
    sample = cm.read_series(path, ["india", "pakistan"], end=1975, log=True)
    return [
        Heading("Table 3: India and Pakistan"),
        Paragraph(
            f"Log military spending, {sample.index[0]} to {sample.index[-1]}. The paper has SIPRI's "
            "series for 1948 to 1975 in 1973 prices. The substitute, from the Correlates of War, is "
            "in current dollars, so both series also carry inflation and exchange rates."
        ),
        *block_tests(sample, 2, TABLE_3),
        *other_tests(sample, 2),
        chart(sample, "Log military spending.", "arms.png"),
    ]


def approval(path: Path) -> list[Block]:
    monthly = cm.read_series(path, ["approval", "consumer_sentiment"])
    try:
        quarters = pd.PeriodIndex([str(month) for month in monthly.index], freq="M").asfreq("Q")
    except ValueError:
        raise cm.InputError(f"the first column of {path} must hold months, as 1978-01.") from None
    sample = monthly.groupby(quarters).mean().set_axis(["approval", "sentiment"], axis=1)
    return [
        Heading("Table 4: approval and expectations"),
        Paragraph(
            f"Quarterly means of Gallup's approval and the Michigan index of consumer sentiment, "
            f"{sample.index[0]} to {sample.index[-1]}. The paper has an earlier sample, business "
            "expectations where this has sentiment, three more variables, and dummies for events "
            "and new administrations. Only the question is the same."
        ),
        *block_tests(sample, 4, TABLE_4),
        *other_tests(sample, 4),
        chart(sample, "Approval, in per cent, and consumer sentiment.", "approval.png"),
    ]


def main(arguments: list[str] | None = None) -> int:
    title = "Causality with possible unit roots"
    example = Example("freeman-reanalyses", title, __doc__, arms=ARMS, approval=APPROVAL)
    return example.publish(
        arguments, lambda given: [*arms_race(given.arms), *approval(given.approval)]
    )


if __name__ == "__main__":
    sys.exit(main())
