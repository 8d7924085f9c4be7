"""Every flag that a message of the reader suggests is tried, on the file that drew the message."""

import ast
import calendar
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from clio_mc.data import panels

Y = [3.5, 1.25, 4.0, 1.5, 5.5, 9.25, 2.0, 6.5, 5.0, 3.25, 5.75, 8.0]
YEARS = range(1901, 1913)
FLAG = re.compile(r"--[a-z]+")


def table(header="year,y", row="{t},{y}", periods=YEARS):
    rows = (row.format(t=t, y=Y[i % 12], z=Y[(5 * i + 1) % 12], i=i) for i, t in enumerate(periods))
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def panel(header="country,year,y", units="AB", row="{t},{y}"):
    others = row.replace("y", "_").replace("z", "y").replace("_", "z")
    return table(header, f"{units[0]},{row}") + table("", f"{units[1]},{others}")


def workbook():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        for name in ("London", "Oxford"):
            pd.Series(Y, pd.Index(YEARS, name="year"), name="y").to_excel(book, sheet_name=name)
    return file.getvalue()


def archive():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name in ("a.csv", "b.csv"):
            packed.writestr(name, table())
    return file.getvalue()


PLAIN = table()
QUARTERS = [f"{year}Q{part}" for year in (1901, 1902, 1903) for part in (1, 2, 3, 4)]
DAYS = [f"{day:02}/01/1901" for day in range(1, 13)]
MATRIX = table(f"year,{','.join(calendar.month_abbr[1:])}", "{t}" + ",{y},{z},{z}" * 4)
COUNTED = table("year,y,k", "{t},{y},{i}")
TWO = panel("country,year,y,z", row="{t},{y},{z}")
ALL = "1901 to 1912"
# The file; the method and the flags that are refused; other flags, and the periods that they give.
CASES = [
    (PLAIN + "Quarters\n" + table(periods=QUARTERS), "adf",
     {"--header 1": ALL, "--frequency quarterly": "1901Q1 to 1903Q4"}),
    (table(periods=[*YEARS, *QUARTERS]), "adf", {"--frequency quarterly": "1901Q1 to 1903Q4"}),
    (PLAIN, "adf --frequency monthly", {"--frequency annual": ALL}),
    (MATRIX, "adf", {"--frequency monthly": "1901-01 to 1912-12"}),
    (table("y,k", "{y},{i}"), "adf --frequency annual", {"--frequency annual --time k": "0 to 11"}),
    (PLAIN.replace("3.5", "-999"), "adf", {"--missing=-999": "1902 to 1912", "--missing NA": ALL}),
    (PLAIN.replace("3.5", "lost"), "adf", {"--missing lost": "1902 to 1912"}),
    (table("year;y", "{t};{y:.3f}"), "adf", {"--decimal .": ALL, "--decimal ,": ALL}),
    (PLAIN, "adf --decimal ,", {"--decimal .": ALL}),
    (COUNTED.replace("1905", "19o5"), "adf --columns y",
     {"--columns y --time k": "0 to 11", "--columns y --time none": "1 to 12"}),
    (table(periods=np.arange(12) + 0.37), "adf", {"--time none": "1 to 12"}),
    (table("year,y,k", "{t},{y},"), "adf --time k", {"--time year": ALL}),
    (table("year,y,year", "{t},{y},18{i:02}"), "adf", {"--time 0": ALL}),
    (table("year;y;z", "{t};{y};{z}").replace(".", ","), "adf --separator , --header 1",
     {"--separator ; --columns z": ALL}),
    (table("Wages,by year\nyear,y,z,w", "{t},{y},{z},{z}"), "adf --header 1",
     {"--header 2 --columns y": ALL}),
    (table(periods=[*range(1880, 1889), *YEARS]), "adf",
     {"--end 1888": "1880 to 1888", "--start 1901": ALL, "--time none": "1 to 21"}),
    (table("k,y", "{t},{y}", [f"W{52 - i}-21" for i in range(12)]), "adf", {"--time none": "1 to 12"}),
    (table("year,k,y", periods=[q.replace("Q", ",") for q in QUARTERS]), "adf",
     {"--time year,k": "1901:1 to 1903:4"}),
    (panel("k,year,y", "73"), "hadri", {"--unit k": ALL}),
    (panel("k,year,y", "73"), "adf --units 7", {"--unit k --units 7": ALL}),
    (table("year,y,z", "{t},{y},{z}"), "adf --units y", {"--columns y": ALL}),
    (panel("country,y,k", row="{y},{i}"), "hadri --unit country", {"--unit country --time k": "0 to 11"}),
    (panel("kind,country,year,y", ["u,A", "v,A"]), "adf --unit country",
     {"--unit kind,country --columns u": ALL}),
    (TWO + panel("", "CD", "{t},{y},{z}") + panel("", "EF", "{t},{y},{z}"), "adf",
     {"--units A --columns y": ALL, "--start 1902 --end 1911 --units A --columns y": "1902 to 1911"}),
    (TWO, "hadri", {"--columns y": ALL}),
    (panel("country,year,y,z,w", row="{t},{y},{z},{i}{y}"), "pedroni --no-standardize --lags 0",
     {"--no-standardize --lags 0 --columns y,z": ALL}),
    (table(periods=[f"{m}-74" for m in calendar.month_abbr[1:]]), "adf",
     {"--century 1900": "Jan-1974 to Dec-1974"}),
    (table(periods=DAYS), "adf",
     {"--dates dmy": "1901-01-01 to 1901-01-12", "--dates mdy": "1901-01-01 to 1901-12-01"}),
    (table(periods=[f"{day}/01/1901" for day in range(13, 25)]), "adf --dates mdy",
     {"--dates dmy": "1901-01-13 to 1901-01-24"}),
    (table("année,y").encode("cp1252"), "adf --encoding utf-8", {"--encoding cp1252": ALL}),
    (table("", "{y}").replace(".", ","), "adf",
     {"--separator , --columns 0": "1 to 12", "--separator ;": "1 to 12"}),
    (workbook(), "adf", {"--sheet Oxford": ALL}),
    (archive(), "adf", {"--sheet b.csv": ALL}),
]  # fmt: skip


def suggestions():
    """Each flag with the words round it, as they stand in the reader's errors."""
    for path in Path(panels.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield from ((node.value, flag) for flag in FLAG.findall(node.value))


def test_every_suggested_flag_works(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(panels, "_MOST_VALUES", 130)
    path, tried = tmp_path / "data.csv", []

    def run(method, flags):
        return cli("test", method, path, *flags.split(), "--inference", "none", "--json")

    for content, command, mends in CASES:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        method, _, flags = command.partition(" ")
        status, _, message = run(method, flags)
        assert status, (content, command)
        for mend, periods in mends.items():
            status, output, error = run(method, mend)
            assert not status, (message, mend, error)
            result = json.loads(output)
            assert f"{result['start']} to {result['end']}" == periods, (message, mend)
            assert set(FLAG.findall(mend)) & set(FLAG.findall(message)), (message, mend)
            tried += [(message, flag) for flag in FLAG.findall(mend)]
    tried += suggested_in_python(path)
    untried = [
        (words, flag)
        for words, flag in suggestions()
        if not any(words in message and flag == own for message, own in tried)
    ]
    assert not untried


def suggested_in_python(path):
    """The mends of notes, and of errors that only a DataFrame can draw."""
    path.write_bytes(table("year,Płaca").encode("cp1250"))
    (note,) = cm.read_series(path).attrs["reading_notes"]
    assert list(cm.read_series(path, encoding="cp1250")) == ["Płaca"]
    yield note, "--encoding"
    path.write_text(MATRIX)
    (note,) = cm.read_series(path).attrs["reading_notes"]
    assert cm.read_series(path, frequency="monthly").shape == (144, 1)
    yield note, "--frequency"


def fit(data, method=cm.ADF):
    return method().fit(data, inference=None)


def test_mends_in_python():
    series = pd.Series(Y, [f"W{52 - i}-21" for i in range(12)])
    with pytest.raises(cm.InputError, match=r'backwards.*time="none"'):
        fit(series)
    assert fit(cm.read_series(series, time="none")).statistic == fit(Y).statistic

    series = pd.Series([-999, *Y])
    assert "cm.read_series(data, missing=-999)" in fit(series).notes[0]
    assert fit(cm.read_series(series, missing=-999)).statistic == fit(Y).statistic

    markets = pd.DataFrame(
        {"a": Y * 2, "b": np.sqrt(Y[::-1] * 2)}, pd.bdate_range("2020", periods=24)
    )
    markets.iloc[5, 0] = np.nan
    with pytest.raises(cm.InputError, match=r"data\.dropna\(\)"):
        fit(markets, cm.EngleGranger)
    assert "holidays" in fit(markets.dropna(), cm.EngleGranger).notes[0]

    molten = pd.read_csv(io.StringIO(TWO)).melt(["country", "year"])
    with pytest.raises(cm.InputError, match=r"cm\.read_series\(data, 'y'\)"):
        fit(molten, cm.Hadri)
    assert fit(cm.read_series(molten, "y"), cm.Hadri).sample.layout.units == ("A", "B")
