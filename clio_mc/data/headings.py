"""What a column's heading says that it holds."""

import functools
import re

_ROLES = {
    "year": "year years yr yyyy jahr année annee año ano anno jaar år rok год 年",
    "quarter": "quarter qtr quartal trimestre",
    "month": "month monat mois mes mese",
    "day": "day",
    "date": "date dates datum fecha sasdate observationdate period periode période timeperiod "
    "datetime timestamp refdate caldt yyyymm yyyymmdd yearmonth",
    "counter": "t time obs observation index rownames unnamed0",
}
# These may also name a series, such as money or a minimum, so their cells must bear them out.
_PARTS = {
    "month": "mon mo mm seas season",
    "quarter": "q",
    "week": "week wk",
    "day": "dd",
    "hour": "hour hr hh",
    "minute": "minute",
}
_ROLE_OF, _PART_OF = (
    {word: role for role, words in table.items() for word in words.split()}
    for table in (_ROLES, _PARTS)
)
_OF_TIME = re.compile(r"(?i)date|time|year|month|quarter|week|period|stamp|epoch|unix")
_UNIT = re.compile(
    r"(unit|firm|company|ticker|country|iso[23]?|geo|location|refarea|area|state|region|entity"
    r"|panel)(id|code|name|)|id|code"
)
_VARIABLE = re.compile(r"(variable|indicator|series|measure|item|\w*subject)s?(id|code|name|)")
_YEARS = range(1000, 2201)


@functools.lru_cache(maxsize=4096)
def bare(heading: str) -> str:
    """Only its letters and digits, less a remark in brackets or SDMX's label after a code."""
    code = re.fullmatch(r"([A-Z_]+): .*", heading)
    words = (code[1] if code else heading).casefold()
    return re.sub(r"\(.*\)|\b(fiscal|calendar|harvest)|[\W_]", "", words)


def role(heading: str) -> str | None:
    """What a heading such as "Year (AD)" says its column is, if anything to do with time."""
    return _ROLE_OF.get(bare(heading))


def part_role(heading: str) -> str | None:
    """As `role`, for a column that may complete a year or a date."""
    return role(heading) or _PART_OF.get(bare(heading))


def mentions_time(heading: str) -> bool:
    return bool(_OF_TIME.search(heading))


def names_units(heading: str) -> bool:
    return bool(_UNIT.fullmatch(bare(heading)))


def names_variables(heading: str) -> bool:
    return bool(_VARIABLE.fullmatch(bare(heading)))


def is_year(value: float) -> bool:
    return _YEARS[0] <= value <= _YEARS[-1]
