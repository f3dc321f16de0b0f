"""Tells numbers, dates and categories apart. Where two readings fit, it takes neither."""

import calendar
import math
import re
from collections.abc import Callable
from datetime import date

from alignview.context.attached import AttachOptions
from alignview.errors import quoted

MISSING = {"", "?", "-", "n/a", "nan", "null", "none", "#n/a", "xxxx-xx-xx", "missing", "unknown"}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = r"(?:[T ]\d\d?:\d\d\S*(?: [AP]M)?)?"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}})(?:([-/.])(\d\d?|XX|\?\?)(?:\2(\d\d?|XX|\?\?){_TIME})?)?", re.I
)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}")
_DAY_MONTH = re.compile(r"(?:(\d\d?)[- ])?([A-Za-z]{3})[a-z]*\.?[- ](\d{4})")
_MONTH_DAY = re.compile(r"([A-Za-z]{3})[a-z]*\.? (\d\d?),? (\d{4})")
_NUMBERS = {
    mark: re.compile(
        rf"[-+−]?(?:[1-9]\d{{0,2}}(?:[{groups} ']\d{{3}})+|0|[1-9]\d*|(?=[{point}]\d))"
        rf"(?:[{point}]\d*)?(?:[eE][-+]?\d+)?%?"
    )
    for mark, point, groups in [("point", ".", ","), ("comma", ",", ".")]
}

#: The least and greatest number that a value may stand for. Dates count days.
Range = tuple[float, float]
NOTHING = (math.nan, math.nan)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING or text in ("NA", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!")


def parse_number(text: str, mark: str = "point") -> Range | None:
    if not _NUMBERS[mark].fullmatch(text):
        return None
    bare = re.sub(r"[ '%,]" if mark == "point" else r"[ '%.]", "", text)
    value = float(bare.replace(",", ".").replace("−", "-"))
    return (value, value) if math.isfinite(value) else None


def parse_date(text: str, order: str = "") -> Range | None:
    """A whole or partial date. Without an order, a numeric one with its year last is not read."""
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
        if not month or month.upper() in ("XX", "??", "00"):
            return date(int(year), 1, 1).toordinal(), date(int(year), 12, 31).toordinal()
        number = int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1
        exact = int(day) if day and day.isdigit() else 0
        days = (exact or 1, exact or calendar.monthrange(int(year), number)[1])
        first, last = (date(int(year), number, d).toordinal() for d in days)
    except ValueError:
        return None
    return first, last


def _all(
    texts: list[str], parse: Callable[[str, str], Range | None], way: str
) -> list[Range] | None:
    ranges = []
    for text in texts:
        if (parsed := NOTHING if is_missing(text) else parse(text, way)) is None:
            return None
        ranges.append(parsed)
    return ranges


def infer(
    name: str, texts: list[str], separator: str, options: AttachOptions, warn: Callable[[str], None]
) -> tuple[str, list[Range] | None]:
    """A field's type, "number", "date" or "text", and what each distinct text stands for."""
    given = [text for text in texts if not is_missing(text)]
    if not given:
        return "text", None
    kinds = [
        ("number", parse_number, [options.decimal] if options.decimal else ["point", "comma"]),
        ("date", parse_date, [options.dates] if options.dates else ["dmy", "mdy"]),
    ]
    for kind, parse, ways in kinds:
        readings = list(filter(None, (_all(texts, parse, way) for way in ways)))
        differing = (
            [text for text, a, b in zip(texts, readings[0], readings[-1], strict=True) if a != b]
            if readings
            else []
        )
        # 1.234 is a fraction, except in a file whose semicolons mark it as European.
        usual = kind == "number" and separator != ";" and not any("," in text for text in differing)
        if readings and (not differing or usual):
            return kind, readings[0]
        if readings:
            choice = "dates to dmy or mdy" if kind == "date" else "decimal to point or comma"
            warn(
                f"The field {quoted(name)} is kept as text, because {quoted(differing[0])} can be "
                f"read in two ways. To settle it, set the option {choice}."
            )
            return "text", None
    for kind, parse, ways in kinds:
        odd = [text for text in given[:1000] if not any(parse(text, way) for way in ways)]
        if 0 < len(odd) < len(given[:1000]) / 2:
            warn(
                f"The field {quoted(name)} is kept as text, because {quoted(odd[0])} is no {kind}."
            )
            break
    return "text", None
