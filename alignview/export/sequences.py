"""The alignment formats that can be written."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from alignview.matrix import Matrix
from alignview.records import parse_insertions, split_header
from alignview.residues import GAPS, Array, Cells, gap_mask
from alignview.spans import Box, Span

CLUSTAL_WIDTH = 60
NAMES_AT_ONCE = 1 << 14
_GAPS = GAPS.encode()
_ONE_GAP = bytes.maketrans(b".~", b"--")

Starts = Callable[[Span], list[bytes]]
Bodies = Callable[[Span, Span, Cells], Iterator[bytes]]


def _as_written(_rows: Span, _cols: Span, cells: Cells) -> Iterator[bytes]:
    return map(np.ndarray.tobytes, cells)


def _one_gap(rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
    return (row.translate(_ONE_GAP) for row in _as_written(rows, cols, cells))


def _lines(matrix: Matrix, box: Box, starts: Starts, bodies: Bodies) -> Iterator[bytes]:
    """Each row on one line, after its start."""
    for rows, cols, cells in matrix.in_row_order(box):
        end = b"\n" if cols.end == box.cols.end else b""
        heads = starts(rows) if cols.start == box.cols.start else [b""]
        yield b"".join(
            head + body + end for head, body in zip(heads, bodies(rows, cols, cells), strict=True)
        )


def _headers(matrix: Matrix) -> Starts:
    return lambda rows: [
        b">%b\n" % header.replace("\n", " ").rstrip().encode()
        for header in matrix.header_texts(rows.indices)
    ]


def fasta(matrix: Matrix, box: Box) -> Iterator[bytes]:
    return _lines(matrix, box, _headers(matrix), _as_written)


def ungapped(matrix: Matrix, box: Box) -> Iterator[bytes]:
    return _lines(
        matrix,
        box,
        _headers(matrix),
        lambda *piece: (row.translate(None, _GAPS) for row in _as_written(*piece)),
    )


def a3m(matrix: Matrix, box: Box) -> Iterator[bytes]:
    """The match columns are those of the A3M that was read, or else the first row's residues."""
    first = Span(box.rows.start, box.rows.start + 1)

    def bodies(rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
        upper = np.frombuffer(cells.tobytes().upper().translate(_ONE_GAP), np.uint8).reshape(
            cells.shape
        )
        if matrix.base.insertions:
            kept = matrix.store_cols(cols.indices)
            last = kept[-1] + (kept[-1] == matrix.base.shape[1] - 1)
            for row, text in zip(
                _as_written(rows, cols, upper), matrix.insertion_texts(rows.indices), strict=True
            ):
                for column, residues in reversed(parse_insertions(text)):
                    if kept[0] + (kept[0] > 0) <= column <= last:
                        at = int(np.searchsorted(kept, column))
                        row = row[:at] + residues.encode() + row[at:]
                yield row
            return
        inserted = gap_mask(matrix.cells(first, cols))
        # Only a letter has a lower case, so only a letter can be an insertion.
        lower = np.where((upper >= ord("A")) & (upper <= ord("Z")), upper | 0x20, 0).astype(
            np.uint8
        )
        yield from (
            row.replace(b"\0", b"")
            for row in _as_written(rows, cols, np.where(inserted, lower, upper))
        )

    return _lines(matrix, box, _headers(matrix), bodies)


class _Labels:
    """Names that are distinct and have no blanks, as formats other than FASTA need."""

    def __init__(self, matrix: Matrix, rows: Span) -> None:
        self._matrix, self._first = matrix, rows.start
        keys, longest = [], 0
        for piece in rows.pieces(NAMES_AT_ONCE):
            names = self._plain(piece)
            keys.append(np.fromiter(map(hash, names), np.int64))
            longest = max(longest, *map(len, names))
        self._repeats: Array = np.ones(len(rows), bool)
        self._repeats[np.unique(np.concatenate(keys), return_index=True)[1]] = False
        self.width = longest + (len(f"_row{matrix.shape[0]}") if self._repeats.any() else 0)

    def _plain(self, rows: Span) -> list[str]:
        names = (
            re.sub(r"\s", "_", split_header(h)[0]) or "unnamed"
            for h in self._matrix.header_texts(rows.indices)
        )
        return [f"_{name}" if name.startswith(("#", "//")) else name for name in names]

    def __call__(self, rows: Span) -> list[str]:
        names = self._plain(rows)
        for at in np.flatnonzero(
            self._repeats[rows.start - self._first : rows.end - self._first]
        ).tolist():
            names[at] += f"_row{rows.start + at + 1}"
        return names

    def padded(self, width: int) -> Starts:
        return lambda rows: [f"{name:{width}} ".encode() for name in self(rows)]


def phylip(matrix: Matrix, box: Box) -> Iterator[bytes]:
    """Relaxed and sequential. If every name is under ten characters, it is strict as well."""
    labels = _Labels(matrix, box.rows)
    yield b" %d %d\n" % (len(box.rows), len(box.cols))
    yield from _lines(matrix, box, labels.padded(max(9, labels.width)), _one_gap)


def stockholm(matrix: Matrix, box: Box) -> Iterator[bytes]:
    labels = _Labels(matrix, box.rows)
    tracks = {name: "#=GC " + re.sub(r"\s", "_", name) for name in matrix.base.track_names}
    width = max([labels.width, *map(len, tracks.values())])
    yield b"# STOCKHOLM 1.0\n"
    for rows in box.rows.pieces(NAMES_AT_ONCE):
        pairs = zip(labels(rows), map(split_header, matrix.header_texts(rows.indices)), strict=True)
        yield "".join(f"#=GS {name} DE {text}\n" for name, (_, text) in pairs if text).encode()
    yield from _lines(matrix, box, labels.padded(width), _as_written)
    for name, start in tracks.items():
        yield f"{start:{width}} ".encode()
        for cols in box.cols.pieces(1 << 20):
            yield matrix.tracks(cols)[name].replace(" ", ".").encode("ascii", "replace")
        yield b"\n"
    yield b"//\n"


def nexus(matrix: Matrix, box: Box) -> Iterator[bytes]:
    labels, store = _Labels(matrix, box.rows), matrix.base
    alphabet = store.alphabet
    usual = "ABCDEFGHIKLMNPQRSTVWXYZ*" if alphabet == "protein" else "ACGTURYSWKMBDHVN"
    others = "".join(sorted(set(store.present) - set(usual + usual.lower() + "-.~?")))
    # NEXUS allows no other symbols in its molecular types, nor both T and U.
    table = bytearray(_ONE_GAP)
    for symbol in others:
        table[ord(symbol)] = ord("?")
    if alphabet != "protein":
        table[ord("T")] = table[ord("U")] = ord(store.symbols[3])
        table[ord("t")] = table[ord("u")] = ord(store.symbols[3].lower())
    note = f"[NEXUS does not allow {' '.join(others)}: written as ?]\n" if others else ""

    def starts(rows: Span) -> list[bytes]:
        names = (
            name
            if re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII)
            else "'" + name.replace("'", "''") + "'"
            for name in labels(rows)
        )
        return [f"{name:{labels.width + 2}} ".encode() for name in names]

    yield (
        f"#NEXUS\n{note}begin data;\ndimensions ntax={len(box.rows)} nchar={len(box.cols)};\n"
        f"format datatype={alphabet} missing=? gap=-;\nmatrix\n"
    ).encode()
    yield from _lines(
        matrix, box, starts, lambda *piece: (row.translate(table) for row in _as_written(*piece))
    )
    yield b";\nend;\n"


def clustal(matrix: Matrix, box: Box) -> Iterator[bytes]:
    labels, source = _Labels(matrix, box.rows), matrix.sequential()
    starts = labels.padded(labels.width + 3)
    pieces = list(box.rows.pieces(1 << 16))
    # With all rows in one piece, their names and many blocks of cells are read only once.
    known = starts(pieces[0]) if len(pieces) == 1 else None
    stride = CLUSTAL_WIDTH * (max(1, (1 << 18) // len(box.rows)) if known else 1)
    yield b"CLUSTAL W multiple sequence alignment\n\n"
    for start in range(box.cols.start, box.cols.end, stride):
        for rows in pieces:
            cells = source.cells(rows, Span(start, min(box.cols.end, start + stride)))
            for at in range(0, cells.shape[1], CLUSTAL_WIDTH):
                lines = zip(
                    known or starts(rows),
                    _one_gap(rows, rows, cells[:, at : at + CLUSTAL_WIDTH]),
                    strict=True,
                )
                yield b"\n" * (rows is pieces[0]) + b"".join(
                    head + body + b"\n" for head, body in lines
                )
