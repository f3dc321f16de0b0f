"""A table with a record for each row: reading it, and sorting, filtering and colouring by it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import numpy as np

from alignview.attachments.attached import AttachOptions, load, match_report, require
from alignview.attachments.name_matching import NameIndex
from alignview.attachments.tables import dates, values
from alignview.attachments.tables.delimited import Column, Table, read_table
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.formats.reading import Reading
from alignview.store.packed_text import PackedTexts, pack_texts
from alignview.store.packs import Pack
from alignview.store.reader import Store

#: Categories with a colour of their own. The rarer ones share one.
COLOURED = 12
#: Shades: 0 is no value, 1 to COLOURED a category, COLOURED + 1 the rest; or 1 to 255 a ramp.
RAMP = 255
KEY_SAMPLE = 20_000


def _key_column(table: Table, index: NameIndex, reading: Reading, key: str | None) -> Column:
    headings = [column.first for column in table.columns]
    if key in headings:
        return table.columns[headings.index(key)]
    if key is not None:
        if key.isdecimal() and 1 <= int(key) <= len(headings):
            return table.columns[int(key) - 1]
        known = ", ".join(map(quoted, headings[:30]))
        raise AlignviewError(f"{reading.name}: the key {quoted(key)} is not one of: {known}.")
    samples = [column.texts[:: 1 + len(column.texts) // KEY_SAMPLE] for column in table.columns]
    weights = np.array([len(c.texts) / len(s) for s, c in zip(samples, table.columns, strict=True)])
    scores = weights * list(map(index.count_known, samples))
    # The other rules take several times as long, so they are tried only if this finds little.
    if 2 * scores.max() <= min(index.rows, len(table.columns[0].codes)):
        scores = scores / 2 + weights * list(map(index.count_alike, samples))
    return table.columns[int(np.argmax(scores))]


def _has_header(table: Table, key: Column, index: NameIndex) -> bool:
    """Unless the first record names a row, or is plainly of a kind with those below it."""
    if index.count_known([key.first]) or (
        not index.count_known(key.texts[:KEY_SAMPLE]) and index.count_alike([key.first])
    ):
        return False

    def shape(text: str) -> str:
        return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text))

    alike = "9" in shape(key.first) and shape(key.first) in map(shape, key.texts[1:50])
    others = [column for column in table.columns if column is not key and column.first]
    recurring = sum(bool((column.codes[1:] == column.codes[0]).any()) for column in others)
    return not (alike or 2 * recurring > len(others))


def read(store: Store, blocks: Iterator[str], reading: Reading, options: AttachOptions) -> Pack:
    table, index = read_table(blocks, reading), NameIndex(store)
    key = _key_column(table, index, reading, options.key)
    header = _has_header(table, key, index) if options.header is None else options.header
    names = [key.texts[code] for code in key.codes[header:].tolist()]
    matches = index.match(names)
    entries, matched = matches.entries, match_report(store, matches, names, reading)
    if (entries < 0).all():
        raise AlignviewError(
            f"{reading.name}: no field holds the names of this alignment's rows, such as "
            f"{quoted(matched['unmatched_rows'][0])}. "
            "Check that the table is for this alignment."
        )
    if len(table.columns) < 2:
        raise AlignviewError(
            f"{reading.name}: the table has only names. Part its fields with tabs or commas."
        )
    if repeated := len(names) - len(np.unique(key.codes[header:])):
        reading.findings.warn(f"{counted(repeated, 'record')} with a name given earlier: not used.")

    arrays: dict[str, Array] = {}
    fields: list[dict[str, Any]] = []
    for number, column in enumerate(table.columns, 1):
        if column is key:
            continue
        name = (header and column.first[:200]) or f"field {number}"
        while name in (field["name"] for field in fields):
            name += f" ({number})"
        codes = np.where(entries >= 0, column.codes[header:][entries], -1)
        # Every record is evidence of the type, matched or not.
        used, records = np.unique(column.codes[header:], return_counts=True)
        texts = [column.texts[code] for code in used.tolist()]
        kind, ranges = values.infer(
            name, texts, records.tolist(), table.separator, options, reading.findings.warn
        )
        about, parts = _field(
            kind, texts, ranges, np.where(codes >= 0, np.searchsorted(used, codes), -1)
        )
        if kind == "date" and any(map(dates.shows_decimal_years, texts)):
            about["decimal_years"] = True
        arrays |= {f"{len(fields)}_{part}": array for part, array in parts.items()}
        fields.append({"name": name, **about})
    label = key.first if header else None
    report = matched | {
        "key": label,
        "fields": {f["name"]: f["type"] for f in fields},
    }
    return Pack(arrays, {"fields": fields, "report": report})


def _field(
    kind: str, texts: list[str], ranges: list[values.Range] | None, codes: Array
) -> tuple[dict[str, Any], dict[str, Array]]:
    """Keep the texts that rows have, in the field's own order, so that a code is a rank."""
    counts = np.bincount(codes + 1, minlength=len(texts) + 1)[1:]
    kept = [
        at
        for at in np.flatnonzero(counts).tolist()
        if not (values.is_missing(texts[at]) if ranges else texts[at] in ("", "?"))
    ]
    unread = [at for at in kept if ranges and ranges[at] is values.NOTHING]
    kept = sorted(set(kept) - set(unread))
    kept.sort(key=ranges.__getitem__ if ranges else lambda at: texts[at])
    readable, kept = len(kept), kept + unread
    recode = np.full(len(texts) + 1, -1, np.int32)
    recode[kept] = range(len(kept))
    texts, counts = [texts[at] for at in kept], counts[kept]
    parts: dict[str, Array] = {
        "codes": recode[codes],
        "counts": counts,
        **pack_texts("texts", texts),
    }
    about: dict[str, Any] = {"type": kind, "distinct": len(texts)}
    if ranges and readable:
        low, high = parts["ranges"] = np.array([ranges[at] for at in kept], np.float64).T
        middle = (low + high) / 2
        # A date such as 20XX would stretch the colours, and is too vague to have one.
        shown = high - low <= max(366, np.nanmin(high - low))
        ends = middle[shown].min(), middle[shown].max()
        shown |= (low >= ends[0]) & (high <= ends[1])
        place = (middle - ends[0]) / (ends[1] - ends[0] or 1)
        parts["shades"] = np.where(shown, np.round(1 + (RAMP - 1) * place), 0).astype(np.uint8)
        about["ends"] = [
            str(date.fromordinal(int(v))) if kind == "date" else f"{v:.4g}" for v in ends
        ]
        return about, parts
    common = np.argsort(-counts, kind="stable")[:COLOURED]
    parts["shades"] = np.full(len(texts), COLOURED + 1, np.uint8)
    parts["shades"][common] = range(1, len(common) + 1)
    about["type"] = "category" if len(texts) <= max(2 * COLOURED, counts.sum() // 4) else "text"
    about["common"] = [[texts[at][:200], int(counts[at])] for at in common.tolist()]
    return about, parts


class Field:
    def __init__(self, pack: Pack, number: int) -> None:
        prefix = f"{number}_"
        self._arrays = {
            n.removeprefix(prefix): a for n, a in pack.arrays.items() if n.startswith(prefix)
        }
        self.type: str = pack.about["fields"][number]["type"]
        self.decimal_years: bool = pack.about["fields"][number].get("decimal_years", False)
        #: For each row of the store, the index of its text, or -1.
        self.codes = self._arrays["codes"]
        self.texts = PackedTexts(self._arrays, "texts")

    def _by_row(self, by_code: Array, otherwise: float, codes: Array) -> Array:
        if not len(by_code):
            return np.full(len(codes), otherwise, by_code.dtype)
        return np.where(codes >= 0, by_code[codes], otherwise)

    def shades(self, rows: Array) -> Array:
        return self._by_row(self._arrays["shades"], 0, self.codes[rows]).astype(np.uint8)

    def texts_of(self, rows: Array) -> list[str]:
        return [self.texts[code] for code in self.codes[rows].tolist()]

    def bounds(self) -> tuple[Array, Array]:
        low, high = (self._by_row(line, np.nan, self.codes) for line in self._arrays["ranges"])
        return low, high

    def sort_key(self) -> Array:
        if self.type == "number":
            return self.bounds()[0]
        return np.where(self.missing(), np.nan, self.codes)

    def missing(self) -> Array:
        """Rows with no value, or with one that could not be read."""
        return np.isnan(self.bounds()[0]) if "ranges" in self._arrays else self.codes < 0

    def commonest(self, limit: int) -> list[dict[str, Any]]:
        counts = self._arrays["counts"]
        order = np.argsort(-counts, kind="stable")[:limit].tolist()
        return [{"value": self.texts[at], "rows": int(counts[at])} for at in order]


def fields_of(store: Store) -> list[dict[str, Any]]:
    pack = load(store, "metadata")
    return list(pack.about["fields"]) if pack else []


def field_in(store: Store, part: Part, key: str = "field") -> Field:
    pack = require(store, "metadata", part.path or "The view")
    names = [field["name"] for field in pack.about["fields"]]
    return Field(pack, names.index(part.choice(key, names)))


def sort_key(store: Store, part: Part) -> Callable[[], Array]:
    return field_in(store, part).sort_key


def _bound(field: Field, part: Part, key: str) -> float:
    if field.type == "number":
        return part.number(key)
    if field.type != "date":
        raise part.fault(key, f"needs a field of numbers or dates, and this one is {field.type}")
    text = str(part.get(key))
    decimal = isinstance(part.get(key), float) or dates.shows_decimal_years(text)
    if not (days := dates.parse_date(text, decimal=decimal or field.decimal_years)):
        raise part.fault(key, "must be a date such as 2022, 2022-10 or 2022-10-31")
    return days[key == "max"]


def row_filter(store: Store, part: Part) -> Callable[[], Array]:
    field = field_in(store, part)
    if part.has("in"):
        given = part.get("in")
        if (
            not isinstance(given, list)
            or len(given) > 1000
            or not all(type(v) in (str, int, float) for v in given)
        ):
            raise part.fault("in", "must be a list of at most 1,000 texts or numbers")

        def among() -> Array:
            texts = [str(value) for value in given]
            found = np.isin(field.codes, field.texts.indices_of(texts))
            found |= field.missing() & ("" in texts)
            numbers = [
                value for value in given if not isinstance(value, str) and abs(value) < 1e300
            ]
            return found | np.isin(field.bounds()[0], numbers) if field.type == "number" else found

        return among
    if part.has("contains"):
        wanted = part.text("contains").lower()
        return lambda: np.isin(
            field.codes, [at for at in range(len(field.texts)) if wanted in field.texts[at].lower()]
        )
    if not (part.has("min") | part.has("max")):
        raise part.fault("in", "or contains, min or max must be given")
    least = _bound(field, part, "min") if part.has("min") else -np.inf
    most = _bound(field, part, "max") if part.has("max") else np.inf
    # A partial date stays only if every day that it may be is within the bounds.
    return lambda: ((bounds := field.bounds())[0] >= least) & (bounds[1] <= most)
