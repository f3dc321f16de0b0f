"""Writes a block of a store or a view as a file, piece by piece."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from alignview.core.errors import AlignviewError, quoted
from alignview.core.options import FIGURE_FORMATS, ExportOptions
from alignview.core.spans import Box
from alignview.core.spec import Part
from alignview.export import (
    changes,
    clustal,
    fasta,
    fields,
    maple,
    newick,
    nexus,
    phylip,
    stockholm,
    tables,
    vcf,
)
from alignview.export.block import Block
from alignview.export.sizing import Output
from alignview.store.reader import Matrix, Store

#: Each format's file extension and media type.
FILE_TYPES = {
    "fasta": ("fasta", "text/plain"),
    "fasta-ungapped": ("fasta", "text/plain"),
    "a3m": ("a3m", "text/plain"),
    "clustal": ("aln", "text/plain"),
    "stockholm": ("sto", "text/plain"),
    "phylip": ("phy", "text/plain"),
    "nexus": ("nex", "text/plain"),
    "maple": ("maple", "text/plain"),
    "vcf": ("vcf", "text/plain"),
    "mutations": ("mutations.tsv", "text/tab-separated-values"),
    "metadata": ("metadata.tsv", "text/tab-separated-values"),
    "newick": ("nwk", "text/plain"),
    "tsv": ("tsv", "text/tab-separated-values"),
    "svg": ("svg", "image/svg+xml"),
    "png": ("png", "image/png"),
    "pdf": ("pdf", "application/pdf"),
}
_WRITERS: dict[str, Callable[[Block], Output]] = {
    "fasta": fasta.aligned,
    "fasta-ungapped": fasta.ungapped,
    "a3m": fasta.a3m,
    "clustal": clustal.write,
    "stockholm": stockholm.write,
    "phylip": phylip.write,
    "nexus": nexus.write,
    "maple": maple.write,
    "vcf": vcf.write,
}
#: These are about the rows, and are not meant to stand in for the alignment.
_COMPANIONS = {"mutations": changes.write, "metadata": fields.write, "newick": newick.write}


@dataclass(frozen=True, slots=True)
class Export:
    #: What the file does not keep, or has changed.
    warnings: list[str]
    pieces: Iterator[bytes]
    #: About how many bytes they are; or None, if only writing them would tell.
    size: Callable[[], float | None]


def _losses(store: Store, form: str) -> Iterator[str]:
    """What the store has besides its rows, and the format has no place for."""
    marked = store.row_markup or any(store.file_markup())
    tracks = ", ".join(map(quoted, store.track_names[:5]))
    if store.insertions and form not in ("a3m", "fasta-ungapped"):
        yield "The residues of A3M insertions are left out. A3M and FASTA without gaps keep them."
    if tracks and form != "stockholm":
        yield f"Annotation lines such as {tracks} are left out. Stockholm keeps them."
    if marked and form != "stockholm":
        yield "The #=GF, #=GS and #=GR lines are left out. Stockholm keeps them."
    if store.partitions and form != "nexus" and not (store.chains and form == "a3m"):
        yield "The partitions are left out. NEXUS keeps them."


def prepare(matrix: Matrix, box: Box, options: ExportOptions) -> Export:
    """A fault in the request is raised at once, and the warnings are known before any bytes."""
    if not len(box.rows) or not len(box.cols):
        raise AlignviewError("There are no cells to export. Choose at least one row and column.")
    if options.reference is not None:
        Part({"reference": options.reference}, "").index("reference", matrix.base.shape[0])
    block = Block(matrix, box, reference=options.reference)
    if options.format in FIGURE_FORMATS:
        from alignview.export import figure

        output = Output(figure.write(block, options))
    elif options.format == "tsv":
        asked = matrix, box.cols, options.correction
        output = Output(tables.stats_table(*asked), lambda: tables.stats_size(*asked))
    elif options.format in _COMPANIONS:
        output = _COMPANIONS[options.format](block)
    else:
        output = _WRITERS[options.format](block)
        block.warnings.extend(_losses(matrix.base, options.format))
    return Export(block.warnings, *output)
