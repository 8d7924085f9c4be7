"""What a period's label means, in any of the usual spellings."""

import contextlib
import functools
import itertools
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

TICK = timedelta(microseconds=1)
DAY = timedelta(days=1) // TICK

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    name[:letters]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for letters in (3, 4, None)
}
NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_PER_YEAR = {"h": 2, "s": 2, "q": 4, "t": 4, "m": 12}

_YEAR, _GAP = r"(?P<year>\d{3,4})", r"[-\s:._/,]*"
_NAME, _DAY = r"(?P<name>[a-z]{3,9})", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}{_GAP}(?P<letter>[hsqtm])\s?(?P<part>\d\d?)",
        rf"(?P<letter>[hsqt])(?P<part>\d){_GAP}{_YEAR}",
        rf"(?P<part>\d)(?P<letter>[hq]){_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}\(?(?P<numeral>iv|i{{1,3}})\)?",
        rf"{_YEAR}\s?[-:/(]\s?(?P<part>\d\d?)\)?",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"(?:{_DAY}{_GAP})?{_NAME}{_GAP}(?P<year>\d{{4}})",
        rf"{_NAME}{_GAP}{_DAY}[-\s,]+{_YEAR}",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}",
        rf"{_DAY}\.\s?(?P<month>\d\d?)\.\s?{_YEAR}",
    )
]
_WHOLE = re.compile(r"(?:fy ?(?=\d{4}$))?(-?\d{1,18})(?:\.0*)?(?: \[yr\d+\])?")
_FORMATTED_YEAR = re.compile(r"([12])(?:[,.' ](\d{3})|\.?(\d{0,3})0*e\+?0?3)")  # 1,871 or 1.871E+03
_FRACTIONAL = re.compile(r"\d{4}(?:[.,]\d+)?")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_DAYS = re.compile(r"\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")  # As pandas writes a week.
_CLOCK = re.compile(r"(.*\d)[ t,]+(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?( utc| gmt)?")
_SPLIT_YEAR = re.compile(r"(\d{4})\s?[-/–]\s?(\d{1,4})")


class Period(NamedTuple):
    """The `serial`-th year, half, quarter or month from year 0, or else a date."""

    per_year: int  # 0 for a date, whose serial counts microseconds on its own clock
    serial: int
    offset: int | None = None  # microseconds by which that clock is ahead of UTC, if known

    @classmethod
    def at(cls, moment: datetime) -> "Period":
        ahead = moment.utcoffset()
        serial = (moment.replace(tzinfo=None) - datetime.min) // TICK
        return cls(0, serial, None if ahead is None else ahead // TICK)

    @property
    def moment(self) -> datetime:
        return datetime.min + self.serial * TICK

    @property
    def month(self) -> int:
        """Its first month, counted from year 0."""
        if self.per_year:
            return self.serial * 12 // self.per_year
        return 12 * self.moment.year + self.moment.month - 1

    @property
    def span(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Where it starts and stops, in terms that compare across frequencies."""
        if self.per_year:
            return (self.month, 0), (self.month + 12 // self.per_year, 0)
        length = 1 if self.serial % DAY else DAY
        return (self.month, self.serial), (self.month, self.serial + length)

    def __str__(self) -> str:
        if self.offset is not None:
            return self.moment.isoformat(" ") + zone(self.offset)
        if not self.per_year:
            return self.moment.isoformat(" ").removesuffix(" 00:00:00")
        year, part = divmod(self.serial, self.per_year)
        ending = {1: "", 2: f"H{part + 1}", 4: f"Q{part + 1}", 12: f"-{part + 1:02}"}
        return f"{year}{ending[self.per_year]}"


def zone(offset: int) -> str:
    """An offset from UTC, as +09:00."""
    minutes = abs(offset) * TICK // timedelta(minutes=1)
    return f"{'-' if offset < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


@functools.lru_cache(maxsize=4096)  # Overlapping windows have the same labels.
def parse(label: str, seasons: int = 12) -> Period | None:
    """One label. `seasons` says whether 1974:1 is a half, a quarter or a month."""
    text = label.strip().lower()
    if whole := _WHOLE.fullmatch(text):
        return Period(1, int(whole[1]))
    if year := _FORMATTED_YEAR.fullmatch(text):
        return Period(1, int(year[1] + (year[2] or year[3].ljust(3, "0"))))
    if len(text) >= 10 and text[4] == text[7] == "-":
        with contextlib.suppress(ValueError, OverflowError):
            return Period.at(datetime.fromisoformat(text.upper()))
    if _DAYS.fullmatch(text):
        return parse(text[:10])
    with contextlib.suppress(ValueError):
        if week := _WEEK.fullmatch(text):
            return Period.at(datetime.fromisocalendar(int(week[1]), int(week[2]), 1))
        if ":" in text[8:] and (clock := _CLOCK.fullmatch(text)):
            return _at_time(clock)
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            with contextlib.suppress(KeyError, ValueError):
                return _assemble(match.groupdict(), seasons)
    return None


def _at_time(clock: re.Match[str]) -> Period | None:
    day = _packed(clock[1]) or parse(clock[1])
    if day is None or day.per_year or day.serial % DAY:
        return None
    hour = int(clock[2]) % 12 + 12 * (clock[5] == "pm") if clock[5] else int(clock[2])
    moment = day.moment.replace(hour=hour, minute=int(clock[3]), second=int(clock[4] or 0))
    return Period.at(moment)._replace(offset=0 if clock[6] else None)


def _assemble(found: dict[str, str], seasons: int) -> Period:
    year = int(found["year"])
    if "numeral" in found:
        per_year, part = 4, NUMERALS[found["numeral"]]
    elif "part" in found:
        per_year, part = _PER_YEAR.get(found.get("letter", ""), seasons), int(found["part"])
    else:
        per_year, part = 12, MONTHS[found["name"]] if "name" in found else int(found["month"])
    if found.get("day"):
        return Period.at(datetime(year, part, int(found["day"])))
    if not 1 <= part <= per_year:
        raise ValueError(part)
    return Period(per_year, year * per_year + part - 1)


def is_period(label: str) -> bool:
    return bool(parse(label) or _split_year(label))


def parse_all(labels: Sequence[str]) -> list[Period | None]:
    """Labels that are read together, since 1901-02, 1974:1 and 1974.1 depend on their company."""
    sizes = set(map(len, labels))
    if sizes == {4, 6} and all(map(str.isdecimal, labels)):  # Years among months such as 197401
        return [_packed(label) or parse(label) for label in labels]
    for reading in (_split_year, _packed):
        if all(map(reading, labels)):
            periods = [reading(label) for label in labels]
            if reading is _split_year or _turns_year(periods):
                return periods
    if all(map(_FRACTIONAL.fullmatch, labels)) and not all(map(_WHOLE.fullmatch, labels)):
        return _fractional_years([float(label.replace(",", ".")) for label in labels])
    periods = [parse(label) for label in labels]
    last = max((p.serial % 12 + 1 for p in periods if p and p.per_year == 12), default=12)
    if last > 4 or len({p.month // 12 for p in periods if p}) == 1:
        return periods
    return [parse(label, 4 if last > 2 else 2) for label in labels]


def _split_year(label: str) -> Period | None:
    """A harvest or fiscal year, such as 1264/5 or 1974-75, counts as the year it starts in."""
    match = _SPLIT_YEAR.fullmatch(label)
    return Period(1, int(match[1])) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def _packed(label: str) -> Period | None:
    """19741, 197401 or 19740131."""
    if not label.isdecimal() or not "1000" <= label[:4] <= "2200":
        return None
    year, rest = label[:4], label[4:]
    spelled = {1: f"{year}q{rest}", 2: f"{year}m{rest}", 4: f"{year}-{rest[:2]}-{rest[2:]}"}
    return parse(spelled[len(rest)]) if len(rest) in spelled else None


def _turns_year(periods: Sequence[Period | None]) -> bool:
    return len({period.month for period in periods if period}) > 4


def _fractional_years(years: Sequence[float]) -> list[Period | None]:
    """1974.25 as R writes it, or else 1974.1 to 1974.4, or 1974.01 to 1974.12."""
    for per_year in (2, 4, 12):
        if all(abs(year - round(year * per_year) / per_year) < 0.006 for year in years):
            return [Period(per_year, round(year * per_year)) for year in years]
    for per_year, scale in ((4, 10), (12, 100)):
        parts = [round(year % 1 * scale, 6) for year in years]
        if all(part in range(1, per_year + 1) for part in parts):
            pairs = zip(years, parts, strict=True)
            return [Period(per_year, int(year) * per_year + int(part) - 1) for year, part in pairs]
    return [None if year % 1 else Period(1, int(year)) for year in years]


def parse_among(label: str, periods: Sequence[Period]) -> Period | None:
    """A label from an option, read at the frequency of a sample's periods."""
    months = sorted({period.month for period in periods})
    step = min((b - a for a, b in itertools.pairwise(months)), default=1)
    seasons = {3: 4, 6: 2}.get(step, 12)
    if all(period.per_year == 1 for period in periods):
        return _split_year(label) or parse(label)
    if re.fullmatch(r"\d{4}-\d\d", label):  # ISO 8601 has months, and no quarters.
        return parse(label)
    if re.fullmatch(r"\d{4}\.\d+", label):
        dotted = parse(label.replace(".", ":"), seasons)
        return dotted or _fractional_years([float(label)])[0]
    return _packed(label) or parse(label, seasons)


def rows_within(label: str, labels: Sequence[str]) -> list[int]:
    """The rows that a period covers, however each is spelled. A date finds the row that holds it."""
    periods = {row: period for row, period in enumerate(parse_all(labels)) if period}
    wanted = parse_among(label, list(periods.values()))
    if wanted is None:
        return []
    if wanted.offset is not None and all(p.offset is not None for p in periods.values()):
        instant = wanted.serial - wanted.offset
        return [row for row, p in periods.items() if p.serial - (p.offset or 0) == instant]
    same = [row for row, period in periods.items() if period[:2] == wanted[:2]]
    if same and (wanted.per_year or ":" in label[10:]):  # A time is on the sample's own clock.
        return same
    start, stop = wanted.span
    return [
        row
        for row, period in periods.items()
        if start < period.span[1] and period.span[0] < stop
        if not 0 < period.per_year < wanted.per_year
    ]
