"""Writes a block of a store or a view as a file, piece by piece."""

from collections.abc import Callable, Iterator

from alignview.errors import AlignviewError
from alignview.export import sequences, tables
from alignview.matrix import Matrix
from alignview.options import ExportOptions
from alignview.spans import Box

#: Each format's file extension and media type.
FILE_TYPES = {
    "fasta": ("fasta", "text/plain"),
    "fasta-ungapped": ("fasta", "text/plain"),
    "a3m": ("a3m", "text/plain"),
    "clustal": ("aln", "text/plain"),
    "stockholm": ("sto", "text/plain"),
    "phylip": ("phy", "text/plain"),
    "nexus": ("nex", "text/plain"),
    "tsv": ("tsv", "text/tab-separated-values"),
    "svg": ("svg", "image/svg+xml"),
    "png": ("png", "image/png"),
}
_WRITERS: dict[str, Callable[[Matrix, Box], Iterator[bytes]]] = {
    "fasta": sequences.fasta,
    "fasta-ungapped": sequences.ungapped,
    "a3m": sequences.a3m,
    "clustal": sequences.clustal,
    "stockholm": sequences.stockholm,
    "phylip": sequences.phylip,
    "nexus": sequences.nexus,
}


def stream(matrix: Matrix, box: Box, options: ExportOptions) -> Iterator[bytes]:
    """A fault in the request is raised at once, before any bytes."""
    if not len(box.rows) or not len(box.cols):
        raise AlignviewError("There are no cells to export. Choose at least one row and column.")
    if options.format in ("svg", "png"):
        from alignview.export.figure import figure

        return iter([figure(matrix, box, options)])
    if options.format == "tsv":
        return tables.stats_table(matrix, box.cols, options.correction)
    return _WRITERS[options.format](matrix, box)
