"""Column statistics and sequence space as TSV."""

from collections.abc import Iterable, Iterator

import numpy as np

from alignview.attachments.tables.values import parse_number
from alignview.core.errors import printable
from alignview.core.records import split_header
from alignview.core.residues import Array
from alignview.core.spans import Span, blocks_in
from alignview.export import sizing
from alignview.store.reader import Matrix

LINES_AT_ONCE = 16384


def as_text(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula. A lone "-" is a gap, and harmless."""
    text = printable(" ".join(text.replace('"', "'").split()))
    return f"'{text}" if text != "-" and text.startswith(("=", "+", "-", "@")) else text


def as_value(text: str) -> str:
    """A spreadsheet takes a signed number for a number, and runs nothing."""
    safe = as_text(text)
    signed = safe != text and (parse_number(text) or parse_number(text, "comma"))
    return text if signed else safe


def _numbers(values: Array) -> list[str]:
    return ["" if value != value else f"{value:.6g}" for value in values.tolist()]


def tsv(fields: Iterable[Iterable[str]]) -> bytes:
    return "".join("\t".join(line) + "\n" for line in zip(*fields, strict=True)).encode()


def stats_table(matrix: Matrix, cols: Span, correction: bool = False) -> Iterator[bytes]:
    fields = ["column", "consensus", "entropy", "information", "gap_fraction"]
    fields += ["gap" if symbol == "-" else symbol for symbol in matrix.base.symbols]
    yield tsv([as_text(field)] for field in fields + matrix.base.track_names)
    for piece in cols.pieces(LINES_AT_ONCE):
        stats = matrix.stats(piece, correction)
        yield tsv(
            [
                map(str, (matrix.store_cols(piece.indices) + 1).tolist()),
                stats.consensus,
                *map(_numbers, (stats.entropy, stats.information, stats.gap_fraction)),
                *(map(str, counts.tolist()) for counts in stats.counts.values()),
                *(map(as_text, values) for values in matrix.tracks(piece).values()),
            ]
        )


def stats_size(matrix: Matrix, cols: Span, correction: bool) -> float | None:
    """Only where the counts are stored, which they are not for a part of the rows."""
    if matrix.shape[0] < matrix.base.shape[0]:
        return None
    every, head, sizes = blocks_in(len(cols), sizing.WINDOW), b"", []
    for window in sizing.spread(Span(0, every), sizing.WINDOWS[0]).tolist():
        start = cols.start + window * sizing.WINDOW
        part = Span(start, min(cols.end, start + sizing.WINDOW))
        head, lines = stats_table(matrix, part, correction)
        sizes.append(len(lines))
    return sizing.total(np.array(sizes), every, len(head))


def names_for_table(matrix: Matrix, rows: Array) -> list[str]:
    return [as_text(split_header(header)[0]) for header in matrix.header_texts(rows)]


def points_table(matrix: Matrix, wanted: Span, points: Array, fields: list[str]) -> Iterator[bytes]:
    """`points` has a line for each row of the store."""
    yield tsv([field] for field in ["row", "name", *fields])
    for piece in wanted.pieces(LINES_AT_ONCE):
        rows = matrix.store_rows(piece.indices)
        yield tsv(
            [
                map(str, (rows + 1).tolist()),
                names_for_table(matrix, piece.indices),
                *map(_numbers, points[rows].T),
            ]
        )
