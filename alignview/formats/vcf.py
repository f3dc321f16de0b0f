"""VCF with samples. It goes by site and a store by row, so the calls pass through scratch files."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import Rows, RunRows, header_of
from alignview.core.residues import GAP, Array
from alignview.formats import vcf_text
from alignview.formats.differences import NO_RUNS, batches
from alignview.formats.reading import Reading
from alignview.formats.transposing import Transposer
from alignview.formats.vcf_alleles import AlleleError, Claim, Rank, bases_of, meaning
from alignview.formats.vcf_claims import CLAIM, ClashError, settled
from alignview.formats.vcf_columns import ByRecord, OnReference, Place
from alignview.formats.vcf_text import Record

ROWS_AT_ONCE = 1 << 15
#: So many claims, or samples that make them, wait to be made into one array.
_WAITING = 1 << 12, 1 << 18
_END = re.compile(rb"(?:^|;)END=(\d{1,18})")
_LENGTH = re.compile(rb"(?:^|;)SVLEN=-?(\d{1,18})")
#: What is counted, and what is said of it.
_WARNINGS = {
    "insertion": ("insertion", "Left out {}, since only the reference's bases have columns."),
    "mixed": (
        "heterozygous call",
        "Read {} as IUPAC codes, or as N where an allele is a deletion.",
    ),
    "star": (
        "call",
        "Read {} of '*' as N, since no deletion explains it. In snp-sites it is a gap or an N.",
    ),
    "symbolic": ("call", "Read {} of a breakend or a symbolic allele, such as <INV>, as N."),
    "filtered": (
        "record",
        "Used {} whose FILTER is not PASS. To drop such records, use 'bcftools view -f PASS,.'.",
    ),
}


def read(reading: Reading) -> Iterator[Rows | RunRows]:
    reading.findings.declared = "nucleotide"
    with TemporaryFile(dir=reading.scratch) as names, TemporaryFile(dir=reading.scratch) as file:
        header, records = vcf_text.parse(reading, names)
        fasta = reading.options.reference
        columns = OnReference(fasta, header, reading) if fasta else ByRecord(reading)
        claims = Transposer(file, CLAIM, "sample", header.samples)
        calls = _Calls(columns, header.samples, claims)
        for record in records:
            try:
                calls.take(record)
            except AlleleError as error:
                raise reading.fault(f"line {record.line:,}", str(error)) from None
        calls.flush()
        columns.finish()
        for note, (noun, warning) in _WARNINGS.items():
            if calls.notes[note]:
                reading.findings.warn(warning.format(counted(calls.notes[note], noun)))
        reading.doubt_open_end()
        reading.found_alignments(1)
        yield from _rows(columns, claims, names, reading)


def _rows(
    columns: OnReference | ByRecord, claims: Transposer, names: IO[bytes], reading: Reading
) -> Iterator[Rows | RunRows]:
    guide = columns.guide()
    yield from batches(guide, columns.headers, NO_RUNS)
    names.seek(0)
    for samples, found in claims.bands(ROWS_AT_ONCE):
        own = [name.strip() for name in islice(names, len(samples))]
        try:
            listed = settled(found, samples.start, len(guide))
        except ClashError as clash:
            raise reading.fault(
                f"line {clash.lines[1]:,}",
                f"this record overlaps the one on line {clash.lines[0]:,}, and they give "
                f"{quoted(own[clash.sample - samples.start], 40)} different bases. "
                "Correct or remove one of them.",
            ) from None
        if columns.is_rna:
            listed.symbols[listed.symbols == ord("T")] = ord("U")
        yield from batches(guide, list(map(header_of, own)), listed)


def _span(record: Record) -> int:
    """How many of the reference's bases lie under a record."""
    if b"<" in record.alt or record.alt == b".":
        if end := _END.search(record.info):
            return max(len(record.ref), int(end[1]) - record.start)
        if b"<INS" not in record.alt and (length := _LENGTH.search(record.info)):
            return int(length[1]) + 1
    return len(record.ref)


class _Calls:
    """Turns records into claims on columns, and counts what they lose."""

    def __init__(self, columns: OnReference | ByRecord, samples: int, claims: Transposer) -> None:
        self._columns, self._samples, self._claims = columns, samples, claims
        self.notes: Counter[str] = Counter()
        self._who: list[Array] = []
        self._what: list[tuple[int, ...]] = []
        self._waiting = 0
        #: Each sample's latest deletion on this CHROM, and where the last of them ends.
        self._chrom, self._deleted, self._reach = b"", np.zeros((2, samples), np.int64), 0

    def take(self, record: Record) -> None:
        ref, span = bases_of(record.ref), _span(record)
        calls = [(meaning(ref, record.alt, span, text), who) for text, who in record.calls]
        every = [claim for each, _ in calls for claim in each.claims]
        place = self._columns.place(record, ref, span, every)
        if record.chrom != self._chrom and self._reach:
            self._deleted[:], self._reach = 0, 0
        self._chrom = record.chrom
        self.notes["filtered"] += not record.passed
        for claim in place.as_ref:
            self._add(np.arange(self._samples), claim, place, record)
        if isinstance(self._columns, ByRecord) and record.start < self._reach:
            # On a reference, the deletion's own record says this.
            who = np.flatnonzero(self._is_deleted(slice(None), record.start + place.shown.start))
            self._add(who, Claim(place.shown.start, 1, GAP, Rank.UNDER_DELETION), place, record)
        for (claims, notes), who in calls:
            for note in notes:
                self.notes[note] += len(who)
            if "star" in notes:
                self.notes["star"] -= int(self._is_deleted(who, record.start).sum())
            for claim in claims:
                self._add(who, claim, place, record)
                if claim.symbol == GAP:
                    start = record.start + claim.offset
                    self._deleted[:, who] = [[start], [start + claim.size]]
                    self._reach = max(self._reach, start + claim.size)

    def _is_deleted(self, who: Array | slice, position: int) -> Array:
        starts, ends = self._deleted[:, who]
        return np.asarray((starts <= position) & (position < ends))

    def _add(self, who: Array, claim: Claim, place: Place, record: Record) -> None:
        start = max(claim.offset, place.shown.start)
        if (size := min(claim.offset + claim.size, place.shown.end) - start) > 0:
            self._who.append(who)
            self._what.append(
                (0, place.column + start, size, record.line, claim.symbol, claim.rank)
            )
            self._waiting += len(who)
            if len(self._who) > _WAITING[0] or self._waiting > _WAITING[1]:
                self.flush()

    def flush(self) -> None:
        if self._who:
            claims = np.repeat(np.array(self._what, CLAIM), list(map(len, self._who)))
            claims["sample"] = np.concatenate(self._who)
            self._claims.add(claims)
        self._who, self._what, self._waiting = [], [], 0
