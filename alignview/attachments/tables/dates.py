"""Dates as tables give them. Each is the range of days that it may stand for."""

import calendar
import re
from datetime import date

#: The first and last day, as ordinals.
Days = tuple[int, int]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = r"(?:[T ]\d\d?:\d\d\S*(?: [AP]M)?)?"
_PART = r"\d\d?|[\dX?][X?]"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}}|[12][\dX]{{2}}X(?![/.]))(?:([-/.])({_PART})(?:\2({_PART}){_TIME})?)?", re.I
)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}")
_DAY_MONTH = re.compile(r"(?:(\d\d?)[- ])?([A-Za-z]{3})[a-z]*\.?[- ](\d{4})")
_MONTH_DAY = re.compile(r"([A-Za-z]{3})[a-z]*\.? (\d\d?),? (\d{4})")
_DECIMAL = re.compile(r"\d{4}\.\d+")
_BRACKETED = re.compile(r"\[\s*(\d{4}(?:\.\d*)?)\s*[:,]\s*(\d{4}(?:\.\d*)?)\s*\]")


def shows_decimal_years(text: str) -> bool:
    """2010.5 may be May, but a TreeTime range or 2010.512 leaves no doubt of its field."""
    return bool(_BRACKETED.fullmatch(text) or (_DECIMAL.fullmatch(text) and len(text) > 7))


def day_of(decimal_year: float) -> int:
    year = min(9999, max(1, int(decimal_year)))
    days = 365 + calendar.isleap(year)
    return date(year, 1, 1).toordinal() + int(decimal_year % 1 * days + 1e-6)


def _between(digits: str | None, most: int) -> tuple[int, int]:
    """What a number may be if some of its digits are masked, or all are left out."""
    if not digits or digits == "00":
        return 1, most
    if digits.isdigit():
        return int(digits), int(digits)
    low, high = (int(re.sub(r"\D", digit, digits)) for digit in "09")
    return max(1, low), min(most, high)


def _single(text: str, order: str) -> Days | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match[1], match[3], match[4]
    elif order and (match := _YEAR_LAST.fullmatch(text)):
        year, month, day = match.group(4, 3, 1) if order == "dmy" else match.group(4, 1, 3)
    elif match := _DAY_MONTH.fullmatch(text):
        year, month, day = match.group(3, 2, 1)
    elif match := _MONTH_DAY.fullmatch(text):
        year, month, day = match.group(3, 1, 2)
    else:
        return None
    try:
        if day and month and (year + month + day).isdigit() and "00" not in (month, day):
            return (date(int(year), int(month), int(day)).toordinal(),) * 2
        month = str(_MONTHS.index(month.lower()) + 1) if month and len(month) == 3 else month
        years, months = _between(year, 9999), _between(month, 12)
        days = _between(day, calendar.monthrange(years[1], months[1])[1])
        first, last = (date(*parts).toordinal() for parts in zip(years, months, days, strict=True))
    except ValueError:
        return None
    return first, last


def parse_date(text: str, order: str = "", decimal: bool = False) -> Days | None:
    """Without an order, a numeric date with its year last is not read.

    With `decimal`, 2010.5 is the middle of that year.
    """
    if decimal and _DECIMAL.fullmatch(text):
        return day_of(float(text)), day_of(float(text))
    if days := _single(text, order):
        return days
    if match := _BRACKETED.fullmatch(text):
        first, last = day_of(float(match[1])), day_of(float(match[2]))
        # An end at midnight, such as 2011.0, has none of the new day in it.
        return (first, max(first, day_of(float(match[2]) - 1e-7))) if first <= last else None
    ends = [_single(end.strip(), order) for end in text.split("/", 2)]
    if len(ends) == 2 and ends[0] and ends[1] and ends[0][0] <= ends[1][1]:
        return ends[0][0], ends[1][1]
    return None
