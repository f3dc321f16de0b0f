"""A table with a record for each row: reading it, and sorting, filtering and colouring by it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice
from typing import Any

import numpy as np

from alignview.attachments.attached import AttachOptions, load, match_report, require
from alignview.attachments.name_matching import NameIndex
from alignview.attachments.tables import dates, values
from alignview.attachments.tables.columns import Column
from alignview.attachments.tables.delimited import Table, read_table
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.formats.reading import Reading
from alignview.store.packed_text import PackedTexts, pack_texts
from alignview.store.packs import Pack
from alignview.store.reader import Matrix, Store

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
    samples = [c.texts.take(slice(0, None, 1 + len(c.texts) // KEY_SAMPLE)) for c in table.columns]
    weights = np.array([len(c.texts) / len(s) for s, c in zip(samples, table.columns, strict=True)])
    scores = weights * list(map(index.count_known, samples))
    # The other rules take several times as long, so they are tried only if this finds little.
    if 2 * scores.max() <= min(index.rows, len(table.columns[0].codes)):
        scores = scores / 2 + weights * list(map(index.count_alike, samples))
    return table.columns[int(np.argmax(scores))]


def _has_header(table: Table, key: Column, index: NameIndex) -> bool:
    """Unless the first record names a row, or is plainly of a kind with those below it."""
    if index.count_known([key.first]) or (
        not index.count_known(key.texts.take(slice(KEY_SAMPLE))) and index.count_alike([key.first])
    ):
        return False

    def shape(text: str) -> str:
        return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text))

    alike = "9" in shape(key.first) and shape(key.first) in map(shape, key.texts.take(slice(1, 50)))
    others = [column for column in table.columns if column is not key and column.first]
    recurring = sum(column.first_recurs for column in others)
    return not (alike or 2 * recurring > len(others))


def _layout(
    store: Store, table: Table, reading: Reading, options: AttachOptions
) -> tuple[Column, bool]:
    """The field of names, and whether there is a header. The index's hashes go with the call."""
    index = NameIndex(store)
    key = _key_column(table, index, reading, options.key)
    return key, _has_header(table, key, index) if options.header is None else options.header


def _entries(
    store: Store, table: Table, reading: Reading, options: AttachOptions
) -> tuple[Array, bool, dict[int, Column], dict[str, Any]]:
    """Each row's record or -1, whether there is a header, the other fields, and the report."""
    key, header = _layout(store, table, reading, options)
    index = NameIndex(store)
    exact = index.match_exactly(table.numberings[key], key.codes[header:])
    table.numberings.clear()
    repeats = len(key.texts) < len(key.codes)
    names = key.texts.take(key.codes[header:] if repeats else slice(header, None))
    matches = index.match(names, exact)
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
    if repeated := len(names) - len(key.texts) + (header and not key.first_recurs):
        reading.findings.warn(f"{counted(repeated, 'record')} with a name given earlier: not used.")
    others = {number: each for number, each in enumerate(table.columns, 1) if each is not key}
    return entries, header, others, matched | {"key": key.first if header else None}


def read(store: Store, blocks: Iterator[str], reading: Reading, options: AttachOptions) -> Pack:
    table = read_table(blocks, reading)
    entries, header, columns, report = _entries(store, table, reading, options)
    separator, lacking = table.separator, entries < 0
    # The names are most of its size.
    del table

    arrays: dict[str, Array] = {}
    fields: list[dict[str, Any]] = []
    for number, column in columns.items():
        name = (header and column.first[:200]) or f"field {number}"
        while name in (field["name"] for field in fields):
            name += f" ({number})"
        # Every record is evidence of the type, matched or not.
        unused, texts, records = column.tally(header)
        kind, ranges = values.infer(name, texts, records, separator, options, reading.findings.warn)
        codes = np.subtract(column.codes[header:][entries], unused, dtype=np.int32)
        codes[lacking] = -1
        about, parts = _field(kind, texts, ranges, codes)
        if kind == "date" and any(map(dates.shows_decimal_years, texts)):
            about["decimal_years"] = True
        arrays |= {f"{len(fields)}_{part}": array for part, array in parts.items()}
        fields.append({"name": name, **about})
    report["fields"] = {field["name"]: field["type"] for field in fields}
    return Pack(arrays, {"fields": fields, "report": report})


def _field(
    kind: str, texts: list[str], ranges: list[values.Range] | None, codes: Array
) -> tuple[dict[str, Any], dict[str, Array]]:
    """Keep the texts that rows have, in the field's own order, so that a code is a rank."""
    counts = np.zeros(len(texts) + 1, np.int64)
    np.add.at(counts, codes, 1)
    kept = [
        at
        for at in np.flatnonzero(counts[:-1]).tolist()
        if not (values.is_missing(texts[at]) if ranges else texts[at] in ("", "?"))
    ]
    unread = [at for at in kept if ranges and ranges[at] is values.NOTHING]
    kept = sorted(set(kept) - set(unread)) if unread else kept
    kept.sort(key=ranges.__getitem__ if ranges else texts.__getitem__)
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
        self.name: str = pack.about["fields"][number]["name"]
        self.type: str = pack.about["fields"][number]["type"]
        self.decimal_years: bool = pack.about["fields"][number].get("decimal_years", False)
        #: For each row of the store, the index of its text, or -1.
        self.codes = self._arrays["codes"]
        self.texts = PackedTexts(self._arrays, "texts")

    def by_row(self, by_code: Array, otherwise: float) -> Array:
        """Rules are worked out for each distinct text, and only then spread over the rows."""
        return np.asarray(np.append(by_code, otherwise)[self.codes])

    def among(self, texts: list[str]) -> Array:
        """Which of its texts are among these. The empty one stands for all that are unread."""
        found: Array = self.unread() & ("" in texts)
        found[self.texts.indices_of(texts)] = True
        return found

    def shades(self, rows: Array) -> Array:
        codes, shades = self.codes[rows], self._arrays["shades"]
        if not len(shades):
            return np.zeros(len(codes), np.uint8)
        return np.where(codes >= 0, shades[codes], 0).astype(np.uint8)

    def texts_of(self, rows: Array) -> list[str]:
        return [self.texts[code] for code in self.codes[rows].tolist()]

    def bounds(self) -> tuple[Array, Array]:
        """For each text."""
        low, high = self._arrays["ranges"]
        return low, high

    def unread(self) -> Array:
        """Which texts could not be read as numbers or dates, in a field of those."""
        if "ranges" not in self._arrays:
            return np.zeros(len(self.texts), bool)
        return np.asarray(np.isnan(self.bounds()[0]))

    def sort_key(self) -> Array:
        ranks = self.bounds()[0] if self.type == "number" else np.arange(len(self.texts))
        return self.by_row(np.where(self.unread(), np.nan, ranks), np.nan)

    def commonest(self, matrix: Matrix, limit: int, part: str = "") -> list[dict[str, Any]]:
        """Among a view's rows, the values that hold a text, in any case."""
        counts = self._arrays["counts"]
        if matrix.shape[0] < len(self.codes):
            codes = self.codes[matrix.store_rows(np.arange(matrix.shape[0]))]
            counts = np.bincount(codes + 1, minlength=len(counts) + 1)[1:]
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        found = (at for at in map(int, order) if part.lower() in self.texts[at].lower())
        return [{"value": self.texts[at], "rows": int(counts[at])} for at in islice(found, limit)]

    def days(self, text: str, decimal: bool = False) -> dates.Days | None:
        """A date that is typed, read as the field's own are."""
        decimal = decimal or self.decimal_years or dates.shows_decimal_years(text)
        return dates.parse_date(text, decimal=decimal)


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
    if not (days := field.days(str(part.get(key)), isinstance(part.get(key), float))):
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
            found = field.among(texts)
            numbers = [
                value for value in given if not isinstance(value, str) and abs(value) < 1e300
            ]
            if field.type == "number":
                found |= np.isin(field.bounds()[0], numbers)
            return field.by_row(found, "" in texts)

        return among
    if part.has("contains"):
        wanted = part.text("contains").lower()
        return lambda: field.by_row(
            np.fromiter(
                (wanted in field.texts[at].lower() for at in range(len(field.texts))), bool
            ),
            False,
        )
    if not (part.has("min") | part.has("max")):
        raise part.fault("in", "or contains, min or max must be given")
    least = _bound(field, part, "min") if part.has("min") else -np.inf
    most = _bound(field, part, "max") if part.has("max") else np.inf
    # A partial date stays only if every day that it may be is within the bounds.
    low, high = field.bounds()
    return lambda: field.by_row((low >= least) & (high <= most), False)
