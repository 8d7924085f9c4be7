"""The panel of `uysal_growth`, and how its tables are set beside the thesis's."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import DATA
from experiments.studies.support import Table

REGRESSORS = ["school", "investment", "government", "exports", "population"]
TERMS = ["time effect", *REGRESSORS]
FIRST, LAST = 1960, 1989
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


class Panel(NamedTuple):
    """The countries that have every series."""

    long: pd.DataFrame  # a row for each country and year
    income: pd.DataFrame  # 100 times its logarithm, by year and country
    endowments: pd.DataFrame  # by country and term: 1, and the regressors' averages

    @property
    def growth(self) -> pd.DataFrame:
        return self.income.diff().iloc[1:]

    @property
    def is_rich(self) -> pd.Series:
        """Richer than the average in the first year."""
        first = np.exp(self.income.iloc[0] / 100)
        return first > first.mean()

    def data(self, regressors: list[str] = REGRESSORS) -> pd.DataFrame:
        return cm.read_series(self.long[["country", "year", "rgdpch", *regressors]], unit="country")


def _read_columns(path: Path, columns: list[str]) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=columns)
    except ValueError:
        raise cm.InputError(f"{path} must be CSV, with the columns {', '.join(columns)}.") from None


def read_panel(pwt_file: Path, mrw_file: Path) -> Panel:
    pwt = _read_columns(pwt_file, ["country", "year", "rgdpch", "i", "g", "open", "pop"])
    pwt = pwt[pwt["year"].between(FIRST, LAST)].sort_values(["country", "year"])
    mrw = _read_columns(mrw_file, ["country", "school"])
    mrw = mrw.replace({"country": RENAMED}).set_index("country")
    short_names = pwt["country"].str.replace(r"\W", "", regex=True).str[:8]
    long = pwt.assign(
        school=short_names.map(mrw["school"].where(mrw["school"] > 0)),
        investment=pwt["i"],
        government=pwt["g"],
        exports=pwt["open"] / 2,
        population=100 * np.log(pwt["pop"]).groupby(pwt["country"]).diff(),
    )
    income = 100 * np.log(long.pivot(index="year", columns="country", values="rgdpch"))
    endowments = long[long["year"] > FIRST].groupby("country")[REGRESSORS].mean()
    endowments = endowments[income.notna().all()].dropna().assign(**{TERMS[0]: 1.0})[TERMS]
    countries = endowments.index
    return Panel(long[long["country"].isin(countries)], income[countries], endowments)


def beside(table: str, ours: pd.DataFrame, digits: int = 2, heading: str = "") -> Table:
    """Each cell of ours, and the thesis's in brackets."""
    printed = pd.read_csv(DATA / "uysal_chapter_1.csv", dtype=str, index_col=[0, 1, 2])["printed"]

    def text(row: Any, column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        his = printed.get((table, str(row), column))
        found = value if isinstance(value, str) else f"{value:z.{digits}f}"
        return f"{found} [{his}]" if his else found

    rows = [
        [str(row), *(text(row, *cell) for cell in cells.items())] for row, cells in ours.iterrows()
    ]
    return Table([heading, *ours.columns], rows)
