"""Where a VCF's records lie among the columns: on a reference, or else one to a column."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import header_of, name_in
from alignview.core.residues import GAPS, Cells
from alignview.core.spans import Span
from alignview.formats.charsets import MOST_SETS
from alignview.formats.reading import Reading
from alignview.formats.vcf_alleles import BITS, UNKNOWN, AlleleError, Claim, Rank
from alignview.formats.vcf_text import Header, Record

_SAME_REFERENCE = "Give the reference that the VCF was made with."


class Place(NamedTuple):
    #: The column of the record's first base, were all of them shown.
    column: int
    #: Those of its bases that have a column.
    shown: Span
    #: What a sample has that has REF, where the guide does not say.
    as_ref: Sequence[Claim] = ()


class OnReference:
    """The reference's sequences are joined end to end."""

    def __init__(self, fasta: str, header: Header, reading: Reading) -> None:
        self._reading, self._lengths = reading, header.lengths
        lines = fasta.encode().split(b"\n")
        headers = [line[1:] for line in lines[:-1:2]]
        names = list(map(name_in, headers))
        parts = [self._numbered(*pair) for pair in zip(names, lines[1::2], strict=True)]
        self._bases = b"".join(parts)
        self.is_rna = b"U" in self._bases and b"T" not in self._bases
        ends = np.cumsum(list(map(len, parts))).tolist()
        self._contigs = dict(zip(names, map(Span, [0, *ends], ends), strict=False))
        self._only = Span(0, ends[0]) if len(parts) == 1 else None
        self._used: dict[bytes, Span] = {}
        self.headers = headers if self._only else [header_of(b"reference")]
        reading.limits.check("columns", ends[-1], f"{reading.name}: the reference has", "columns")
        if len(self._contigs) < len(parts):
            raise reading.fault(
                "its reference", "two of the sequences have one name. Give each its own."
            )
        if not self._only:
            reading.findings.warn(
                f"The reference's {len(parts):,} sequences were joined end to end."
            )
            for name, span in list(self._contigs.items())[:MOST_SETS]:
                reading.findings.partitions[name.decode()] = [(span.start, span.end, 1)]

    def _numbered(self, name: bytes, residues: bytes) -> bytes:
        """snp-sites counts a reference's gaps as positions, and its header says so."""
        plain = residues.upper().translate(None, GAPS.encode())
        if len(plain) < len(residues) and len(residues) in self._lengths.values():
            return residues.upper().translate(bytes.maketrans(b".~", b"--"))
        if gaps := len(residues) - len(plain):
            self._reading.findings.warn(
                f"Left out {counted(gaps, 'gap')} of {quoted(name)}, since a VCF's positions "
                "count the reference's bases."
            )
        return plain

    def guide(self) -> Cells:
        return np.frombuffer(self._bases, np.uint8)

    def _contig(self, chrom: bytes) -> Span:
        # Tools rename a lone sequence: snp-sites calls it 1. REF is checked in any case.
        if self._only and self._used:
            raise AlleleError(
                f"CHROM changes from {quoted(next(iter(self._used)), 30)} to {quoted(chrom, 30)}, "
                "and the reference is one sequence. Give one that has them all, or keep one CHROM "
                "with 'bcftools view -t'."
            )
        if (span := self._only or self._contigs.get(chrom)) is None:
            raise AlleleError(
                f"the reference has no sequence named {quoted(chrom, 30)}. {_SAME_REFERENCE}"
            )
        if (length := self._lengths.get(chrom, len(span))) != len(span):
            self._reading.findings.warn(
                f"The VCF says that {quoted(chrom, 30)} has {counted(length, 'base')}, and the "
                f"reference has {len(span):,}. Check that it is the one that the VCF was made with."
            )
        return self._used.setdefault(chrom, span)

    def place(self, record: Record, ref: bytes, span: int, _claims: Sequence[Claim]) -> Place:
        contig = self._used.get(record.chrom) or self._contig(record.chrom)
        if record.start < 0 or record.start + span > len(contig):
            reach = f" to {record.start + span:,}" * (span > 1)
            raise AlleleError(
                f"POS {record.start + 1:,}{reach} lies outside the reference, whose positions are "
                f"1 to {len(contig):,}. {_SAME_REFERENCE}"
            )
        column, as_ref = contig.start + record.start, []
        ours = self._bases[column : column + len(ref)].replace(b"U", b"T")
        # Callers of structural variants write N for a base that they did not look up.
        if ours != ref and not (ref == b"N" and record.alt.startswith(b"<")):
            for offset, (own, given) in enumerate(zip(ours, ref, strict=True)):
                if BITS[own] and BITS[given] & ~BITS[own] and (given != UNKNOWN or own in b"ACGT"):
                    raise AlleleError(
                        f"REF is {quoted(record.ref, 20)} at {record.start + 1:,}, where the "
                        f"reference has {quoted(ours, 20)}. {_SAME_REFERENCE}"
                    )
                if own != given != UNKNOWN:
                    as_ref.append(Claim(offset, 1, given, Rank.AS_REF))
        return Place(column, Span(0, span), as_ref)

    def finish(self) -> None:
        self._reading.findings.warn(
            "A VCF has nothing on the positions between its records. There every sample shows "
            "the reference, even if it was not sequenced."
        )


class ByRecord:
    """A record's column is the first base that any of its calls changes."""

    is_rna = False

    def __init__(self, reading: Reading) -> None:
        self._reading, self._bases, self._long = reading, bytearray(), 0
        self._chroms: dict[bytes, list[tuple[int, int, int]]] = {}
        self.headers: list[bytes] = []

    def guide(self) -> Cells:
        return np.frombuffer(bytes(self._bases), np.uint8)

    def place(self, record: Record, ref: bytes, span: int, claims: Sequence[Claim]) -> Place:
        if record.start < 0:
            raise AlleleError("POS is 0, and positions count from 1. Correct or remove the record.")
        offset = min((claim.offset for claim in claims if claim.rank >= Rank.MIXED), default=0)
        column, reading = len(self._bases), self._reading
        self._bases += ref[offset : offset + 1] or b"N"
        self._long += span > 1
        reading.limits.check("columns", column + 1, f"{reading.name}: the file has", "columns")
        if record.chrom in self._chroms or len(self._chroms) < MOST_SETS:
            ranges = self._chroms.setdefault(record.chrom, [])
            start = ranges.pop()[0] if ranges and ranges[-1][1] == column else column
            ranges.append((start, column + 1, 1))
        return Place(column - offset, Span(offset, offset + 1))

    def finish(self) -> None:
        findings = self._reading.findings
        if not self._bases:
            raise self._reading.fault(
                "its end",
                "this VCF has no records, so no columns. Check that it is whole, or give its "
                "reference with --reference.",
            )
        findings.warn(
            "Without a reference there is one column a record, so columns are not positions. "
            "For whole sequences, give the reference's FASTA with --reference."
        )
        if self._long:
            findings.warn(
                f"Of {counted(self._long, 'record')} with several bases, only the first base that "
                "changes is shown."
            )
        if len(self._chroms) > 1:
            for chrom, ranges in self._chroms.items():
                findings.partitions[chrom.decode(errors="replace")] = ranges
