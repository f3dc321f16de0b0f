"""Tells numbers, dates and categories apart. Where two readings fit, it takes neither."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import compress

from alignview.attachments.attached import AttachOptions
from alignview.attachments.tables.dates import parse_date, shows_decimal_years
from alignview.core.errors import counted, quoted

MISSING = {"", "?", "-", "n/a", "nan", "null", "none", "#n/a", "xxxx-xx-xx", "missing", "unknown"}
_NUMBERS = {
    mark: re.compile(
        rf"[-+−]?(?:[1-9]\d{{0,2}}(?:[{groups} ']\d{{3}})+|0|[1-9]\d*|(?=[{point}]\d))"
        rf"(?:[{point}]\d*)?(?:[eE][-+]?\d+)?%?"
    )
    for mark, point, groups in [("point", ".", ","), ("comma", ",", ".")]
}
#: How every number and date starts.
_OPENING = re.compile(r"[-+−.,\d\[\s]|[A-Za-z]{3}[a-z]*\.?[- ]\d")

#: The least and greatest number that a value may stand for. Dates count days.
Range = tuple[float, float]
NOTHING = (math.nan, math.nan)
#: A field is still numbers or dates with this many values that are not, or else this share.
FEW, FEW_SHARE = 3, 0.2

Parser = Callable[[str, str], Range | None]


def is_missing(text: str) -> bool:
    return text.lower() in MISSING or text in ("NA", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!")


def parse_number(text: str, mark: str = "point") -> Range | None:
    if not _NUMBERS[mark].fullmatch(text):
        return None
    bare = re.sub(r"[ '%,]" if mark == "point" else r"[ '%.]", "", text)
    value = float(bare.replace(",", ".").replace("−", "-"))
    return (value, value) if math.isfinite(value) else None


def _readings(
    counts: dict[str, int], parse: Parser, ways: list[str], most: float
) -> tuple[list[dict[str, Range | None]], list[str]] | None:
    """Each way's reading of the texts, and those that no way reads; None if they are too many."""
    readings: list[dict[str, Range | None]] = [{} for _ in ways]
    unread = []
    for text, count in counts.items():
        for way, reading in zip(ways, readings, strict=True):
            reading[text] = parse(text, way)
        if not any(reading[text] for reading in readings):
            unread.append(text)
            if (most := most - count) < 0:
                return None
    return readings, unread


def infer(
    name: str,
    texts: list[str],
    records: list[int],
    separator: str,
    options: AttachOptions,
    warn: Callable[[str], None],
) -> tuple[str, list[Range] | None]:
    """A field's type, "number", "date" or "text", and what each distinct text stands for.

    `records` counts those that have each text.
    """
    counts = {text: n for text, n in zip(texts, records, strict=True) if not is_missing(text)}
    total, field = sum(counts.values()), f"The field {quoted(name)}"
    if 2 * sum(compress(counts.values(), map(_OPENING.match, counts))) <= total:
        return "text", None
    dates = partial(parse_date, decimal=any(map(shows_decimal_years, counts)))
    kinds: list[tuple[str, Parser, list[str]]] = [
        ("number", parse_number, [options.decimal] if options.decimal else ["point", "comma"]),
        ("date", dates, [options.dates] if options.dates else ["dmy", "mdy"]),
    ]
    kind, odd = "text", (total + 1) // 2
    for tried, parse, ways in kinds:
        if odd and (found := _readings(counts, parse, ways, odd - 1)):
            kind, (readings, unread) = tried, found
            odd = sum(counts[text] for text in unread)
    if kind == "text":
        return kind, None
    if odd > max(FEW, FEW_SHARE * total):
        warn(f"{field} is kept as text, because {quoted(unread[0])} is no {kind}.")
        return "text", None

    # A value that only the other way reads is a sign of mixed conventions, not a slip.
    whole = [each for each in readings if sum(not v for v in each.values()) == len(unread)]
    first, last = (whole or readings)[0], (whole or readings)[-1]
    differing = [text for text in counts if first[text] != last[text]]
    # 1.234 is a fraction, except in a file whose semicolons mark it as European.
    usual = kind == "number" and separator != ";" and not any("," in text for text in differing)
    if differing and not (usual and whole):
        choice = "dates to dmy or mdy" if kind == "date" else "decimal to point or comma"
        cause = f"{quoted(differing[0])} can be read" if whole else "its values are written"
        warn(
            f"{field} is kept as text, because {cause} in two ways. "
            f"To settle it, set the option {choice}."
        )
        return "text", None
    if unread:
        warn(
            f"{field} has {counted(odd, 'value')} that cannot be read as a {kind}, such as "
            f"{quoted(unread[0])}. Such a value sorts and filters as missing."
        )
    return kind, [first.get(text) or NOTHING for text in texts]
