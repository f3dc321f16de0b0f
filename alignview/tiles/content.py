"""What the tiles of each kind hold."""

import json
from typing import Any

import numpy as np

from alignview.attachments.attached import require
from alignview.attachments.genes.features import genes, partitions
from alignview.attachments.reference import reference_for
from alignview.attachments.tables import metadata, tracks
from alignview.attachments.tables.groups import Groups
from alignview.core.errors import NotFoundError
from alignview.core.records import parse_insertions, split_header
from alignview.core.residues import Array, ColumnStats, column_stats, consensus_of
from alignview.core.spans import Box
from alignview.edits.edited import Edited
from alignview.rulebook import RULEBOOK
from alignview.sequences.reference import Numbered
from alignview.store.grid import deflate
from alignview.store.levels import factor
from alignview.store.reader import Matrix, Store
from alignview.tiles import amino as amino_tiles
from alignview.tiles import branches
from alignview.tiles import overview as overviews
from alignview.views import selections
from alignview.views.making import open_view
from alignview.views.view import View

#: Longer texts are cut on their way to the page, which has no room for them.
LONGEST_TEXT = 400

Content = tuple[dict[str, Any], bytes]
Levels = tuple[int, ...]


def as_json(value: object) -> Content:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return {"type": "json"}, deflate(text.encode())


def as_array(values: Array) -> Content:
    return {"type": values.dtype.name, "shape": values.shape}, deflate(values)


def _texts(cells: Array) -> list[str]:
    return [line.tobytes().decode("latin-1") for line in cells]


def stats_as_lists(stats: ColumnStats) -> dict[str, Any]:
    def nullable(values: Array) -> list[float | None]:
        return [None if value != value else value for value in values.tolist()]

    return {
        "entropy": nullable(stats.entropy),
        "information": nullable(stats.information),
        "gap_fraction": stats.gap_fraction.tolist(),
        "consensus": stats.consensus,
        "counts": {symbol: counts.tolist() for symbol, counts in stats.counts.items()},
    }


def cells(matrix: Matrix, _: Levels, box: Box) -> Content:
    height, width = matrix.tile_shape
    if packed := matrix.packed_tile(box.rows.start // height, box.cols.start // width):
        return {"type": "uint8", "shape": matrix.tile_shape}, packed
    return as_array(matrix.cells(box.rows, box.cols))


def overview(matrix: Matrix, level: Levels, box: Box) -> Content:
    """A third level is the reference."""
    reference = sequence_at(matrix.base, level[2]) if len(level) > 2 else None
    return as_array(overviews.overview(matrix, (level[0], level[1]), box, reference))


def names(matrix: Matrix, level: Levels, box: Box) -> Content:
    rows = np.arange(box.rows.start, box.rows.end, 1 << level[0])
    pairs = [[text[:LONGEST_TEXT] for text in split_header(h)] for h in matrix.header_texts(rows)]
    listed = {"names": [pair[0] for pair in pairs], "descriptions": [pair[1] for pair in pairs]}
    return as_json(listed | {"rows": matrix.store_rows(rows).tolist()})


def columns(matrix: Matrix, _: Levels, box: Box) -> Content:
    return as_json(stats_as_lists(matrix.stats(box.cols)) | {"tracks": matrix.tracks(box.cols)})


def profile(matrix: Matrix, level: Levels, box: Box) -> Content:
    return as_array(matrix.profile(level[0], box.cols.in_blocks(factor(level[0]))))


def insertions(matrix: Matrix, _: Levels, box: Box) -> Content:
    end = box.cols.end + (box.cols.end == matrix.shape[1])
    lines = []
    for text in matrix.insertion_texts(box.rows.indices):
        found = parse_insertions(text)
        own = matrix.own_cols(np.array([column for column, _ in found], np.int64)).tolist()
        pairs = zip(own, found, strict=True)
        lines.append(
            [
                [at, len(run), run[:LONGEST_TEXT]]
                for at, (_, run) in pairs
                if box.cols.start <= at < end
            ]
        )
    return as_json(lines)


def consensus(matrix: Matrix, level: Levels, box: Box) -> Content:
    stats = matrix.stats(box.cols)
    return as_json(consensus_of(stats, matrix.base.alphabet, level[0] / 100, bool(level[1])))


def sequence_at(store: Store, row: int) -> Numbered:
    """The row after the last stands for the attached reference."""
    if found := reference_for(store, row if row < store.shape[0] else None):
        return found
    raise NotFoundError("This alignment has no attached reference.")


def row(matrix: Matrix, level: Levels, box: Box) -> Content:
    sequence = sequence_at(matrix.base, level[0])
    [text] = _texts(sequence.cells(matrix.store_cols(box.cols.indices))[None])
    return as_json({"residues": text, "name": sequence.name[:LONGEST_TEXT]})


def column_numbers(matrix: Matrix, level: Levels, box: Box) -> Content:
    """For the first column of each block: its number in the store, and in the reference."""
    cols = matrix.store_cols(np.arange(box.cols.start, box.cols.end, factor(level[1])))
    lines = [cols + 1]
    if level[0]:
        own = sequence_at(matrix.base, level[0] - 1).numbering
        lines += [own.positions(cols), own.is_residue(cols)]
    return as_array(np.array(lines, np.float64))


def marks(matrix: Matrix, level: Levels, box: Box) -> Content:
    """Whether any row of each block is in a selection."""
    chosen = selections.load(matrix.base, str(level[0]))[matrix.store_rows(box.rows.indices)]
    return as_array(
        np.logical_or.reduceat(chosen, range(0, len(chosen), 1 << level[1])).view(np.uint8)
    )


def edited(matrix: Matrix, _: Levels, box: Box) -> Content:
    """Which cells have had their residues changed."""
    store, found = matrix.base, np.zeros((len(box.rows), len(box.cols)), bool)
    if isinstance(store, Edited):
        found = store.marks(
            matrix.store_rows(box.rows.indices), matrix.store_cols(box.cols.indices)
        )
    return as_array(found.view(np.uint8))


def _shares(going: Array, block: int) -> Content:
    """In 255ths, rounded up, so that one row or column is never lost."""
    starts = np.arange(0, len(going), block)
    shares = np.add.reduceat(going, starts, dtype=np.int64) / np.diff(starts, append=len(going))
    return as_array(np.ceil(255 * shares).astype(np.uint8))


def trimmed_rows(matrix: Matrix, level: Levels, box: Box) -> Content:
    """The share of each block that another view lacks."""
    other = open_view(RULEBOOK, matrix.base, str(level[0]))
    return _shares(~other.has_rows[matrix.store_rows(box.rows.indices)], 1 << level[1])


def trimmed_columns(matrix: Matrix, level: Levels, box: Box) -> Content:
    other, cols = (
        open_view(RULEBOOK, matrix.base, str(level[0])),
        matrix.store_cols(box.cols.indices),
    )
    return _shares(other.own_cols(cols) == other.own_cols(cols + 1), factor(level[1]))


def field(matrix: Matrix, level: Levels, box: Box) -> Content:
    found = metadata.Field(require(matrix.base, "metadata"), level[0])
    rows = matrix.store_rows(np.arange(box.rows.start, box.rows.end, 1 << level[1]))
    listed = {
        "texts": [text[:LONGEST_TEXT] for text in found.texts_of(rows)],
        "shades": found.shades(rows).tolist(),
    }
    spec = matrix.spec if isinstance(matrix, View) else {}
    if "bin" in spec and spec["group"] == found.name:
        groups = Groups(found, spec["bin"])
        listed["groups"] = [
            groups.described(at)["value"] or "undated" for at in groups.of_rows(rows).tolist()
        ]
    return as_json(listed)


def group(matrix: Matrix, level: Levels, box: Box) -> Content:
    """The statistics of another view's rows, in this one's columns."""
    store, other = matrix.base, open_view(RULEBOOK, matrix.base, str(level[0]))
    counts = other.store_counts(matrix.store_cols(box.cols.indices))
    stats = column_stats(store.symbols, counts, max(1, other.shape[0]), store.alphabet)
    return as_json(stats_as_lists(stats) | {"rows": other.shape[0]})


def group_profile(matrix: Matrix, level: Levels, box: Box) -> Content:
    other = open_view(RULEBOOK, matrix.base, str(level[0]))
    return profile(other.in_columns_of(matrix), level[1:], box)


def tree(matrix: Matrix, level: Levels, box: Box) -> Content:
    return as_json(branches.lines_in(matrix, box.rows, 1 << level[0]))


def features(matrix: Matrix, level: Levels, box: Box) -> Content:
    which = partitions if level[0] else genes
    return as_json(which(matrix.base).within(matrix, box.cols))


def values(matrix: Matrix, level: Levels, box: Box) -> Content:
    pack, count = require(matrix.base, "tracks"), len(box.cols.in_blocks(factor(level[1])))
    return as_array(tracks.extremes(pack, level[0], matrix, box.cols, factor(level[1]), count))


def amino(matrix: Matrix, level: Levels, box: Box) -> Content:
    """The key's levels are the frame or feature, the reference plus 1, and the code or 0."""
    reference = level[1] - 1 if 0 < level[1] <= matrix.base.shape[0] else None
    return as_json(amino_tiles.content(matrix, level[0], reference, level[2] or None, box))
