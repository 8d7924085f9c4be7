"""Uysal's growth panel, 1961-1989, beside his Table 1.7.

    python -m experiments.examples.uysal_growth PWT56.csv MRW.csv FOLDER

PWT56.csv is Penn World Table 5.6 (Heston and Summers) as the R package pwt has it: a row for each
country and year. MRW.csv is the appendix of Mankiw, Romer and Weil (1992) as gretl's mrw.gdt has it,
with the columns `country` and `school`. Half of `open`, exports plus imports, stands in for exports.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Table
from experiments.examples.page import command_line, drawn, publish, tabulated

REGRESSORS = ["school", "investment", "government", "exports", "population"]
# Uysal, Table 1.7: effect, t-ratio and quasi t-ratio by OLS, minimum distance and GLS.
PUBLISHED = {
    "time effect": [(0.283, 0.37, 0.24), (0.191, 0.32, 0.14), (0.148, 0.25, 0.25)],
    "school": [(0.049, 0.86, 0.66), (0.053, 1.22, 0.68), (0.053, 1.21, 1.21)],
    "investment": [(0.094, 3.86, 2.41), (0.102, 5.48, 2.24), (0.101, 5.38, 5.36)],
    "government": [(-0.038, -1.67, -1.19), (-0.021, -1.20, -0.59), (-0.019, -1.12, -1.11)],
    "exports": [(0.019, 2.76, 2.06), (0.014, 2.58, 1.38), (0.014, 2.60, 2.60)],
    "population": [(-0.034, -0.19, -0.12), (-0.082, -0.61, -0.26), (-0.072, -0.54, -0.53)],
}
PUBLISHED_VARIANCES = {"optimal_md": "0.69, 16.01", "pml": "0.53, 35.48"}  # Table 1.9
# Mankiw, Romer and Weil's names are otherwise the first eight letters of the Penn World Table's.
RENAMED = {
    "Burkina": "BurkinaF",
    "Burma": "Myanmar",
    "CAR": "CentralA",
    "IvoryCoa": "CoteDIvo",
    "NZ": "NewZeala",
    "PNG": "PapuaNew",
    "SAfrica": "SouthAfr",
    "SKorea": "KoreaRep",
    "Surinam": "Suriname",
    "UK": "UnitedKi",
    "USA": "UnitedSt",
    "WGermany": "GermanyW",
}


def read_columns(path: Path, columns: list[str]) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=columns)
    except ValueError:
        raise cm.InputError(f"{path} must be CSV, with the columns {', '.join(columns)}.") from None


def panel(pwt_file: Path, mrw_file: Path) -> pd.DataFrame:
    pwt = read_columns(pwt_file, ["country", "year", "rgdpch", "i", "g", "open", "pop"])
    pwt = pwt.sort_values(["country", "year"])
    mrw = read_columns(mrw_file, ["country", "school"])
    mrw = mrw.replace({"country": RENAMED}).set_index("country")
    short_names = pwt["country"].str.replace(r"\W", "", regex=True).str[:8]
    long = pwt.assign(
        school=short_names.map(mrw["school"].where(mrw["school"] > 0)),
        investment=pwt["i"],
        government=pwt["g"],
        exports=pwt["open"] / 2,
        population=100 * np.log(pwt["pop"]).groupby(pwt["country"]).diff(),
    )[["country", "year", "rgdpch", *REGRESSORS]]
    return cm.read_series(long, unit="country", start=1960, end=1989)


def contents(pwt_file: Path, mrw_file: Path, folder: Path) -> list[Block]:
    data, sample = panel(pwt_file, mrw_file), {"levels": True, "drop_incomplete": True}
    effects = cm.GrowthEffects(**sample).fit(data)
    ours = np.stack([effects.mean_effects, effects.t_ratios, effects.quasi_t_ratios], axis=-1)
    rows = pd.MultiIndex.from_product([["ols", "md", "gls"], effects.terms])
    theirs = np.array([PUBLISHED[term] for term in effects.terms]).swapaxes(0, 1)
    sides = {
        name: pd.DataFrame(figures.reshape(-1, 3), rows, ["effect", "t", "quasi-t"])
        for name, figures in (("clio-mc", ours), ("Uysal", theirs))
    }
    table = pd.concat(sides, axis=1).round(3)
    table.to_csv(folder / "mean_effects.csv")

    constancy = {
        "chi-square": chdtrc(effects.df / len(REGRESSORS), effects.constancy),
        "Hotelling": effects.constancy_pvalue,
        "bootstrap": effects.method.fit(data, inference="bootstrap").constancy_pvalue,
    }

    instrumented = cm.GrowthIV(initial=10, exog="school", **sample)
    fits = {
        "Hotelling": instrumented.fit(data),
        "bootstrap": instrumented.fit(data, inference="bootstrap"),
    }
    pvalues = {name: [fit.pvalue, fit.average_pvalue] for name, fit in fits.items()}

    components = []
    for estimator, published in PUBLISHED_VARIANCES.items():
        method = cm.GrowthComponents(measurement_error=False, estimator=estimator, **sample)
        shocks = method.fit(data)
        variances = ", ".join(f"{value:.2f}" for value in shocks.coefficients)
        components.append([estimator, variances, published])

    return [
        Heading(f"Mean effects in {effects.nobs} countries (Uysal has 107)"),
        tabulated(table),
        drawn(effects, "The effects in each year.", "coefficients.png"),
        Heading("P-values for a constant effect"),
        tabulated(pd.DataFrame(constancy, effects.terms)),
        Heading("P-values of the Durbin-Wu-Hausman test (Uysal does not reject)"),
        tabulated(pd.DataFrame(pvalues, ["all years together", "average growth"])),
        Heading("Individual and permanent variances"),
        Table(["estimator", "clio-mc", "Uysal"], components),
        drawn(shocks, "The covariogram.", "covariogram.png"),
    ]


def main(arguments: list[str] | None = None) -> int:
    parser = command_line(__doc__, pwt="Penn World Table 5.6", mrw="Mankiw, Romer and Weil's data")
    options = parser.parse_args(arguments)
    return publish(
        options.folder / "uysal-growth.html",
        "Uysal's growth panel, 1961 to 1989",
        lambda: contents(options.pwt, options.mrw, options.folder),
    )


if __name__ == "__main__":
    sys.exit(main())
