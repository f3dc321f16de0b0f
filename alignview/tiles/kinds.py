"""The kinds of tile: which cells each covers, and what it holds."""

import json
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from alignview.errors import NotFoundError, quoted
from alignview.records import parse_insertions, split_header
from alignview.residues import STANDARD, Array, ColumnStats
from alignview.spans import Box, Span, blocks_in
from alignview.store.grid import deflate
from alignview.store.levels import factor, top_level
from alignview.store.reader import Store

#: Rows or columns in a tile of each kind, counted in blocks where the kind has levels.
SIZES = {"names": 64, "columns": 128, "profile": 1024, "overview": 256, "insertions": 256}
#: Lines longer than this are cut on their way to the page, which has no room for them.
LONGEST_TEXT = 400

Content = tuple[dict[str, Any], bytes]
Levels = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Kind:
    #: The greatest value of each level in a key.
    top: Callable[[Store], Levels]
    #: The rows and columns that one tile covers; None where it spans the whole axis.
    extent: Callable[[Store, Levels], tuple[int | None, int | None]]
    content: Callable[[Store, Levels, Box], Content]


def as_json(value: object) -> Content:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return {"type": "json"}, deflate(text.encode())


def as_array(values: Array) -> Content:
    return {"type": values.dtype.name, "shape": values.shape}, deflate(values)


def stats_as_lists(stats: ColumnStats) -> dict[str, Any]:
    def nullable(values: Array) -> list[float | None]:
        listed: list[float | None] = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
        return listed

    return {
        "entropy": nullable(stats.entropy),
        "information": nullable(stats.information),
        "gap_fraction": stats.gap_fraction.tolist(),
        "consensus": stats.consensus,
        "counts": {symbol: counts.tolist() for symbol, counts in stats.counts.items()},
    }


def _in_blocks(span: Span, steps: int) -> Span:
    return Span(span.start // factor(steps), blocks_in(span.end, factor(steps)))


def _cells(store: Store, _: Levels, box: Box) -> Content:
    height, width = store.tile_shape
    stored = store.residues.raw((box.rows.start // height, box.cols.start // width))
    return {"type": "uint8", "shape": store.tile_shape}, stored


def _overview(store: Store, level: Levels, box: Box) -> Content:
    i, j = level
    return as_array(store.overview((i, j), _in_blocks(box.rows, i), _in_blocks(box.cols, j)))


def _names(store: Store, level: Levels, box: Box) -> Content:
    headers = store.header_texts(np.arange(box.rows.start, box.rows.end, 1 << level[0]))
    pairs = [[text[:LONGEST_TEXT] for text in split_header(header)] for header in headers]
    return as_json({"names": [p[0] for p in pairs], "descriptions": [p[1] for p in pairs]})


def _columns(store: Store, _: Levels, box: Box) -> Content:
    return as_json(stats_as_lists(store.stats(box.cols)) | {"tracks": store.tracks(box.cols)})


def _profile(store: Store, level: Levels, box: Box) -> Content:
    return as_array(store.profile(level[0], _in_blocks(box.cols, level[0])))


def _insertions(store: Store, _: Levels, box: Box) -> Content:
    end = box.cols.end + (box.cols.end == store.shape[1])
    texts = store.insertion_texts(np.arange(box.rows.start, box.rows.end))
    return as_json(
        [
            [
                [column, len(residues), residues[:LONGEST_TEXT]]
                for column, residues in parse_insertions(text)
                if box.cols.start <= column < end
            ]
            for text in texts
        ]
    )


KINDS = {
    "cells": Kind(lambda _: (), lambda store, _: store.tile_shape, _cells),
    "overview": Kind(
        lambda store: (top_level(store.shape[0]), top_level(store.shape[1])),
        lambda _, level: (SIZES["overview"] << 2 * level[0], SIZES["overview"] << 2 * level[1]),
        _overview,
    ),
    "names": Kind(
        lambda store: (store.shape[0].bit_length(),),
        lambda _, level: (SIZES["names"] << level[0], None),
        _names,
    ),
    "columns": Kind(lambda _: (), lambda *_: (None, SIZES["columns"]), _columns),
    "profile": Kind(
        lambda store: (top_level(store.shape[1]),),
        lambda _, level: (None, SIZES["profile"] << 2 * level[0]),
        _profile,
    ),
    "insertions": Kind(
        lambda _: (), lambda *_: (SIZES["insertions"], SIZES["insertions"]), _insertions
    ),
}


@dataclass(frozen=True, slots=True)
class Layer:
    """The tiles of one kind at one level, named as in "overview/1/2"."""

    name: str
    kind: Kind
    levels: Levels
    store: Store

    @classmethod
    def named(cls, name: str, store: Store) -> "Layer":
        word, *numbers = name.split("/")
        kind = KINDS.get(word)
        levels = _whole_numbers(numbers)
        if kind and levels is not None:
            top = kind.top(store)
            if len(top) == len(levels) and all(map(int.__le__, levels, top)):
                return cls(name, kind, levels, store)
        raise NotFoundError(f"This alignment has no layer of tiles named {quoted(name)}.")

    def _sizes(self) -> tuple[int, int]:
        height, width = self.kind.extent(self.store, self.levels)
        return height or self.store.shape[0], width or self.store.shape[1]

    def count(self, box: Box) -> int:
        height, width = self._sizes()
        return len(box.rows.blocks(height)) * len(box.cols.blocks(width))

    def covering(self, box: Box) -> dict[str, Box]:
        """The key and the cells of each tile that touches a box."""
        height, width = self._sizes()
        return {
            f"{self.name}/{down}/{across}": self.box(down, across)
            for down in box.rows.blocks(height)
            for across in box.cols.blocks(width)
        }

    def box(self, down: int, across: int) -> Box:
        (height, width), (rows, columns) = self._sizes(), self.store.shape
        return Box(Span.block(down, height, rows), Span.block(across, width, columns))


def _whole_numbers(texts: list[str]) -> Levels | None:
    sound = all(text.isascii() and text.isdigit() and len(text) < 13 for text in texts)
    return tuple(map(int, texts)) if sound else None


def frame(store: Store, key: str) -> bytes:
    """A tile as it travels: its header's length, the header in JSON, then a zlib stream."""
    name, *place = key.rsplit("/", 2)
    layer, indices = Layer.named(name, store), _whole_numbers(place)
    box = layer.box(*indices) if indices and len(indices) == 2 else None
    if not box or box.rows.start >= box.rows.end or box.cols.start >= box.cols.end:
        raise NotFoundError(f"This alignment has no tile {quoted(key)}.")
    about, payload = layer.kind.content(store, layer.levels, box)
    header = json.dumps({"key": key, **about}).encode()
    return struct.pack("<I", len(header)) + header + payload


def layout(store: Store) -> dict[str, Any]:
    """What a client must know to ask for tiles and to read them."""
    return {
        "name": store.name,
        "rows": store.shape[0],
        "columns": store.shape[1],
        "alphabet": store.alphabet,
        "standard": STANDARD[store.alphabet],
        "revision": store.revision,
        "tile_shape": store.tile_shape,
        "tile_sizes": SIZES,
        "top_level": KINDS["overview"].top(store),
        "tracks": store.track_names,
        "has_insertions": store.insertions is not None,
    }
