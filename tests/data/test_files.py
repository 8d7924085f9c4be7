"""Each way of saving one table gives that table, or a message that names the doubt."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import clio_mc as cm

YEARS = list(range(1264, 1276))
WAGE = [1234.5, 987.25, 1500.75, 2210.5, 1999.0, 2400.25, 12345.5, 880.5, 910.0, 1e3, 1111.5, 950.5]
RATE = [-0.5, 1.25, 3.0, -2.75, 0.125, 4.5, 2.25, -1.0, 0.75, 5.5, 3.25, 1.5]
CLEAN = pd.DataFrame({"wage": WAGE, "rate": RATE}, index=YEARS)


def lines(pattern="{},{},{}", header="year,wage,rate", spell=str):
    rows = zip(YEARS, WAGE, RATE, strict=True)
    body = [pattern.format(year, spell(wage), spell(rate)) for year, wage, rate in rows]
    return "\n".join([header, *body]).lstrip("\n") + "\n"


def continental(value, group="."):
    return f"{value:,}".translate({ord(","): group, ord("."): ","})


CSV = lines()
HEADER, *BODY = CSV.splitlines()
SAME = {
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": lines("{}\t{}\t{}", "year\twage\trate").encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "cp1252": ("Salaires réels, en £\n" + CSV).encode("cp1252"),
    "cp1251": ("Заработная плата\n" + CSV).encode("cp1251"),
    "old line ends": CSV.replace("\n", "\r"),
    "decimal commas": lines("{};{};{}", "year;wage;rate", continental),
    "quoted decimal commas": lines('{},"{}","{}"', spell=continental),
    "no-break spaces": lines("{};{};{}", "year;wage;rate", lambda x: continental(x, "\u202f")),
    "thousands commas": lines('{},"{}",{}', spell="{:,}".format),
    "apostrophes": lines(spell=lambda x: f"{x:,}".replace(",", "'")),
    "formatted years": lines('"{:,}",{},{}'),
    "signs": lines("{},£{},{}%").replace("-", "−"),
    "exponents": lines("{:E},{},{}", spell="{:E}".format),
    "spaces": lines(" {} {:>9}\t{}", "year wage rate"),
    "spaces and commas": lines("{} {} {}", "year wage rate", lambda x: continental(x, "")),
    "commented header": lines("{} {} {}", "# Wages, by year\n# year wage rate"),
    "title over spaces": lines("{} {} {}", "Real wages in London\nyear wage rate") + "See p. 12\n",
    "markdown": lines("| {} | {} | {} |", "| year | wage | rate |\n|---|---|---|"),
    "declared separator": "sep=;\n" + lines("{};{};{}", "year;wage;rate"),
    "title and notes": f"Table 3: wages, 1264-1275\n\n{CSV}\nSource: Allen (2001), p. 4\n1 Estimate",
    "metadata": f"Date,2024-01-05\nRows,12\nVersion,2\n{CSV}",
    "units row": lines(header="year,wage,rate\n,(pence),(%)"),
    "group row": lines(header="Year,London,\n,wage,rate"),
    "total": CSV + "Total,28532.75,18.875\n",
    "blank rows": "\n\n,,\n".join([HEADER, *BODY]),
    "repeated header": "\n".join([HEADER, *BODY[:6], HEADER, *BODY[6:]]),
    "header case": lines(header=" YEAR , wage ,rate "),
    "foreign heading": lines(header="Vuosi,wage,rate"),
    "no heading": lines(header=",wage,rate"),
    "fiscal years": lines("FY{},{},{}"),
    "period last": lines("{1},{2},{0}", "wage,rate,when"),
    "newest first": "\n".join([HEADER, *BODY[::-1]]),
    "shuffled": "\n".join([HEADER, *BODY[1::2], *BODY[::2]]),
    "text column": lines("{},London,{},{},", "year,place,wage,rate,"),
    "pandas row numbers": CLEAN.reset_index(names="year").to_csv(),
    "R row numbers": "\n".join([HEADER, *(f'"{i}",{row}' for i, row in enumerate(BODY, 1))]),
    "R row names": lines('"{}" {} {}', '"wage" "rate"'),
    "empty ends": "\n".join([HEADER, "1262,NA,.", "1263,,n/a", *BODY, "1276,..,#N/A", "1277"]),
    "across, named last": CLEAN.T.assign(series=CLEAN.columns).to_csv(index=False),
    "across": CLEAN.T.to_csv(index_label="series"),
}


def assert_clean(frame):
    pd.testing.assert_frame_equal(frame, CLEAN, check_names=False, check_exact=True)


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_clean_file(read, form):
    assert_clean(read(SAME[form]))


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("newest first", "newest to oldest"),
        ("total", "Line(s) 14"),
        ("cp1251", "read as cp1251"),
        ("text column", "'place'"),
        ("empty ends", "1262 to 1263 and 1276 to 1277"),
    ],
)
def test_what_was_done_reaches_the_result(read, form, note):
    result = cm.ADF(lags=0).fit(read(SAME[form])["rate"], inference=None)
    assert any(note in line for line in result.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("1270,", "1269,"), "period 1269 is repeated"),
        (CSV.replace(BODY[3] + "\n", ""), "period 1267 is skipped"),
        (CSV.replace("1275,", "1275*,"), r"line 13 has '1275\*'"),
        (CSV.replace("1270,", ","), "line 8 has nothing"),
        (CSV + ",28532.75,18.875", "line 14 has nothing"),
        (CSV.replace("1234.5", "c. 1234"), "'c. 1234' on line 2"),
        (CSV.replace("950.5", "950²"), "'950²' on line 13"),
        (CSV.replace("-0.5", "(0.5)"), "negative number or an estimate"),
        (CSV.replace("880.5", "880,5"), "line 9 has 4 cells"),
        (CSV.replace("880.5,", ""), "line 9 has 2 cells"),
        (CSV.replace("880.5", '"880,5"'), "decimal mark is '.'"),
        (CSV.replace("880.5", '"880.5'), "line 9 opens a quotation mark"),
        (CSV.replace("4.5\n", "4.5%\n"), "has percentages"),
        (lines(spell=lambda x: continental(x, "")), "line 2 has 5 cells"),
        (lines("{} {} {}", "year wage rate").replace("950.5", ""), "line 13 has 2 cells"),
        (lines("{},{} d.,{}"), "'1234.5 d.' on line 2"),
        (lines(header="year,wage,wage"), "two columns are named 'wage'"),
        ("wage\nabout 3\n4\n2\n5\n", "'about 3' on line 2"),
        ("wage\n3\n4\n\n2\n5\n", "line 4 is blank"),
        (lines("{},{},1300,{}", "year,wage,year,rate"), "1264 in column 1 but 1300 in column 3"),
        (CSV + "year,price,rent\n1276,1,2", "line 14 starts a second table"),
        (lines("harvest {},{},{}", "when,wage,rate"), "line 2 has 'harvest 1264'"),
        (HEADER, "no rows of numbers"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or encrypted Excel"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        (b"<stata_dta> cut short", "cannot be read as a Stata"),
        (bytes(range(256)) * 9, "is not text"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(cm.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "option", "values"),
    [
        ("t;y\n1;1.234\n2;2.500\n3;1.100", "1.234 or 1234", {"decimal": ","}, [1234, 2500, 1100]),
        ('t,y\n1,"1,234"\n2,"2,500"\n3,7', "1234 or 1.234", {"decimal": ","}, [1.234, 2.5, 7]),
        ("t\ty\n1\t987\n2\t1.002\n3\t1.100", "1.002 or 1002", {"decimal": ","}, [987, 1002, 1100]),
        ("1,5\n7,25\n3,5", "one number or two", {"decimal": ","}, [1.5, 7.25, 3.5]),
        ("y\n-999\n1\n3\n2\n5\n4", "code for a missing", {"missing": -999}, [1, 3, 2, 5, 4]),
        ("y\n-99\n1\n3\n2\n5\n4", "code for a missing", {"missing": "NA"}, [-99, 1, 3, 2, 5, 4]),
        ("year,y\n1,x\n2,5\n3,4\n4,6", "'x' on line 2", {"missing": "x"}, [5, 4, 6]),
        ("date,y\nspring,1\nsummer,3\nautumn,2", "--time", {"time": "none"}, [1, 3, 2]),
        ("date,y\n01/02/1990,1\n01/03/1990,3", "--dates", {"dates": "mdy"}, [1, 3]),
        ("date,y\nDec-99,1\nJan-00,3\nFeb-00,2", "--century", {"century": 1900}, [1, 3, 2]),
        (",7\n1900,1\n1901,3\n1902,2", "line 1 has nothing", {"header": 1}, [1, 3, 2]),
    ],
)
def test_an_option_settles_each_doubt(read, content, message, option, values):
    with pytest.raises(cm.InputError, match=message):
        read(content)
    assert read(content, **option).iloc[:, 0].tolist() == values


def test_other_columns_settle_the_decimal_mark(read):
    assert read("t;a;b\n1;1.234;0,5\n2;2.500;1,5\n3;1.100;2")["a"].tolist() == [1234, 2500, 1100]


def test_files_without_header_or_periods(read):
    assert_clean(read(lines(header="")).set_axis(CLEAN.columns, axis=1))
    assert read("1900,15\n1901,17\n1902,12")["y1"].to_dict() == {1900: 15, 1901: 17, 1902: 12}
    assert read("wage\n1,5\n7,25\n3\n")["wage"].to_dict() == {1: 1.5, 2: 7.25, 3: 3}
    assert read("a,inf\n5,1\n3,4\n,\n8,2\n1,1").isna().sum().to_dict() == {"a": 1, "inf": 1}
    assert list(read(lines(header=",0,1"))) == ["0", "1"]
    assert read("a,b\n1501,4\n1502,1\n1503,7\n1504,2\n1503,3\n1504,9").shape == (6, 2)
    assert list(read(lines("{}  {}  {}", "year  real wage  rate"))) == ["real wage", "rate"]


def test_sample_and_transformations(read):
    frame = read(CSV, ["RATE", 0], start=1266, end="1270", log="wage", diff=1)
    expected = CLEAN.assign(wage=np.log(WAGE)).loc[1266:1270, ["rate", "wage"]].diff().dropna()
    pd.testing.assert_frame_equal(frame, expected, check_names=False)
    with pytest.raises(cm.InputError, match=r"'rate' is -0\.5 in period 1264"):
        read(CSV, log=True)
    with pytest.raises(cm.InputError, match="run from 1264 to 1275"):
        read(CSV, start=1300)


def test_faults_outside_the_sample_do_not_matter(read):
    flawed = CSV.replace(HEADER, f"{HEADER}\n1000,3,1\n1200,lost,2").replace("5.5\n", "5.5?\n")
    assert read(flawed, "wage", start=1264)["wage"].tolist() == WAGE


def test_workbook_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "wages.xlsx"
    book.active.append(["Collected in", 2001])
    sheet = book.create_sheet("London")
    for row in [[None, "Wages"], [], [None, "Year", "wage", "rate"]]:
        sheet.append(row)
    for year, wage, rate in zip(YEARS, WAGE, RATE, strict=True):
        sheet.append([None, year, wage, str(rate)])
    book.save(path)
    assert_clean(cm.read_series(path))
    sheet = book.create_sheet("Oxford")
    for month in range(1, 13):
        sheet.append([datetime.date(1974, month, 1), month**2])
    book.save(path)
    with pytest.raises(cm.InputError, match="sheets London, Oxford"):
        cm.read_series(path)
    assert_clean(cm.read_series(path, sheet="london"))
    assert cm.read_series(path, sheet=3).loc["1974-03-01"].item() == 9


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    path, values = tmp_path / "money.dta", [1.1, 2.3, 0.7, 5.9, 4.2]
    quarters = pd.date_range("1974-01-01", periods=5, freq="QS")
    frame = pd.DataFrame({"qdate": quarters, "m": np.float32(values)})
    frame.to_stata(path, convert_dates={"qdate": "tq"}, write_index=False, version=version)
    assert cm.read_series(path)["m"].to_dict() == dict(
        zip(["1974Q1", "1974Q2", "1974Q3", "1974Q4", "1975Q1"], values, strict=True)
    )
    CLEAN.reset_index(names="year").to_stata(path, version=version)
    assert_clean(cm.read_series(path))


def test_long_panels(read):
    wide = cm.dataset("grunfeld")
    long = wide.reset_index().melt("period", var_name="name", value_name="invest")
    for rows in (long, long.sort_values("period", kind="stable", ascending=False)):
        pd.testing.assert_frame_equal(read(rows.to_csv(index=False)), wide)
    coded = long.assign(name=long["name"].str[4:], twice=2 * long["invest"]).to_csv(index=False)
    with pytest.raises(cm.InputError, match="--unit"):
        read(coded)
    both = read(coded, unit="name", units=[3, 1])
    assert list(both) == ["invest:3", "invest:1", "twice:3", "twice:1"]
    assert both["twice:3"].tolist() == (2 * wide["firm3"]).tolist()
    assert np.isnan(read(long.drop(index=25).to_csv(index=False)).loc[1940, "firm2"])
    with pytest.raises(cm.InputError, match="period 1940 is repeated for 'firm2'"):
        read(pd.concat([long, long.loc[[25]]]).to_csv(index=False))
    with pytest.raises(cm.InputError, match="spelled in two ways"):
        read(long.to_csv(index=False).replace("firm2", "Firm 2", 1))


def test_shipped_data():
    shapes = {"nelson_plosser": (111, 14), "denmark": (55, 5), "hendry": (119, 27)}
    assert {name: cm.dataset(name).shape for name in shapes} == shapes
    assert cm.dataset("nile").loc[1871, "flow"] == 1120
    with pytest.raises(cm.InputError, match="Did you mean 'denmark'"):
        cm.dataset("danmark")


@pytest.mark.parametrize(
    "option",
    [
        {"decimal": ";"},
        {"dates": "ymd"},
        {"century": 19},
        {"diff": -1},
        {"diff": 9, "end": 1266},
        {"header": 99},
        {"sheet": 1},
        {"separator": "ab"},
        {"encoding": "klingon"},
        {"encoding": "utf-32"},
        {"start": "soon"},
        {"columns": []},
        {"columns": "wages paid"},
        {"units": "a"},
        {"time": "wage"},
    ],
    ids=str,
)
def test_bad_options(read, option):
    with pytest.raises(cm.InputError):
        read(CSV, **option)


def test_damaged_files_never_crash(read):
    random = np.random.default_rng(0)
    forms = [form.encode() if isinstance(form, str) else form for form in SAME.values()]
    outcomes = set()
    for _ in range(400):
        content = bytearray(forms[random.integers(len(forms))])
        for at in random.integers(len(content), size=random.integers(1, 6)):
            content[at] = random.choice(list(b'\n\t ,;."-:/0179Qe\xff'))
        try:
            read(bytes(content[: random.choice([len(content), random.integers(60)])]))
            outcomes.add("read")
        except cm.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
