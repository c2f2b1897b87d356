"""Dates as people write them, as days since 1970."""

import datetime
import math
import re
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.reading.formats.cells import UNCALCULATED, Cells
from gofdist.reading.formats.numbers import is_number

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal() - _EPOCH
_MONTHS = (
    *("jan|ene|gen", "feb|fév|fev", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|déc|dic"),
)
_TIME = (
    r"(?:(?:[t:]|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?)?"
)
_NAME = r"(?P<m>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark)(?P<d>\d\d?)",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{4}|\d\d)",
        rf"(?:\w{{3,9}}, )?(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]{{0,2}}{_YEAR}",
        rf"(?:\w{{3,9}}, )?{_NAME}[- ](?P<d>\d\d?)(?:st|nd|rd|th)?[-, ]{{1,2}}{_YEAR}",
        rf"{_NAME}[- ](?P<y>\d{{4}})",
        r"(?P<y>(?:19|20)\d\d)[-/](?P<m>\d\d)",
        r"(?P<m>\d\d?)/(?P<y>\d{4})",
    )
]


class Dates(NamedTuple):
    days: Floats
    """NaN where a cell is no date in this order, and ∞ for a database's 9999-12-31."""
    ordered: bool
    """Whether the order of day and month had a part in it."""


def is_date(cell: str) -> bool:
    parts = _parts(cell)
    return parts is not None and any(not math.isnan(_day(parts, order)) for order in ORDERS)


def is_datum(cell: str) -> bool:
    return cell == UNCALCULATED or is_number(cell) or is_date(cell)


def parse_dates(cells: Cells, order: str) -> Dates:
    texts, places = cells.distinct
    if (days := _iso_days(texts)) is not None:
        return Dates(days[places], False)
    found = [_parts(text) for text in texts]
    each = [_day(p, order) if p else _serial(t) for t, p in zip(texts, found, strict=True)]
    return Dates(np.array(each)[places], any(parts and _is_open(parts) for parts in found))


def _iso_days(texts: list[str]) -> Floats | None:
    """A million timestamps would be slow one by one."""
    iso = re.compile(r"([12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?)?")
    if not all(map(iso.fullmatch, texts)):
        return None
    try:
        stamps = np.array(texts, "datetime64[ms]")
    except ValueError:
        return None
    return np.asarray((stamps - np.datetime64(0, "ms")) / np.timedelta64(1, "D"))


def _parts(cell: str) -> dict[str, str] | None:
    if 6 <= len(cell) <= 50:
        for form in _FORMS:
            if parts := form.fullmatch(cell.lower()):
                return parts.groupdict("")
    return None


def _is_open(parts: dict[str, str]) -> bool:
    """Those who write dates with points put the day first."""
    return "a" in parts and parts["mark"] != "."


def _serial(cell: str) -> float:
    """A spreadsheet's count of days, from 1927 to 2119."""
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", cell) and cell < "8":
        return float(cell.replace(",", ".")) + _SPREADSHEET_EPOCH
    return math.nan


def _day(parts: dict[str, str], order: str) -> float:
    if "a" in parts:
        order = order if _is_open(parts) else "dmy"
        if order == "ymd" and len(parts["c"]) > 2:
            return math.nan
        parts = parts | dict(zip(order, (parts[key] for key in "abc"), strict=True))
    year = int(parts["y"])
    if len(parts["y"]) <= 2:
        year += 2000 if year < 50 else 1900
    named = (i for i, month in enumerate(_MONTHS, start=1) if re.match(month, parts["m"]))
    month = int(parts["m"]) if parts["m"].isdecimal() else next(named, 0)
    try:
        day = datetime.date(year, month, int(parts.get("d", 1))).toordinal() - _EPOCH
    except ValueError:
        return math.nan
    if year >= 2999:
        return math.inf
    clock = ("hour", "minute", "second", "zone", "zone_minutes")
    hour, minute, second, zone, zone_minutes = (float(parts[key] or 0) for key in clock)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    minute -= 60 * zone + math.copysign(zone_minutes, zone)
    return day + ((hour * 60 + minute) * 60 + second) / 86_400


def could_be_dates(numbers: Floats, earliest: Floats) -> bool:
    """As years, or as a spreadsheet's days, of which none is before its `earliest` day."""
    given = np.isfinite(numbers)
    numbers, earliest = numbers[given], earliest[given]
    years = (numbers % 1 == 0) & (numbers > 1969 + earliest / 365.25) & (numbers < 2100)
    serial = (numbers + _SPREADSHEET_EPOCH >= earliest) & (numbers >= 10_000) & (numbers < 80_000)
    return bool(given.any() and (years.all() or serial.all()))


def spell_day(day: float) -> str:
    return str(datetime.date.fromordinal(int(day) + _EPOCH))
