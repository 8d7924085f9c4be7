"""Nielsen (2004): UK money demand, with additive corrections for the world wars.

Tables 1 to 6 and Figures 1 to 4.

The data are Hendry's (2001), which end in 1991; the paper extends them to 2001. His
opportunity cost is the bill rate times the share of high-powered money, for which Hendry's
rescaled `Rna` stands in. So the figures are comparable, but not the same.

    python -m experiments.examples.uk_money_demand [FOLDER] [--bank MILLENNIUM.csv]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import Example
from experiments.examples.uk_money_figures import figures
from experiments.examples.uk_money_models import (
    H4_WITH_TRENDS,
    H5,
    MODEL,
    NAMES,
    OUTLIERS,
    RANK_1,
    RANK_2,
    VAR,
    corrected,
    fit,
)
from experiments.examples.uk_money_sources import COLUMNS, sources
from experiments.studies.support import Block, Heading, Paragraph, Table


def tested(statistics: Any, pvalues: Any) -> list[str]:
    return [
        f"{x:.2f} [{p:.2f}]" for x, p in zip(np.ravel(statistics), np.ravel(pvalues), strict=True)
    ]


def with_ratio(estimate: float, error: float) -> str:
    return f"{estimate:.3f} ({estimate / error:.2f})" if error else f"{estimate:g}"


def misspecification(data: pd.DataFrame) -> list[Block]:
    clean, columns = corrected(data, fit(data, MODEL, rank=4)), []
    for test in ("autocorrelation", "arch", "doornik_hansen"):
        result = cm.VARDiagnostics(**VAR, test=test, lags=2).fit(clean)
        columns.append(
            tested([*result.statistics, result.statistic], [*result.pvalues, result.pvalue])
        )
    return [
        Heading("Table 1: misspecification tests of the unrestricted VAR"),
        Paragraph(
            "On the corrected series, with p-values. ARCH is in its chi-square form, not the paper's F. "
            "The paper has 1.42 [0.07] for the system's autocorrelation and 36.50 [0.00] for its normality."
        ),
        Table(
            ["equation", "AR(1-2)", "ARCH(1-2)", "normality"],
            list(zip([*NAMES, "system"], *columns, strict=True)),
        ),
    ]


def rank_tests(data: pd.DataFrame, replications: int) -> list[Block]:
    method = cm.method("additive_vecm", **MODEL | {"rank_tests": True})
    limit, exact = (
        method.fit(data, inference="asymptotic"),
        method.fit(data, replications=replications),
    )
    rows = [["log-likelihood", *(f"{value:.2f}" for value in limit.loglikes)]]
    for key, paper in (
        ("trace", "81.24 31.86 17.67 5.60"),
        ("max_eigen", "49.37 14.20 12.07 5.60"),
    ):
        rows += [
            [f"{key} [asymptotic p]", *tested(limit[key], limit[f"{key}_pvalue"]), ""],
            ["simulated p", *(f"{p:.2f}" for p in exact[f"{key}_pvalue"]), ""],
            ["the paper", *paper.split(), ""],
        ]
    roots = [
        [f"H({rank})", *(f"{x:.3f}" for x in fit(data, MODEL, rank=rank).moduli)]
        for rank in (4, 3, 2, 1)
    ]
    return [
        Heading("Table 2: rank determination"),
        Paragraph(
            "The paper uses the asymptotic p-values. The simulated ones are for this length, order and "
            f"set of corrections, from {replications:,} draws."
        ),
        Table(["", *(f"H({rank})" for rank in range(5))], rows),
        Heading("Table 3: moduli of the companion roots"),
        Table(["model", *map(str, range(1, 13))], roots),
    ]


def hypotheses(
    data: pd.DataFrame, title: str, models: dict[str, tuple[dict[str, Any], str]]
) -> list[Block]:
    rows = []
    for name, (options, paper) in models.items():
        result = fit(data, MODEL | options)
        test = [
            f"{tested(result.lr, result.lr_pvalue)[0]}, df {result.lr_df}"
            if "lr" in result
            else "",
            paper,
        ]
        for j in range(result.method.rank):
            for key, scale in (("beta", [1, 1, 1, 1, 100]), ("alpha", 1)):
                cells = [
                    *map(with_ratio, result[key][:, j] * scale, result[f"{key}_se"][:, j] * scale),
                    "",
                ]
                rows.append([name, f"{key} {j + 1}", *cells[:5], *test])
                test = ["", ""]
    header = ["model", "vector", *NAMES, "t / 100", "LR [p]", "the paper's LR, R"]
    return [Heading(title), Table(header, rows, 2)]


def additive_terms(data: pd.DataFrame) -> list[Block]:
    preferred = fit(data, H5, conditional_se=True)
    paper = {
        (name, f"outlier {year}"): x
        for name, years in OUTLIERS.items()
        for year, x in years.items()
    }
    paper |= {("y", "shift 1921"): -0.289, ("m", "trend"): 0.012, ("y", "trend"): 0.016}
    rows = [
        [
            term,
            *(
                f"{with_ratio(x, se)} [{paper[name, term]:.3f}]" if se else ""
                for name, x, se in zip(NAMES, theta, errors, strict=True)
            ),
        ]
        for term, theta, errors in zip(
            preferred.terms, preferred.theta.T, preferred.theta_se.T, strict=True
        )
    ]
    others = ["shift 1945", "shift 1921: m", "shift 1921: R", "shift 1921: dp"]
    full_rank, shifts = MODEL | {"rank": 4}, {"shifts": [1921, 1945], "wald": others}
    trends = {"wald": ["trend: R", "trend: dp"]}
    questions = [  # the hypothesis, and the models without and with it
        (
            "no shift but y's in 1921, at full rank (the paper: 11.23)",
            full_rank | shifts,
            full_rank,
        ),
        (
            "no trend in R or dp, in H4",
            H4_WITH_TRENDS | trends,
            H4_WITH_TRENDS | {"trends": ["m", "y"]},
        ),
        (
            "no shift in 1921, in H5 (the paper's t²: 117.5)",
            H5 | {"wald": "shift 1921"},
            H5 | {"shifts": []},
        ),
    ]
    tests = []
    for words, wide, narrow in questions:
        known, full = (fit(data, wide, conditional_se=choice) for choice in (True, False))
        ratio = 2 * (full.loglike - fit(data, narrow).loglike)
        tests.append(
            [words, str(full.wald_df), *(f"{x:.2f}" for x in (known.wald, full.wald, ratio))]
        )
    return [
        Heading("Table 5: additive corrections in the preferred model, H5"),
        Paragraph(
            "The terms are the paper's, as are the figures in brackets. As there, t-ratios take the "
            f"VAR as known. The coefficient of R is {preferred.beta[2, 0]:.3f}, against 8.125."
        ),
        Table(["term", *NAMES], rows),
        Heading("Tests of additive terms"),
        Table(["hypothesis", "df", "Wald, VAR taken as known", "Wald", "LR"], tests),
    ]


def contents(replications: int, bank_file: Path | None) -> list[Block]:
    data, findings = sources(bank_file)
    return [
        Paragraph(" ".join(str(__doc__).split("\n\n")[2].split())),
        *findings,
        *misspecification(data),
        *rank_tests(data, replications),
        *hypotheses(data, "Table 4: the long-run structure, with t-ratios", RANK_1),
        *additive_terms(data),
        *hypotheses(data, "Table 6: the long-run structure at rank 2, with t-ratios", RANK_2),
        *figures(data),
    ]


def main(arguments: list[str] | None = None) -> int:
    example = Example("uk-money-demand", "UK money demand since 1874", __doc__)
    add = example.parser.add_argument
    add("--bank", type=Path, help=f"the Bank of England's series: year, {', '.join(COLUMNS)}")
    add("--replications", type=int, default=999, help="of each rank test's null")
    return example.publish(arguments, lambda options: contents(options.replications, options.bank))


if __name__ == "__main__":
    sys.exit(main())
