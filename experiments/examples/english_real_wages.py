"""Greasley and Oxley (2010, sections 4.5 and 4.6): English real wages, 1264 to 1913.

Five structural models, and the regimes of the M test. The data are Allen's (2001) London
wages, in a file with the year first. The paper uses his series for building labourers, so
with that for craftsmen the dates are comparable but the figures are not the same.

    python -m experiments.examples.english_real_wages [WAGES.csv] [FOLDER] [--column real_wage]
"""

import argparse
import sys
from typing import Any, NamedTuple

import clio_mc as cm
from experiments.examples.page import Example, drawn
from experiments.examples.stand_ins import ALLEN
from experiments.studies.support import Block, Heading, Paragraph, Table

KINDS = ("outlier", "level", "slope")


class Published(NamedTuple):
    """The paper dates a break by the first year of the new regime."""

    durbin_watson: float
    r_squared: float
    outlier: tuple[int, ...] = ()
    level: tuple[int, ...] = ()
    slope: tuple[int, ...] = ()


OUTLIERS = (1369, 1438, 1527, 1551, 1562, 1573, 1586, 1661)
LEVELS = (1290, 1315, 1346, 1428, 1546, 1555, 1594, 1894)
DRIFT_LEVELS = (1315, 1317, 1321, 1369, 1428, 1546, 1555, 1557, 1594, 1598, 1800, 1802, 1894)
# The paper's cycles of 5 and 20 years are read as ranges in which the period is estimated.
SHORT = {"cycle": True, "period_bounds": (2.5, 10), "find_interventions": True}
LONG = SHORT | {"period_bounds": (10, 40)}
MODELS: dict[str, tuple[dict[str, Any], Published]] = {
    "Random walk with drift": ({"model": "random_walk_drift"}, Published(1.98, 0.004)),
    "Random walk with drift, AR(2), interventions": (
        {
            "model": "random_walk_drift",
            "cycle": True,
            "cycle_form": "ar2",
            "find_interventions": True,
        },
        Published(1.90, 0.40, (*OUTLIERS[1:], 1694), DRIFT_LEVELS),
    ),
    "Local linear trend, 5-year cycle, interventions": (
        {"model": "local_linear_trend", **SHORT},
        Published(1.88, 0.43, OUTLIERS, LEVELS, (1867,)),
    ),
    "Smooth trend, 5-year cycle, interventions": (
        {"model": "smooth_trend", **SHORT},
        Published(1.76, 0.40, OUTLIERS, LEVELS[1:], (1868,)),
    ),
    "Local linear trend, 20-year cycle, interventions": (
        {"model": "local_linear_trend", **LONG},
        Published(1.87, 0.52, OUTLIERS, LEVELS, (1867,)),
    ),
}


def structural_models(wages: Any, threshold: float) -> list[Block]:
    summary, sections = [], list[Block]()
    for number, (title, (options, paper)) in enumerate(MODELS.items(), 1):
        result = cm.Structural(**options, threshold=threshold).fit(wages)
        summary.append(
            [
                f"{number}. {title}",
                f"{result.durbin_watson:.2f} [{paper.durbin_watson:.2f}]",
                f"{result.r_squared:.3f} [{paper.r_squared:g}]",
                f"{result.period:.1f}{' (at a bound)' * result.at_bound}"
                if "period" in result
                else "",
            ]
        )
        sections.append(Heading(f"{number}. {title}"))
        for kind in KINDS if result.method.find_interventions else ():
            found = [item["period"] for item in result.interventions if item["kind"] == kind]
            printed = [str(year - (kind != "outlier")) for year in getattr(paper, kind)]
            here, there = (", ".join(years) or "none" for years in (found, printed))
            sections.append(Paragraph(f"{kind.capitalize()}: {here} [{there}]."))
        sections.append(drawn(result, title, f"model-{number}.png"))
    about = Paragraph(
        "The paper's figures, for labourers, are in brackets. A break is dated by the last year of "
        "the old regime, so the paper's are moved back a year. Interventions need a t-ratio of "
        f"{threshold:g}. R² is against a random walk with drift."
    )
    return [about, Table(["model", "Durbin-Watson", "R²", "period"], summary), *sections]


def regimes(wages: Any, replications: int) -> list[Block]:
    result = cm.LeybourneKimTaylor(trend="ct", lags=0).fit(wages, replications=replications)
    rows = [
        [
            f"{regime['start_period']} to {regime['end_period']}",
            f"I({regime['order']})",
            *(
                "" if regime[key] is None else f"{regime[key]:.3f}"
                for key in ("statistic", "pvalue")
            ),
        ]
        for regime in result.regimes
    ]
    return [
        Heading("Changes in persistence"),
        Paragraph(
            f"By {result.method!r}. The paper finds I(0) from 1264 to 1858 and I(1) from then on, "
            "perhaps but for 1881 to 1894."
        ),
        Table(["years", "order", "M", "p-value"], rows),
        drawn(result, "The regimes of the M test.", "regimes.png"),
    ]


def contents(options: argparse.Namespace) -> list[Block]:
    wages = cm.read_series(options.data, [options.column], log=True)
    return [*structural_models(wages, options.threshold), *regimes(wages, options.replications)]


def main(arguments: list[str] | None = None) -> int:
    example = Example("english-real-wages", "English real wages", __doc__, data=ALLEN)
    add = example.parser.add_argument
    add("--column", default="real_wage")
    add("--threshold", type=float, default=3.5, help="for interventions")
    add("--replications", type=int, default=999, help="of the M test's nulls")
    return example.publish(arguments, contents)


if __name__ == "__main__":
    sys.exit(main())
