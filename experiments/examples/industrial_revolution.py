"""Greasley and Oxley (2010, sections 4.2 and 4.3): epochs of growth, and development blocks.

Tables 3 to 7 date the epochs of one series, and Tables 8 to 14 find which industries share
trends and which lead. Any files with the year first and output in levels will do.

The paper's data are Crafts and Harley's (1992) index of British industrial production and
Hoffmann's (1955) industries, of which no public file was found. The nearest that may be shipped
are Hendry's (2001) UK real GDP, 1873 to 1991, and four Australian industries, 1956 to 2009. Both
start after the Industrial Revolution, so the defaults show the method and not its findings. The
Bank of England's A Millennium of Macroeconomic Data (Thomas and Dimsdale 2017) goes further back.

    python -m experiments.examples.industrial_revolution [INDUSTRIES.csv] [FOLDER]
        [--total FILE --column NAME] [--epochs 1780,1851] [--group textiles=cotton,wool]
"""

import argparse
import itertools
import sys
from pathlib import Path

import pandas as pd

import clio_mc as cm
from experiments.examples.development_blocks import development_blocks
from experiments.examples.page import DATA, Example, Input, drawn, serial_correlation
from experiments.studies.support import Block, Heading, Paragraph, Table

# The paper's epochs, with ADF(2), LM(SC), Cochrane's V at Chatfield's window, and the cycle.
EPOCHS = {
    (1700, 1913): ("-1.13", "0.20", "", ""),
    (1700, 1780): ("-3.66", "2.51", "0.132", "2"),
    (1780, 1851): ("-1.16", "0.84", "0.607", "3"),
    (1851, 1913): ("-4.55", "0.81", "0.449", "10"),
    (1922, 1992): ("", "", "1.058", ""),
    (1922, 1973): ("", "", "0.531", "15"),
    (1973, 1992): ("", "", "0.660", "9"),
}
BREAKS = {  # Table 4: a crash, a change in trend, and both, in 1922 to 1992
    1929: (-2.362, -2.084, -2.046),
    1939: (-2.758, -2.550, -2.600),
    1945: (-3.191, -2.672, -2.741),
    1973: (-2.948, -4.827, -4.809),
    1979: (-4.362, -4.419, -4.718),
}
WINDOWS, FEWEST_YEARS = (5, 10, 15, 20, 30), 18


def beside(found: str, printed: str) -> str:
    return f"{found} [{printed}]" if printed else found


def epochs(output: pd.Series, ends: list[int] | None) -> list[Block]:
    first, last = output.index[[0, -1]]
    spans = dict.fromkeys(itertools.pairwise([first, *ends, last]), ("",) * 4) if ends else EPOCHS
    roots, persistence, seen = [], [], set()
    for (start, end), (adf, lm, ratio, cycle) in {
        **spans,
        (first, last): spans.get((first, last), ("",) * 4),
    }.items():
        part = output.loc[start:end]
        if len(part) < FEWEST_YEARS or 2 * len(part) < end - start or tuple(part.index) in seen:
            continue
        seen.add(tuple(part.index))
        years, test = f"{part.index[0]} to {part.index[-1]}", cm.ADF(trend="ct", lags=2).fit(part)
        correlation = serial_correlation(part, 2)
        roots.append(
            [
                years,
                beside(f"{test.statistic:.2f}", adf),
                f"{test.pvalue:.3f}",
                beside(f"{correlation.statistic:.2f}", lm),
                f"{correlation.pvalue:.3f}",
            ]
        )
        usual, spectrum = cm.Cochrane().fit(part), cm.Spectrum(difference=True).fit(part)
        fits = [cm.Cochrane(bandwidth=k).fit(part) if k < len(part) - 2 else None for k in WINDOWS]
        persistence.append(
            [
                years,
                *(f"{fit.ratio:.2f} ({fit.se:.2f})" if fit else "" for fit in fits),
                beside(f"{usual.ratio:.3f}", ratio),
                beside("none" if spectrum.at_bound else f"{spectrum.period:.1f}", cycle),
            ]
        )
    return [
        Heading("Table 3: unit roots, by epoch"),
        Table(["years", "ADF(2)", "p-value", "LM(SC)", "p-value"], roots),
        Heading("Tables 5 and 6: Cochrane's persistence by window, and the main cycle in growth"),
        Table(["years", *(f"k = {k}" for k in WINDOWS), "Chatfield's k", "cycle"], persistence),
    ]


def known_breaks(output: pd.Series, replications: int) -> list[Block]:
    part, rows = output.loc[1922:1992], []
    for year, printed in BREAKS.items():
        if year - 5 in part.index and year + 5 in part.index:
            fits = [
                cm.Perron(model=model, break_period=year, lags=2).fit(
                    part, replications=replications
                )
                for model in ("intercept", "trend", "both")
            ]
            cells = zip(fits, printed, strict=True)
            rows.append(
                [str(year), *(f"{f.statistic:.2f}, p = {f.pvalue:.2f} [{x:.2f}]" for f, x in cells)]
            )
    if not rows:
        return []
    return [
        Heading(f"Table 4: Perron's tests with two lags, {part.index[0]} to {part.index[-1]}"),
        Table(["break after", "crash", "trend", "crash and trend"], rows),
    ]


def regimes(output: pd.Series, replications: int) -> list[Block]:
    result = cm.LeybourneKimTaylor(trend="ct", max_lags=4).fit(output, replications=replications)
    found = "; ".join(
        f"I({regime['order']}) from {regime['start_period']} to {regime['end_period']}"
        for regime in result.regimes
    )
    return [
        Heading("Table 7: changes in persistence"),
        Paragraph(
            f"M is {result.statistic:.3f}, with p = {result.pvalue:.3f}: {found}. The paper finds "
            "I(0) in 1775-1816, 1853-1913 and 1949-1973."
        ),
        drawn(result, "The regimes of the M test.", "regimes.png"),
    ]


def total_output(options: argparse.Namespace) -> tuple[pd.Series, str]:
    if options.total is None:
        output, words = cm.dataset("hendry")["gdp"], "Hendry's (2001) UK real GDP"
    else:
        table = cm.read_series(options.total, options.column and [options.column], log=True)
        if table.shape[1] > 1:
            raise cm.InputError(f"choose the total with --column: {', '.join(table.columns)}.")
        output, words = table.iloc[:, 0].dropna(), f"{table.columns[0]} in {options.total.name}"
    if not all(str(year).isdigit() for year in output.index):
        raise cm.InputError("the total must be yearly, with the year in its first column.")
    return output.set_axis(output.index.astype(str).astype(int)), words


def contents(options: argparse.Namespace) -> list[Block]:
    output, words = total_output(options)
    industries = cm.read_series(options.industries, log=True, start=options.start, end=options.end)
    return [
        Paragraph(
            f"The total is {words}, and the industries are those of {options.industries.name}. The "
            "paper has Crafts and Harley's index of British industrial production from 1700, and "
            "Hoffmann's industries for 1815 to 1860. Its figures for the nearest epoch are in brackets."
        ),
        *epochs(output, options.epochs),
        *known_breaks(output, options.replications),
        *regimes(output, options.replications),
        *development_blocks(industries, dict(options.group), options.order, options.replications),
    ]


def years(text: str) -> list[int]:
    return sorted(map(int, text.split(",")))


def group(text: str) -> tuple[str, list[str]]:
    name, members = text.split("=")
    return name, members.split(",")


def main(arguments: list[str] | None = None) -> int:
    industries = Input("A column for each industry's output.", DATA / "australian_industries.csv")
    example = Example(
        "industrial-revolution", "Epochs and development blocks", __doc__, industries=industries
    )
    add = example.parser.add_argument
    add("--total", type=Path, help="a file with total output (default: Hendry's UK real GDP)")
    add("--column", help="of that file")
    add("--epochs", type=years, help="the years that part the epochs (default: the paper's)")
    add("--group", type=group, action="append", default=[], help="NAME=A,B,...: a sector")
    add("--start", help="the industries' first year")
    add("--end", help="their last")
    add("--order", type=int, default=2, help="of their VARs (default: 2)")
    add("--replications", type=int, default=999, help="of each costly null")
    return example.publish(arguments, contents)


if __name__ == "__main__":
    sys.exit(main())
