"""Matches the names in other files to rows, through the ways in which pipelines respell them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import chain

import numpy as np

from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import RANGE, name_in
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.runtime import progress
from alignview.store.reader import Store

ROWS_AT_ONCE = 1 << 16
MOST_FIELDS = 12
_VERSION = re.compile(r"([A-Za-z]\w*)\.\d{1,3}")
_PUNCTUATION = re.compile(r"[\W_]+")
#: A field that is a date or a small number tells nothing of which sample it is.
_NO_NAME = re.compile(r"\d{4}[-/.][\dX?/.-]*|\d{1,4}", re.I)
_NOTHING = hash("")

Spelling = Callable[[str], str]


def _unranged(name: str) -> str:
    return RANGE.sub("", name) if "/" in name else name


def _loose(name: str) -> str:
    name = name if name.isascii() else unicodedata.normalize("NFC", name)
    return _unranged(name).replace(" ", "_").lower()


def _unreversed(name: str) -> str:
    return _loose(name.removeprefix("_R_"))


def _plain(name: str) -> str:
    """A tree builder turns the punctuation of a range into underscores too, so it stays."""
    name = unicodedata.normalize("NFC", name.removeprefix("_R_"))
    return _PUNCTUATION.sub("_", name).strip("_").lower()


def _unversioned(name: str) -> str:
    """Nothing, if there is no version to leave off."""
    match = _VERSION.fullmatch(_unreversed(name))
    return match[1] if match else ""


def _field(number: int, spelling: Spelling, name: str) -> str:
    if "|" not in name or number >= len(fields := name.split("|")):
        return ""
    text = fields[number].strip()
    return "" if _NO_NAME.fullmatch(text) else spelling(text)


@dataclass(frozen=True, slots=True)
class _Rule:
    label: str
    #: Whether a row is spelt from its whole header, or from its name.
    whole: bool
    of_row: Spelling
    of_entry: Spelling


_VERSIONS = [(_unversioned, _unreversed), (_unreversed, _unversioned)]
_RESPELLINGS = [
    _Rule("the whole header", True, _loose, _loose),
    _Rule("ignoring case, blanks or a range", False, _loose, _loose),
    _Rule("ignoring MAFFT's _R_", False, _unreversed, _unreversed),
    *(_Rule("ignoring punctuation", whole, _plain, _plain) for whole in (False, True)),
    *(_Rule("an accession without its version", False, *pair) for pair in _VERSIONS),
]


def _field_rules(in_rows: int, in_entries: int) -> Iterator[_Rule]:
    for of_row, of_entry in [(_unreversed, _unreversed), *_VERSIONS]:
        for at in range(in_rows):
            for whole in (False, True):
                label = f"field {at + 1} of the header"
                yield _Rule(label, whole, partial(_field, at, of_row), of_entry)
        for at in range(in_entries):
            label = f"field {at + 1} of the file's names"
            yield _Rule(label, False, of_row, partial(_field, at, of_entry))


def _field_count(names: Iterable[str]) -> int:
    bars = max((name.count("|") for name in names), default=0)
    return min(MOST_FIELDS, bars + 1) if bars else 0


def _likenesses(name: str) -> set[str]:
    """Every text that some rule might match this one by."""
    parts = [name]
    if "|" in name:
        parts += [_field(at, str, name) for at in range(_field_count(parts))]
    return {_plain(each) for part in parts for each in (part, _unranged(part), _unversioned(part))}


def _hashes(texts: Iterable[str]) -> Array:
    return np.fromiter(map(hash, texts), np.int64)


def _among(keys: Array, ordered: Array) -> Array:
    places = np.searchsorted(ordered, keys).clip(max=len(ordered) - 1)
    return np.asarray((ordered[places] == keys) & (keys != _NOTHING))


@dataclass(frozen=True, slots=True)
class Matches:
    #: For each row, the index of its name among the file's, or -1.
    entries: Array
    #: The number of rows that each rule matched.
    rules: dict[str, int]
    #: Rows left unmatched because a respelling fits several rows or several names.
    ambiguous: Array


class NameIndex:
    """Holds only a hash of each name."""

    def __init__(self, store: Store) -> None:
        self._store, self.rows = store, store.shape[0]

    def _texts(self, whole: bool, rows: Array | None = None) -> Iterator[str]:
        count = self.rows if rows is None else len(rows)
        for piece in Span(0, count).pieces(ROWS_AT_ONCE):
            headers = self._store.headers
            found = headers.read(piece) if rows is None else headers.take(rows[piece.slice])
            for header in found:
                text = header.replace(b"\n", b" ").rstrip() if whole else name_in(header)
                yield text.decode(errors="replace")
            progress.report(piece.end / count)

    @cached_property
    def _exact(self) -> Array:
        return _hashes(self._texts(False))

    @cached_property
    def _known(self) -> Array:
        return np.sort(_hashes(map(_loose, chain(self._texts(False), self._texts(True)))))

    @cached_property
    def _alike(self) -> Array:
        pairs = zip(self._texts(False), self._texts(True), strict=True)
        return np.sort(_hashes(text for a, b in pairs for text in _likenesses(a) | _likenesses(b)))

    def count_known(self, names: Sequence[str]) -> int:
        """How many of these names are a row's, but for case, blanks and ranges."""
        return int(_among(_hashes(map(_loose, names)), self._known).sum())

    def count_alike(self, names: Sequence[str]) -> int:
        """How many of these names may be a row's by any rule."""
        likenesses = list(map(_likenesses, names))
        owners = np.repeat(np.arange(len(names)), list(map(len, likenesses)))
        found = _among(_hashes(chain.from_iterable(likenesses)), self._alike)
        return len(np.unique(owners[found]))

    def match(self, names: Sequence[str]) -> Matches:
        """A name that is given twice counts where it first stands."""
        keys, distinct = np.unique(_hashes(names), return_index=True)
        found = np.full(self.rows, -1, np.int64)
        if len(keys):
            exact = _among(self._exact, keys)
            found[exact] = distinct[np.searchsorted(keys, self._exact[exact])]
        rules, ambiguous = {"exact": int((found >= 0).sum())}, np.zeros(len(found), bool)
        lacking, spare = np.flatnonzero(found < 0), np.setdiff1d(distinct, found)

        @cache
        def entry_keys(spelling: Spelling) -> Array:
            return _hashes(spelling(names[at]) for at in distinct.tolist())

        for rule in (
            self._rules(lacking, (names[at] for at in spare.tolist())) if len(spare) else []
        ):
            if not len(lacking) or not len(spare):
                break
            keys, first, counts = np.unique(
                entry_keys(rule.of_entry), return_index=True, return_counts=True
            )
            wanted = _hashes(map(rule.of_row, self._texts(rule.whole, lacking)))
            near = _among(wanted, keys)
            rows, places = lacking[near], np.searchsorted(keys, wanted[near])
            entries = distinct[first[places]]
            several, free = counts[places] > 1, np.isin(entries, spare)
            if (free & ~several).any():
                several |= free & np.isin(wanted[near], self._shared(rule, np.unique(wanted[near])))
            ambiguous[rows[several]] = True
            found[rows[free & ~several]] = entries[free & ~several]
            rules[rule.label] = rules.get(rule.label, 0) + int((free & ~several).sum())
            lacking, spare = lacking[found[lacking] < 0], np.setdiff1d(spare, entries[~several])
        used = {label: count for label, count in rules.items() if count}
        return Matches(found, used, np.flatnonzero(ambiguous & (found < 0)))

    def _rules(self, lacking: Array, spare: Iterable[str]) -> list[_Rule]:
        in_rows = _field_count(self._texts(True, lacking))
        return [*_RESPELLINGS, *_field_rules(in_rows, _field_count(spare))]

    def _shared(self, rule: _Rule, keys: Array) -> Array:
        """The keys that rows of different names have. Domains of one sequence are not different."""
        every = _hashes(map(rule.of_row, self._texts(rule.whole)))
        rows = np.flatnonzero(_among(every, keys))
        _, at, counts = np.unique(every[rows], return_inverse=True, return_counts=True)
        rows = rows[counts[at] > 1]
        owners = _hashes(map(_unranged, self._texts(rule.whole, rows)))
        shared, counts = np.unique(np.unique([every[rows], owners], axis=1)[0], return_counts=True)
        return np.asarray(shared[counts > 1])


def row_named(store: Store, name: str, remedy: str = "") -> int:
    """The first row that has a name."""
    matches = NameIndex(store).match([name])
    if not len(rows := np.flatnonzero(matches.entries >= 0)):
        many = "several rows are named like" if len(matches.ambiguous) else "no row is named"
        cause = f"{store.name}: {many} {quoted(name)}."
        raise AlignviewError(f"{cause} Give one row's whole name.{remedy}")
    return int(rows[0])
