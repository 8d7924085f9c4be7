"""Uysal (chapter 1): growth in a panel of countries, 1961-1989.

Tables 1.1 to 1.10, Figures 1.1 to 1.5 and appendix A, each beside the thesis. Half of `open`,
exports plus imports, stands in for his exports.

    python -m experiments.examples.uysal_growth [PWT56.csv MRW.csv] [FOLDER]
"""

import argparse
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import clio_mc as cm
from experiments.examples.page import DATA, Example, Input, drawn, tabulated
from experiments.examples.uysal_decomposition import (
    averages,
    initial_incomes,
    rich_and_poor,
    shares,
)
from experiments.examples.uysal_panel import FIRST, REGRESSORS, TERMS, Panel, beside, read_panel
from experiments.studies.support import Block, Heading, Paragraph

SETTINGS = [  # of Table 1.1
    REGRESSORS,
    ["school", "government", "exports", "population"],
    ["school", "investment", "government"],
    ["school", "government"],
    ["school", "investment"],
    ["school"],
]
SHOCKS = [  # of Table 1.9: the permanent part, and whether it has transitory shocks and errors
    ("white", False, False),
    ("ar1", False, False),
    ("none", False, True),
    ("none", True, False),
    ("white", False, True),
    ("ar1", False, True),
    ("none", True, True),
    ("ar1", True, True),
]
ESTIMATORS = ["ols", "md", "gls"]


def chi_square(result: cm.Result) -> Any:
    """The p-values of the thesis's Wald tests that a term's effect is the same in every year."""
    return chdtrc(len(result.coefficients) - 1, result.constancy)


def summary(result: cm.Result) -> pd.DataFrame:
    rows = {
        "range": [f"{b.min():.2f} to {b.max():.2f}" for b in result.coefficients.T],
        "constant": np.where(chi_square(result) > 0.05, "yes", "no"),
        "years": (abs(result.coefficients) > 1.96 * result.se).sum(axis=0).astype(str),
    }
    return pd.DataFrame(rows, result.terms).T


def yearly_effects(panel: Panel, effects: cm.Result) -> list[Block]:
    tables = [
        summary(effects.method.fit(panel.data(names))).rename(lambda row, n=n: f"{n} {row}")
        for n, names in enumerate(SETTINGS, 1)
    ]
    constancy = {
        "chi-square": chi_square(effects),
        "Hotelling": effects.constancy_pvalue,
        "bootstrap": effects.method.fit(panel.data(), inference="bootstrap").constancy_pvalue,
    }
    return [
        Heading("Table 1.1: the yearly regressions, in six settings"),
        Paragraph(
            "The range of each coefficient, whether chi-square accepts at 5% that it is constant, "
            "and the years in which it is significant."
        ),
        beside("1.1", pd.concat(tables), heading="setting"),
        Paragraph(
            "Chi-square rejects far too often here. The p-values of setting 1, in three ways:"
        ),
        tabulated(pd.DataFrame(constancy, TERMS)),
        drawn(effects, "Figure 1.2: the effects in each year.", "coefficients.png"),
    ]


def cross_products(effects: cm.Result) -> list[Block]:
    products = effects.coefficients.T @ effects.coefficients
    lower = pd.DataFrame(products, TERMS, TERMS).where(np.tri(len(TERMS), dtype=bool))
    return [Heading("Table 1.5: cross products of the yearly coefficients"), beside("1.5", lower)]


def instruments(panel: Panel) -> list[Block]:
    method = cm.GrowthIV(initial=10, exog="school", levels=True)
    fits = {
        "Hotelling": method.fit(panel.data()),
        "bootstrap": method.fit(panel.data(), inference="bootstrap"),
    }
    result = fits["Hotelling"]
    early = panel.long[panel.long["year"].between(FIRST + 1, FIRST + 10)]
    x = early.groupby("country")[REGRESSORS].mean().assign(**{TERMS[0]: 1.0})[TERMS]
    first_stage = {}
    for name in result.instrumented:
        fit = cm.ops.ols(panel.endowments[name], x)
        first_stage[name] = np.column_stack([fit.coefficients, fit.t]).ravel()
    rows = [f"{term} {measure}" for term in TERMS for measure in ("coefficient", "t")]
    pvalues = {name: [fit.pvalue, fit.average_pvalue] for name, fit in fits.items()}
    return [
        Heading("Table 1.6: instrumental variables"),
        Paragraph(
            "The thesis's first stage fits a regression of the averages of all 29 years on those of "
            "the first 10, which they contain. It also instruments schooling, which these data give "
            "only once."
        ),
        beside("1.6", pd.DataFrame(first_stage, rows), 3),
        Paragraph("The second stage, in which the averages of the last 19 years are instrumented:"),
        beside("1.6b", summary(result).loc[["range", "constant"], REGRESSORS]),
        Paragraph("P-values of the Durbin-Wu-Hausman test, which the thesis says does not reject:"),
        tabulated(pd.DataFrame(pvalues, ["all years together", "average growth"])),
    ]


def mean_effects(effects: cm.Result) -> list[Block]:
    figures = np.stack([effects.mean_effects, effects.t_ratios, effects.quasi_t_ratios], axis=-1)
    rows = [f"{estimator} {term}" for estimator in ESTIMATORS for term in TERMS]
    table = pd.DataFrame(figures.reshape(-1, 3), rows, ["effect", "t", "quasi-t"])
    return [Heading("Table 1.7: mean effects"), beside("1.7", table, 3)]


def shocks(panel: Panel, effects: cm.Result) -> list[Block]:
    data, names = panel.data(), ("permanent", "transitory", "measurement_error")
    fits = {
        f"{estimator} {n}": cm.GrowthComponents(
            estimator=estimator, levels=True, **dict[str, Any](zip(names, model, strict=True))
        ).fit(data)
        for estimator in ("optimal_md", "pml")
        for n, model in enumerate(SHOCKS, 1)
    }
    plain = fits["pml 1"]
    stable = pd.Series(np.where(plain.stability_pvalues > 0.05, "yes", "no"))
    covariogram = {
        "mean": plain.covariogram,
        "max": plain.covariogram_max,
        "min": plain.covariogram_min,
        "stable": stable[np.isfinite(plain.stability_pvalues)],
    }
    variances = pd.DataFrame(
        {name: pd.Series(fit.coefficients, fit.parameters) for name, fit in fits.items()}
    ).T[fits["pml 8"].parameters]
    explained = ((panel.endowments @ effects.mean_effects.T) ** 2).mean().to_numpy()
    individual = variances["individual"].to_numpy()[: len(SHOCKS), None]
    r_squared = pd.DataFrame(explained / (explained + individual), range(1, 9), ESTIMATORS)
    return [
        Heading("Table 1.8: covariogram of the idiosyncratic shocks"),
        Paragraph(
            "The thesis weights the mean over the years, and this does not. Its Wald test of "
            "stability rejects far too often; this one takes the fourth moments under the null."
        ),
        beside("1.8", pd.DataFrame(covariogram, range(len(stable))), heading="lag"),
        drawn(plain, "The covariogram.", "covariogram.png"),
        Heading("Table 1.9: components of the shocks, by minimum distance and pseudo-likelihood"),
        beside("1.9", variances, heading="model"),
        Paragraph(
            "The pseudo-likelihood of model 3, errors of measurement alone, is not reproduced."
        ),
        Heading("Table 1.10: quasi-R², with the individual variances of minimum distance"),
        beside("1.10", r_squared, 3, "model"),
    ]


def contents(options: argparse.Namespace) -> list[Block]:
    panel = read_panel(options.pwt, options.mrw)
    effects = cm.GrowthEffects(levels=True).fit(panel.data())
    coefficients = pd.DataFrame(effects.coefficients, panel.growth.index, TERMS)
    about = (
        f"There are {effects.nobs} countries. The thesis has 107, and its figures are in brackets. "
        "Half of exports plus imports stands in for its exports."
    )
    return [
        Paragraph(about),
        *averages(panel),
        *yearly_effects(panel, effects),
        *shares(panel, coefficients),
        *rich_and_poor(panel, coefficients),
        *cross_products(effects),
        *instruments(panel),
        *mean_effects(effects),
        *shocks(panel, effects),
        *initial_incomes(panel),
    ]


def main(arguments: list[str] | None = None) -> int:
    pwt = Input("Penn World Table 5.6, as the R package pwt has it.", DATA / "pwt56.csv")
    mrw = Input(
        "Mankiw, Romer and Weil's (1992) `country` and `school`, as gretl's mrw.gdt has them.",
        DATA / "mankiw_romer_weil.csv",
    )
    title = "Uysal's growth panel, 1961 to 1989"
    return Example("uysal-growth", title, __doc__, pwt=pwt, mrw=mrw).publish(arguments, contents)


if __name__ == "__main__":
    sys.exit(main())
