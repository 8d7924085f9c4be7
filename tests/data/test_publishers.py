"""Files in the layouts that publishers export. All their numbers are invented."""

import calendar
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm

EXPORTS = Path(__file__).with_name("exports")
CASES = json.loads((EXPORTS / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['options']}")
def test_export(case):
    path = EXPORTS / case["file"]
    if "refusal_names" in case:
        with pytest.raises(cm.InputError) as refusal:
            cm.read_series(path, **case["options"])
        assert all(word in str(refusal.value) for word in case["refusal_names"])
        return
    table = cm.read_series(path, **case["options"])
    series = [table[name].dropna() for name in table]
    ends = [column.iloc[[0, -1]].tolist() for column in series if len(column) == case["rows"]]
    assert case["first_and_last"] in ends
    assert len(series) == case.get("series", 1)
    assert case.get("name", "") in table.columns[0]
    assert cm.ADF(lags=0).fit(table.iloc[:, 0], inference=None).nobs > 0


YEARS, NAMES = range(2015, 2021), calendar.month_abbr[1:]
VALUES = (100 + 3 * np.random.default_rng(0).standard_normal((6, 12))).round(1)
MONTHLY = [(YEARS[i], j + 1, value) for (i, j), value in np.ndenumerate(VALUES)]
BY_YEAR = [(year, ",".join(map(str, row))) for year, row in zip(YEARS, VALUES, strict=True)]
ALL = ",".join(map(str, VALUES.ravel()))
SEASONS = ["DJFMAMJJASONDJ"[i : i + 3] for i in range(12)]
AS_MONTHS = {"frequency": "monthly"}
LAYOUTS = {
    "BLS, flat": (
        "series_id        \tyear\tperiod\t       value\tfootnote_codes",
        [f"CUUR0000SA0      \t{y}\tM{m:02}\t{v:12}\t" for y, m, v in [*MONTHLY, (2020, 13, 99.5)]],
        {},
    ),
    "BLS, a list": (
        "Series ID,Year,Period,Label,Value",
        [f"LNS14,{y},M{m:02},{y} {NAMES[m - 1]},{v}{'(P)' * (y == 2020)}" for y, m, v in MONTHLY],
        {},
    ),
    "BLS, a matrix": (
        f"Series Id:,CUUR0000SA0\nYears:,2015 to 2020\n\nYear,{','.join(NAMES)},Annual,HALF1",
        [f"{year},{row},100.2,99.1" for year, row in BY_YEAR],
        AS_MONTHS,
    ),
    "months down, years across": (
        f"Month,{','.join(map(str, YEARS))}",
        [",".join([name, *map(str, row)]) for name, row in zip(NAMES, VALUES.T, strict=True)],
        AS_MONTHS,
    ),
    "NOAA, PSL": (
        " 2015 2021",
        [*(f" {y} {row.replace(',', '  ')}" for y, row in BY_YEAR), " 2021" + " -99.99" * 12, " -99.99"],
        AS_MONTHS,
    ),
    "NOAA, seasons": (" SEAS  YR  ANOM", [f"  {SEASONS[m - 1]} {y}  {v}" for y, m, v in MONTHLY], {}),
    "NOAA, GML": (
        "# Measured since 1958\n#\nyear,month,decimal date,average",
        [f"{y},{m},{y + (m - 0.5) / 12:.4f},{v}" for y, m, v in MONTHLY],
        {},
    ),
    "NOAA, NCEI": (
        "Anomalies\nBase Period: 1901-2000\nMissing: -999\nDate,Anomaly",
        [f"{y}{m:02},{v}" for y, m, v in MONTHLY],
        {},
    ),
    "SDMX": (
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT",
        [*(f"EXR.M,M,{y}-{m:02},{v},A,4,0" for y, m, v in MONTHLY), "EXR.A,A,2015,1.5,A,4,0"],
        AS_MONTHS,
    ),
    "Bundesbank, in German": (
        '"";BBEX3.M;BBEX3.M_FLAGS\nDezimalstellen;4;\nEinheit;USD;\nStand vom;03.05.2024 15:57 Uhr;',
        [f"{y}-{m:02};{str(v).replace('.', ',')};" for y, m, v in MONTHLY],
        {},
    ),
    "IMF, IFS": (
        "Country Name,Country Code,Attribute,2015," + ",".join(f"{y}M{m}" for y, m, _ in MONTHLY),
        [f"Aruba,314,Value,99.5,{ALL}"],
        AS_MONTHS,
    ),
    "BEA": (
        f"Table 2.6\nLine,,{','.join(str(y) for y, _, _ in MONTHLY)}\nLine,,{','.join(NAMES * 6)}",
        [f"1,Personal income,{ALL}"],
        {},
    ),
    "FRED-MD": ("sasdate,RPI\nTransform:,5", [f"{m}/1/{y},{v}" for y, m, v in MONTHLY], {}),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_monthly_series(read, layout):
    header, rows, options = LAYOUTS[layout]
    text = "\n".join([header, *rows])
    assert read(text, **options).to_numpy().ravel().tolist() == VALUES.ravel().tolist()
    assert read(text, start="2016-02", **options).iloc[0, 0] == VALUES[1, 1]


def test_a_unit_of_measurement_is_no_panel_unit(read):
    keys = pd.MultiIndex.from_product([["EUR", "PPS", "PC"], ["AT", "BE"], range(2001, 2013)])
    table = pd.Series(VALUES.ravel(), keys.rename(["unit", "geo", "TIME_PERIOD"]), name="OBS_VALUE")
    assert list(read(table.to_csv(), "PPS")) == ["PPS:AT", "PPS:BE"]


def test_names_with_commas(read):
    table = pd.DataFrame(VALUES[:, :3], YEARS, ["Korea, Rep.", "Chad", "Egypt, Arab Rep."])
    for text in (table.to_csv(), table.T.to_csv()):
        assert list(read(text, ["Korea", "Rep.", "Chad"])) == ["Korea, Rep.", "Chad"]
        assert list(read(text, "egypt, arab rep.")) == ["Egypt, Arab Rep."]


def test_years_in_the_names_of_series_are_no_periods(read):
    table = pd.DataFrame(VALUES.T, pd.RangeIndex(1980, 1992, name="year"), YEARS).add_prefix("born")
    assert list(read(table.set_index([["north"] * 12, table.index]).to_csv())) == list(table)
