"""The codons of a protein or of a frame, and reading rows' bases along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from alignview.attachments.genes.features import genes
from alignview.attachments.genes.genetic_code import COMPLEMENTS, amino_acids, bases_of
from alignview.attachments.reference import reference_for
from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import GAP, Array, Cells
from alignview.core.runs import spread
from alignview.core.spans import Span
from alignview.mutations import translation
from alignview.mutations.ends import (
    Finder,
    Reader,
    first_in_cells,
    first_in_store,
    reader_of,
    unsequenced_cells,
)
from alignview.mutations.translation import Rules, Translation
from alignview.runtime.memory import kept
from alignview.sequences.insertions import Insertions
from alignview.sequences.reference import Consensus, Numbered, OwnSequence, Reference, StoredRow
from alignview.store.gather import gather
from alignview.store.reader import Store

#: Residues, and whether they are read backwards.
Stretch = tuple[Span, bool]


@dataclass(frozen=True, eq=False)
class Codons:
    store: Store
    name: str
    #: Whose residues they are; None for the columns themselves.
    carrier: Numbered | None
    #: Whole codons, in the order of reading.
    stretches: list[Stretch]
    first_number: int
    rules: Rules
    #: What differences are from.
    reference: Reference

    def __len__(self) -> int:
        return sum(len(span) for span, _ in self.stretches) // 3

    def _columns(self, residues: Array) -> Array:
        return self.carrier.numbering.columns(residues) if self.carrier else residues

    @cached_property
    def cols(self) -> Array:
        """The store's three columns of each codon."""
        parts = (span.indices[:: -1 if reverse else 1] for span, reverse in self.stretches)
        return self._columns(np.concatenate([np.empty(0, np.int64), *parts])).reshape(-1, 3)

    @cached_property
    def hull(self) -> Span:
        """From the leftmost of those columns to the rightmost."""
        return Span(int(self.cols.min()), int(self.cols.max()) + 1) if len(self) else Span(0, 0)

    @cached_property
    def parts(self) -> list[tuple[Array, bool]]:
        """Each stretch's columns from left to right, and whether it is read backwards."""
        return [(self._columns(span.indices), reverse) for span, reverse in self.stretches]

    @cached_property
    def between(self) -> Array:
        """The columns inside the stretches where the carrier has gaps."""
        holes = (spread(cols[:-1] + 1, np.maximum(np.diff(cols) - 1, 0)) for cols, _ in self.parts)
        return np.unique(np.concatenate([np.empty(0, np.int64), *holes]))

    @cached_property
    def expected(self) -> Translation:
        """The reference's translation."""
        if not self.carrier or self.carrier is self.reference:
            return self._of_one(self.reference, None)
        return self._of_one(self.reference, self._of_one(self.carrier, None).letters[0])

    def _of_one(self, sequence: Reference, guide: Cells | None) -> Translation:
        read = reader_of(sequence)
        find = partial(first_in_cells, read)
        return self._translated(read, find, [sequence.insertion_text()], guide)[0]

    def translate(self, rows: Array) -> tuple[Translation, Array]:
        """The translation of the store's rows, and the column of each of its places."""

        def read(chosen: Array, cols: Array) -> Cells:
            return gather(self.store, rows[chosen], cols)

        find, guide = partial(first_in_store, self.store, rows), self.expected.letters[0]
        return self._translated(read, find, self.store.insertion_texts(rows), guide)

    def _translated(
        self, read: Reader, find: Finder, insertions: list[bytes], guide: Cells | None
    ) -> tuple[Translation, Array]:
        count = len(insertions)
        if not self.stretches:
            nothing = np.empty((count, 0), np.uint8)
            return Translation(nothing, nothing.astype(np.uint16), nothing), nothing
        inserted = None
        if self.store.insertions:
            own_text = self.carrier.insertion_text() if self.carrier else b""
            inserted = Insertions.parsed([*insertions, own_text])
        parts = [self._read(stretch, read, count, inserted) for stretch in self.stretches]
        bases, own, cols = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        unsequenced = unsequenced_cells(find, bases, cols, self.store.shape[1])
        return translation.translate(bases, own, unsequenced, self.rules, guide), cols

    def _read(
        self, stretch: Stretch, read: Reader, count: int, inserted: Insertions | None
    ) -> tuple[Cells, Array, Array]:
        """A stretch's bases with all that is inserted in it, which are the carrier's, and where."""
        residues, reverse = stretch
        first, last = self._columns(np.array([residues.start, residues.end - 1])).tolist()
        cols = np.arange(first, last + 1)
        cells = read(np.arange(count), cols)
        own = self.carrier.numbering.is_residue(cols) if self.carrier else np.ones(len(cols), bool)
        if inserted is not None:
            near = inserted.only((inserted.cols >= first) & (inserted.cols <= last + 1))
            lines, cols = _with_columns_for(
                near, np.r_[cells, [np.where(own, ord("N"), GAP)]], cols
            )
            before = self.carrier.numbering.count_before(cols[:1])[0] if self.carrier else first
            skipped = residues.start - before + ((near.lines == count) & (near.cols == first)).sum()
            ends = np.flatnonzero(lines[-1] != GAP)[[skipped, skipped + len(residues) - 1]]
            lines, cols = lines[:, ends[0] : ends[1] + 1], cols[ends[0] : ends[1] + 1]
            cells, own = lines[:-1].astype(np.uint8), lines[-1] != GAP
        bases = bases_on_strand(cells, reverse)
        return (bases[:, ::-1], own[::-1], cols[::-1]) if reverse else (bases, own, cols)


def bases_on_strand(cells: Cells, reverse: bool) -> Cells:
    """Complemented on the reverse strand, but in the same order."""
    table = bases_of(np.arange(256, dtype=np.uint8))
    # Several times as fast as `take`, which first widens every byte to an index.
    bases = cells.tobytes().translate((COMPLEMENTS.take(table) if reverse else table).tobytes())
    return np.frombuffer(bases, np.uint8).reshape(cells.shape)


def _with_columns_for(inserted: Insertions, cells: Array, cols: Array) -> tuple[Array, Array]:
    """The cells with A3M insertions among them, and the column that each place is or precedes."""
    hosts = inserted.cols - cols[0]
    runs = inserted.lines * (len(cols) + 1) + hosts
    steps = np.arange(len(runs)) - np.searchsorted(runs, runs)
    widths = np.zeros(len(cols) + 1, np.int64)
    np.maximum.at(widths, hosts, steps + 1)
    added = np.repeat(np.arange(len(widths)), widths)
    cells = np.insert(cells, added, GAP, axis=1)
    cells[inserted.lines, hosts + (np.cumsum(widths) - widths)[hosts] + steps] = inserted.letters
    return cells, np.insert(cols, added, cols[added.clip(max=len(cols) - 1)])


def _whole_codons(stretches: list[Stretch], phase: int) -> list[Stretch]:
    """Without the bases before the first codon and after the last. Neighbours become one."""
    total, done, found = sum(len(span) for span, _ in stretches), 0, list[Stretch]()
    end = total - (total - phase) % 3
    for span, reverse in stretches:
        head, tail = max(0, phase - done), max(0, done + len(span) - end)
        done += len(span)
        start, stop = (
            span.start + (tail if reverse else head),
            span.end - (head if reverse else tail),
        )
        if start >= stop:
            continue
        if (
            found
            and found[-1][1] == reverse
            and (stop == found[-1][0].start if reverse else start == found[-1][0].end)
        ):
            earlier = found.pop()[0]
            start, stop = min(start, earlier.start), max(stop, earlier.end)
        found.append((Span(start, stop), reverse))
    return found


def _check_nucleotides(store: Store) -> None:
    if store.alphabet == "protein":
        raise AlignviewError("This alignment is protein already, so it cannot be translated.")


@kept(256)
def _of_index(
    store: Store, index: int, reference: int | None, code: int | None, _stamps: object
) -> Codons:
    _check_nucleotides(store)
    features = genes(store)
    if not 0 <= index < len(features):
        raise AlignviewError(
            "There is no such feature. Attach annotations, and look it up by name."
        )
    feature, report = features[index], features.pack.about["report"]
    if feature.get("cut"):
        raise AlignviewError(
            f"Edits have cut into {quoted(feature['name'])}, so its codons cannot be numbered. "
            "Undo them, or hide those columns in a view instead."
        )
    carrier: Numbered = (
        OwnSequence(store, report["sequence"], features.pack.arrays)
        if feature["row"] is None
        else StoredRow(store, feature["row"])
    )
    # Attachments of format 1 have one strand for a feature, and no exceptions.
    strands = feature.get("strands", "+-"[feature["reverse"]] * len(feature["residues"]))
    parts = [
        (Span(*ends), way == "-") for ends, way in zip(feature["residues"], strands, strict=True)
    ]
    rules = Rules(amino_acids(code or feature["code"]), feature.get("exceptions", []), True)
    otherwise = Consensus(store) if report.get("placed_on") == "columns" else carrier
    compared = reference_for(store, reference) or otherwise
    return Codons(
        store, feature["name"], carrier, _whole_codons(parts, feature["phase"]), 1, rules, compared
    )


def of_feature(store: Store, what: str | int, reference: int | None, code: int | None) -> Codons:
    """The codons of the feature that has this name or index."""
    index = genes(store).meant_by(what) if isinstance(what, str) else what
    stamps = tuple(map(store.sidecar.stamp, ("annotations", "reference")))
    return _of_index(store, index, reference, code, stamps)


def of_proteins(store: Store, reference: int | None) -> Iterator[Codons]:
    for index in genes(store).proteins if store.alphabet != "protein" else []:
        yield of_feature(store, index, reference, None)


def of_frame(
    store: Store, frame: int, cols: Span, reference: int | None, code: int | None
) -> Codons:
    """A frame's codons that touch some columns. They are the reference's, if there is one."""
    _check_nucleotides(store)
    if not 1 <= abs(frame) <= 3:
        raise AlignviewError("A frame is 1, 2 or 3, or -1, -2 or -3 for the reverse strand.")
    carrier = reference_for(store, reference)
    length, first, last = store.shape[1], cols.start, cols.end
    if carrier:
        length = carrier.numbering.length
        first, last = carrier.numbering.count_before(np.array([first, last])).tolist()
        first = first if cols.start else 0
    first, last = (length - last, length - first) if frame < 0 else (first, last)
    offset = abs(frame) - 1
    low, high = max(0, (first - offset) // 3), min((length - offset) // 3, -((offset - last) // 3))
    first, last = offset + 3 * low, offset + 3 * high
    residues = Span(length - last, length - first) if frame < 0 else Span(first, last)
    stretches = [(residues, frame < 0)] if low < high else []
    rules, compared = Rules(amino_acids(code or 1), [], False), carrier or Consensus(store)
    return Codons(store, f"frame{frame:+d}", carrier, stretches, low + 1, rules, compared)
