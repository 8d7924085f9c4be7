"""Greasley and Oxley (2010, Tables 15 and 16): convergence of Britain, Australia and the US.

The data are Maddison's GDP per head, 1870 to 1992, in a file with the year first and a column
for each country. The paper uses an earlier vintage, so dates agree better than figures do.
On the release of February 2010, the crash in log(UK/Australia) gives -5.562 at 1891.

    python -m experiments.examples.pairwise_convergence [MADDISON.csv] [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import clio_mc as cm
from experiments.examples.page import Example, drawn, serial_correlation, tabulated
from experiments.examples.stand_ins import MADDISON
from experiments.studies.support import Block, Paragraph

COUNTRIES = {"UK": "United Kingdom", "Australia": "Australia", "US": "United States"}
MODELS: dict[str, dict[str, Any]] = {
    "no break": {},
    "crash": {"breaks": 1, "model": "intercept"},
    "trend": {"breaks": 1, "model": "trend"},
    "crash and trend": {"breaks": 1, "model": "both"},
    "two of each": {"breaks": 2, "model": "both"},
}
# By pair: the paper's lags without and with breaks, and its results in the order of the models.
PUBLISHED = {
    ("UK", "Australia"): ((4, 4), ["-3.250", "-5.418 1891", "-4.192 1899", "-5.440 1891", ""]),
    ("US", "Australia"): ((2, 2), ["-2.301", "-4.085 1891", "-4.483 1943-44", "-4.585 1941", ""]),
    ("UK", "US"): ((2, 3), ["-3.160", "-4.303 1966", "-4.828 1950", "-5.342 1941", ""]),
}
SERIAL_CORRELATION = (0.792, 0.047, 0.994)  # Table 15's LM(SC), in the order of the pairs


def contents(path: Path, folder: Path, replications: int | None) -> list[Block]:
    incomes = cm.read_series(path, [*COUNTRIES.values()], start=1870, end=1992, log=True)
    rows, figures, correlations = {}, [], {}
    for (pair, (lags, printed)), lm in zip(PUBLISHED.items(), SERIAL_CORRELATION, strict=True):
        data = incomes[[COUNTRIES[country] for country in pair]]
        test = serial_correlation(data @ [1, -1], lags[0])
        correlations["-".join(pair)] = {
            "LM(SC)": test.statistic,
            "p-value": test.pvalue,
            "paper": lm,
        }
        for (name, options), paper in zip(MODELS.items(), printed, strict=True):
            method = cm.PairwiseConvergence(**options, lags=lags[bool(options)])
            result = method.fit(data, replications=replications)
            dates = result.break_period if options else ()
            rows["-".join(pair), name] = {
                "statistic": result.statistic,
                "breaks": dates if isinstance(dates, str) else " ".join(dates),
                "paper": paper,
                "p-value": result.pvalue,
                "trend t": result.trend_t,
                "trend p": result.trend_t_pvalue,
                "verdict": result.verdict,
            }
            file_name = "-".join([*pair, *name.split()]).lower() + ".png"
            figures.append(drawn(result, f"{' and '.join(pair)}: {name}.", file_name))
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["gap", "model"])
    table.to_csv(folder / "convergence.csv")
    about = Paragraph(
        "The paper uses an earlier vintage of the data. It finds long-run convergence where only a "
        "crash is significant, and catching-up where a trend break is. The verdicts here test the "
        "trend of the last regime instead, and whether it narrows the gap."
    )
    return [
        tabulated(table),
        about,
        Paragraph("First-order serial correlation in the regressions with no break:"),
        tabulated(pd.DataFrame(correlations).T),
        *figures,
    ]


def main(arguments: list[str] | None = None) -> int:
    title = "Convergence of Britain, Australia and the US"
    example = Example("pairwise-convergence", title, __doc__, data=MADDISON)
    example.parser.add_argument("--replications", type=int, help="of each null")
    return example.publish(
        arguments, lambda given: contents(given.data, given.folder, given.replications)
    )


if __name__ == "__main__":
    sys.exit(main())
