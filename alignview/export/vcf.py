"""Haploid VCF, with the reference's own positions. A deletion is a record with its anchor base."""

import re
from collections.abc import Iterator
from tempfile import TemporaryFile

import numpy as np

from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.residues import BASES, GAP, Array, Cells, gap_mask
from alignview.core.runs import spread
from alignview.core.spans import Span
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.export.differences import PLAIN, Comparison, departures
from alignview.export.labels import Labels, Spelling
from alignview.export.sizing import Output
from alignview.export.vcf_records import RUN, UNKNOWN, Records
from alignview.formats.transposing import Transposer
from alignview.mutations.ends import first_in_cells
from alignview.runtime import progress
from alignview.runtime.files import explained
from alignview.store.gather import gather

SPELLING = Spelling(re.compile(r"[\s\x00-\x1f\x7f]"))
CONTIG = Spelling(re.compile(r"""[^!-~]|[\\,"'`()\[\]{}<>]|^[*=#]"""), ascii=True)
_TABLE = bytes(b if chr(b) in BASES or b == GAP else UNKNOWN for b in PLAIN).replace(b"U", b"T")
_STRIP = 1 << 10


def write(block: Block) -> Output:
    if block.matrix.base.alphabet == "protein":
        raise AlignviewError("VCF holds only nucleotides. Export proteins as FASTA or MAPLE.")
    comparison = Comparison.of(block, _TABLE)
    name = quoted(comparison.reference.name)
    if not len(comparison.samples.box.rows):
        raise AlignviewError(f"The only row, {name}, is the reference. Choose more rows for a VCF.")
    if (comparison.guide == GAP).all():
        raise AlignviewError(
            f"The reference, {name}, has only gaps here, so a VCF has no positions. "
            "Choose other columns, or attach another reference."
        )
    block.warnings.extend(_losses(comparison))
    labels = Labels(comparison.samples, SPELLING)
    labels.warn_of_descriptions()
    return Output(_pieces(comparison, labels))


def _losses(comparison: Comparison) -> Iterator[str]:
    block, name = comparison.samples, quoted(comparison.reference.name)
    present = set(block.matrix.base.present.encode().translate(PLAIN))
    yield (
        f"A VCF does not hold its reference, {name}, which is needed to read it back. "
        "Keep it as FASTA without gaps."
    )
    if block.cropped:
        yield "Positions are the reference's own. The columns left out have no records."
    if insertions := _insertions(comparison):
        yield f"Left out {counted(insertions, 'insertion')}, where the reference has gaps."
    if GAP in present:
        yield "Gaps at a row's ends are unsequenced, so they become missing calls, as N does."
    if present & set(b"RYSWKMBDHV"):
        yield "IUPAC codes are written as alleles, as faToVcf does. Strict readers refuse them."
    if ord("U") in present:
        yield "U is written as T."
    if others := [chr(b) for b in sorted(present - {UNKNOWN}) if _TABLE[b] == UNKNOWN]:
        yield f"VCF has no {' '.join(others)}, which become missing calls."


def _insertions(comparison: Comparison) -> int:
    """The places between two of the reference's bases where a row has residues, over all rows."""
    absent = comparison.guide == GAP
    if not absent.any():
        return 0
    places, count, last = np.cumsum(~absent), 0, -1
    for rows, cols, cells in comparison.pieces():
        own = np.flatnonzero(absent[cols.slice])
        lines, at = np.nonzero(cells[:, own] != GAP)
        keys = (rows.start + lines) * (len(absent) + 1) + places[cols.start + own[at]]
        count += int(np.count_nonzero(np.diff(keys, prepend=last)))
        last = keys[-1] if len(keys) else last
    return count


def _pieces(comparison: Comparison, labels: Labels) -> Iterator[bytes]:
    block, reference = comparison.samples, comparison.reference
    chrom = CONTIG(reference.name).encode()
    line = reference.line(block.matrix.base.everything.cols)
    bases = line[~gap_mask(line)].tobytes().translate(_TABLE)
    yield (
        b"##fileformat=VCFv4.2\n##source=alignview\n##contig=<ID=%b,length=%d>\n"
        b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
        b"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT" % (chrom, len(bases))
    )
    for rows in block.box.rows.pieces(ROWS_AT_ONCE):
        yield "".join(f"\t{label}" for label in labels(rows)).encode()
    yield b"\n"
    with explained("The export's scratch file"), TemporaryFile() as file:
        runs = Transposer(file, RUN, "start", len(bases))
        with progress.part(0, 0.5):
            for found in _runs(comparison, line):
                runs.add(found)
        records = Records(chrom, bases, len(block.box.rows))
        for positions, found in runs.bands(1 << 20):
            for position, text in records.within(positions, found):
                progress.report(0.5 + 0.5 * position / len(bases))
                yield text


def _runs(comparison: Comparison, line: Cells) -> Iterator[Array]:
    """Each sample's runs, at the reference's positions. A deletion starts at its anchor."""
    block, has_base = comparison.samples, ~gap_mask(line)
    columns, numbers = np.flatnonzero(has_base), np.cumsum(has_base) - 1
    positions, known, ends = numbers[block.store_cols], Span(0, 0), np.empty((2, 0))
    for rows, cols, cells in comparison.pieces():
        guide, at = comparison.guide[cols.slice], positions[cols.slice]
        if (absent := guide == GAP).all():
            continue
        if absent.any():
            guide, at, cells = guide[~absent], at[~absent], cells[:, ~absent]
        lines, starts, stops, symbols = departures(cells, guide)
        # A run is cut where columns are hidden.
        edges = np.r_[0, np.flatnonzero(np.diff(at) > 1) + 1, len(at)]
        firsts = np.searchsorted(edges, starts, "right") - 1
        counts = np.searchsorted(edges, stops) - firsts
        parts, of = spread(firsts, counts), np.repeat(np.arange(len(lines)), counts)
        lines, symbols = lines[of] + rows.start, symbols[of]
        starts = at[np.maximum(starts[of], edges[parts])]
        stops = at[np.minimum(stops[of], edges[parts + 1]) - 1] + 1
        if len(gaps := np.flatnonzero(symbols == GAP)):
            if rows.end > known.end:
                known = Span(rows.start, min(len(block.box.rows), rows.end + _STRIP))
                ends = np.array([_outermost(block, known, way) for way in (columns, columns[::-1])])
            before, after = ends[:, lines[gaps] - known.start]
            inner = (starts[gaps] > before) & (stops[gaps] < len(columns) - after)
            symbols[gaps[~inner]] = UNKNOWN
            starts[gaps[inner]] -= 1
        found = np.empty(len(lines), RUN)
        found["sample"], found["start"], found["end"], found["symbol"] = (
            lines,
            starts,
            stops,
            symbols,
        )
        yield found


def _outermost(block: Block, samples: Span, columns: Array) -> Array:
    """How many of these columns of the store come before each sample's first residue in them."""
    rows = block.matrix.store_rows(block.box.rows.start + samples.indices)

    def read(some: Array, at: Array) -> Cells:
        return gather(block.matrix.base, some, columns[at])

    return first_in_cells(read, rows, 0, len(columns))
