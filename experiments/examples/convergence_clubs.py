"""Greasley and Oxley (2010, Tables 17 to 19): St. Aubyn's test on a European and a Nordic club.

The data are Maddison's GDP per head, 1900 to 1987. The paper uses an earlier vintage, and the test
here is a reconstruction of St. Aubyn's (1999), so verdicts are comparable but figures are not.

    python -m experiments.examples.convergence_clubs [MADDISON.csv] [FOLDER]
"""

import argparse
import sys

import clio_mc as cm
from experiments.examples.page import Example, drawn
from experiments.examples.stand_ins import MADDISON
from experiments.studies.support import Block, Heading, Paragraph, Table

SAMPLES = {17: (1900, 1987), 18: (1900, 1938), 19: (1946, 1987)}
PUBLISHED = {  # in the order of the samples
    ("France", "Austria"): ("-3.359*", "0.200", "-10.24*"),
    ("France", "Belgium"): ("-2.681*", "1.583", "-4.336*"),
    ("France", "Germany"): ("-2.297**", "1.436", "-6.352*"),
    ("France", "Italy"): ("-9.004*", "-0.154", "-2.651*"),
    ("France", "Netherlands"): ("-6.277*", "0.107", "-4.376*"),
    ("France", "United Kingdom"): ("-6.082*", "-0.025", "-3.463*"),
    ("Sweden", "Denmark"): ("-3.143*", "1.339", "-0.119"),
    ("Sweden", "Finland"): ("-5.474*", "-0.217", "-1.142"),
    ("Sweden", "Norway"): ("-2.847*", "-0.601", "1.673"),
}


def contents(options: argparse.Namespace) -> list[Block]:
    countries = sorted({country for pair in PUBLISHED for country in pair})
    blocks: list[Block] = [
        Paragraph(
            "Permanent shocks to a gap die away if φ is below 1. As in the paper, * rejects no "
            "convergence at 5%, and ** at 10%. It uses an earlier vintage of the data, and "
            "St. Aubyn's formulas could not be consulted."
        )
    ]
    for place, (number, (first, last)) in enumerate(SAMPLES.items()):
        incomes = cm.read_series(options.data, countries, start=first, end=last, log=True)
        rows, same = [], 0
        for (leader, other), printed in PUBLISHED.items():
            gap = (incomes[leader] - incomes[other]).rename(f"{leader}-{other}")
            result = cm.StAubyn().fit(gap, replications=options.replications)
            stars = "*" if result.pvalue <= 0.05 else "**" * (result.pvalue <= 0.1)
            same += bool(stars) == ("*" in printed[place])
            figures = f"{result.phi:.3f}", f"{result.pvalue:.3f}", f"{result.statistic:.3f}{stars}"
            rows.append([gap.name, *figures, printed[place]])
            if other == "Italy":
                figure = drawn(result, f"{gap.name}, {first} to {last}.", f"table-{number}.png")
        blocks += [
            Heading(f"Table {number}: {first} to {last}"),
            Table(["gap", "φ", "p-value", "statistic", "the paper"], rows),
            Paragraph(f"At 10%, {same} of the {len(rows)} verdicts are the paper's."),
            figure,
        ]
    return blocks


def main(arguments: list[str] | None = None) -> int:
    example = Example("convergence-clubs", "Convergence clubs", __doc__, data=MADDISON)
    example.parser.add_argument("--replications", type=int, default=9_999, help="of each null")
    return example.publish(arguments, contents)


if __name__ == "__main__":
    sys.exit(main())
