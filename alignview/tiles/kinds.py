"""The kinds of tile, and which cells each tile covers."""

import json
import struct
from collections.abc import Callable
from dataclasses import dataclass

from alignview.attachments.attached import load
from alignview.attachments.tables import metadata
from alignview.core.errors import NotFoundError, quoted
from alignview.core.spans import Box, Span
from alignview.store.levels import top_level
from alignview.store.reader import Matrix
from alignview.tiles import content, ticks
from alignview.tiles.changes import naming, planes
from alignview.tiles.content import Content, Levels
from alignview.tiles.overview import TILE

ANY_ID = 10**15
COLUMNS_TILE = 128


@dataclass(frozen=True, slots=True)
class Extent:
    """How many rows or columns a tile covers: size × base ** (the key's level number `level`)."""

    size: int
    level: int = 0
    base: int = 1

    def at(self, levels: Levels) -> int:
        return self.size * int(self.base ** levels[self.level]) if self.base > 1 else self.size


@dataclass(frozen=True, slots=True)
class Kind:
    content: Callable[[Matrix, Levels, Box], Content]
    #: None where a tile spans the whole axis.
    rows: Extent | None
    cols: Extent | None
    #: The greatest value of each level in a key.
    top: Callable[[Matrix], Levels] = lambda _: ()


def _halvings(matrix: Matrix) -> int:
    return matrix.shape[0].bit_length()


def _across(matrix: Matrix) -> int:
    return top_level(matrix.shape[1])


def _track_count(matrix: Matrix) -> int:
    pack = load(matrix.base, "tracks")
    return len(pack.about["tracks"]) if pack else 0


def _compared(matrix: Matrix) -> Levels:
    """The levels that `Against.named` reads."""
    return matrix.base.shape[0] + 1, ANY_ID, 99


def _marked(matrix: Matrix) -> Levels:
    return min(planes.TOP_LEVEL, _across(matrix)), *_compared(matrix)


_BLOCKS = Extent(TILE, 0, 4), Extent(TILE, 1, 4)
KINDS = {
    "cells": Kind(content.cells, None, None),
    "overview": Kind(content.overview, *_BLOCKS, lambda m: (top_level(m.shape[0]), _across(m))),
    "against": Kind(
        content.overview, *_BLOCKS, lambda m: (top_level(m.shape[0]), _across(m), m.base.shape[0])
    ),
    "names": Kind(content.names, Extent(64, 0, 2), None, lambda m: (_halvings(m),)),
    "columns": Kind(content.columns, None, Extent(COLUMNS_TILE)),
    "profile": Kind(content.profile, None, Extent(1024, 0, 4), lambda m: (_across(m),)),
    "insertions": Kind(content.insertions, Extent(256), Extent(256)),
    "consensus": Kind(content.consensus, None, Extent(COLUMNS_TILE), lambda _: (100, 1)),
    "row": Kind(content.row, None, Extent(512), lambda m: (m.base.shape[0],)),
    "numbers": Kind(
        content.column_numbers,
        None,
        Extent(1024, 1, 4),
        lambda m: (m.base.shape[0] + 1, _across(m)),
    ),
    "marks": Kind(content.marks, Extent(1024, 1, 2), None, lambda m: (ANY_ID, _halvings(m))),
    "edited": Kind(content.edited, Extent(64), Extent(256)),
    "trimmed_rows": Kind(
        content.trimmed_rows, Extent(1024, 1, 2), None, lambda m: (ANY_ID, _halvings(m))
    ),
    "trimmed_columns": Kind(
        content.trimmed_columns, None, Extent(1024, 1, 4), lambda m: (ANY_ID, _across(m))
    ),
    "field": Kind(
        content.field,
        Extent(256, 1, 2),
        None,
        lambda m: (len(metadata.fields_of(m.base)) - 1, _halvings(m)),
    ),
    "group": Kind(content.group, None, Extent(COLUMNS_TILE), lambda _: (ANY_ID,)),
    "group_profile": Kind(
        content.group_profile, None, Extent(1024, 1, 4), lambda m: (ANY_ID, _across(m))
    ),
    "tree": Kind(content.tree, Extent(256, 0, 2), None, lambda m: (_halvings(m),)),
    "features": Kind(content.features, None, Extent(1024, 1, 4), lambda m: (1, _across(m))),
    "values": Kind(
        content.values, None, Extent(1024, 1, 4), lambda m: (_track_count(m) - 1, _across(m))
    ),
    "amino": Kind(
        content.amino, Extent(128), Extent(256), lambda m: (ANY_ID, m.base.shape[0] + 1, 99)
    ),
    "changes": Kind(planes.content, Extent(64), Extent(TILE, 0, 4), _marked),
    "named": Kind(naming.content, Extent(1), Extent(1, 0, 4), _marked),
    "ticks": Kind(ticks.content, None, Extent(1024, 0, 4), lambda m: (_across(m), *_compared(m))),
}


def extents(word: str, matrix: Matrix) -> tuple[Extent, Extent]:
    kind, usual = KINDS[word], matrix.tile_shape if word == "cells" else matrix.shape
    return kind.rows or Extent(usual[0]), kind.cols or Extent(usual[1])


@dataclass(frozen=True, slots=True)
class Layer:
    """The tiles of one kind at one level, named as in "overview/1/2"."""

    name: str
    levels: Levels
    tile_shape: tuple[int, int]
    shape: tuple[int, int]

    @classmethod
    def named(cls, name: str, matrix: Matrix) -> "Layer":
        word, *numbers = name.split("/")
        levels = _whole_numbers(numbers)
        if word in KINDS and levels is not None:
            top = KINDS[word].top(matrix)
            if len(top) == len(levels) and all(map(int.__le__, levels, top)):
                rows, cols = extents(word, matrix)
                return cls(name, levels, (rows.at(levels), cols.at(levels)), matrix.shape)
        raise NotFoundError(f"This alignment has no layer of tiles named {quoted(name)}.")

    def count(self, box: Box) -> int:
        return len(box.rows.blocks(self.tile_shape[0])) * len(box.cols.blocks(self.tile_shape[1]))

    def covering(self, box: Box) -> dict[str, Box]:
        """The key and the cells of each tile that touches a box."""
        return {
            f"{self.name}/{down}/{across}": self.box(down, across)
            for down in box.rows.blocks(self.tile_shape[0])
            for across in box.cols.blocks(self.tile_shape[1])
        }

    def box(self, down: int, across: int) -> Box:
        (height, width), (rows, columns) = self.tile_shape, self.shape
        return Box(Span.block(down, height, rows), Span.block(across, width, columns))


def _whole_numbers(texts: list[str]) -> Levels | None:
    sound = all(text.isascii() and text.isdigit() and len(text) < 16 for text in texts)
    return tuple(map(int, texts)) if sound else None


def layer_of(key: str) -> str:
    return key.rsplit("/", 2)[0]


def frame(matrix: Matrix, key: str) -> bytes:
    """A tile as it travels: its header's length, the header in JSON, then a zlib stream."""
    name, *place = key.rsplit("/", 2)
    layer, indices = Layer.named(name, matrix), _whole_numbers(place)
    box = layer.box(*indices) if indices and len(indices) == 2 else None
    if not box or box.rows.start >= box.rows.end or box.cols.start >= box.cols.end:
        raise NotFoundError(f"This alignment has no tile {quoted(key)}.")
    about, payload = KINDS[name.partition("/")[0]].content(matrix, layer.levels, box)
    header = json.dumps({"key": key, **about}).encode()
    return struct.pack("<I", len(header)) + header + payload
