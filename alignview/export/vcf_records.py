"""Turns runs, in order of position, into a VCF's records."""

from collections.abc import Iterator

import numpy as np

from alignview.core.residues import GAP, Array, Cells
from alignview.core.spans import Span

UNKNOWN = ord("N")
#: A deletion's start is that of its anchor, the base before it.
RUN = np.dtype([("sample", "u4"), ("start", "u4"), ("end", "u4"), ("symbol", "u1")])


class Records:
    def __init__(self, chrom: bytes, bases: bytes, samples: int) -> None:
        self._chrom, self._bases = chrom, bases
        #: Each sample's latest run.
        self._symbols, self._ends = np.zeros(samples, np.uint8), np.zeros(samples, np.uint32)
        #: Up to here, some sample has a run other than a deletion, so each position has a record.
        self._reach = 0

    def within(self, positions: Span, runs: Array) -> Iterator[tuple[int, bytes]]:
        """The records at the next positions, from the runs that start there."""
        runs = runs.take(np.argsort(runs["start"], kind="stable"))
        starts, done, position = runs["start"].astype(np.int64), 0, positions.start
        while True:
            if position >= self._reach:
                position = int(starts[done]) if done < len(runs) else positions.end
            if position == positions.end:
                return
            end = int(np.searchsorted(starts, position, "right"))
            fresh, done = runs[done:end], end
            deleting = fresh["symbol"] == GAP
            self._begin(fresh[~deleting])
            self._reach = int(fresh["end"][~deleting].max(initial=self._reach))
            if position < self._reach:
                yield position, self._site(position)
            deletions = fresh[deleting]
            for end in sorted(set(deletions["end"].tolist())):
                carriers = deletions["sample"][deletions["end"] == end]
                yield position, self._deletion(Span(position, end), carriers)
            self._begin(deletions)
            position += 1

    def _begin(self, runs: Array) -> None:
        self._symbols[runs["sample"]], self._ends[runs["sample"]] = runs["symbol"], runs["end"]

    def _site(self, position: int) -> bytes:
        symbols = self._symbols * (self._ends > position)
        text = symbols.tobytes()
        alleles = [symbol for symbol in b"ACGTRYSWKMBDHV-" if symbol in text]
        calls = {0: b"0", UNKNOWN: b"."} | {s: b"%d" % at for at, s in enumerate(alleles, 1)}
        alt = b",".join(bytes([symbol]) for symbol in alleles).replace(b"-", b"*")
        return self._record(Span(position, position + 1), alt or b".", symbols, calls)

    def _deletion(self, span: Span, carriers: Array) -> bytes:
        """Only a sample that is unknown throughout is missing, since that masks all of REF."""
        codes = ((self._symbols == UNKNOWN) & (self._ends >= span.end)).astype(np.uint8)
        codes[carriers] = 2
        anchor = self._bases[span.start : span.start + 1]
        return self._record(span, anchor, codes, {0: b"0", 1: b".", 2: b"1"})

    def _record(self, span: Span, alt: bytes, codes: Cells, calls: dict[int, bytes]) -> bytes:
        if max(map(len, calls.values())) == 1:
            table = bytes.maketrans(bytes(calls), b"".join(calls.values()))
            pairs = np.full((len(codes), 2), ord("\t"), np.uint8)
            pairs[:, 1] = np.frombuffer(codes.tobytes().translate(table), np.uint8)
            fields = pairs.tobytes()
        else:
            fields = b"\t" + b"\t".join(map(calls.__getitem__, codes.tolist()))
        site = b"%b\t%d\t.\t%b" % (self._chrom, span.start + 1, self._bases[span.slice])
        return b"%b\t%b\t.\t.\t.\tGT%b\n" % (site, alt, fields)
