"""Uysal (chapter 3): the Second World War and the convergence of six European incomes.

Tables 3.1 to 3.5 and Figures 3.1 to 3.9. The file has the year first and a column for each
country, in levels.

The thesis uses Bernard and Durlauf's (1995) GDP per head, in 1980 dollars. Maddison's release of
2010 has other benchmarks, which matter to strict convergence, but Tables 3.1 and 3.2
show its growth rates to be close. The thesis can be read in several ways on the break, and
the reading matters more than the data. Those below were chosen after seeing the results, and no
one of them gives all its tables.

    python -m experiments.examples.european_convergence [MADDISON.csv] [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import Example, drawn
from experiments.examples.stand_ins import MADDISON
from experiments.studies.support import Block, Heading, Paragraph, Picture, Table

COUNTRIES = ["Austria", "Belgium", "Denmark", "France", "Italy", "Netherlands"]
GAPS = np.vstack([np.eye(5), -np.ones(5)])
FIRST, LAST_PREWAR, LAST = 1900, 1938, 1987
# The figures of the thesis.
ADF = (0.11, 0.47, 0.59, -0.21, 0.33, -0.26)
TRACE = (138.05, 84.40, 56.99, 33.83, 16.09, 1.30)
TRACE_WITH_BREAK = (158.91, 100.05, 70.52, 43.99, 21.47, 2.63)
SHARES = {
    0: (9.9, 12.9, 0.0, 1.6, 17.6, 1.5),
    5: (9.2, 22.4, 31.2, 26.0, 17.0, 18.8),
    10: (21.7, 23.6, 32.1, 30.2, 24.7, 24.3),
    20: (22.6, 23.8, 32.1, 30.2, 25.0, 24.5),
    40: (22.6, 23.8, 32.1, 30.2, 25.0, 24.5),
}


def with_break(data: pd.DataFrame, last: int = LAST_PREWAR, growth: bool = False) -> pd.DataFrame:
    """With the unrestricted terms of equation B.6, and perhaps the change in growth of B.4."""
    since = data.index.astype(int) - last
    terms = {"step": since > 0, "first year": since == 1, "second year": since == 2}
    terms |= {"slope": np.maximum(since, 0)} if growth else {}
    return data.assign(**terms).astype(float)


def regressors(data: pd.DataFrame) -> list[str]:
    return list(data.columns.drop(COUNTRIES))


def incomes(data: pd.DataFrame) -> Picture:
    figure, axes = plt.subplots(figsize=(8, 4.5), layout="constrained")
    axes.plot(data.index.astype(int), data, linewidth=1.2, label=COUNTRIES)
    axes.legend(frameon=False)
    return drawn(figure, "Figure 3.1: log GDP per head.", "incomes.png")


def unit_roots(data: pd.DataFrame) -> list[Block]:
    rows = []
    for name, printed in zip(COUNTRIES, ADF, strict=True):
        results = [cm.ADF(trend=trend, lags=4).fit(data[name]) for trend in ("ct", "c")]
        rows.append(
            [name, *(f"{r.statistic:.2f} [{r.pvalue:.2f}]" for r in results), f"{printed:.2f}"]
        )
    return [
        Heading("Table 3.1: ADF(4) tests, with p-values"),
        Paragraph(
            "The thesis quotes the critical value for a trend, but its statistics are those without one."
        ),
        Table(["country", "trend", "constant", "the thesis"], rows),
    ]


def rank_tests(data: pd.DataFrame, printed: tuple[float, ...]) -> Table:
    result = cm.Johansen(trend="ct", exog=regressors(data)).fit(data, replications=9_999)
    limit = cm.Johansen(trend="ct").fit(data[COUNTRIES], inference="asymptotic")
    columns = [
        result.trace,
        printed,
        limit.trace_critical_values[0.05],
        result.trace_critical_values[0.05],
        result.trace_pvalue,
    ]
    rows = [
        [str(rank), *(f"{x:.2f}" for x in row)] for rank, row in enumerate(np.transpose(columns))
    ]
    header = ["rank", "trace", "the thesis", "5%, limit with no break", "5%, simulated", "p-value"]
    return Table(header, rows)


def rank_tests_with_break(data: pd.DataFrame) -> list[Block]:
    return [
        Heading("Table 3.3: cointegration with a break"),
        Paragraph("The new regime starts in 1939, as equation B.5 says."),
        rank_tests(with_break(data), TRACE_WITH_BREAK),
        Paragraph(
            "The old regime ends in 1939. The thesis judges its statistics by the limit with no "
            "break, which is too low for a model with an unrestricted step."
        ),
        rank_tests(with_break(data, LAST_PREWAR + 1), TRACE_WITH_BREAK),
    ]


def likelihood_ratio(
    words: str, method: Any, data: pd.DataFrame, test: str, printed: str
) -> list[str]:
    prefix = "" if test == "statistic" else f"{test}_"
    plain = method.fit(data)
    wild = method.fit(data, inference="bootstrap", bootstrap="wild", replications=999)
    pvalues = [f"{result[prefix + 'pvalue']:.3f}" for result in (plain, wild)]
    return [words, f"{plain[test]:.1f}", printed, str(plain[prefix + "df"]), *pvalues]


def convergence(data: pd.DataFrame) -> list[Block]:
    rows, structural = [], cm.SystemConvergence(break_period=LAST_PREWAR)
    for words, growth in (("gaps may trend", False), ("gaps may trend, growth breaks", True)):
        sample = with_break(data, growth=growth)
        reduced = cm.VECMRestriction(trend="ct", rank=5, exog=regressors(sample), H=GAPS)
        rows.append(likelihood_ratio(f"conditional: {words}", reduced, sample, "statistic", "9.1"))
    for test, printed in (("conditional", "9.1"), ("strict", "52.5")):
        rows.append(
            likelihood_ratio(f"{test}: no trend in the gaps", structural, data, test, printed)
        )
    return [
        Heading("Table 3.4: likelihood-ratio tests of convergence"),
        Paragraph(
            "The first row is the thesis's reduced form, B.6. The second adds the change in each "
            "country's growth that its structural form, B.4, has and B.6 lacks. Gaps that trend "
            "are not convergence as its section 3.3 describes it, so the last two rows rule them out. "
            "With six series and 86 rows, chi-square rejects far too often."
        ),
        Table(["hypothesis", "LR", "the thesis", "df", "chi-square p", "wild bootstrap p"], rows),
    ]


def one_trend(data: pd.DataFrame) -> cm.Result:
    return cm.PermanentTransitory(trend="ct", rank=5, H=GAPS, exog=regressors(data)).fit(data)


def shares(result: cm.Result) -> Table:
    rows = []
    for horizon, printed in SHARES.items():
        pairs = zip(result.cycle_shares[horizon], printed, strict=True)
        rows.append([str(horizon), *(f"{100 * x:.1f} [{y:.1f}]" for x, y in pairs)])
    return Table(["horizon", *COUNTRIES], rows)


def decompositions(data: pd.DataFrame) -> list[Block]:
    three = cm.PermanentTransitory(trend="ct", rank=3).fit(data)
    levels, growth = (one_trend(with_break(data, growth=choice)) for choice in (False, True))
    return [
        Heading("Table 3.5: share of permanent shocks in transitory fluctuations, per cent"),
        Paragraph(
            "Transitory fluctuations are read as the Beveridge-Nelson cycle. The thesis is in "
            "brackets. With a break in levels:"
        ),
        shares(levels),
        Paragraph("With a break in growth as well:"),
        shares(growth),
        drawn(three, "Figures 3.2 to 3.5: three common trends, and no break.", "three-trends.png"),
        drawn(
            growth,
            "Figures 3.6 to 3.9: one trend, and a break in levels and growth.",
            "one-trend.png",
        ),
    ]


def contents(path: Path) -> list[Block]:
    data = cm.read_series(path, COUNTRIES, start=FIRST, end=LAST, log=True)
    return [
        Paragraph(" ".join(str(__doc__).split("\n\n")[2].split())),
        incomes(data),
        *unit_roots(data),
        Heading("Table 3.2: cointegration"),
        rank_tests(data, TRACE),
        *rank_tests_with_break(data),
        *convergence(data),
        *decompositions(data),
    ]


def main(arguments: list[str] | None = None) -> int:
    title = f"European convergence, {FIRST} to {LAST}"
    example = Example("european-convergence", title, __doc__, data=MADDISON)
    return example.publish(arguments, lambda options: contents(options.data))


if __name__ == "__main__":
    sys.exit(main())
