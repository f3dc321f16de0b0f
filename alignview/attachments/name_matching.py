"""Matches the names in other files to rows, through the ways in which pipelines respell them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain

import numpy as np

from alignview.attachments.numbering import Growing, Numbering
from alignview.attachments.row_names import header_blocks, names_in, wholes_in
from alignview.attachments.texts import Texts
from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import RANGE
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.store.reader import Store

KEYS_AT_ONCE = 1 << 16
MOST_FIELDS = 12
_VERSION = re.compile(r"([A-Za-z]\w*)\.\d{1,3}")
_PUNCTUATION = re.compile(r"[\W_]+")
#: A field that is a date or a small number tells nothing of which sample it is.
_NO_NAME = re.compile(r"\d{4}[-/.][\dX?/.-]*|\d{1,4}", re.I)
#: The hash of an empty text, both Python's and that of `Texts`.
_NOTHING = 0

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


def _unranged_ends(texts: Texts) -> Array:
    """Where `_unranged` would cut texts of ASCII."""
    data, ends = texts.array, texts.ends
    marks = np.concatenate([[-1, -1], np.flatnonzero(data - ord("0") > 9)])
    after = np.searchsorted(marks, ends)
    slash, dash = marks[after - 2], marks[after - 1]
    ranged = (slash >= texts.starts) & (data[slash] == ord("/")) & (data[dash] == ord("-"))
    for digits in (dash - slash - 1, ends - dash - 1):
        ranged &= (digits >= 1) & (digits <= 15)
    return np.where(ranged, slash, ends)


def _loose_hashes(texts: Texts) -> Array:
    """The hashes of what `_loose` gives. This reads all of the texts' data."""
    ends = _unranged_ends(texts) if b"/" in texts.data else texts.ends
    hashes = Texts(texts.data.replace(b" ", b"_").lower(), texts.starts, ends).hashes()
    if not texts.data.isascii() or b"\n" in texts.data:
        odd = texts.first_of((texts.array > 127) | (texts.array == ord("\n"))) < texts.ends
        hashes[odd] = Texts.of(map(_loose, texts.take(odd))).hashes()
    return hashes


def _keys(spelling: Spelling, blocks: Iterable[Texts]) -> Array:
    """Those of `_loose` compare only with one another."""
    keys = Growing(np.int64)
    for block in blocks:
        keys.extend(
            _loose_hashes(block.compact()) if spelling is _loose else _hashes(map(spelling, block))
        )
    return keys.array


def _among(keys: Array, ordered: Array) -> Array:
    found = keys != _NOTHING
    for piece in Span(0, len(keys)).pieces(KEYS_AT_ONCE):
        some = keys[piece.slice]
        found[piece.slice] &= ordered.take(np.searchsorted(ordered, some), mode="clip") == some
    return np.asarray(found)


def _numbered(names: Texts) -> tuple[Numbering, Array]:
    numbering, numbers = Numbering(len(names)), Growing()
    for block in names.blocks():
        numbers.extend(numbering.add(block.hashes())[0])
    return numbering, numbers.array


@dataclass(frozen=True, slots=True)
class Exact:
    """Matches before any respelling."""

    entries: Array
    #: For each of the file's names, whether it stands there for the first time.
    is_first: Array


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

    def _blocks(self, whole: bool, rows: Array | None = None) -> Iterator[Texts]:
        return map(wholes_in if whole else names_in, header_blocks(self._store, rows))

    def _texts(self, whole: bool, rows: Array | None = None) -> Iterator[str]:
        return chain.from_iterable(self._blocks(whole, rows))

    @cached_property
    def _known(self) -> Array:
        hashes = Growing(np.int64)
        for headers in header_blocks(self._store):
            names, wholes = names_in(headers), wholes_in(headers)
            hashes.extend(_loose_hashes(names))
            if (described := wholes.ends != names.ends).any():
                hashes.extend(_loose_hashes(wholes.take(described)))
        hashes.array.sort()
        return hashes.array

    @cached_property
    def _alike(self) -> Array:
        pairs = zip(self._texts(False), self._texts(True), strict=True)
        return np.sort(_hashes(text for a, b in pairs for text in _likenesses(a) | _likenesses(b)))

    def count_known(self, names: Iterable[str]) -> int:
        """How many of these names are a row's, but for case, blanks and ranges."""
        return int(_among(np.sort(_keys(_loose, Texts.of(names).blocks())), self._known).sum())

    def count_alike(self, names: Iterable[str]) -> int:
        """How many of these names may be a row's by any rule."""
        likenesses = list(map(_likenesses, names))
        owners = np.repeat(np.arange(len(likenesses)), list(map(len, likenesses)))
        found = _among(_hashes(chain.from_iterable(likenesses)), self._alike)
        return len(np.unique(owners[found]))

    def match_exactly(self, numbering: Numbering, numbers: Array) -> Exact:
        """`numbers` holds what `numbering` gave the hash of each name."""
        count = len(numbers)
        # The last place is for hashes that have no number.
        firsts, is_first = np.full(len(numbering) + 1, count, np.int32), np.empty(count, bool)
        for piece in Span(0, count).pieces(KEYS_AT_ONCE):
            some, entries = numbers[piece.slice], np.arange(piece.start, piece.end, dtype=np.int32)
            np.minimum.at(firsts, some, entries)
            is_first[piece.slice] = firsts.take(some) == entries
        firsts[firsts == count] = -1
        found, start = np.empty(self.rows, np.int32), 0
        for names in self._blocks(False):
            hashes = names.hashes()
            entries = firsts.take(numbering.find(hashes))
            found[start : start + len(names)] = np.where(hashes == _NOTHING, -1, entries)
            start += len(names)
        return Exact(found, is_first)

    def match(self, names: Iterable[str], exact: Exact | None = None) -> Matches:
        """A name that is given twice counts where it first stands. `exact` is carried on from."""
        texts = Texts.of(names)
        exact = exact or self.match_exactly(*_numbered(texts))
        found, is_first = exact.entries, exact.is_first
        lacking, is_spare = np.flatnonzero(found < 0), np.append(is_first, False)
        is_spare[found] = False
        rules, ambiguous = {"exact": self.rows - len(lacking)}, np.zeros(len(found), bool)

        waiting, kept = self._rules(lacking, texts.take(is_spare[:-1])), dict[Spelling, Array]()

        def entry_keys(spelling: Spelling) -> Array:
            """Kept only while a later rule needs them."""
            keys = kept.pop(spelling) if spelling in kept else _keys(spelling, texts.blocks())
            if any(later.of_entry is spelling for later in waiting):
                kept[spelling] = keys
            return keys

        while waiting and len(lacking) and is_spare.any():
            rule = waiting.pop(0)
            wanted = _keys(rule.of_row, self._blocks(rule.whole, lacking))
            every = entry_keys(rule.of_entry)
            fitting = np.flatnonzero(_among(every, np.sort(wanted)) & is_first)
            keys, first, counts = np.unique(every[fitting], return_index=True, return_counts=True)
            del every
            if not len(keys):
                rules.setdefault(rule.label, 0)
                continue
            near = _among(wanted, keys)
            rows, places = lacking[near], np.searchsorted(keys, wanted[near])
            entries = fitting[first[places]]
            several, free = counts[places] > 1, is_spare[entries]
            if (free & ~several).any():
                several |= free & np.isin(wanted[near], self._shared(rule, np.unique(wanted[near])))
            ambiguous[rows[several]] = True
            found[rows[free & ~several]] = entries[free & ~several]
            rules[rule.label] = rules.get(rule.label, 0) + int((free & ~several).sum())
            lacking, is_spare[entries[~several]] = lacking[found[lacking] < 0], False
        used = {label: count for label, count in rules.items() if count}
        return Matches(found, used, np.flatnonzero(ambiguous & (found < 0)))

    def _rules(self, lacking: Array, spare: Texts) -> list[_Rule]:
        if not len(lacking) or not len(spare):
            return []
        in_rows = _field_count(self._texts(True, lacking))
        return [*_RESPELLINGS, *_field_rules(in_rows, _field_count(spare))]

    def _shared(self, rule: _Rule, keys: Array) -> Array:
        """The keys that rows of different names have. Domains of one sequence are not different."""
        every = _keys(rule.of_row, self._blocks(rule.whole))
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
