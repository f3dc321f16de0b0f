"""Decides what a file's positions count: a row, the reference, or the columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alignview.attachments.genes.carrier import Carrier
from alignview.attachments.genes.entries import Described, Segment
from alignview.attachments.genes.family import extent
from alignview.attachments.genes.genetic_code import ATG
from alignview.attachments.genes.kinds import code_of
from alignview.attachments.genes.models import Model, build
from alignview.attachments.name_matching import NameIndex, row_named
from alignview.core.errors import UnplacedError, quoted
from alignview.core.residues import GAP, STANDARD
from alignview.core.spans import Span
from alignview.formats.reading import Reading
from alignview.runtime import progress
from alignview.sequences import measures
from alignview.sequences.reference import Numbered, OwnSequence, StoredRow
from alignview.store.reader import Store

#: Unnamed sequences of a file that are tried, and rows that are offered.
MOST_TRIED, MOST_OFFERED = 30, 30
#: So many codons without a stop are no chance: random ones are so less than once in 100.
CONVINCING_CODONS = 100


@dataclass(frozen=True)
class Placement:
    described: Described
    sequence: Numbered
    #: "row", "reference", "genbank" (the file's own sequence) or "columns".
    on: str

    @cached_property
    def carrier(self) -> Carrier:
        return Carrier(self.sequence)

    @cached_property
    def built(self) -> tuple[list[Model], list[str]]:
        return build(self.described, self.carrier)

    @cached_property
    def translations(self) -> list[tuple[Model, str]]:
        proteins = [model for model in self.built[0] if model.protein and self.carrier.nucleotide]
        return [(model, model.translation(self.carrier)) for model in proteins]

    @property
    def other_length(self) -> bool:
        own = self.carrier.numbering
        return (own.first, own.step) == (1, 1) and self.described.length not in (None, own.length)

    @property
    def clean(self) -> bool:
        """Real lineages lose a gene or two to a stop, such as ORF8 of SARS-CoV-2."""
        broken = sum("*" in text[:-1] for _, text in self.translations)
        return not self.built[1] and 5 * broken <= len(self.translations)

    @property
    def whole_genes(self) -> list[str]:
        """The proteins that run from a start to their only stop."""
        texts = self.translations
        return [m.names.choices[0] for m, t in texts if t[:1] == "M" and t.find("*") == len(t) - 1]

    def better_on_columns(self) -> "Placement | None":
        """Where insertions were stripped, a row with gaps lacks residues that positions count."""
        store, own = self.sequence.store, self.carrier.numbering
        if own.aligned == store.shape[1] or len(self.whole_genes) == len(self.translations):
            return None
        other = Placement(self.described, _commonest(store), "columns")
        return other if other.fits and len(other.whole_genes) > len(self.whole_genes) else None

    @property
    def fits(self) -> bool:
        if self.on != "columns" or self.described.length == self.sequence.store.shape[1]:
            return self.clean and not self.other_length
        return bool(self.translations) and self.clean and self._not_shifted()

    def _not_shifted(self) -> bool:
        """Columns of whole inserted codons would keep the frame, and shift every later number."""
        last = max((model for model, _ in self.translations), key=lambda m: extent(m.entry)[1])
        segments, code, carrier = last.segments, code_of(last.entry), self.carrier
        end = max(segment.end for segment in segments)
        following = [Segment(end, min(end + 3, carrier.numbering.length), False)]
        if segments[0].reverse:
            anchored = bool(ATG in carrier.codons(segments)[:1])
        else:
            anchored = carrier.is_closed(segments, code) or carrier.is_closed(following, code)
        if anchored or self.other_length:
            return anchored
        inner = self.sequence.store.consensus(Span(0, end)).tobytes().lstrip(b"-")
        return GAP not in inner and sum(len(t) for _, t in self.translations) >= CONVINCING_CODONS


def _commonest(store: Store) -> OwnSequence:
    """A residue in every column, also where most rows have a gap."""
    letters = np.frombuffer(f"X{STANDARD[store.alphabet]}".encode(), np.uint8)
    parts = []
    for cols in store.everything.cols.pieces(1 << 18):
        counts = store.counts(cols)[: len(letters) - 1]
        parts.append(letters[(counts.argmax(axis=0) + 1) * counts.any(axis=0)])
    return OwnSequence.of(store, "the columns", np.concatenate(parts))


def _by_name(store: Store, sequences: list[Described], default: Numbered | None) -> list[Placement]:
    """The default reference comes first, and then the rows in their order."""
    index, rows = NameIndex(store), dict[int, int]()
    for names in [each.name for each in sequences], [each.locus for each in sequences]:
        entries = index.match(names).entries if any(names) and not rows else np.empty(0, int)
        found = zip(*(part.tolist() for part in np.unique(entries, return_index=True)), strict=True)
        rows |= {row: at for at, row in found if at >= 0}
    order = sorted(rows, key=lambda row: (default is None or row != default.row, row))
    return [Placement(sequences[rows[row]], StoredRow(store, row), "row") for row in order]


def _named_alike(name: str, described: Described) -> bool:
    names = (described.name, described.name.rpartition(".")[0], described.locus)
    return bool(name) and (name in names or name.rpartition(".")[0] == described.name)


def _only(placements: list[Placement]) -> list[Placement]:
    """Of several sequences in a file, such as a virus's segments, the one that is meant."""
    named = [each for each in placements if _named_alike(each.sequence.name, each.described)]
    fitting = named or [each for each in placements[:MOST_TRIED] if each.fits]
    fitting = [each for each in fitting if not each.other_length] or fitting
    return fitting if len(fitting) == 1 else []


def _guesses(
    store: Store, sequences: list[Described], default: Numbered | None, supplied: bool
) -> Iterator[list[Placement]]:
    """What to try when no row has a sequence's name, the likeliest first."""
    on_default = [Placement(each, default, "reference") for each in sequences if default]
    own = [
        Placement(
            each,
            OwnSequence.of(store, each.name, np.frombuffer(each.residues.encode(), np.uint8)),
            "genbank",
        )
        for each in sequences
        if len(each.residues) == store.shape[1] and each.residues.isascii()
    ]
    yield from [own, on_default] if supplied else [on_default, own]
    if store.shape[0] == 1:
        yield [Placement(each, StoredRow(store, 0), "row") for each in sequences]
    columns = _commonest(store)
    yield [Placement(each, columns, "columns") for each in sequences]


def _offered(store: Store, described: Described) -> list[dict[str, object]]:
    """Rows to choose from: those as long as the file says, then the first. The fitting lead."""
    rows = list(range(min(MOST_OFFERED, store.shape[0])))
    if described.length:
        alike = np.flatnonzero(measures.lengths(store) == described.length)[:MOST_OFFERED]
        rows = list(dict.fromkeys([*alike.tolist(), *rows]))[:MOST_OFFERED]
    offered: list[dict[str, object]] = []
    for row in rows:
        progress.report(len(offered) / len(rows))
        tried = Placement(described, StoredRow(store, row), "row")
        fits = tried.fits and bool(tried.translations or described.length)
        offered.append(
            {"name": tried.sequence.name, "length": tried.carrier.numbering.length, "fits": fits}
        )
    return sorted(offered, key=lambda each: not each["fits"])


def place(
    store: Store,
    sequences: list[Described],
    reading: Reading,
    row: str | None,
    default: Numbered | None,
    supplied: bool,
) -> tuple[list[Placement], bool]:
    """The placements, and whether they were found by name and so owe nothing to the reference.

    `supplied` is whether the default reference only came with earlier annotations.
    """
    if row:
        chosen = StoredRow(store, row_named(store, row))
        every = [Placement(each, chosen, "row") for each in sequences]
        meant = _only(every)
        if len(every) > 1 and not meant:
            reading.findings.warn(
                f"The file describes {len(every):,} sequences, and all were placed on that row."
            )
        return meant or every, True
    if named := _by_name(store, sequences, default):
        return named, True
    fallback: list[Placement] = []
    for tried in _guesses(store, sequences, default, supplied):
        own_sequence = len(tried) == 1 and tried[0].on == "genbank"
        if found := tried if own_sequence else _only(tried):
            return [found[0].better_on_columns() or found[0]], False
        if len(tried) == 1 and tried[0].on != "columns":
            fallback = fallback or tried
    if fallback:
        return fallback, False
    offered = _offered(store, sequences[0])
    fitting = [quoted(str(each["name"])) for each in offered if each["fits"]]
    raise UnplacedError(
        f"{reading.name}: no row is named {quoted(sequences[0].name)}, and nothing shows that its "
        "positions are the columns. Attach the reference first, or name the row that the features "
        f"are on with the row option.{f' They fit {fitting[0]}.' if fitting else ''}",
        offered,
    )
