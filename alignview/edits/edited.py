"""A store with edits laid over it. To whatever reads it, it is a store."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from alignview.core.errors import quoted
from alignview.core.records import RANGE, split_header
from alignview.core.residues import Array, Cells, counted_symbols
from alignview.core.runs import WIDEST
from alignview.core.spans import Span
from alignview.edits import cells, markup
from alignview.edits.counts import counts_of
from alignview.edits.runs import EditedDifferences
from alignview.edits.sidecar import EditedSidecar
from alignview.edits.state import State
from alignview.edits.steps import Step, state_after
from alignview.formats.checks import UNALIGNED
from alignview.runtime.memory import kept
from alignview.store import levels
from alignview.store.differences import Differences
from alignview.store.levels import Level
from alignview.store.reader import Matrix, Store

TILE_SHAPE = (256, 256)
_classifier = kept(8)(levels.Classifier)


def edited_name(name: str) -> str:
    stem, dot, suffixes = PurePath(name).name.partition(".")
    return name if stem.endswith("(edited)") else f"{stem} (edited){dot}{suffixes}"


class Edited(Store):
    sidecar: EditedSidecar

    def __init__(self, store: Store, step: Step, state: State) -> None:
        """It opens no file of its own, and so leaves out what a store does to open one."""
        self._original, self.step, self.state = store, step, state
        self.path, self.name, self.revision = store.path, edited_name(store.name), step.key
        self.format, self.alphabet = store.format, store.alphabet
        self.shape, self.tile_shape = (len(state.rows), len(state.columns)), TILE_SHAPE
        self.present = "".join(sorted(state.symbols.union(store.present)))
        self.symbols = counted_symbols(self.present, self.alphabet)
        self.classify = _classifier(self.present, self.alphabet)
        self._differences = None
        self.sidecar = EditedSidecar(store, step, state)
        self.site_lists, self.file_bytes = None, store.file_bytes
        self.headers = markup.RowTexts(store, store.headers, state, None)
        self.insertions, self.row_markup = (
            texts and markup.RowTexts(store, texts, state, move)
            for texts, move in [
                (store.insertions, markup.moved_insertions),
                (store.row_markup, markup.moved_markup),
            ]
        )
        self.has_markup = store.has_markup
        self.track_names = [] if state.aligned else store.track_names

    @property
    def original(self) -> Store:
        return self._original

    @property
    def warnings(self) -> list[str]:  # type: ignore[override]
        store, state = self.original, self.state
        found = [text for text in store.warnings if not (state.aligned and UNALIGNED in text)]
        cut = state.columns.present.count_below(np.array(store.shape[1])) < store.shape[1]
        ranged = state.turned or (cut and not state.aligned)
        if ranged and RANGE.search(name := _first_name(store)):
            found.append(
                f"Names such as {quoted(name)} keep their ranges through edits. A row that has "
                "lost residues or was reversed is numbered wrongly by its range: rename it."
            )
        if state.renewals and (
            store.track_names or store.partitions or store.sidecar.stamp("tracks")
        ):
            found.append(
                "Annotation lines, charsets and tracks are left out of the columns in which all "
                "rows were aligned anew or reversed."
            )
        return found + self.sidecar.losses()

    @cached_property
    def partitions(self) -> dict[str, list[tuple[int, int, int]]]:  # type: ignore[override]
        return _partitions(self.original, self.state.columns)

    @cached_property
    def chains(self) -> list[tuple[int, int]]:  # type: ignore[override]
        return markup.chains(self.original, self.state.columns)

    @property
    def differences(self) -> Differences | None:
        stored = self._differences is None and self.shape[1] <= WIDEST and self.original.differences
        if stored:
            self._differences = EditedDifferences(self.original, stored, self.state)
        return self._differences

    def __reduce__(self) -> tuple[Any, ...]:
        steps = [(step.key, step.edits) for step in self.step.back()]
        return _replayed, (self.original, steps)

    def close(self) -> None:
        """Others may be reading its store."""

    def marks(self, rows: Array, cols: Array) -> Array:
        """Which cells have had their residues changed."""
        return cells.marked(self.original, self.state, rows, cols) > cells.UNMARKED

    def gathered(self, rows: Array, cols: Array) -> Cells:
        found = cells.marked(self.original, self.state, rows.astype(np.int64), cols)
        return np.bitwise_and(found, cells.UNMARKED, out=found)

    def cells(self, rows: Span, cols: Span) -> Cells:
        return self.gathered(rows.indices, cols.indices)

    def row(self, row: int, cols: Span) -> Cells:
        return _row(self, row, cols) if len(cols) > 1 << 16 else _kept_row(self, row, cols)

    def packed_tile(self, down: int, across: int) -> None:
        return None

    def counts(self, cols: Span) -> Array:
        return counts_of(self.original, self.state, cols, self.symbols)

    def consensus(self, cols: Span) -> Cells:
        return Matrix.consensus(self, cols)

    def profile(self, steps: int, blocks: Span) -> Array:
        return Matrix.profile(self, steps, blocks)

    def stored_overview(self, level: Level, rows: Span, cols: Span) -> None:
        return None

    def file_markup(self) -> Iterator[bytes]:
        return markup.file_markup(self.original, self.state)

    def track_lines(self, cols: Span) -> Cells:
        return _track_lines(self.original, self.state.columns)[:, cols.slice]


@kept(4)
def _first_name(store: Store) -> str:
    return split_header(store.header_texts(np.zeros(1, np.int64))[0])[0]


def _row(store: Edited, row: int, cols: Span) -> Cells:
    return store.cells(Span(row, row + 1), cols).reshape(-1)


_kept_row = kept(64)(_row)
_partitions = kept(2)(markup.partitions)
_track_lines = kept(2)(markup.track_lines)


def state_of(store: Store) -> State:
    return store.state if isinstance(store, Edited) else state_after(store, None)


@kept(8)
def version(store: Store, step: Step) -> Edited:
    return Edited(store, step, state_after(store, step))


def _replayed(store: Store, steps: list[tuple[str, Any]]) -> Edited:
    step = None
    for key, edits in reversed(steps):
        step = Step(key, step, "", "", edits)
    assert step is not None
    return Edited(store, step, state_after(store, step))
